//! What is promised besides equal outputs. A new promise is a [`Property`], and a line in one of these lists.

mod guarantees;
mod invariants;
mod models;
mod property;
pub(crate) mod termination;

pub(crate) use self::property::{Evaluation, Guarantee, Property, Rewrite, Run};
use crate::oracle::Effort;
use crate::verdict::Verdict;

/// What shows in the rules alone.
pub(crate) const OF_RULES: &[&dyn for<'a> Property<Rewrite<'a>>] = &[
    &invariants::SAFE,
    &invariants::LEAVES_INPUTS,
    &invariants::READS_BACK,
    &invariants::STRATIFIED,
    &invariants::STRATIFIED_AGGREGATES,
    &invariants::NO_NEW_PREDICATES,
    &invariants::QUADRATIC_SIZE,
    &invariants::PLAIN_BODIES,
];

/// What shows in the models on one database.
pub(crate) const OF_MODELS: &[&dyn for<'a> Property<Run<'a>>] = &[
    &models::TwoValued,
    &models::NoNewFacts,
    &models::Filtered,
    &models::Projected,
    &models::PartOfModel,
    &models::Refines,
];

/// Guarantees of a rewriting that take further runs. The summary counts the cases of each.
pub(crate) const THEOREMS: &[&dyn for<'a> Property<Run<'a>>] =
    &[&guarantees::MatchesTopDown, &termination::KeepsTermination];

/// Likewise, of any program.
pub(crate) const OF_PROGRAMS: &[&dyn for<'a> Property<Evaluation<'a>>] = &[&guarantees::FiringBound];

/// Each property that says something of `evidence`, with its verdict.
pub(crate) fn check<E, P: Property<E> + ?Sized>(
    properties: &[&P],
    evidence: &E,
    effort: Effort,
) -> impl Iterator<Item = (Guarantee, Verdict)> {
    let applying = properties.iter().filter(move |property| {
        (effort == Effort::Thorough || !property.is_costly()) && property.applies_to(evidence)
    });
    applying.filter_map(move |property| {
        let verdict = property.check(evidence);
        let skipped = if let Verdict::Skip(reason) = &verdict { Some(reason.clone()) } else { None };
        (skipped.as_deref() != Some(property::NOTHING))
            .then(|| (Guarantee { name: property.name(), skipped }, verdict))
    })
}

/// The verdict of the first property that `evidence` breaks.
pub(crate) fn first_fault<E, P: Property<E> + ?Sized>(
    properties: &[&P],
    evidence: &E,
    effort: Effort,
) -> Option<Verdict> {
    check(properties, evidence, effort).map(|(_, verdict)| verdict).find(Verdict::is_fault)
}
