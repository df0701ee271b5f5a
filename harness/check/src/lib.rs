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

// Each of these uses only those after it. tests/layers.rs holds us to that.
mod campaign;
mod reduce;

mod finding;

mod search;

mod compare;

mod third_party;

mod shrink;

mod properties;

mod assumed;
mod switched;

mod oracle;
mod panics;
mod store;
mod truth;
mod verdict;

pub use campaign::settings::{Campaign, Length};
pub use campaign::shards::Shard;
pub use campaign::source::Source;
pub use campaign::summary::{Listed, Row, Summary};
pub use finding::record::Record;
pub use finding::replay::Replay;
pub use finding::stored::Finding;
pub use store::StoreError;
pub use third_party::rewriter::Rewriter;
pub use verdict::{Blame, Kind};
#[doc(hidden)]
pub use {
    campaign::corpus::{Ending, Replayed, replay_cases, replay_faults},
    campaign::merge::Merged,
    campaign::shards::ShardRecord,
    campaign::summary::{Checked, GivenVerdict, SeedFiles},
    campaign::trial::{Trial, refused_switches, try_features},
    finding::confirm::confirm,
    finding::known::filed::check_filed,
    finding::under_test::UnderTest,
    reduce::source::Files,
    reduce::symptom::{NotShown, Test},
    reduce::{Irreducible, Progress, Reduced, reduce},
    search::account::{Account, Change},
    search::space::Unmet,
    store::require_writable,
    third_party::against::Against,
};
