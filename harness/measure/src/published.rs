//! A paper's figures become rows too, so that a report needs nothing else.

use rulediff_corpora::{Published, PublishedRows};
use rulediff_reports::{FORMAT, Measurement, Status};

/// The rows of `published`, in the workload and at the position of `like`.
pub(crate) fn rows(published: &Published, like: &Measurement) -> Vec<Measurement> {
    let mut rows = Vec::new();
    for (data, columns) in &published.rows {
        for (column, ((engine, rewriting), seconds)) in published.columns.iter().zip(columns).enumerate() {
            let statistics = if seconds.len() > 1 { &["min", "median", "max"][..] } else { &[""] };
            for (i, (seconds, statistic)) in seconds.iter().zip(statistics).enumerate() {
                let count = |counts: &PublishedRows| {
                    Some(*counts.iter().find(|(label, _)| label == data)?.1.get(column)?.get(i)? as u64)
                };
                let mut row = Measurement::default();
                (row.format, row.position, row.status) = (FORMAT, like.position, Status::Published);
                (row.suite, row.workload, row.title) =
                    (like.suite.clone(), like.workload.clone(), like.title.clone());
                (row.data, row.query, row.wall_seconds) =
                    (data.clone(), (*statistic).to_owned(), Some(*seconds));
                (row.derived, row.useful) = (count(&published.derived), count(&published.useful));
                (row.engine, row.rewriting) = (format!("{engine} (published)"), rewriting.clone());
                (row.note, row.machine) = (published.source.clone(), published.machine.clone());
                let contents = published.contents.iter().find(|(label, _)| label == data);
                row.about = contents.map(|(_, about)| about.clone()).unwrap_or_default();
                rows.push(row);
            }
        }
    }
    rows
}
