//! Tells whether a fault of an engine or a rewriter is one that `corpora/faults` lists. For those that a user lists, see `filed`.
//!
//! It is, only if all of these hold:
//! 1. it has the symptom of the listed fault;
//! 2. the program has the trigger;
//! 3. this build fails on the witness in that way, and is right on the controls;
//! 4. with the cure, if there is one, the tool is right, or shows only another known fault.

mod conditions;
mod cures;
mod equations;
pub(crate) mod filed;
mod memory;
mod scopes;
pub(crate) mod symptoms;
mod tool;
mod triggers;
mod witness;

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Task, until};
use rulediff_corpora::{Cure, KnownFault, known_faults};
use rulediff_syntax::{Database, Program};

use self::tool::{Tool, Trial};
use crate::verdict::{Fault, Verdict};

/// The name of the known fault that `fault` is.
pub(crate) fn recognise(
    engine: &dyn Engine,
    task: Task,
    fault: &Fault,
    limits: &Limits,
) -> Option<&'static str> {
    until(None, || filed::recognise(engine, task, fault, limits, false))
        .or_else(|| explain(Tool::Engine(engine, limits), task, fault))
}

/// The same for a case that has been shrunk, and so has no feature that the fault doesn't need.
pub(crate) fn recognise_shrunk(
    engine: &dyn Engine,
    task: Task,
    fault: &Fault,
    limits: &Limits,
) -> Option<&'static str> {
    until(None, || filed::recognise(engine, task, fault, limits, true))
        .or_else(|| explain(Tool::Engine(engine, limits), task, fault))
}

/// The known fault that `fault` is, if the rewriter `command` has shown it. `try_on` judges that on any program.
pub(crate) fn recognise_rewriter(
    command: &str,
    (program, database): (&Program, &Database),
    fault: &Fault,
    try_on: &dyn Fn(&Program, &Database) -> Verdict,
) -> Option<&'static str> {
    explain(Tool::Rewriter(command, try_on), Task::new(program, database), fault)
}

/// A known fault in the case, if known faults account for all that goes wrong in it.
fn explain(tool: Tool, task: Task, fault: &Fault) -> Option<&'static str> {
    // Cut short by the end of a campaign or of a shrinking, this would take an old fault for a new one.
    until(None, || explain_after(&[], tool, task, fault)).map(|known| known.name.as_str())
}

/// The same for a case that still shows `fault` after the cures of some known faults.
fn explain_after(
    cured: &[&'static KnownFault],
    tool: Tool,
    task: Task,
    fault: &Fault,
) -> Option<&'static KnownFault> {
    let candidates = known_faults().iter().filter(|known| {
        tool.is_called(&known.engine)
            && cured.iter().all(|done| done.name != known.name)
            && symptoms::shows(&known.symptom, fault, task.program)
            && triggers::has_that_of(known, task)
            && witness::has(tool, known)
    });
    let mut still_failing = None;
    // Each cure is tried alone, and then they are added up in one order. All orders would take too long.
    for known in candidates.take(if cured.is_empty() { usize::MAX } else { 1 }) {
        let rewritten = cures::without(known.trigger, task.program);
        if rewritten.is_none() && known.cure.is_none() {
            return Some(known);
        }
        let (cured, program) =
            ([cured, &[known]].concat(), rewritten.unwrap_or_else(|| task.program.clone()));
        // clingo refuses a switch that is given twice.
        let options: Vec<&Cure> = cured.iter().filter_map(|known| known.cure.as_ref()).unique().collect();
        match tool.try_with(&options, with_program(task, &program), fault.expected.as_ref()) {
            // A cure that can't be given to the tool leaves the other evidence as it is.
            Trial::Right | Trial::Declined => return Some(known),
            Trial::Failed(fault) => _ = still_failing.get_or_insert((cured, program, fault)),
            Trial::NotRun => {}
        }
    }
    let (cured, program, fault) = still_failing?;
    explain_after(&cured, tool, with_program(task, &program), &fault)
}

fn with_program<'a>(mut task: Task<'a>, program: &'a Program) -> Task<'a> {
    task.program = program;
    task
}
