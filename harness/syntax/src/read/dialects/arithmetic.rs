//! Logic in the arithmetic that our terms have.

use crate::{Operator, Term};

/// It is 1 if `term` is 0, and otherwise 0, since only the power 0 of 0 is not 0.
pub(super) fn is_zero(term: Term) -> Term {
    Term::binary(Operator::Power, Term::integer(0), Term::absolute(term))
}
