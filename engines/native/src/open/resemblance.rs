//! Which facts of two programs may mean the same, to judge by how they are written. These are only hints.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use itertools::Itertools;
use rulediff_syntax::{Fact, Predicate, Program, Value};
use rustc_hash::FxBuildHasher;

use super::grounding::Facts;
use crate::solver::{Named, Resemblance};

pub(super) fn of(programs: [&Program; 2], grounds: &[Named; 2], facts: &Facts) -> Resemblance {
    let bit = |value: &Value| 1 << (FxBuildHasher.hash_one(value.to_string()) % 61);
    let words = |fact: &Fact| {
        fact.arguments.iter().map(bit).fold(bit(&Value::Symbol(fact.name)), |all: u64, one| all | one)
    };
    let mut resemblance = Resemblance { words: facts.iter().map(words).collect(), ..Resemblance::default() };

    // Guesses on the same first argument are paired in their order, as `red(1)` and `colour(1,r)`. If one side has
    // more of them, those are taken for the opposites, as `out(1)` is of `in(1)`.
    let guessed = programs.map(guessed);
    let [ours, theirs] = [0, 1].map(|side| {
        let own =
            guessed[side].iter().filter(|predicate| !guessed[1 - side].contains(predicate)).collect_vec();
        let place =
            |number: &usize| own.iter().position(|predicate| **predicate == facts[*number].predicate());
        let numbers =
            grounds[side].facts.keys().filter_map(|number| Some((place(number)?, &facts[*number], *number)));
        let mut groups: BTreeMap<Option<&Value>, Vec<usize>> = BTreeMap::new();
        numbers
            .sorted()
            .for_each(|(_, fact, number)| groups.entry(fact.arguments.first()).or_default().push(number));
        groups
    });
    for (side, groups, others) in [(0, &ours, &theirs), (1, &theirs, &ours)] {
        for (group, others) in groups.iter().filter_map(|(key, group)| Some((group, others.get(key)?))) {
            let counterparts = [false, true]
                .into_iter()
                .cartesian_product(others)
                .map(|(is_opposite, other)| (*other, is_opposite));
            let pairs = group.iter().copied().zip(counterparts);
            resemblance
                .counterparts
                .extend(pairs.filter(|(fact, _)| !grounds[1 - side].facts.contains_key(fact)));
        }
    }
    resemblance
}

/// The predicates of choices, of disjunctions and of loops through negation, as they first appear.
fn guessed(program: &Program) -> Vec<Predicate> {
    let dependencies = program.dependencies();
    let guessing = program.rules.iter().filter(|rule| {
        rule.normal_head().is_none() || dependencies.recursive_negations(rule).next().is_some()
    });
    guessing.flat_map(|rule| rule.head.atoms()).map(|head| head.predicate()).unique().collect()
}
