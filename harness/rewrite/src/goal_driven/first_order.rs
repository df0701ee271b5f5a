//! Eliminates second-order quantifiers (§4.1), and absorbs the outputs into the dependencies (§2).

use rulediff_syntax::{Atom, Names, Predicate, Program, Rule, Term};
use rustc_hash::FxHashSet;

use super::program::Signature;
use crate::Declined;

/// The quantifiers are implicit, so a function variable is a true function symbol as it stands. So is
/// a Skolem symbol of the input, since it may occur in several dependencies.
pub(super) fn first_order(input: &Program) -> Result<(Vec<Rule>, Signature), Declined> {
    if let Some(rule) = input.rules.iter().find(|rule| !rule.is_well_formed()) {
        return Err(Declined::new(
            "not well-formed",
            format!("this is no well-formed dependency: {rule}"),
            Some(rule),
        ));
    }
    let mut signature = Signature { names: Names::of_predicates(input), ..Signature::default() };
    signature.domain = Some(signature.names.fresh("D"));

    let mut unfit: FxHashSet<Predicate> = input.defined.iter().copied().collect();
    for rule in &input.rules {
        unfit.extend(rule.body_atoms().map(Atom::predicate));
        let is_universal = |term: &Term| rule.relational_atoms().any(|atom| atom.arguments.contains(term));
        let is_answer = |term: &Term| term.as_variable().is_some() && is_universal(term);
        if !matches!(rule.head.atoms(), [head] if head.arguments.iter().all(is_answer)) {
            unfit.extend(rule.head.atoms().iter().map(Atom::predicate));
        }
    }
    let (mut dependencies, goals, derived) = (input.rules.clone(), input.goals(), input.derived());
    unfit.extend(goals.iter().filter(|goal| !goal.is_general()).map(Atom::predicate));
    for goal in goals {
        if derived.contains(&goal.predicate()) && !unfit.contains(&goal.predicate()) {
            signature.queries.insert(goal.predicate());
            continue;
        }
        // Such a query only says what is needed, and is dropped at the end.
        let name = signature.names.fresh(&format!("Q_{}", goal.name));
        let query = Atom::new(name, goal.variables().into_iter().map(Term::Variable).collect());
        signature.queries.insert(query.predicate());
        dependencies.push(Rule::dependency([goal], vec![query]));
    }
    Ok((dependencies, signature))
}
