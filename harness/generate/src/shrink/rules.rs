//! Edits within one rule.

use itertools::Itertools;
use rulediff_syntax::{Atom, Fact, Head, HeadView, Literal, Rule, Term, Value};

use super::sample::Sample;

pub(super) fn edit_each_rule(sample: &Sample, variants: impl Fn(&Rule) -> Vec<Rule>) -> Vec<Sample> {
    let mut candidates = Vec::new();
    for (i, rule) in sample.program.rules.iter().enumerate() {
        for variant in variants(rule) {
            let mut candidate = sample.clone();
            candidate.program.rules[i] = variant;
            candidates.push(candidate);
        }
    }
    candidates
}

/// Drops a literal or a head atom. A variable that this leaves unbound takes another's place, or
/// a constant's.
pub(super) fn drop_literals(sample: &Sample, model: &[Fact]) -> Vec<Sample> {
    let constants = constants(model);
    edit_each_rule(sample, |rule| {
        let mut variants = Vec::new();
        for i in (0..rule.body.len()).rev() {
            let mut shorter = rule.clone();
            let dropped = shorter.body.remove(i);
            let unbound = shorter.unsafe_variables();
            if unbound.is_empty() {
                variants.push(shorter);
                continue;
            }
            let bound = shorter
                .variables()
                .into_iter()
                .filter(|variable| !unbound.contains(variable))
                .map(Term::Variable);
            let sides = dropped.as_comparison().into_iter().flat_map(|c| [c.left.clone(), c.right.clone()]);
            for term in sides.chain(bound).chain(constants.iter().cloned()) {
                variants.push(
                    unbound.iter().fold(shorter.clone(), |rule, variable| rule.substitute(*variable, &term)),
                );
            }
        }
        let smaller = |atoms: &[Atom], head: fn(Vec<Atom>) -> Head| {
            atoms.iter().cloned().combinations(atoms.len().saturating_sub(1)).map(head).collect()
        };
        let heads: Vec<Head> = match rule.head.view() {
            HeadView::Disjunction(atoms) => smaller(atoms, Head::one_of),
            HeadView::Choice(atoms) => smaller(atoms, Head::Choice),
            HeadView::Dependency(atoms) => smaller(atoms, Head::Dependency),
            HeadView::Normal(_)
            | HeadView::Constraint
            | HeadView::Aggregate(_)
            | HeadView::Conditional(_)
            | HeadView::Directive(_) => Vec::new(),
        };
        variants.extend(heads.into_iter().map(|head| Rule { head, body: rule.body.clone() }));
        variants
    })
}

/// Replaces an operation by an operand or by a constant.
pub(super) fn simplify_terms(sample: &Sample, model: &[Fact]) -> Vec<Sample> {
    let constants = constants(model);
    edit_each_rule(sample, |rule| {
        let mut operations = Vec::new();
        for term in rule.terms() {
            term.visit(&mut |term| operations.extend(term.children().next().map(|_| term)));
        }
        let variants = operations.into_iter().flat_map(|operation| {
            let simpler = operation
                .children()
                .cloned()
                .chain(operation.constant().map(Term::Value))
                .chain(constants.iter().cloned());
            simpler.map(|simpler| {
                rule.map_terms(|term| {
                    term.replace(&mut |term| std::ptr::eq(term, operation).then(|| simpler.clone()))
                })
            })
        });
        variants.collect()
    })
}

/// Replaces a variable by another, or by a constant unless an atom binds it, since rules with
/// variables read better.
pub(super) fn merge_variables(sample: &Sample, model: &[Fact]) -> Vec<Sample> {
    let constants = constants(model);
    edit_each_rule(sample, |rule| {
        let variables = rule.variables();
        let merged =
            variables.iter().tuple_combinations().map(|(a, b)| rule.substitute(*b, &Term::Variable(*a)));
        let is_in_atom = |variable| {
            rule.body.iter().any(|l| matches!(l, Literal::Positive(_)) && l.variables().contains(variable))
        };
        let fixed = variables.iter().filter(|variable| !is_in_atom(*variable)).cartesian_product(&constants);
        merged.chain(fixed.map(|(variable, constant)| rule.substitute(*variable, constant))).collect()
    })
}

/// A few values worth putting in place of a term.
pub(super) fn constants(model: &[Fact]) -> Vec<Term> {
    let values = model.iter().flat_map(|fact| fact.arguments.iter().cloned()).unique().take(4);
    values.chain([Value::Integer(0)]).unique().map(Term::Value).collect()
}
