//! What has to be said of an engine to run it.

use rulediff_api::{Mode, Stop, Task};
use rulediff_syntax::{Answer, Constructs, Import};

use crate::job::{Job, Setup};
use crate::switches::Choice;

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
    pub(crate) locate: fn(&str) -> Option<Vec<String>>,
    /// If it is a Python module, the package that has its version.
    pub(crate) package: Option<&'static str>,
    pub(crate) semantics: Mode,
    pub(crate) constructs: Constructs,
    pub(crate) success: &'static [i32],
    pub(crate) batching: Batching,
    /// What campaigns vary.
    pub(crate) switches: &'static [Choice],
    pub(crate) translate: fn(Task, &Setup) -> Result<Job, Stop>,
}

/// Each says how many tasks at most.
#[derive(Clone, Copy)]
pub(crate) enum Batching {
    Alone,
    /// As one program, with their predicates renamed apart.
    Apart(usize),
    /// As several files, whose names end the command line.
    Sequence(usize),
    /// Each in a process of its own, forked from one Python.
    Forks(usize),
}

impl Kind {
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

    /// For one file that stands alone.
    pub(crate) fn job(&self, task: Task, imports: &[Import]) -> Result<Job, Stop> {
        Stop::unless_within(self.constructs, task)?;
        let setup = Setup {
            variant: "",
            threads: 1,
            is_python: true,
            is_one_file: true,
            is_timed: false,
            imports,
            switches: &[],
        };
        (self.translate)(task.in_mode(self.semantics), &setup)
    }
}

/// The first of `names` that is on the `PATH`.
pub(crate) fn on_path(names: &[&str]) -> Option<Vec<String>> {
    names.iter().find(|name| which::which(name).is_ok()).map(|name| vec![(*name).to_owned()])
}
