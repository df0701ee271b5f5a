//! What a benchmark is asked to do.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use rulediff_api::{Engine, Limits};
use rulediff_check::Shard;
use rulediff_corpora::{Scale, Suite, Workload};
use rulediff_reports::{FORMAT, Measurement};

use crate::contender::Contender;
use crate::machine;

/// A workload that can't be run, with the reason.
#[derive(Debug, thiserror::Error)]
#[error("the workload {workload} can't be run: {reason}")]
pub struct BadSuite {
    workload: String,
    reason: String,
}

impl BadSuite {
    pub(crate) fn new(suite: &Suite, workload: &Workload, reason: impl ToString) -> Self {
        Self { workload: format!("{}/{}", suite.name, workload.name), reason: reason.to_string() }
    }
}

/// The settings of a benchmark. [`run`](Self::run) carries it out.
#[derive(Clone)]
#[non_exhaustive]
pub struct Bench {
    /// The suites to run. At first these are all of ours.
    pub suites: Vec<Suite>,
    /// Which list of data each workload is run on.
    pub scale: Scale,
    /// If there are any, an instance is run only if `suite/workload/data` holds one of them.
    pub only: Vec<String>,
    /// Only so many queries of each scenario are run.
    pub most_queries: usize,
    /// The folder with ChaseBench's scenarios.
    pub chasebench: Option<PathBuf>,
    /// The engines to time. At first there are none.
    pub contenders: Vec<Contender>,
    /// How often each job is timed.
    pub repetitions: u32,
    /// The seed of the generated data.
    pub seed: u64,
    /// The limits of each run.
    pub limits: Limits,
    /// The part of the instances to run.
    pub shard: Shard,
    /// What the measurements record as their commit. At first it is that of the current folder.
    pub commit: String,
    /// How long all the ladders may take. Without it, each workload has the `seconds` of its suite at the quick scale.
    #[doc(hidden)]
    pub time: Option<Duration>,
    /// The user didn't choose the engines. So the suites' `shares` apply, and an engine may be left out for lack of time.
    #[doc(hidden)]
    pub has_all_engines: bool,
    /// The engine that the others are compared with. A difference from it is measured until it is clear.
    #[doc(hidden)]
    pub baseline: Option<String>,
    /// A yardstick is timed before each run, and not only before each instance.
    pub(crate) is_night: bool,
    pub(crate) binary: PathBuf,
}

/// How far a benchmark has come.
#[non_exhaustive]
pub struct Progress<'a> {
    /// The number of instances that are done, with a fraction for the present one.
    pub done: f64,
    /// The number of instances to run.
    pub total: usize,
    /// What is about to be run.
    pub job: &'a Measurement,
    /// What the readers had to say about the files of the present instance.
    pub warnings: &'a [String],
}

impl Bench {
    /// `binary` is `rulediff` itself, which runs the embedded engines and the stopwatch.
    pub fn new(binary: &Path) -> Self {
        let mut limits = Limits::default();
        limits.timeout = Some(Duration::from_secs(60));
        Self {
            suites: rulediff_corpora::suites(),
            scale: Scale::Quick,
            only: Vec::new(),
            most_queries: usize::MAX,
            chasebench: None,
            contenders: Vec::new(),
            repetitions: 3,
            seed: 1,
            limits,
            shard: Shard { number: 1, of: 1 },
            commit: machine::commit(),
            time: None,
            has_all_engines: false,
            baseline: None,
            is_night: false,
            binary: binary.to_owned(),
        }
    }

    /// The engines of its contenders.
    pub fn engines(&self) -> impl Iterator<Item = &Arc<dyn Engine>> {
        self.contenders.iter().map(Contender::engine)
    }

    pub(crate) fn workloads(&self) -> impl Iterator<Item = (&Suite, &Workload)> {
        self.suites.iter().flat_map(|suite| suite.workloads.iter().map(move |workload| (suite, workload)))
    }

    /// A line on each workload that lacks some or all of its data.
    #[doc(hidden)]
    pub fn omissions(&self) -> Vec<String> {
        let omission = |(suite, workload): (&Suite, &Workload)| {
            let reason = workload.omission(self.scale, self.chasebench.as_deref())?;
            let has_rest =
                workload.plans(self.scale, self.chasebench.as_deref()).is_ok_and(|plans| !plans.is_empty());
            let what = if has_rest { "lacks some of its data" } else { "is left out" };
            Some(format!("{}/{} {what}: {reason}", suite.name, workload.name))
        };
        self.workloads().filter_map(omission).collect()
    }

    /// What is the same in all rows.
    pub(crate) fn blank(&self) -> Measurement {
        let mut blank = Measurement::default();
        (blank.format, blank.seed, blank.machine) = (FORMAT, self.seed, machine::describe());
        (blank.commit, blank.rulediff_version) = (self.commit.clone(), env!("CARGO_PKG_VERSION").to_owned());
        blank.threads = self.limits.threads.max(1) as u64;
        blank.timeout_seconds = self.limits.timeout.map(|timeout| timeout.as_secs_f64());
        blank
    }

    /// The limits of a run that is timed.
    pub(crate) fn timed_limits(&self) -> Limits {
        let mut limits = self.limits.clone();
        limits.stopwatch = Some(self.binary.clone());
        limits
    }
}
