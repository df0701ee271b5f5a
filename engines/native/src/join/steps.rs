//! The plan of a rule: its steps in order, and what they are expected to cost.

use rulediff_syntax::{Comparator, Operator, Symbol};

use super::memo::Memos;
use crate::compile::{Arithmetic, Linear, Operand, Register};
use crate::storage::View;

/// The widest head that [`Plan::innermost`] is for.
pub(super) const MAX_INNERMOST_WIDTH: usize = 8;

#[derive(Default)]
pub(crate) struct Plan {
    pub steps: Vec<Step>,
    /// For each step, an estimate of how many times it passes for each time that it is reached.
    /// For a step that reads the delta, that is for each row of the delta.
    pub fan_outs: Vec<f64>,
    /// The head's column, if the last step does nothing but fill that one.
    pub innermost: Option<usize>,
    /// Empty in a subquery, which uses those of its rule's plan.
    pub(super) memos: Memos,
}

impl Plan {
    /// Forgets what may no longer hold now that tables have grown.
    pub fn start_round(&self) {
        self.memos.expire();
    }

    /// For each step, how many times it is expected to be reached, and its fan-out.
    pub fn estimates(&self, delta: usize) -> impl Iterator<Item = (&Step, f64, f64)> {
        self.steps.iter().zip(&self.fan_outs).scan(1.0, move |reached, (step, fan_out)| {
            let reads_delta = matches!(step, Step::Drive { .. } | Step::Lookup { view: View::Delta, .. });
            let fan_out = fan_out * if reads_delta { delta as f64 } else { 1.0 };
            let most = if let Step::Distinct { keys, .. } = step { *keys } else { 1e30 };
            Some((step, std::mem::replace(reached, (*reached * fan_out).min(most)), fan_out))
        })
    }

    /// Visits each table and index that it looks rows up in.
    pub fn for_each_index(&self, visit: &mut dyn FnMut(usize, usize)) {
        for step in &self.steps {
            match step {
                Step::Lookup { table, index, .. } => visit(*table, *index),
                Step::Aggregate { plans, .. } => plans.iter().for_each(|plan| plan.for_each_index(visit)),
                Step::Subquery(subquery) => subquery.plan.for_each_index(visit),
                Step::Intersect(intersection) => {
                    for Side { table, index, whole, .. } in &intersection.sides {
                        whole.iter().chain([index]).for_each(|index| visit(*table, *index));
                    }
                }
                _ => {}
            }
        }
    }

    /// The table and the index that the steps from `depth` on read first, if its key is one of `slots`, and which.
    pub(super) fn next_look_up(&self, depth: usize, slots: &[Slot]) -> Option<(usize, usize, usize)> {
        let keyed = |table: usize, index: usize, key: &[Register]| match key {
            [key] => Some((table, index, slots.iter().position(|slot| *slot == Slot::Bind(*key))?)),
            _ => None,
        };
        match self.steps[depth..]
            .iter()
            .find(|step| !matches!(step, Step::Builtin(_) | Step::Distinct { .. }))?
        {
            Step::Lookup { table, index, key, .. } => keyed(*table, *index, key),
            Step::Subquery(subquery) => subquery.plan.next_look_up(0, slots),
            // The first column is the one by which rows are sorted, if they are.
            Step::Intersect(intersection) => {
                let sides =
                    intersection.sides.iter().filter_map(|side| keyed(side.table, side.index, &side.key));
                sides.max_by_key(|(.., column)| *column)
            }
            _ => None,
        }
    }

    /// In units of one row read.
    pub fn cost(&self, delta: usize) -> f64 {
        self.cost_of(1.0, delta)
    }

    /// Of so many runs in one round.
    fn cost_of(&self, runs: f64, delta: usize) -> f64 {
        const STEP: f64 = 4.0;
        const INDEXING: f64 = 8.0;
        // An aggregate that takes longer is mostly remembered.
        const NESTED: f64 = 64.0;
        const MEMO: f64 = 16.0;
        let cost = |(step, reached, fan_out): (&Step, f64, f64)| {
            let reached = (runs * reached).min(1e30);
            let more = match step {
                Step::Lookup { view: View::Delta, .. } => delta as f64 * INDEXING,
                Step::Aggregate { plans, .. } => {
                    reached * f64::min(plans.iter().map(|plan| plan.cost(0)).sum(), NESTED)
                }
                Step::Subquery(subquery) => {
                    // A test with many witnesses may stop early, but the estimate knows nothing of its conditions.
                    let share = if subquery.outputs.is_empty() {
                        subquery.matches.max(1.0).sqrt().recip()
                    } else {
                        1.0
                    };
                    share * (reached * MEMO + subquery.plan.cost_of(reached.min(subquery.keys), delta))
                }
                Step::Distinct { .. } => reached * 2.0 * MEMO,
                Step::Intersect(intersection) => reached * STEP * (1.0 + intersection.reads),
                _ => 0.0,
            };
            reached * (STEP + fan_out) + more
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
    Intersect(Box<Intersection>),
    Subquery(Box<Subquery>),
    /// Ends the plan of a test.
    Witness,
    /// Ends the plan of an unconnected part, and keeps its result.
    Collect {
        memo: usize,
        row: Vec<Register>,
    },
    /// The later steps and the head read only `key`, so they needn't run twice for one of its values.
    Distinct {
        key: Vec<Register>,
        /// An estimate of how many values the key takes.
        keys: f64,
        memo: usize,
    },
}

/// Atoms that bind the same variables.
pub(crate) struct Intersection {
    pub(super) sides: Vec<Side>,
    pub(super) filters: Vec<Builtin>,
    /// An estimate of the rows of the shortest side.
    pub(super) reads: f64,
}

/// An atom that can be looked up, as in [`Step::Lookup`], or probed for a whole `row`.
pub(super) struct Side {
    pub(super) table: usize,
    pub(super) index: usize,
    pub(super) view: View,
    pub(super) key: Vec<Register>,
    pub(super) slots: Vec<Slot>,
    pub(super) row: Vec<Register>,
    /// The index on all columns, while the table's set may hold rows outside the view.
    pub(super) whole: Option<usize>,
    /// Whether it binds one column, whose values the index has in order.
    pub(super) is_sorted: bool,
}

/// Literals whose unbound variables no other literal has. Without `outputs` it is a test, which passes
/// once if they have a match. With them it is an unconnected part: it has no key, and runs once.
pub(crate) struct Subquery {
    /// The variables that it reads, and an estimate of how many values they take.
    pub(super) key: Vec<Register>,
    pub(super) keys: f64,
    /// An estimate of its matches for one key.
    pub(super) matches: f64,
    /// `None` if no key can come twice.
    pub(super) memo: Option<usize>,
    /// The variables that it binds for the head.
    pub(super) outputs: Vec<Slot>,
    pub(super) plan: Plan,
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
