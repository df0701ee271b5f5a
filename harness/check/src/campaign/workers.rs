//! Workers generate and judge cases, and one thread takes their results in the order of their
//! indexes, so that the summary and the findings of a number of cases don't depend on the scheduling.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::Instant;

use itertools::Itertools;
use rulediff_syntax::STACK_BYTES;

use super::clock::Clock;
use super::lanes::{Lanes, Outcome, Turn};
use super::merge;
use super::panel::{Panel, Report};
use super::searching::{Rivals, Searching};
use super::settings::Campaign;
use super::shards::ShardRecord;
use super::source::Source;
use super::summary::Summary;
use super::tally::Tally;
use crate::store::{StoreError, require_writable};

/// About this many programs go to an external engine at once.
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
        let has_own_cases = matches!(self.source, Source::Generated | Source::Mutated(_));
        let lanes = has_lanes.then(|| Mutex::new(Lanes::new(&panel.external, share, has_own_cases)));
        let workers = Workers { campaign: self, panel: &panel, clock, next: AtomicU64::new(0) };
        let given =
            self.source.as_given().filter(|_| self.bound > 0 && panel.is_given(0) && panel.chains.len() > 1);
        let rivals = given.map(|given| (given, Rivals::of(given, &panel.chains)));
        let searching =
            rivals.as_ref().map(|(given, rivals)| Searching::new(self, given, &panel, rivals, self.bound));
        let judge =
            || lanes.as_ref().map_or_else(|| workers.on_all_engines(), |lanes| workers.in_lanes(lanes));
        let search = |end| searching.as_ref()?.next(end).map(|report| vec![report]);
        let mut count = |report| {
            tally.count(report)?;
            progress(&tally.summary);
            for (lesson, lanes) in tally.lessons().into_iter().cartesian_product(&lanes) {
                lanes.lock().unwrap_or_else(PoisonError::into_inner).learn(lesson);
            }
            tally
                .refuted
                .iter()
                .for_each(|chain| searching.iter().for_each(|searching| searching.close(*chain)));
            Ok(clock.is_timed() && tally.is_decided())
        };
        let jobs = self.jobs.max(1);
        if clock.is_timed() && searching.is_some() {
            // One more thread than jobs, so that neither a slow case nor a hard search holds up the other.
            let (end, searchers) = (clock.for_solver(self.solver_time), 1 + jobs / 2);
            let step = |thread| match thread {
                0 => search(end),
                _ if thread < searchers => search(end).or_else(judge),
                _ => judge(),
            };
            workers.run(jobs + 1, &step, &mut count)?;
        } else {
            // The solver comes second, so that it changes no count.
            workers.run(jobs, &|_| judge(), &mut count)?;
            let end = clock.for_solver(self.solver_time);
            workers.run(if searching.is_some() { jobs } else { 0 }, &|_| search(end), &mut count)?;
        }
        searching
            .iter()
            .zip(&mut tally.summary.checked)
            .for_each(|(searching, checked)| searching.note_in(checked));
        if let Some(lanes) = &lanes {
            let name = |(engine, pairs): (usize, u64)| (self.engines[engine].name().to_owned(), pairs);
            tally.summary.pairs =
                lanes.lock().unwrap_or_else(PoisonError::into_inner).reach().map(name).collect();
        }
        let summary = tally.close()?;
        ShardRecord::new(&self.out, self.settings(), self.shard, !summary.interrupted, summary.clone())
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
}

impl Workers<'_> {
    /// Starts `threads` threads. Each repeats `step`, which is given the thread's number. `count` says
    /// whether it has seen enough.
    fn run(
        &self,
        threads: usize,
        step: &(dyn Fn(usize) -> Option<Vec<Report>> + Sync),
        count: &mut dyn FnMut(Report) -> Result<bool, StoreError>,
    ) -> Result<(), StoreError> {
        let interrupt = &self.panel.limits.interrupt;
        let work = |thread: usize, results: mpsc::Sender<Report>| {
            // An interrupted case was judged only in part.
            while let Some(reports) = step(thread).filter(|_| !interrupt.is_requested()) {
                reports.into_iter().for_each(|report| _ = results.send(report));
            }
        };
        std::thread::scope(|scope| {
            let (sender, results) = mpsc::channel();
            for (thread, sender) in std::iter::repeat_n(sender, threads).enumerate() {
                let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
                let spawned = builder.spawn_scoped(scope, move || work(thread, sender));
                assert!(thread > 0 || spawned.is_ok(), "no worker thread could be started");
            }
            let last =
                in_order(results.into_iter()).map(count).find(|is_enough| !matches!(is_enough, Ok(false)));
            last.map_or(Ok(()), |last| {
                interrupt.request();
                last.map(drop)
            })
        })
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
            Source::Generated | Source::Mutated(_) => {
                (BATCH / (3 * (1 + self.campaign.rewritings.len()))).clamp(1, 32) as u64
            }
            Source::Given(_) => 32,
            Source::Dense => 1,
        }
    }

    fn in_lanes(&self, lanes: &Mutex<Lanes>) -> Option<Vec<Report>> {
        let lanes = || lanes.lock().unwrap_or_else(PoisonError::into_inner);
        let (turn, nth) = {
            let (mut lanes, nth) = (lanes(), self.next.load(Ordering::Relaxed));
            let turn = lanes.next(self.is_to_be_judged(nth))?;
            let taken = match &turn {
                Turn::NewCase => 1,
                Turn::Ask(_) => 0,
                Turn::OwnCases(_, profiles) => profiles.len() as u64,
            };
            self.next.store(nth + taken, Ordering::Relaxed);
            (turn, nth)
        };
        let started = Instant::now();
        Some(match turn {
            Turn::NewCase => {
                let (report, pooled) = self.panel.judge_for_lanes(nth);
                lanes().add(pooled, started.elapsed());
                vec![report]
            }
            Turn::Ask(asking) => {
                let (reports, outcome) = self.panel.ask(&asking);
                lanes().settle(&asking, outcome);
                reports
            }
            Turn::OwnCases(lane, profiles) => {
                let own = (nth..).zip(profiles).map(|(nth, profile)| self.panel.judge_own(nth, profile));
                let (reports, cases): (Vec<_>, Vec<_>) = own.unzip();
                let asking = lanes().asking_own(lane, cases.into_iter().flatten().collect());
                let (later, outcome) = self.panel.ask(&asking);
                lanes().settle(&asking, Outcome { took: started.elapsed(), ..outcome });
                reports.into_iter().chain(later).collect()
            }
        })
    }
}

/// Puts the cases in order, waiting for each that is missing until there are no more. What is said of a case later
/// comes after it, and what the solver has found comes at once.
fn in_order(mut reports: impl Iterator<Item = Report>) -> impl Iterator<Item = Report> {
    let (mut early, mut next, mut arrived) = (BTreeMap::new(), 0, 0_u64);
    std::iter::from_fn(move || {
        while early.first_key_value().is_none_or(|(first, _)| *first > (next, false, u64::MAX)) {
            let Some(report) = reports.next() else { break };
            let (nth, is_later) = match &report {
                Report::Case(nth, ..) => (*nth, false),
                Report::Later(nth, ..) => (*nth, true),
                Report::Found(..) => return Some(report),
            };
            arrived += 1;
            early.insert((nth, is_later, arrived), report);
        }
        let ((nth, is_later, _), report) = early.pop_first()?;
        next = if is_later { next } else { nth + 1 };
        Some(report)
    })
}
