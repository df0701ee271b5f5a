//! Workers generate and judge cases, and one thread takes their results in the order of their
//! indexes, so that the summary and the findings of a number of cases don't depend on the scheduling.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::Instant;

use rulediff_syntax::STACK_BYTES;

use super::clock::Clock;
use super::lanes::{Lanes, Turn};
use super::merge;
use super::panel::{Panel, Report};
use super::settings::Campaign;
use super::shards::Part;
use super::source::Source;
use super::summary::Summary;
use super::tally::Tally;
use crate::store::{StoreError, require_writable};

/// About so many programs go to an external engine at once.
const BATCH: usize = 240;

/// The share of the time for new cases, with and without an embedded engine to compare on them.
const WITH_EMBEDDED: f64 = 0.5;
const WITHOUT: f64 = 0.25;

impl Campaign {
    /// Runs until its length is reached or its limits' interrupt is requested. `progress` is called
    /// after each case.
    pub fn run(&self, progress: &mut dyn FnMut(&Summary)) -> Result<Summary, StoreError> {
        require_writable(&self.out)?;
        let clock = Clock::start(self);
        let panel = Panel::new(self, clock);
        let mut tally = Tally::new(self, &panel, clock);
        let share = if panel.embedded.is_empty() { WITHOUT } else { WITH_EMBEDDED };
        let has_lanes = clock.is_timed() && !panel.external.is_empty();
        let lanes = has_lanes.then(|| Mutex::new(Lanes::new(&panel.external, share)));
        let workers = Workers {
            campaign: self,
            panel: &panel,
            clock,
            next: AtomicU64::new(0),
            has_failed: AtomicBool::new(false),
        };
        let work = |results: mpsc::Sender<Report>| {
            while let Some(reports) =
                lanes.as_ref().map_or_else(|| workers.on_all_engines(), |lanes| workers.in_lanes(lanes))
            {
                // An interrupted case was judged only in part.
                if workers.is_stopped() || reports.into_iter().any(|report| results.send(report).is_err()) {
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
            let counted = in_order(results.into_iter())
                .try_for_each(|report| tally.count(report).map(|()| progress(&tally.summary)));
            workers.has_failed.store(counted.is_err(), Ordering::Relaxed);
            counted
        })?;
        let summary = tally.close()?;
        Part::new(&self.out, self.settings(), self.shard, !summary.interrupted, summary.clone())
            .save(merge::STEM)?;
        Ok(summary)
    }
}

/// What the threads share. Each step gives what it has found, or nothing when the work is done.
struct Workers<'a> {
    campaign: &'a Campaign,
    panel: &'a Panel<'a>,
    clock: Clock,
    next: AtomicU64,
    has_failed: AtomicBool,
}

impl Workers<'_> {
    fn is_stopped(&self) -> bool {
        self.campaign.limits.interrupt.is_requested() || self.has_failed.load(Ordering::Relaxed)
    }

    /// The user's own data is compared however late it is.
    fn is_to_be_judged(&self, nth: u64) -> bool {
        nth < self.campaign.case_limit() && (!self.clock.is_search_over() || self.panel.is_given(nth))
    }

    fn on_all_engines(&self) -> Option<Vec<Report>> {
        let start = self.next.fetch_add(self.batch_of_cases(), Ordering::Relaxed);
        let end = (start + self.batch_of_cases()).min(self.campaign.case_limit());
        self.is_to_be_judged(start).then(|| self.panel.judge_together(start..end))
    }

    /// How many cases are judged together. It doesn't depend on the threads, so neither do the batches.
    fn batch_of_cases(&self) -> u64 {
        match self.campaign.source {
            _ if self.panel.external.is_empty() => 1,
            Source::Generated => (BATCH / (3 * (1 + self.campaign.rewritings.len()))).clamp(1, 32) as u64,
            Source::Given(_) => 32,
            Source::Dense => 1,
        }
    }

    fn in_lanes(&self, lanes: &Mutex<Lanes>) -> Option<Vec<Report>> {
        let lanes = || lanes.lock().unwrap_or_else(PoisonError::into_inner);
        let (turn, nth) = {
            let (mut lanes, nth) = (lanes(), self.next.load(Ordering::Relaxed));
            let turn = lanes.next(self.is_to_be_judged(nth))?;
            self.next.store(nth + u64::from(matches!(turn, Turn::NewCase)), Ordering::Relaxed);
            (turn, nth)
        };
        Some(match turn {
            Turn::NewCase => {
                let started = Instant::now();
                let (report, pooled) = self.panel.judge_for_lanes(nth);
                lanes().add(pooled, started.elapsed());
                vec![report]
            }
            Turn::Ask(asking) => {
                let (reports, outcome) = self.panel.ask(&asking);
                lanes().settle(&asking, outcome);
                reports
            }
        })
    }
}

/// Puts the cases in order, waiting for each that is missing until there are no more. What is said of a case later
/// comes after it.
fn in_order(mut reports: impl Iterator<Item = Report>) -> impl Iterator<Item = Report> {
    let (mut early, mut next, mut arrived) = (BTreeMap::new(), 0, 0_u64);
    std::iter::from_fn(move || {
        while early.first_key_value().is_none_or(|(first, _)| *first > (next, false, u64::MAX)) {
            let Some(report) = reports.next() else { break };
            arrived += 1;
            early.insert((report.nth(), matches!(report, Report::Later(..)), arrived), report);
        }
        let ((nth, is_later, _), report) = early.pop_first()?;
        next = if is_later { next } else { nth + 1 };
        Some(report)
    })
}
