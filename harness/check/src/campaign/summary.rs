//! What a campaign counted. It serialises to the JSON of `fuzz --json`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use rulediff_syntax::Rule;
use serde::{Deserialize, Serialize};

use crate::verdict::{Blame, Kind, is_of_a_limit};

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
    /// The cases in which a guarantee applied but couldn't be checked, by the guarantee and the reason.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub unchecked: BTreeMap<String, u64>,
    pub table: Vec<Row>,
    pub interrupted: bool,
    /// The cases by who judged them: `reference`, or beyond its budget `native alone` or `native and` an engine.
    #[serde(default)]
    pub judges: BTreeMap<String, u64>,
    /// The cases in which `native` screened the rewritten programs, and no guarantee was checked.
    #[serde(default)]
    pub screened: u64,
    /// For each engine, the cases on which it was compared.
    #[serde(default)]
    pub engine_cases: BTreeMap<String, u64>,
    /// In a campaign by time, the cases that were made for one external engine, and not rewritten, by profile.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub own_cases: BTreeMap<String, u64>,
    /// In a campaign by time, how many pairs of features each external engine has been given.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub pairs: BTreeMap<String, u64>,
    /// For mutants.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seeds: Option<SeedFiles>,
    /// For generated cases, the pairs of a case and a rewriting by how the solver's search ended.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub solver: BTreeMap<String, u64>,
    /// For a given program.
    #[doc(hidden)]
    #[serde(flatten)]
    pub checked: Option<Checked>,
    /// For a given program, its rules that fired on no database.
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none", serialize_with = "as_text")]
    pub unfired: Option<Vec<Rule>>,
}

/// How many files were taken as seeds, and how many others there were, by the reason.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SeedFiles {
    pub read: u64,
    pub unread: BTreeMap<String, u64>,
}

/// What a campaign on a given program has shown.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Checked {
    /// The databases on which both sides were really compared.
    pub compared: u64,
    /// Those among them on which the program has one empty model, and those on which it has no model.
    pub empty: u64,
    pub unsatisfiable: u64,
    /// How the user's own data fared, if there is any.
    pub given: Option<GivenVerdict>,
    /// Who judged it, or why it was skipped.
    pub given_note: Option<String>,
    /// The engines that reached a limit on it.
    pub given_too_large_for: Vec<String>,
    /// Up to how many values besides the constants the solver has ruled out every database.
    pub bound: Option<u64>,
    /// Those values, in words.
    #[serde(default)]
    pub bound_values: Option<String>,
    /// What kept the bound from being higher, if anything did.
    #[serde(default)]
    pub bound_obstacle: Option<String>,
    /// The most values with which the solver has looked for a difference, whether it came to an end or not.
    #[serde(default)]
    pub searched: Option<u64>,
    /// The further databases on which the solver alone has compared the two sides.
    #[serde(default)]
    pub explored: u64,
    /// A difference that the solver found, and why the judge didn't confirm it.
    #[serde(default)]
    pub unconfirmed: Option<String>,
    /// The databases on which it couldn't be told which rules fire.
    pub firings_untold: u64,
}

/// How the user's own data fared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum GivenVerdict {
    Agreed,
    Differs,
    Skipped,
}

impl Checked {
    /// Every database that was compared gave the same empty answer.
    pub fn is_always_empty(&self) -> bool {
        self.compared == self.empty.max(self.unsatisfiable)
    }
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
    /// Whether it showed a second time, if that was tried.
    #[serde(default)]
    pub reproduced: Option<bool>,
    /// If it shows only in a batch, the number of programs in that.
    #[serde(default)]
    pub batch: Option<usize>,
    /// The engine's switches that it takes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub switches: Vec<String>,
    /// The known fault that it is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub known_fault: Option<String>,
    /// The other builds of the engine's kind that are right on it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub spared: Vec<String>,
}

fn as_text<S: serde::Serializer>(rules: &Option<Vec<Rule>>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(rules.iter().flatten().map(Rule::to_string))
}

fn lossy<S: serde::Serializer>(path: &std::path::Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&path.display())
}

impl Row {
    /// Whether a comparison was skipped for a limit, and not because something doesn't apply.
    #[doc(hidden)]
    pub fn has_reached_a_limit(&self) -> bool {
        self.skipped.keys().any(|reason| is_of_a_limit(reason))
    }
}

impl Summary {
    /// The cases that the rewritings were tried on.
    #[doc(hidden)]
    pub fn rewritten_cases(&self) -> u64 {
        self.cases - self.own_cases.values().sum::<u64>()
    }

    pub fn has_new_finding(&self) -> bool {
        self.findings.iter().any(|finding| !finding.known)
    }

    pub(crate) fn skip(&mut self, row: usize, reason: &str) {
        for skipped in [&mut self.skipped, &mut self.table[row].skipped] {
            *skipped.entry(reason.to_owned()).or_default() += 1;
        }
    }
}
