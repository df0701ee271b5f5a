//! Two builds side by side: what got faster, what got slower, and what stayed within noise.

use std::collections::HashSet;
use std::fmt;

use itertools::Itertools;
use serde::Serialize;

use crate::ReportError;
use crate::aggregate::{self, Cell};
use crate::document::{Item, Section};
use crate::rows::{Measurement, Status};
use crate::statistics::{CONFIDENCE, Estimate, geometric_mean, median, rounded};
use crate::table::{MARK, MARK_NOTE, Table};

/// A difference counts from this factor on, and from so many seconds.
const FACTOR: f64 = 1.1;
const SECONDS: f64 = 0.005;
/// A job that seems to differ is run at least so many times on each build, and is then looked at after every five.
const LEAST_RUNS: usize = 10;
const MOST_RUNS: usize = 30;
/// Until its tenth run, a job also goes on while a slowdown by this factor can't be ruled out.
const FEARED: f64 = 1.25;
/// A single run on each side shows a difference only if it is of this factor, and of so many seconds.
const GROSS: (f64, f64) = (5.0, 0.25);
/// The terminal lists up to so many jobs that could not be compared.
const FEW_JOBS: usize = 20;

/// What a difference has to stand up to. It is real if its interval at `confidence` lies beyond the factor `margin`.
#[derive(Clone, Copy)]
struct Standard {
    /// The builds took turns, so each run is set against the one beside it.
    is_paired: bool,
    confidence: f64,
    margin: f64,
    /// The same for a mean of jobs.
    margin_of_means: f64,
}

impl Standard {
    const INTERLEAVED: Self =
        Self { is_paired: true, confidence: 0.999, margin: 1.05, margin_of_means: 1.05 };
    /// Repetitions show nothing of how a machine changes from one run to the next, and one slow spell can cover all
    /// those of a job. So more is asked.
    const APART: Self = Self { is_paired: false, confidence: 0.999, margin: 1.5, margin_of_means: 1.15 };

    /// The new time over the old.
    fn ratio(self, old: &[&Measurement], new: &[&Measurement]) -> Option<Estimate> {
        match self.is_paired {
            true => Estimate::of(seconds(new).zip(seconds(old)).map(|(new, old)| new / old)),
            false => Some(Estimate::of(seconds(new))?.over(Estimate::of(seconds(old))?)),
        }
    }

    /// How much slower the machine itself was for the `new` runs. It can excuse a difference, but never make one.
    fn drift(self, old: &[&Measurement], new: &[&Measurement]) -> f64 {
        let yardstick = |runs: &[&Measurement]| median(runs.iter().filter_map(|run| run.yardstick_seconds));
        yardstick(new).zip(yardstick(old)).filter(|_| !self.is_paired).map_or(1.0, |(new, old)| new / old)
    }

    fn change(self, ratio: Estimate, drift: f64) -> Change {
        match ratio.interval(self.confidence) {
            Some((low, _)) if ratio.value >= FACTOR && low > self.margin * drift.max(1.0) => Change::Slower,
            Some((_, high)) if ratio.value <= FACTOR.recip() && high < drift.min(1.0) / self.margin => {
                Change::Faster
            }
            Some(_) => Change::WithinNoise,
            None if (FACTOR.recip()..FACTOR).contains(&ratio.value) => Change::WithinNoise,
            None => Change::NotCompared,
        }
    }
}

fn seconds<'a>(runs: &'a [&Measurement]) -> impl Iterator<Item = f64> + 'a {
    runs.iter().filter_map(|run| run.wall_seconds)
}

fn seconds_apart(old: &[&Measurement], new: &[&Measurement]) -> f64 {
    median(seconds(old)).zip(median(seconds(new))).map_or(0.0, |(old, new)| (new - old).abs())
}

