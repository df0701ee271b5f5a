//! One program on top of another.

use std::collections::BTreeMap;

use itertools::Itertools;
use rulediff_syntax::{Atom, Database, Names, Predicate, Program};

use crate::dice::Dice;

/// Adds the rules of `other`. Some of its inputs become predicates of `program`, and all else is renamed apart.
pub(super) fn splice(
    dice: &mut Dice,
    (program, database): (&mut Program, &mut Database),
    (other, its_data): (&Program, &Database),
) {
    let (ours, inputs, mut names) = (program.predicates(), other.inputs(), Names::of_predicates(program));
    let mut rename = |predicate: Predicate| {
        let alike = ours.iter().filter(|own| own.arity == predicate.arity).collect_vec();
        let joined = dice.pick(&alike).filter(|_| inputs.contains(&predicate) && dice.percent(70));
        joined.map_or_else(|| names.fresh("spliced"), |own| own.name)
    };
    let names: BTreeMap<_, _> = other.predicates().into_iter().map(|p| (p, rename(p))).collect();
    let other = other.map_atoms(|atom| Atom::new(names[&atom.predicate()], atom.arguments.clone()));
    for fact in its_data.iter() {
        let name = names.get(&fact.predicate());
        name.into_iter().for_each(|name| database.insert(*name, fact.arguments.iter().cloned()));
    }
    let goals = program.goals().into_iter().chain(other.goals()).unique().collect();
    (program.shows, program.query) = (Some(goals), None);
    program.rules.extend(other.rules);
}
