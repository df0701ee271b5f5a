//! Runs benchmark suites, one process at a time and with every answer verified, and the nightly job.
//!
//! ```
//! let bench = rulediff_measure::Bench::new("rulediff".as_ref());
//! assert!(bench.suites.iter().any(|suite| suite.name == "edt"));
//! ```

mod bench;
mod contender;
mod digest;
mod instance;
mod machine;
mod nightly;
mod stored;
mod verify;

pub use bench::{BadSuite, Bench, Progress};
pub use contender::Contender;
#[doc(hidden)]
pub use {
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
}
