//! Runs benchmark suites and users' own programs, one process at a time and with every answer verified, and the nightly job.
//!
//! ```
//! let bench = rulediff_measure::Bench::new("rulediff".as_ref());
//! assert!(bench.suites.iter().any(|suite| suite.name == "edt"));
//! ```

mod bench;
mod candidates;
mod contender;
mod contest;
mod digest;
mod failure;
mod instance;
mod job;
mod ladder;
mod machine;
mod nightly;
mod published;
mod race;
#[doc(hidden)]
pub mod resident;
mod rounds;
mod run;
mod start_up;
mod steps;
mod stored;
mod verify;

pub use bench::{BadSuite, Bench, Progress};
pub use contender::Contender;
#[doc(hidden)]
pub use {
    candidates::LeftOut,
    contest::{Contest, Heat},
    nightly::Nightly,
    stored::{Gathered, gather},
};

/// Why a benchmark or a night could not go on. An engine that fails is no error, but a measurement.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A suite has a mistake.
    #[error(transparent)]
    Suite(#[from] BadSuite),
    /// Measurements or a report could not be read or written.
    #[error(transparent)]
    Report(#[from] rulediff_reports::ReportError),
    /// The record of a run could not be read or written.
    #[error(transparent)]
    Store(#[from] rulediff_check::StoreError),
    /// The temporary file with the facts could not be written.
    #[error("can't write the data for the engines: {0}")]
    Data(#[from] std::io::Error),
}
