//! The one thing that measuring and reporting share.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The version of [`Measurement`] that this build writes. Format 1 has fewer fields.
pub const FORMAT: u32 = 2;

/// One run of one engine. docs/formats.md describes each field.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Measurement {
    #[serde(serialize_with = "own_format")]
    pub format: u32,
    pub suite: String,
    pub workload: String,
    pub title: String,
    /// Which of the workload's databases.
    pub data: String,
    /// Empty unless the workload has several, and this run had one of them.
    pub query: String,
    pub rewriting: String,
    pub engine: String,
    pub engine_version: String,
    /// From 1. The warm-up isn't stored.
    pub repetition: u32,
    pub status: Status,
    /// What went wrong, or what the answer was verified against.
    pub note: String,

    /// From here to `counted_firings`, a field is there only if the status is `ok`.
    pub wall_seconds: Option<f64>,
    pub cpu_seconds: Option<f64>,
    pub peak_bytes: Option<u64>,
    pub loading_seconds: Option<f64>,
    pub rewriting_seconds: Option<f64>,
    pub evaluation_seconds: Option<f64>,
    pub compile_seconds: Option<f64>,
    pub rules: Option<u64>,
    pub symbols: Option<u64>,
    pub derived: Option<u64>,
    pub useful: Option<u64>,
    pub firings: Option<u64>,
    /// These two are of the decomposed program.
    pub predicted_firings: Option<u64>,
    pub counted_firings: Option<u64>,

    /// What a fixed piece of work took just before the run.
    pub yardstick_seconds: Option<f64>,
    /// Hashes of the program with its data, and of the answer.
    pub input: String,
    pub answer: String,
    pub about: String,
    pub size: Option<u64>,
    pub size_unit: String,
    /// The place of the instance in its run, by which shards are put in order.
    pub position: u64,
    /// It belongs to the second measurement of a suspected slowdown.
    pub is_second: bool,
    pub threads: u64,
    pub timeout_seconds: Option<f64>,
    pub seed: u64,
    pub machine: String,
    pub commit: String,
    pub rulediff_version: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    Ok,
    WrongAnswer,
    Crash,
    TimeOut,
    MemoryOut,
    /// Another limit, such as that of the integers.
    OverLimit,
    NotApplicable,
    /// It had failed on smaller data, or on other queries.
    NotRun,
    /// A paper's figure, and none of ours.
    Published,
    /// It answered, but nothing independent could confirm the answer.
    #[default]
    Unverified,
}

impl Measurement {
    /// From JSON that this or an earlier version wrote.
    pub(crate) fn read(json: serde_json::Value) -> Result<Self, String> {
        match json["format"].as_u64() {
            Some(newer) if newer > u64::from(FORMAT) => {
                Err(format!("it has format {newer}, and this rulediff reads up to {FORMAT}"))
            }
            Some(_) => serde_json::from_value(json).map_err(|error| error.to_string()),
            None => Err("it has no format, so it is no measurement".to_owned()),
        }
    }
}

/// A row that was made from `Default` has none yet.
fn own_format<S: serde::Serializer>(format: &u32, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_u32(if *format == 0 { FORMAT } else { *format })
}

impl Status {
    pub fn is_fault(self) -> bool {
        matches!(self, Self::WrongAnswer | Self::Crash)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}
