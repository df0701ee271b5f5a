//! Sets another encoding beside a program, so that any difference between the two is one of their rules.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::input::Input;
use crate::{Comparator, Database, Fact, Language, Literal, Predicate, Rule, Term};

impl Input {
    /// Makes the two ready to be run on the same databases, and gives warnings on `other`.
    #[doc(hidden)]
    pub fn align_with(&mut self, other: &mut Self, name: &str) -> Vec<String> {
        let mut warnings = self.settle_facts(other, name);
        other.program.rules.extend(self.copies.iter().cloned());
        let names_outputs = |input: &Self| input.program.query.is_none() && input.program.shows.is_some();
        if [&*self, other].into_iter().all(names_outputs)
            && self.program.shows_terms() != other.program.shows_terms()
        {
            self.program.wrap_outputs();
            other.program.wrap_outputs();
            (self.written, other.written) = (None, None);
        }
        let shared =
            other.program.predicates().intersection(&self.program.predicates()).copied().collect_vec();
        other.schema.extend(shared.into_iter().chain(self.program.inputs()));
        other.declarations.imports.iter_mut().for_each(|import| import.is_missing = false);
        warnings.extend(other.doubts(true));
        warnings
    }

    /// Facts are data, which both get and which is varied. They belong to a program instead if the two state
    /// different ones, or if it imports its data and not these.
    fn settle_facts(&mut self, other: &mut Self, name: &str) -> Vec<String> {
        let (mut warnings, imported) = (Vec::new(), self.declarations.imported());
        let mut fixed = BTreeSet::new();
        for predicate in &self.program.inputs() | &self.program.defined {
            let is_data = self.loaded.contains(&predicate.name) || imported.contains(&predicate.name);
            let can_be_fixed = !is_data
                && self.program.language == Language::Rules
                && self.database.relation(predicate).is_some();
            if can_be_fixed && !imported.is_empty() {
                fixed.insert(predicate);
            } else if other.database.relation(predicate).is_some() {
                let [ours, theirs] = [&self.database, &other.database].map(|data| facts_of(predicate, data));
                if can_be_fixed && ours != theirs {
                    fixed.insert(predicate);
                    warnings.push(format!(
                        "{name} has other facts for {predicate}, so each program keeps its own"
                    ));
                } else if !theirs.is_subset(&ours) {
                    warnings.push(format!(
                        "{predicate} is data, so the facts that {name} has for it are not used"
                    ));
                }
            }
        }
        // One that the other reads, and states nothing of, is meant to come from the program's files.
        let derived = other.program.derived();
        for predicate in fixed {
            let rules = self.fix(predicate);
            if other.fix(predicate).is_empty() && !derived.contains(&predicate) {
                other.program.rules.extend(rules);
            }
        }
        warnings
    }

    /// Turns the facts of `predicate` into rules. Each gets a body, or it would be read back as data.
    fn fix(&mut self, predicate: Predicate) -> Vec<Rule> {
        let always = Literal::comparison(Term::integer(0), Comparator::Equal, Term::integer(0));
        let facts = facts_of(predicate, &self.database);
        let rules = facts.iter().map(|fact| Rule::normal(fact.to_atom(), vec![always.clone()])).collect_vec();
        self.database.relations.swap_remove(&predicate);
        self.program.defined.remove(&predicate);
        self.program.rules.extend(rules.iter().cloned());
        rules
    }
}

fn facts_of(predicate: Predicate, database: &Database) -> BTreeSet<Fact> {
    database.select(&[predicate.general_atom()]).iter().collect()
}
