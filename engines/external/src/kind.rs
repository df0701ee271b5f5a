//! What has to be said of an engine to run it.

use rulediff_api::{Mode, Stop, Task};
use rulediff_syntax::{Answer, Constructs, Import};

use crate::job::{Job, Setup};
use crate::switches::Choice;

/// An engine that rulediff has an adapter for.
pub struct Kind {
    /// What `--engine` and `--to` call it, such as `souffle`.
    pub name: &'static str,
    /// The programs that it takes, in words.
    pub runs: &'static str,
    /// Where to get it, in a few words for a user who lacks it.
    pub install_hint: &'static str,
    /// Whether its adapter has been run against the real engine. Otherwise it was written from the manual
    /// alone.
    pub is_verified: bool,
    /// Other ways to run it, which are called `name:variant`.
    pub variants: &'static [&'static str],
    /// The words that start a variant of it here. The plain one is the empty variant.
    pub(crate) locate: fn(&str) -> Option<Vec<String>>,
    /// If it is a Python module, the package that has its version.
    pub(crate) package: Option<&'static str>,
    pub(crate) semantics: Mode,
    pub(crate) constructs: Constructs,
    /// The exit codes with which it has given an answer.
    pub(crate) success: &'static [i32],
    pub(crate) batching: Batching,
    /// What campaigns vary.
    pub(crate) switches: &'static [Choice],
    pub(crate) translate: fn(Task, &Setup) -> Result<Job, Stop>,
}

/// How an engine runs several tasks in one process. The number is the most tasks of one batch.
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

    /// What the adapter makes of `output`, if the engine printed that for `task`. It is there so that the
    /// reader can be fuzzed.
    #[doc(hidden)]
    pub fn read_output(&self, task: Task, output: &str) -> Option<Answer> {
        (self.job(task, &[]).ok()?.read)(output)?.ok()
    }

    /// The job that has program and data in one file, which stands alone.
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
