//! Runs the jobs of one instance in rounds, so that a slow spell of the machine falls on all of them alike.

use std::collections::HashMap;
use std::time::Duration;

use itertools::Itertools;
use rulediff_reports::{Measurement, NEAR_START_UP, Status, needs_more_runs};

use crate::bench::Bench;
use crate::contender::Failure;
use crate::job::{Job, LONG_SECONDS, Line, Outputs};
use crate::ladder::{Allowances, SPENT};
use crate::machine;

/// After so many queries in a row without an answer, the rest aren't tried.
const MAX_FAILURES: usize = 3;
/// No run is stopped before so many seconds. It would save little, and noise would stop many.
const SHORTEST_CUT: f64 = 0.2;

/// What an engine and a rewriting couldn't do on smaller data of a workload, with that data's size and label.
pub(crate) type Exhausted = HashMap<Line, (u64, String)>;

/// What a ladder lets its lines do on one rung.
pub(crate) struct Rung {
    pub allowances: Allowances,
    /// The limit of each run that is made to verify an answer on which all jobs agree.
    pub patience: Option<Duration>,
}

pub(crate) struct Rounds<'a> {
    pub bench: &'a Bench,
    pub outputs: &'a Outputs,
    pub has_queries: bool,
    /// Without one, each job gets a warm-up and all repetitions.
    pub rung: Option<&'a Rung>,
    /// It is told what is about to be run, and how far the instance has come.
    pub on_run: &'a mut dyn FnMut(&Measurement, f64),
}

