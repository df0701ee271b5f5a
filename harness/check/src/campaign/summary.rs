//! What a campaign counted. It serialises to the JSON of `fuzz --json`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use rulediff_syntax::Rule;
use serde::{Deserialize, Serialize};

use crate::verdict::{Blame, Kind, is_of_a_limit};

/// The counts and the findings of a campaign. It serialises to the JSON of `fuzz --json`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// How many cases were judged.
    pub cases: u64,
    /// The comparisons that ended in agreement, disagreement or a crash. Skips are not among them.
    pub comparisons: u64,
    /// The cases that have an output on their first database.
    pub nonempty: u64,
    /// The wall time so far. For merged shards it is that of the longest.
    pub seconds: f64,
    /// Comparisons that weren't made, by reason.
    pub skipped: BTreeMap<String, u64>,
    /// Each distinct fault once, known ones too.
    pub findings: Vec<Listed>,
    /// The seed with which the same cases can be made again.
    pub seed: u64,
    /// For each rewriting, the cases in which it derives fewer facts on the first database.
    pub fewer: BTreeMap<String, u64>,
    /// For each of Tekle and Liu's guarantees, the cases in which it applied and was checked.
    pub guarantees: BTreeMap<String, u64>,
    /// The cases in which a guarantee applied but couldn't be checked, by the guarantee and the reason.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub unchecked: BTreeMap<String, u64>,
    /// The comparisons, by rewriting and engine.
    pub table: Vec<Row>,
    /// Whether it was stopped before its length was reached, as by Ctrl-C.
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
    /// In a campaign on mutants, how many files could be used.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seeds: Option<SeedFiles>,
    /// For generated cases, the pairs of a case and a rewriting by how the solver's search ended.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub solver: BTreeMap<String, u64>,
    /// In a campaign on a given program, what has been shown of it.
    #[doc(hidden)]
    #[serde(flatten)]
    pub checked: Option<Checked>,
    /// For a given program, its rules that fired on no database.
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none", serialize_with = "as_text")]
    pub unfired: Option<Vec<Rule>>,
}

/// How many of the user's files were taken as programs to mutate.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SeedFiles {
    /// The files that were taken.
    pub read: u64,
    /// The others, by the reason.
    pub unread: BTreeMap<String, u64>,
}

/// What a campaign on a given program has shown.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Checked {
    /// The databases on which both sides were really compared.
    pub compared: u64,
    /// Those among them on which the program has one model, with no output in it.
    pub empty: u64,
    /// Those among them on which the program has no model.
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
    /// Both sides gave the same answer on it.
    Agreed,
    /// Their answers differ.
    Differs,
    /// They couldn't be compared on it.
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
    /// The name of the chain, or `none` for the original program.
    pub rewriting: String,
    /// The engine that ran the program. In the oracle's row, the rewritten program is compared with the
    /// original.
    pub engine: String,
    /// Comparisons in which the answers were the same.
    pub agreed: u64,
    /// Wrong answers and broken invariants.
    pub disagreed: u64,
    /// Crashes and hangs.
    pub crashed: u64,
    /// Those among the last two that are known faults.
    pub known: u64,
    /// Comparisons that weren't made, by reason.
    pub skipped: BTreeMap<String, u64>,
}

/// A finding as a summary lists it. Its folder has the details.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Listed {
    /// What went wrong.
    pub kind: Kind,
    /// Which party is at fault.
    pub blame: Blame,
    /// The name of the rewriting or the engine that is blamed.
    pub subject: String,
    /// Whether it is a known fault, which doesn't fail a run.
    pub known: bool,
    /// The number of rules in the shrunk case.
    pub rules: usize,
    /// The number of facts in the shrunk case.
    pub facts: usize,
    /// The finding's folder.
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
    /// The switches of the engine without which it doesn't show.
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

    /// Whether a finding is no known fault. That is what fails a run.
    pub fn has_new_finding(&self) -> bool {
        self.findings.iter().any(|finding| !finding.known)
    }

    /// Counts a skip in the total and in the table's row of this number.
    pub(crate) fn skip(&mut self, row: usize, reason: &str) {
        for skipped in [&mut self.skipped, &mut self.table[row].skipped] {
            *skipped.entry(reason.to_owned()).or_default() += 1;
        }
    }
}
