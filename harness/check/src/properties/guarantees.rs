//! Tekle and Liu's two guarantees, checked with the embedded engines whichever a campaign compares.

use std::collections::BTreeSet;
use std::fmt::Display;

use itertools::Itertools;
use rulediff_api::{Engine, Stop, Task};
use rulediff_native::Native;
use rulediff_rewrite::{Decomposition, Demanded, Invariant};
use rulediff_syntax::{Fact, Language};
use rulediff_tabled::{Subquery, Tabled};

use super::property::{Evaluation, Property, Run, says_nothing};
use crate::oracle::run;
use crate::panics;
use crate::verdict::{Blame, Fault, Verdict};

const THEOREM: &str = "Theorem 1";
const BOUND: &str = "firing bound";

fn difference<T: Ord + Display>((a, of_a): (&str, &BTreeSet<T>), (b, of_b): (&str, &BTreeSet<T>)) -> String {
    format!(
        "only {a} has [{}], and only {b} has [{}]",
        of_a.difference(of_b).join(" "),
        of_b.difference(of_a).join(" ")
    )
}

/// Theorem 1: extended bottom-up evaluation of the result matches tabling on the original.
pub(super) struct MatchesTopDown;

impl Property<Run<'_>> for MatchesTopDown {
    fn name(&self) -> &'static str {
        THEOREM
    }

    fn applies_to(&self, run: &Run) -> bool {
        run.promises.iter().any(|promise| matches!(promise, Invariant::MatchesTopDown(_)))
    }

    fn check(&self, run: &Run) -> Verdict {
        matches_top_down(run).unwrap_or_else(says_nothing)
    }
}

/// An engine that crashes here does so in its own comparison too, and is reported there.
fn matches_top_down(
    &Run { name, original, result, promises, database, before, after, limits, .. }: &Run,
) -> Option<Verdict> {
    let demanded = promises.iter().find_map(|promise| {
        if let Invariant::MatchesTopDown(demanded) = promise { Some(demanded) } else { None }
    })?;
    let trace = match panics::catch(|| Tabled.trace(Task::new(&original.program, database), limits)).ok()? {
        Err(Stop::Declined(declined)) => {
            return Some(Verdict::skip(format!("{} declines {}", Tabled.name(), declined.reason)));
        }
        trace => trace.ok()?,
    };
    if !trace.has_plain_calls {
        return None;
    }
    let bottom_up = run(&Native, Task::new(result.showing_all(), database), limits).ok()?.answer;
    let (bottom_up, top_down) =
        (BTreeSet::from_iter(bottom_up.models.first()?.iter()), BTreeSet::from_iter(trace.facts.iter()));

    let derived = original.program.derived();
    let inferred: BTreeSet<Fact> =
        bottom_up.iter().filter(|fact| derived.contains(&fact.predicate())).cloned().collect();
    let subquery = |fact: &Fact| {
        let Demanded { predicate, is_bound, .. } =
            demanded.iter().find(|demanded| demanded.demands == fact.predicate())?;
        let mut values = fact.arguments.iter().cloned();
        Some(Subquery {
            name: predicate.name,
            arguments: is_bound.iter().map(|is_bound| is_bound.then(|| values.next()).flatten()).collect(),
        })
    };
    let (demands, subqueries) =
        (bottom_up.iter().filter_map(subquery).collect(), BTreeSet::from_iter(trace.subqueries));
    let how = if inferred != top_down {
        difference(("bottom-up", &inferred), ("top-down", &top_down))
    } else if demands != subqueries {
        difference(("bottom-up", &demands), ("top-down", &subqueries))
    } else {
        return Some(Verdict::Agree);
    };

    let holds = |fact| before.models().iter().any(|model| model.binary_search(fact).is_ok());
    if !bottom_up.iter().eq(after.models().first()?) {
        Some(Verdict::broken(Blame::Engine, Native.name(), THEOREM, how))
    } else if !top_down.iter().all(holds) {
        Some(Verdict::broken(Blame::Engine, Tabled.name(), THEOREM, how))
    } else {
        Some(Verdict::broken(Blame::Rewriting, name, THEOREM, how))
    }
}

/// §5: the decomposed program has the same model, and no rule of it fires more often than its
/// formula says.
pub(super) struct FiringBound;

impl Property<Evaluation<'_>> for FiringBound {
    fn name(&self) -> &'static str {
        BOUND
    }

    /// Where the paper has it: on originals, and on what `edt` makes of negation.
    fn applies_to(&self, Evaluation { subject, is_original, .. }: &Evaluation) -> bool {
        !subject.is_top_down
            && subject.program.language == Language::Rules
            && (*is_original || !subject.program.complements.is_empty())
    }

    fn check(&self, evaluation: &Evaluation) -> Verdict {
        firing_bound(evaluation).unwrap_or_else(says_nothing)
    }
}

fn firing_bound(&Evaluation { subject, database, truth, oracle, .. }: &Evaluation) -> Option<Verdict> {
    let program = &subject.program;
    const DECOMPOSITION: &str = "decomposition";
    let expected = truth.models().iter().exactly_one().ok()?;
    let decomposition = match panics::catch(|| Decomposition::of(program)) {
        Ok(decomposition) => decomposition,
        Err(message) => return Some(Fault::crash(Blame::Rewriting, DECOMPOSITION, message).into()),
    };
    let task = Task::new(&decomposition.program, database);
    let outcome = run(&Native, task, &oracle.limits).ok()?;
    let model = outcome.answer.models.first()?;
    let predicates = program.predicates();
    let kept: BTreeSet<Fact> =
        model.iter().filter(|fact| fact.is_cost() || predicates.contains(&fact.predicate())).collect();
    let rules = decomposition
        .program
        .rules
        .iter()
        .zip(outcome.stats.firings_by_rule.as_ref()?)
        .zip(decomposition.bounds(model))
        .filter_map(|(fired, bound)| Some((fired, bound?)));
    let how = match rules.into_iter().find(|((_, firings), bound)| *firings > bound) {
        Some(((rule, firings), bound)) => {
            format!("{rule} fires {firings} times, and its formula gives {bound}")
        }
        None if kept.iter().eq(expected) => return Some(Verdict::Agree),
        None => difference(
            ("the decomposed program", &kept),
            ("the original", &expected.iter().cloned().collect()),
        ),
    };
    let second_opinion = run(&*oracle.engine, task, &oracle.limits).ok()?;
    if (&second_opinion.answer, second_opinion.stats.firings) == (&outcome.answer, outcome.stats.firings) {
        return Some(Verdict::broken(Blame::Rewriting, DECOMPOSITION, BOUND, how));
    }
    let third_opinion = run(&Tabled, task, &oracle.limits).map(|outcome| outcome.answer);
    if second_opinion.answer != outcome.answer && third_opinion.is_ok_and(|answer| answer == outcome.answer) {
        Some(Verdict::broken(Blame::Reference, oracle.engine.name(), BOUND, how))
    } else {
        Some(Verdict::broken(Blame::Engine, Native.name(), BOUND, how))
    }
}