impl Rounds<'_> {
    /// `jobs` has those of one engine after those of another, and a line's in the order of the queries.
    pub fn run(&mut self, jobs: &mut [Job], exhausted: &mut Exhausted) {
        let repetitions = self.bench.repetitions as usize;
        let (rounds, count) = (repetitions + usize::from(self.rung.is_none()), jobs.len());
        for round in 0..rounds {
            for (done, i) in self.order(jobs, round).into_iter().enumerate() {
                let share = (round * count + done) as f64 / (rounds * count) as f64;
                if round == 0 {
                    self.first_run(jobs, i, exhausted, share);
                } else if jobs[i].runs.len() < repetitions && self.is_worth_repeating(&jobs[i]) {
                    self.repeat(&mut jobs[i], share);
                }
            }
        }
        if let Some(baseline) = &self.bench.baseline {
            self.settle_differences(jobs, baseline);
        }
    }

    /// Builds that are compared run right after each other, and take turns to go first.
    fn order(&self, jobs: &[Job], round: usize) -> Vec<usize> {
        if self.bench.baseline.is_none() {
            return (0..jobs.len()).collect();
        }
        let mut groups = same_problem(jobs);
        groups.iter_mut().filter(|_| round % 2 == 1).for_each(|group| group.reverse());
        groups.concat()
    }

    fn first_run(&mut self, jobs: &mut [Job], i: usize, exhausted: &mut Exhausted, share: f64) {
        let (earlier, [job, ..]) = jobs.split_at_mut(i) else { return };
        if let Some(failure) = hopeless(job, earlier, exhausted) {
            return job.runs.push((job.blank.clone(), Err(failure)));
        }
        let cut = self.cut(job);
        self.time(job, cut, share);
        let (line, Some((row, digests))) = (job.line(), job.runs.last_mut()) else { return };
        match digests {
            Err((Status::TimeOut, _)) if cut.is_some() => *digests = Err((Status::NotRun, SPENT.to_owned())),
            Err((Status::TimeOut | Status::MemoryOut, _)) if !self.has_queries => {
                exhausted.entry(line).or_insert((row.size.unwrap_or_default(), row.data.clone()));
            }
            _ => {}
        }
        // On a ladder the lower rungs are the warm-up, and among queries the first is.
        let is_warm = self.rung.is_some() || job.query.is_some_and(|query| query > 0);
        if !is_warm && row.wall_seconds.is_some_and(|seconds| seconds < LONG_SECONDS) {
            job.runs.clear();
        }
    }

    /// The time at which a first run is stopped, if that is sooner than its time limit.
    fn cut(&self, job: &Job) -> Option<Duration> {
        // A build that is compared with another gets all the time that it takes, since that is what is asked.
        let allowance = self.rung.filter(|_| self.bench.baseline.is_none())?.allowances[&job.line()];
        let seconds = allowance / f64::from(self.bench.repetitions);
        let least = (NEAR_START_UP * job.blank.start_up_seconds.unwrap_or_default()).max(SHORTEST_CUT);
        let cut = Duration::try_from_secs_f64(seconds.max(least)).ok()?;
        self.bench.limits.timeout.is_none_or(|timeout| cut < timeout).then_some(cut)
    }

    /// On a ladder, no time goes into repeating a run that gives no ratio.
    fn is_worth_repeating(&self, job: &Job) -> bool {
        let is_short = !self.has_queries && job.rows().take(1).all(Measurement::is_near_start_up);
        !is_short || self.rung.is_none() || self.bench.baseline.is_some()
    }

    /// Goes on with each problem on which a build seems to differ from `baseline`, until the times can tell.
    fn settle_differences(&mut self, jobs: &mut [Job], baseline: &str) {
        let is_open = |jobs: &[Job], group: &[usize]| {
            let sound = group.iter().map(|i| &jobs[*i]).filter(|job| job.failure().is_none());
            let (old, new): (Vec<_>, Vec<_>) = sound.partition(|job| job.blank.engine == baseline);
            let differs = |(old, new): (&&Job, &&Job)| {
                needs_more_runs(&old.rows().collect_vec(), &new.rows().collect_vec())
            };
            old.iter().cartesian_product(&new).any(differs)
        };
        let mut open = same_problem(jobs);
        for round in self.bench.repetitions as usize + usize::from(self.rung.is_none()).. {
            open.retain(|group| is_open(jobs, group));
            if open.is_empty() || self.bench.limits.interrupt.is_requested() {
                break;
            }
            for i in
                self.order(jobs, round).into_iter().filter(|i| open.iter().any(|group| group.contains(i)))
            {
                self.repeat(&mut jobs[i], 0.99);
            }
        }
    }

    fn repeat(&mut self, job: &mut Job, share: f64) {
        if job.failure().is_none() {
            self.time(job, None, share);
        }
    }

    fn time(&mut self, job: &mut Job, cut: Option<Duration>, share: f64) {
        let mut limits = self.bench.timed_limits();
        if limits.interrupt.is_requested() {
            return;
        }
        limits.timeout = cut.or(limits.timeout);
        (self.on_run)(&job.blank, share);
        if self.bench.is_night {
            job.blank.yardstick_seconds = Some(machine::yardstick());
        }
        let mut run = job.run(&self.bench.binary, &limits, self.outputs);
        // Between builds a time-out can count as a slowdown, so one stall of the machine mustn't make it.
        if self.bench.baseline.is_some() && matches!(run.1, Err((Status::TimeOut, _))) {
            run = job.run(&self.bench.binary, &limits, self.outputs);
        }
        job.runs.push(run);
    }
}

/// The numbers of the jobs, grouped by their rewriting and query.
fn same_problem(jobs: &[Job]) -> Vec<Vec<usize>> {
    let groups = (0..jobs.len()).into_group_map_by(|i| (&jobs[*i].blank.rewriting, jobs[*i].query));
    groups.into_values().sorted().collect()
}

/// Why `job` isn't even tried, given smaller data and the `earlier` jobs of its instance.
fn hopeless(job: &Job, earlier: &[Job], exhausted: &Exhausted) -> Option<Failure> {
    let line = job.line();
    let last = earlier.iter().rev().take(MAX_FAILURES).take_while(|other| other.line() == line);
    let last = last.map_while(Job::failure).collect_vec();
    let smaller = exhausted.get(&line).filter(|(smaller, _)| *smaller < job.blank.size.unwrap_or_default());
    match (smaller, &last[..]) {
        (Some((_, label)), _) => Some((Status::NotRun, format!("it reached a limit on {label}"))),
        (_, [first, _, _])
            if last.iter().all_equal() && (first.0 == Status::NotApplicable || first.1 == SPENT) =>
        {
            Some((*first).clone())
        }
        (_, [_, _, _]) if last.iter().all(|(status, _)| *status != Status::NotApplicable) => {
            Some((Status::NotRun, format!("it gave no answer to {MAX_FAILURES} queries in a row")))
        }
        _ => None,
    }
}
