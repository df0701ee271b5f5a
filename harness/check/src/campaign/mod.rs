//! A campaign: where its cases come from, who judges them when, and what is counted.

pub(crate) mod corpus;
pub(crate) mod merge;
pub(crate) mod settings;
pub(crate) mod shards;
pub(crate) mod source;
pub(crate) mod summary;
mod tally;
mod workers;
