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
mod stop;
mod task;

use std::path::PathBuf;

#[doc(hidden)]
pub use deadline::{is_past_deadline, until};
#[doc(hidden)]
pub use features::Feature;
pub use limits::{Interrupt, Limits, Meter};
pub use outcome::{Outcome, Stats, Usage};
use rulediff_syntax::{Answer, Constructs};
pub use stop::{Declined, Limit, Stop};
pub use task::{Mode, Task};

/// The version of a build that doesn't state one.
pub const UNKNOWN_VERSION: &str = "unknown";

/// How to run a task on an external engine without rulediff.
#[derive(Clone, Debug)]
pub struct Script {
    /// The name and the content of each file to write, in the engine's own syntax.
    pub files: Vec<(String, String)>,
    /// The program and its arguments, to be run in the folder that holds the files.
    pub command: Vec<String>,
}

/// Something that evaluates programs, in this process or in a child. Only its name, its version and
/// [`run`](Self::run) have to be implemented.
pub trait Engine: Send + Sync {
    /// Returns what the user calls it, as in `--engine native`.
    fn name(&self) -> &str;

    /// Returns the name of the system that it is a build or a variant of. Engines of one kind share code, so
    /// their agreement is not independent evidence.
    fn kind(&self) -> &str {
        self.name()
    }

    /// Returns the version that reports and findings state, or [`UNKNOWN_VERSION`] if the build doesn't tell.
    fn version(&self) -> &str;

    /// Returns the question under which campaigns compare it with the oracle.
    fn semantics(&self) -> Mode {
        Mode::Models
    }

    /// Returns what it takes beyond the language of release 0.1. rulediff gives it no task with any other
    /// construct.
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

    /// Runs several tasks faster than one by one, and returns their answers in order. `None` stands for a
    /// task that must be run alone.
    fn run_batch(&self, tasks: &[Task], _limits: &Limits) -> Vec<Option<Answer>> {
        vec![None; tasks.len()]
    }

    /// Groups the indexes of `tasks`, so that one process can run each group. A task in no group is run
    /// alone.
    #[doc(hidden)]
    fn batches(&self, tasks: &[Task]) -> Vec<Vec<usize>> {
        Vec::from_iter(self.is_external().then(|| (0..tasks.len()).collect()))
    }

    /// Whether each task of a [batch](Self::batches) is run just as it would be alone.
    #[doc(hidden)]
    fn isolates_tasks(&self) -> bool {
        false
    }

    /// Runs one [batch](Self::batches). The outer error is that of the whole process, and a task that is
    /// declined has to be run alone.
    #[doc(hidden)]
    fn run_together(&self, tasks: &[Task], limits: &Limits) -> Result<Vec<Result<Answer, Stop>>, Stop> {
        let alone = || Stop::declined("not for a batch", "it has to be run alone", None);
        Ok(self.run_batch(tasks, limits).into_iter().map(|answer| answer.ok_or_else(alone)).collect())
    }

    /// Returns the files and the command that [`run_together`](Self::run_together) would execute.
    #[doc(hidden)]
    fn batch_script(&self, _tasks: &[Task]) -> Option<Script> {
        None
    }

    /// Returns the same build without its variant and its switches, or `None` if it has neither.
    #[doc(hidden)]
    fn without_variant(&self) -> Option<Box<dyn Engine>> {
        None
    }

    /// Runs `rules`, which are in clingo's syntax, in place of the task's own.
    #[doc(hidden)]
    fn run_text(&self, _rules: &str, _task: Task, _limits: &Limits) -> Result<Outcome, Stop> {
        Err(Stop::declined("not clingo", "only clingo reads rules as text", None))
    }

    /// Returns the same engine with one more command-line switch, if it takes any. That replaces an earlier
    /// one for the same option.
    #[doc(hidden)]
    fn with_switch(&self, _switch: &str) -> Option<Box<dyn Engine>> {
        None
    }

    /// Returns the command-line switches that must not change its answers.
    #[doc(hidden)]
    fn switches(&self) -> Vec<&'static str> {
        Vec::new()
    }

    /// Picks a few of its [`switches`](Self::switches) that go together. They depend on `number` alone.
    #[doc(hidden)]
    fn draw_switches(&self, _number: u64) -> Vec<String> {
        Vec::new()
    }

    /// Returns the folders of the findings that its user knows of, which shouldn't fail a run.
    #[doc(hidden)]
    fn known(&self) -> &[PathBuf] {
        &[]
    }

    /// Returns the same engine with these as its [`known`](Self::known) findings, if it can have any.
    #[doc(hidden)]
    fn with_known(&self, _folders: &[PathBuf]) -> Option<Box<dyn Engine>> {
        None
    }

    /// Returns the files and the command that [`run`](Self::run) would execute, if it starts another program.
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

/// Strips the value from a switch, so `--eq=0` gives `--eq`.
#[doc(hidden)]
pub fn option_of(switch: &str) -> &str {
    switch.split_once('=').map_or(switch, |(option, _)| option)
}
