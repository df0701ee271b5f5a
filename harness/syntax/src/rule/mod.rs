//! Rules, and all that they are made of above terms.

mod aggregate;
mod atom;
mod comparison;
mod directive;
mod head;
mod literal;
mod scope;

use rustc_hash::FxHashMap;

pub use self::aggregate::{Aggregate, Element, Function, Guard, Sign};
pub(crate) use self::atom::classical;
pub use self::atom::{Atom, Predicate};
pub use self::comparison::{Comparator, Comparison};
pub use self::directive::Directive;
pub use self::head::{Head, HeadView};
pub use self::literal::{Literal, LiteralView};
pub use self::scope::Polarity;
use crate::term::variables_of;
use crate::{Symbol, Term, Variables};

/// A statement of the form `head :- body.` Facts, constraints, costs and dependencies are rules too.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Rule {
    /// What follows for each instance in which the body holds.
    pub head: Head,
    /// The literals that must all hold. Their order doesn't change the meaning.
    pub body: Vec<Literal>,
}

impl Rule {
    /// Makes a rule with one atom as its head.
    pub fn normal(head: Atom, body: Vec<Literal>) -> Self {
        Self { head: Head::Normal(head), body }
    }

    /// Returns the atom of its head, if it is a normal rule.
    pub fn normal_head(&self) -> Option<&Atom> {
        if let Head::Normal(atom) = &self.head { Some(atom) } else { None }
    }

    /// Whether it is a normal rule with no body and no variable. It may hold intervals, but no function on
    /// strings, which takes an engine to work out.
    pub fn is_fact(&self) -> bool {
        self.body.is_empty()
            && self.normal_head().is_some()
            && self.terms().all(|term| term.is_ground() && !term.has_string_function())
    }

    /// Iterates over the atoms that it reads: those of its body, negated or not, and those of its aggregates
    /// and conditions.
    pub fn body_atoms(&self) -> impl Iterator<Item = &Atom> {
        self.readings().map(|(atom, _)| atom)
    }

    /// Iterates over the atoms that it may derive, and then over those that it reads.
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.head.atoms().iter().chain(self.body_atoms())
    }

    /// Iterates over the literals of its body, and then over those inside its [`elements`](Self::elements).
    #[doc(hidden)]
    pub fn all_literals(&self) -> impl Iterator<Item = &Literal> {
        self.body.iter().chain(self.elements().flat_map(Element::all_literals))
    }

    /// Iterates over the aggregates of its body, and then its head if that is one.
    #[doc(hidden)]
    pub fn aggregates(&self) -> impl Iterator<Item = &Aggregate> {
        self.body.iter().filter_map(Literal::as_aggregate).chain(self.head.as_aggregate())
    }

    /// Iterates over its outermost terms, from left to right.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.head.terms().chain(self.body.iter().flat_map(Literal::terms))
    }

    /// Returns its named variables from left to right, also those that are local to an element.
    pub fn variables(&self) -> Variables {
        variables_of(self.terms())
    }

    /// Counts how often each named variable occurs.
    #[doc(hidden)]
    pub fn occurrences(&self) -> FxHashMap<Symbol, usize> {
        occurrences_in(self.terms())
    }

    /// Returns a copy with `map` applied to each outermost term, from left to right.
    pub fn map_terms(&self, mut map: impl FnMut(&Term) -> Term) -> Self {
        Self {
            head: self.head.map_terms(&mut map),
            body: self.body.iter().map(|literal| literal.map_terms(&mut map)).collect(),
        }
    }

    /// Returns a copy with `map` applied to each atom.
    pub fn map_atoms(&self, mut map: impl FnMut(&Atom) -> Atom) -> Self {
        let head = self.head.map_atoms(&mut map);
        Self { head, body: self.body.iter().map(|literal| literal.map_atoms(&mut map)).collect() }
    }

    /// Returns a copy with `term` in place of each occurrence of `variable`.
    pub fn substitute(&self, variable: Symbol, term: &Term) -> Self {
        let replacement = &mut |t: &Term| (t.as_variable() == Some(variable)).then(|| term.clone());
        self.map_terms(|outer| outer.replace(replacement))
    }
}

pub(crate) fn occurrences_in<'a>(terms: impl Iterator<Item = &'a Term>) -> FxHashMap<Symbol, usize> {
    let mut counts = FxHashMap::default();
    let mut count =
        |term: &Term| term.as_variable().into_iter().for_each(|name| *counts.entry(name).or_default() += 1);
    terms.for_each(|term| term.visit(&mut count));
    counts
}
