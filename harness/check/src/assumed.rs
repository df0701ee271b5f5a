//! Whether a database meets the user's assumptions.

use rulediff_api::{Limits, Stop, Task};
use rulediff_native::Native;
use rulediff_syntax::{Database, Program};

use crate::oracle::run;

/// Whether `assumptions` have a stable model on `database`.
pub(crate) fn are_met(assumptions: &Program, database: &Database, limits: &Limits) -> Result<bool, Stop> {
    let mut task = Task::new(assumptions, database);
    task.most_models = Some(1);
    Ok(!run(&Native, task, limits)?.answer.models.is_empty())
}
