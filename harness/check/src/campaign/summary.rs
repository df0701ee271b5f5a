//! What a campaign counted. It serialises to the JSON of `fuzz --json`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use rulediff_syntax::Rule;
use serde::{Deserialize, Serialize};

use crate::verdict::{Blame, Kind};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    pub cases: u64,
    /// Those that ended in agreement, disagreement or a crash. Skips are not among them.
    pub comparisons: u64,
    /// The cases that have an output on their first database.
    pub nonempty: u64,
    pub seconds: f64,
    /// Comparisons that weren't made, by reason.
    pub skipped: BTreeMap<String, u64>,
    pub findings: Vec<Listed>,
    pub seed: u64,
    /// For each rewriting, the cases in which it derives fewer facts on the first database.
    pub fewer: BTreeMap<String, u64>,
    /// For each of Tekle and Liu's guarantees, the cases in which it applied and was checked.
    pub guarantees: BTreeMap<String, u64>,
    pub table: Vec<Row>,
    pub interrupted: bool,
    /// For a given program, its rules that fired on no database.
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none", serialize_with = "as_text")]
    pub unfired: Option<Vec<Rule>>,
}

/// The comparisons of one rewriting on one engine.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    pub rewriting: String,
    pub engine: String,
    pub agreed: u64,
    /// Wrong answers and broken invariants.
    pub disagreed: u64,
    /// Crashes and hangs.
    pub crashed: u64,
    /// Those among the last two that are known faults.
    pub known: u64,
    pub skipped: BTreeMap<String, u64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Listed {
    pub kind: Kind,
    pub blame: Blame,
    pub subject: String,
    pub known: bool,
    pub rules: usize,
    pub facts: usize,
    #[serde(serialize_with = "lossy")]
    pub dir: PathBuf,
    /// How many cases showed it.
    pub count: u64,
}

fn as_text<S: serde::Serializer>(rules: &Option<Vec<Rule>>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(rules.iter().flatten().map(Rule::to_string))
}

fn lossy<S: serde::Serializer>(path: &std::path::Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&path.display())
}

impl Summary {
    pub fn has_new_finding(&self) -> bool {
        self.findings.iter().any(|finding| !finding.known)
    }

    pub(crate) fn skip(&mut self, row: usize, reason: &str) {
        for skipped in [&mut self.skipped, &mut self.table[row].skipped] {
            *skipped.entry(reason.to_owned()).or_default() += 1;
        }
    }
}
