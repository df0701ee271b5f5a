//! Which arguments of a call are bound.

use std::fmt;

use rulediff_syntax::{Atom, Term};

/// Which arguments of a call are bound: Tekle and Liu's demand pattern, and magic sets' adornment.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Pattern(pub Vec<bool>);

impl Pattern {
    pub fn of(atom: &Atom, is_bound: impl Fn(&Term) -> bool) -> Self {
        Self(atom.arguments.iter().map(is_bound).collect())
    }

    pub fn bound_arguments<'a>(&self, atom: &'a Atom) -> impl Iterator<Item = &'a Term> {
        atom.arguments.iter().zip(&self.0).filter(|(_, is_bound)| **is_bound).map(|(term, _)| term)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|is_bound| f.write_str(if *is_bound { "b" } else { "f" }))
    }
}
