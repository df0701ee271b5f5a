//! Sets another encoding beside a program, so that any difference between the two is one of their rules.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::read::input::Input;
use crate::read::input::ground;
use crate::read::text::error::clipped;
use crate::{Atom, Database, Fact, Language, Literal, Names, Predicate, Relation, Rule};

impl Input {
    /// Makes this program and another encoding ready to be run on the same databases. It returns warnings
    /// about `other`, which they call `name`.
    #[doc(hidden)]
    pub fn align_with(&mut self, other: &mut Self, name: &str) -> Vec<String> {
        self.lend_lifted_facts(other);
        other.lend_lifted_facts(self);
        self.keep_unshared_facts(other);
        let mut warnings = self.settle_derived_inputs(other);
        warnings.extend(self.settle_facts(other, name));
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
        warnings.extend(other.lints(true));
        warnings
    }

    /// Where one side derives what the other reads as input, the facts in a program's own files are its rules.
    /// Those of instances and tables are data, which both copy from a new input predicate. So is a predicate
    /// that has no facts at all.
    fn settle_derived_inputs(&mut self, other: &mut Self) -> Vec<String> {
        if [&*self, other].iter().any(|input| input.program.language != Language::Rules) {
            return Vec::new();
        }
        let (ours, theirs) = (&self.program, &other.program);
        let contested = &(&ours.inputs() & &theirs.derived()) | &(&theirs.inputs() & &ours.derived());
        let mut names: Names = ours.mentions().chain(theirs.mentions()).map(|p| p.name).collect();
        let share = |predicate| {
            let given = self.share_data(other, predicate, &mut names, false)?;
            Some(format!(
                "one program reads {predicate} and the other derives it, so both get its data as {given}"
            ))
        };
        contested.into_iter().filter_map(share).collect()
    }

    /// Makes each side's own facts of `predicate` its rules, and moves its data to another input. It gives that
    /// input if it is new. One that has only own facts gets none, unless it `is_declared`.
    pub(super) fn share_data(
        &mut self,
        other: &mut Self,
        predicate: Predicate,
        names: &mut Names,
        is_declared: bool,
    ) -> Option<Predicate> {
        let has_table = self.has_table(predicate) || other.has_table(predicate);
        let (data, their_data) = (self.take_data(predicate), other.take_data(predicate));
        let own_facts = self.fix(predicate).len() + other.fix(predicate).len();
        if own_facts > 0 && !is_declared && !has_table && data.is_empty() && their_data.is_empty() {
            return None;
        }
        let known = self.copied_from(predicate);
        let given = known.unwrap_or_else(|| self.add_copy(predicate, names));
        self.database.extend(data.iter().map(|fact| Fact { name: given.name, ..fact }));
        known.is_none().then_some(given)
    }

    /// Facts such as `num(1..n).` are rules once `n` is varied, and still meant for an encoding that only reads them.
    pub(super) fn lend_lifted_facts(&self, other: &mut Self) {
        for predicate in &self.lifted & &other.program.inputs() {
            if other.database.relation(predicate).is_none() {
                other.program.defined.remove(&predicate);
                let is_lent = |rule: &&Rule| is_for(rule, predicate) && !self.copies.contains(rule);
                other.program.rules.extend(self.program.rules.iter().filter(is_lent).cloned());
            }
        }
    }

