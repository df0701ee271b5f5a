//! Judges programs: each rewriting against the oracle, then each engine on each program.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use rulediff_api::Engine;
use rulediff_native::Native;
use rulediff_rewrite::{Chain, Origin, Rewriting};
use rulediff_syntax::{Database, Language, Program};

use super::batches;
use super::blame::{doubt_judge, name_judges};
use super::engines::{AMPLE_TIME, Asker, Recogniser};
use super::judgement::{Judgement, On, Open, Outputs, Ruling};
use super::own_text::OwnText;
use super::question::Question;
use super::rewritings::{Evaluated, Judged, Rewritings};
use crate::oracle::{Effort, Oracle};
use crate::properties::{self, Evaluation};
use crate::truth::{By, Subject, Truth};
use crate::verdict::{Blame, Judges, Verdict};

/// The engines are asked on this many databases of a case. Further ones serve only to judge a rewriter that
/// is slow to call.
const DATABASES_FOR_ENGINES: usize = 3;

/// Compares the rewritings and the engines with the oracle on a case, and says who is to blame.
#[derive(Clone)]
pub(crate) struct Judge {
    pub oracle: Oracle,
    /// The engines other than the oracle.
    pub engines: Vec<Arc<dyn Engine>>,
    /// Without it, every fault is new.
    pub known: Option<Recogniser>,
    /// See [`Asker::hurry`].
    pub hurry: Option<Duration>,
    /// See [`Asker::least_wait`].
    pub least_wait: Duration,
    /// The program is a user's own, and so is meant to be run bottom-up unless it is rewritten for its query.
    pub is_given: bool,
    /// With it, the newest clingo among the engines also gets the original as it was written.
    pub own_text: Option<Arc<OwnText>>,
    /// A case is shrunk only to databases on which these have a model.
    pub assumptions: Option<Arc<Program>>,
    /// The switches for the engines where none are drawn, as when a finding is judged again.
    pub switches: Vec<String>,
}

/// The verdicts of some engines, by their numbers, on one question.
pub(crate) struct Answered {
    pub verdicts: Vec<(usize, Verdict)>,
    pub is_judge_in_doubt: bool,
}

/// Whether this is the very engine that screens, and that stands in for the oracle.
pub(crate) fn is_native(engine: &dyn Engine) -> bool {
    engine.name() == Native.name() && !engine.is_external()
}

impl Judge {
    pub fn new(oracle: Oracle, engines: Vec<Arc<dyn Engine>>, known: Recogniser) -> Self {
        Self {
            oracle,
            engines,
            known: Some(known),
            hurry: None,
            least_wait: 2 * AMPLE_TIME,
            is_given: false,
            own_text: None,
            assumptions: None,
            switches: Vec::new(),
        }
    }

    /// An empty chain stands for the original, which only the engines are compared on.
    pub fn judge(&self, program: &Program, databases: &[Database], chains: &[Chain]) -> Judgement {
        let mut judgement = self.on_rewritings(program, databases, chains);
        self.on_engines(&(0..self.engines.len()).collect_vec(), &mut [(&mut judgement, databases)]);
        self.on_own_text(&mut judgement, databases);
        judgement
    }

