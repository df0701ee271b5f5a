//! The one thing that measuring and reporting share.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The version of [`Measurement`] that this build writes.
pub const FORMAT: u32 = 1;

/// One run of one engine.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measurement {
    pub format: u32,
    pub suite: String,
    pub workload: String,
    pub title: String,
    /// Which of the workload's databases.
    pub data: String,
    pub rewriting: String,
    pub engine: String,
    pub engine_version: String,
    /// From 1. The warm-up isn't stored.
    pub repetition: u32,
    pub status: Status,
    /// What went wrong, or what the answer was verified against.
    pub note: String,
    /// These five are there only if the status is `ok`.
    pub wall_seconds: Option<f64>,
    pub cpu_seconds: Option<f64>,
    pub peak_bytes: Option<u64>,
    pub derived: Option<u64>,
    pub firings: Option<u64>,
    pub seed: u64,
    pub machine: String,
    pub rulediff_version: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    Ok,
    WrongAnswer,
    Crash,
    TimeOut,
    MemoryOut,
    NotApplicable,
    /// It answered, but nothing independent could confirm the answer.
    #[default]
    Unverified,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}
