//! One case: each rewriting against the oracle, and each engine on each program.

pub(crate) mod batches;
mod blame;
pub(crate) mod engines;
pub(crate) mod judge;
pub(crate) mod judgement;
pub(crate) mod own_text;
pub(crate) mod question;
pub(crate) mod rewritings;
