//! The figures that a paper gives for a workload.

use serde::Deserialize;

/// For each label of some data, and for each column: no figure, one, or the least, median and greatest over the queries.
pub type PublishedRows = Vec<(String, Vec<Vec<f64>>)>;

/// A paper's table.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Published {
    /// The authors and the table's number.
    pub source: String,
    /// What the paper measured on.
    pub machine: String,
    /// The engine and the rewriting of each column.
    pub columns: Vec<(String, String)>,
    /// The times, in seconds.
    pub rows: PublishedRows,
    /// The numbers of derived facts.
    #[serde(default)]
    pub derived: PublishedRows,
    /// The numbers of derived facts that belong to no auxiliary predicate.
    #[serde(default)]
    pub useful: PublishedRows,
    /// For each label, what that data consists of, in the words of a measurement's `about`.
    #[serde(default)]
    pub contents: Vec<(String, String)>,
}
