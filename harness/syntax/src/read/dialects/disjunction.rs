//! Bodies in disjunctive normal form.

use itertools::Itertools;

use crate::Literal;
use crate::read::text::error::Fault;
use crate::read::text::limits::{Allowance, check_rule_length};

pub(super) type Body = Vec<Literal>;
pub(super) type Disjunction = Vec<Body>;

/// The bodies that take one alternative from each of `parts`.
pub(super) fn conjunction(
    parts: &[Disjunction],
    allowance: &mut Allowance,
    offset: usize,
) -> Result<Disjunction, Fault> {
    let join = |parts: Vec<&Body>| {
        let body = parts.into_iter().flatten().cloned().collect_vec();
        check_rule_length(body.len(), offset)?;
        allowance.spend(body.len(), body.iter().flat_map(Literal::terms), offset).map(|()| body)
    };
    parts.iter().multi_cartesian_product().map(join).collect()
}
