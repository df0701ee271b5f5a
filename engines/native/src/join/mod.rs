//! One rule as nested loops: `planner` orders them, and `worker` runs them.

mod aggregates;
mod builtins;
mod planner;
mod strings;
mod worker;

use rulediff_syntax::{Comparator, Operator, Symbol};

pub(crate) use self::aggregates::{Extent, weight};
pub(crate) use self::planner::plan;
pub(crate) use self::worker::{Buffers, Context, Part, run};
use crate::compile::{Arithmetic, Linear, Operand, Register};
use crate::storage::View;

/// The widest head that [`Plan::innermost`] is for.
const MAX_INNERMOST_WIDTH: usize = 8;

#[derive(Default)]
pub(crate) struct Plan {
    pub steps: Vec<Step>,
    /// For each step, an estimate of how many times it passes for each time that it is reached.
    /// For a step that reads the delta, that is for each row of the delta.
    pub fan_outs: Vec<f64>,
    /// The head's column, if the last step does nothing but fill that one.
    pub innermost: Option<usize>,
}

impl Plan {
    /// For each step, how many times it is expected to be reached, and its fan-out.
    pub fn estimates(&self, delta: usize) -> impl Iterator<Item = (&Step, f64, f64)> {
        self.steps.iter().zip(&self.fan_outs).scan(1.0, move |reached, (step, fan_out)| {
            let reads_delta = matches!(step, Step::Drive { .. } | Step::Lookup { view: View::Delta, .. });
            let fan_out = fan_out * if reads_delta { delta as f64 } else { 1.0 };
            Some((step, std::mem::replace(reached, (*reached * fan_out).min(1e30)), fan_out))
        })
    }

    /// Visits each table and index that it looks rows up in.
    pub fn for_each_index(&self, visit: &mut dyn FnMut(usize, usize)) {
        for step in &self.steps {
            match step {
                Step::Lookup { table, index, .. } => visit(*table, *index),
                Step::Aggregate { plans, .. } => plans.iter().for_each(|plan| plan.for_each_index(visit)),
                _ => {}
            }
        }
    }

    /// In units of one row read.
    pub fn cost(&self, delta: usize) -> f64 {
        const STEP: f64 = 4.0;
        const INDEXING: f64 = 8.0;
        // An aggregate that takes longer is mostly remembered.
        const NESTED: f64 = 64.0;
        let cost = |(step, reached, fan_out): (&Step, f64, f64)| {
            let indexed = if let Step::Lookup { view: View::Delta, .. } = step { delta as f64 } else { 0.0 };
            let nested = if let Step::Aggregate { plans, .. } = step {
                plans.iter().map(|plan| plan.cost(0)).sum()
            } else {
                0.0
            };
            reached * (STEP + fan_out + f64::min(nested, NESTED)) + indexed * INDEXING
        };
        self.estimates(delta).map(cost).sum()
    }
}

/// What to do with a value: keep it, or compare it with one from before.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Slot {
    Bind(Register),
    Check(Register),
}

pub(crate) enum Step {
    /// Reads the rows that drive the rule: a delta.
    Drive {
        table: usize,
        slots: Vec<Slot>,
    },
    Scan {
        table: usize,
        view: View,
        slots: Vec<Slot>,
    },
    /// `slots` are for the columns outside the key.
    Lookup {
        table: usize,
        index: usize,
        view: View,
        key: Vec<Register>,
        slots: Vec<Slot>,
    },
    /// Passes if the table's set holds the row just when `is_in` says.
    Member {
        table: usize,
        row: Vec<Register>,
        is_in: bool,
    },
    Interval {
        member: Slot,
        low: Arithmetic,
        high: Arithmetic,
    },
    Builtin(Builtin),
    /// The rule's aggregate of this number, with a plan for each of its elements. A test has no `value`.
    Aggregate {
        number: usize,
        value: Option<Slot>,
        plans: Vec<Plan>,
    },
}

/// A step that passes once or not at all.
pub(crate) enum Builtin {
    Compare(Operand, Comparator, Operand),
    Assign(Register, Operand),
    Solve(Linear, Operand),
    Build(Register, Symbol, Vec<Register>),
    Unpack(Register, Symbol, Vec<Slot>),
    Negate(Slot, Register),
    Call(Slot, Operator, [Register; 2]),
}
