//! Compares a night with the earlier ones of its kind of machine.

use itertools::Itertools;
use serde::Serialize;

use super::slowdown::Baseline;
use super::{History, IN_A_NEW_WAY, Job, KNOWN_FAULTS, LISTED, Runs, jobs};
use crate::{Measurement, Status, printable};

/// Like a slowdown, a lack of memory that stays so long becomes the baseline.
const NIGHTS_TO_SETTLE: usize = 4;

/// How the latest night compares with the earlier ones.
#[derive(Default, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// One for each job.
    pub checks: Vec<Check>,
    /// What has changed without being a regression.
    pub notes: Vec<String>,
    /// How many nights it was compared with.
    pub earlier: usize,
}

/// How one job did. It is a test case in the JUnit file.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Check {
    /// The suite.
    pub group: String,
    /// The workload, data, rewriting and engine.
    pub name: String,
    /// Whether it has regressed.
    pub outcome: Outcome,
    /// Why it has that outcome.
    pub message: String,
}

/// The result of a [`Check`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    /// It is as right and as fast as before.
    Passed,
    /// It has regressed.
    Failed,
    /// It gave no answer that could be judged.
    Skipped,
}

impl Verdict {
    /// The checks that ended so.
    pub fn with_outcome(&self, outcome: Outcome) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(move |check| check.outcome == outcome)
    }
}

impl History {
    /// A row of each job in `tonight` that looks slower, and so needs a second measurement.
    pub fn suspects<'a>(&self, tonight: &'a [Measurement]) -> Vec<&'a Measurement> {
        let nights = self.on(tonight.first().map_or("", |row| &row.machine));
        let earlier = nights.iter().map(|night| jobs(&night.rows)).collect_vec();
        let is_suspect = |(job, runs): &(Job, Runs)| {
            let before = earlier.iter().filter_map(|jobs| jobs.get(job)).collect_vec();
            Baseline::of(&before).and_then(|baseline| baseline.large_factor(runs)).is_some()
        };
        jobs(tonight).into_iter().filter(is_suspect).map(|(_, runs)| runs[0]).collect()
    }

    /// Judges the latest night.
    pub fn verdict(&self) -> Verdict {
        let nights = self.on(self.nights.last().map_or("", |night| night.machine()));
        let mut earlier = nights.iter().map(|night| jobs(&night.rows)).collect_vec();
        let tonight = earlier.pop().unwrap_or_default();
        let mut verdict =
            Verdict { notes: self.damaged.clone(), earlier: earlier.len(), ..Verdict::default() };
        for (job, runs) in &tonight {
            let before = earlier.iter().filter_map(|jobs| jobs.get(job)).collect_vec();
            if runs[0].suite == KNOWN_FAULTS {
                verdict.notes.extend(known_fault(runs[0], before.last().map(|runs| runs[0])));
                continue;
            }
            let (outcome, mut message) = judge(runs, &before);
            if outcome == Outcome::Failed {
                message += &changes(runs[0], &before);
            }
            if outcome == Outcome::Skipped && before.last().is_some_and(|runs| is_good(runs)) {
                verdict.notes.push(printable(&format!(
                    "{} was checked the night before, and is now {message}",
                    job.name()
                )));
            }
            let [group, name, message] = [&runs[0].suite, &job.name(), &message].map(|text| printable(text));
            verdict.checks.push(Check { group, name, outcome, message });
        }
        let engines =
            |runs: Vec<&Runs>| runs.iter().map(|runs| runs[0].engine.clone()).unique().collect_vec();
        let (now, then) = (
            engines(tonight.values().collect()),
            earlier.last().map(|jobs| engines(jobs.values().collect())),
        );
        let missing = then.into_iter().flatten().filter(|engine| !engine.is_empty() && !now.contains(engine));
        verdict.notes.extend(
            missing.map(|engine| format!("{} ran the night before, and not tonight", printable(&engine))),
        );
        verdict
    }
}

