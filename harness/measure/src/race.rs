//! A schedule for finding the fastest job, which spends little time on those that have lost.
//!
//! Engines take turns. Each first looks for one job that ends, starting with what was fastest on the engines before it.
//! The other jobs are then stopped at twice that time, and only those that come close are repeated.

use std::cmp::Reverse;
use std::time::Duration;

use itertools::Itertools;
use rulediff_reports::{Measurement, Status};

use crate::bench::Bench;
use crate::job::{Job, LONG_SECONDS};

/// In seconds: no run is stopped sooner.
const SHORT: f64 = 1.0;
/// The original gets this many seconds, or this many times the best time. It is what the others are verified against.
const BASELINE: f64 = 10.0;
/// An engine that is no favourite is given up at this many times the best time of all.
const HOPELESS: f64 = 10.0;

pub(crate) struct Race<'a> {
    /// The names of the engines that are waited for, however fast the others are.
    pub favourites: &'a [String],
}

struct Runner<'a> {
    bench: &'a Bench,
    timeout: f64,
    on_run: &'a mut dyn FnMut(&Measurement, f64),
    /// How far the race has come.
    share: f64,
}

/// Infinite, unless it has answered.
fn seconds(job: &Job) -> f64 {
    job.runs.last().and_then(|(row, _)| row.wall_seconds).unwrap_or(f64::INFINITY)
}

fn best<'a>(jobs: impl IntoIterator<Item = &'a Job<'a>>) -> f64 {
    jobs.into_iter().map(seconds).fold(f64::INFINITY, f64::min)
}

impl Race<'_> {
    /// `jobs` has the same problems for each engine in turn. It gives the time limit for a run that verifies them.
    pub fn run(
        &self,
        bench: &Bench,
        jobs: &mut [Job],
        on_run: &mut dyn FnMut(&Measurement, f64),
    ) -> Duration {
        let timeout = bench.limits.timeout.map_or(f64::from(u32::MAX), |timeout| timeout.as_secs_f64());
        let mut runner = Runner { bench, timeout, on_run, share: 0.0 };
        let (count, each) = (jobs.len(), (jobs.len() / bench.contenders.len().max(1)).max(1));
        for start in (0..count).step_by(each) {
            let (earlier, rest) = jobs.split_at_mut(start);
            let so_far = (0..each).map(|i| best(earlier.iter().skip(i).step_by(each))).collect_vec();
            runner.share = 0.7 * start as f64 / count as f64;
            let is_favourite = self.is_favourite(&rest[0]);
            runner.first_runs(&mut rest[..each], &so_far, is_favourite);
        }

        let leader = best(&*jobs);
        let mut close = Vec::new();
        for own in jobs.chunks_mut(each) {
            let mark = if self.is_favourite(&own[0]) { best(&*own) } else { leader };
            close.extend(own.iter_mut().filter(|job| seconds(job) < 1.5 * mark + 0.2));
        }
        runner.repeat(&mut close);
        Duration::from_secs_f64((BASELINE * leader.max(1.0)).min(timeout))
    }

    fn is_favourite(&self, job: &Job) -> bool {
        self.favourites.contains(&job.blank.engine)
    }
}

impl Runner<'_> {
    /// Runs each job of one engine to an answer or a limit. `so_far` has their best times on other engines.
    fn first_runs(&mut self, jobs: &mut [Job], so_far: &[f64], is_favourite: bool) {
        let leader = so_far.iter().copied().fold(f64::INFINITY, f64::min);
        let promise = |i: &usize| {
            let stages = jobs[*i].problem.chain.stages();
            (stages.iter().any(|stage| stage.contract().may_not_end), Reverse(stages.len()))
        };
        let order =
            (0..jobs.len()).sorted_by_key(promise).sorted_by(|a, b| so_far[*a].total_cmp(&so_far[*b]));
        let order = order.collect_vec();

        // Any of them may never end, so with nothing to go by all get a short try before one gets a long one.
        let tries = [SHORT].into_iter().chain(is_favourite.then_some(self.timeout / 10.0));
        for (limit, &i) in tries.filter(|_| leader.is_infinite()).cartesian_product(&order) {
            if best(&*jobs).is_infinite() {
                self.attempt(&mut jobs[i], limit);
            }
        }
        let patience = if is_favourite { self.timeout } else { (HOPELESS * leader).min(self.timeout / 3.0) };
        for &i in &order {
            if best(&*jobs).is_finite() {
                break;
            }
            self.attempt(&mut jobs[i], patience);
            if matches!(jobs[i].failure(), Some((Status::TimeOut, _))) {
                break;
            }
        }
        for &i in &order {
            let (best, is_baseline) =
                (best(&*jobs), is_favourite && jobs[i].problem.chain.stages().is_empty());
            let limit = match (best.is_finite(), is_baseline) {
                (true, true) => BASELINE * best.max(1.0),
                (true, false) => 2.0 * best,
                (false, true) if leader.is_infinite() => self.timeout,
                (false, _) => SHORT,
            };
            self.attempt(&mut jobs[i], limit);
        }
    }

    /// Runs `job` if it is new, or if it was stopped at a lower limit.
    fn attempt(&mut self, job: &mut Job, limit: f64) {
        let limit = limit.max(SHORT).ceil().min(self.timeout);
        let was_cut =
            matches!(job.failure(), Some((Status::TimeOut, _))) && job.blank.timeout_seconds < Some(limit);
        if job.runs.is_empty() || was_cut {
            job.runs.clear();
            self.run(job, limit);
        }
    }

    /// Repetitions are interleaved, as in a suite.
    fn repeat(&mut self, jobs: &mut [&mut Job]) {
        let repetitions = self.bench.repetitions as usize;
        let warm_ups = jobs.iter().map(|job| usize::from(seconds(job) < LONG_SECONDS)).collect_vec();
        for round in 0..repetitions {
            self.share = 0.7 + 0.3 * round as f64 / repetitions as f64;
            for (job, warm_up) in jobs.iter_mut().zip(&warm_ups) {
                if job.failure().is_none() && job.runs.len() < repetitions + warm_up {
                    self.run(job, self.timeout);
                }
            }
        }
        for (job, warm_up) in jobs.iter_mut().zip(warm_ups) {
            // A warm-up with another answer stays, since one of the two is wrong.
            if job.runs.iter().map(|(_, digests)| digests).all_equal() && job.runs.len() > warm_up {
                job.runs.drain(..warm_up);
            }
        }
    }

    fn run(&mut self, job: &mut Job, limit: f64) {
        let Bench { binary, limits, .. } = self.bench;
        if limits.interrupt.is_requested() {
            return;
        }
        let mut limits = self.bench.timed_limits();
        limits.timeout = Some(Duration::from_secs_f64(limit));
        job.blank.timeout_seconds = Some(limit);
        (self.on_run)(&job.blank, self.share);
        let mut run = job.run(binary, &limits, &[None]);
        if let Err((Status::TimeOut, note)) = &mut run.1
            && limit < self.timeout
        {
            *note = format!("stopped after {limit} s; --exhaustive waits longer");
        }
        job.runs.push(run);
    }
}
