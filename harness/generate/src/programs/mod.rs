//! The kinds of program, and what finishes each: its outputs and its names.

pub(crate) mod aggregates;
pub(crate) mod dense;
pub(crate) mod dependencies;
pub(crate) mod encodings;
pub(crate) mod functions;
pub(crate) mod guesses;
pub(crate) mod knots;
pub(crate) mod large;
pub(crate) mod layers;
pub(crate) mod naming;
pub(crate) mod negation_cycles;
pub(crate) mod outputs;
pub(crate) mod spare_column;
pub(crate) mod typed;
pub(crate) mod views;
