//! A fault that has been seen, and is yet to be shrunk and stored.

use std::collections::BTreeSet;

use rulediff_rewrite::Chain;
use rulediff_syntax::{Atom, Construct, Element, LiteralView, Term};

use crate::compare::judge::Judge;
use crate::shrink::sample::Sample;
use crate::verdict::{Blame, Fault, Judges, Member, Shown};

/// A fault with the case that shows it.
#[derive(Clone)]
pub(crate) struct Suspect {
    pub sample: Sample,
    pub chain: Chain,
    pub fault: Box<Fault>,
    /// Whether it showed a second time, if there was time to try.
    pub is_reproduced: Option<bool>,
}

impl Suspect {
    /// For a fault of a batch, the case is the member that was answered wrongly, as it was rewritten.
    pub fn new(sample: Sample, chain: &Chain, fault: Box<Fault>) -> Self {
        let (sample, chain) = match &fault.input {
            Shown::Batch(members, culprit) => (sample_of(&members[*culprit]), Chain::default()),
            _ => (sample, chain.clone()),
        };
        Self { sample, chain, fault, is_reproduced: None }
    }

    /// The programs of its batch, or none.
    pub fn members(&self) -> &[Member] {
        if let Shown::Batch(members, _) = &self.fault.input { members } else { &[] }
    }

    /// The rules and the facts of all that it takes to show it.
    pub fn size(&self) -> (usize, usize) {
        match self.members() {
            [] => (self.sample.program.rules.len(), self.sample.facts.len()),
            members => (
                members.iter().map(|member| member.program.rules.len()).sum(),
                members.iter().map(|member| member.database.rows()).sum(),
            ),
        }
    }
}

pub(super) fn sample_of(member: &Member) -> Sample {
    Sample { program: member.program.clone(), facts: member.database.facts() }
}

/// The judge with only what it takes to show `fault`, and in no hurry.
pub(crate) fn narrowed(judge: &Judge, fault: &Fault) -> Judge {
    let (mut narrowed, identity) = (judge.clone(), &fault.identity);
    (narrowed.hurry, narrowed.switches) = (None, fault.switches.clone());
    if let Shown::OwnText(_) = fault.input {
        narrowed.engines = Vec::from_iter(judge.newest_clingo().map(|number| judge.engines[number].clone()));
        return narrowed;
    }
    narrowed.own_text = None;
    narrowed.engines.retain(|engine| match (&fault.judges, identity.blame) {
        (Judges::Others(a, b), _) => engine.name() == a || engine.name() == b,
        (_, Blame::Engine) => engine.name() == identity.subject,
        (_, blame) => blame == Blame::Reference,
    });
    narrowed
}

/// The constructs that a shrunk case could not do without. A case that needs all those of an
/// earlier finding is taken for the same fault.
pub(crate) fn shape(suspect: &Suspect) -> BTreeSet<&'static str> {
    let program = &suspect.sample.program;
    let dependencies = program.dependencies();
    let mut shape: BTreeSet<_> = program.constructs().iter().map(Construct::name).collect();
    for rule in &program.rules {
        let is_recursive = |atom: &&Atom| dependencies.is_recursive(rule, atom);
        shape.extend(rule.body_atoms().find(is_recursive).map(|_| "recursion"));
        let literals = rule.body.iter().chain(rule.elements().flat_map(Element::all_literals));
        shape.extend(literals.filter_map(|literal| match literal.view() {
            LiteralView::Negative(_) => Some("negation"),
            LiteralView::Comparison(_) => Some("comparison"),
            LiteralView::Positive(_)
            | LiteralView::DoubleNegative(_)
            | LiteralView::Aggregate(_)
            | LiteralView::Conditional(_) => None,
        }));
        for term in rule.terms() {
            term.visit(&mut |term| {
                shape.extend(match term {
                    Term::Binary(operator, ..) if operator.is_on_strings() => None,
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
