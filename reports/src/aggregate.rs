//! From repetitions to medians, spreads and ratios.

use std::hash::Hash;

use itertools::Itertools;
use polars::prelude::*;

use crate::rows::{Measurement, NEAR_START_UP, Status};
use crate::statistics::Estimate;
use crate::{ReportError, frame};

/// An engine and a rewriting.
pub(crate) type Line<'a> = (&'a str, &'a str);

pub(crate) struct Workload<'a> {
    /// Its first row.
    pub first: &'a Measurement,
    /// In the order in which they were first measured.
    pub cells: Vec<Cell<'a>>,
}

/// The repetitions of one engine on one rewriting, database and query.
pub(crate) struct Cell<'a> {
    /// The first that failed, or else the first.
    pub run: &'a Measurement,
    pub runs: Vec<&'a Measurement>,
    /// `None` if any failed.
    pub times: Option<Times>,
}

/// All but the first three are medians.
#[derive(Clone, Copy)]
pub(crate) struct Times {
    pub median: f64,
    pub least: f64,
    pub most: f64,
    pub cpu: Option<f64>,
    pub peak_bytes: Option<f64>,
    pub loading: Option<f64>,
    pub rewriting: Option<f64>,
    pub evaluation: Option<f64>,
    pub compiling: Option<f64>,
}

/// A run's time without loading, where the engine tells that apart.
fn query_seconds(run: &Measurement) -> Option<f64> {
    run.evaluation_seconds
        .map(|evaluation| evaluation + run.rewriting_seconds.unwrap_or(0.0))
        .or(run.wall_seconds)
}

impl Cell<'_> {
    pub fn is_published(&self) -> bool {
        self.run.status == Status::Published
    }

    /// Whether its time is mostly that of starting the engine, and so gives no ratio.
    pub fn is_near_start_up(&self) -> bool {
        self.times
            .zip(self.run.start_up_seconds)
            .is_some_and(|(times, start_up)| times.median < NEAR_START_UP * start_up)
    }

    /// Its time as the answer to one query of many, for which the data is loaded only once.
    pub fn query_time(&self) -> Option<Estimate> {
        self.times.and_then(|_| Estimate::of(self.runs.iter().filter_map(|run| query_seconds(run))))
    }
}

impl<'a> Workload<'a> {
    /// The values that `key` takes, in the order of their first appearance.
    pub fn distinct<T: Clone + Eq + Hash>(&self, key: impl Fn(&'a Measurement) -> T) -> Vec<T> {
        self.cells.iter().map(|cell| key(cell.run)).unique().collect()
    }

    /// The same, without a paper's figures.
    pub fn ours<T: Clone + Eq + Hash>(&self, key: impl Fn(&'a Measurement) -> T) -> Vec<T> {
        self.cells.iter().filter(|cell| !cell.is_published()).map(|cell| key(cell.run)).unique().collect()
    }

    /// One for each query.
    pub fn select(&self, data: &str, (engine, rewriting): Line) -> Vec<&Cell<'a>> {
        let is_it =
            |run: &Measurement| run.data == data && run.engine == engine && run.rewriting == rewriting;
        self.cells.iter().filter(|cell| is_it(cell.run)).collect()
    }

    pub fn cell(&self, data: &str, line: Line) -> Option<&Cell<'a>> {
        self.select(data, line).first().copied()
    }

    pub fn is(&self, suite: &str, workload: &str) -> bool {
        self.first.suite == suite && self.first.workload == workload
    }

    pub fn has_queries(&self) -> bool {
        self.cells.iter().any(|cell| !cell.run.query.is_empty())
    }

    pub fn title(&self) -> String {
        let Measurement { suite, workload, title, .. } = self.first;
        format!("{suite}: {}", if title.is_empty() { workload } else { title })
    }

