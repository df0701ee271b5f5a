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

/// This many cases in a row have the same switches, so that they can share a batch.
const SHARING_SWITCHES: u64 = 4;

/// When a campaign stops making new cases.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Length {
    /// After this many cases, counted over all shards.
    Cases(u64),
    /// After this time. Shrinking what was found may add up to [`Campaign::shrink_time`].
    Time(Duration),
}

/// The settings of a run of `fuzz` or `check`. Start from [`Campaign::new`], change the fields, and
/// [`run`](Self::run) it.
#[non_exhaustive]
pub struct Campaign {
    /// Where the cases come from.
    pub source: Source,
    /// The kinds of program to generate. The cases take them in turn, and there must be at least one.
    pub profiles: Vec<Profile>,
    /// Each is applied to each case and compared with the original. They are told apart by their names.
    pub rewritings: Vec<Chain>,
    /// The engines that are compared with the oracle.
    pub engines: Vec<Arc<dyn Engine>>,
    /// The engine whose answers are taken to be right.
    pub oracle: Arc<dyn Engine>,
    /// Runs what a rewriter prints, where that is beyond the language that we read.
    pub clingo: Option<Arc<dyn Engine>>,
    /// With the profile and the index, it decides each case.
    pub seed: u64,
    /// When to stop.
    pub length: Length,
    /// Which share of the cases this run takes.
    pub shard: Shard,
    /// The number of threads that judge cases.
    pub jobs: usize,
    /// The limits on each run of an engine.
    pub limits: Limits,
    /// The limits for the user's own data, which may be far larger than any that is generated. Without them,
    /// `limits` apply.
    #[doc(hidden)]
    pub given_limits: Option<Limits>,
    /// The engines get the whole time limit also where they are far slower than `native` on large data.
    #[doc(hidden)]
    pub waits_for_engines: bool,
    /// Whether each engine is run with a few of its switches, drawn at random. On a given program it never
    /// is.
    #[doc(hidden)]
    pub draws_switches: bool,
    /// The switches that the engines get where none are drawn.
    #[doc(hidden)]
    pub switches: Vec<String>,
    /// When its time began to count, if that was before [`run`](Self::run) is called.
    #[doc(hidden)]
    pub started: Option<Instant>,
    /// The solver looks for databases with up to this many values besides the programs' constants. With 0 it
    /// takes no part.
    #[doc(hidden)]
    pub bound: usize,
    /// How long the solver may search on a given program, in a campaign whose length is a number of cases.
    #[doc(hidden)]
    pub solver_time: Duration,
    /// The time for confirming and shrinking one finding, and for all that are left when the search ends.
    pub shrink_time: Duration,
    /// The folder that gets `campaign.json` and the folder `findings`.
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
