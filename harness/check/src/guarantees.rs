//! Tekle and Liu's two guarantees, checked with the embedded engines whichever a campaign compares.
//! `None` means that the guarantee says nothing of the case.

use std::collections::BTreeSet;
use std::fmt::Display;

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Task};
use rulediff_native::Native;
use rulediff_rewrite::{Decomposition, Demanded, Invariant};
use rulediff_syntax::{Database, Fact, Program};
use rulediff_tabled::{Subquery, Tabled};

use crate::oracle::{Oracle, Subject, Truth, run};
use crate::panics;
use crate::verdict::{Blame, Fault, Kind, Verdict};

pub(crate) const THEOREM: &str = "Theorem 1";
pub(crate) const BOUND: &str = "firing bound";

fn broken(blame: Blame, subject: &str, guarantee: &str, how: String) -> Option<Verdict> {
    Some(Fault::new(Kind::Invariant, blame, subject, guarantee, format!("{guarantee}: {how}")).into())
}

fn difference<T: Ord + Display>((a, of_a): (&str, &BTreeSet<T>), (b, of_b): (&str, &BTreeSet<T>)) -> String {
    format!(
        "only {a} has [{}], and only {b} has [{}]",
        of_a.difference(of_b).join(" "),
        of_b.difference(of_a).join(" ")
    )
}

/// A rewriting's result on one database.
pub(crate) struct TopDown<'a> {
    pub name: &'a str,
    pub original: &'a Program,
    pub expected: &'a Truth,
    pub rewritten: &'a Subject,
    pub actual: &'a Truth,
    pub database: &'a Database,
}

impl TopDown<'_> {
    /// Theorem 1: extended bottom-up evaluation of the result matches tabling on the original.
    /// An engine that crashes here does so in its own comparison too, and is reported there.
    pub fn check(&self, promises: &[Invariant], limits: &Limits) -> Option<Verdict> {
        let demanded = promises.iter().find_map(|promise| {
            if let Invariant::MatchesTopDown(demanded) = promise { Some(demanded) } else { None }
        })?;
        let trace =
            panics::catch(|| Tabled.trace(Task::new(self.original, self.database), limits)).ok()?.ok()?;
        if !trace.has_plain_calls {
            return None;
        }
        let bottom_up =
            run(&Native, Task::new(&self.rewritten.showing_all, self.database), limits).ok()?.answer;
        let (bottom_up, top_down) =
            (BTreeSet::from_iter(bottom_up.models.first()?.iter()), BTreeSet::from_iter(trace.facts.iter()));

        let derived = self.original.derived();
        let inferred: BTreeSet<Fact> =
            bottom_up.iter().filter(|fact| derived.contains(&fact.predicate())).cloned().collect();
        let subquery = |fact: &Fact| {
            let Demanded { predicate, is_bound, .. } =
                demanded.iter().find(|demanded| demanded.demands == fact.predicate())?;
            let mut values = fact.arguments.iter().cloned();
            Some(Subquery {
                name: predicate.name,
                arguments: is_bound
                    .iter()
                    .map(|is_bound| is_bound.then(|| values.next()).flatten())
                    .collect(),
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

        let holds = |fact| self.expected.models.iter().any(|model| model.binary_search(fact).is_ok());
        if !bottom_up.iter().eq(self.actual.models.first()?) {
            broken(Blame::Engine, Native.name(), THEOREM, how)
        } else if !top_down.iter().all(holds) {
            broken(Blame::Engine, Tabled.name(), THEOREM, how)
        } else {
            broken(Blame::Rewriting, self.name, THEOREM, how)
        }
    }
}

/// §5: the decomposed program has the same model, and no rule of it fires more often than its
/// formula says.
pub(crate) fn firing_bound(
    program: &Program,
    database: &Database,
    truth: &Truth,
    oracle: &Oracle,
) -> Option<Verdict> {
    const DECOMPOSITION: &str = "decomposition";
    let expected = truth.models.iter().exactly_one().ok()?;
    let decomposition = match panics::catch(|| Decomposition::of(program)) {
        Ok(decomposition) => decomposition,
        Err(message) => return Some(Fault::crash(Blame::Rewriting, DECOMPOSITION, message).into()),
    };
    let task = Task::new(&decomposition.program, database);
    let outcome = run(&Native, task, &oracle.limits).ok()?;
    let model = outcome.answer.models.first()?;
    let predicates = program.predicates();
    let kept: BTreeSet<Fact> = model.iter().filter(|fact| predicates.contains(&fact.predicate())).collect();
    let rules = decomposition
        .program
        .rules
        .iter()
        .zip(outcome.stats.firings_by_rule.as_ref()?)
        .zip(decomposition.bounds(model));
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
        return broken(Blame::Rewriting, DECOMPOSITION, BOUND, how);
    }
    let third_opinion = run(&Tabled, task, &oracle.limits).map(|outcome| outcome.answer);
    if second_opinion.answer != outcome.answer && third_opinion.is_ok_and(|answer| answer == outcome.answer) {
        broken(Blame::Reference, oracle.engine.name(), BOUND, how)
    } else {
        broken(Blame::Engine, Native.name(), BOUND, how)
    }
}
