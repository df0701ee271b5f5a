//! Other people's engines, as child processes: one file for each, and one adapter and runner for all.
//!
//! ```
//! let input = rulediff_syntax::parse("e(1,2). p(X) :- e(X,_).")?;
//! let souffle = rulediff_external::Kind::named("souffle").unwrap();
//! let text = souffle.print(rulediff_api::Task::new(&input.program, &input.database))?;
//! assert!(text.contains(".decl r_e(c0:number, c1:number)"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adapter;
mod batch;
mod clingo;
mod cozo;
mod dlv;
mod lower;
mod nemo;
mod prolog;
mod python;
mod runner;
mod souffle;
#[doc(hidden)]
pub mod stopwatch;
mod testing;
mod z3;

use rulediff_api::{Engine, Mode, Stop, Task};
use rulediff_syntax::{Answer, Import};

use crate::adapter::{Adapter, Job, Setup};
use crate::batch::Batching;
#[doc(hidden)]
pub use crate::runner::{Command, Finished, resident_bytes};
#[doc(hidden)]
pub use crate::testing::{engine_for_test, program_for_test};

/// An engine that rulediff has an adapter for.
pub struct Kind {
    pub name: &'static str,
    /// The programs that it takes, in words.
    pub runs: &'static str,
    pub install_hint: &'static str,
    /// Otherwise its adapter was written from its manual, and has never met it.
    pub is_verified: bool,
    /// Other ways to run it, which are called `name:variant`.
    pub variants: &'static [&'static str],
    /// The words that start a variant of it here. The plain one is the empty variant.
    locate: fn(&str) -> Option<Vec<String>>,
    /// If it is a Python module, the package that has its version.
    package: Option<&'static str>,
    semantics: Mode,
    success: &'static [i32],
    batching: Batching,
    translate: fn(Task, &Setup) -> Result<Job, Stop>,
}

/// A new engine is one line here.
pub const KINDS: &[Kind] =
    &[clingo::KIND, souffle::KIND, nemo::KIND, prolog::SWIPL, z3::KIND, cozo::KIND, dlv::KIND, prolog::XSB];

impl Kind {
    pub fn named(name: &str) -> Option<&'static Self> {
        KINDS.iter().find(|kind| kind.name == name)
    }

    /// The engine of this kind that is installed, in one of its variants or else plain.
    pub fn find(&'static self, variant: Option<&'static str>) -> Option<Box<dyn Engine>> {
        self.build(self.name, variant, &(self.locate)(variant.unwrap_or_default())?)
    }

    /// Another build of it, if `command` can be executed.
    pub fn build(
        &'static self,
        name: &str,
        variant: Option<&'static str>,
        command: &[String],
    ) -> Option<Box<dyn Engine>> {
        Some(Box::new(Adapter::new(self, name, variant.unwrap_or_default(), Command::find(command)?)?))
    }

    /// A task in this engine's syntax, with its data.
    pub fn print(&self, task: Task) -> Result<String, Stop> {
        self.print_importing(task, &[])
    }

    /// The same, for Soufflé with an `.input` for each of `imports`. The other engines get none.
    #[doc(hidden)]
    pub fn print_importing(&self, task: Task, imports: &[Import]) -> Result<String, Stop> {
        Ok(self.job(task, imports)?.files.swap_remove(0).1)
    }

    /// What the adapter makes of `output` for `task`. For fuzzing that reader.
    #[doc(hidden)]
    pub fn read_output(&self, task: Task, output: &str) -> Option<Answer> {
        (self.job(task, &[]).ok()?.read)(output)?.ok()
    }

    fn job(&self, task: Task, imports: &[Import]) -> Result<Job, Stop> {
        let setup =
            Setup { variant: "", threads: 1, is_python: true, is_one_file: true, is_timed: false, imports };
        (self.translate)(task.in_mode(self.semantics), &setup)
    }
}

/// The first of `names` that is on the `PATH`.
fn on_path(names: &[&str]) -> Option<Vec<String>> {
    names.iter().find(|name| which::which(name).is_ok()).map(|name| vec![(*name).to_owned()])
}

fn words<const N: usize>(words: [&str; N]) -> Vec<String> {
    words.map(str::to_owned).to_vec()
}
