//! Benchmark suites. Each is one TOML file: ours are in `suites`, and docs/suites.md has the format.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use include_dir::{Dir, include_dir};
use serde::Deserialize;

use crate::published::Published;
use crate::sizes::Sizes;

static SUITES: Dir = include_dir!("$CARGO_MANIFEST_DIR/suites");

/// Which of a workload's lists of data is run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scale {
    /// The selection that `nightly` times.
    Short,
    /// Ladders of sizes, which each engine climbs for a few seconds. This is the default.
    Quick,
    /// The sizes that the papers report, however long they take.
    Paper,
}

/// Workloads that are run and reported together.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Suite {
    /// The name of its file, without `.toml`.
    #[serde(skip)]
    pub name: String,
    /// What it is about, in a line.
    #[serde(default)]
    pub title: String,
    /// The `shares` of each workload that has none of its own.
    #[serde(default)]
    pub(crate) shares: BTreeMap<String, f64>,
    /// In the order in which they are run.
    #[serde(rename = "workload")]
    pub workloads: Vec<Workload>,
}

/// One program, on data of several sizes.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Workload {
    /// What `--only` and the names of its plots call it.
    pub name: String,
    /// The heading of its tables. Without one, that is its name.
    #[serde(default)]
    pub title: String,
    /// The rules, as text.
    #[serde(default)]
    pub program: String,
    /// Files with more of the program.
    #[serde(default)]
    pub files: Vec<PathBuf>,
    /// A query that replaces the outputs of the program.
    pub query: Option<String>,
    /// The rewritings to time. Speed-ups are over the first.
    #[serde(default = "none")]
    pub rewritings: Vec<String>,
    /// The kinds of engine that it is meant for, if not all.
    pub engines: Option<Vec<String>>,
    /// It asks for the brave answers, and not for the models.
    #[serde(default)]
    pub brave: bool,
    /// Unsafe variables range over the constants, as with `--active-domain`.
    #[serde(default)]
    pub active_domain: bool,
    /// The time formulas of its rewritten programs are set against the counted firings.
    #[serde(default)]
    pub formulas: bool,
    /// With none at any scale, the program's own facts are the data.
    #[serde(default)]
    pub(crate) data: BTreeMap<Scale, Vec<Sizes>>,
    /// How long it may take at the quick scale. Without that, every size is run.
    #[doc(hidden)]
    pub seconds: Option<f64>,
    /// How its time is divided, by `engine` or `engine/rewriting`. Whatever isn't named has 1.
    #[serde(default)]
    shares: BTreeMap<String, f64>,
    /// Each `engine/rewriting` here climbs to the top whatever that takes, unless the user sets the time.
    #[serde(default)]
    #[doc(hidden)]
    pub to_the_top: Vec<String>,
    /// A paper's figures, to be shown beside ours.
    #[doc(hidden)]
    pub published: Option<Published>,
    /// What its paths are relative to.
    #[serde(skip)]
    pub(crate) folder: PathBuf,
}

fn none() -> Vec<String> {
    vec!["none".to_owned()]
}

/// The suites that rulediff carries, in the order of their names.
pub fn suites() -> Vec<Suite> {
    crate::embedded(&SUITES).map(|(name, suite)| Suite { name, ..suite }).collect()
}

impl Suite {
    /// Reads a user's own suite, which is named after its file. The error names the file and the place.
    pub fn open(path: &Path) -> Result<Self, String> {
        let bad = |error: &dyn fmt::Display| format!("{}: {error}", path.display());
        let text = std::fs::read_to_string(path).map_err(|error| bad(&error))?;
        let mut suite: Self = toml::from_str(&text).map_err(|error| bad(&error))?;
        suite.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        for workload in &mut suite.workloads {
            workload.folder = path.parent().unwrap_or(Path::new("")).to_owned();
            let mut numbers =
                workload.seconds.iter().chain(workload.shares.values()).chain(suite.shares.values());
            if let Some(number) = numbers.find(|number| !(1e-6..=1e9).contains(*number)) {
                let name = &workload.name;
                return Err(bad(&format!(
                    "the `seconds` and `shares` of {name} have to be positive, and one is {number}"
                )));
            }
        }
        Ok(suite)
    }

    /// The weight of an engine of this `kind`, under `rewriting`, when the time of `workload` is divided.
    #[doc(hidden)]
    pub fn share(&self, workload: &Workload, kind: &str, rewriting: &str) -> f64 {
        let shares = if workload.shares.is_empty() { &self.shares } else { &workload.shares };
        shares.get(&format!("{kind}/{rewriting}")).or(shares.get(kind)).copied().unwrap_or(1.0)
    }
}

impl fmt::Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(["short", "quick", "paper"][*self as usize])
    }
}

impl FromStr for Scale {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        [Self::Short, Self::Quick, Self::Paper]
            .into_iter()
            .find(|scale| scale.to_string() == name)
            .ok_or("a scale is short, quick or paper")
    }
}