    /// The first step, which leaves the engines' questions open.
    pub fn on_rewritings(&self, program: &Program, databases: &[Database], chains: &[Chain]) -> Judgement {
        let mut contracts = chains.iter().flat_map(Chain::stages).map(|rewriting| rewriting.contract());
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
            if part.judges.is_beyond_oracle() {
                whole.judges = part.judges;
            }
        }
        whole
    }

    /// The second step, for the engines of these numbers. It takes several cases, so that they fill a batch.
    pub fn on_engines(&self, engines: &[usize], cases: &mut [(&mut Judgement, &[Database])]) {
        let opens = cases
            .iter()
            .enumerate()
            .flat_map(|(case, (judgement, _))| judgement.open.iter().map(move |open| (case, open.clone())));
        let opens = opens.collect_vec();
        let questions = opens
            .iter()
            .map(|(case, open)| Question {
                draw: cases[*case].0.draw,
                ..open.question(*case, cases[*case].1)
            })
            .collect_vec();
        for ((case, open), answered) in opens.iter().zip(self.ask(engines, &questions)) {
            let (judgement, &Open { chain, database, .. }) = (&mut *cases[*case].0, open);
            if answered.is_judge_in_doubt {
                judgement.withdraw(open);
            }
            let ruling = |(engine, verdict)| Ruling { chain, database, on: On::Engine(engine), verdict };
            judgement.rulings.extend(answered.verdicts.into_iter().map(ruling));
        }
        cases.iter_mut().for_each(|(judgement, _)| name_judges(&self.engines, judgement));
    }

    /// Puts each question to the engines of these numbers. `native` isn't asked what it has answered as a judge.
    pub fn ask(&self, engines: &[usize], questions: &[Question]) -> Vec<Answered> {
        let mut verdicts = questions.iter().map(|_| Vec::new()).collect_vec();
        for number in engines {
            let asker = self.asker(&*self.engines[*number]);
            let is_new = |question: &Question| {
                !is_native(asker.engine) || question.truth.map_or(true, Truth::is_by_oracle)
            };
            let asked = questions.iter().positions(is_new).collect_vec();
            let found =
                batches::ask(asker, &self.oracle, &asked.iter().map(|i| &questions[*i]).collect_vec());
            asked.into_iter().zip(found).for_each(|(i, verdict)| verdicts[i].push((*number, verdict)));
        }
        questions.iter().zip(verdicts).map(|(question, verdicts)| self.blame(question, verdicts)).collect()
    }

    fn blame(&self, question: &Question, mut verdicts: Vec<(usize, Verdict)>) -> Answered {
        let Some(truth) =
            question.truth.ok().filter(|_| verdicts.iter().any(|(_, verdict)| verdict.is_fault()))
        else {
            return Answered { verdicts, is_judge_in_doubt: false };
        };
        for (_, verdict) in &mut verdicts {
            if let Verdict::Fault(fault) = verdict {
                fault.judges = judges_of(truth);
            }
        }
        let (numbers, mut named): (Vec<_>, Vec<_>) =
            verdicts.into_iter().map(|(number, verdict)| (number, (&*self.engines[number], verdict))).unzip();
        let is_judge_in_doubt = match truth.by {
            By::Oracle => doubt_judge(Some(self.oracle.engine.name()), &mut named),
            // The oracle and `native` agree.
            By::Screen(_) => false,
            By::Native(_) => doubt_judge(None, &mut named),
        };
        let verdicts = numbers.into_iter().zip(named.into_iter().map(|(_, verdict)| verdict)).collect();
        Answered { verdicts, is_judge_in_doubt }
    }

    /// The third step, on the first database.
    pub fn on_own_text(&self, judgement: &mut Judgement, databases: &[Database]) {
        let Some((text, number)) = self.own_text.as_ref().zip(self.newest_clingo()) else { return };
        let Some(open) = judgement.open.iter().find(|open| open.is_original) else { return };
        let clingo = self.asker(&*self.engines[number]);
        let put = open.question(0, databases).put_to(clingo.engine, &self.oracle);
        let verdict = put.map_or_else(Verdict::skip, |put| text.judge(clingo, &put));
        judgement.rulings.push(Ruling {
            chain: open.chain,
            database: open.database,
            on: On::OwnText(number),
            verdict,
        });
    }

    /// Its number. Later versions read more of the language.
    pub fn newest_clingo(&self) -> Option<usize> {
        let version = |number: &usize| {
            self.engines[*number].version().split('.').map(|part| part.parse::<u32>().ok()).collect_vec()
        };
        self.engines.iter().positions(|engine| engine.kind() == "clingo").rev().max_by_key(version)
    }

    /// Asks `engine` under this judge's limits and switches.
    pub fn asker<'a>(&'a self, engine: &'a dyn Engine) -> Asker<'a> {
        Asker {
            engine,
            limits: &self.oracle.limits,
            hurry: self.hurry,
            least_wait: self.least_wait,
            known: self.known,
            switches: &self.switches,
        }
    }

    fn on_databases(&self, program: &Program, databases: &[Database], chains: &[Chain]) -> Judgement {
        let subject = self.subject(program, chains);
        // `native` may never end on these, and the oracle's budgets tell that sooner.
        if self.oracle.effort == Effort::Screened
            && (subject.is_top_down || program.language != Language::Rules)
        {
            let oracle = Oracle { effort: Effort::Thorough, ..self.oracle.clone() };
            return Self { oracle, ..self.clone() }.on_databases(program, databases, chains);
        }
        let mut judgement = Judgement::default();
        let original = self.original(subject, databases, &mut judgement.rulings);
        let first = |evaluated: &Evaluated| evaluated.truths.first()?.clone().ok();
        let derived = |evaluated: &Evaluated| first(evaluated)?.stats.derived();
        judgement.outputs = first(&original).map(|truth| match &truth.outputs {
            outputs if outputs.has_atom() => Outputs::Atoms,
            outputs if outputs.models.is_empty() => Outputs::NoModel,
            _ => Outputs::EmptyModel,
        });
        if self.oracle.effort == Effort::Screened {
            judgement.judges = Judges::Screen;
        }

        let mut firsts = Rewritings::after(&original, &self.oracle, databases);
        for (chain, rewritings) in chains.iter().map(Chain::stages).enumerate() {
            let (result, verdicts) = self.chain(rewritings, &original, databases, &mut firsts);
            for (database, mut verdict) in verdicts.into_iter().enumerate() {
                let truth = result.truths[database].as_ref().or(original.truths[database].as_ref()).ok();
                if let Verdict::Fault(fault) = &mut verdict {
                    fault.judges = truth.map_or(Judges::Oracle, |truth| judges_of(truth));
                }
                self.label(&mut verdict, (program, &databases[database]), &chains[chain]);
                let on = if truth.is_none_or(|truth| truth.is_by_oracle()) { On::Oracle } else { On::Native };
                judgement.rulings.push(Ruling { chain, database, on, verdict });
            }
            judgement.guarantees.extend(result.theorems.iter().cloned());
            judgement
                .derives_fewer
                .push(derived(&result).zip(derived(&original)).is_some_and(|(a, b)| a < b));
            if result.truths.iter().chain(&original.truths).flatten().any(|truth| truth.is_beyond_oracle()) {
                judgement.judges = Judges::Native(None);
            }

            let (subject, is_original, oracle) = (&result.subject, rewritings.is_empty(), &self.oracle);
            if let Some(truth) = first(&result).filter(|truth| truth.is_by_oracle()) {
                let evaluation =
                    Evaluation { subject, is_original, database: &databases[0], truth: &truth, oracle };
                for (guarantee, verdict) in
                    properties::check(properties::OF_PROGRAMS, &evaluation, oracle.effort)
                {
                    judgement.guarantees.insert(guarantee);
                    let ruling = Ruling { chain, database: 0, on: On::Oracle, verdict };
                    judgement.rulings.extend(Some(ruling).filter(|ruling| ruling.verdict.is_fault()));
                }
            }
            let open =
                |(database, truth)| Open { chain, database, is_original, subject: subject.clone(), truth };
            judgement
                .open
                .extend(result.truths.iter().cloned().enumerate().take(DATABASES_FOR_ENGINES).map(open));
        }
        judgement
    }

    fn subject(&self, program: &Program, chains: &[Chain]) -> Subject {
        let mut subject = Subject::original(program.clone());
        if subject.is_top_down && self.is_given {
            subject.is_top_down = program.rules.iter().any(|rule| !rule.unsafe_variables().is_empty())
                || chains.iter().flat_map(Chain::stages).any(|rewriting| rewriting.contract().may_not_end);
        }
        subject
    }

    fn original(&self, subject: Subject, databases: &[Database], rulings: &mut Vec<Ruling>) -> Evaluated {
        let truth = |(database, facts)| {
            self.oracle.on_original(&subject, facts).map(Arc::new).map_err(|failure| {
                rulings.extend(self.oracle.crash(&failure).map(|crash| {
                    let on = if crash.identity.blame == Blame::Reference { On::Oracle } else { On::Native };
                    Ruling { chain: 0, database, on, verdict: crash.into() }
                }));
                failure.reason()
            })
        };
        let truths = databases.iter().enumerate().map(truth).collect();
        Evaluated { truths, subject: Arc::new(subject), theorems: BTreeSet::new() }
    }

    /// Names the known fault that a fault of a rewriter's command is.
    fn label(&self, verdict: &mut Verdict, case: (&Program, &Database), chain: &Chain) {
        let (Verdict::Fault(fault), Some(known)) = (verdict, self.known) else { return };
        if fault.identity.blame != Blame::Rewriting || !is_command(chain) {
            return;
        }
        let plain = Self { known: None, ..self.clone() };
        let try_on = |program: &Program, database: &Database| {
            let judgement =
                plain.on_databases(program, std::slice::from_ref(database), std::slice::from_ref(chain));
            judgement
                .rulings
                .into_iter()
                .next()
                .map_or(Verdict::skip("nothing to compare"), |ruling| ruling.verdict)
        };
        fault.identity.known = (known.of_rewriter)(&fault.identity.subject, case, fault, &try_on);
    }

    /// Judges each rewriting of a chain on what the one before gave it, so that the blame falls on a single
    /// one.
    fn chain(
        &self,
        rewritings: &[Arc<dyn Rewriting>],
        original: &Evaluated,
        databases: &[Database],
        firsts: &mut Rewritings,
    ) -> Judged {
        let Some((first, later)) = rewritings.split_first() else { return (original.clone(), Vec::new()) };
        let (mut result, mut verdicts) = firsts.judge(&**first);
        for rewriting in later {
            let next;
            (result, next) = Rewritings::after(&result, &self.oracle, databases).judge(&**rewriting);
            let agreed = verdicts.iter_mut().zip(next).filter(|(so_far, _)| matches!(so_far, Verdict::Agree));
            agreed.for_each(|(so_far, next)| *so_far = next);
        }
        (result, verdicts)
    }
}

/// Whether the chain calls someone else's rewriter.
pub(crate) fn is_command(chain: &Chain) -> bool {
    chain.stages().iter().any(|rewriting| rewriting.contract().origin == Origin::Command)
}

fn judges_of(truth: &Truth) -> Judges {
    match truth.by {
        By::Oracle => Judges::Oracle,
        By::Screen(_) => Judges::Screen,
        By::Native(_) => Judges::Native(None),
    }
}
