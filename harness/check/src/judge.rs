//! Judges one program: each rewriting against the oracle, then each engine on each program.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use rulediff_api::{Engine, Limit, Mode, Stop};
use rulediff_rewrite::{Chain, Invariant, Rewriting};
use rulediff_syntax::{Database, Program};

use crate::engines::{self, Question};
use crate::guarantees::{self, TopDown};
use crate::invariants::{self, Broken};
use crate::oracle::{Oracle, Subject, Truth, skip_reason};
use crate::panics;
use crate::verdict::{Blame, Fault, Kind, Verdict};

#[derive(Clone)]
pub(crate) struct Judge {
    pub oracle: Oracle,
    /// The engines other than the oracle.
    pub engines: Vec<Arc<dyn Engine>>,
}

/// The end of one comparison.
pub(crate) struct Ruling {
    pub chain: usize,
    pub database: usize,
    /// `None` where the oracle compared the rewritten program with the original.
    pub engine: Option<usize>,
    pub verdict: Verdict,
}

pub(crate) struct Judgement {
    pub rulings: Vec<Ruling>,
    /// The original has an output on the first database.
    pub is_nonempty: bool,
    /// For each chain, whether it derives fewer facts than the original there.
    pub derives_fewer: Vec<bool>,
    /// The guarantees that applied, and were checked.
    pub guarantees: BTreeSet<&'static str>,
}

/// A program, and on each database either its truth or why there is none.
#[derive(Clone)]
struct Evaluated {
    subject: Arc<Subject>,
    truths: Vec<Result<Arc<Truth>, &'static str>>,
    /// Theorem 1 was checked on the way to it.
    met_theorem: bool,
}

impl Judge {
    /// An empty chain stands for the original, which only the engines are compared on.
    pub fn judge(&self, program: &Program, databases: &[Database], chains: &[Chain]) -> Judgement {
        let mut rulings = Vec::new();
        let subject = Arc::new(Subject::original(program.clone()));
        let truth = |(database, facts)| match self.oracle.on_original(&subject, facts) {
            Ok(truth) => Ok(Arc::new(truth)),
            Err(stop) => {
                let reason = skip_reason(&stop);
                if let Stop::Crash(message) = stop {
                    let verdict = Fault::crash(Blame::Reference, self.oracle.engine.name(), message).into();
                    rulings.push(Ruling { chain: 0, database, engine: None, verdict });
                }
                Err(reason)
            }
        };
        let original = Evaluated {
            truths: databases.iter().enumerate().map(truth).collect(),
            subject,
            met_theorem: false,
        };

        let mut firsts = Firsts::default();
        let mut results = Vec::new();
        for (chain, stages) in chains.iter().map(Chain::stages).enumerate() {
            let (result, verdicts) = self.chain(stages, &original, databases, &mut firsts);
            rulings.extend(verdicts.into_iter().enumerate().map(|(database, verdict)| Ruling {
                chain,
                database,
                engine: None,
                verdict,
            }));
            results.push(result);
        }
        self.ask_engines(&results, databases, chains, &mut rulings);

        let first = |evaluated: &Evaluated| evaluated.truths.first()?.clone().ok();
        let mut guarantees = BTreeSet::from_iter(
            results.iter().any(|result| result.met_theorem).then_some(guarantees::THEOREM),
        );
        // The bound is checked where the paper has it: on originals, and on what `edt` makes of negation.
        let is_papers = |chain: usize, subject: &Subject| {
            !subject.is_top_down
                && (chains[chain].stages().is_empty() || !subject.program.complements.is_empty())
        };
        for (chain, result) in
            results.iter().enumerate().filter(|(chain, result)| is_papers(*chain, &result.subject))
        {
            let bound = first(result).and_then(|truth| {
                guarantees::firing_bound(&result.subject.program, &databases[0], &truth, &self.oracle)
            });
            guarantees.extend(bound.is_some().then_some(guarantees::BOUND));
            if let Some(verdict @ Verdict::Fault(_)) = bound {
                rulings.push(Ruling { chain, database: 0, engine: None, verdict });
            }
        }
        let derived = |evaluated| first(evaluated)?.stats.derived();
        Judgement {
            rulings,
            guarantees,
            is_nonempty: first(&original).is_some_and(|truth| truth.outputs.has_atom()),
            derives_fewer: results
                .iter()
                .map(|result| derived(result).zip(derived(&original)).is_some_and(|(a, b)| a < b))
                .collect(),
        }
    }

