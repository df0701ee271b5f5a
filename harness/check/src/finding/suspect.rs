//! A fault that has been seen, and is yet to be shrunk and stored.

use std::collections::BTreeSet;

use rulediff_rewrite::Chain;
use rulediff_syntax::{Atom, Literal, Term};

use crate::compare::judge::Judge;
use crate::shrink::sample::Sample;
use crate::verdict::{Blame, Fault};

/// A fault with the case that shows it.
#[derive(Clone)]
pub(crate) struct Suspect {
    pub sample: Sample,
    pub chain: Chain,
    pub fault: Box<Fault>,
}

/// The judge with only the engines that a fault of this identity needs.
pub(crate) fn narrowed(judge: &Judge, blame: Blame, subject: &str) -> Judge {
    let mut judge = judge.clone();
    judge
        .engines
        .retain(|engine| blame == Blame::Reference || (blame == Blame::Engine && engine.name() == subject));
    judge
}

/// The constructs that a shrunk case could not do without. A case that needs all those of an
/// earlier finding is taken for the same fault.
pub(crate) fn shape(suspect: &Suspect) -> BTreeSet<&'static str> {
    let program = &suspect.sample.program;
    let dependencies = program.dependencies();
    let mut shape = BTreeSet::new();
    for rule in &program.rules {
        let is_recursive = |atom: &&Atom| {
            rule.head.atoms().iter().any(|head| dependencies.are_mutual(head.predicate(), atom.predicate()))
        };
        shape.extend(rule.body_atoms().find(is_recursive).map(|_| "recursion"));
        shape.extend(rule.body.iter().filter_map(|literal| match literal {
            Literal::Positive(_) => None,
            Literal::Negative(_) => Some("negation"),
            Literal::Comparison(_) => Some("comparison"),
            other => unreachable!("{other:?} is newer than this code"),
        }));
        for term in rule.terms() {
            term.visit(&mut |term| {
                shape.extend(match term {
                    Term::Binary(..) | Term::Minus(_) => Some("arithmetic"),
                    Term::Interval(..) => Some("interval"),
                    Term::Function(..) | Term::Apply(..) => Some("function"),
                    _ => None,
                });
            });
        }
    }
    shape
}
