//! Whether the build at hand has a known fault.

use std::time::Duration;

use rulediff_api::{Limits, Task};
use rulediff_corpora::{KnownFault, Symptom};
use rulediff_reference::Reference;
use rulediff_syntax::{Input, parse};

use super::memory::{CRASH_TRIES, Memory};
use super::symptoms;
use super::tool::{Tool, Trial};
use crate::oracle::run;
use crate::verdict::Kind;

/// How long a witness that should never end is waited for.
const ENDLESS_TIME: Duration = Duration::from_secs(2);

/// For any other program of a known fault. The user's limit may be too short for a busy machine.
const AMPLE_TIME: Duration = Duration::from_secs(20);

/// Whether `tool` fails on a witness of `known` with its symptom, and is right on its controls.
pub(super) fn has(tool: Tool, known: &'static KnownFault) -> bool {
    static MEMORY: Memory = Memory::new();
    let Ok(witness) = parse(&known.program) else { return false };
    MEMORY.recall_or((&known.name, tool.build(task(tool, &witness))), || find_out(tool, known))
}

/// `None` if a run was not made, so that the question stays open.
fn find_out(tool: Tool, known: &KnownFault) -> Option<bool> {
    for witness in known.witnesses() {
        if fails(tool, &known.symptom, &parse(witness).ok()?)? {
            return is_right_on_controls(tool, known);
        }
    }
    Some(false)
}

fn fails(tool: Tool, symptom: &Symptom, witness: &Input) -> Option<bool> {
    let (tries, time) = match symptom {
        Symptom::CrashSays(_) => (CRASH_TRIES, AMPLE_TIME),
        Symptom::Endless => (1, ENDLESS_TIME),
        _ => (1, AMPLE_TIME),
    };
    for _ in 0..tries {
        match attempt(tool, witness, time)? {
            Trial::Failed(fault) if symptoms::shows(symptom, &fault, &witness.program) => return Some(true),
            Trial::Failed(fault) if fault.identity.kind == Kind::Hang => break,
            // A rewriter's case is also skipped when the machine is busy.
            Trial::Declined => return None,
            _ => {}
        }
    }
    Some(false)
}

fn is_right_on_controls(tool: Tool, known: &KnownFault) -> Option<bool> {
    for control in &known.controls {
        if let Trial::Failed(_) = attempt(tool, &parse(control).ok()?, AMPLE_TIME)? {
            return Some(false);
        }
    }
    Some(true)
}

fn attempt(tool: Tool, input: &Input, time: Duration) -> Option<Trial> {
    let task = task(tool, input);
    let expected = run(&Reference, task, &Limits::default()).ok()?.answer;
    Some(tool.try_for(time, task, &expected)).filter(|trial| !matches!(trial, Trial::NotRun))
}

fn task<'a>(tool: Tool, input: &'a Input) -> Task<'a> {
    Task::new(&input.program, &input.database).in_mode(tool.semantics())
}
