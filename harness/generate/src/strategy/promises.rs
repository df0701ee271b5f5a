//! What a profile promises of its cases, beyond the safety and the stratification that the shrinker keeps itself.
//! A test may rely on all of it, so on a case that broke a promise it could fail for no fault of its own.

use rulediff_api::Task;
use rulediff_reference::relevant_rules;
use rulediff_syntax::{Class, Database};

use crate::case::Case;
use crate::databases::for_program::is_typed;
use crate::grounding::{budget, has_plain_externals, is_finite};
use crate::profile::Profile;

/// Whether `smaller`, which was made from `original`, is a case of `profile` too.
pub(super) fn are_kept(profile: Profile, original: &Case, smaller: &Case) -> bool {
    let Case { program, databases } = smaller;
    let fits_profile = match profile {
        Profile::Positive => program.class() == Class::Positive,
        Profile::Functions => program.query.as_ref().is_some_and(|query| query.as_fact().is_some()),
        Profile::Typed => is_typed(program, databases),
        Profile::Encodings => has_plain_externals(program),
        _ => true,
    };
    // Whole rules of a generator's are finite on any data, also where the oracle's budget is too small to show it.
    // But only the oracle can tell whether they equate two constants.
    let is_known_finite =
        !program.una && program.rules.iter().all(|rule| original.program.rules.contains(rule));
    let ends = |database: &Database| match profile {
        Profile::Functions => relevant_rules(Task::new(program, database), &budget()).is_ok(),
        _ => is_finite(program, database),
    };
    !program.rules.is_empty()
        && !databases.is_empty()
        && program.constructs().without(original.program.constructs()).is_empty()
        && fits_profile
        && (is_known_finite || databases.iter().all(ends))
}

#[test]
fn generated_cases_keep_the_promises_themselves() {
    for profile in [Profile::Typed, Profile::Encodings, Profile::Functions] {
        for index in 0..if profile == Profile::Typed { 200 } else { 30 } {
            let case = crate::programs::generate(profile, 1, index);
            assert!(are_kept(profile, &case, &case), "{}", case.program);
        }
    }
}
