//! One timed run. Embedded and external engines alike run as processes that read text and print text.

use std::cell::OnceCell;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use rulediff_api::{Engine, Limits, Mode, Stop, Task, Usage};
use rulediff_external::Command;
use rulediff_reports::{Measurement, Status};
use rulediff_rewrite::Chain;
use rulediff_syntax::{Database, Language, Program};
use serde::Deserialize;

use crate::digest::{self, Models};
pub(crate) use crate::failure::Failure;
use crate::failure::failure;
use crate::resident::{Request, Residents};

/// An engine in a benchmark, and the way in which it is started.
#[derive(Clone)]
#[non_exhaustive]
pub enum Contender {
    /// One that `rulediff run --engine` knows without a config file.
    Embedded(Arc<dyn Engine>),
    /// One whose adapter starts a process of its own.
    External(Arc<dyn Engine>),
}

/// A program under a rewriting. All engines share it.
pub(crate) struct Problem<'a> {
    pub chain: &'a Chain,
    pub program: &'a Program,
    pub database: &'a Database,
    /// It holds the database.
    pub data_file: &'a Path,
    /// If there are any, an embedded engine loads the data once for all the problems that share them.
    pub residents: Option<&'a Residents>,
    pub mode: Mode,
    /// With the seconds that it took.
    pub rewritten: OnceCell<Result<(Program, f64), Stop>>,
}

#[derive(Deserialize)]
struct Printed {
    models: Models,
    #[serde(default)]
    costs: std::collections::BTreeMap<i64, i64>,
    stats: Counts,
}

#[derive(Deserialize)]
struct Counts {
    derived: Option<u64>,
    useful: Option<u64>,
    firings: Option<u64>,
    #[serde(default)]
    firings_are_facts: bool,
    rules: u64,
    phases: [f64; 3],
}

impl Printed {
    /// Puts its phases and counts into `row`, and gives its answer.
    fn note_in(self, row: &mut Measurement) -> Models {
        let Self { models, costs, stats } = self;
        [row.loading_seconds, row.rewriting_seconds, row.evaluation_seconds] = stats.phases.map(Some);
        (row.derived, row.useful, row.firings, row.rules) = (
            stats.derived,
            stats.useful,
            stats.firings.filter(|_| !stats.firings_are_facts),
            Some(stats.rules),
        );
        digest::with_costs(models, costs)
    }
}

impl From<Arc<dyn Engine>> for Contender {
    fn from(engine: Arc<dyn Engine>) -> Self {
        if engine.is_external() { Self::External(engine) } else { Self::Embedded(engine) }
    }
}

impl Contender {
    pub(crate) fn engine(&self) -> &Arc<dyn Engine> {
        let (Self::Embedded(engine) | Self::External(engine)) = self;
        engine
    }
}

/// As `--mode` takes it.
pub(crate) fn mode_name(mode: Mode) -> &'static str {
    match mode {
        Mode::Brave => "brave",
        Mode::Cautious => "cautious",
        _ => "models",
    }
}

fn note_usage(row: &mut Measurement, usage: Option<Usage>) -> Result<(), Failure> {
    let Usage { wall_seconds, cpu_seconds, peak_bytes } =
        usage.ok_or_else(|| (Status::NotRun, "the stopwatch gave no reading".to_owned()))?;
    (row.wall_seconds, row.cpu_seconds, row.peak_bytes) =
        (Some(wall_seconds), Some(cpu_seconds), Some(peak_bytes));
    Ok(())
}

