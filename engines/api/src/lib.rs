//! What rulediff asks of an engine: to run a program on a database within limits, and to say how
//! that ended.

mod limits;
mod outcome;

pub use limits::{Interrupt, Limit, Limits, Meter};
pub use outcome::{Declined, Outcome, Stats, Stop, Usage};
use rulediff_syntax::{Database, Program};

/// Which question is asked of a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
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
}

impl<'a> Task<'a> {
    pub fn new(program: &'a Program, database: &'a Database) -> Self {
        Self { program, database, mode: Mode::Models }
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

    /// The width of its integers, sign included.
    fn integer_bits(&self) -> u32 {
        64
    }

    /// Gives the program's outputs. An engine declines what it can't express, and never
    /// approximates.
    fn run(&self, task: Task, limits: &Limits) -> Result<Outcome, Stop>;

    /// Runs tasks that should each have exactly one model, faster than one by one. `None` means
    /// that it can't, or that something went wrong: each must then be run alone.
    fn run_batch(&self, _tasks: &[Task], _limits: &Limits) -> Option<Vec<Outcome>> {
        None
    }

    /// The same engine with another switch on its command line, if it has one.
    fn with_switch(&self, _switch: &str) -> Option<Box<dyn Engine>> {
        None
    }

    /// What [`run`](Self::run) would execute, if that is another program.
    fn script(&self, _task: Task) -> Option<Script> {
        None
    }
}
