//! Pools, as in `p(1;2)`. What has pools stands for one thing for each choice of alternatives.

use crate::read::text::error::Fault;
use crate::{Atom, Literal, Term};

/// The name of an atom that is a pool of atoms. It and the pools of terms never leave the reader.
pub(in crate::read) const POOL: &str = ";";

/// Conjunctions, of which a statement or an element is written out with each in turn.
pub(super) type Alternatives = Vec<Vec<Literal>>;

pub(super) fn pool(alternatives: Vec<Term>) -> Term {
    Term::Apply(POOL.into(), alternatives)
}

pub(in crate::read) fn is_pool(term: &Term) -> bool {
    matches!(term, Term::Apply(name, _) if name.as_str() == POOL)
}

/// The atom that the term at `offset` is. It may be a pool of atoms.
pub(in crate::read) fn as_atom(term: Term, offset: usize) -> Result<Atom, Fault> {
    if is_pool(&term) || matches!(&term, Term::Minus(inner) if is_pool(inner)) {
        return Ok(Atom::new(POOL, vec![term]));
    }
    Atom::of_term(term).ok_or_else(|| {
        Fault::new(offset, "expected an atom or a comparison; a predicate's name starts in lower case")
    })
}
