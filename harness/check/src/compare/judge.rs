//! Judges programs: each rewriting against the oracle, then each engine on each program.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use rulediff_api::{Engine, Stop};
use rulediff_rewrite::{Chain, Rewriting};
use rulediff_syntax::{Database, Program};

use super::engines::{self, Question, Recognise};
use super::rewritings::{Evaluated, Found, Stage, Stages, TOP_DOWN};
use crate::oracle::{Oracle, Subject, skip_reason};
use crate::properties::{self, Evaluation};
use crate::verdict::{Blame, Fault, Verdict};

/// The engines are asked on so many databases of a case. Any more are there for a slow rewriter.
const DATABASES_FOR_ENGINES: usize = 3;

#[derive(Clone)]
pub(crate) struct Judge {
    pub oracle: Oracle,
    /// The engines other than the oracle.
    pub engines: Vec<Arc<dyn Engine>>,
    pub recognise: Recognise,
}

/// The end of one comparison.
pub(crate) struct Ruling {
    pub chain: usize,
    pub database: usize,
    /// `None` where the oracle compared the rewritten program with the original.
    pub engine: Option<usize>,
    pub verdict: Verdict,
}

#[derive(Default)]
pub(crate) struct Judgement {
    pub rulings: Vec<Ruling>,
    /// The original has an output on the first database.
    pub is_nonempty: bool,
    /// For each chain, whether it derives fewer facts than the original there.
    pub derives_fewer: Vec<bool>,
    /// The guarantees that applied, and were checked.
    pub guarantees: BTreeSet<&'static str>,
    /// What the engines are still to be asked.
    open: Vec<Open>,
}

struct Open {
    chain: usize,
    database: usize,
    subject: Arc<Subject>,
    truth: Found,
}

impl Judge {
    /// An empty chain stands for the original, which only the engines are compared on.
    pub fn judge(&self, program: &Program, databases: &[Database], chains: &[Chain]) -> Judgement {
        self.judge_all(&[(program, databases)], chains).remove(0)
    }

    /// Several cases at once, so that an engine can take them in one batch.
    pub fn judge_all(&self, cases: &[(&Program, &[Database])], chains: &[Chain]) -> Vec<Judgement> {
        let mut judgements = cases
            .iter()
            .map(|(program, databases)| self.ask_oracle(program, databases, chains))
            .collect_vec();
        let open = judgements
            .iter_mut()
            .enumerate()
            .flat_map(|(case, judgement)| judgement.open.drain(..).map(move |open| (case, open)))
            .collect_vec();
        let questions = open.iter().map(|(case, Open { chain, database, subject, truth })| Question {
            case: *case,
            program: &subject.program,
            database: &cases[*case].1[*database],
            truth: if subject.is_top_down {
                Err(TOP_DOWN)
            } else {
                truth.as_deref().map_err(|reason| *reason)
            },
            is_first: *database == 0 && chains[*chain].stages().is_empty(),
        });
        for ((case, Open { chain, database, .. }), verdicts) in open.iter().zip(engines::compare(
            &self.oracle,
            &self.engines,
            self.recognise,
            &questions.collect_vec(),
        )) {
            let (rulings, chain, database) = (&mut judgements[*case].rulings, *chain, *database);
            let blames_oracle = |verdict: &Verdict| matches!(verdict, Verdict::Fault(fault) if fault.identity.blame == Blame::Reference);
            if verdicts.iter().any(blames_oracle) {
                withdraw(rulings, Some(chain).filter(|chain| !chains[*chain].stages().is_empty()), database);
            }
            rulings.extend(verdicts.into_iter().enumerate().map(|(i, verdict)| Ruling {
                chain,
                database,
                engine: Some(i),
                verdict,
            }));
        }
        judgements
    }

    fn ask_oracle(&self, program: &Program, databases: &[Database], chains: &[Chain]) -> Judgement {
        let mut contracts = chains.iter().flat_map(Chain::stages).map(|stage| stage.contract());
        if !contracts.any(|contract| contract.reads_data && contract.admit(program).is_ok()) {
            return self.on_databases(program, databases, chains);
        }
        // The result of a rewriting that reads the data holds for that database alone.
        let mut whole = self.on_databases(program, &databases[..databases.len().min(1)], chains);
        for database in 1..databases.len() {
            let part = self.on_databases(program, &databases[database..=database], chains);
            whole.rulings.extend(part.rulings.into_iter().map(|ruling| Ruling { database, ..ruling }));
            whole.open.extend(part.open.into_iter().map(|open| Open { database, ..open }));
            whole.guarantees.extend(part.guarantees);
        }
        whole
    }

