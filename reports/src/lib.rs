//! Tables, plots, pages and the history of nights, from stored measurements alone.
//!
//! ```
//! use rulediff_reports::{Measurement, Status, report};
//!
//! let mut row = Measurement::default();
//! (row.engine, row.status, row.wall_seconds) = ("native".into(), Status::Ok, Some(0.25));
//! let folder = tempfile::tempdir()?;
//! assert!(report(&[row], folder.path())?.text.contains("0.250"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod aggregate;
mod answers;
mod benchmarks;
mod comparison;
mod document;
mod frame;
mod labels;
mod night;
mod page;
mod papers;
mod plot;
mod ranking;
mod rows;
mod statistics;
mod store;
mod table;

use std::path::{Path, PathBuf};

pub use benchmarks::report;
pub use rows::{Measurement, Status};
pub use store::load;
#[doc(hidden)]
pub use {
    answers::confirmed_answers,
    benchmarks::report_with,
    comparison::{Comparison, needs_more_runs},
    night::{CAMPAIGN, CORPUS, Check, History, IN_A_NEW_WAY, KNOWN_FAULTS, LISTED, Night, Outcome, Verdict},
    page::campaign_page,
    ranking::{Advice, Place, Ranking, Unranked},
    rows::{FORMAT, NEAR_START_UP},
    statistics::{median, rounded},
    store::{json_lines, load_file, write_whole},
};

/// Why measurements could not be read, or a report not be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
    /// A file could not be written. What was there before is unharmed.
    #[error("can't write to {}: {source}", path.display())]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
    /// Stored measurements are missing, damaged, or of a newer format.
    #[error("can't read measurements from {place}: {reason}")]
    Read {
        /// The file, with the line if that is known.
        place: String,
        /// What is wrong with it.
        reason: String,
    },
    /// A table, a plot or a page could not be made.
    #[error("can't make the report: {0}")]
    Render(String),
}

/// What [`report`] has made.
#[non_exhaustive]
pub struct Report {
    /// The main tables, for a terminal.
    pub text: String,
    /// The files that were written.
    pub files: Vec<PathBuf>,
}

impl ReportError {
    fn unreadable(path: &Path, reason: impl ToString) -> Self {
        Self::Read { place: path.display().to_string(), reason: reason.to_string() }
    }
}

macro_rules! render_errors {
    ($($error:ty),*) => {$(
        impl From<$error> for ReportError {
            fn from(error: $error) -> Self {
                Self::Render(error.to_string())
            }
        }
    )*};
}

render_errors!(csv::Error, minijinja::Error, polars::error::PolarsError, serde_json::Error);

/// XML has no way to write most control characters, and a terminal obeys them.
fn printable(text: &str) -> String {
    text.replace(is_unprintable, " ")
}

fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}')
}
