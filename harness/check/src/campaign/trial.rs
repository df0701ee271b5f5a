//! Tries an engine on a few tiny programs for each feature, and on each of its switches.

use std::sync::Arc;

use rulediff_api::{Engine, Limits, Stop};
use rulediff_external::{BASICS, TRIALS};
use rulediff_reference::Reference;

use super::corpus::Ending;
use crate::compare::engines::Asker;
use crate::compare::question::{Put, member_of};
use crate::finding::KNOWN;
use crate::oracle::{Oracle, run};
use crate::shrink::sample::Sample;
use crate::switched::Switched;
use crate::verdict::{Kind, Verdict};

/// How an engine did on one feature.
pub struct Trial {
    /// The feature's name, as `features` in rulediff.toml has it.
    pub feature: &'static str,
    /// The failure of the first program that went wrong. Without one it is right, or skipped if no program
    /// could be compared.
    pub ending: Ending,
    /// If it went wrong, the engine's own input.
    pub input: String,
}

/// Runs `engine` on a few tiny programs for each feature. After a hang on the simplest ones nothing else is
/// tried, since each would cost a time-out.
pub fn try_features(engine: &dyn Engine, limits: &Limits) -> Vec<Trial> {
    let mut trials: Vec<Trial> = Vec::new();
    for (feature, programs) in TRIALS {
        let hangs = matches!(
            trials.first(),
            Some(Trial { feature: BASICS, ending: Ending::Wrong(Kind::Hang, _), .. })
        );
        let mut trial = Trial {
            feature,
            ending: Ending::Skipped("plain rules got no answer".to_owned()),
            input: String::new(),
        };
        for program in programs.iter().filter(|_| !hangs) {
            match (try_program(engine, program, limits), &trial.ending) {
                ((Ending::Skipped(_), _), Ending::Right) => {}
                (found, _) => (trial.ending, trial.input) = found,
            }
            if let Ending::Wrong(..) = trial.ending {
                break;
            }
        }
        trials.push(trial);
    }
    trials
}

/// The switches that this build takes for a usage error. A campaign runs it without them.
pub fn refused_switches(engine: &dyn Engine, limits: &Limits) -> Vec<&'static str> {
    let is_refused = |switch: &&str| Switched::new(engine, &[(*switch).to_owned()]).is_usage_error(limits);
    engine.switches().into_iter().filter(is_refused).collect()
}

fn try_program(engine: &dyn Engine, text: &str, limits: &Limits) -> (Ending, String) {
    let input = rulediff_syntax::parse(text).expect("a test reads each trial");
    let sample = Sample { facts: input.database.facts(), program: input.program };
    let Some(member) = member_of(&sample, engine, &Oracle::new(Arc::new(Reference), limits)) else {
        let task = rulediff_api::Task::new(&sample.program, &input.database).in_mode(engine.semantics());
        let reason = Stop::unless_within(engine.constructs(), task).err().map(|stop| stop.to_string());
        return (
            Ending::Skipped(reason.unwrap_or_else(|| "the oracle gave no answer".to_owned())),
            String::new(),
        );
    };
    let asker = Asker { known: Some(KNOWN), ..Asker::new(engine, limits) };
    let ending = match asker.alone(&Put::from(&member)) {
        Verdict::Agree => Ending::Right,
        Verdict::Skip(reason) => match run(engine, member.task(), limits) {
            Err(stop) => Ending::Skipped(stop.to_string()),
            Ok(_) => Ending::Skipped(reason.into_owned()),
        },
        Verdict::Fault(fault) => {
            let known = fault
                .identity
                .known
                .map(|name| format!("\nThis is the known fault {name}."))
                .unwrap_or_default();
            Ending::Wrong(fault.identity.kind, fault.message + &known)
        }
    };
    let file = engine.script(member.task()).and_then(|script| script.files.into_iter().next());
    (ending, file.map_or_else(|| text.to_owned(), |(_, text)| text))
}
