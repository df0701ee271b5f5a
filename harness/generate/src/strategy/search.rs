//! Shrinks a case with several databases by the shrinker, which knows of only one.

use std::collections::BTreeSet;

use rulediff_api::{Engine, Task};
use rulediff_reference::Reference;
use rulediff_syntax::{Database, Fact, Language, Predicate};

use super::promises;
use crate::case::Case;
use crate::grounding::budget;
use crate::profile::Profile;
use crate::shrink::sample::Sample;
use crate::shrink::shrinker::{Probe, Scope, shrink};

/// Whether the test fails on a case, or `None` if nobody waits for the result any more.
type Ask<'a> = &'a dyn Fn(&Case) -> Option<bool>;

struct Search<'a> {
    profile: Profile,
    original: Case,
    best: Case,
    /// The number of the database that the shrinker's samples hold.
    database: usize,
    ask: Ask<'a>,
    is_abandoned: bool,
}

/// Asks about ever smaller variants of a failing case. The last that fails is the result.
pub(super) fn run(profile: Profile, case: Case, ask: Ask) {
    let mut search =
        Search { profile, original: case.clone(), best: case, database: 0, ask, is_abandoned: false };
    search.drop_databases();
    // The other databases wouldn't follow a change of names.
    search.shrink(0, if search.best.databases.len() == 1 { Scope::All } else { Scope::Named });
    (1..search.best.databases.len()).for_each(|database| search.shrink(database, Scope::Data));
}

impl Search<'_> {
    fn accept(&mut self, case: Case) -> bool {
        if self.is_abandoned || !promises::are_kept(self.profile, &self.original, &case) {
            return false;
        }
        let verdict = (self.ask)(&case);
        self.is_abandoned = verdict.is_none();
        if verdict == Some(true) {
            self.best = case;
        }
        verdict == Some(true)
    }

    fn drop_databases(&mut self) {
        for number in (0..self.best.databases.len()).rev() {
            let mut fewer = self.best.clone();
            fewer.databases.remove(number);
            self.accept(fewer);
        }
    }

    fn shrink(&mut self, database: usize, scope: Scope) {
        self.database = database;
        let sample =
            Sample { program: self.best.program.clone(), facts: self.best.databases[database].facts() };
        shrink(sample, scope, self);
    }

    /// The best case with this program and database. The other databases keep what the program still takes as data.
    fn with(&self, sample: &Sample) -> Case {
        let mut program = sample.program.clone();
        program.defined.clear();
        // Only dependencies may have data for a predicate that they derive.
        let takes = if program.language == Language::Rules { program.inputs() } else { program.predicates() };
        let database = |(number, old): (usize, &Database)| match number == self.database {
            true => sample.database(),
            false => old.iter().filter(|fact| takes.contains(&fact.predicate())).collect(),
        };
        let databases: Vec<Database> = self.best.databases.iter().enumerate().map(database).collect();
        let given = databases.iter().flat_map(Database::relations).map(|(predicate, _)| predicate);
        program.defined = given.chain(program.inputs()).collect();
        Case { program, databases }
    }
}

impl Probe for Search<'_> {
    fn fails(&mut self, sample: &Sample) -> bool {
        self.accept(self.with(sample))
    }

    fn model(&self, sample: &Sample) -> Vec<Fact> {
        let outcome = Reference.run(Task::new(&sample.program.showing_all(), &sample.database()), &budget());
        let models = outcome.iter().flat_map(|outcome| &outcome.answer.models).map(Database::facts);
        models.max_by_key(Vec::len).into_iter().flatten().filter(|fact| !fact.is_cost()).collect()
    }

    /// A test doesn't say where it failed.
    fn culprits(&self) -> BTreeSet<Predicate> {
        BTreeSet::new()
    }

    fn is_out_of_time(&self) -> bool {
        self.is_abandoned
    }
}
