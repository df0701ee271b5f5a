//! How long each engine takes when it has next to nothing to do.

use std::cell::RefCell;
use std::collections::HashMap;

use rulediff_api::Mode;
use rulediff_reports::{Measurement, median};
use rulediff_rewrite::Chain;

use crate::bench::Bench;
use crate::contender::{Contender, Problem};

/// The runs that the median is taken of. One more comes before them, and brings the engine's files into memory.
const RUNS: usize = 5;

/// Measures each engine once, when it is first asked for.
pub(crate) struct StartUps<'a> {
    bench: &'a Bench,
    seconds: RefCell<HashMap<String, Option<f64>>>,
}

impl<'a> StartUps<'a> {
    pub fn new(bench: &'a Bench) -> Self {
        Self { bench, seconds: RefCell::default() }
    }

    /// `None` if the engine gives no answer.
    pub fn of(&self, contender: &Contender) -> Option<f64> {
        let name = contender.engine().name().to_owned();
        *self.seconds.borrow_mut().entry(name).or_insert_with(|| self.measure(contender))
    }

    fn measure(&self, contender: &Contender) -> Option<f64> {
        let input = rulediff_syntax::parse("e(1). p(X) :- e(X).").expect("it is a program");
        let folder = tempfile::Builder::new().prefix("rulediff-").tempdir().ok()?;
        let data_file = folder.path().join("data.lp");
        std::fs::write(&data_file, input.database.to_string()).ok()?;
        let problem = Problem {
            chain: &Chain::default(),
            program: &input.program,
            database: &input.database,
            data_file: &data_file,
            residents: None,
            mode: Mode::Models,
            rewritten: Default::default(),
        };
        let time = |_| {
            let mut row = Measurement::default();
            problem.run(contender, &self.bench.binary, &self.bench.timed_limits(), &mut row).ok()?;
            row.wall_seconds
        };
        let times: Option<Vec<f64>> = (0..=RUNS).map(time).collect();
        median(times?.into_iter().skip(1))
    }
}
