//! Aggregates, and the elements that they share with conditional literals.

use crate::{Atom, Comparator, Literal, Term};

/// How many times `not` stands before an atom or an aggregate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sign {
    /// There is no `not`.
    Positive,
    /// There is one `not`.
    Negative,
    /// There are two, so the atom must hold, but needs no derivation before the rule applies.
    DoubleNegative,
}

/// What an aggregate makes of its set of tuples. The first term of a tuple is its weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Function {
    /// `#count` gives the number of distinct tuples.
    Count,
    /// `#sum` adds up the weights, and passes over those that are no integers.
    Sum,
    /// `#sum+` adds up only the weights that are positive integers.
    SumPlus,
    /// `#min` gives the least weight, or `#sup` if there is no tuple.
    Min,
    /// `#max` gives the greatest weight, or `#inf` if there is no tuple.
    Max,
    /// `{ L : C }` counts the distinct literals that hold, and its elements have no tuples. Comparisons are
    /// distinct if they are in different elements, or their variables have different values.
    Cardinality,
}

/// An aggregate in a body or a head, such as `#sum { W,I : p(I,W); … } >= 3`.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Aggregate {
    /// The negations before it. In a head there are none.
    pub sign: Sign,
    /// How its value is computed from the set of tuples.
    pub function: Function,
    /// What stands between its braces. All elements contribute to one set of tuples.
    pub elements: Vec<Element>,
    /// The comparisons that its value must pass. There are at most two.
    pub guards: Vec<Guard>,
}

/// A comparison of an aggregate's value with a term. The value is always on the left, so `1 <= #count {…}`
/// has the guard `>= 1`.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Guard {
    /// How the aggregate's value must compare with the term.
    pub comparator: Comparator,
    /// The bound, whose variables are global.
    pub term: Term,
}

/// An element of an aggregate, or a conditional literal, in the general form `tuple : literal : condition`.
/// It is the scope of local variables.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Element {
    /// The terms that each instance adds to the aggregate's set. It is empty in a conditional literal and
    /// under [`Function::Cardinality`].
    pub tuple: Vec<Term>,
    /// The literal before the condition. There is none under `#count`, `#sum`, `#min` and `#max` in a body,
    /// and otherwise one. In a conditional literal there is one for each alternative of a pool.
    pub literals: Vec<Literal>,
    /// The literals after the last colon, which must all hold for an instance to count.
    pub condition: Vec<Literal>,
}

impl Sign {
    /// Returns the sign with one more `not`. Three say the same as one.
    pub fn negated(self) -> Self {
        if self == Self::Negative { Self::DoubleNegative } else { Self::Negative }
    }
}

impl Aggregate {
    /// Makes an aggregate without `not`.
    pub fn new(function: Function, elements: Vec<Element>, guards: Vec<Guard>) -> Self {
        Self { sign: Sign::Positive, function, elements, guards }
    }

    /// Returns a copy that has `elements` in place of its own.
    pub fn with_elements(&self, elements: Vec<Element>) -> Self {
        Self { elements, guards: self.guards.clone(), ..*self }
    }

    /// Iterates over the terms that its value is equated with, which binds their variables. A negated
    /// aggregate has none.
    pub fn assigned(&self) -> impl Iterator<Item = &Term> {
        let assigns = |guard: &&Guard| self.sign == Sign::Positive && guard.comparator == Comparator::Equal;
        self.guards.iter().filter(assigns).map(|guard| &guard.term)
    }

    /// Whether one of its [`assigned`](Self::assigned) terms has a variable.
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
    /// Makes `tuple : condition`, as an aggregate in a body has it.
    pub fn of_tuple(tuple: Vec<Term>, condition: Vec<Literal>) -> Self {
        Self { tuple, literals: Vec::new(), condition }
    }

    /// Makes `literal : condition`, as a choice or a conditional literal has it.
    pub fn of_literal(literal: Literal, condition: Vec<Literal>) -> Self {
        Self { tuple: Vec::new(), literals: vec![literal], condition }
    }

    /// Iterates over its literals, and then over those of its condition.
    pub fn all_literals(&self) -> impl Iterator<Item = &Literal> {
        self.literals.iter().chain(&self.condition)
    }

    /// Iterates over the atoms on both sides of the colon, negated or not.
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.all_literals().filter_map(Literal::atom)
    }

    /// Iterates over its outermost terms, from left to right.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.tuple.iter().chain(self.all_literals().flat_map(Literal::global_terms))
    }

    /// Returns a copy with `map` applied to each of its [`terms`](Self::terms).
    pub fn map_terms(&self, map: &mut dyn FnMut(&Term) -> Term) -> Self {
        let tuple = self.tuple.iter().map(&mut *map).collect();
        Self { tuple, ..self.map_literals(|literal| literal.map_terms(&mut *map)) }
    }

    /// Returns a copy with `map` applied to each of its [`atoms`](Self::atoms).
    pub fn map_atoms(&self, map: &mut dyn FnMut(&Atom) -> Atom) -> Self {
        self.map_literals(|literal| literal.map_atoms(map))
    }

    /// Returns a copy with `map` applied to the literals on both sides of the colon.
    pub fn map_literals(&self, mut map: impl FnMut(&Literal) -> Literal) -> Self {
        let literals = self.literals.iter().map(&mut map).collect();
        Self { tuple: self.tuple.clone(), literals, condition: self.condition.iter().map(map).collect() }
    }
}
