//! One rule as nested loops: `planner` orders them as `steps`, and `worker` runs them.

mod aggregates;
mod builtins;
mod memo;
mod planner;
mod steps;
mod strings;
mod worker;

pub(crate) use self::aggregates::weight;
use self::memo::Memos;
pub(crate) use self::planner::plan;
use self::steps::{Builtin, Intersection, MAX_INNERMOST_WIDTH, Side, Slot, Subquery};
pub(crate) use self::steps::{Plan, Step};
pub(crate) use self::worker::{Buffers, Context, Morsel, run};

/// How many witnesses beyond the first the tests of one run may read, just to count firings, beside one for
/// each fact of its data. After that each test stops at its first, and the run counts one firing for each fact.
pub(crate) const MAX_SURPLUS: usize = 1 << 18;