impl Problem<'_> {
    pub fn rewritten(&self) -> Result<&(Program, f64), Failure> {
        let rewrite = || {
            let started = Instant::now();
            let rewritten = self.chain.rewrite_for(self.program, self.database);
            let program = rewritten
                .map_err(|declined| Stop::declined(declined.reason, declined.message, None))?
                .program;
            match program.language == Language::Rules
                && program.rules.iter().any(|rule| !rule.unsafe_variables().is_empty())
            {
                true => Err(Stop::declined("unsafe", "the program has an unsafe rule", None)),
                false => Ok((program, started.elapsed().as_secs_f64())),
            }
        };
        self.rewritten.get_or_init(rewrite).as_ref().map_err(|stop| failure(stop.clone()))
    }

    /// Gives the answer, and puts the figures into `row`. `binary` is `rulediff` itself.
    pub fn run(
        &self,
        contender: &Contender,
        binary: &Path,
        limits: &Limits,
        row: &mut Measurement,
    ) -> Result<Models, Failure> {
        let Contender::External(engine) = contender else {
            let engine = contender.engine().name();
            return match self.residents.filter(|_| self.program.language == Language::Dependencies) {
                Some(residents) => self.run_resident(residents, engine, binary, limits, row),
                None => self.run_embedded(engine, binary, limits, row),
            };
        };
        let (program, seconds) = self.rewritten()?;
        let outcome = rulediff_api::run_if_taken(
            &**engine,
            Task::new(program, self.database).in_mode(self.mode),
            limits,
        )
        .map_err(failure)?;
        note_usage(row, outcome.stats.usage)?;
        (row.rewriting_seconds, row.compile_seconds) = (Some(*seconds), outcome.stats.compile_seconds);
        row.rules = Some(program.rules.len() as u64);
        Ok(digest::models(outcome.answer))
    }

    /// The row gets no peak memory, since a process keeps some of what its earlier jobs have freed.
    fn run_resident(
        &self,
        residents: &Residents,
        engine: &str,
        binary: &Path,
        limits: &Limits,
        row: &mut Measurement,
    ) -> Result<Models, Failure> {
        let (program, chain) = (self.program.to_string(), self.chain.to_string());
        let request = Request { program, chain, mode: self.mode, timeout: limits.timeout };
        let (document, times) = residents.ask(binary, engine, self.data_file, &request, limits)?;
        let printed: Printed = serde_json::from_slice(&document)
            .map_err(|error| (Status::Crash, format!("its answer can't be read: {error}")))?;
        (row.wall_seconds, row.cpu_seconds) = (Some(times.wall_seconds), times.cpu_seconds);
        Ok(printed.note_in(row))
    }

    fn run_embedded(
        &self,
        engine: &str,
        binary: &Path,
        limits: &Limits,
        row: &mut Measurement,
    ) -> Result<Models, Failure> {
        let command = Command::find(&[binary.display().to_string()])
            .ok_or_else(|| (Status::NotRun, format!("can't run {}", binary.display())))?;
        let (chain, jobs) = (self.chain.to_string(), limits.threads.max(1).to_string());
        let (input, data) =
            (format!("input.{}", self.program.language.extension()), self.data_file.display().to_string());
        let mode = mode_name(self.mode);
        let arguments = ["run", &data, &input, "--json", "--phases", "--with", &chain, "--engine", engine];
        // The runner enforces the limits, as it does for any engine, so the child gets none of its own.
        let others = [
            "--mode",
            mode,
            "--jobs",
            &jobs,
            "--timeout",
            "1year",
            "--memory",
            "1PiB",
            "--config",
            "empty.toml",
        ];
        let una = self.program.una.then_some("--una");
        let arguments: Vec<String> =
            arguments.into_iter().chain(others).chain(una).map(str::to_owned).collect();
        let files = [(input.clone(), self.program.to_string()), ("empty.toml".to_owned(), String::new())];

        let run = command.run(&arguments, &files, limits).map_err(failure)?;
        let error = || {
            let line = run.stderr.lines().find_map(|line| line.strip_prefix("error: ")).unwrap_or_default();
            // The place is in a file that the user never saw.
            line.strip_prefix(&input)
                .and_then(|rest| rest.split_once(": "))
                .map_or(line, |(_, cause)| cause)
                .to_owned()
        };
        match run.status.code() {
            Some(2) => return Err((Status::NotApplicable, error())),
            Some(3) => return Err((Status::OverLimit, error())),
            _ => {}
        }
        let printed: Printed =
            serde_json::from_slice(&run.stdout).map_err(|_| failure(run.crash("it gave no answer")))?;
        note_usage(row, run.usage)?;
        Ok(printed.note_in(row))
    }
}
