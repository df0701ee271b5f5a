//! The tables of a workload with queries: its scenarios, and how each measure is distributed over the queries.

use itertools::Itertools;

use super::Table;
use super::workload::lines;
use crate::aggregate::{Cell, Workload};
use crate::rows::Status;
use crate::statistics::{rounded, three_points};

/// What can be said of each query.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    Seconds,
    Derived,
    Useful,
    Rules,
}

impl Measure {
    pub fn of(self, cell: &Cell) -> Option<f64> {
        let count = match self {
            Self::Seconds => return Some(cell.query_time()?.value),
            Self::Derived => cell.run.derived,
            Self::Useful => cell.run.useful,
            Self::Rules => cell.run.rules,
        };
        cell.times.and(count).map(|count| count as f64)
    }

    pub fn caption(self) -> &'static str {
        ["Query time (s), without loading", "Derived facts", "Useful facts", "Rules"][self as usize]
    }
}

/// The least, the median and the greatest value of `measure` among `cells`. A query without an answer ranks above
/// all others, under the name of its failure.
pub(crate) fn distribution(
    cells: &[&Cell],
    measure: Measure,
    show: impl Fn(f64) -> String,
) -> Option<[String; 3]> {
    let value = |cell: &&Cell| if cell.times.is_some() { measure.of(cell) } else { Some(f64::INFINITY) };
    let values: Vec<f64> = cells.iter().map(value).collect::<Option<_>>()?;
    let failures = cells.iter().filter(|cell| cell.times.is_none()).map(|cell| cell.run.status);
    let failure = failures.find_or_first(|status| *status != Status::NotRun);
    let text = |value: f64| {
        failure.filter(|_| value.is_infinite()).map_or_else(|| show(value), |status| status.to_string())
    };
    Some(three_points(values)?.map(text))
}

pub(super) fn tables(workload: &Workload) -> Vec<Table> {
    let mut scenarios = Table::new("Scenarios", &["data", "contents"], [""; 0]);
    for (data, about) in workload.ours(|run| (&run.data, &run.about)) {
        if !about.is_empty() {
            scenarios.add(&[data, about], []);
        }
    }
    // The table of times says what became of the jobs that have no counts.
    let counts = [Measure::Derived, Measure::Useful, Measure::Rules].map(|measure| table(workload, measure));
    let counts = counts.map(|table| table.without_empty_rows().detail());
    [scenarios, table(workload, Measure::Seconds)].into_iter().chain(counts).collect()
}

fn table(workload: &Workload, measure: Measure) -> Table {
    let rewritings = workload.distinct(|run| run.rewriting.as_str());
    let caption = format!("{}: min / median / max", measure.caption());
    let mut table = Table::new(&caption, &["data", "engine"], &rewritings);
    let show =
        |number: f64| if measure == Measure::Seconds { rounded(number) } else { format!("{number:.0}") };
    for (data, engine) in lines(workload) {
        let summary = |rewriting: &&str| {
            let cells = workload.select(data, (engine, rewriting));
            let is_one = cells.len() == 1 || cells.iter().all(|cell| cell.times.is_none());
            Some(distribution(&cells, measure, show)?[..if is_one { 1 } else { 3 }].join(" / "))
        };
        table.add(&[data, engine], rewritings.iter().map(summary));
    }
    table
}
