//! Why a task is not translated.

use rulediff_api::{Stop, Task};
use rulediff_syntax::Rule;

/// Declines a task because the engine lacks `what`, which `rule` uses.
pub(crate) fn decline(what: &'static str, rule: Option<&Rule>) -> Stop {
    Stop::declined(what, format!("it can't be given {what}"), rule)
}

/// Declines a task with an integer of more bits, in its text or, as far as is known, in its evaluation.
pub(crate) fn check_integers(task: Task, bits: u32) -> Result<(), Stop> {
    let mut too_wide = None;
    let is_too_wide = |n: &i64| !matches!(n >> (bits - 1), 0 | -1);
    for value in task.program.constants().iter().chain(task.database.dictionary().entries()) {
        value.visit(&mut |value| too_wide = too_wide.or(value.as_integer().filter(is_too_wide)));
    }
    if too_wide.is_none() && task.integer_bits.is_none_or(|needed| needed <= bits) {
        return Ok(());
    }
    let culprit = too_wide.map_or("a result".to_owned(), |n| n.to_string());
    let reason = if bits == 32 { "integer beyond 32 bits" } else { "integer beyond the engine's range" };
    Err(Stop::declined(reason, format!("its integers have {bits} bits here, and {culprit} needs more"), None))
}