    fn on_databases(&self, program: &Program, databases: &[Database], chains: &[Chain]) -> Judgement {
        let mut judgement = Judgement::default();
        let original = self.original(program, databases, &mut judgement.rulings);
        let first = |evaluated: &Evaluated| evaluated.truths.first()?.clone().ok();
        let derived = |evaluated: &Evaluated| first(evaluated)?.stats.derived();
        judgement.is_nonempty = first(&original).is_some_and(|truth| truth.outputs.has_atom());

        let mut firsts = Stages::after(&original, &self.oracle, databases);
        for (chain, stages) in chains.iter().map(Chain::stages).enumerate() {
            let (result, verdicts) = self.chain(stages, &original, databases, &mut firsts);
            let ruling = |(database, verdict)| Ruling { chain, database, engine: None, verdict };
            judgement.rulings.extend(verdicts.into_iter().enumerate().map(ruling));
            judgement.guarantees.extend(&result.theorems);
            judgement
                .derives_fewer
                .push(derived(&result).zip(derived(&original)).is_some_and(|(a, b)| a < b));

            if let Some(truth) = first(&result) {
                let (subject, is_original, oracle) = (&*result.subject, stages.is_empty(), &self.oracle);
                let evaluation =
                    Evaluation { subject, is_original, database: &databases[0], truth: &truth, oracle };
                for (guarantee, verdict) in properties::check(properties::OF_PROGRAMS, &evaluation) {
                    judgement.guarantees.insert(guarantee);
                    judgement
                        .rulings
                        .extend(matches!(verdict, Verdict::Fault(_)).then(|| ruling((0, verdict))));
                }
            }
            let open = |(database, truth)| Open { chain, database, subject: result.subject.clone(), truth };
            judgement
                .open
                .extend(result.truths.iter().cloned().enumerate().take(DATABASES_FOR_ENGINES).map(open));
        }
        judgement
    }

    fn original(&self, program: &Program, databases: &[Database], rulings: &mut Vec<Ruling>) -> Evaluated {
        let subject = Arc::new(Subject::original(program.clone()));
        let truth = |(database, facts)| {
            self.oracle.on_original(&subject, facts).map(Arc::new).map_err(|stop| {
                let reason = skip_reason(&stop);
                if let Stop::Crash(message) = stop {
                    let verdict = Fault::crash(Blame::Reference, self.oracle.engine.name(), message).into();
                    rulings.push(Ruling { chain: 0, database, engine: None, verdict });
                }
                reason
            })
        };
        Evaluated {
            truths: databases.iter().enumerate().map(truth).collect(),
            subject,
            theorems: BTreeSet::new(),
        }
    }

    /// Judges each stage on what the one before gave it, so that the blame falls on a single stage.
    fn chain(
        &self,
        stages: &[Arc<dyn Rewriting>],
        original: &Evaluated,
        databases: &[Database],
        firsts: &mut Stages,
    ) -> Stage {
        let Some((first, later)) = stages.split_first() else { return (original.clone(), Vec::new()) };
        let (mut result, mut verdicts) = firsts.judge(&**first);
        for rewriting in later {
            let next;
            (result, next) = Stages::after(&result, &self.oracle, databases).judge(&**rewriting);
            let agreed = verdicts.iter_mut().zip(next).filter(|(so_far, _)| matches!(so_far, Verdict::Agree));
            agreed.for_each(|(so_far, next)| *so_far = next);
        }
        (result, verdicts)
    }
}

/// What the oracle said of a rewriting rested on its answer for that `chain`, or for the original.
fn withdraw(rulings: &mut [Ruling], chain: Option<usize>, database: usize) {
    for ruling in rulings.iter_mut().filter(|ruling| ruling.engine.is_none() && ruling.database == database) {
        if chain.is_none_or(|chain| chain == ruling.chain) {
            ruling.verdict = Verdict::skip("the oracle is in doubt");
        }
    }
}
