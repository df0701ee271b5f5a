//! Writes out what has pools, once for each choice of alternatives.

use itertools::Itertools;

use super::pools::{Alternatives, as_atom, is_pool};
use super::terms::Parser;
use crate::read::text::error::Fault;
use crate::{Atom, Literal, Term};

impl Parser<'_> {
    /// Pays for a copy of `terms`, in so many atoms.
    pub(super) fn spend<'t>(
        &mut self,
        atoms: usize,
        terms: impl IntoIterator<Item = &'t Term>,
    ) -> Result<(), Fault> {
        self.allowance.spend(atoms, terms, self.statement_start)
    }

    /// The terms that `term` stands for.
    pub(super) fn unpool(&mut self, term: Term) -> Result<Vec<Term>, Fault> {
        if is_pool(&term) {
            return term
                .children()
                .map(|alternative| self.unpool(alternative.clone()))
                .flatten_ok()
                .collect();
        }
        if !self.has_pool || !term.contains(&is_pool) {
            return Ok(vec![term]);
        }
        let rebuild = |row: Vec<Term>| {
            let mut row = row.into_iter();
            term.map_children(|child| row.next().unwrap_or_else(|| child.clone()))
        };
        Ok(self.rows(term.children().cloned().collect())?.into_iter().map(rebuild).collect())
    }

    /// The sequences that `terms` stand for.
    pub(super) fn rows(&mut self, terms: Vec<Term>) -> Result<Vec<Vec<Term>>, Fault> {
        if !self.has_pool || !terms.iter().any(|term| term.contains(&is_pool)) {
            return Ok(vec![terms]);
        }
        let columns: Vec<Vec<Term>> = terms.into_iter().map(|term| self.unpool(term)).try_collect()?;
        columns.into_iter().multi_cartesian_product().map(|row| self.spend(1, &row).map(|()| row)).collect()
    }

    /// The atoms that the term at `offset` stands for.
    pub(super) fn atoms(&mut self, term: Term, offset: usize) -> Result<Vec<Atom>, Fault> {
        self.unpool(term)?.into_iter().map(|term| as_atom(term, offset)).collect()
    }

    /// Each way to take one conjunction of each of `parts`.
    pub(super) fn conjunctions(&mut self, parts: Vec<Alternatives>) -> Result<Alternatives, Fault> {
        if parts.iter().all(|part| part.len() == 1) {
            return Ok(vec![parts.into_iter().flatten().flatten().collect()]);
        }
        let join = |parts: Vec<&Vec<Literal>>| {
            let literals = parts.into_iter().flatten().cloned().collect_vec();
            self.spend(literals.len(), literals.iter().flat_map(Literal::terms)).map(|()| literals)
        };
        parts.iter().multi_cartesian_product().map(join).collect()
    }
}