    /// The rewriting that speed-ups are over.
    pub fn original(&self) -> &'a str {
        &self.first.rewriting
    }

    /// The engine that the others are set against: `native`, or else the first with a time.
    pub fn base_engine(&self) -> Option<&'a str> {
        let timed = self.cells.iter().filter(|cell| cell.times.is_some() && !cell.is_published());
        timed.map(|cell| cell.run.engine.as_str()).find_or_first(|engine| *engine == "native")
    }

    /// The name of each of its ladders, with the labels of its data from small to large.
    pub fn ladders(&self) -> Vec<(&'a str, Vec<&'a str>)> {
        let data = self.ours(|run| (run.ladder.as_str(), run.data.as_str()));
        let rungs =
            |name| data.iter().filter(|(ladder, _)| *ladder == name).map(|(_, label)| *label).collect();
        data.iter().map(|(ladder, _)| *ladder).unique().map(|name| (name, rungs(name))).collect()
    }

    /// How many times as long `over` takes on `data` as `under`. With queries, it is the geometric mean over them.
    /// There is none if a run failed, or if a time is near start-up.
    pub fn ratio(&self, data: &str, over: Line, under: Line) -> Option<Estimate> {
        let has_queries = self.has_queries();
        let time = |cell: &&Cell| match has_queries && cell.run.evaluation_seconds.is_some() {
            true => cell.query_time(),
            false if cell.is_near_start_up() || (has_queries && cell.is_published()) => None,
            false => {
                cell.times.and_then(|_| Estimate::of(cell.runs.iter().filter_map(|run| run.wall_seconds)))
            }
        };
        let mean = |line| {
            Estimate::geometric_mean(&self.select(data, line).iter().map(time).collect::<Option<Vec<_>>>()?)
        };
        Some(mean(over)?.over(mean(under)?))
    }

    /// How many times as fast `rewriting` makes `engine` on `data`.
    pub fn speed_up(&self, data: &str, (engine, rewriting): Line) -> Option<Estimate> {
        self.ratio(data, (engine, self.original()), (engine, rewriting))
    }
}

pub(crate) fn workloads(measurements: &[Measurement]) -> Result<Vec<Workload<'_>>, ReportError> {
    const KEYS: [&str; 6] = ["suite", "workload", "data", "query", "engine", "rewriting"];
    const MEDIANS: [&str; 6] = [
        "cpu_seconds",
        "peak_bytes",
        "loading_seconds",
        "rewriting_seconds",
        "evaluation_seconds",
        "compile_seconds",
    ];
    if measurements.is_empty() {
        return Ok(Vec::new());
    }
    let columns = KEYS.into_iter().chain(MEDIANS).chain(["wall_seconds"]);
    let frame = frame::of(measurements)?.select(columns)?.with_row_index("row".into(), None)?;
    let runs = |group: &DataFrame| -> PolarsResult<Vec<&Measurement>> {
        Ok(group.column("row")?.u32()?.into_no_null_iter().map(|row| &measurements[row as usize]).collect())
    };
    let cell = |group: &DataFrame| {
        let runs = runs(group)?;
        let failed = runs.iter().copied().find(|run| !matches!(run.status, Status::Ok | Status::Published));
        let wall = group.column("wall_seconds")?.f64()?;
        let [cpu, peak_bytes, loading, rewriting, evaluation, compiling] =
            MEDIANS.map(|name| group.column(name).ok()?.as_materialized_series().median());
        let times = wall.median().zip(wall.min_max()).map(|(median, (least, most))| Times {
            median,
            least,
            most,
            cpu,
            peak_bytes,
            loading,
            rewriting,
            evaluation,
            compiling,
        });
        Ok(Cell { run: failed.unwrap_or(runs[0]), runs, times: times.filter(|_| failed.is_none()) })
    };
    let workload = |group: &DataFrame| {
        let cells = group
            .partition_by_stable(KEYS[2..].iter().copied(), false)?
            .iter()
            .map(cell)
            .collect::<PolarsResult<_>>()?;
        Ok(Workload { first: runs(group)?[0], cells })
    };
    frame.partition_by_stable(KEYS[..2].iter().copied(), false)?.iter().map(workload).collect()
}
