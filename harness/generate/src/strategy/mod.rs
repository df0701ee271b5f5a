//! The generators as a strategy of proptest.

use proptest::prelude::{Strategy, any};

use crate::case::Case;
use crate::profile::Profile;
use crate::programs::generate;

/// The cases of a profile, for property tests. proptest doesn't shrink them; a campaign does.
pub fn cases(profile: Profile) -> impl Strategy<Value = Case> {
    any::<u64>().no_shrink().prop_map(move |seed| generate(profile, seed, 0))
}
