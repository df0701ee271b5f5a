//! Aggregates, and the elements that they share with conditional literals.

use crate::{Atom, Comparator, Literal, Term};

/// How many times `not` stands before an atom or an aggregate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sign {
    Positive,
    Negative,
    DoubleNegative,
}

/// What an aggregate makes of its set of tuples. The first term of a tuple is its weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Function {
    Count,
    /// It passes over weights that are no integers.
    Sum,
    /// It passes over negative weights too.
    SumPlus,
    /// Of no tuples it is `#sup`.
    Min,
    /// Of no tuples it is `#inf`.
    Max,
    /// `{ L : C }`, whose elements have no tuples. It counts the distinct literals that hold. Comparisons
    /// are distinct if they are in different elements, or their variables have different values.
    Cardinality,
}

/// `#sum { W,I : p(I,W); … } >= 3`, in a body or a head.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Aggregate {
    /// Positive in a head.
    pub sign: Sign,
    pub function: Function,
    pub elements: Vec<Element>,
    /// At most two.
    pub guards: Vec<Guard>,
}

/// The value of the aggregate is on the left of the comparator, so `1 <= #count {…}` is `>= 1`.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Guard {
    pub comparator: Comparator,
    pub term: Term,
}

/// `tuple : literal : condition`: the scope of local variables.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Element {
    /// Empty in a conditional literal and under [`Function::Cardinality`].
    pub tuple: Vec<Term>,
    /// None under `#count`, `#sum`, `#min` and `#max` in a body, and otherwise one. In a conditional literal
    /// there is one for each alternative of a pool.
    pub literals: Vec<Literal>,
    pub condition: Vec<Literal>,
}

impl Sign {
    /// With one more `not`. Three say the same as one.
    pub fn negated(self) -> Self {
        if self == Self::Negative { Self::DoubleNegative } else { Self::Negative }
    }
}

impl Aggregate {
    /// An aggregate without `not`.
    pub fn new(function: Function, elements: Vec<Element>, guards: Vec<Guard>) -> Self {
        Self { sign: Sign::Positive, function, elements, guards }
    }

    /// The same over other elements.
    pub fn with_elements(&self, elements: Vec<Element>) -> Self {
        Self { elements, guards: self.guards.clone(), ..*self }
    }

    /// The terms that its value is matched against, which binds their variables.
    pub fn assigned(&self) -> impl Iterator<Item = &Term> {
        let assigns = |guard: &&Guard| self.sign == Sign::Positive && guard.comparator == Comparator::Equal;
        self.guards.iter().filter(assigns).map(|guard| &guard.term)
    }

    /// Whether one of those has a variable.
    pub fn may_bind(&self) -> bool {
        self.assigned().any(|term| !term.is_ground())
    }

    pub(crate) fn map_guards(&self, mut map: impl FnMut(&Term) -> Term) -> Vec<Guard> {
        self.guards
            .iter()
            .map(|guard| Guard { comparator: guard.comparator, term: map(&guard.term) })
            .collect()
    }

    pub(crate) fn map_terms(&self, map: &mut dyn FnMut(&Term) -> Term) -> Self {
        let guards = self.map_guards(&mut *map);
        Self {
            guards,
            elements: self.elements.iter().map(|element| element.map_terms(map)).collect(),
            ..*self
        }
    }
}

impl Element {
    /// `tuple : condition`.
    pub fn of_tuple(tuple: Vec<Term>, condition: Vec<Literal>) -> Self {
        Self { tuple, literals: Vec::new(), condition }
    }

    /// `literal : condition`.
    pub fn of_literal(literal: Literal, condition: Vec<Literal>) -> Self {
        Self { tuple: Vec::new(), literals: vec![literal], condition }
    }

    /// Its literals, and then those of its condition.
    pub fn all_literals(&self) -> impl Iterator<Item = &Literal> {
        self.literals.iter().chain(&self.condition)
    }

    /// The atoms on both sides of the colon, negated or not.
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.all_literals().filter_map(Literal::atom)
    }

    /// Its outermost terms, from left to right.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.tuple.iter().chain(self.all_literals().flat_map(Literal::global_terms))
    }

    /// The same element with `map` applied to each of its [`terms`](Self::terms).
    pub fn map_terms(&self, map: &mut dyn FnMut(&Term) -> Term) -> Self {
        let tuple = self.tuple.iter().map(&mut *map).collect();
        Self { tuple, ..self.map_literals(|literal| literal.map_terms(&mut *map)) }
    }

    /// The same element with `map` applied to each of its [`atoms`](Self::atoms).
    pub fn map_atoms(&self, map: &mut dyn FnMut(&Atom) -> Atom) -> Self {
        self.map_literals(|literal| literal.map_atoms(map))
    }

    /// The same element with `map` applied to the literals on both sides of the colon.
    pub fn map_literals(&self, mut map: impl FnMut(&Literal) -> Literal) -> Self {
        let literals = self.literals.iter().map(&mut map).collect();
        Self { tuple: self.tuple.clone(), literals, condition: self.condition.iter().map(map).collect() }
    }
}
