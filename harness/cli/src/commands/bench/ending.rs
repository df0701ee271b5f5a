//! What the measurements mean for the exit code.

use rulediff_measure::Bench;
use rulediff_reports::{Comparison, Measurement, Status};

use crate::commands::report;
use crate::exit::{Exit, Failure};

/// How the other engines of `rows` compare with the baseline, if there is one.
pub fn comparison(bench: &Bench, rows: &[Measurement]) -> Result<Option<Comparison>, Failure> {
    let compare = |baseline: &String| Comparison::of_engines(rows, baseline).map_err(Failure::bad_input);
    bench.baseline.as_ref().map(compare).transpose()
}

/// A fault or a slowdown counts for more than the reason why a run is `unfinished`.
pub fn exit(
    rows: &[Measurement],
    comparison: Option<&Comparison>,
    unfinished: Option<Failure>,
) -> Result<Exit, Failure> {
    if rows.iter().any(|row| row.status.is_fault()) {
        let message = "an engine crashed or gave a wrong answer; see the table".to_owned();
        Err(Failure { exit: Exit::FINDING, message })
    } else if let Some(failure) = unfinished.filter(|_| !comparison.is_some_and(Comparison::has_slowdown)) {
        Err(failure)
    } else if rows.iter().any(|row| row.status == Status::Ok) {
        report::exit(comparison)
    } else {
        Err(Failure::limit("nothing could be measured"))
    }
}
