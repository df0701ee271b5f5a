//! What a rewriting promises of the rules that it gives.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_rewrite::Invariant;
use rulediff_syntax::{Atom, Class, Constructs, Predicate, Program, Rule};

use super::property::{Property, Rewrite};
use crate::verdict::{Blame, Verdict};

/// A promise that can be checked on the rules alone, without running them.
pub(super) struct OfRules {
    name: &'static str,
    applies_to: fn(&Rewrite) -> bool,
    /// How it is broken, if it is.
    breach: fn(&Rewrite) -> Option<String>,
}

impl Property<Rewrite<'_>> for OfRules {
    fn name(&self) -> &'static str {
        self.name
    }

    fn applies_to(&self, rewrite: &Rewrite) -> bool {
        (self.applies_to)(rewrite)
    }

    fn is_costly(&self) -> bool {
        self.name == READS_BACK.name
    }

    fn check(&self, rewrite: &Rewrite) -> Verdict {
        let broken = |how| Verdict::broken(Blame::Rewriting, rewrite.name, self.name, how);
        (self.breach)(rewrite).map_or(Verdict::Agree, broken)
    }
}

pub(super) const SAFE: OfRules = OfRules {
    name: "stays safe",
    applies_to: |_| true,
    breach: |rewrite| {
        let rule = rewrite.result.rules.iter().find(|rule| !rule.unsafe_variables().is_empty())?;
        Some(format!("this rule is unsafe: {rule}"))
    },
};

pub(super) const LEAVES_INPUTS: OfRules = OfRules {
    name: "leaves inputs alone",
    applies_to: |_| true,
    breach: |rewrite| {
        listed("it has rules for the input", &rewrite.original.inputs() & &rewrite.result.derived())
    },
};

pub(super) const READS_BACK: OfRules = OfRules {
    name: "reads back",
    applies_to: |_| true,
    breach: |Rewrite { result, .. }| {
        let read = match rulediff_syntax::parse(&result.to_string()) {
            Ok(input) => input.program,
            Err(error) => return Some(error.to_string()),
        };
        let proper = |rule: &&Rule| !rule.is_fact();
        let is_same = read.rules.iter().filter(proper).eq(result.rules.iter().filter(proper))
            && (&read.skolem, read.una) == (&result.skolem, result.una);
        (!is_same).then(|| format!("printed and read again, it is\n{read}"))
    },
};

pub(super) const STRATIFIED: OfRules = OfRules {
    name: "stays stratified",
    applies_to: |rewrite| {
        rewrite.promises.iter().any(|promise| matches!(promise, Invariant::KeepsStratification))
            && rewrite.original.class() <= Class::Stratified
    },
    breach: |rewrite| rewrite.result.stratified().err().map(|error| error.to_string()),
};

/// A two-valued result may recurse through negation, but through nothing else that isn't monotone.
pub(super) const STRATIFIED_AGGREGATES: OfRules = OfRules {
    name: "keeps aggregates stratified",
    applies_to: |rewrite| rewrite.promises.iter().any(|promise| matches!(promise, Invariant::TwoValued)),
    breach: |rewrite| {
        let (construct, rule) = rewrite.result.construct_beyond(Constructs::STRATIFIED)?;
        Some(format!("it has {construct}: {}", rule?))
    },
};

pub(super) const NO_NEW_PREDICATES: OfRules = OfRules {
    name: "adds no predicate",
    applies_to: |rewrite| {
        rewrite.promises.iter().any(|promise| matches!(promise, Invariant::NoNewPredicates))
    },
    breach: |rewrite| listed("it adds", &rewrite.result.predicates() - &rewrite.original.predicates()),
};

pub(super) const QUADRATIC_SIZE: OfRules = OfRules {
    name: "Theorem 6.3",
    applies_to: |rewrite| rewrite.promises.iter().any(|promise| matches!(promise, Invariant::QuadraticSize)),
    breach: |rewrite| {
        let actual: usize = rewrite.result.rules.iter().flat_map(Rule::atoms).map(size).sum();
        let bound = size_bound(rewrite.original);
        (actual > bound).then(|| format!("its size is {actual}, and the bound is {bound}"))
    },
};

pub(super) const PLAIN_BODIES: OfRules = OfRules {
    name: "Theorem 30",
    applies_to: |rewrite| rewrite.promises.iter().any(|promise| matches!(promise, Invariant::PlainBodies)),
    breach: |rewrite| {
        let is_plain = |atom: &Atom| {
            !atom.is_equality() && atom.arguments.iter().all(|term| term.as_variable().is_some())
        };
        let rule = rewrite.result.rules.iter().find(|rule| !rule.body_atoms().all(is_plain))?;
        Some(format!("this body has an equality, a function symbol or a constant: {rule}"))
    },
};

fn listed(words: &str, predicates: BTreeSet<Predicate>) -> Option<String> {
    (!predicates.is_empty()).then(|| format!("{words} {}", predicates.iter().join(", ")))
}

/// Calimeri et al., Definition 6.2.
fn size(atom: &Atom) -> usize {
    let mut nodes = 0;
    atom.arguments.iter().for_each(|term| {
        term.visit(&mut |term| nodes += term.as_value().map_or(1, |value| value.size() as usize))
    });
    nodes.max(1)
}

/// A modified rule is at most twice its source. Each pair of a head atom and another atom gives a
/// magic rule of those two, and of the input atoms that it may need.
fn size_bound(program: &Program) -> usize {
    let derived = program.derived();
    let of_rule = |rule: &Rule| {
        let whole: usize = rule.atoms().map(size).sum();
        let inputs: usize =
            rule.body_atoms().filter(|atom| !derived.contains(&atom.predicate())).map(size).sum();
        2 * whole + 2 * whole * whole + rule.head.atoms().len() * rule.atoms().count() * inputs
    };
    program.goals().iter().map(size).chain(program.rules.iter().map(of_rule)).sum()
}
