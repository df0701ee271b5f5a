//! What is left of an aggregate for an engine to do.

use rulediff_syntax::{Aggregate, Atom, Function, Literal, Term};

/// Where an engine has its aggregates.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aggregation {
    /// As an argument of a head, whose other arguments make the groups.
    InHeads,
    /// As a goal of a body.
    InBodies,
    /// As a goal of a body, which calls the rules of its rows with the keys bound.
    OnDemand,
    /// As a goal of a body that has a body of its own, where the aggregate is a fold as it stands.
    OverBodies,
}

/// The aggregate functions that the engines have in common.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reducer {
    Count,
    Sum,
    Min,
    Max,
}

/// A function of those rows of one relation that start with the same keys.
pub(crate) struct Reduction {
    pub reducer: Reducer,
    /// What it gives. With an engine that aggregates in heads, that is the last argument of the head.
    pub value: Term,
    /// The keys, and then distinct variables, of which the first is the weight.
    pub rows: Atom,
    keys: usize,
}

impl Reducer {
    pub(super) fn of(function: Function) -> Self {
        match function {
            Function::Count | Function::Cardinality => Self::Count,
            Function::Sum | Function::SumPlus => Self::Sum,
            Function::Min => Self::Min,
            Function::Max => Self::Max,
        }
    }

    /// It is the same in all engines.
    pub fn name(self) -> &'static str {
        match self {
            Self::Count => "count",
            Self::Sum => "sum",
            Self::Min => "min",
            Self::Max => "max",
        }
    }
}

impl Reduction {
    /// `rows` has only tuples that count for `function`.
    pub(super) fn new(function: Function, value: Term, rows: Atom, keys: usize) -> Self {
        Self { reducer: Reducer::of(function), value, rows, keys }
    }

    /// `None` unless it is `V = #f { T : rows(Keys,T) }`.
    pub(super) fn of(aggregate: &Aggregate) -> Option<Self> {
        let ([guard], [element]) = (&aggregate.guards[..], &aggregate.elements[..]) else { return None };
        let [Literal::Positive(rows)] = &element.condition[..] else { return None };
        let keys = rows.arguments.strip_suffix(&element.tuple[..])?.len();
        Some(Self::new(aggregate.function, guard.term.clone(), rows.clone(), keys))
    }

    /// The arguments by which the rows are grouped.
    pub fn keys(&self) -> &[Term] {
        &self.rows.arguments[..self.keys]
    }

    /// The other arguments. Each distinct tuple counts once in its group.
    pub fn tuple(&self) -> &[Term] {
        &self.rows.arguments[self.keys..]
    }

    /// The term that is summed or compared.
    pub fn weight(&self) -> &Term {
        &self.tuple()[0]
    }
}
