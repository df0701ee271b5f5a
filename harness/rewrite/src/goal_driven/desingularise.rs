//! Desingularisation (Definition 29): the equalities of bodies become joins again.

use std::iter::once;

use indexmap::IndexSet;
use rulediff_syntax::{Symbol, Term};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::program::{Clause, LogicProgram};

/// A rule that this makes a tautology, or a copy of another, is dropped.
pub(super) fn desingularise(program: &mut LogicProgram) {
    let mut clauses =
        IndexSet::<Clause, FxBuildHasher>::with_capacity_and_hasher(program.clauses.len(), FxBuildHasher);
    for mut clause in std::mem::take(&mut program.clauses) {
        solve_equalities(&mut clause);
        clause.body = IndexSet::<_, FxBuildHasher>::from_iter(clause.body).into_iter().collect();
        let is_reflexive = clause.head.is_equality() && clause.head.arguments[0] == clause.head.arguments[1];
        if !is_reflexive && !clause.body.contains(&clause.head) {
            clauses.insert(clause);
        }
    }
    program.clauses = clauses.into_iter().collect();
}

/// Like [`Clause::solve`] on each equality, up to the first that it can't solve. A wide atom brings an
/// equality for each column, so the clause is rewritten once, for all of them.
fn solve_equalities(clause: &mut Clause) {
    let (mut solved, mut is_stuck) = (FxHashMap::default(), false);
    clause.body.retain(|atom| {
        if is_stuck || !atom.is_equality() {
            return true;
        }
        match [0, 1].map(|side| solution(&solved, &atom.arguments[side]).clone()) {
            [Term::Apply(..), _] | [_, Term::Apply(..)] => is_stuck = true,
            [left @ Term::Variable(_), right] if left == right => {}
            [new, Term::Variable(old)] | [Term::Variable(old), new] => drop(solved.insert(old, new)),
            _ => is_stuck = true,
        }
        is_stuck
    });
    for term in once(&mut clause.head).chain(&mut clause.body).flat_map(|atom| &mut atom.arguments) {
        *term = term.replace(&mut |term| term.as_variable().map(|_| solution(&solved, term).clone()));
    }
}

fn solution<'a>(solved: &'a FxHashMap<Symbol, Term>, mut term: &'a Term) -> &'a Term {
    while let Some(next) = term.as_variable().and_then(|variable| solved.get(&variable)) {
        term = next;
    }
    term
}
