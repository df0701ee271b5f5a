//! Pools, as in `p(1;2)`. A rule with pools stands for one rule for each choice of alternatives.

use itertools::Itertools;

use super::statements::as_atom;
use crate::read::text::error::Fault;
use crate::read::text::limits::Allowance;
use crate::{Atom, Head, Literal, Rule, Term};

/// The name of an atom that is a pool of atoms. It and the pools of terms never leave the reader.
pub(in crate::read) const POOL: &str = ";";

pub(in crate::read) fn pool(alternatives: Vec<Term>) -> Term {
    Term::Apply(POOL.into(), alternatives)
}

pub(in crate::read) fn is_pool(term: &Term) -> bool {
    matches!(term, Term::Apply(..))
}

/// The rules that `rule`, which starts at `offset`, stands for.
pub(in crate::read) fn expand(
    rule: &Rule,
    offset: usize,
    allowance: &mut Allowance,
) -> Result<Vec<Rule>, Fault> {
    let mut expansion = Expansion { offset, allowance };
    let atoms: Vec<Vec<Atom>> = rule.head.atoms().iter().map(|atom| expansion.atoms(atom)).try_collect()?;
    let heads: Box<dyn Iterator<Item = Head>> = match rule.head {
        Head::Choice(_) => Box::new([Head::Choice(atoms.concat())].into_iter()),
        _ => Box::new(atoms.into_iter().multi_cartesian_product().map(Head::one_of)),
    };
    let literals: Vec<Vec<Literal>> =
        rule.body.iter().map(|literal| expansion.literals(literal)).try_collect()?;
    let mut rules = Vec::new();
    for head in heads {
        for body in literals.iter().multi_cartesian_product() {
            let rule = Rule { head: head.clone(), body: body.into_iter().cloned().collect() };
            expansion.allowance.spend(rule.atoms().count(), rule.terms(), offset)?;
            rules.push(rule);
        }
    }
    Ok(rules)
}

struct Expansion<'a> {
    offset: usize,
    allowance: &'a mut Allowance,
}

impl Expansion<'_> {
    fn terms(&mut self, term: &Term) -> Result<Vec<Term>, Fault> {
        if is_pool(term) {
            return term.children().map(|alternative| self.terms(alternative)).flatten_ok().collect();
        }
        if !term.contains(&is_pool) {
            return Ok(vec![term.clone()]);
        }
        let rebuild = |row: Vec<Term>| {
            let mut row = row.into_iter();
            term.map_children(|child| row.next().unwrap_or_else(|| child.clone()))
        };
        Ok(self.rows(term.children())?.into_iter().map(rebuild).collect())
    }

    fn rows<'t>(&mut self, terms: impl Iterator<Item = &'t Term>) -> Result<Vec<Vec<Term>>, Fault> {
        let columns: Vec<Vec<Term>> = terms.map(|term| self.terms(term)).try_collect()?;
        let rows = columns.into_iter().multi_cartesian_product();
        rows.map(|row| self.allowance.spend(1, &row, self.offset).map(|()| row)).collect()
    }

    fn atoms(&mut self, atom: &Atom) -> Result<Vec<Atom>, Fault> {
        let rows = self.rows(atom.arguments.iter())?.into_iter();
        match atom.name.as_str() {
            POOL => rows.flatten().map(|term| as_atom(term, self.offset)).collect(),
            _ => Ok(rows.map(|row| Atom::new(atom.name, row)).collect()),
        }
    }

    fn literals(&mut self, literal: &Literal) -> Result<Vec<Literal>, Fault> {
        Ok(match literal {
            Literal::Positive(atom) => self.atoms(atom)?.into_iter().map(Literal::Positive).collect(),
            Literal::Negative(atom) => self.atoms(atom)?.into_iter().map(Literal::Negative).collect(),
            Literal::Comparison(comparison) => {
                let rows = self.rows(literal.terms())?.into_iter().flatten().tuples();
                rows.map(|(left, right)| Literal::comparison(left, comparison.comparator, right)).collect()
            }
        })
    }
}
