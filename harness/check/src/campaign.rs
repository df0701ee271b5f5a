//! A fuzz campaign: workers generate and judge cases, and one thread takes their results in the
//! order of their indexes, so that the summary and the findings don't depend on the scheduling.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use itertools::Itertools;
use rulediff_api::{Engine, Limits};
use rulediff_generate::Profile;
use rulediff_reference::Reference;
use rulediff_rewrite::Chain;
use rulediff_syntax::{Database, Program, STACK_BYTES};

use crate::finding::StoreError;
use crate::judge::{Judge, Judgement};
use crate::merge::{self, Merged};
use crate::oracle::Oracle;
use crate::parts::{Part, Shard, require_writable};
use crate::source::Source;
use crate::summary::Summary;
use crate::tally::Tally;
use crate::verdict::Verdict;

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
    /// For shrinking one finding, and for all that are left when the search ends.
    pub shrink_time: Duration,
    /// For `campaign.json`, and for the folder `findings`.
    pub out: PathBuf,
}

/// About so many programs go to an external engine at once.
const BATCH: usize = 240;

pub(crate) type Case = (Program, Vec<Database>);

/// The case is kept only if something is wrong with it.
type Judged = (Judgement, Option<Case>);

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
            shrink_time: Duration::from_secs(45),
            out: out.to_owned(),
        }
    }

    /// How many cases this shard has, if that is fixed.
    pub fn cases(&self) -> Option<u64> {
        let Length::Cases(cases) = self.length else { return None };
        Some(cases.saturating_sub(self.shard.number - 1).div_ceil(self.shard.of))
    }

    /// The profile and index of this shard's `nth` case.
    pub(crate) fn case(&self, nth: u64) -> (Profile, u64) {
        let index = nth.wrapping_mul(self.shard.of).wrapping_add(self.shard.number - 1);
        (self.profiles[(index % self.profiles.len() as u64) as usize], index)
    }

    /// How many cases are judged together. It doesn't depend on the threads, so neither do the batches.
    fn batch_of_cases(&self) -> u64 {
        match self.source {
            Source::Generated if self.engines.iter().any(|engine| engine.is_external()) => {
                (BATCH / (3 * (1 + self.rewritings.len()))).clamp(1, 32) as u64
            }
            Source::Given(_) if self.engines.iter().any(|engine| engine.is_external()) => 32,
            _ => 1,
        }
    }

    /// Runs until its length is reached or its limits' interrupt is requested. `progress` is called
    /// after each case.
    pub fn run(&self, progress: &mut dyn FnMut(&Summary)) -> Result<Summary, StoreError> {
        require_writable(&self.out)?;
        let oracle = Oracle {
            engine: self.oracle.clone(),
            limits: self.limits.clone(),
            patience: 1,
            clingo: self.clingo.clone(),
        };
        let judge = Judge { oracle, engines: self.engines.clone() };
        let chains = [Chain::default()]
            .iter()
            .chain(&self.rewritings)
            .unique_by(|chain| chain.to_string())
            .cloned()
            .collect_vec();
        let mut tally = Tally::new(self, &judge, &chains);
        let (next, has_failed, started) = (AtomicU64::new(0), AtomicBool::new(false), tally.started);

        let work = |results: mpsc::Sender<(u64, Judged)>| loop {
            let start = next.fetch_add(self.batch_of_cases(), Ordering::Relaxed);
            let batch = start..(start + self.batch_of_cases()).min(self.cases().unwrap_or(u64::MAX));
            let is_over = matches!(self.length, Length::Time(time) if started.elapsed() >= time);
            if batch.is_empty() || is_over || has_failed.load(Ordering::Relaxed) {
                return;
            }
            let case = |(profile, index)| self.source.case(profile, self.seed, index, &self.limits);
            let cases = batch.clone().map(|nth| self.case(nth)).map(case).collect_vec();
            let judgements = judge.judge_all(
                &cases.iter().map(|(program, databases)| (program, &databases[..])).collect_vec(),
                &chains,
            );
            for ((nth, case), judgement) in batch.zip(cases).zip(judgements) {
                let is_suspect =
                    judgement.rulings.iter().any(|ruling| matches!(ruling.verdict, Verdict::Fault(_)));
                // An interrupted case was judged only in part.
                if self.limits.interrupt.is_requested()
                    || results.send((nth, (judgement, is_suspect.then_some(case)))).is_err()
                {
                    return;
                }
            }
        };
        std::thread::scope(|scope| {
            let (sender, results) = mpsc::channel();
            for (job, sender) in std::iter::repeat_n(sender, self.jobs.max(1)).enumerate() {
                let spawned =
                    std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || work(sender));
                assert!(job > 0 || spawned.is_ok(), "no worker thread could be started");
            }
            let counted = in_order(results.into_iter()).try_for_each(|(nth, (judgement, case))| {
                tally.count(nth, judgement, case).map(|()| progress(&tally.summary))
            });
            has_failed.store(counted.is_err(), Ordering::Relaxed);
            counted
        })?;
        let summary = tally.close()?;
        Part::new(&self.out, self.settings(), self.shard, !summary.interrupted, summary.clone())
            .save(merge::STEM)?;
        Ok(summary)
    }

    /// What decides its cases and its comparisons.
    fn settings(&self) -> String {
        let cases = match &self.source {
            Source::Given(given) => given.describe(),
            _ => self.profiles.iter().join(", "),
        };
        let length = match self.length {
            Length::Cases(cases) => format!("{cases} cases"),
            Length::Time(time) => format!("{time:?}"),
        };
        let (rewritings, engines) = (self.rewritings.iter(), self.engines.iter().map(|engine| engine.name()));
        let version = env!("CARGO_PKG_VERSION");
        format!(
            "{length} of {cases} with {} on {}, seed {}, rulediff {version}",
            rewritings.format(", "),
            engines.format(", "),
            self.seed
        )
    }

    /// Those of its shards that have left their summaries in its folder.
    #[doc(hidden)]
    pub fn parts(&self) -> Result<Vec<Part<Summary>>, StoreError> {
        let (settings, parts) = (self.settings(), Merged::parts(&self.out)?.into_iter().flatten());
        Ok(parts.filter(|part| part.settings == settings && part.shard.of == self.shard.of).collect())
    }
}

/// Puts numbered items in order, waiting for each that is missing until there are no more.
fn in_order<T>(mut items: impl Iterator<Item = (u64, T)>) -> impl Iterator<Item = (u64, T)> {
    let mut early = BTreeMap::new();
    (0..).map_while(move |nth| {
        while !early.contains_key(&nth) {
            let Some((number, item)) = items.next() else { break };
            early.insert(number, item);
        }
        early.pop_first()
    })
}
