//! Why a timed run has no figures.

use rulediff_api::{Limit, Stop};
use rulediff_reports::Status;

/// A status other than `ok`, and its note.
pub(crate) type Failure = (Status, String);

pub(crate) fn failure(stop: Stop) -> Failure {
    let status = match stop {
        Stop::Declined(_) => Status::NotApplicable,
        Stop::Limit { limit: Limit::Time(_), .. } => Status::TimeOut,
        Stop::Limit { limit: Limit::Memory(_), .. } => Status::MemoryOut,
        Stop::Limit { .. } | Stop::Overflow { .. } => Status::OverLimit,
        Stop::Unavailable(_) | Stop::Interrupted => Status::NotRun,
        _ => Status::Crash,
    };
    (status, stop.to_string())
}
