//! What rulediff asks of an engine: to run a program on a database within limits, and to say how
//! that ended.
//!
//! ```
//! use rulediff_api::{Engine, Limits, Outcome, Stop, Task};
//!
//! /// It takes programs that are nothing but facts.
//! struct Facts;
//!
//! impl Engine for Facts {
//!     fn name(&self) -> &str { "facts" }
//!     fn version(&self) -> &str { "1" }
//!     fn run(&self, task: Task, _: &Limits) -> Result<Outcome, Stop> {
//!         if let Some(rule) = task.program.rules.first() {
//!             return Err(Stop::declined("rules", "it takes no rules", Some(rule)));
//!         }
//!         let answer = rulediff_syntax::Answer::single(task.database.select(&task.program.goals()));
//!         Ok(Outcome { answer, stats: Default::default() })
//!     }
//! }
//!
//! let input = rulediff_syntax::parse("e(1). e(2). e(1)?")?;
//! let outcome = Facts.run(Task::new(&input.program, &input.database), &Limits::default())?;
//! assert_eq!(outcome.answer.to_string(), "{e(1)}\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod deadline;
mod features;
mod limits;
mod outcome;
#[doc(hidden)]
pub mod patterns;

use std::path::PathBuf;

#[doc(hidden)]
pub use deadline::{is_past_deadline, until};
#[doc(hidden)]
pub use features::Feature;
pub use limits::{Interrupt, Limit, Limits, Meter};
pub use outcome::{Declined, Outcome, Stats, Stop, Usage};
use rulediff_syntax::{Answer, Constructs, Database, Program};

/// The version of a build that doesn't state one.
pub const UNKNOWN_VERSION: &str = "unknown";

/// Which question is asked of a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mode {
    /// The stable models. A stratified program has one: its perfect model.
    #[default]
    Models,
    /// What holds in some stable model.
    Brave,
    /// What holds in every stable model.
    Cautious,
    WellFounded,
}

/// A safe program, with facts for its input predicates.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Task<'a> {
    pub program: &'a Program,
    pub database: &'a Database,
    pub mode: Mode,
    /// How wide the integers of its evaluation get, if the oracle has said. A narrower engine declines.
    pub integer_bits: Option<u32>,
    /// The oracle has said so.
    pub has_one_model: bool,
    /// So many distinct outputs are enough. An engine may give more.
    pub most_models: Option<usize>,
}

impl<'a> Task<'a> {
    pub fn new(program: &'a Program, database: &'a Database) -> Self {
        Self {
            program,
            database,
            mode: Mode::Models,
            integer_bits: None,
            has_one_model: false,
            most_models: None,
        }
    }

    pub fn in_mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }
}

/// How to run a task on an external engine without rulediff.
#[derive(Clone, Debug)]
pub struct Script {
    /// Names and contents, in the engine's own syntax.
    pub files: Vec<(String, String)>,
    /// To be run in the folder that holds the files.
    pub command: Vec<String>,
}

pub trait Engine: Send + Sync {
    /// What the user calls it.
    fn name(&self) -> &str;

    /// Engines of one kind share code, so their agreement is not independent evidence.
    fn kind(&self) -> &str {
        self.name()
    }

    fn version(&self) -> &str;

    /// The question under which campaigns compare it with the oracle.
    fn semantics(&self) -> Mode {
        Mode::Models
    }

    /// What it takes beyond the language of release 0.1. rulediff gives it no task with any other construct.
    fn constructs(&self) -> Constructs {
        Constructs::default()
    }

    /// Whether it runs as a child process, and so gains from batches.
    fn is_external(&self) -> bool {
        false
    }

    /// Gives the program's outputs. An engine declines what it can't express, and never
    /// approximates.
    fn run(&self, task: Task, limits: &Limits) -> Result<Outcome, Stop>;

    /// Runs tasks faster than one by one. `None` stands for one that must be run alone.
    fn run_batch(&self, tasks: &[Task], _limits: &Limits) -> Vec<Option<Answer>> {
        vec![None; tasks.len()]
    }

    /// The groups of `tasks`, by index, that one process each should run. The others are run alone.
    #[doc(hidden)]
    fn batches(&self, tasks: &[Task]) -> Vec<Vec<usize>> {
        Vec::from_iter(self.is_external().then(|| (0..tasks.len()).collect()))
    }

    /// Whether each task of such a group is run just as it would be alone.
    #[doc(hidden)]
    fn isolates_tasks(&self) -> bool {
        false
    }

    /// Runs one such group. The outer error is that of the whole process, and a task that is declined
    /// has to be run alone.
    #[doc(hidden)]
    fn run_together(&self, tasks: &[Task], limits: &Limits) -> Result<Vec<Result<Answer, Stop>>, Stop> {
        let alone = || Stop::declined("not for a batch", "it has to be run alone", None);
        Ok(self.run_batch(tasks, limits).into_iter().map(|answer| answer.ok_or_else(alone)).collect())
    }

    /// What [`run_together`](Self::run_together) would execute.
    #[doc(hidden)]
    fn batch_script(&self, _tasks: &[Task]) -> Option<Script> {
        None
    }

    /// The same build without its variant and its switches, if it has any.
    #[doc(hidden)]
    fn without_variant(&self) -> Option<Box<dyn Engine>> {
        None
    }

    /// Runs `rules`, which are in clingo's syntax, in place of the task's own.
    #[doc(hidden)]
    fn run_text(&self, _rules: &str, _task: Task, _limits: &Limits) -> Result<Outcome, Stop> {
        Err(Stop::declined("not clingo", "only clingo reads rules as text", None))
    }

    /// The same engine with another switch, if it takes any. That replaces an earlier one for the same option.
    #[doc(hidden)]
    fn with_switch(&self, _switch: &str) -> Option<Box<dyn Engine>> {
        None
    }

    /// The switches that must not change its answers.
    #[doc(hidden)]
    fn switches(&self) -> Vec<&'static str> {
        Vec::new()
    }

    /// A few of those that go together. They depend on `number` alone.
    #[doc(hidden)]
    fn draw_switches(&self, _number: u64) -> Vec<String> {
        Vec::new()
    }

    /// The folders of the findings that its user knows of.
    #[doc(hidden)]
    fn known(&self) -> &[PathBuf] {
        &[]
    }

    /// The same engine with these as its [`known`](Self::known) findings, if it can have any.
    #[doc(hidden)]
    fn with_known(&self, _folders: &[PathBuf]) -> Option<Box<dyn Engine>> {
        None
    }

    /// What [`run`](Self::run) would execute, if that is another program.
    fn script(&self, _task: Task) -> Option<Script> {
        None
    }
}

/// Runs `task`, unless it has a construct that `engine` doesn't take.
#[doc(hidden)]
pub fn run_if_taken(engine: &dyn Engine, task: Task, limits: &Limits) -> Result<Outcome, Stop> {
    Stop::unless_within(engine.constructs(), task)?;
    engine.run(task, limits)
}

/// A switch without its value: `--eq` for `--eq=0`.
#[doc(hidden)]
pub fn option_of(switch: &str) -> &str {
    switch.split_once('=').map_or(switch, |(option, _)| option)
}
