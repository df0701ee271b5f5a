//! The loop over the instances of a benchmark.

use std::time::{Duration, Instant};

use itertools::Itertools;
use rulediff_api::{Engine, Mode};
use rulediff_corpora::Scale;
use rulediff_native::Native;
use rulediff_reports::{Measurement, Status};

use crate::bench::{Bench, Progress};
use crate::instance::Timing;
use crate::job::Line;
use crate::ladder::{Climber, Ladder, Pace, SPENT};
use crate::rounds::{Exhausted, Rung};
use crate::start_up::StartUps;
use crate::steps::{self, Step};
use crate::{Error, machine, published};

/// Under `--time`, the weight of a workload whose suite gives it no `seconds`.
const USUAL_SECONDS: f64 = 5.0;
/// Unless the user sets the time, `native` climbs with the first rewriting until it takes this many times its start-up.
const LEAST_START_UPS: f64 = 21.0;
/// To print and hash data takes about as long as to make it.
const PREPARATION: f64 = 2.0;

/// What is called with all the rows so far.
pub(crate) type Store<'a> = &'a mut dyn FnMut(&[Measurement]) -> Result<(), Error>;

/// A benchmark under way.
struct Run<'a> {
    bench: &'a Bench,
    /// Those of all shards.
    steps: &'a [Step<'a>],
    rows: Vec<Measurement>,
    /// The instances before this position were done before the run was resumed.
    resumed_at: u64,
    start_ups: StartUps<'a>,
    exhausted: Exhausted,
    /// The seconds that it took to make or read the last instance.
    loading: f64,
    done: usize,
    total: usize,
    progress: &'a mut dyn FnMut(Progress),
    store: Store<'a>,
}

impl Bench {
    /// Times the instances one by one, and tells `progress` of each run. If it is interrupted, it gives the
    /// measurements of the instances that it finished.
    pub fn run(&self, progress: &mut dyn FnMut(Progress)) -> Result<Vec<Measurement>, Error> {
        self.run_after(Vec::new(), progress, &mut |_| Ok(()))
    }

    /// Adds the instances that `rows` lacks, and calls `store` after each.
    pub(crate) fn run_after(
        &self,
        rows: Vec<Measurement>,
        progress: &mut dyn FnMut(Progress),
        store: Store,
    ) -> Result<Vec<Measurement>, Error> {
        let steps = steps::of(self)?;
        let ours =
            steps.iter().filter(|step| step.position % self.shard.of + 1 == self.shard.number).collect_vec();
        let resumed_at = rows.iter().map(|row| row.position + 1).max().unwrap_or_default();
        let ladders = ours.chunk_by(|a, b| a.has_ladder_of(b)).collect_vec();
        let mut ladders = ladders.iter().zip(self.seconds_of(&ladders)).collect_vec();
        ladders.retain(|(steps, _)| steps.iter().any(|step| step.position >= resumed_at));

        let mut pace =
            Pace { promised: ladders.iter().filter_map(|(_, seconds)| *seconds).sum(), saved: 0.0 };
        let mut run = Run {
            bench: self,
            steps: &steps,
            rows,
            resumed_at,
            start_ups: StartUps::new(self),
            exhausted: Exhausted::new(),
            loading: 0.0,
            done: 0,
            total: ours.iter().filter(|step| step.position >= resumed_at).count(),
            progress,
            store,
        };
        for (steps, seconds) in ladders {
            let started = Instant::now();
            match seconds {
                None => run.take_all(steps)?,
                Some(promised) => {
                    run.climb(steps, pace.grant(promised))?;
                    pace.settle(promised, started.elapsed().as_secs_f64());
                }
            }
            if self.limits.interrupt.is_requested() {
                break;
            }
        }
        Ok(run.rows)
    }

    /// How long each of the `ladders` may take, if it has a limit. Those of one workload share its time.
    fn seconds_of(&self, ladders: &[&[&Step]]) -> Vec<Option<f64>> {
        let own = |ladder: &&[&Step]| {
            let given = ladder[0].workload.seconds;
            let seconds = match self.time {
                Some(_) => given.unwrap_or(USUAL_SECONDS),
                None => given.filter(|_| self.scale == Scale::Quick)?,
            };
            Some(seconds / ladders.iter().filter(|other| other[0].has_workload_of(ladder[0])).count() as f64)
        };
        let seconds = ladders.iter().map(own).collect_vec();
        let stretch = self
            .time
            .map_or(1.0, |time| time.as_secs_f64().max(1e-3) / seconds.iter().flatten().sum::<f64>());
        seconds.into_iter().map(|seconds| Some(seconds? * stretch)).collect()
    }
}

