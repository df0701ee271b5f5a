//! What is shrunk, and how its size is measured.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_syntax::{Atom, Database, Fact, Program, Rule, Value};

/// A program with one database.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Sample {
    /// The rules and the outputs.
    pub program: Program,
    /// The database as a list, from which runs of facts can be cut.
    pub facts: Vec<Fact>,
}

impl Sample {
    /// As it would be after printing and reading: a predicate with nothing but facts is an input.
    pub fn normalised(mut self) -> Self {
        let proper = self.program.rules.iter().filter(|rule| !rule.is_fact());
        let derived: BTreeSet<_> = proper.flat_map(|rule| rule.head.atoms()).map(Atom::predicate).collect();
        let is_data =
            |rule: &mut Rule| rule.normal_head().is_some_and(|head| !derived.contains(&head.predicate()));
        for rule in self.program.rules.extract_if(.., is_data).collect_vec() {
            // The reader is what expands the intervals of a fact.
            self.facts.extend(
                rulediff_syntax::parse(&rule.to_string()).iter().flat_map(|input| input.database.iter()),
            );
        }
        self.program.complements.clear();
        self.program.shows = self.program.shows.map(|shows| shows.into_iter().unique().collect());
        self.facts.sort();
        self.facts.dedup();
        self.program.defined = self.facts.iter().map(Fact::predicate).collect();
        self
    }

    /// The facts as an engine takes them.
    pub fn database(&self) -> Database {
        self.facts.iter().cloned().collect()
    }

    pub(super) fn with_rules(&self, rules: Vec<Rule>) -> Self {
        let mut sample = self.clone();
        sample.program.rules = rules;
        sample
    }

    /// The same sample with `map` applied to each atom and fact.
    pub(super) fn map_atoms(&self, map: impl Fn(&Atom) -> Atom) -> Self {
        let facts = self.facts.iter().filter_map(|fact| map(&fact.to_atom()).as_fact()).collect();
        Self { program: self.program.map_atoms(&map), facts }
    }

    /// Smaller is simpler. Each accepted step lowers it, so shrinking ends.
    pub(super) fn size(&self) -> [usize; 7] {
        let Self { program, facts } = self;
        let goals = program.query.iter().chain(program.shows.iter().flatten()).collect_vec();
        let (mut nodes, mut weight) = (0, 0);
        for term in program.rules.iter().flat_map(Rule::terms) {
            term.visit(&mut |term| nodes += term.as_value().map_or(2, |value| value.size() as usize));
        }
        for term in
            program.rules.iter().flat_map(Rule::terms).chain(goals.iter().flat_map(|goal| &goal.arguments))
        {
            term.visit(&mut |term| weight += term.as_value().map_or(0, weight_of));
        }
        let variables: usize = program.rules.iter().map(|rule| rule.variables().len()).sum();
        let atoms = program
            .rules
            .iter()
            .map(|rule| rule.body.len() + rule.head.atoms().len() + super::elements::size(rule))
            .sum();
        weight += facts.iter().flat_map(|fact| &fact.arguments).map(weight_of).sum::<usize>();
        let integers =
            program.rules.iter().flat_map(Rule::terms).filter_map(|term| term.as_value()?.as_integer());
        [
            program.rules.len(),
            atoms,
            nodes + variables + program.predicates().len(),
            facts.len(),
            goals.len() + usize::from(program.una),
            weight,
            integers.fold(0, |sum, n| sum.saturating_add(n.unsigned_abs() as usize)),
        ]
    }
}

/// How much a value takes to read. Small non-negative integers take least.
pub(super) fn weight_of(value: &Value) -> usize {
    match value {
        Value::Integer(n) => 1 + n.unsigned_abs().min(3) as usize + n.to_string().len(),
        other => 6 + other.to_string().len(),
    }
}
