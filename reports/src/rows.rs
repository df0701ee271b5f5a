//! The one thing that measuring and reporting share.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The version of [`Measurement`] that this build writes. The earlier ones have fewer fields.
pub const FORMAT: u32 = 3;

/// A time below this many times its engine's start-up is marked, and gives no ratio.
pub const NEAR_START_UP: f64 = 5.0;

/// One run of one engine. docs/formats.md describes each field.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Measurement {
    /// The version of the format that it was written in.
    #[serde(serialize_with = "own_format")]
    pub format: u32,
    /// The name of the suite.
    pub suite: String,
    /// The name of the workload within its suite.
    pub workload: String,
    /// The heading of the workload's tables.
    pub title: String,
    /// The label of the workload's database.
    pub data: String,
    /// Empty unless the workload has several, and this run had one of them.
    pub query: String,
    /// The rewriting or chain, as `--with` takes it.
    pub rewriting: String,
    /// The engine, as `--engine` takes it.
    pub engine: String,
    /// The version that the engine states.
    pub engine_version: String,
    /// The number of the run, from 1. A warm-up isn't stored.
    pub repetition: u32,
    /// How the run ended.
    pub status: Status,
    /// What went wrong, or what the answer was verified against.
    pub note: String,

    /// How long the process took. From here to `counted_firings`, a field is there only if the status is `ok`.
    pub wall_seconds: Option<f64>,
    /// The time of all its threads, in user and system mode.
    pub cpu_seconds: Option<f64>,
    /// Its greatest resident memory.
    pub peak_bytes: Option<u64>,
    /// The time for reading rules and facts, if the engine tells it.
    pub loading_seconds: Option<f64>,
    /// The time for rewriting. An external engine's wall time doesn't include it.
    pub rewriting_seconds: Option<f64>,
    /// The time for evaluation alone, if the engine tells it.
    pub evaluation_seconds: Option<f64>,
    /// The time for compiling the program, if the engine does that.
    pub compile_seconds: Option<f64>,
    /// The number of rules of the rewritten program.
    pub rules: Option<u64>,
    /// The number of its atoms and terms.
    pub symbols: Option<u64>,
    /// The number of facts that the engine derived.
    pub derived: Option<u64>,
    /// The number of those that belong to no auxiliary predicate.
    pub useful: Option<u64>,
    /// The number of rule instances whose bodies held.
    pub firings: Option<u64>,
    /// Tekle and Liu's bound on the firings of the decomposed program.
    pub predicted_firings: Option<u64>,
    /// The firings of the decomposed program.
    pub counted_firings: Option<u64>,

    /// What a fixed piece of work took just before the run of a night, or before the instance of a benchmark.
    pub yardstick_seconds: Option<f64>,
    /// A hash of the program with its data.
    pub input: String,
    /// A hash of the answer.
    pub answer: String,
    /// What the instance consists of, in words.
    pub about: String,
    /// The place of the instance on a plot's axis.
    pub size: Option<u64>,
    /// What `size` counts.
    pub size_unit: String,
    /// The place of the instance in its run, by which shards are put in order.
    pub position: u64,
    /// It belongs to the second measurement of a suspected slowdown.
    pub is_second: bool,
    /// How many threads the engine was allowed.
    pub threads: u64,
    /// The time limit of the run.
    pub timeout_seconds: Option<f64>,
    /// The seed of the generated data.
    pub seed: u64,
    /// The processor, the number of cores and the operating system.
    pub machine: String,
    /// The commit of the repository that rulediff was run in.
    pub commit: String,
    /// The version of rulediff that measured it.
    pub rulediff_version: String,
    /// What the engine takes on a program of one rule.
    pub start_up_seconds: Option<f64>,
    /// The ladder of sizes that the data is a rung of. A workload may have several.
    pub ladder: String,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// It answered, and the answer was verified.
    Ok,
    /// Its answer differs from the verified one.
    WrongAnswer,
    /// The engine ended without an answer.
    Crash,
    /// It reached the time limit.
    TimeOut,
    /// It reached the memory limit.
    MemoryOut,
    /// It reached another limit, such as that of the integers.
    OverLimit,
    /// The rewriting or the engine declined the program.
    NotApplicable,
    /// Its share of the time was spent, or it had failed on smaller data or on other queries.
    NotRun,
    /// A paper's figure, and none of ours.
    Published,
    /// It answered, but nothing independent could confirm the answer.
    #[default]
    Unverified,
}

impl Measurement {
    /// Whether its time is mostly that of starting the engine.
    #[doc(hidden)]
    pub fn is_near_start_up(&self) -> bool {
        self.wall_seconds
            .zip(self.start_up_seconds)
            .is_some_and(|(wall, start_up)| wall < NEAR_START_UP * start_up)
    }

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
    /// Whether an engine or a rewriting did something wrong.
    pub fn is_fault(self) -> bool {
        matches!(self, Self::WrongAnswer | Self::Crash)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}
