//! The statements that have a body, but no head in the usual sense.

use crate::{Atom, Term};

/// A statement for the solver that has a body, and takes the place of a head. It applies to each instance of
/// that body.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Directive {
    /// The weak constraint `:~ Body. [weight@priority, terms]`. An element of `#minimize` or `#maximize` is
    /// one too.
    Cost {
        /// What a model pays if the body holds in it.
        weight: Term,
        /// The level at which the weight counts. Higher levels are minimised first.
        priority: Term,
        /// They tell instances apart. Those that agree in these, the weight and the priority are paid for
        /// once.
        terms: Vec<Term>,
    },
    /// `#external atom : Body. [value]` gives an atom a truth value that needs no rule.
    External {
        /// The atom that is declared external.
        atom: Atom,
        /// One of the symbols `false`, `true` and `free`.
        value: Term,
    },
    /// `#heuristic atom : Body. [weight@priority, modifier]` steers the search, and changes no answer.
    Heuristic {
        /// The atom on which the solver's decisions are steered.
        atom: Atom,
        /// The amount that the modifier applies.
        weight: Term,
        /// Of several directives for one atom and modifier, the one with the highest counts.
        priority: Term,
        /// What is changed, such as `sign` or `level`.
        modifier: Term,
    },
    /// `#project atom : Body.` names an atom for projected enumeration, and changes no answer.
    Project(Atom),
    /// `#edge (from, to) : Body.` adds an edge to a graph that must have no cycle in any model.
    Edge(Term, Term),
}

impl Directive {
    /// Returns the atom of a `#heuristic` or a `#project`, which binds variables as if it stood in the body.
    pub fn subject(&self) -> Option<&Atom> {
        match self {
            Self::Heuristic { atom, .. } | Self::Project(atom) => Some(atom),
            Self::Cost { .. } | Self::External { .. } | Self::Edge(..) => None,
        }
    }

    /// Returns its outermost terms, from left to right.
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