    /// Judges each stage on what the one before gave it, so that the blame falls on a single stage.
    fn chain(
        &self,
        stages: &[Arc<dyn Rewriting>],
        original: &Evaluated,
        databases: &[Database],
        firsts: &mut Firsts,
    ) -> Stage {
        let Some((first, later)) = stages.split_first() else { return (original.clone(), Vec::new()) };
        let (mut result, mut verdicts) = firsts.get(self, first, original, databases);
        for rewriting in later {
            let next;
            (result, next) = self.stage(rewriting, &result, databases, &mut Firsts::default());
            verdicts
                .iter_mut()
                .zip(next)
                .filter(|(so_far, _)| matches!(so_far, Verdict::Agree))
                .for_each(|(so_far, next)| *so_far = next);
        }
        (result, verdicts)
    }

    fn stage(
        &self,
        rewriting: &Arc<dyn Rewriting>,
        before: &Evaluated,
        databases: &[Database],
        rivals: &mut Firsts,
    ) -> Stage {
        let (name, original) = (rewriting.name(), &before.subject.program);
        let without_result = |reason, verdict: Verdict| {
            (
                Evaluated {
                    subject: before.subject.clone(),
                    truths: vec![Err(reason); databases.len()],
                    met_theorem: false,
                },
                vec![verdict; databases.len()],
            )
        };
        let broken = |(invariant, how): Broken| {
            Fault::new(Kind::Invariant, Blame::Rewriting, name, invariant, format!("{invariant}: {how}"))
        };
        let (contract, is_top_down) = (rewriting.contract(), before.subject.is_top_down);
        if is_top_down && !contract.may_not_end {
            return without_result(TOP_DOWN, Verdict::skip(TOP_DOWN));
        }
        let rewritten = match panics::catch(|| rewriting.rewrite(original)) {
            Ok(Ok(rewritten)) => rewritten,
            Ok(Err(declined)) => return without_result(declined.reason, Verdict::skip(declined.reason)),
            Err(message) => {
                return without_result(FAULTY, Fault::crash(Blame::Rewriting, name, message).into());
            }
        };
        if let Err(invariant) = invariants::of_rules(original, &rewritten) {
            return without_result(FAULTY, broken(invariant).into());
        }
        let (subject, promises) = (Arc::new(Subject::new(rewritten.program)), rewritten.invariants);
        let rival = promises.iter().find_map(|promise| match promise {
            Invariant::Refines(other) => Some(rivals.get(self, other, before, databases).0),
            _ => None,
        });

        let is_two_valued = promises.iter().any(|promise| matches!(promise, Invariant::TwoValued));
        let mode = if is_two_valued { Mode::WellFounded } else { Mode::Models };
        let mut met_theorem = before.met_theorem;
        let on_database = |(i, database): (usize, _)| {
            let expected: &Arc<Truth> = match &before.truths[i] {
                Ok(truth) => truth,
                Err(reason) => return (Err(*reason), Verdict::skip(*reason)),
            };
            match self.oracle.on_rewritten(&subject, database, mode, expected) {
                Ok(Truth { undefined: Some(fact), .. }) => (
                    Err(FAULTY),
                    broken(("has a two-valued well-founded model", format!("{fact} is undefined"))).into(),
                ),
                Ok(actual) => {
                    let rival = rival.as_ref().and_then(|rival| rival.truths[i].as_deref().ok());
                    let is_kept = match contract.keeps_models {
                        true => actual.outputs == expected.outputs,
                        false => actual.outputs.brave_and_cautious() == expected.outputs.brave_and_cautious(),
                    };
                    let verdict = if !is_kept {
                        Fault::wrong_answer(Blame::Rewriting, name, &expected.outputs, &actual.outputs).into()
                    } else if is_top_down {
                        Verdict::Agree
                    } else {
                        let result = invariants::of_models(&promises, original, expected, &actual, rival);
                        result.map_or_else(|invariant| broken(invariant).into(), |()| Verdict::Agree)
                    };
                    let top_down =
                        TopDown { name, original, expected, rewritten: &subject, actual: &actual, database };
                    let theorem = matches!(verdict, Verdict::Agree)
                        .then(|| top_down.check(&promises, &self.oracle.limits))
                        .flatten();
                    met_theorem |= theorem.is_some();
                    (Ok(Arc::new(actual)), theorem.unwrap_or(verdict))
                }
                Err(Stop::Limit { limit: Limit::Values(_) | Limit::Nesting, .. })
                    if contract.may_not_end && !is_top_down =>
                {
                    (Err(ENDLESS), Verdict::skip(ENDLESS))
                }
                Err(stop @ Stop::Limit { limit: Limit::Values(_) | Limit::Nesting, .. }) => {
                    let message = format!("the original ends, but the rewritten program {stop}");
                    (Err(FAULTY), Fault::new(Kind::Hang, Blame::Rewriting, name, "", message).into())
                }
                Err(Stop::Crash(message)) => {
                    (Err(FAULTY), Fault::crash(Blame::Reference, self.oracle.engine.name(), message).into())
                }
                Err(stop) => (Err(skip_reason(&stop)), Verdict::skip(skip_reason(&stop))),
            }
        };
        let (truths, verdicts) = databases.iter().enumerate().map(on_database).unzip();
        (Evaluated { subject, truths, met_theorem }, verdicts)
    }

