//! Workers generate and judge cases, and one thread takes their results in the order of their
//! indexes, so that the summary and the findings don't depend on the scheduling.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc;

use itertools::Itertools;
use rulediff_rewrite::Chain;
use rulediff_syntax::STACK_BYTES;

use super::merge;
use super::settings::{Campaign, Length};
use super::shards::Part;
use super::source::{Case, Source};
use super::summary::Summary;
use super::tally::Tally;
use crate::compare::judge::{Judge, Judgement};
use crate::finding::known;
use crate::oracle::Oracle;
use crate::store::{StoreError, require_writable};
use crate::verdict::Verdict;

/// About so many programs go to an external engine at once.
const BATCH: usize = 240;

/// The case is kept only if something is wrong with it.
type Judged = (Judgement, Option<Case>);

impl Campaign {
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
        let judge = Judge { oracle, engines: self.engines.clone(), recognise: known::recognise };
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
