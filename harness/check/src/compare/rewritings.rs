//! Judges one rewriting on one program, by the answers of the oracle or of what stands in for it.

use std::collections::BTreeSet;
use std::sync::Arc;

use rulediff_api::{Limit, Mode, Stop, Task};
use rulediff_rewrite::{Cause, Invariant, Origin, Rewriting};
use rulediff_syntax::{Class, Database, Language, Program};

use crate::oracle::{Effort, NoTruth, Oracle, skip_reason};
use crate::panics;
use crate::properties::{self, Guarantee, Rewrite, Run, termination};
use crate::third_party::text;
use crate::truth::{By, Subject, Truth};
use crate::verdict::{Blame, Fault, ITSELF, Kind, Verdict};

const ENDLESS: &str = "query may not be finitely recursive";
/// The reason for skipping a program that can only be evaluated top-down.
pub(crate) const TOP_DOWN: &str = "not finite bottom-up";
/// The reason for skipping a case whose integers a rewriter may have wrapped.
pub(crate) const TOO_WIDE: &str = "integer beyond 32 bits";
const BEYOND: &str = "beyond our subset";
const FAULTY: &str = "no sound program to run";

/// A truth, or why there is none.
pub(crate) type Found = Result<Arc<Truth>, &'static str>;

/// A program, with what was found on each database.
#[derive(Clone)]
pub(crate) struct Evaluated {
    pub subject: Arc<Subject>,
    pub truths: Vec<Found>,
    /// The theorems that applied on the way to it.
    pub theorems: BTreeSet<Guarantee>,
}

/// A rewriting's result, and a verdict for each database.
pub(crate) type Judged = (Evaluated, Vec<Verdict>);

/// The rewritings of one program. Each is judged once, though `casf` is a chain of its own, the start
/// of `casf+edt`, and what `sf` refines.
pub(crate) struct Rewritings<'a> {
    oracle: &'a Oracle,
    before: &'a Evaluated,
    databases: &'a [Database],
    judged: Vec<(String, Judged)>,
}

/// A result that has passed the invariants of its rules.
struct Candidate<'a> {
    rewriting: &'a dyn Rewriting,
    subject: Arc<Subject>,
    promises: Vec<Invariant>,
    text: Option<String>,
}

impl<'a> Rewritings<'a> {
    /// For rewritings of the program of `before`.
    pub fn after(before: &'a Evaluated, oracle: &'a Oracle, databases: &'a [Database]) -> Self {
        Self { oracle, before, databases, judged: Vec::new() }
    }

    /// Applies `rewriting`, and compares its result with the program before it on each database.
    pub fn judge(&mut self, rewriting: &dyn Rewriting) -> Judged {
        if let Some((_, judged)) = self.judged.iter().find(|(name, _)| name == rewriting.name()) {
            return judged.clone();
        }
        let judged = match self.rewrite(rewriting) {
            Ok(candidate) => self.evaluate(candidate),
            Err((reason, verdict)) => {
                let count = self.databases.len();
                (Evaluated { truths: vec![Err(reason); count], ..self.before.clone() }, vec![verdict; count])
            }
        };
        self.judged.push((rewriting.name().to_owned(), judged.clone()));
        judged
    }

