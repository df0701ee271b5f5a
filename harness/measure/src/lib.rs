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
mod machine;
mod nightly;
mod race;
#[doc(hidden)]
pub mod resident;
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

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    Suite(#[from] BadSuite),
    #[error(transparent)]
    Report(#[from] rulediff_reports::ReportError),
    #[error(transparent)]
    Store(#[from] rulediff_check::StoreError),
    #[error("can't write the data for the engines: {0}")]
    Data(#[from] std::io::Error),
}
