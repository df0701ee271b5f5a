//! From repetitions to medians and spreads.

use std::hash::Hash;

use itertools::Itertools;
use polars::prelude::*;

use crate::{Measurement, ReportError, Status, frame};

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

impl Times {
    /// Without loading, where the engine tells that apart.
    pub fn of_query(self) -> f64 {
        self.evaluation.map_or(self.median, |evaluation| evaluation + self.rewriting.unwrap_or(0.0))
    }
}

impl Cell<'_> {
    pub fn is_published(&self) -> bool {
        self.run.status == Status::Published
    }
}

impl<'a> Workload<'a> {
    /// The values that `key` takes, in the order of their first appearance.
    pub fn distinct<T: Clone + Eq + Hash>(&self, key: impl Fn(&'a Measurement) -> T) -> Vec<T> {
        self.cells.iter().map(|cell| key(cell.run)).unique().collect()
    }

    /// One for each query.
    pub fn select(&self, data: &str, engine: &str, rewriting: &str) -> Vec<&Cell<'a>> {
        let is_it =
            |run: &Measurement| run.data == data && run.engine == engine && run.rewriting == rewriting;
        self.cells.iter().filter(|cell| is_it(cell.run)).collect()
    }

    pub fn cell(&self, data: &str, engine: &str, rewriting: &str) -> Option<&Cell<'a>> {
        self.select(data, engine, rewriting).first().copied()
    }

    pub fn has_queries(&self) -> bool {
        self.cells.iter().any(|cell| !cell.run.query.is_empty())
    }

    pub fn title(&self) -> String {
        let Measurement { suite, workload, title, .. } = self.first;
        format!("{suite}: {}", if title.is_empty() { workload } else { title })
    }
}

/// The rows in their run's order, and with engines and data named so that no median mixes unlike runs.
pub(crate) fn told_apart(measurements: &[Measurement]) -> Vec<Measurement> {
    let mut rows = measurements.to_vec();
    rows.sort_by_key(|row| row.position);
    let of_data: [Mark; 2] =
        [|row| format!(", seed {}", row.seed), |row| format!(", input {:.6}", row.input)];
    // Each query has an input of its own, but a seed is the same for all.
    for (mark, by_query) in of_data.into_iter().zip([false, true]) {
        let query = |row: &Measurement| if by_query { row.query.clone() } else { String::new() };
        mark_where_unlike(&mut rows, query, mark, |row| &mut row.data);
    }
    let of_engines: [Mark; 5] = [
        |row| format!(" {}", row.engine_version),
        |row| format!(" on {}", row.machine),
        |row| format!(", {} threads", row.threads),
        |row| format!(", rulediff {}", row.rulediff_version),
        |row| format!(" at {}", row.commit),
    ];
    for mark in of_engines {
        mark_where_unlike(&mut rows, |row| row.engine.clone(), mark, |row| &mut row.engine);
    }
    rows
}

type Mark = fn(&Measurement) -> String;

/// Appends `mark` to `name` in each row that shares its instance and its `key` with a row of another mark.
fn mark_where_unlike(
    rows: &mut [Measurement],
    key: impl Fn(&Measurement) -> String,
    mark: Mark,
    name: fn(&mut Measurement) -> &mut String,
) {
    let group = |row: &Measurement| [row.suite.clone(), row.workload.clone(), row.data.clone(), key(row)];
    let is_ours = |row: &Measurement| row.status != Status::Published;
    let marks =
        rows.iter().filter(|row| is_ours(row)).map(|row| (group(row), mark(row))).unique().into_group_map();
    for row in rows.iter_mut().filter(|row| is_ours(row) && marks[&group(row)].len() > 1) {
        let mark = mark(row);
        name(row).push_str(&mark);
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
        Ok(Cell { run: failed.unwrap_or(runs[0]), times: times.filter(|_| failed.is_none()) })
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

/// The lower one, where there are two.
pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let sorted = values.into_iter().sorted_by(f64::total_cmp).collect_vec();
    sorted.get(sorted.len().checked_sub(1)? / 2).copied()
}
