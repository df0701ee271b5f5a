//! Times every rewriting that applies to a user's own program.

use std::path::Path;

use itertools::Itertools;
use rulediff_api::{Engine, Mode, Stop, Task, run_if_taken};
use rulediff_native::Native;
use rulediff_reports::{Measurement, Status};
use rulediff_rewrite::Chain;
use rulediff_syntax::{Database, Program};

use crate::candidates::{Candidates, LeftOut};
use crate::contender::mode_name;
use crate::instance::Timing;
use crate::race::Race;
use crate::rounds::Exhausted;
use crate::start_up::StartUps;
use crate::{Bench, Error};

/// A program with its data, and what is asked of it.
pub struct Contest<'a> {
    /// What the reports call the program.
    pub name: String,
    /// What they call the data.
    pub data: String,
    /// It may be unsafe, for the rewritings that take that.
    pub program: &'a Program,
    /// The facts that all runs get.
    pub database: &'a Database,
    /// Without one it is all models, and also the brave answers if that admits more rewritings.
    pub mode: Option<Mode>,
    /// The names of the engines that are waited for, however fast the others are.
    pub favourites: &'a [String],
    /// No job is stopped before the time limit, and all are repeated.
    pub is_exhaustive: bool,
}

/// The runs that answer one question, and so can be compared.
pub struct Heat {
    /// The question.
    pub mode: Mode,
    /// The runs of the rewritings that were timed.
    pub rows: Vec<Measurement>,
    /// The other rewritings.
    pub left_out: Vec<LeftOut>,
}

impl Bench {
    /// Runs `contest` in place of the suites, and stores its rows in `folder`. It gives the heats that it finished,
    /// the main one first, and the stored rows. `on_run` is told what is about to be run, and how far the contest has come.
    #[doc(hidden)]
    pub fn hold(
        &self,
        contest: &Contest,
        folder: &Path,
        on_run: &mut dyn FnMut(&Measurement, f64),
    ) -> Result<(Vec<Heat>, Vec<Measurement>), Error> {
        let Contest { name, program, database, favourites, .. } = contest;
        let candidates = Candidates::of(program, database);
        let also = (contest.mode.is_none() && candidates.has_more_for_brave()).then_some(Mode::Brave);
        let modes = [contest.mode.unwrap_or_default()].into_iter().chain(also).collect_vec();
        let engines = self.engines().map(|engine| engine.name()).join(", ");
        let mut store = self.storer(folder, format!("{name} with {} on {engines}", contest.data), false);

        let (mut heats, mut stored, start_ups) = (Vec::new(), Vec::new(), StartUps::new(self));
        for (position, &mode) in modes.iter().enumerate() {
            let mut blank = self.blank();
            let question =
                if mode == Mode::Models { String::new() } else { format!(", {} answers", mode_name(mode)) };
            (blank.suite, blank.workload) = ("program".to_owned(), format!("{name}{question}"));
            (blank.position, blank.data) = (position as u64, contest.data.clone());
            blank.about = format!("{} rules, {} facts", program.rules.len(), database.rows());
            (blank.size, blank.size_unit) = (Some(database.rows() as u64), "input facts".to_owned());

            let (chains, left_out) = candidates.split(mode);
            let race = (!contest.is_exhaustive && self.baseline.is_none()).then_some(Race { favourites });
            let timing = Timing { mode, race, ..Timing::new(self, &start_ups, &chains, program, database) };
            let mut rows = timing.rows(&blank, &mut Exhausted::new(), &mut |job, share| {
                on_run(job, (position as f64 + share) / modes.len() as f64)
            })?;
            chains.iter().for_each(|chain| self.excuse_narrow_engines(contest, chain, &mut rows));
            if self.limits.interrupt.is_requested() {
                break;
            }
            // A report keeps rows with different inputs apart.
            blank.input = rows.first().map(|row| row.input.clone()).unwrap_or_default();
            stored.extend(rows.iter().cloned().chain(self.rows_for(&left_out, &blank)));
            store(&stored, position + 1 == modes.len())?;
            heats.push(Heat { mode, rows, left_out });
        }
        Ok((heats, stored))
    }

    /// An engine with narrower integers than a run needs declines it in a campaign, and so isn't blamed here either.
    /// It takes a run to learn the width, so that is done only after a wrong answer.
    fn excuse_narrow_engines(&self, contest: &Contest, chain: &Chain, rows: &mut [Measurement]) {
        let name = chain.to_string();
        for engine in self.engines().filter(|engine| engine.is_external()) {
            let is_accused = |row: &&mut Measurement| {
                row.status == Status::WrongAnswer && row.rewriting == name && row.engine == engine.name()
            };
            let accused = rows.iter_mut().filter(is_accused).collect_vec();
            let excuse = || {
                let program = chain.rewrite_for(contest.program, contest.database).ok()?.program;
                let mut task = Task::new(&program, contest.database);
                task.most_models = Some(1);
                let bits =
                    Native.run(task, &self.limits).ok()?.stats.result_bits.filter(|bits| *bits > 32)?;
                task.integer_bits = Some(bits);
                run_if_taken(&**engine, task, &self.limits)
                    .err()
                    .filter(|stop| matches!(stop, Stop::Declined(_)))
            };
            if let Some(stop) = (!accused.is_empty()).then(excuse).flatten() {
                accused
                    .into_iter()
                    .for_each(|row| (row.status, row.note) = (Status::NotApplicable, stop.to_string()));
            }
        }
    }

    fn rows_for(&self, left_out: &[LeftOut], blank: &Measurement) -> Vec<Measurement> {
        let rows = left_out.iter().cartesian_product(&self.contenders).map(|(left_out, contender)| {
            let (engine, mut row) = (contender.engine(), blank.clone());
            (row.engine, row.engine_version) = (engine.name().to_owned(), engine.version().to_owned());
            (row.rewriting, row.repetition) = (left_out.rewriting.clone(), 1);
            (row.status, row.note) = (left_out.status, left_out.reason.clone());
            row
        });
        rows.collect()
    }
}
