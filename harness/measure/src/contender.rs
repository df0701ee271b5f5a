//! One timed run. Embedded and external engines alike run as processes that read text and print text.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::Path;
use std::sync::Arc;

use rulediff_api::{Engine, Limits, Mode, Stop, Task, Usage};
use rulediff_external::Command;
use rulediff_rewrite::Chain;
use rulediff_syntax::{Answer, Database, Program};
use serde::Deserialize;

#[derive(Clone)]
pub enum Contender {
    /// One that `rulediff run --engine` knows without a config file.
    Embedded(Arc<dyn Engine>),
    External(Arc<dyn Engine>),
}

pub(crate) struct Job<'a> {
    pub contender: &'a Contender,
    pub chain: &'a Chain,
    pub program: &'a Program,
    pub database: &'a Database,
    pub mode: Mode,
}

/// A hash of each model's sorted atoms. The answers themselves can have millions.
pub(crate) type Digest = BTreeSet<u64>;

pub(crate) struct Run {
    pub models: Digest,
    pub usage: Usage,
    pub derived: Option<u64>,
    pub firings: Option<u64>,
}

fn hash(lines: &[String]) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(lines)
}

pub(crate) fn digest(answer: &Answer) -> Digest {
    answer.models.iter().map(|model| hash(&model.lines())).collect()
}

impl Contender {
    fn engine(&self) -> &dyn Engine {
        let (Self::Embedded(engine) | Self::External(engine)) = self;
        &**engine
    }

    pub(crate) fn name(&self) -> &str {
        self.engine().name()
    }

    pub(crate) fn kind(&self) -> &str {
        self.engine().kind()
    }

    pub(crate) fn version(&self) -> &str {
        self.engine().version()
    }
}

impl Job<'_> {
    pub fn run(&self, binary: &Path, limits: &Limits) -> Result<Run, Stop> {
        let untimed = || Stop::Crash("the stopwatch gave no reading".to_owned());
        let rewritten = self
            .chain
            .rewrite(self.program)
            .map_err(|declined| Stop::declined(declined.reason, declined.message, None))?;
        if let Contender::External(engine) = self.contender {
            let outcome =
                engine.run(Task::new(&rewritten.program, self.database).in_mode(self.mode), limits)?;
            let usage = outcome.stats.usage.ok_or_else(untimed)?;
            return Ok(Run {
                models: digest(&outcome.answer),
                usage,
                derived: outcome.stats.derived(),
                firings: outcome.stats.firings,
            });
        }

        #[derive(Deserialize)]
        struct Printed {
            models: Vec<Vec<String>>,
            stats: Counts,
        }
        #[derive(Deserialize)]
        struct Counts {
            derived: Option<u64>,
            firings: Option<u64>,
        }
        let command = Command::find(&[binary.display().to_string()])
            .ok_or_else(|| Stop::Unavailable(format!("can't run {}", binary.display())))?;
        let (chain, jobs) = (self.chain.to_string(), limits.threads.max(1).to_string());
        // The runner enforces the limits, as it does for any engine, so the child gets none of its own.
        let own_limits = ["--timeout", "1year", "--memory", "1PiB", "--config", "empty.toml"];
        let arguments = [
            "run",
            "input.lp",
            "--json",
            "--with",
            &chain,
            "--engine",
            self.contender.name(),
            "--jobs",
            &jobs,
        ];
        let arguments: Vec<String> = arguments
            .into_iter()
            .chain(own_limits)
            .chain(["--mode", if self.mode == Mode::Brave { "brave" } else { "models" }])
            .map(str::to_owned)
            .collect();
        let files = [
            ("input.lp".to_owned(), format!("{}{}", self.database, self.program)),
            ("empty.toml".to_owned(), String::new()),
        ];
        let run = command.run(&arguments, &files, limits)?;
        if run.status.code() == Some(2) {
            return Err(Stop::declined("declined", run.stderr, None));
        }
        let printed: Printed =
            serde_json::from_slice(&run.stdout).map_err(|_| run.crash("it gave no answer"))?;
        let models = printed.models.iter().map(|model| hash(model)).collect();
        Ok(Run {
            models,
            usage: run.usage.ok_or_else(untimed)?,
            derived: printed.stats.derived,
            firings: printed.stats.firings,
        })
    }
}
