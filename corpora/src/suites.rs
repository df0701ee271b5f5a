//! Benchmark suites. Each is one TOML file in `suites`.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use include_dir::{Dir, include_dir};
use serde::Deserialize;

use crate::Data;

static SUITES: Dir = include_dir!("$CARGO_MANIFEST_DIR/suites");

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scale {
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
    pub title: String,
    pub program: String,
    /// The first is the baseline of the ratios.
    pub rewritings: Vec<String>,
    /// It asks for the brave answers, and not for the models.
    #[serde(default)]
    pub brave: bool,
    pub data: BTreeMap<Scale, Vec<Data>>,
}

pub fn suites() -> Vec<Suite> {
    crate::embedded(&SUITES).map(|(name, suite)| Suite { name, ..suite }).collect()
}

impl fmt::Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if *self == Self::Quick { "quick" } else { "paper" })
    }
}

impl FromStr for Scale {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        [Self::Quick, Self::Paper]
            .into_iter()
            .find(|scale| scale.to_string() == name)
            .ok_or("a scale is quick or paper")
    }
}
