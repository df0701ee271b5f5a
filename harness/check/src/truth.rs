//! A program, and the answer that a judge has given for it.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use rulediff_api::{Outcome, Stats};
use rulediff_syntax::{Answer, Atom, Database, Fact, Literal, Program, Rule, Term};

/// A program with what the oracle needs of it, worked out once for all its databases.
pub(crate) struct Subject {
    pub program: Program,
    showing_all: OnceLock<Program>,
    /// Evaluated bottom-up it would be unsafe or might be infinite, so the oracle runs only the ground rules
    /// that are relevant to its query.
    pub is_top_down: bool,
}

impl Subject {
    pub fn new(program: Program) -> Self {
        Self { program, showing_all: OnceLock::new(), is_top_down: false }
    }

    /// The program with every predicate as an output, since properties need the hidden atoms too.
    pub fn showing_all(&self) -> &Program {
        self.showing_all.get_or_init(|| self.program.showing_all())
    }

    /// A program that no rewriting has been applied to.
    pub fn original(program: Program) -> Self {
        let dependencies = program.dependencies();
        let builds_terms = |rule: &Rule| {
            rule.head.atoms().iter().any(|head| {
                head.arguments.iter().any(|term| matches!(term, Term::Function(..)))
                    && rule
                        .body
                        .iter()
                        .filter_map(Literal::as_positive)
                        .any(|atom| dependencies.are_mutual(head.predicate(), atom.predicate()))
            })
        };
        let is_top_down = (program.query.as_ref().and_then(Atom::as_fact).is_some()
            && program.rules.iter().any(builds_terms))
            || program.rules.iter().any(|rule| !rule.unsafe_variables().is_empty());
        Self { is_top_down, ..Self::new(program) }
    }
}

/// Who gave an answer.
pub(crate) enum By {
    Oracle,
    /// `native`, for a rewritten program. It has the outputs of this truth from before the rewriting.
    Screen(Arc<Truth>),
    /// `native`, in so much time, where the oracle's budget ends.
    Native(Duration),
}

/// The answer that a program is expected to have on one database, and who said so.
pub(crate) struct Truth {
    pub outputs: Answer,
    pub by: By,
    pub stats: Stats,
    /// With the hidden atoms too. Only the oracle is asked for it.
    whole: Answer,
    models: OnceLock<BTreeSet<Vec<Fact>>>,
}

impl Truth {
    /// From the oracle's run of `subject` with all its atoms shown.
    pub fn of_oracle(subject: &Subject, Outcome { answer, stats }: Outcome) -> Self {
        let outputs = answer.select(&subject.program.goals());
        Self { outputs, by: By::Oracle, stats, whole: answer, models: OnceLock::new() }
    }

    /// From a run that shows the outputs alone.
    pub fn of_native(by: By, Outcome { answer, stats }: Outcome) -> Self {
        Self { outputs: answer, by, stats, whole: Answer::default(), models: OnceLock::new() }
    }

    pub fn is_by_oracle(&self) -> bool {
        matches!(self.by, By::Oracle)
    }

    pub fn is_beyond_oracle(&self) -> bool {
        matches!(self.by, By::Native(_))
    }

    /// The oracle's models with all their atoms, each sorted.
    pub fn models(&self) -> &BTreeSet<Vec<Fact>> {
        self.models.get_or_init(|| self.whole.distinct_models())
    }

    /// In well-founded mode, a fact that is neither true nor false.
    pub fn undefined(&self) -> Option<Fact> {
        self.whole.undefined.iter().next()
    }

    pub fn has_one_model(&self) -> bool {
        (if self.is_by_oracle() { &self.whole } else { &self.outputs }).models.len() == 1
    }

    /// How wide the integers of the run get. `native` tells only of its results, so the rest is added here.
    pub fn integer_bits(&self, program: &Program, database: &Database) -> Option<u32> {
        let mut bits = match &self.by {
            By::Oracle => return self.stats.integer_bits,
            By::Screen(before) => before.stats.integer_bits,
            By::Native(_) => Some(widest_integer(program, database)),
        };
        bits = bits.max(self.stats.result_bits);
        // Where `native` solves `3*X` for `X`, another engine may multiply any integer of the run.
        let mut factor = 1;
        for term in program.rules.iter().flat_map(Rule::terms) {
            factor = factor.max(term.linear().map_or(1, |linear| linear.factor.unsigned_abs()));
        }
        bits.map(|bits| (bits + factor.next_power_of_two().ilog2()).min(64))
    }
}

fn widest_integer(program: &Program, database: &Database) -> u32 {
    let cells = database.relations().flat_map(|(_, relation)| &relation.cells);
    let mut magnitudes =
        cells.filter_map(|cell| cell.as_small().ok()).fold(0, |all, n| all | (n ^ (n >> 63)));
    for value in program.constants().iter().chain(database.dictionary().entries()) {
        value.visit(&mut |value| magnitudes |= value.as_integer().map_or(0, |n| n ^ (n >> 63)));
    }
    65 - magnitudes.leading_zeros()
}
