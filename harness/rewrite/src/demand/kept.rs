//! The predicates that stay unrewritten, with all that they depend on.

use itertools::Itertools;
use rulediff_syntax::{Atom, Dependencies, Literal, LiteralView, Predicate, Rule};
use rustc_hash::FxHashSet;

use super::flow::invents_values;

/// Which negated predicates stay unrewritten. Those in an aggregate, in a condition or under `not not` always do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keep {
    /// All, so that the result is stratified.
    Negated,
    /// Those that a recursion which invents values depends on. Demand would draw such a negation
    /// into the recursion, where a grounder ignores it, though it may be what ends the recursion.
    NegatedUnderInvention,
}

/// Derived predicates that stay unrewritten.
#[derive(Clone, Default)]
pub(crate) struct Kept {
    all: FxHashSet<Predicate>,
    /// Each is under the first reason that it has.
    reasons: Vec<(&'static str, Vec<Predicate>)>,
}

impl Kept {
    pub fn contains(&self, predicate: Predicate) -> bool {
        self.all.contains(&predicate)
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// Keeps `roots`, and those of `derived` that they depend on.
    pub fn add(
        &mut self,
        why: &'static str,
        roots: impl IntoIterator<Item = Predicate>,
        dependencies: &Dependencies,
        derived: &FxHashSet<Predicate>,
    ) {
        let new = dependencies
            .reachable(roots)
            .filter(|p| derived.contains(p) && self.all.insert(*p))
            .collect_vec();
        self.reasons.extend((!new.is_empty()).then_some((why, new)));
    }

    /// Keeps what the desugared `rules` read in a way that takes no demand, as far as `goals` depend on them.
    pub fn add_unreachable_by_demand(
        &mut self,
        keep: Keep,
        rules: &[&Rule],
        goals: &[Atom],
        dependencies: &Dependencies,
        derived: &FxHashSet<Predicate>,
    ) {
        let rules_of = |users: &FxHashSet<Predicate>| {
            rules
                .iter()
                .copied()
                .filter(|rule| rule.head.atoms().iter().any(|head| users.contains(&head.predicate())))
                .collect_vec()
        };
        let mut used = rules_of(&dependencies.reachable(goals.iter().map(Atom::predicate)).collect());
        let nested = used.iter().flat_map(|rule| &rule.body).filter(|literal| takes_no_demand(literal));
        let nested = nested.flat_map(Literal::atoms).map(Atom::predicate);
        self.add("below an aggregate, a condition or `not not`", nested, dependencies, derived);
        let why = match keep {
            Keep::Negated => "so that the result is stratified",
            Keep::NegatedUnderInvention => {
                let inventing = used.iter().filter(|rule| invents_values(rule, dependencies));
                used = rules_of(
                    &dependencies
                        .reachable(inventing.flat_map(|rule| rule.head.atoms()).map(Atom::predicate))
                        .collect(),
                );
                "as a recursion that invents values may end only through their negation"
            }
        };
        let negated = used.iter().flat_map(|rule| &rule.body).filter_map(Literal::as_negative);
        self.add(why, negated.map(Atom::predicate), dependencies, derived);
    }

    /// A line for each reason.
    pub fn explain(&self) -> impl Iterator<Item = String> {
        self.reasons.iter().map(|(why, predicates)| {
            format!("Left unrewritten, {why}: {}", predicates.iter().sorted().join(", "))
        })
    }
}

/// Demand for the atoms of an aggregate could depend on its value, and so make a recursion through it.
pub(crate) fn takes_no_demand(literal: &Literal) -> bool {
    match literal.view() {
        LiteralView::Positive(_) | LiteralView::Negative(_) | LiteralView::Comparison(_) => false,
        LiteralView::DoubleNegative(_) | LiteralView::Aggregate(_) | LiteralView::Conditional(_) => true,
    }
}
