//! Replays the corpus on engines: the papers' examples, and the programs of the known faults.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Task};
use rulediff_corpora::{Case, KnownFault, cases, known_faults};
use rulediff_reference::Reference;
use rulediff_rewrite::Chain;
use rulediff_syntax::{Answer, Database};

use crate::compare::judge::Judge;
use crate::compare::question::Question;
use crate::finding::confirm::run_witness;
use crate::finding::{KNOWN, known};
use crate::oracle::{NoTruth, Oracle, Reach};
use crate::switched::Switched;
use crate::truth::{Subject, Truth};
use crate::verdict::{Kind, Verdict};

/// One program of the corpus on one engine.
#[non_exhaustive]
pub struct Replayed {
    /// The name of the case, or of the known fault.
    pub name: String,
    /// What was applied to the program first, or `none`.
    pub rewriting: String,
    /// The engine that ran it, which may be the oracle.
    pub engine: Arc<dyn Engine>,
    /// How that went.
    pub ending: Ending,
}

/// How an engine did on a program whose answer is known.
pub enum Ending {
    /// It gave the expected answer.
    Right,
    /// Nothing could be compared, for this reason.
    Skipped(String),
    /// It failed in this way. The text says what was seen.
    Wrong(Kind, String),
}

fn is_right(answer: &Answer, models: &[Vec<String>]) -> bool {
    let found: BTreeSet<Vec<String>> = answer.models.iter().map(Database::lines).collect();
    found == models.iter().cloned().collect() && answer.undefined.is_empty()
}

/// The oracle's truth, once it is seen to be what the case says.
fn prepare(case: &Case, rewriting: &str, oracle: &Oracle) -> Result<(Subject, Database, Truth), String> {
    let input = case.input().map_err(|error| error.to_string())?;
    let chain: Chain = rewriting.parse().map_err(|error| format!("{error}"))?;
    let subject = Subject::new(chain.rewrite(&input.program).map_err(|error| error.to_string())?.program);
    let truth = oracle
        .on_original(&subject, &input.database)
        .map_err(|(NoTruth::Oracle(stop) | NoTruth::Native(stop))| stop.to_string())?;
    match is_right(&truth.outputs, &case.models) {
        true => Ok((subject, input.database, truth)),
        false => Err(format!("it gives {}", truth.outputs)),
    }
}

/// Each case, as it stands and under the rewritings that it names. A known fault is a skip here.
pub fn replay_cases(engines: &[Arc<dyn Engine>], limits: &Limits) -> Vec<Replayed> {
    let oracle = Oracle { reach: Reach::Nothing, ..Oracle::new(Arc::new(Reference), limits) };
    let (mut replayed, mut prepared) = (Vec::new(), Vec::new());
    for case in cases() {
        let plain = (!case.endless).then(|| "none".to_owned());
        for rewriting in plain.into_iter().chain(case.with.keys().cloned()).unique() {
            let ending = match prepare(&case, &rewriting, &oracle) {
                Ok(ready) => {
                    prepared.push((case.name.clone(), rewriting.clone(), ready));
                    Ending::Right
                }
                Err(message) => Ending::Wrong(Kind::WrongAnswer, message),
            };
            replayed.push(Replayed {
                name: case.name.clone(),
                rewriting,
                engine: oracle.engine.clone(),
                ending,
            });
        }
    }
    let questions = prepared.iter().enumerate().map(|(case, (.., (subject, database, truth)))| Question {
        case,
        program: &subject.program,
        database,
        truth: Ok(truth),
        is_first: true,
        draw: None,
    });
    let judge = Judge::new(oracle, engines.to_vec(), KNOWN);
    let answers = judge.ask(&(0..engines.len()).collect_vec(), &questions.collect_vec());
    for ((name, rewriting, _), answered) in prepared.iter().zip(answers) {
        for (number, verdict) in answered.verdicts {
            let engine = engines[number].clone();
            let ending = match verdict {
                Verdict::Agree => Ending::Right,
                Verdict::Skip(reason) => Ending::Skipped(reason.into_owned()),
                Verdict::Fault(fault) => match fault.identity.known {
                    Some(known) => Ending::Skipped(format!("the known fault {known}")),
                    None => Ending::Wrong(fault.identity.kind, fault.message),
                },
            };
            replayed.push(Replayed { name: name.clone(), rewriting: rewriting.clone(), engine, ending });
        }
    }
    replayed
}

/// Runs the witness of each known fault on the engines of its kind. Each result comes with a flag. Where the
/// engine failed, that says whether it did so in a known way, and otherwise whether the corpus lists its
/// version as faulty.
pub fn replay_faults(engines: &[Arc<dyn Engine>], limits: &Limits) -> Vec<(Replayed, bool)> {
    let is_its = |(fault, engine): &(&KnownFault, &Arc<dyn Engine>)| {
        let has_variant = |variant| engine.name().ends_with(&format!(":{variant}"));
        fault.engine == engine.kind() && fault.variant.as_ref().is_none_or(has_variant)
    };
    let replay = |(fault, engine): (&KnownFault, &Arc<dyn Engine>)| {
        let input = rulediff_syntax::parse(&fault.program).ok()?;
        let task = Task::new(&input.program, &input.database).in_mode(engine.semantics());
        let is_listed = fault.affects(engine.kind(), engine.version());
        let (ending, is_expected) = match run_witness(fault, &input, &**engine, limits) {
            Ok(Some(seen)) if known::symptoms::shows(&fault.symptom, &seen, &input.program) => {
                (Ending::Wrong(seen.identity.kind, fault.title.clone()), true)
            }
            Ok(Some(seen)) => {
                let is_known =
                    known::recognise(&*Switched::new(&**engine, &fault.switches), task, &seen, limits)
                        .is_some();
                (Ending::Wrong(seen.identity.kind, seen.message), is_known)
            }
            Ok(None) => (Ending::Right, is_listed),
            Err(stop) => (Ending::Skipped(stop.to_string()), is_listed),
        };
        let replayed = Replayed {
            name: fault.name.clone(),
            rewriting: "none".to_owned(),
            engine: engine.clone(),
            ending,
        };
        Some((replayed, is_expected))
    };
    known_faults().iter().cartesian_product(engines).filter(is_its).filter_map(replay).collect()
}
