//! The kinds of program, and what finishes each: its outputs and its names.

mod aggregates;
pub(crate) mod dense;
mod dependencies;
mod encodings;
mod functions;
mod guesses;
pub(crate) mod large;
mod layers;
mod loops;
mod naming;
mod negation_cycles;
mod outputs;
mod small;
mod spare_column;
mod typed;
mod views;

use crate::case::Case;
use crate::profile::Profile;

/// Case number `index` of a campaign. It depends on these three, and on nothing else but the
/// version of this crate.
pub fn generate(profile: Profile, seed: u64, index: u64) -> Case {
    large::case(profile, seed, index).unwrap_or_else(|| small::case(profile, seed, index))
}
