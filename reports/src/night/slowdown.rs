//! Whether a job has got slower. Each time is divided by that of a yardstick from the same minute, since
//! a machine's speed drifts. Noise only ever adds time, so the fastest run is what is compared.

use itertools::Itertools;
use polars::prelude::ChunkAgg;

use super::Runs;
use crate::statistics::{column, median};
use crate::{Measurement, Status};

/// So many earlier nights are the baseline. A slowdown that stays for half of them becomes it.
const NIGHTS: usize = 7;
/// A slowdown is large from this factor on, and from so many seconds.
const FACTOR: f64 = 1.5;
/// A busy machine makes a job wait without making it work more. So waiting alone has to cost more.
const WAITING_FACTOR: f64 = 1.7;
const CPU_FACTOR: f64 = 1.25;
const SECONDS: f64 = 0.005;
const SIGNIFICANCE: f64 = 0.01;

pub(super) struct Baseline {
    /// The median of the nights' scores, and that night's least seconds.
    score: f64,
    seconds: f64,
    cpu_score: Option<f64>,
    samples: Vec<f64>,
}

/// Each run's time in yardsticks. A time-out counts as its limit.
fn samples(runs: &[&Measurement], yardstick: f64) -> Vec<f64> {
    let seconds = |run: &&Measurement| match run.status {
        Status::TimeOut => run.timeout_seconds,
        _ => run.wall_seconds,
    };
    runs.iter().filter_map(seconds).map(|seconds| seconds / yardstick).collect()
}

fn least(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    column(values).min()
}

fn yardstick(runs: &[&Measurement]) -> Option<f64> {
    least(runs.iter().filter_map(|run| run.yardstick_seconds))
}

pub(super) fn score(runs: &[&Measurement]) -> Option<f64> {
    least(samples(runs, yardstick(runs)?))
}

fn cpu_score(runs: &[&Measurement]) -> Option<f64> {
    Some(least(runs.iter().filter_map(|run| run.cpu_seconds))? / yardstick(runs)?)
}

impl Baseline {
    /// `nights` has the job's runs, the oldest first.
    pub fn of(nights: &[&Runs]) -> Option<Self> {
        let timed = nights.iter().rev().filter(|runs| runs.iter().all(|run| run.status == Status::Ok));
        let timed =
            timed.filter_map(|runs| Some((score(runs)?, yardstick(runs)?, runs))).take(NIGHTS).collect_vec();
        let score = median(timed.iter().map(|(score, ..)| *score))?;
        // Nights that were large slowdowns themselves would blur the test.
        let usual = timed.iter().filter(|(own, ..)| *own < FACTOR * score);
        Some(Self {
            score,
            seconds: median(timed.iter().map(|(score, yardstick, _)| score * yardstick))?,
            cpu_score: median(timed.iter().filter_map(|(.., runs)| cpu_score(runs))),
            samples: usual.flat_map(|(_, yardstick, runs)| samples(runs, *yardstick)).collect(),
        })
    }

    /// The factor, if `runs` are slower by a large one.
    pub fn large_factor(&self, runs: &[&Measurement]) -> Option<f64> {
        let factor = score(runs)? / self.score;
        let only_waits =
            cpu_score(runs).zip(self.cpu_score).is_some_and(|(now, then)| now < CPU_FACTOR * then);
        (factor >= if only_waits { WAITING_FACTOR } else { FACTOR }
            && (factor - 1.0) * self.seconds >= SECONDS)
            .then_some(factor)
    }

    /// The factor, if both measurements are slower by a large one, and together significantly.
    pub fn confirmed_factor(&self, first: &[&Measurement], second: &[&Measurement]) -> Option<f64> {
        let factor = self.large_factor(first)?.min(self.large_factor(second)?);
        let tonight = [samples(first, yardstick(first)?), samples(second, yardstick(second)?)].concat();
        // A time-out isn't repeated, so it has too few runs for any test.
        let is_out_twice =
            [first, second].iter().all(|runs| runs.iter().any(|run| run.status == Status::TimeOut));
        (is_out_twice || mann_whitney(&self.samples, &tonight) <= SIGNIFICANCE).then_some(factor)
    }
}

/// The exact one-sided p-value for `after` being greater than `before`. A tie counts against that.
fn mann_whitney(before: &[f64], after: &[f64]) -> f64 {
    let inversions = before.iter().cartesian_product(after).filter(|(old, new)| old >= new).count();
    // The chance of each number of inversions, for a random order of i values of the one and j of the other.
    let mut chances = vec![vec![0.0; inversions + 1]; after.len() + 1];
    chances.iter_mut().for_each(|row| row[0] = 1.0);
    for i in 1..=before.len() {
        for j in 1..=after.len() {
            // The greatest of all is either an old one, above all j, or a new one.
            let is_old = i as f64 / (i + j) as f64;
            let chance = |u: usize| {
                is_old * u.checked_sub(j).map_or(0.0, |u| chances[j][u]) + (1.0 - is_old) * chances[j - 1][u]
            };
            chances[j] = (0..=inversions).map(chance).collect();
        }
    }
    chances[after.len()].iter().sum()
}

#[test]
fn p_values_are_those_of_the_tables() {
    let before = [1.0, 2.0, 3.0, 4.0, 5.0];
    // Of the 252 orders of five and five, 1 has no inversion, and 7 have at most three.
    assert!((mann_whitney(&before, &[6.0, 7.0, 8.0, 9.0, 10.0]) - 1.0 / 252.0).abs() < 1e-12);
    assert!((mann_whitney(&before, &[2.5, 7.0, 8.0, 9.0, 10.0]) - 7.0 / 252.0).abs() < 1e-12);
    assert!((mann_whitney(&before, &[0.0; 5]) - 1.0).abs() < 1e-12);
}

#[test]
fn waiting_has_to_cost_more_than_working() {
    let run = |wall, cpu| Measurement {
        status: Status::Ok,
        wall_seconds: Some(wall),
        cpu_seconds: Some(cpu),
        yardstick_seconds: Some(1.0),
        ..Measurement::default()
    };
    let baseline = Baseline::of(&[&vec![&run(1.0, 1.0)]]).unwrap();
    let factors = [run(1.6, 1.0), run(1.6, 1.6), run(2.0, 1.0)].map(|run| baseline.large_factor(&[&run]));
    assert_eq!(factors, [None, Some(1.6), Some(2.0)]);
}