fn known_fault(now: &Measurement, before: Option<&Measurement>) -> Option<String> {
    let Measurement { workload: fault, engine, engine_version: version, .. } = now;
    let (is_listed, was_there) = (now.note == LISTED, before.is_some_and(|row| row.status.is_fault()));
    // This is no regression: a script around the engine is enough to change how an old fault looks.
    if now.note.starts_with(IN_A_NEW_WAY) {
        return Some(printable(&format!("{engine} {version} and the known fault {fault}: {}", now.note)));
    }
    let is_gone = now.status == Status::Ok && (is_listed || was_there);
    is_gone.then(|| printable(&format!("the known fault {fault} is gone in {engine} {version}")))
}

fn is_good(runs: &Runs) -> bool {
    runs.iter().all(|run| run.status == Status::Ok)
}

fn last_good<'a>(before: &[&Runs<'a>]) -> Option<&'a Measurement> {
    before.iter().rev().find(|runs| is_good(runs)).map(|runs| runs[0])
}

fn judge(runs: &Runs, before: &[&Runs]) -> (Outcome, String) {
    let failed = |message| (Outcome::Failed, message);
    if let Some(fault) = runs.iter().find(|run| run.status.is_fault()) {
        return failed(format!("{}: {}", fault.status, fault.note.trim()));
    }
    let now = runs.iter().find(|run| run.status != Status::Ok).unwrap_or(&runs[0]);
    if let Some(then) = last_good(before) {
        if !now.answer.is_empty() && now.answer != then.answer {
            return failed("its answer has changed".to_owned());
        }
        if let Some((more, fewer)) = now.derived.zip(then.derived).filter(|(now, then)| now > then) {
            return failed(format!("it derives {more} facts, and derived {fewer}"));
        }
    }
    let (second, first): (Runs, Runs) = runs.iter().partition(|run| run.is_second);
    let baseline = Baseline::of(before);
    if let Some(factor) = baseline.as_ref().and_then(|baseline| baseline.confirmed_factor(&first, &second)) {
        let bound = if now.status == Status::TimeOut { "times out, and so is at least" } else { "is" };
        return failed(format!("it {bound} {factor:.1} times slower, in two measurements"));
    }
    let was_good = before.iter().rev().take(NIGHTS_TO_SETTLE).any(|runs| is_good(runs));
    match now.status {
        Status::Ok if second.is_empty() => (Outcome::Passed, now.note.clone()),
        Status::Ok => {
            (Outcome::Passed, "it looked slower, but a second measurement didn't confirm that".to_owned())
        }
        Status::MemoryOut | Status::OverLimit if was_good => {
            failed(format!("it had an answer, and now {}", now.note))
        }
        status => (Outcome::Skipped, format!("{status}: {}", now.note.lines().next().unwrap_or_default())),
    }
}

/// What differs from the last night on which the job was well, or else from none.
fn changes(now: &Measurement, before: &[&Runs]) -> String {
    let fields = |row: &Measurement| {
        [
            (&now.engine[..], row.engine_version.clone()),
            ("rulediff", row.rulediff_version.clone()),
            ("commit", row.commit.clone()),
        ]
    };
    // A slowdown may be some nights old, and the latest change is the likeliest cause.
    let good = before.iter().rev().filter(|runs| is_good(runs));
    let Some(then) = good.map(|runs| runs[0]).take(3).find_or_first(|then| fields(then) != fields(now))
    else {
        let known = fields(now).into_iter().filter(|(_, value)| !value.is_empty());
        return format!(" (with {})", known.map(|(what, value)| format!("{what} {value}")).join(", "));
    };
    let changed = fields(then).into_iter().zip(fields(now)).filter(|(then, now)| then != now);
    match changed.map(|((what, then), (_, now))| format!("{what} went from {then} to {now}")).join(", ") {
        nothing if nothing.is_empty() => " (the versions and the commit are the same)".to_owned(),
        changes => format!(" ({changes})"),
    }
}
