//! Makes a failing case smaller: `shrinker` tries the edits that the other files propose.

mod elements;
mod predicates;
mod rules;
pub mod sample;
pub mod shrinker;
mod values;
