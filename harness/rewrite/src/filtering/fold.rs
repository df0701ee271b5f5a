//! Folds equations back into a rule: `p(a,Y)`, and not `p(X,Y), X = a`.

use itertools::Itertools;
use rulediff_syntax::{Comparator, Element, Literal, Rule, Symbol, Term};

/// Works out ground arithmetic, splits equations between function terms, and substitutes
/// each variable that equals a value or a variable.
pub(super) fn fold(mut rule: Rule) -> Rule {
    loop {
        if rule.terms().any(Term::has_binary) {
            rule = rule.map_terms(evaluate);
        }
        if let Some((i, parts)) =
            rule.body.iter().enumerate().find_map(|(i, l)| Some((i, argument_equations(l)?)))
        {
            rule.body.splice(i..=i, parts);
            continue;
        }
        let Some((i, (variable, term))) =
            rule.body.iter().enumerate().find_map(|(i, l)| Some((i, definition(l)?)))
        else {
            return without_repeats(rule);
        };
        rule.body.remove(i);
        rule = rule.substitute(variable, &term);
    }
}

/// The alternatives of a pool may have become equal, and `(X;X) < 3` is printed as `X < 3`.
fn without_repeats(rule: Rule) -> Rule {
    if rule.elements().all(|element| element.literals.iter().all_unique()) {
        return rule;
    }
    rule.map_elements(|element| Element {
        literals: element.literals.iter().unique().cloned().collect(),
        ..element.clone()
    })
}

fn evaluate(term: &Term) -> Term {
    let term = term.map_children(evaluate);
    let is_operation_on_values = term.children().all(|child| child.as_value().is_some());
    is_operation_on_values.then(|| term.constant()).flatten().map_or(term, Term::Value)
}

/// `f(X,Y) = f(1,Z)` is `X = 1, Y = Z`.
fn argument_equations(literal: &Literal) -> Option<Vec<Literal>> {
    let equation = literal.as_comparison().filter(|c| c.comparator == Comparator::Equal)?;
    let (name, terms, other) = match (&equation.left, &equation.right) {
        (Term::Function(name, terms), other) | (other, Term::Function(name, terms)) => (*name, terms, other),
        _ => return None,
    };
    let others = match other {
        Term::Function(other, others) if *other == name && others.len() == terms.len() => others.clone(),
        _ => other.as_value()?.arguments_of(name, terms.len())?.iter().cloned().map(Term::Value).collect(),
    };
    Some(
        terms.iter().zip(others).map(|(a, b)| Literal::comparison(a.clone(), Comparator::Equal, b)).collect(),
    )
}

fn definition(literal: &Literal) -> Option<(Symbol, Term)> {
    let equation = literal.as_comparison().filter(|c| c.comparator == Comparator::Equal)?;
    match (&equation.left, &equation.right) {
        (term @ (Term::Value(_) | Term::Variable(_)), Term::Variable(variable))
        | (Term::Variable(variable), term @ Term::Value(_)) => Some((*variable, term.clone())),
        _ => None,
    }
}
