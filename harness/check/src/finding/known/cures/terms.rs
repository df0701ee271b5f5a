//! The terms and comparisons that several cures add.

use rulediff_syntax::{Comparator, Literal, Symbol, Term};

/// `f(T)`. These compare as their arguments do, but nothing takes them for numbers.
pub(super) fn wrapped(term: &Term) -> Term {
    Term::function(Symbol::new("f"), vec![term.clone()])
}

pub(super) fn less_or_equal(left: &Term, right: &Term) -> Literal {
    Literal::comparison(left.clone(), Comparator::LessOrEqual, right.clone())
}

/// `f(T) <= f(T)`. It always holds, but a tool that simplifies can neither solve it for `T` nor drop `T`.
pub(super) fn pin(term: &Term) -> Literal {
    less_or_equal(&wrapped(term), &wrapped(term))
}
