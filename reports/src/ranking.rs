//! Which rewriting of one program is fastest, and whether the times can tell.

use itertools::Itertools;
use serde::Serialize;

use crate::aggregate::{self, Cell};
use crate::{Measurement, ReportError, Status};

/// A gain of less than this share of the slower time counts as noise.
const LEAST_GAIN: f64 = 0.1;
/// So does one of fewer seconds than this, or than the engine needs to start.
const LEAST_SECONDS: f64 = 0.02;

/// The jobs of one instance.
#[derive(Serialize)]
pub struct Ranking {
    /// Those whose every run gave the right answer, the fastest first.
    #[serde(rename = "ranking")]
    pub places: Vec<Place>,
    /// The others.
    pub unranked: Vec<Unranked>,
}

/// A rewriting on an engine, with its times in seconds.
#[derive(Clone, Debug, Serialize)]
pub struct Place {
    /// As `--with` takes it.
    pub rewriting: String,
    /// As `--engine` takes it.
    pub engine: String,
    /// The median.
    pub seconds: f64,
    /// Of the fastest run.
    pub least: f64,
    /// Of the slowest run.
    pub most: f64,
    /// How many were timed.
    pub runs: usize,
    /// The original's time on this engine over this one's.
    pub speed_up: Option<f64>,
    /// The original was stopped at a time limit, so `speed_up` is only a lower bound.
    pub is_lower_bound: bool,
    /// What its answer was verified against.
    pub verified: String,
}

/// A rewriting on an engine that has no time.
#[derive(Serialize)]
pub struct Unranked {
    /// As `--with` takes it.
    pub rewriting: String,
    /// As `--engine` takes it.
    pub engine: String,
    /// Of its first run that failed.
    pub status: Status,
    /// That run's note.
    pub reason: String,
}

/// What to use on one engine.
#[derive(Debug, Serialize)]
pub struct Advice {
    /// Of the jobs that can't be told from the fastest, the one with the fewest rewritings.
    #[serde(flatten)]
    pub place: Place,
    /// The rewritings of the others among those.
    pub tied_with: Vec<String>,
}

impl Place {
    /// Whether it is the program as it was given.
    pub fn is_original(&self) -> bool {
        self.rewriting == "none"
    }

    /// Whether it is faster than `other` by more than noise, and by more than `start_up` seconds.
    pub fn beats(&self, other: &Self, start_up: f64) -> bool {
        let margin = (LEAST_GAIN * other.seconds).max(LEAST_SECONDS).max(start_up);
        // One slow run doesn't undo a gain of more than half.
        let is_steady = self.most.min(2.0 * self.seconds) < other.least;
        is_steady && other.seconds - self.seconds > margin
    }
}

impl Ranking {
    /// `rows` are of one program, database and question.
    pub fn of(rows: &[Measurement]) -> Result<Self, ReportError> {
        let cells = aggregate::workloads(rows)?.into_iter().flat_map(|workload| workload.cells).collect_vec();
        let (mut places, mut unranked) = (Vec::new(), Vec::new());
        for Cell { run, runs, times } in &cells {
            let (rewriting, engine, note) = (run.rewriting.clone(), run.engine.clone(), run.note.clone());
            let Some(times) = times else {
                unranked.push(Unranked { rewriting, engine, status: run.status, reason: note });
                continue;
            };
            let original =
                cells.iter().find(|cell| cell.run.engine == engine && cell.run.rewriting == "none");
            let limit = original.filter(|cell| cell.run.status == Status::TimeOut);
            let limit = limit.and_then(|cell| cell.run.timeout_seconds);
            let baseline = original.and_then(|cell| Some(cell.times?.median)).or(limit);
            places.push(Place {
                runs: runs.len(),
                rewriting,
                engine,
                seconds: times.median,
                least: times.least,
                most: times.most,
                speed_up: baseline.map(|baseline| baseline / times.median),
                is_lower_bound: limit.is_some(),
                verified: note,
            });
        }
        places.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Ok(Self { places, unranked })
    }

    /// `None` if nothing has a time on `engine`, which needs `start_up` seconds to start.
    pub fn advice(&self, engine: &str, start_up: f64) -> Option<Advice> {
        let own = self.places.iter().filter(|place| place.engine == engine).collect_vec();
        let fastest = own.first()?;
        let tied = own.iter().filter(|place| !fastest.beats(place, start_up));
        let mut tied =
            tied.sorted_by_key(|place| (!place.is_original(), place.rewriting.matches('+').count()));
        let place = Place::clone(tied.next()?);
        Some(Advice { place, tied_with: tied.map(|place| place.rewriting.clone()).collect() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(jobs: &[(&str, &[f64])]) -> Vec<Measurement> {
        let row = |rewriting: &str, seconds: f64| Measurement {
            rewriting: rewriting.to_owned(),
            status: Status::Ok,
            wall_seconds: Some(seconds),
            ..Measurement::default()
        };
        jobs.iter().flat_map(|(name, times)| times.iter().map(|seconds| row(name, *seconds))).collect()
    }

    /// The advised rewriting, and then those that are tied with it.
    fn advised(jobs: &[(&str, &[f64])], start_up: f64) -> String {
        let advice = Ranking::of(&rows(jobs)).unwrap().advice("", start_up).unwrap();
        [advice.place.rewriting].into_iter().chain(advice.tied_with).join(" ")
    }

    #[test]
    fn only_a_gain_beyond_noise_and_start_up_wins() {
        assert_eq!(advised(&[("none", &[2.0, 2.1]), ("a", &[1.0, 1.1])], 0.1), "a");
        assert_eq!(advised(&[("none", &[1.0, 1.1]), ("a", &[2.0, 2.1])], 0.1), "none");
        assert_eq!(advised(&[("none", &[2.0, 2.1]), ("a", &[1.0, 1.1, 2.05])], 0.1), "none a");
        assert_eq!(advised(&[("none", &[2.0, 2.1]), ("a", &[0.5, 0.5, 2.05])], 0.1), "a");
        assert_eq!(advised(&[("none", &[2.0]), ("a", &[1.9])], 0.0), "none a");
        assert_eq!(advised(&[("none", &[0.5]), ("a", &[0.3])], 0.25), "none a");
        assert_eq!(advised(&[("none", &[9.0]), ("a", &[1.05]), ("a+b", &[1.0])], 0.0), "a a+b");
    }

    #[test]
    fn one_wrong_run_keeps_a_job_out_and_a_stopped_original_gives_a_bound() {
        let mut rows = rows(&[("none", &[0.0]), ("a", &[0.1, 0.1]), ("b", &[2.0])]);
        (rows[0].status, rows[0].wall_seconds, rows[0].timeout_seconds) = (Status::TimeOut, None, Some(10.0));
        (rows[2].status, rows[2].wall_seconds) = (Status::WrongAnswer, None);
        let Ranking { places, unranked } = Ranking::of(&rows).unwrap();
        let places = places.iter().map(|place| (&*place.rewriting, place.speed_up, place.is_lower_bound));
        assert_eq!(places.collect_vec(), [("b", Some(5.0), true)]);
        assert_eq!(
            unranked.iter().map(|job| job.status).collect_vec(),
            [Status::TimeOut, Status::WrongAnswer]
        );
    }
}
