//! Awkward names for the predicates of a finished case.

use std::collections::BTreeMap;

use itertools::Itertools;
use rulediff_syntax::{Atom, Predicate, Symbol};

use crate::case::Case;
use crate::dice::Dice;
use crate::features::Feature::OddNames;

/// Each is a keyword or a built-in of some engine.
const KEYWORDS: [&str; 24] = [
    "min", "max", "count", "sum", "input", "output", "nil", "as", "range", "match", "cat", "is", "mod",
    "table", "true", "false", "fail", "length", "show", "and", "query", "dom", "p'", "_p",
];

pub(crate) fn disguise(dice: &mut Dice, case: Case) -> Case {
    if !dice.has(OddNames) || case.program.derived().is_empty() {
        return case;
    }
    let predicates = case.program.predicates().into_iter().collect_vec();
    let derived = case.program.derived().into_iter().collect_vec();
    let mut names: BTreeMap<Predicate, Symbol> = predicates.iter().map(|p| (*p, p.name)).collect();
    for predicate in &predicates {
        let name = match dice.count(0..=5) {
            0 => dice.one_of(&KEYWORDS).to_owned(),
            1 => names[&dice.one_of(&predicates)].to_string(),
            2 | 3 if !derived.is_empty() => {
                let other = dice.one_of(&derived);
                like_invented(dice, predicate.arity, Predicate::new(names[&other], other.arity))
            }
            _ => continue,
        };
        let name = Symbol::new(&name);
        if !names.iter().any(|(other, taken)| *taken == name && other.arity == predicate.arity) {
            names.insert(*predicate, name);
        }
    }
    Case {
        program: case.program.map_atoms(|atom| Atom::new(names[&atom.predicate()], atom.arguments.clone())),
        databases: case.databases.into_iter().map(|database| database.rename(|p| names[&p])).collect(),
    }
}

/// A name that a rewriting might invent, at `arity`, for the demands or the complement of `other`.
fn like_invented(dice: &mut Dice, arity: usize, other: Predicate) -> String {
    if arity == other.arity && dice.percent(25) {
        return format!("n_{}", other.name);
    }
    let mut pattern = (0..other.arity).map(|i| if i < arity { 'b' } else { 'f' }).collect_vec();
    dice.shuffle(&mut pattern);
    let separator = if pattern.is_empty() { "" } else { "_" };
    format!("{}_{}{separator}{}", dice.one_of(&["d", "magic"]), other.name, String::from_iter(pattern))
}
