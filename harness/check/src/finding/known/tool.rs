//! An engine or a rewriter, as something to try programs on.

use std::time::Duration;

use rulediff_api::{Engine, Limits, Mode, Stop, Task};
use rulediff_corpora::Cure;
use rulediff_syntax::{Answer, Database, Program};

use super::symptoms;
use crate::oracle::{run, skip_reason};
use crate::verdict::{Fault, Verdict};

/// What has shown a fault.
#[derive(Clone, Copy)]
pub(super) enum Tool<'a> {
    Engine(&'a dyn Engine, &'a Limits),
    /// Its command, and what judges it on a program.
    Rewriter(&'a str, &'a dyn Fn(&Program, &Database) -> Verdict),
}

/// How a tool did on one program.
pub(super) enum Trial {
    Right,
    Failed(Box<Fault>),
    /// The program is not for this tool.
    Declined,
    /// It was interrupted or could not be started, which says nothing of the tool.
    NotRun,
}

impl Tool<'_> {
    /// Whether it is an engine of this kind, or a command with this word, as in `python3 -m ngo`.
    pub fn is_called(self, name: &str) -> bool {
        match self {
            Self::Engine(engine, _) => engine.kind() == name,
            Self::Rewriter(command, _) => shell_words::split(command)
                .is_ok_and(|words| words.iter().any(|word| word.rsplit('/').next() == Some(name))),
        }
    }

    /// The question that it answers.
    pub fn semantics(self) -> Mode {
        match self {
            Self::Engine(engine, _) => engine.semantics(),
            Self::Rewriter(..) => Mode::Models,
        }
    }

    /// What tells it from other builds, and from its own other variants.
    pub fn build(self, task: Task) -> Vec<String> {
        match self {
            Self::Engine(engine, _) => {
                let command = engine.script(task).into_iter().flat_map(|script| script.command);
                [engine.name(), engine.version()].map(str::to_owned).into_iter().chain(command).collect()
            }
            Self::Rewriter(command, _) => vec![command.to_owned()],
        }
    }

    /// Tries it with another time limit. A rewriter keeps its own.
    pub fn try_for(self, time: Duration, task: Task, expected: &Answer) -> Trial {
        let Self::Engine(engine, limits) = self else { return self.try_with(&[], task, Some(expected)) };
        let mut limits = limits.clone();
        limits.timeout = Some(time);
        Tool::Engine(engine, &limits).try_with(&[], task, Some(expected))
    }

    /// Tries it, run as all of `cures` say. A rewriter's judge finds the `expected` answer itself.
    pub fn try_with(self, cures: &[&Cure], task: Task, expected: Option<&Answer>) -> Trial {
        match (self, cures, expected) {
            (Self::Engine(engine, limits), [], Some(expected)) => match run(engine, task, limits) {
                Ok(outcome) if outcome.answer == *expected => Trial::Right,
                Err(Stop::Declined(_)) => Trial::Declined,
                result => symptoms::fault_of(engine, &result, expected).map_or(Trial::NotRun, Trial::Failed),
            },
            (Self::Engine(engine, limits), [earlier @ .., cure], _) => {
                let (other, rest) = match cure {
                    Cure::Switch(switch) => (engine.with_switch(switch), earlier),
                    // An earlier switch may be just what makes a variant.
                    Cure::WithoutVariant => (engine.without_variant(), &[][..]),
                };
                other.map_or(Trial::NotRun, |other| {
                    Tool::Engine(&*other, limits).try_with(rest, task, expected)
                })
            }
            (Self::Rewriter(_, try_on), [], _) => match try_on(task.program, task.database) {
                Verdict::Agree => Trial::Right,
                Verdict::Fault(fault) => Trial::Failed(fault),
                Verdict::Skip(reason) if reason == skip_reason(&Stop::Interrupted) => Trial::NotRun,
                Verdict::Skip(_) => Trial::Declined,
            },
            _ => Trial::NotRun,
        }
    }
}
