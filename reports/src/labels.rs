//! Names engines and data so that no median mixes runs that are unlike each other.

use itertools::Itertools;

use crate::rows::{Measurement, Status};

/// The rows in their run's order, and with engines and data named so that no median mixes unlike runs.
pub(crate) fn told_apart(measurements: &[Measurement]) -> Vec<Measurement> {
    let mut rows = measurements.to_vec();
    rows.sort_by_key(|row| row.position);
    let of_data: [Mark; 2] = [
        |row| format!(", seed {}", row.seed),
        // A job that was not run may have no input.
        |row| {
            if row.status == Status::NotRun && row.input.is_empty() {
                String::new()
            } else {
                format!(", input {:.6}", row.input)
            }
        },
    ];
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
    let is_ours = |row: &Measurement| row.status != Status::Published && !mark(row).is_empty();
    let marks =
        rows.iter().filter(|row| is_ours(row)).map(|row| (group(row), mark(row))).unique().into_group_map();
    for row in rows.iter_mut().filter(|row| is_ours(row) && marks[&group(row)].len() > 1) {
        let mark = mark(row);
        name(row).push_str(&mark);
    }
}
