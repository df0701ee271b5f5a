//! What a campaign is to do.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use itertools::Itertools;
use rulediff_api::{Engine, Limits};
use rulediff_generate::Profile;
use rulediff_reference::Reference;
use rulediff_rewrite::Chain;

use super::merge::Merged;
use super::shards::{Shard, ShardRecord};
use super::source::Source;
use super::summary::Summary;
use crate::store::StoreError;

/// So many cases in a row have the same switches, so that they can share a batch.
const SHARING_SWITCHES: u64 = 4;

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Length {
    /// Over all shards.
    Cases(u64),
    Time(Duration),
}

#[non_exhaustive]
pub struct Campaign {
    pub source: Source,
    /// The cases take them in turn. There must be at least one.
    pub profiles: Vec<Profile>,
    /// They are told apart by their names.
    pub rewritings: Vec<Chain>,
    /// What is compared with the oracle.
    pub engines: Vec<Arc<dyn Engine>>,
    pub oracle: Arc<dyn Engine>,
    /// For a rewriter's output that is beyond our subset.
    pub clingo: Option<Arc<dyn Engine>>,
    pub seed: u64,
    pub length: Length,
    pub shard: Shard,
    pub jobs: usize,
    /// For each run of an engine.
    pub limits: Limits,
    /// In their place, for the user's own data, which may be far larger than any that is generated.
    #[doc(hidden)]
    pub given_limits: Option<Limits>,
    /// The engines get the whole time limit also where they are far slower than `native` on large data.
    #[doc(hidden)]
    pub waits_for_engines: bool,
    /// The engines get a few of their switches, except on a given program.
    #[doc(hidden)]
    pub draws_switches: bool,
    /// What they get where none are drawn.
    #[doc(hidden)]
    pub switches: Vec<String>,
    /// When its time began, if before it is run.
    #[doc(hidden)]
    pub started: Option<Instant>,
    /// Up to how many values besides the constants the solver chooses databases. With 0 it takes no part.
    #[doc(hidden)]
    pub bound: usize,
    /// How long it may search for a given program, after a number of cases.
    #[doc(hidden)]
    pub solver_time: Duration,
    /// For confirming and shrinking one finding, and for all that are left when the search ends.
    pub shrink_time: Duration,
    /// For `campaign.json`, and for the folder `findings`.
    pub out: PathBuf,
}

impl Campaign {
    /// Every profile and rewriting, on the oracle alone, for ten seconds on one thread.
    pub fn new(out: &Path) -> Self {
        let mut limits = Limits::default();
        (limits.timeout, limits.memory) = (Some(Duration::from_secs(10)), Some(2 << 30));
        Self {
            source: Source::Generated,
            clingo: None,
            profiles: Profile::ALL.to_vec(),
            rewritings: rulediff_rewrite::all()
                .into_iter()
                .map(|rewriting| Chain::new(vec![rewriting]))
                .collect(),
            engines: Vec::new(),
            oracle: Arc::new(Reference),
            seed: 0,
            length: Length::Time(Duration::from_secs(10)),
            shard: Shard { number: 1, of: 1 },
            jobs: 1,
            limits,
            given_limits: None,
            waits_for_engines: false,
            draws_switches: true,
            switches: Vec::new(),
            started: None,
            bound: 0,
            solver_time: Duration::from_secs(3),
            shrink_time: Duration::from_secs(45),
            out: out.to_owned(),
        }
    }

    /// How many cases this shard has, if that is fixed.
    pub fn cases(&self) -> Option<u64> {
        let Length::Cases(cases) = self.length else { return None };
        Some(cases.saturating_sub(self.shard.number - 1).div_ceil(self.shard.of))
    }

    /// No case of this shard has this number. A search by time ends at once if its program reads no data.
    pub(super) fn case_limit(&self) -> u64 {
        let has_one_case = self.source.as_given().is_some_and(|given| !given.reads_data());
        self.cases().unwrap_or(if has_one_case { 1 } else { u64::MAX })
    }

    /// The profile and index of this shard's `nth` case.
    pub(crate) fn case(&self, nth: u64) -> (Profile, u64) {
        let index = nth.wrapping_mul(self.shard.of).wrapping_add(self.shard.number - 1);
        (self.profiles[(index % self.profiles.len() as u64) as usize], index)
    }

    /// The number from which the engines draw their switches for this shard's `nth` case.
    pub(super) fn draw(&self, nth: u64) -> Option<u64> {
        let neighbours = self.case(nth).1 / SHARING_SWITCHES;
        (self.draws_switches && self.source.as_given().is_none())
            .then(|| self.seed.rotate_left(32) ^ neighbours)
    }

    /// What decides its cases and its comparisons.
    pub(super) fn settings(&self) -> String {
        let cases = self.source.describe(&self.profiles);
        let length = match self.length {
            Length::Cases(cases) => format!("{cases} cases"),
            Length::Time(time) => format!("{time:?}"),
        };
        let (rewritings, engines) = (self.rewritings.iter(), self.engines.iter().map(|engine| engine.name()));
        let solved = match self.source {
            Source::Generated | Source::Dense | Source::Mutated(_) if self.bound > 0 => {
                format!(", bound {}", self.bound)
            }
            _ => String::new(),
        };
        let plain = if self.draws_switches { "" } else { ", no switches" };
        let version = env!("CARGO_PKG_VERSION");
        format!(
            "{length} of {cases} with {} on {}, seed {}{solved}{plain}, rulediff {version}",
            rewritings.format(", "),
            engines.format(", "),
            self.seed
        )
    }

    /// Those of its shards that have left their summaries in its folder.
    #[doc(hidden)]
    pub fn stored_shards(&self) -> Result<Vec<ShardRecord<Summary>>, StoreError> {
        let (settings, shards) = (self.settings(), Merged::shards(&self.out)?.into_iter().flatten());
        Ok(shards.filter(|stored| stored.settings == settings && stored.shard.of == self.shard.of).collect())
    }
}