    fn ask_engines(
        &self,
        results: &[Evaluated],
        databases: &[Database],
        chains: &[Chain],
        rulings: &mut Vec<Ruling>,
    ) {
        let places = (0..results.len()).cartesian_product(0..databases.len()).collect_vec();
        let question = |&(chain, database): &(usize, usize)| {
            let Evaluated { subject, truths, .. } = &results[chain];
            Question {
                program: &subject.program,
                database: &databases[database],
                truth: if subject.is_top_down {
                    Err(TOP_DOWN)
                } else {
                    truths[database].as_deref().map_err(|reason| *reason)
                },
            }
        };
        let questions = places.iter().map(question).collect_vec();
        for ((chain, database), verdicts) in places.into_iter().zip(engines::compare(self, &questions)) {
            let blames_oracle = |verdict: &Verdict| matches!(verdict, Verdict::Fault(fault) if fault.identity.blame == Blame::Reference);
            if verdicts.iter().any(blames_oracle) {
                // What the oracle said of a rewriting rested on this answer.
                let is_in_doubt = |ruling: &&mut Ruling| {
                    ruling.engine.is_none()
                        && ruling.database == database
                        && (ruling.chain == chain || chains[chain].stages().is_empty())
                };
                rulings
                    .iter_mut()
                    .filter(is_in_doubt)
                    .for_each(|ruling| ruling.verdict = Verdict::skip("the oracle is in doubt"));
            }
            rulings.extend(verdicts.into_iter().enumerate().map(|(i, verdict)| Ruling {
                chain,
                database,
                engine: Some(i),
                verdict,
            }));
        }
    }
}

const ENDLESS: &str = "query may not be finitely recursive";
const TOP_DOWN: &str = "not finite bottom-up";
const FAULTY: &str = "no sound program to run";

/// A stage's result, and a verdict for each database.
type Stage = (Evaluated, Vec<Verdict>);

/// The rewritings already judged on one program. `casf` is a chain of its own, the start of
/// `casf+edt`, and what `sf` refines.
#[derive(Default)]
struct Firsts(Vec<(String, Stage)>);

impl Firsts {
    fn get(
        &mut self,
        judge: &Judge,
        rewriting: &Arc<dyn Rewriting>,
        before: &Evaluated,
        databases: &[Database],
    ) -> Stage {
        if let Some((_, stage)) = self.0.iter().find(|(name, _)| name == rewriting.name()) {
            return stage.clone();
        }
        let stage = judge.stage(rewriting, before, databases, self);
        self.0.push((rewriting.name().to_owned(), stage.clone()));
        stage
    }
}
