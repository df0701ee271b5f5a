//! One night: the corpus, a campaign and a benchmark, all as rows.

use std::sync::Arc;

use itertools::Itertools;
use rulediff_api::Engine;
use rulediff_check::{Campaign, Ending, Kind, Merged, Replayed, Summary, replay_cases, replay_faults};
use rulediff_reports::{
    CAMPAIGN, CORPUS, History, IN_A_NEW_WAY, KNOWN_FAULTS, LISTED, Measurement, Status, campaign_page,
};

use crate::{Bench, Error};

/// Enough for a significant difference against a single earlier night.
const REPETITIONS: u32 = 5;

/// The second measurement goes on for so many rounds, or until one clears the job. A busy spell of the
/// machine can outlast one.
const ROUNDS: usize = 3;

/// What one night runs.
#[non_exhaustive]
pub struct Nightly {
    /// The campaign. Its engines also replay the corpus.
    pub campaign: Campaign,
    /// The benchmark whose times are compared from night to night.
    pub bench: Bench,
}

fn status(kind: Kind) -> Status {
    if matches!(kind, Kind::Crash | Kind::Hang) { Status::Crash } else { Status::WrongAnswer }
}

impl Nightly {
    /// Sets `bench` to time its jobs as every night does.
    pub fn new(campaign: Campaign, mut bench: Bench) -> Self {
        // One thread, so that it matters little what the other cores do.
        (bench.is_night, bench.repetitions, bench.limits.threads) = (true, REPETITIONS, 1);
        bench.has_all_engines = false;
        Self { campaign, bench }
    }

    /// The night's rows, or `None` if it was interrupted. `say` is told of each phase.
    pub fn run(
        &self,
        history: &History,
        say: &mut dyn FnMut(&str),
    ) -> Result<Option<Vec<Measurement>>, Error> {
        let Campaign { engines, limits, out, seed, .. } = &self.campaign;
        say("replaying the corpus");
        let mut rows =
            replay_cases(engines, limits).into_iter().map(|case| self.row(CORPUS, case)).collect_vec();
        for (fault, is_listed) in replay_faults(engines, limits) {
            let mut row = self.row(KNOWN_FAULTS, fault);
            if is_listed {
                row.note = LISTED.to_owned();
            } else if row.status.is_fault() {
                row.note = format!("{IN_A_NEW_WAY}: {}", row.note);
            }
            rows.push(row);
        }

        say(&format!("fuzzing with seed {seed}"));
        rows.extend(self.campaign_rows(&self.campaign.run(&mut |_| {})?));
        campaign_page(&Merged::of(self.campaign.stored_shards()?), out)?;

        say("timing");
        let mut timed = self.bench.run(&mut |_| {})?;
        timed.retain(|row| row.status != Status::Published);
        let mut suspects = history.suspects(&timed).into_iter().cloned().collect_vec();
        for _ in 0..ROUNDS {
            let again = self.time_again(&suspects, say)?;
            suspects = history.suspects(&again).into_iter().cloned().collect();
            timed.extend(again);
        }
        rows.extend(timed);
        Ok((!limits.interrupt.is_requested()).then_some(rows))
    }

    /// More runs of the jobs that `suspects` are rows of.
    fn time_again(
        &self,
        suspects: &[Measurement],
        say: &mut dyn FnMut(&str),
    ) -> Result<Vec<Measurement>, Error> {
        let mut rows = Vec::new();
        for instance in suspects.chunk_by(|a, b| a.position == b.position) {
            let Measurement { suite, workload, data, position, .. } = &instance[0];
            say(&format!(
                "timing {workload} again on {}",
                instance.iter().map(|row| &row.engine).unique().join(", ")
            ));
            let mut again = self.bench.clone();
            // No ladder is to stop it short of the job, or of a repetition.
            again
                .suites
                .iter_mut()
                .flat_map(|suite| &mut suite.workloads)
                .for_each(|workload| workload.seconds = None);
            again.only = vec![format!("{suite}/{workload}/{data}")];
            again
                .contenders
                .retain(|contender| instance.iter().any(|row| row.engine == contender.engine().name()));
            let is_suspect = |row: &Measurement| {
                instance.iter().any(|own| {
                    (&own.engine, &own.rewriting, &own.input) == (&row.engine, &row.rewriting, &row.input)
                })
            };
            for mut row in again.run(&mut |_| {})?.into_iter().filter(is_suspect) {
                (row.is_second, row.position) = (true, *position);
                rows.push(row);
            }
        }
        Ok(rows)
    }

    fn row(&self, suite: &str, Replayed { name, rewriting, engine, ending, .. }: Replayed) -> Measurement {
        let mut row = self.bench.blank();
        (row.suite, row.workload, row.rewriting) = (suite.to_owned(), name, rewriting);
        (row.engine, row.engine_version) = (engine.name().to_owned(), engine.version().to_owned());
        (row.status, row.note) = match ending {
            Ending::Right => (Status::Ok, String::new()),
            Ending::Skipped(reason) => (Status::NotApplicable, reason),
            Ending::Wrong(kind, message) => (status(kind), message),
        };
        row
    }

    /// One for each engine. The oracle's has the findings of the rewritings.
    fn campaign_rows(&self, summary: &Summary) -> Vec<Measurement> {
        let Campaign { engines, oracle, .. } = &self.campaign;
        let owner =
            |subject: &str| engines.iter().find(|engine| engine.name() == subject).unwrap_or(oracle).name();
        let row = |engine: &Arc<dyn Engine>| {
            let mut row = self.bench.blank();
            (row.suite, row.workload, row.seed) =
                (CAMPAIGN.to_owned(), "random cases".to_owned(), summary.seed);
            (row.engine, row.engine_version) = (engine.name().to_owned(), engine.version().to_owned());
            let own = summary.table.iter().filter(|own| own.engine == engine.name());
            let compared: u64 = own.map(|own| own.agreed + own.disagreed + own.crashed).sum();
            let new = summary
                .findings
                .iter()
                .filter(|found| !found.known && owner(&found.subject) == engine.name());
            (row.status, row.note) = match new.clone().next() {
                Some(first) => {
                    let list =
                        new.map(|found| format!("{} at {}", found.subject, found.dir.display())).join(", ");
                    (status(first.kind), format!("a new finding in {list}"))
                }
                None if compared == 0 => (Status::NotApplicable, "nothing was compared".to_owned()),
                None => (Status::Ok, format!("no new finding in {compared} comparisons")),
            };
            row
        };
        [oracle].into_iter().chain(engines).map(row).collect()
    }
}
