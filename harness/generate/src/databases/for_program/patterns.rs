//! The forms in which the rules read each input.

use std::collections::{BTreeSet, HashMap, HashSet};

use itertools::Itertools;
use rulediff_syntax::{Atom, Predicate, Rule, Symbol, Term, Value};

use super::inference::as_function;
use super::sorts::{Functor, Sorts};

/// An argument of an atom, with sorts in place of variables and arithmetic.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Pattern {
    Constant(Value),
    /// Any value of this sort.
    Any(usize),
    /// A value of this sort that no rule looks into, so that function terms would add nothing.
    Flat(usize),
    Function(Functor, Vec<Pattern>),
}

/// An input predicate, and a pattern for each of its columns.
pub(super) type Reading = (Predicate, Vec<Pattern>);

/// How `rules` read `inputs`, which are sorted. One that they don't read takes any values.
pub(super) fn readings(rules: &[Rule], inputs: &[Predicate], sorts: &Sorts) -> Vec<Reading> {
    let counts = rules.iter().map(|rule| occurrences(rule.terms())).collect_vec();
    let mut inspected = HashSet::new();
    for (rule, counts) in rules.iter().zip(&counts) {
        let is_blind = |term: &Term| term.as_variable().is_some_and(|name| counts[&name] == 1);
        let atoms = rule.body_atoms().filter(|atom| !atom.arguments.iter().all(is_blind));
        inspected.extend(atoms.map(Atom::predicate));
    }
    let mut readings = BTreeSet::new();
    for (rule, counts) in rules.iter().zip(&counts) {
        let shown = rule.head.atoms().iter().filter(|atom| !inspected.contains(&atom.predicate()));
        let shown = occurrences(shown.flat_map(|atom| &atom.arguments));
        let is_idle = |name: Symbol| counts[&name] <= 1 + shown.get(&name).unwrap_or(&0);
        for atom in rule.body_atoms().filter(|atom| inputs.binary_search(&atom.predicate()).is_ok()) {
            let columns = atom.arguments.iter().zip(sorts.columns(atom.predicate()));
            let patterns = columns.map(|(term, sort)| pattern(term, sort, sorts, &is_idle));
            readings.insert((atom.predicate(), patterns.collect()));
        }
    }
    let read: HashSet<Predicate> = readings.iter().map(|(input, _)| *input).collect();
    let unread = inputs.iter().filter(|input| !read.contains(input));
    readings.extend(unread.map(|input| (*input, sorts.columns(*input).map(Pattern::Flat).collect())));
    readings.into_iter().collect()
}

/// How often each variable occurs in `terms`.
pub(super) fn occurrences<'a>(terms: impl Iterator<Item = &'a Term>) -> HashMap<Symbol, usize> {
    let mut names = Vec::new();
    terms.for_each(|term| term.visit(&mut |term| names.extend(term.as_variable())));
    names.into_iter().counts()
}

fn pattern(term: &Term, sort: usize, sorts: &Sorts, is_idle: &impl Fn(Symbol) -> bool) -> Pattern {
    if let Some(value) = term.constant() {
        return Pattern::Constant(value);
    }
    let shapes = &sorts.all[sort].shapes;
    let function = as_function(term).and_then(|(is_negated, name, arguments)| {
        let (functor, children) = shapes.iter().find(|(functor, _)| {
            (functor.is_negated, functor.name, functor.tags.len()) == (is_negated, name, arguments.len())
                && functor
                    .tags
                    .iter()
                    .zip(&arguments)
                    .all(|(tag, term)| tag.is_none() || tag.as_ref() == term.as_value())
        })?;
        let arguments =
            arguments.iter().zip(children).map(|(term, sort)| pattern(term, *sort, sorts, is_idle));
        Some(Pattern::Function(functor.clone(), arguments.collect()))
    });
    let is_inspected = !shapes.is_empty() && term.as_variable().is_some_and(|name| !is_idle(name));
    function.unwrap_or(if is_inspected { Pattern::Any(sort) } else { Pattern::Flat(sort) })
}
