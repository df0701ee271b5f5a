//! A campaign: where its cases come from, who judges them when, and what is counted.

mod clock;
pub(crate) mod corpus;
mod filing;
mod lanes;
pub(crate) mod merge;
mod novelty;
mod panel;
mod searching;
pub(crate) mod settings;
pub(crate) mod shards;
mod sides;
pub(crate) mod source;
mod steering;
pub(crate) mod summary;
mod tally;
pub(crate) mod trial;
mod workers;