/// Whether interleaved runs of one job on two builds suggest a difference, and can't yet tell if it is real.
pub fn needs_more_runs(old: &[&Measurement], new: &[&Measurement]) -> bool {
    let (standard, count) = (Standard::INTERLEAVED, old.len().min(new.len()));
    standard.ratio(old, new).is_some_and(|ratio| {
        let is_large = ratio.value.max(ratio.value.recip()) >= FACTOR && seconds_apart(old, new) >= SECONDS;
        // Each look is a chance for noise to pass, so there are few.
        let is_open =
            count < LEAST_RUNS || count % 5 != 0 || standard.change(ratio, 1.0) == Change::WithinNoise;
        let may_be_slower = ratio.interval(CONFIDENCE).is_none_or(|(_, high)| high >= FEARED)
            && median(seconds(old)).is_some_and(|old| (FEARED - 1.0) * old >= SECONDS);
        (is_large && is_open && count < MOST_RUNS) || (may_be_slower && count < LEAST_RUNS)
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Change {
    Slower,
    Faster,
    WithinNoise,
    NotCompared,
}

impl Change {
    const ALL: [Self; 4] = [Self::Slower, Self::Faster, Self::WithinNoise, Self::NotCompared];

    fn in_words(self) -> &'static str {
        ["slower", "faster", "within noise", "not compared"][self as usize]
    }
}

/// One job on a build and on the baseline, or the geometric mean of a build's jobs.
#[derive(Serialize)]
struct Difference {
    job: String,
    engine: String,
    change: Change,
    baseline_seconds: Option<f64>,
    seconds: Option<f64>,
    /// Its time over the baseline's, unless one of them is near start-up.
    ratio: Option<f64>,
    /// The interval by which the change was judged.
    interval: Option<(f64, f64)>,
    runs: usize,
    note: String,
    #[serde(skip)]
    estimate: Option<Estimate>,
    #[serde(skip)]
    drift: f64,
}

impl Difference {
    fn of(old: Option<&Cell>, new: &Cell, standard: Standard) -> Self {
        let Measurement { suite, workload, data, query, rewriting, engine, .. } = new.run;
        let path = format!("{suite}/{workload}");
        let mut difference = Self {
            job: [&path, data, query, rewriting].iter().filter(|part| !part.is_empty()).join(", "),
            engine: engine.clone(),
            change: Change::NotCompared,
            baseline_seconds: old.and_then(|old| Some(old.times?.median)),
            seconds: new.times.map(|times| times.median),
            ratio: None,
            interval: None,
            runs: new.runs.len(),
            note: "the baseline has no such run".to_owned(),
            estimate: None,
            drift: 1.0,
        };
        let Some(old) = old else { return difference };
        let Some(ratio) = old.times.and(new.times).and_then(|_| standard.ratio(&old.runs, &new.runs)) else {
            difference.change = match (outlasts(new, old), outlasts(old, new)) {
                (true, _) => Change::Slower,
                (_, true) => Change::Faster,
                _ => Change::NotCompared,
            };
            difference.note = format!("{}, and on the baseline {}", new.run.status, old.run.status);
            return difference;
        };
        difference.drift = standard.drift(&old.runs, &new.runs);
        let is_gross =
            ratio.value.max(ratio.value.recip()) >= GROSS.0 && seconds_apart(&old.runs, &new.runs) >= GROSS.1;
        difference.change = match standard.change(ratio, difference.drift) {
            _ if seconds_apart(&old.runs, &new.runs) < SECONDS => Change::WithinNoise,
            Change::NotCompared if is_gross && ratio.value > 1.0 => Change::Slower,
            Change::NotCompared if is_gross => Change::Faster,
            change => change,
        };
        difference.note =
            if difference.change == Change::NotCompared { "one run can't tell" } else { "" }.to_owned();
        difference
            .with_ratio(Some(ratio).filter(|_| !old.is_near_start_up() && !new.is_near_start_up()), standard)
    }

    /// Of the `jobs` of one engine that have a ratio.
    fn mean(jobs: &[&Self], standard: Standard) -> Option<Self> {
        let jobs = jobs.iter().filter(|job| job.estimate.is_some()).collect_vec();
        let mean = Estimate::geometric_mean(&jobs.iter().filter_map(|job| job.estimate).collect_vec())?;
        let drift = geometric_mean(jobs.iter().map(|job| job.drift))?;
        let difference = Self {
            job: format!("geometric mean of {} jobs", jobs.len()),
            engine: jobs[0].engine.clone(),
            change: Standard { margin: standard.margin_of_means, ..standard }.change(mean, drift),
            baseline_seconds: None,
            seconds: None,
            runs: jobs.iter().map(|job| job.runs).sum(),
            note: String::new(),
            drift,
            ..**jobs[0]
        };
        Some(difference.with_ratio(Some(mean), standard))
    }

    fn with_ratio(self, estimate: Option<Estimate>, standard: Standard) -> Self {
        let interval = estimate.and_then(|ratio| ratio.interval(standard.confidence));
        Self { ratio: estimate.map(|ratio| ratio.value), interval, estimate, ..self }
    }

    fn ratio_in_words(&self) -> Option<String> {
        let interval = self.interval.map(|(low, high)| format!(" [{}, {}]", rounded(low), rounded(high)));
        let is_timed = self.seconds.and(self.baseline_seconds).is_some();
        self.ratio
            .map(|ratio| rounded(ratio) + &interval.unwrap_or_default())
            .or(is_timed.then(|| MARK.to_owned()))
    }
}

/// Whether `slow` ran out of memory where `fast` didn't, or was stopped at twice what any run of `fast` took.
fn outlasts(slow: &Cell, fast: &Cell) -> bool {
    fast.times.is_some_and(|times| match slow.run.status {
        Status::MemoryOut => true,
        // A job that answered once and then hung may have met a stall of the machine.
        Status::TimeOut => slow.runs.len() == 1 && slow.run.timeout_seconds >= Some(2.0 * times.most),
        _ => false,
    })
}

/// How each job compares with the same job on a baseline. It is also the `comparison` of `--json`.
#[derive(Serialize)]
pub struct Comparison {
    baseline: String,
    jobs: Vec<Difference>,
    /// One for each engine.
    means: Vec<Difference>,
    #[serde(skip)]
    standard: Standard,
}

fn cells(rows: &[Measurement]) -> Result<Vec<Cell<'_>>, ReportError> {
    let cells = aggregate::workloads(rows)?.into_iter().flat_map(|workload| workload.cells);
    Ok(cells.filter(|cell| !cell.is_published()).collect())
}

impl Comparison {
    /// Sets every other engine of one run against `baseline`.
    pub fn of_engines(rows: &[Measurement], baseline: &str) -> Result<Self, ReportError> {
        let (old, new): (Vec<_>, Vec<_>) =
            cells(rows)?.into_iter().partition(|cell| cell.run.engine == baseline);
        Ok(Self::of(baseline, &old, &new, true, Standard::INTERLEAVED))
    }

    /// Sets each engine of the run `new` against the engine of its name in the run `old`, which is called `baseline`.
    /// If each run has just one engine, the names don't matter.
    pub fn of_runs(old: &[Measurement], new: &[Measurement], baseline: &str) -> Result<Self, ReportError> {
        let (old, new) = (cells(old)?, cells(new)?);
        let has_one_engine =
            [&old, &new].iter().all(|cells| cells.iter().map(|cell| &cell.run.engine).all_equal());
        Ok(Self::of(baseline, &old, &new, has_one_engine, Standard::APART))
    }

    fn of<'a>(
        baseline: &str,
        old: &[Cell<'a>],
        new: &[Cell<'a>],
        is_any_engine: bool,
        standard: Standard,
    ) -> Self {
        let key = |cell: &Cell<'a>| {
            let Measurement { suite, workload, data, query, rewriting, engine, .. } = cell.run;
            ([suite, workload, data, query, rewriting], (!is_any_engine).then_some(engine))
        };
        let keys: HashSet<_> = new.iter().map(key).collect();
        let lost = old.iter().filter(|cell| cell.times.is_some() && !keys.contains(&key(cell))).map(|cell| {
            let own = Difference::of(None, cell, standard);
            let engine =
                new.first().filter(|_| is_any_engine).map_or(&own.engine, |cell| &cell.run.engine).clone();
            let note = "only the baseline has this run".to_owned();
            Difference { engine, baseline_seconds: own.seconds, seconds: None, runs: 0, note, ..own }
        });
        let old = old.iter().into_group_map_by(|cell| key(cell));
        let difference = |new: &Cell<'a>| {
            let is_alike = |old: &&Cell| old.run.input == new.run.input || old.times.and(new.times).is_none();
            let old = old.get(&key(new)).map(|cells| cells[0]).filter(is_alike);
            // What neither was meant to run is no job.
            let is_idle = |cell: &Cell| matches!(cell.run.status, Status::NotApplicable | Status::NotRun);
            (!is_idle(new) || !old.is_none_or(is_idle)).then(|| Difference::of(old, new, standard))
        };
        let jobs = new.iter().filter_map(difference).chain(lost).collect_vec();
        let mean = |engine| {
            Difference::mean(&jobs.iter().filter(|job| job.engine == engine).collect_vec(), standard)
        };
        let means = jobs.iter().map(|job| job.engine.as_str()).unique().filter_map(mean).collect();
        Self { baseline: baseline.to_owned(), jobs, means, standard }
    }

    /// Whether a job, or the mean of an engine's jobs, is really slower than on the baseline.
    pub fn has_slowdown(&self) -> bool {
        self.jobs.iter().chain(&self.means).any(|difference| difference.change == Change::Slower)
    }

    /// Whether no job at all could be compared.
    pub fn is_empty(&self) -> bool {
        self.jobs.iter().all(|job| job.change == Change::NotCompared)
    }

    pub(crate) fn section(&self) -> Section {
        let table = |change: Change| {
            let mut caption = change.in_words().to_owned();
            caption[..1].make_ascii_uppercase();
            let numbers = ["baseline (s)", "time (s)", "time/baseline", "runs", "note"];
            let mut table = Table::new(&caption, &["job", "engine"], numbers);
            for job in self.jobs.iter().filter(|job| job.change == change) {
                let [old, new] = [job.baseline_seconds, job.seconds].map(|seconds| seconds.map(rounded));
                let note = Some(job.note.clone()).filter(|note| !note.is_empty());
                table.add(
                    &[&job.job, &job.engine],
                    [old, new, job.ratio_in_words(), Some(job.runs.to_string()), note],
                );
            }
            table.is_detail = change == Change::WithinNoise
                || (change == Change::NotCompared && table.rows.len() > FEW_JOBS);
            table.with_note_on(MARK, MARK_NOTE).without_empty_columns()
        };
        let item = |engine: &String| {
            let own = self.jobs.iter().filter(|job| job.engine == *engine);
            let count = |change: &Change| own.clone().filter(|job| job.change == *change).count();
            let counts = Change::ALL
                .iter()
                .map(|change| format!("{} {}", count(change), change.in_words()))
                .join(", ");
            let mean = self.means.iter().find(|mean| mean.engine == *engine).and_then(|mean| {
                let (job, ratio, change) = (&mean.job, mean.ratio_in_words()?, mean.change.in_words());
                Some(format!(" The {job} is {ratio} times the baseline's time: {change}."))
            });
            Item::new(format!("{engine}:"), format!("{counts}.{}", mean.unwrap_or_default()))
        };
        let Standard { confidence, margin, margin_of_means, is_paired } = self.standard;
        let for_means = if is_paired {
            String::new()
        } else {
            format!(", or for a mean beyond {:.0}%", 100.0 * (margin_of_means - 1.0))
        };
        Section {
            title: format!("Against {}", self.baseline),
            text: format!(
                "A difference is real if it is at least {:.0}% and {:.0} ms, and all of its {:.1}% interval lies beyond {:.0}%{for_means}.",
                100.0 * (FACTOR - 1.0),
                1000.0 * SECONDS,
                100.0 * confidence,
                100.0 * (margin - 1.0),
            ),
            items: self.jobs.iter().map(|job| &job.engine).unique().map(item).collect(),
            tables: Change::ALL.into_iter().map(table).filter(|table| !table.rows.is_empty()).collect(),
            plots: Vec::new(),
        }
    }
}

/// As a terminal shows it.
impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.section().for_terminal())
    }
}
