//! One case: each rewriting against the oracle, and each engine on each program.

pub(crate) mod engines;
pub(crate) mod judge;
mod rewritings;
