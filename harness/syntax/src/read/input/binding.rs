//! Variables that are confined by other variables, as `X` is in `1 <= X <= N` and in `p(X+N)`. They would be safe
//! with a number for `N`, and here they get literals that bind them.

use crate::term::variables_of;
use crate::{Comparator, Literal, Names, Operator, Symbol, Term, Variables};

/// Adds literals that follow from the others and bind more variables. It gives all that are then bound, with
/// those that were `known`.
pub(in crate::read) fn complete(
    literals: &mut Vec<Literal>,
    known: &Variables,
    is_integer: &dyn Fn(&Term) -> bool,
) -> Variables {
    let variables = variables_of(literals.iter().flat_map(Literal::global_terms));
    let (mut bound, mut ranged) = (known.clone(), Variables::default());
    loop {
        Literal::bind_all(&*literals, &mut bound);
        let is_limit = |term: &Term| {
            term.is_bound(&bound)
                && (is_integer(term) || term.as_variable().is_some_and(|v| ranged.contains(&v)))
        };
        let binders = |&variable: &Symbol| {
            let range = || {
                let [low, high] =
                    [false, true].map(|is_upper| limit(variable, is_upper, literals, &is_limit));
                Some(vec![equation(variable, Term::interval(low?, high?))])
            };
            Some((variable, solved(variable, literals, known, &bound).or_else(range)?))
        };
        let Some((variable, added)) = variables.difference(&bound).find_map(binders) else { return bound };
        literals.extend(added);
        bound.insert(variable);
        ranged.insert(variable);
    }
}

fn equation(variable: Symbol, term: Term) -> Literal {
    Literal::comparison(Term::Variable(variable), Comparator::Equal, term)
}

/// A term that `variable` doesn't pass, perhaps by way of other variables.
fn limit(
    variable: Symbol,
    is_upper: bool,
    literals: &[Literal],
    is_limit: &dyn Fn(&Term) -> bool,
) -> Option<Term> {
    let (mut reached, mut next) = (Variables::from_iter([variable]), 0);
    while let Some(&name) = reached.get_index(next) {
        next += 1;
        for comparison in literals.iter().filter_map(Literal::as_comparison) {
            let (left, right) = (&comparison.left, &comparison.right);
            let pairs = match comparison.comparator {
                Comparator::Less | Comparator::LessOrEqual => vec![(left, right)],
                Comparator::Greater | Comparator::GreaterOrEqual => vec![(right, left)],
                Comparator::Equal => vec![(left, right), (right, left)],
                Comparator::NotEqual => Vec::new(),
            };
            let pairs = pairs
                .into_iter()
                .map(|(small, large)| if is_upper { (small, large) } else { (large, small) });
            for (_, far) in pairs.filter(|(near, _)| near.as_variable() == Some(name)) {
                if is_limit(far) {
                    return Some(far.clone());
                }
                reached.extend(far.as_variable());
            }
        }
    }
    None
}

/// Literals that get `variable` out of a sum that an equation or a positive atom gives a value.
fn solved(
    variable: Symbol,
    literals: &[Literal],
    known: &Variables,
    bound: &Variables,
) -> Option<Vec<Literal>> {
    literals.iter().find_map(|literal| {
        if let Some(c) = literal.as_comparison().filter(|c| c.comparator == Comparator::Equal) {
            let (sum, value) = if c.left.is_bound(bound) { (&c.right, &c.left) } else { (&c.left, &c.right) };
            let value =
                isolated(variable, sum, Some(value).filter(|value| value.is_bound(bound))?.clone(), bound)?;
            return Some(vec![equation(variable, value)]);
        }
        let atom = literal.as_positive()?;
        let mut names: Names =
            literals.iter().flat_map(Literal::variables).chain(known.iter().copied()).collect();
        let fresh = Term::Variable(names.fresh("Sum"));
        let (sum, value) = atom
            .arguments
            .iter()
            .find_map(|sum| Some((sum, isolated(variable, sum, fresh.clone(), bound)?)))?;
        let matched = atom.map_terms(|term| if term == sum { &fresh } else { term }.clone());
        Some(vec![Literal::Positive(matched), equation(variable, value)])
    })
}

/// The value of `variable` for which `sum` is `value`.
fn isolated(variable: Symbol, sum: &Term, value: Term, bound: &Variables) -> Option<Term> {
    let Term::Binary(operator @ (Operator::Add | Operator::Subtract), left, right) = sum else { return None };
    let (left, right) = (Term::clone(left), Term::clone(right));
    let (rest, value) = match (operator, left.is_bound(bound), right.is_bound(bound)) {
        (Operator::Add, true, false) => (right, Term::binary(Operator::Subtract, value, left)),
        (Operator::Add, false, true) => (left, Term::binary(Operator::Subtract, value, right)),
        (_, true, false) => (right, Term::binary(Operator::Subtract, left, value)),
        (_, false, true) => (left, Term::binary(Operator::Add, value, right)),
        _ => return None,
    };
    if rest.as_variable() == Some(variable) { Some(value) } else { isolated(variable, &rest, value, bound) }
}
