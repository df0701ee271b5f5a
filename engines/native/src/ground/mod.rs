//! Grounding. A component that isn't stratified, guesses, or reads undefined facts, gets `bounds`: the facts
//! that may hold, and those that must. The `residue` is the ground program over what they leave open.

mod atoms;
mod bounds;
mod elements;
mod gates;
mod grounder;
mod instances;
mod normal;
mod residue;

pub(crate) use self::bounds::bound;
pub(crate) use self::residue::{Residue, residue};
