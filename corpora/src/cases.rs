//! Programs whose answers and rewritings are known from a paper or a definition. A case is one TOML
//! file in `cases`, so adding one needs no Rust.

use std::collections::BTreeMap;

use include_dir::{Dir, include_dir};
use rulediff_syntax::{Input, ReadError, Reader};
use serde::Deserialize;

static CASES: Dir = include_dir!("$CARGO_MANIFEST_DIR/cases");

/// One file of `corpora/cases`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Case {
    /// The name of its file, without `.toml`.
    #[serde(skip)]
    pub name: String,
    /// Where the expected values come from.
    pub source: String,
    /// The rules and outputs.
    pub program: String,
    /// The facts.
    #[serde(default)]
    pub data: String,
    /// Unsafe variables range over the constants, as with `--active-domain`.
    #[serde(default)]
    pub active_domain: bool,
    /// The original is unsafe, or never ends on this data, so only the rewritings under `with` are run.
    #[serde(default)]
    pub endless: bool,
    /// `sf` and `casf` are expected to do under `with` what they do with `--filters none`, as in a paper that has no other filters.
    #[serde(default)]
    pub comparisons_only: bool,
    /// The atoms of each right model.
    pub models: Vec<Vec<String>>,
    /// What is expected of each rewriting, by its name.
    #[serde(default)]
    pub with: BTreeMap<String, Expected>,
}

/// What one rewriting makes of a case.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Expected {
    /// The rules, up to their order and the names of their variables.
    pub rules: Option<String>,
    /// Lines that `--explain` prints one after another.
    pub explain: Option<String>,
    /// The number of facts of some derived predicates, as in `"p/4" = 2`.
    #[serde(default)]
    pub sizes: BTreeMap<String, u64>,
}

impl Case {
    /// Reads its rules and facts.
    pub fn input(&self) -> Result<Input, ReadError> {
        let mut reader = Reader::default();
        reader.text(&self.name, format!("{}\n{}", self.program, self.data));
        let mut input = reader.finish()?;
        if self.active_domain {
            input.use_active_domain();
        }
        if !self.endless {
            input.check_safety()?;
        }
        Ok(input)
    }
}

/// All cases, in the order of their names.
pub fn cases() -> Vec<Case> {
    crate::embedded(&CASES).map(|(name, case)| Case { name, ..case }).collect()
}
