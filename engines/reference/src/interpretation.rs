//! A set of ground atoms.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;

use rulediff_syntax::{Atom, Database, Fact, Predicate, Value};

#[derive(Clone, Default)]
pub(crate) struct Interpretation(BTreeMap<Predicate, BTreeSet<Vec<Value>>>);

impl Interpretation {
    pub fn contains(&self, fact: &Fact) -> bool {
        self.0.get(&fact.predicate()).is_some_and(|tuples| tuples.contains(&fact.arguments))
    }

    /// Says whether the fact is new.
    pub fn insert(&mut self, fact: Fact) -> bool {
        self.0.entry(fact.predicate()).or_default().insert(fact.arguments)
    }

    pub fn is_empty(&self) -> bool {
        self.0.values().all(BTreeSet::is_empty)
    }

    pub fn len(&self) -> usize {
        self.0.values().map(BTreeSet::len).sum()
    }

    pub fn size(&self, predicate: Predicate) -> usize {
        self.0.get(&predicate).map_or(0, BTreeSet::len)
    }

    /// The tuples of `predicate` whose first arguments are `prefix`.
    pub fn starting_with<'a>(
        &'a self,
        predicate: Predicate,
        prefix: &'a [Value],
    ) -> impl Iterator<Item = &'a [Value]> {
        let from_prefix = (Bound::Included(prefix), Bound::Unbounded);
        let tuples = self
            .0
            .get(&predicate)
            .into_iter()
            .flat_map(move |tuples| tuples.range::<[Value], _>(from_prefix));
        tuples.map(Vec::as_slice).take_while(move |tuple| tuple.starts_with(prefix))
    }

    /// Makes `predicate` hold of exactly what it does in `other`.
    pub fn copy(&mut self, predicate: Predicate, other: &Self) {
        self.0.insert(predicate, other.0.get(&predicate).cloned().unwrap_or_default());
    }

    pub fn into_facts(self) -> impl Iterator<Item = Fact> {
        let facts = |(p, tuples): (Predicate, BTreeSet<_>)| {
            tuples.into_iter().map(move |arguments| Fact { name: p.name, arguments })
        };
        self.0.into_iter().flat_map(facts)
    }

    /// The facts that match one of `goals`.
    pub fn select(&self, goals: &[Atom]) -> Database {
        let matching = |goal: &Atom| {
            let facts = self
                .starting_with(goal.predicate(), &[])
                .map(|tuple| Fact { name: goal.name, arguments: tuple.to_vec() });
            facts.filter(|fact| fact.matches(goal)).collect::<Vec<_>>()
        };
        goals.iter().flat_map(matching).collect()
    }
}

impl Extend<Fact> for Interpretation {
    fn extend<I: IntoIterator<Item = Fact>>(&mut self, facts: I) {
        for fact in facts {
            self.insert(fact);
        }
    }
}

impl FromIterator<Fact> for Interpretation {
    fn from_iter<I: IntoIterator<Item = Fact>>(facts: I) -> Self {
        let mut interpretation = Self::default();
        interpretation.extend(facts);
        interpretation
    }
}
