//! Runs the witness of a known fault, and writes the text for its tracker.

use std::time::Duration;

use rulediff_api::{Engine, Limits, Stop, Task};
use rulediff_corpora::{KnownFault, Symptom};
use rulediff_reference::Reference;
use rulediff_syntax::{Input, parse};

use super::known::symptoms::{fault_of, shows};
use super::record::Record;
use super::suspect::Suspect;
use super::texts;
use super::under_test::UnderTest;
use crate::oracle::run;
use crate::shrink::sample::Sample;
use crate::switched::Switched;
use crate::verdict::{Fault, Verdict};

/// An endless witness need not cost a whole time-out.
const ENDLESS_TIME: Duration = Duration::from_secs(3);

/// What is wrong with `engine` on `witness`, under the switches of `known`.
pub(crate) fn run_witness(
    known: &KnownFault,
    witness: &Input,
    engine: &dyn Engine,
    limits: &Limits,
) -> Result<Option<Box<Fault>>, Stop> {
    let task = Task::new(&witness.program, &witness.database).in_mode(engine.semantics());
    let (expected, mut limits) = (run(&Reference, task, &Limits::default())?.answer, limits.clone());
    if matches!(known.symptom, Symptom::Endless) {
        limits.timeout = Some(ENDLESS_TIME);
    }
    let result = run(&*Switched::new(engine, &known.switches), task, &limits);
    let Some(mut fault) = fault_of(engine, &result, &expected) else { return result.map(|_| None) };
    fault.set_switches(&known.switches);
    Ok(Some(fault))
}

/// Tries the witnesses of `known` on `tool`. If it fails on one with that fault's symptom, this gives a
/// report for its bug tracker. The error says why nothing could be compared.
pub fn confirm(known: &KnownFault, tool: &UnderTest, limits: &Limits) -> Result<Option<String>, String> {
    let (judge, chain) = (tool.judge(limits), &tool.chain);
    for witness in known.witnesses() {
        let input = parse(witness).map_err(|error| error.to_string())?;
        let fault = match &tool.engine {
            Some(engine) => run_witness(known, &input, &**engine, limits).map_err(|stop| stop.to_string())?,
            None => {
                let judgement = judge.judge(
                    &input.program,
                    std::slice::from_ref(&input.database),
                    std::slice::from_ref(chain),
                );
                match judgement.rulings.into_iter().next().map(|ruling| ruling.verdict) {
                    Some(Verdict::Fault(fault)) => Some(fault),
                    Some(Verdict::Skip(reason)) => return Err(reason.into_owned()),
                    _ => None,
                }
            }
        };
        if let Some(fault) = fault.filter(|fault| shows(&known.symptom, fault, &input.program)) {
            let suspect =
                Suspect::new(Sample { facts: input.database.facts(), program: input.program }, chain, fault);
            let files = texts::of(&Record::new(&suspect, &judge, Default::default()), &suspect, &judge);
            return Ok(files
                .into_iter()
                .find(|(name, _)| name == texts::REPORT)
                .map(|(_, report)| with_remarks(known, &report)));
        }
    }
    Ok(None)
}

/// `report` under the fault's own title, and with what the corpus says of it.
fn with_remarks(known: &KnownFault, report: &str) -> String {
    let remarks = [
        known.example.clone(),
        Some(known.manual.clone()),
        known.workaround.as_ref().map(|workaround| format!("A workaround: {workaround}.")),
        known.upstream.as_ref().map(|thread| format!("It is tracked as {thread}.")),
        known.similar.as_ref().map(|thread| format!("It resembles {thread}.")),
        known.doubt.clone(),
    ];
    let body = report.split_once("\n\n").map_or(report, |(_, body)| body);
    let remarks: String = remarks.into_iter().flatten().map(|remark| remark + "\n\n").collect();
    format!("# {}\n\n{remarks}{body}", known.title)
}
