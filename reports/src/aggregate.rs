//! From repetitions to medians and spreads.

use polars::prelude::*;

use crate::{Measurement, Status};

pub(crate) struct Workload<'a> {
    pub suite: &'a str,
    pub name: &'a str,
    pub title: &'a str,
    /// In the order in which they were first measured.
    pub cells: Vec<Cell<'a>>,
}

/// The repetitions of one engine on one rewriting and database.
pub(crate) struct Cell<'a> {
    /// The first that failed, or else the first.
    pub run: &'a Measurement,
    /// `None` if any failed.
    pub times: Option<Times>,
}

#[derive(Clone, Copy)]
pub(crate) struct Times {
    pub median: f64,
    pub least: f64,
    pub most: f64,
    pub peak_bytes: Option<f64>,
}

impl<'a> Workload<'a> {
    /// The values that `key` takes, in the order of their first appearance.
    pub fn distinct<T: PartialEq>(&self, key: impl Fn(&'a Measurement) -> T) -> Vec<T> {
        let mut values = Vec::new();
        for value in self.cells.iter().map(|cell| key(cell.run)) {
            if !values.contains(&value) {
                values.push(value);
            }
        }
        values
    }

    pub fn cell(&self, data: &str, engine: &str, rewriting: &str) -> Option<&Cell<'a>> {
        self.cells
            .iter()
            .find(|Cell { run, .. }| run.data == data && run.engine == engine && run.rewriting == rewriting)
    }
}

pub(crate) fn workloads(measurements: &[Measurement]) -> PolarsResult<Vec<Workload<'_>>> {
    let text = |field: fn(&Measurement) -> &str| measurements.iter().map(field).collect::<Vec<_>>();
    let frame = df!(
        "row" => (0..measurements.len() as u32).collect::<Vec<_>>(),
        "suite" => text(|m| &m.suite),
        "workload" => text(|m| &m.workload),
        "data" => text(|m| &m.data),
        "engine" => text(|m| &m.engine),
        "rewriting" => text(|m| &m.rewriting),
        "wall" => measurements.iter().map(|m| m.wall_seconds).collect::<Vec<_>>(),
        "peak" => measurements.iter().map(|m| m.peak_bytes.map(|bytes| bytes as f64)).collect::<Vec<_>>(),
    )?;
    let runs = |group: &DataFrame| -> PolarsResult<Vec<&Measurement>> {
        Ok(group.column("row")?.u32()?.into_no_null_iter().map(|row| &measurements[row as usize]).collect())
    };
    let cell = |group: &DataFrame| {
        let runs = runs(group)?;
        let failed = runs.iter().copied().find(|run| run.status != Status::Ok);
        let (wall, peak_bytes) = (group.column("wall")?.f64()?, group.column("peak")?.f64()?.median());
        let times = wall.median().zip(wall.min_max()).map(|(median, (least, most))| Times {
            median,
            least,
            most,
            peak_bytes,
        });
        Ok(Cell { run: failed.unwrap_or(runs[0]), times: times.filter(|_| failed.is_none()) })
    };
    let workload = |group: &DataFrame| {
        let Measurement { suite, workload, title, .. } = runs(group)?[0];
        let cells = group
            .partition_by_stable(["data", "engine", "rewriting"], true)?
            .iter()
            .map(cell)
            .collect::<PolarsResult<_>>()?;
        Ok(Workload { suite, name: workload, title, cells })
    };
    if measurements.is_empty() {
        return Ok(Vec::new());
    }
    frame.partition_by_stable(["suite", "workload"], true)?.iter().map(workload).collect()
}