impl Run<'_> {
    /// Runs every job on every instance.
    fn take_all(&mut self, steps: &[&Step]) -> Result<(), Error> {
        let resumed_at = self.resumed_at;
        for step in steps.iter().filter(|step| step.position >= resumed_at) {
            let Some(rows) = self.time(step, None)? else { break };
            self.finish(step, rows)?;
        }
        Ok(())
    }

    /// Lets each line climb the `steps` of one ladder as far as its share of the `seconds` goes.
    fn climb(&mut self, steps: &[&Step], mut seconds: f64) -> Result<(), Error> {
        let heights = steps.iter().map(|step| step.plan.height()).collect_vec();
        let (mut ladder, started) = (self.ladder(steps[0]), Instant::now());
        let (lines, patience) = (ladder.lines(), Duration::from_secs_f64((seconds / 10.0).clamp(0.2, 60.0)));
        for (i, step) in steps.iter().enumerate() {
            let height = heights[i];
            if step.position < self.resumed_at {
                let earlier =
                    self.rows.iter().filter(|row| row.position == step.position).cloned().collect_vec();
                seconds -= earlier.iter().filter_map(|row| row.wall_seconds).sum::<f64>();
                ladder.note(height, &earlier);
                continue;
            }
            // An engine that was asked for by name gets an answer on the first rung, however long that takes.
            let is_lowest =
                !self.steps[..step.position as usize].last().is_some_and(|lower| lower.has_ladder_of(step));
            let is_assured = is_lowest && !self.bench.has_all_engines;
            let growth = heights[..i].last().map_or(0.0, |lower| height / lower);
            let left = seconds - started.elapsed().as_secs_f64() - PREPARATION * self.loading * growth;
            let before = ladder.lines();
            let rung = Rung {
                allowances: match is_assured {
                    true => before.iter().map(|line| (line.clone(), f64::INFINITY)).collect(),
                    false => ladder.admit(&heights[i..], left),
                },
                patience: (!is_assured).then_some(patience),
            };
            let mut rows = Vec::new();
            if !rung.allowances.is_empty() {
                let Some(timed) = self.time(step, Some(&rung))? else { break };
                ladder.note(height, &timed);
                rows = timed;
            }
            let stopped = before.iter().filter(|line| !rung.allowances.contains_key(line));
            rows.extend(self.stopped_rows(step, stopped));
            rows.sort_by_cached_key(|row| {
                lines.iter().position(|line| (&line.0, &line.1) == (&row.engine, &row.rewriting))
            });
            self.finish(step, rows)?;
        }
        Ok(())
    }

    fn ladder(&self, step: &Step) -> Ladder {
        let mut climbers = Vec::new();
        for (contender, chain) in step.contenders(self.bench).into_iter().cartesian_product(&step.chains) {
            let (engine, rewriting) = (contender.engine(), chain.to_string());
            let weight = if self.bench.has_all_engines {
                step.suite.share(step.workload, engine.kind(), &rewriting)
            } else {
                1.0
            };
            let start_up = self.start_ups.of(contender).unwrap_or_default();
            let goal = match self.bench.time {
                None if step.workload.to_the_top.contains(&format!("{}/{rewriting}", engine.name())) => {
                    f64::INFINITY
                }
                None if engine.name() == Native.name() && rewriting == step.chains[0].to_string() => {
                    LEAST_START_UPS * start_up
                }
                _ => 0.0,
            };
            climbers.push(Climber::new((engine.name().to_owned(), rewriting), weight, start_up, goal));
        }
        Ladder::new(climbers, self.bench.repetitions, self.bench.baseline.is_some())
    }

    /// Says of each of the `lines` that `step` was too high for it.
    fn stopped_rows<'l>(&self, step: &Step, lines: impl Iterator<Item = &'l Line>) -> Vec<Measurement> {
        let blank = step.blank(self.bench.blank());
        let row = |(name, rewriting): &Line| {
            let mut row = blank.clone();
            let engine = self.bench.engines().find(|engine| engine.name() == name);
            row.engine_version = engine.map(|engine| engine.version().to_owned()).unwrap_or_default();
            (row.engine, row.rewriting, row.repetition) = (name.clone(), rewriting.clone(), 1);
            (row.status, row.note) = (Status::NotRun, SPENT.to_owned());
            row
        };
        lines.map(row).collect()
    }

    /// The rows of one instance, or `None` if it was interrupted.
    fn time(&mut self, step: &Step, rung: Option<&Rung>) -> Result<Option<Vec<Measurement>>, Error> {
        let (bench, started) = (self.bench, Instant::now());
        let instance = step.plan.load(bench.seed, bench.most_queries).map_err(|error| step.bad(error))?;
        self.loading = started.elapsed().as_secs_f64();
        let mut blank = step.blank(bench.blank());
        (blank.about, blank.yardstick_seconds) = (instance.describe(), Some(machine::yardstick()));
        (blank.size, blank.size_unit) = (Some(instance.size.0), instance.size.1.to_owned());
        let mut on_run = |job: &Measurement, share| {
            let (done, total) = (self.done as f64 + share, self.total);
            (self.progress)(Progress { done, total, job, warnings: &instance.warnings })
        };
        let timing = Timing {
            queries: &instance.queries,
            mode: if step.workload.brave { Mode::Brave } else { Mode::Models },
            contenders: step.contenders(bench),
            has_formulas: step.workload.formulas,
            rung,
            ..Timing::new(bench, &self.start_ups, &step.chains, &instance.program, &instance.database)
        };
        let rows = timing.rows(&blank, &mut self.exhausted, &mut on_run);
        let rows = rows.map_err(|error| step.bad(format!("can't write its data: {error}")))?;
        Ok((!bench.limits.interrupt.is_requested()).then_some(rows))
    }

    /// Stores the `rows` of `step`, and after a workload's last instance the figures of its paper.
    fn finish(&mut self, step: &Step, mut rows: Vec<Measurement>) -> Result<(), Error> {
        let later = &self.steps[step.position as usize + 1..];
        let mut rest = later.iter().take_while(|other| other.has_workload_of(step)).peekable();
        if rest.peek().is_none() {
            let like = step.blank(Measurement::default());
            rows.extend(step.workload.published.iter().flat_map(|figures| published::rows(figures, &like)));
        }
        if rest.nth(self.bench.shard.of as usize - 1).is_none() {
            self.exhausted.clear();
        }
        self.done += 1;
        if rows.is_empty() {
            return Ok(());
        }
        self.rows.extend(rows);
        (self.store)(&self.rows)
    }
}