    fn rewrite<'r>(&self, rewriting: &'r dyn Rewriting) -> Result<Candidate<'r>, (&'static str, Verdict)> {
        let skip = |reason| (reason, Verdict::skip(reason));
        let (contract, original) = (rewriting.contract(), &self.before.subject.program);
        contract.admit(original).map_err(|declined| skip(declined.reason))?;
        if self.before.subject.is_top_down && !contract.may_not_end {
            return Err(skip(TOP_DOWN));
        }
        let rewritten = panics::catch(|| match self.databases {
            [database] => rewriting.rewrite_for(original, database),
            _ => rewriting.rewrite(original),
        });
        let rewritten = rewritten
            .map_err(|message| (FAULTY, Fault::crash(Blame::Rewriting, rewriting.name(), message).into()))?
            .map_err(|declined| match declined.cause {
                Cause::Crash => {
                    (FAULTY, Fault::crash(Blame::Rewriting, rewriting.name(), declined.message).into())
                }
                Cause::Hang => (
                    FAULTY,
                    Fault::new(Kind::Hang, Blame::Rewriting, rewriting.name(), ITSELF, declined.message)
                        .into(),
                ),
                _ => skip(declined.reason),
            })?;
        if contract.origin == Origin::Own {
            let (name, result, promises) = (rewriting.name(), &rewritten.program, &rewritten.invariants[..]);
            let rewrite = Rewrite { name, original, result, promises };
            if let Some(broken) = properties::first_fault(properties::OF_RULES, &rewrite, self.oracle.effort)
            {
                return Err((FAULTY, broken));
            }
        }
        Ok(Candidate {
            rewriting,
            subject: Arc::new(Subject::new(rewritten.program)),
            promises: rewritten.invariants,
            text: rewritten.text,
        })
    }

    /// What `native` has screened of this very program, as the result of another rewriting.
    fn screened(&self, program: &Program) -> Option<&Judged> {
        let is_screened = |truth: &Found| truth.as_ref().is_ok_and(|truth| matches!(truth.by, By::Screen(_)));
        let mut earlier = self.judged.iter().map(|(_, judged)| judged);
        earlier
            .find(|(result, _)| result.truths.iter().all(is_screened) && result.subject.program == *program)
    }

    fn evaluate(&mut self, candidate: Candidate) -> Judged {
        if let Some(judged) = self.screened(&candidate.subject.program).filter(|_| candidate.text.is_none()) {
            return judged.clone();
        }
        let rival = candidate.promises.iter().find_map(|promise| match promise {
            Invariant::Refines(other) if self.oracle.effort == Effort::Thorough => {
                Some(self.judge(&**other).0)
            }
            _ => None,
        });
        let is_two_valued = candidate.promises.iter().any(|promise| matches!(promise, Invariant::TwoValued));
        // With aggregates there is no such mode, and a property checks the promise.
        let mode = if is_two_valued && candidate.subject.program.class() <= Class::Normal {
            Mode::WellFounded
        } else {
            Mode::Models
        };
        let mut theorems = self.before.theorems.clone();
        let on_database = |(i, database): (usize, _)| {
            let expected: &Arc<Truth> = match &self.before.truths[i] {
                Ok(truth) => truth,
                Err(reason) => return (Err(*reason), Verdict::skip(*reason)),
            };
            if let Some(text) = &candidate.text {
                let (name, task) =
                    (candidate.rewriting.name(), Task::new(&self.before.subject.program, database));
                let verdict = self
                    .oracle
                    .clingo
                    .as_deref()
                    .map(|clingo| text::judge(clingo, name, text, task, expected, &self.oracle.limits));
                return (
                    Err(BEYOND),
                    verdict.unwrap_or(Verdict::skip("beyond our subset, and clingo is missing")),
                );
            }
            let actual = match self.oracle.on_rewritten(&candidate.subject, database, mode, expected) {
                Ok(actual) => actual,
                Err(failure) => return self.without_answer(&candidate, database, failure),
            };
            let name = candidate.rewriting.name();
            if let Some(fact) = actual.undefined() {
                let (promise, how) = ("has a two-valued well-founded model", format!("{fact} is undefined"));
                return (Err(FAULTY), Verdict::broken(Blame::Rewriting, name, promise, how));
            }
            let rival = rival.as_ref().and_then(|rival| rival.truths[i].as_deref().ok());
            let run = Run {
                name,
                original: &self.before.subject,
                result: &candidate.subject,
                promises: &candidate.promises,
                database,
                before: expected,
                after: &actual,
                rival: rival.filter(|rival| rival.is_by_oracle()),
                limits: &self.oracle.limits,
            };
            let verdict = compare(candidate.rewriting, &run, self.oracle.effort, &mut theorems);
            (Ok(Arc::new(actual)), verdict)
        };
        let (truths, verdicts) = self.databases.iter().enumerate().map(on_database).unzip();
        (Evaluated { subject: candidate.subject, truths, theorems }, verdicts)
    }

    fn without_answer(
        &self,
        candidate: &Candidate,
        database: &Database,
        failure: NoTruth,
    ) -> (Found, Verdict) {
        let (before, rewriting) = (&self.before.subject, candidate.rewriting);
        let skip = |reason| (Err(reason), Verdict::skip(reason));
        if let Some(crash) = self.oracle.crash(&failure) {
            return (Err(FAULTY), crash.into());
        }
        let NoTruth::Oracle(stop) = failure else { return skip(failure.reason()) };
        let is_endless = match (&stop, before.program.language) {
            (Stop::Limit { limit: Limit::Values(_) | Limit::Nesting, .. }, Language::Rules) => {
                // Ours invent few values. Another's may have good use for many.
                termination::may_be_endless(&candidate.subject.program)
                    && (rewriting.contract().origin == Origin::Own
                        || termination::is_endless(&candidate.subject.program, database, &self.oracle.limits))
            }
            // Skolemisation can turn the finite restricted chase of other dependencies into an endless one.
            (Stop::Limit { limit: Limit::Values(_) | Limit::Steps(_), .. }, Language::Dependencies) => {
                before.program.weakly_acyclic().is_ok()
                    && termination::is_endless(&candidate.subject.program, database, &self.oracle.limits)
            }
            _ => false,
        };
        match stop {
            _ if is_endless && rewriting.contract().may_not_end && !before.is_top_down => skip(ENDLESS),
            _ if is_endless => {
                let message = format!("the original ends, but the rewritten program {stop}");
                (Err(FAULTY), Fault::new(Kind::Hang, Blame::Rewriting, rewriting.name(), "", message).into())
            }
            // The oracle ran the original, so a result that it refuses is at fault.
            Stop::Declined(declined) if before.program.language == Language::Dependencies => (
                Err(FAULTY),
                Verdict::broken(Blame::Rewriting, rewriting.name(), "can be chased", declined.message),
            ),
            stop => skip(skip_reason(&stop)),
        }
    }
}

