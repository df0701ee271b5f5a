//! One engine on one problem, and its runs so far.

use std::path::Path;

use rulediff_api::Limits;
use rulediff_reports::Measurement;

use crate::contender::{Contender, Failure, Problem};
use crate::digest;

/// A first run that is this long has warmed itself up, and counts.
pub(crate) const LONG_SECONDS: f64 = 3.0;

/// The names of an engine and of a rewriting. Such a pair is one line of a plot.
pub(crate) type Line = (String, String);

/// The outputs of each query of an instance. An instance without queries has one `None`, which stands for all outputs.
pub(crate) type Outputs = [Option<Vec<String>>];

/// A row, and a digest for each of its queries.
pub(crate) type Run = (Measurement, Result<Vec<u64>, Failure>);

pub(crate) struct Job<'a> {
    pub contender: &'a Contender,
    pub problem: &'a Problem<'a>,
    /// The number of the query, unless it has them all.
    pub query: Option<usize>,
    /// What is the same in the rows of all its runs.
    pub blank: Measurement,
    pub runs: Vec<Run>,
}

impl Job<'_> {
    pub fn run(&self, binary: &Path, limits: &Limits, outputs: &Outputs) -> Run {
        let mut row = self.blank.clone();
        let own = self.query.map_or(outputs, |query| &outputs[query..=query]);
        let digests = (self.problem.run(self.contender, binary, limits, &mut row))
            .map(|models| own.iter().map(|names| digest::of_models(&models, names.as_deref())).collect());
        (row, digests)
    }

    /// Why its last run gave no answer.
    pub fn failure(&self) -> Option<&Failure> {
        self.runs.last()?.1.as_ref().err()
    }

    pub fn line(&self) -> Line {
        (self.blank.engine.clone(), self.blank.rewriting.clone())
    }

    pub fn rows(&self) -> impl Iterator<Item = &Measurement> {
        self.runs.iter().map(|(row, _)| row)
    }
}