    /// Facts in the programs' own files are their rules if only one of them reads that predicate. On other facts the
    /// two would differ for no fault of either.
    fn keep_unshared_facts(&mut self, other: &mut Self) {
        let goals = self.program.written_goals();
        let shared: BTreeSet<_> = other.program.mentions().chain(goals.map(Atom::predicate)).collect();
        let [ours, theirs] = [&*self, other].map(|input| {
            BTreeSet::from_iter(input.program.rules.iter().flat_map(Rule::atoms).map(Atom::predicate))
        });
        let has_own = |input: &Self, predicate: Predicate| {
            let are_own =
                |relation: &Relation| (0..relation.rows).all(|row| input.provenance.is_own(predicate, row));
            input.database.relation(predicate).is_some_and(are_own)
        };
        let is_own = |predicate: &Predicate| {
            let is_idle_in_one =
                has_own(other, *predicate) && ours.contains(predicate) != theirs.contains(predicate);
            has_own(self, *predicate)
                && (is_idle_in_one || !shared.contains(predicate))
                && !self.has_table(*predicate)
                && !other.has_table(*predicate)
        };
        let own =
            self.database.relations().map(|(predicate, _)| predicate).filter(is_own).sorted().collect_vec();
        if !own.is_empty() && self.program.language == Language::Rules {
            let names = clipped(&own.iter().join(", "));
            self.notes.push(format!("one encoding doesn't read {names}, so these facts are not varied"));
            own.into_iter().for_each(|predicate| _ = (self.fix(predicate), other.fix(predicate)));
        }
    }

    pub(super) fn has_table(&self, predicate: Predicate) -> bool {
        self.loaded.contains(&predicate.name) || self.declarations.imported().contains(&predicate.name)
    }

    pub(in crate::read) fn copied_from(&self, predicate: Predicate) -> Option<Predicate> {
        let copy = self.copies.iter().find(|copy| is_for(copy, predicate))?;
        copy.body_atoms().next().map(Atom::predicate)
    }

    /// The predicate whose data is `given`.
    pub(super) fn copied_to(&self, given: Predicate) -> Option<Predicate> {
        let copy = self.copies.iter().find(|copy| copy.body_atoms().any(|atom| atom.predicate() == given))?;
        copy.normal_head().map(Atom::predicate)
    }

    /// Takes out the facts of `predicate` that came from instances and tables.
    fn take_data(&mut self, predicate: Predicate) -> Database {
        let mut data = Database::default();
        if let Some(relation) = self.database.relations.swap_remove(&predicate) {
            for row in 0..relation.rows {
                let fact = self.database.fact(predicate, &relation, row);
                if self.provenance.is_own(predicate, row) { &mut self.database } else { &mut data }
                    .extend([fact]);
            }
        }
        // Where the predicate is derived, an instance's facts were read as rules.
        let is_taken = |(rule, is_from_instance): (&Rule, &bool)| {
            *is_from_instance
                && rule.is_fact()
                && is_for(rule, predicate)
                && rule.normal_head().is_some_and(|fact| ground::expand(fact, 0, &mut data).is_ok())
        };
        let taken =
            self.program.rules.iter().zip(&self.provenance.is_from_instance).map(is_taken).collect_vec();
        remove(&mut self.program.rules, &taken);
        remove(&mut self.places, &taken);
        remove(&mut self.provenance.is_from_instance, &taken);
        self.moved.insert(predicate);
        data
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
    pub(super) fn fix(&mut self, predicate: Predicate) -> Vec<Rule> {
        let facts = facts_of(predicate, &self.database);
        let rules =
            facts.iter().map(|fact| Rule::normal(fact.to_atom(), vec![Literal::boolean(true)])).collect_vec();
        self.database.relations.swap_remove(&predicate);
        self.program.defined.remove(&predicate);
        self.program.rules.extend(rules.iter().cloned());
        rules
    }
}

fn is_for(rule: &Rule, predicate: Predicate) -> bool {
    rule.normal_head().is_some_and(|head| head.predicate() == predicate)
}

/// `is_taken` tells of the first items, and the rest stay.
fn remove<T>(items: &mut Vec<T>, is_taken: &[bool]) {
    let mut is_taken = is_taken.iter();
    items.retain(|_| is_taken.next() != Some(&true));
}

pub(super) fn facts_of(predicate: Predicate, database: &Database) -> BTreeSet<Fact> {
    database.select(&[predicate.general_atom()]).iter().collect()
}
