//! The nights of `rulediff nightly`: their store, their comparison, and their page.

mod history;
mod regression;
mod slowdown;
mod trend;

use indexmap::IndexMap;
use itertools::Itertools;

pub use self::history::History;
pub use self::regression::{Check, Outcome, Verdict};
use crate::Measurement;

/// The suite of the rows that say whether a case of the corpus got its right answer.
pub const CORPUS: &str = "corpus";
/// The suite of the rows that say whether the campaign found something new.
pub const CAMPAIGN: &str = "campaign";
/// The suite of the rows that say whether an engine still has a known fault.
pub const KNOWN_FAULTS: &str = "known-faults";
/// The note of a known fault's row, if the engine fails as the corpus says, or is right though its version is listed.
pub const LISTED: &str = "listed";
/// The start of that note, if it fails on the witness in a way that no known fault explains.
pub const IN_A_NEW_WAY: &str = "it fails on this witness in a new way";

/// One file of the history.
#[non_exhaustive]
pub struct Night {
    /// It starts with the time, so names sort as nights do.
    pub name: String,
    /// Its checks and its timings.
    pub rows: Vec<Measurement>,
}

/// What is the same job from night to night. A suite that changes its input starts a new one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Job<'a>([&'a str; 7], u64);

impl<'a> Job<'a> {
    fn of(row: &'a Measurement) -> Self {
        let Measurement { suite, workload, data, query, rewriting, engine, input, threads, .. } = row;
        Self([suite, workload, data, query, rewriting, engine, input].map(String::as_str), *threads)
    }

    fn name(self) -> String {
        let [_, workload, data, query, rewriting, engine, _] = self.0;
        let name = [workload, data, query, rewriting].iter().filter(|part| !part.is_empty()).join(", ");
        if engine.is_empty() { name } else { format!("{name} on {engine}") }
    }
}

type Runs<'a> = Vec<&'a Measurement>;

fn jobs(rows: &[Measurement]) -> IndexMap<Job<'_>, Runs<'_>> {
    let mut jobs: IndexMap<_, Runs> = IndexMap::new();
    rows.iter().for_each(|row| jobs.entry(Job::of(row)).or_default().push(row));
    jobs
}

impl Night {
    fn machine(&self) -> &str {
        self.rows.first().map_or("", |row| &row.machine)
    }
}
