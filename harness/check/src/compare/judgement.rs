//! All that has been ruled on one case.

use std::collections::BTreeSet;
use std::sync::Arc;

use rulediff_syntax::Database;

use super::question::Question;
use super::rewritings::{Found, TOP_DOWN};
use crate::properties::Guarantee;
use crate::truth::Subject;
use crate::verdict::{Judges, Kind, Shown, Verdict};

/// Whose answer a ruling is on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum On {
    /// The oracle's, for the rewritten program against the original.
    Oracle,
    /// Likewise `native`'s, as a screen or beyond the oracle's budget.
    Native,
    /// That of the judge's engine of this number, against the truth for the same program.
    Engine(usize),
    /// Likewise for the user's own text.
    OwnText(usize),
}

/// The end of one comparison.
#[derive(Clone)]
pub(crate) struct Ruling {
    pub chain: usize,
    pub database: usize,
    pub on: On,
    pub verdict: Verdict,
}

/// What the original gives on the first database.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outputs {
    Atoms,
    EmptyModel,
    NoModel,
}

/// The rulings on one case, and the questions on it that the engines can still be asked.
#[derive(Default)]
pub(crate) struct Judgement {
    pub rulings: Vec<Ruling>,
    pub outputs: Option<Outputs>,
    /// For each chain, whether it derives fewer facts than the original on the first database.
    pub derives_fewer: Vec<bool>,
    /// The guarantees that applied.
    pub guarantees: BTreeSet<Guarantee>,
    /// How each of the solver's searches ended.
    pub searches: Vec<String>,
    /// The weakest judges that any of its expected answers came from.
    pub judges: Judges,
    /// What the engines can be asked.
    pub open: Vec<Open>,
    /// See [`Question::draw`].
    pub draw: Option<u64>,
}

/// A program of a case on one of its databases, with the expected answer: a question that is open for the
/// engines.
#[derive(Clone)]
pub(crate) struct Open {
    pub chain: usize,
    pub database: usize,
    pub is_original: bool,
    pub subject: Arc<Subject>,
    pub truth: Found,
}

impl Open {
    pub fn question<'a>(&'a self, case: usize, databases: &'a [Database]) -> Question<'a> {
        let truth = self.truth.as_deref().map_err(|reason| *reason);
        Question {
            case,
            program: &self.subject.program,
            database: &databases[self.database],
            truth: if self.subject.is_top_down { Err(TOP_DOWN) } else { truth },
            is_first: self.is_first(),
            draw: None,
        }
    }

    /// Whether it is the original, on its first database.
    pub fn is_first(&self) -> bool {
        self.is_original && self.database == 0
    }

    pub fn is_beyond_oracle(&self) -> bool {
        self.truth.as_ref().is_ok_and(|truth| truth.is_beyond_oracle())
    }
}

impl Ruling {
    /// Whether it compares a rewritten program with the original, and not an engine with the oracle.
    pub fn is_on_rewriting(&self) -> bool {
        matches!(self.on, On::Oracle | On::Native)
    }

    pub fn is_compared(&self) -> bool {
        !matches!(self.verdict, Verdict::Skip(_))
    }

    /// It rests on two answers, and not on a crash or a hang.
    pub fn has_answers(&self) -> bool {
        self.is_compared()
            && self
                .verdict
                .fault()
                .is_none_or(|fault| !matches!(fault.identity.kind, Kind::Crash | Kind::Hang))
    }

    /// A new wrong answer, for which the judge might be to blame.
    pub fn is_dissent(&self) -> bool {
        self.verdict.fault().is_some_and(|fault| {
            fault.identity.kind == Kind::WrongAnswer
                && fault.identity.known.is_none()
                && matches!(fault.input, Shown::Case)
        })
    }
}

impl Judgement {
    /// The engines that gave the judge's answer for this program.
    pub fn agreeing(&self, chain: usize, database: usize) -> impl Iterator<Item = usize> {
        let on_it =
            self.rulings.iter().filter(move |ruling| (ruling.chain, ruling.database) == (chain, database));
        on_it.filter_map(|ruling| match ruling.on {
            On::Engine(engine) if ruling.verdict.agrees() => Some(engine),
            _ => None,
        })
    }

    /// Turns into skips the rulings on rewritings that rested on the expected answer of `open`, which is now
    /// in doubt.
    pub(super) fn withdraw(&mut self, open: &Open) {
        for ruling in self.rulings.iter_mut().filter(|ruling| ruling.is_on_rewriting()) {
            if ruling.database == open.database && (open.is_original || ruling.chain == open.chain) {
                ruling.verdict = Verdict::skip("the judge is in doubt");
            }
        }
    }
}