/// The outputs first, then the invariants, then the theorems. Those that apply go to `theorems`.
fn compare(
    rewriting: &dyn Rewriting,
    run: &Run,
    effort: Effort,
    theorems: &mut BTreeSet<Guarantee>,
) -> Verdict {
    if matches!(run.after.by, By::Screen(_)) {
        return Verdict::Agree;
    }
    let (expected, actual) = (&run.before.outputs, &run.after.outputs);
    let is_kept = match rewriting.contract().keeps_models {
        true => actual == expected,
        false => actual.brave_and_cautious() == expected.brave_and_cautious(),
    };
    if !is_kept
        && rewriting.contract().origin == Origin::Command
        && has_lost_wide_integer(&run.original.program, &run.result.program)
    {
        return Verdict::skip(TOO_WIDE);
    }
    if !is_kept {
        return Fault::wrong_answer(Blame::Rewriting, rewriting.name(), expected, actual).into();
    }
    // The rest takes the hidden atoms.
    if !(run.before.is_by_oracle() && run.after.is_by_oracle()) {
        return Verdict::Agree;
    }
    properties::first_fault(properties::OF_MODELS, run, effort).unwrap_or_else(|| {
        let checked = properties::check(properties::THEOREMS, run, effort)
            .inspect(|(theorem, _)| _ = theorems.insert(theorem.clone()));
        checked.map(|(_, verdict)| verdict).find(Verdict::is_fault).unwrap_or(Verdict::Agree)
    })
}

/// A rewriter reads clingo's syntax, whose integers have 32 bits, the least one excluded. It may wrap any other.
pub(crate) fn has_lost_wide_integer(original: &Program, result: &Program) -> bool {
    let wide = |program: &Program| {
        let mut found = BTreeSet::new();
        for value in program.constants() {
            value
                .visit(&mut |value| found.extend(value.as_integer().filter(|n| n.unsigned_abs() >= 1 << 31)));
        }
        found
    };
    !wide(original).is_subset(&wide(result))
}
