//! Tells whether a fault of an engine or a rewriter is one that `corpora/faults` lists.
//!
//! It is, only if all of these hold:
//! 1. it has the symptom of the listed fault;
//! 2. the program has the trigger;
//! 3. this build fails on the witness in that way, and is right on the controls;
//! 4. with the cure, if there is one, the tool is right, or shows only another known fault.

mod cures;
mod equations;
pub(crate) mod symptoms;
mod tool;
mod triggers;
mod witness;

use std::collections::VecDeque;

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
    explain(Tool::Engine(engine, limits), task, fault)
}

/// The same for a fault of the rewriter `command`, which `try_on` judges on any program.
pub(crate) fn recognise_rewriter(
    command: &str,
    (program, database): (&Program, &Database),
    fault: &Fault,
    try_on: &dyn Fn(&Program, &Database) -> Verdict,
) -> Option<&'static str> {
    explain(Tool::Rewriter(command, try_on), Task::new(program, database), fault)
}

/// A case that still fails after the cures of some known faults.
struct Failing {
    cured: Vec<&'static KnownFault>,
    program: Program,
    fault: Fault,
}

/// The first of the fewest known faults that between them account for all that goes wrong.
fn explain(tool: Tool, task: Task, fault: &Fault) -> Option<&'static str> {
    let candidates = |fault: &Fault, task: Task| -> Vec<&'static KnownFault> {
        let fits = |known: &&KnownFault| {
            tool.is_called(&known.engine)
                && symptoms::shows(&known.symptom, fault, task.program)
                && triggers::has(known.trigger, task)
        };
        known_faults().iter().filter(fits).collect()
    };
    if candidates(fault, task).is_empty() {
        return None;
    }
    let whole = Failing { cured: Vec::new(), program: task.program.clone(), fault: fault.clone() };
    let mut open = VecDeque::from([whole]);
    // Cut short by the end of a campaign or of a shrinking, this would take an old fault for a new one.
    until(None, || {
        while let Some(failing) = open.pop_front() {
            let task = with_program(task, &failing.program);
            for known in candidates(&failing.fault, task) {
                if failing.cured.iter().any(|done| done.name == known.name) || !witness::has(tool, known) {
                    continue;
                }
                let cured = [&failing.cured[..], &[known]].concat();
                let rewritten = cures::without(known.trigger, task.program);
                if rewritten.is_none() && known.cure.is_none() {
                    return Some(cured[0].name.as_str());
                }
                let program = rewritten.unwrap_or_else(|| failing.program.clone());
                let options: Vec<&Cure> = cured.iter().filter_map(|known| known.cure.as_ref()).collect();
                match tool.try_with(&options, with_program(task, &program), fault.expected.as_ref()) {
                    // A cure that can't be given to the tool leaves the other evidence as it is.
                    Trial::Right | Trial::Declined => return Some(cured[0].name.as_str()),
                    Trial::Failed(fault) => open.push_back(Failing { cured, program, fault: *fault }),
                    Trial::NotRun => {}
                }
            }
        }
        None
    })
}

fn with_program<'a>(mut task: Task<'a>, program: &'a Program) -> Task<'a> {
    task.program = program;
    task
}
