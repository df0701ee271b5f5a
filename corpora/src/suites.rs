//! Benchmark suites. Each is one TOML file: ours are in `suites`, and docs/suites.md has the format.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use include_dir::{Dir, include_dir};
use serde::Deserialize;

use crate::Data;

static SUITES: Dir = include_dir!("$CARGO_MANIFEST_DIR/suites");

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scale {
    /// The selection that `nightly` times.
    Short,
    /// Seconds for a suite.
    Quick,
    /// The sizes that the paper reports.
    Paper,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Suite {
    #[serde(skip)]
    pub name: String,
    #[serde(default)]
    pub title: String,
    #[serde(rename = "workload")]
    pub workloads: Vec<Workload>,
}

/// One program, on data of several sizes.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Workload {
    pub name: String,
    #[serde(default)]
    pub title: String,
    #[serde(default)]
    pub program: String,
    /// More of the program.
    #[serde(default)]
    pub files: Vec<PathBuf>,
    pub query: Option<String>,
    /// The first is the baseline of the ratios.
    #[serde(default = "none")]
    pub rewritings: Vec<String>,
    /// The kinds of engine that it is meant for, if not all.
    pub engines: Option<Vec<String>>,
    /// It asks for the brave answers, and not for the models.
    #[serde(default)]
    pub brave: bool,
    #[serde(default)]
    pub active_domain: bool,
    /// The time formulas of its rewritten programs are set against the counted firings.
    #[serde(default)]
    pub formulas: bool,
    /// With none at any scale, the program's own facts are the data.
    #[serde(default)]
    #[doc(hidden)]
    pub data: BTreeMap<Scale, Vec<Data>>,
    #[doc(hidden)]
    pub published: Option<Published>,
    /// What its paths are relative to.
    #[serde(skip)]
    pub(crate) folder: PathBuf,
}

/// A paper's own times.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Published {
    pub source: String,
    pub machine: String,
    /// The engine and the rewriting of each.
    pub columns: Vec<(String, String)>,
    /// The label of some data, and for each column its seconds: none, one, or the least, median and
    /// most over the queries.
    pub rows: Vec<(String, Vec<Vec<f64>>)>,
}

fn none() -> Vec<String> {
    vec!["none".to_owned()]
}

pub fn suites() -> Vec<Suite> {
    crate::embedded(&SUITES).map(|(name, suite)| Suite { name, ..suite }).collect()
}

impl Suite {
    /// A user's own. It is named after its file.
    pub fn open(path: &Path) -> Result<Self, String> {
        let bad = |error: &dyn fmt::Display| format!("{}: {error}", path.display());
        let text = std::fs::read_to_string(path).map_err(|error| bad(&error))?;
        let mut suite: Self = toml::from_str(&text).map_err(|error| bad(&error))?;
        suite.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        for workload in &mut suite.workloads {
            workload.folder = path.parent().unwrap_or(Path::new("")).to_owned();
        }
        Ok(suite)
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
