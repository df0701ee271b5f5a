//! One rule as nested loops: `planner` orders them, and `worker` runs them.

mod builtins;
mod planner;
mod worker;

use rulediff_syntax::{Comparator, Symbol};

pub(crate) use self::planner::plan;
pub(crate) use self::worker::{Buffers, Context, Part, run};
use crate::compile::{Arithmetic, Linear, Operand, Register};
use crate::storage::View;

#[derive(Default)]
pub(crate) struct Plan {
    pub steps: Vec<Step>,
    /// For each step, an estimate of how many times it passes for each time that it is reached.
    pub fan_outs: Vec<f64>,
    /// The head's column, if the last step does nothing but fill that one.
    pub innermost: Option<usize>,
}

/// What to do with a value: keep it, or compare it with one from before.
#[derive(Clone, Copy)]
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
}

/// A step that passes once or not at all.
pub(crate) enum Builtin {
    Compare(Operand, Comparator, Operand),
    Assign(Register, Operand),
    Solve(Linear, Operand),
    Build(Register, Symbol, Vec<Register>),
    Unpack(Register, Symbol, Vec<Slot>),
    Negate(Slot, Register),
}
