//! Starts an engine's process, for one job or a batch, and holds it to its limits.

pub(crate) mod batch;
pub(crate) mod build;
mod forks;
pub(crate) mod python;
pub(crate) mod runner;
pub mod stopwatch;
