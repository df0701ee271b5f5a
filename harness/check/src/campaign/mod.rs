//! A campaign: where its cases come from, who judges them when, and what is counted.

mod clock;
pub(crate) mod corpus;
mod filing;
mod firings;
mod lanes;
pub(crate) mod merge;
mod novelty;
mod panel;
pub(crate) mod settings;
pub(crate) mod shards;
mod sides;
pub(crate) mod source;
pub(crate) mod summary;
mod tally;
mod workers;
