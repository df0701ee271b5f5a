//! Faults of engines that are still open, or that live on in versions people use.

use std::sync::LazyLock;

use include_dir::{Dir, include_dir};
use serde::Deserialize;

static FAULTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/faults");

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct KnownFault {
    #[serde(skip)]
    pub name: String,
    pub title: String,
    /// Where it is tracked.
    pub upstream: Option<String>,
    /// The kind of engine.
    pub engine: String,
    /// The versions in which it was seen.
    pub versions: Vec<String>,
    pub sign: Sign,
    /// A program that shows it, and that program's right models.
    pub program: String,
    pub models: Vec<Vec<String>>,
}

/// The narrow test for "the same fault".
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Sign {
    /// The answer is right once each term that simplifies to `X` has a test that `X` is an integer.
    CuredByIntegerGuards,
    /// The program has a disjunction, and the answer is right with this switch.
    DisjunctionCuredBy(String),
    /// It dies of an arithmetic trap, on an input that holds an integer near the bounds of 32 bits.
    TrapNearIntegerBounds,
    /// It reaches a limit, on an input that holds an interval and such an integer.
    EndlessIntervalNearIntegerBounds,
}

impl KnownFault {
    pub fn affects(&self, engine: &str, version: &str) -> bool {
        self.engine == engine && self.versions.iter().any(|affected| affected == version)
    }
}

pub fn known_faults() -> &'static [KnownFault] {
    static ALL: LazyLock<Vec<KnownFault>> = LazyLock::new(|| {
        crate::embedded(&FAULTS).map(|(name, fault)| KnownFault { name, ..fault }).collect()
    });
    &ALL
}
