//! Compares rewritings and engines with the oracle, assigns blame, and shrinks what disagrees.
//!
//! ```
//! use rulediff_check::{Campaign, Length};
//!
//! let out = tempfile::tempdir()?;
//! let mut campaign = Campaign::new(out.path());
//! campaign.rewritings = vec!["casf+edt".parse()?];
//! campaign.length = Length::Cases(20);
//! let summary = campaign.run(&mut |_progress| {})?;
//! assert!(summary.comparisons > 0 && summary.findings.is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod campaign;
mod corpus;
mod engines;
mod finding;
mod foreign;
mod guarantees;
mod invariants;
mod judge;
mod known;
mod merge;
mod oracle;
mod panics;
mod parts;
mod shrink;
mod source;
mod stage;
mod summary;
mod tally;
mod termination;
mod triage;
mod verdict;

pub use campaign::{Campaign, Length};
pub use finding::{Finding, Record, Replay, StoreError};
pub use foreign::Rewriter;
pub use parts::Shard;
pub use source::Source;
pub use summary::{Listed, Row, Summary};
pub use verdict::{Blame, Kind};
#[doc(hidden)]
pub use {
    corpus::{Ending, Replayed, replay_cases, replay_faults},
    foreign::Against,
    merge::Merged,
    parts::{Part, require_writable},
};
