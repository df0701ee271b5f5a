//! What a rewriting promises of its models, hidden atoms included. A program that is infinite bottom-up
//! has no whole model to compare with.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_rewrite::{Filters, Invariant, Projections, Rewriting};
use rulediff_syntax::{Class, Fact};

use super::property::{Property, Run, says_nothing};
use crate::truth::Truth;
use crate::verdict::{Blame, Verdict};

/// The oracle has no well-founded mode for a program with both aggregates and recursion through negation. It
/// does count the atoms that it can't rule out before it searches, and each of those must be in the one model.
pub(super) struct TwoValued;

impl Property<Run<'_>> for TwoValued {
    fn name(&self) -> &'static str {
        "has a two-valued well-founded model"
    }

    fn applies_to(&self, run: &Run) -> bool {
        run.promises.iter().any(|promise| matches!(promise, Invariant::TwoValued))
            && run.result.program.class() > Class::Normal
    }

    fn check(&self, run: &Run) -> Verdict {
        let Some(possible) = run.after.stats.derived() else { return says_nothing() };
        let derived = run.result.program.derived();
        let holding = |model: &Vec<Fact>| {
            model.iter().filter(|fact| derived.contains(&fact.predicate())).count() as u64
        };
        match run.after.models().iter().map(holding).collect_vec()[..] {
            [only] if only == possible => Verdict::Agree,
            ref sizes => {
                let how = format!("{possible} derived atoms may hold, and its stable models have {sizes:?}");
                Verdict::broken(Blame::Rewriting, run.name, self.name(), how)
            }
        }
    }
}

/// The rewritten program derives no fact that the original doesn't.
pub(super) struct NoNewFacts;

impl Property<Run<'_>> for NoNewFacts {
    fn name(&self) -> &'static str {
        "derives no new fact"
    }

    fn applies_to(&self, run: &Run) -> bool {
        !run.original.is_top_down
            && run.promises.iter().any(|promise| matches!(promise, Invariant::NoNewFacts))
    }

    fn check(&self, run: &Run) -> Verdict {
        stays_within(run, run.before, self.name(), "the original")
    }
}

/// The rewritten program derives no more than the result of the rewriting that it refines.
pub(super) struct Refines;

fn refined<'a>(run: &Run<'a>) -> Option<&'a dyn Rewriting> {
    run.promises.iter().find_map(|promise| match promise {
        Invariant::Refines(other) => Some(&**other),
        _ => None,
    })
}

impl Property<Run<'_>> for Refines {
    fn name(&self) -> &'static str {
        "refines"
    }

    fn applies_to(&self, run: &Run) -> bool {
        !run.original.is_top_down && refined(run).is_some()
    }

    fn check(&self, run: &Run) -> Verdict {
        let Some((other, rival)) = refined(run).zip(run.rival) else { return says_nothing() };
        stays_within(run, rival, self.name(), other.name())
    }
}

/// Of the original's predicates, the result derives only what `bound` has, which is the truth of `what`.
fn stays_within(run: &Run, bound: &Truth, promise: &str, what: &str) -> Verdict {
    let predicates = run.original.program.derived();
    let is_new = |fact: &&Fact| {
        predicates.contains(&fact.predicate())
            && bound.models().iter().all(|model| model.binary_search(fact).is_err())
    };
    match run.after.models().iter().flatten().filter(is_new).join(" ") {
        none if none.is_empty() => Verdict::Agree,
        new => Verdict::broken(
            Blame::Rewriting,
            run.name,
            promise,
            format!("it derives what {what} doesn't: {new}"),
        ),
    }
}

/// The rewritten program derives just those facts of the original that pass its filters.
pub(super) struct Filtered;

fn filters<'a>(run: &Run<'a>) -> Option<&'a Filters> {
    run.promises.iter().find_map(|promise| match promise {
        Invariant::Filtered(filters) => Some(filters),
        _ => None,
    })
}

impl Property<Run<'_>> for Filtered {
    fn name(&self) -> &'static str {
        "derives what passes its filters"
    }

    fn applies_to(&self, run: &Run) -> bool {
        !run.original.is_top_down && filters(run).is_some()
    }

    fn check(&self, run: &Run) -> Verdict {
        let Some(filters) = filters(run) else { return says_nothing() };
        let data = run.database.facts();
        let filtered = |model: &Vec<Fact>| {
            model.iter().filter(|fact| filters.passes(fact, &data)).cloned().collect_vec()
        };
        corresponds(run, filtered, self.name(), "less what fails the filters")
    }
}

/// The result's models are the images of the original's, one to one.
fn corresponds(run: &Run, image: impl Fn(&Vec<Fact>) -> Vec<Fact>, promise: &str, words: &str) -> Verdict {
    let expected: BTreeSet<_> = run.before.models().iter().map(image).collect();
    if expected == *run.after.models() && expected.len() == run.before.models().len() {
        return Verdict::Agree;
    }
    let atoms = |models: &BTreeSet<Vec<Fact>>| models.iter().flatten().cloned().collect::<BTreeSet<_>>();
    let differing = (&atoms(&expected) ^ &atoms(run.after.models())).iter().join(" ");
    let how = format!("its models are not the original's {words}: {differing}");
    Verdict::broken(Blame::Rewriting, run.name, promise, how)
}

/// The rewritten program derives the projections of the original's facts.
pub(super) struct Projected;

fn projections<'a>(run: &Run<'a>) -> Option<&'a Projections> {
    run.promises.iter().find_map(|promise| match promise {
        Invariant::Projected(projections) => Some(projections),
        _ => None,
    })
}

impl Property<Run<'_>> for Projected {
    fn name(&self) -> &'static str {
        "derives the projections"
    }

    fn applies_to(&self, run: &Run) -> bool {
        !run.original.is_top_down && projections(run).is_some()
    }

    fn check(&self, run: &Run) -> Verdict {
        let Some(projections) = projections(run) else { return says_nothing() };
        let projected =
            |model: &Vec<Fact>| model.iter().map(|fact| projections.of(fact)).sorted().dedup().collect();
        corresponds(run, projected, self.name(), "without the dropped columns")
    }
}

/// Each model of the rewritten program, on the original's predicates, is part of a model of the original.
pub(super) struct PartOfModel;

impl Property<Run<'_>> for PartOfModel {
    fn name(&self) -> &'static str {
        "derives part of a model"
    }

    fn applies_to(&self, run: &Run) -> bool {
        !run.original.is_top_down
            && run.promises.iter().any(|promise| matches!(promise, Invariant::PartOfModel))
    }

    fn check(&self, run: &Run) -> Verdict {
        let derived = run.original.program.derived();
        let parts = run
            .after
            .models()
            .iter()
            .map(|model| model.iter().filter(|fact| derived.contains(&fact.predicate())).collect_vec());
        let extends = |part: &Vec<&Fact>| {
            run.before.models().iter().any(|model| part.iter().all(|fact| model.binary_search(fact).is_ok()))
        };
        parts.into_iter().find(|part| !extends(part)).map_or(Verdict::Agree, |part| {
            let how = format!("no model of the original has all of {}", part.iter().join(" "));
            Verdict::broken(Blame::Rewriting, run.name, self.name(), how)
        })
    }
}
