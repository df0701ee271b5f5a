//! The statements that have a body, but no head in the usual sense.

use crate::{Atom, Term};

/// What is said of each instance of a body.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Directive {
    /// `:~ Body. [weight@priority, terms]`. An element of `#minimize` or `#maximize` is one too.
    Cost { weight: Term, priority: Term, terms: Vec<Term> },
    /// `#external atom : Body. [value]`, where the value is `false`, `true` or `free`.
    External { atom: Atom, value: Term },
    /// `#heuristic atom : Body. [weight@priority, modifier]`. It changes no answer.
    Heuristic { atom: Atom, weight: Term, priority: Term, modifier: Term },
    /// `#project atom : Body.` It changes no answer.
    Project(Atom),
    /// `#edge (from, to) : Body.`
    Edge(Term, Term),
}

impl Directive {
    /// The atom that it reads as if that stood in its body.
    pub fn subject(&self) -> Option<&Atom> {
        match self {
            Self::Heuristic { atom, .. } | Self::Project(atom) => Some(atom),
            Self::Cost { .. } | Self::External { .. } | Self::Edge(..) => None,
        }
    }

    /// Its outermost terms, from left to right.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Cost { weight, priority, terms } => [weight, priority].into_iter().chain(terms).collect(),
            Self::External { atom, value } => atom.arguments.iter().chain([value]).collect(),
            Self::Heuristic { atom, weight, priority, modifier } => {
                atom.arguments.iter().chain([weight, priority, modifier]).collect()
            }
            Self::Project(atom) => atom.arguments.iter().collect(),
            Self::Edge(from, to) => vec![from, to],
        }
    }

    pub(crate) fn map_terms(&self, map: &mut dyn FnMut(&Term) -> Term) -> Self {
        match self {
            Self::Cost { weight, priority, terms } => Self::Cost {
                weight: map(weight),
                priority: map(priority),
                terms: terms.iter().map(map).collect(),
            },
            Self::External { atom, value } => {
                Self::External { atom: atom.map_terms(&mut *map), value: map(value) }
            }
            Self::Heuristic { atom, weight, priority, modifier } => Self::Heuristic {
                atom: atom.map_terms(&mut *map),
                weight: map(weight),
                priority: map(priority),
                modifier: map(modifier),
            },
            Self::Project(atom) => Self::Project(atom.map_terms(map)),
            Self::Edge(from, to) => Self::Edge(map(from), map(to)),
        }
    }

    pub(crate) fn map_atoms(&self, map: &mut dyn FnMut(&Atom) -> Atom) -> Self {
        let mut mapped = self.clone();
        match &mut mapped {
            Self::External { atom, .. } | Self::Heuristic { atom, .. } | Self::Project(atom) => {
                *atom = map(atom)
            }
            Self::Cost { .. } | Self::Edge(..) => {}
        }
        mapped
    }
}
