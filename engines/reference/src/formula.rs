//! Ground formulas, and their truth in the logic of here-and-there.

use rulediff_syntax::{Comparator, Function, Sign, Value};

use crate::aggregates::{Tuples, all};

/// Its atoms are positions in the list of undefined facts.
#[derive(Clone)]
pub(crate) enum Formula {
    Atom(usize),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Box<[Formula; 2]>),
    Aggregate(Box<GroundAggregate>),
}

#[derive(Clone)]
pub(crate) struct GroundAggregate {
    pub function: Function,
    pub guards: Vec<(Comparator, Value)>,
    /// For each distinct tuple, its weight and when it is in the set.
    pub tuples: Vec<(Value, Formula)>,
}

/// The truth of the first so many atoms. The others are still open.
pub(crate) type Partial = [bool];

impl Formula {
    pub const TRUE: Self = Self::And(Vec::new());
    pub const FALSE: Self = Self::Or(Vec::new());

    pub fn implies(self, consequent: Self) -> Self {
        Self::Implies(Box::new([self, consequent]))
    }

    pub fn signed(self, sign: Sign) -> Self {
        match sign {
            Sign::Positive => self,
            Sign::Negative => Self::Not(Box::new(self)),
            Sign::DoubleNegative => self.signed(Sign::Negative).signed(Sign::Negative),
        }
    }

    /// Its classical truth in T. `None` while the open atoms may decide it either way.
    pub fn there(&self, t: &Partial) -> Option<bool> {
        match self {
            Self::Atom(atom) => t.get(*atom).copied(),
            Self::Not(formula) => not(formula.there(t)),
            Self::And(parts) => all(parts.iter().map(|part| part.there(t))),
            Self::Or(parts) => any(parts.iter().map(|part| part.there(t))),
            Self::Implies(sides) => match sides[0].there(t) {
                Some(false) => Some(true),
                premise => any([not(premise), sides[1].there(t)].into_iter()),
            },
            Self::Aggregate(aggregate) => aggregate.passes(|condition| condition.there(t)),
        }
    }

    /// Its truth in H, a subset of T. T has no open atom.
    pub fn here(&self, h: &Partial, t: &Partial) -> Option<bool> {
        match self {
            Self::Atom(atom) if !t[*atom] => Some(false),
            Self::Atom(atom) => h.get(*atom).copied(),
            Self::Not(_) => self.there(t),
            Self::And(parts) => all(parts.iter().map(|part| part.here(h, t))),
            Self::Or(parts) => any(parts.iter().map(|part| part.here(h, t))),
            Self::Implies(sides) => {
                all([self.there(t), any([not(sides[0].here(h, t)), sides[1].here(h, t)].into_iter())]
                    .into_iter())
            }
            Self::Aggregate(aggregate) => {
                all([self.there(t), aggregate.passes(|condition| condition.here(h, t))].into_iter())
            }
        }
    }

    /// How many tuples and instances of conditions it has, as a measure of the work that it takes.
    pub fn nested_size(&self) -> usize {
        match self {
            Self::Atom(_) => 0,
            Self::Not(formula) => formula.nested_size(),
            Self::And(parts) | Self::Or(parts) => parts.iter().map(Self::nested_size).sum(),
            Self::Implies(sides) => 1 + sides[0].nested_size() + sides[1].nested_size(),
            Self::Aggregate(aggregate) => 1 + aggregate.tuples.len(),
        }
    }
}

impl GroundAggregate {
    fn passes(&self, truth: impl Fn(&Formula) -> Option<bool>) -> Option<bool> {
        let weights = self.tuples.iter().map(|(weight, condition)| (weight, truth(condition)));
        Tuples::new(self.function, weights).pass(&self.guards)
    }
}

fn not(truth: Option<bool>) -> Option<bool> {
    truth.map(|holds| !holds)
}

fn any(truths: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    not(all(truths.map(not)))
}
