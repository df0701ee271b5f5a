//! Times every rewriting and engine on one instance.

use std::collections::HashMap;
use std::io;
use std::path::Path;

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Mode, Task};
use rulediff_native::Native;
use rulediff_reports::{Measurement, Status};
use rulediff_rewrite::{Chain, Decomposition};
use rulediff_syntax::{Database, Language, Program, Rule};

use crate::contender::{Contender, Failure, Problem};
use crate::race::Race;
use crate::verify::{Claim, Verifier};
use crate::{Bench, digest, machine};

/// A first run that is this long has warmed itself up, and counts.
pub(crate) const LONG_SECONDS: f64 = 3.0;
/// After so many queries in a row without an answer, the rest aren't tried.
const MAX_FAILURES: usize = 3;

/// What an engine and a rewriting couldn't do on smaller data of a workload, with that data's size.
pub(crate) type Exhausted = HashMap<(String, String), (u64, String)>;

/// A row, and a digest for each of its queries.
pub(crate) type Run = (Measurement, Result<Vec<u64>, Failure>);

/// One engine on one problem.
pub(crate) struct Job<'a> {
    contender: &'a Contender,
    pub problem: &'a Problem<'a>,
    /// The number of the query, unless it has them all.
    query: Option<usize>,
    pub blank: Measurement,
    pub runs: Vec<Run>,
}

impl Job<'_> {
    /// `parts` has the outputs of each query of the instance.
    pub fn run(&self, binary: &Path, limits: &Limits, parts: &[Option<Vec<String>>]) -> Run {
        let mut row = self.blank.clone();
        let own = self.query.map_or(parts, |query| &parts[query..=query]);
        let digests = (self.problem.run(self.contender, binary, limits, &mut row))
            .map(|models| own.iter().map(|names| digest::of_models(&models, names.as_deref())).collect());
        (row, digests)
    }

    pub fn failure(&self) -> Option<&Failure> {
        self.runs.last()?.1.as_ref().err()
    }

    fn line(&self) -> (String, String) {
        (self.blank.engine.clone(), self.blank.rewriting.clone())
    }
}

pub(crate) struct Timing<'a> {
    pub bench: &'a Bench,
    pub chains: &'a [Chain],
    pub program: &'a Program,
    pub database: &'a Database,
    /// If there are any, a rewriting is timed on each of them, and `none` on the whole.
    pub queries: &'a [(String, Program)],
    pub mode: Mode,
    /// The kinds of engine that it is meant for, if not all.
    pub kinds: Option<&'a [String]>,
    pub has_formulas: bool,
    /// Without one, every job gets the whole time limit and all repetitions.
    pub race: Option<Race<'a>>,
}

impl<'a> Timing<'a> {
    pub fn new(bench: &'a Bench, chains: &'a [Chain], program: &'a Program, database: &'a Database) -> Self {
        let mode = Mode::Models;
        Self {
            bench,
            chains,
            program,
            database,
            queries: &[],
            mode,
            kinds: None,
            has_formulas: false,
            race: None,
        }
    }

    /// `on_run` is told what is about to be run, and how far the instance has come.
    pub fn rows(
        &self,
        blank: &Measurement,
        exhausted: &mut Exhausted,
        on_run: &mut dyn FnMut(&Measurement, f64),
    ) -> io::Result<Vec<Measurement>> {
        let Self { program, database, queries, mode, .. } = *self;
        let folder = tempfile::Builder::new().prefix("rulediff-").tempdir()?;
        let (data_file, data) =
            (folder.path().join("data").with_extension(program.language.extension()), database.to_string());
        std::fs::write(&data_file, &data)?;
        let data = digest::of_texts([&*data]).to_string();

        let residents = (!queries.is_empty()).then(crate::resident::Residents::default);
        let mut problems = Vec::new();
        for chain in self.chains {
            let each = queries.iter().enumerate().filter(|_| !chain.stages().is_empty());
            for (query, program) in each.map(|(i, (_, own))| (Some(i), own)).pad_using(1, |_| (None, program))
            {
                let rewritten = Default::default();
                problems.push((
                    query,
                    Problem {
                        chain,
                        program,
                        database,
                        data_file: &data_file,
                        residents: residents.as_ref(),
                        mode,
                        rewritten,
                    },
                ));
            }
        }
        let is_meant = |contender: &&Contender| {
            let kind = contender.engine().kind();
            self.kinds.is_none_or(|kinds| kinds.iter().any(|meant| meant == kind))
        };
        let mut jobs = Vec::new();
        for (contender, (query, problem)) in
            self.bench.contenders.iter().filter(is_meant).cartesian_product(&problems)
        {
            let (engine, mut blank) = (contender.engine(), blank.clone());
            (blank.engine, blank.engine_version) = (engine.name().to_owned(), engine.version().to_owned());
            blank.rewriting = problem.chain.to_string();
            blank.query = query.map(|i| queries[i].0.clone()).unwrap_or_default();
            blank.input = format!("{:016x}", digest::of_texts([&*data, &problem.program.to_string()]));
            jobs.push(Job { contender, problem, query: *query, blank, runs: Vec::new() });
        }
        let outputs =
            |program: &Program| program.goals().iter().map(|goal| goal.name.to_string()).collect_vec();
        let parts =
            queries.iter().map(|(_, program)| Some(outputs(program))).pad_using(1, |_| None).collect_vec();
        let mut limits = self.bench.limits.clone();
        match &self.race {
            Some(race) => limits.timeout = Some(race.run(self.bench, &mut jobs, on_run)),
            None => self.run(&mut jobs, &parts, exhausted, on_run),
        }
        if self.bench.limits.interrupt.is_requested() {
            return Ok(Vec::new());
        }

        let is_top_down =
            self.chains.iter().flat_map(Chain::stages).any(|stage| stage.contract().may_not_end)
                || (program.language == Language::Rules
                    && program.rules.iter().any(|rule| !rule.unsafe_variables().is_empty()));
        let verifier = Verifier::new(Task::new(program, database).in_mode(mode), is_top_down, &limits);
        let expected = |(part, names): (usize, &Option<Vec<String>>)| {
            let claims =
                jobs.iter().filter(|job| job.query.is_none_or(|own| own == part)).filter_map(|job| {
                    let digest =
                        job.runs.first()?.1.as_ref().ok()?[if job.query.is_some() { 0 } else { part }];
                    Some(Claim {
                        kind: job.contender.engine().kind(),
                        rewriting: &job.blank.rewriting,
                        digest,
                    })
                });
            Some(claims.collect_vec())
                .filter(|claims| !claims.is_empty())
                .and_then(|claims| verifier.expected(&claims, names.as_deref()))
        };
        let expected = parts.iter().enumerate().map(expected).collect_vec();
        let mut rows = jobs.iter().flat_map(|job| verified(job, &expected)).collect_vec();
        problems.iter().for_each(|(_, problem)| self.add_sizes(problem, &mut rows));
        Ok(rows)
    }

    fn run(
        &self,
        jobs: &mut [Job],
        parts: &[Option<Vec<String>>],
        exhausted: &mut Exhausted,
        on_run: &mut dyn FnMut(&Measurement, f64),
    ) {
        let Bench { binary, repetitions, limits, .. } = self.bench;
        let (mut limits, count) = (limits.clone(), jobs.len());
        limits.stopwatch = Some(binary.clone());
        // Repetitions are interleaved, so that a slow spell of the machine falls on all jobs alike.
        for (round, i) in (0..=*repetitions).cartesian_product(0..count) {
            let (earlier, [job, ..]) = jobs.split_at_mut(i) else { break };
            // The first query warms up for the others.
            let is_warm = round == 0 && job.query.is_some_and(|query| query > 0);
            if job.failure().is_some()
                || job.runs.len() >= *repetitions as usize
                || limits.interrupt.is_requested()
            {
                continue;
            }
            let line = job.line();
            let last = earlier.iter().rev().take(MAX_FAILURES).take_while(|other| other.line() == line);
            let last = last.map_while(Job::failure).collect_vec();
            let size = job.blank.size.unwrap_or_default();
            let smaller = exhausted.get(&line).filter(|(smaller, _)| *smaller < size);
            let passed_over = match (smaller, &last[..]) {
                (Some((_, label)), _) => Some((Status::NotRun, format!("it reached a limit on {label}"))),
                (_, [first, _, _]) if last.iter().all_equal() && first.0 == Status::NotApplicable => {
                    Some((*first).clone())
                }
                (_, [_, _, _]) if last.iter().all(|(status, _)| *status != Status::NotApplicable) => {
                    Some((Status::NotRun, format!("it gave no answer to {MAX_FAILURES} queries in a row")))
                }
                _ => None,
            };
            if let Some(failure) = passed_over.filter(|_| round == 0) {
                job.runs.push((job.blank.clone(), Err(failure)));
                continue;
            }

            on_run(
                &job.blank,
                (round as usize * count + i) as f64 / ((*repetitions as usize + 1) * count) as f64,
            );
            job.blank.yardstick_seconds = self.bench.has_yardstick.then(machine::yardstick);
            let (row, digests) = job.run(binary, &limits, parts);
            if let Err((Status::TimeOut | Status::MemoryOut, _)) = digests
                && self.queries.is_empty()
            {
                exhausted.entry(line).or_insert((size, row.data.clone()));
            }
            if round > 0 || is_warm || row.wall_seconds.is_none_or(|seconds| seconds >= LONG_SECONDS) {
                job.runs.push((row, digests));
            }
        }
    }

    /// The size of the rewritten program, and Tekle and Liu's bound beside the count.
    fn add_sizes(&self, problem: &Problem, rows: &mut [Measurement]) {
        let rewriting = problem.chain.to_string();
        let mut own =
            rows.iter_mut().filter(|row| row.rewriting == rewriting && row.status == Status::Ok).peekable();
        let is_wanted = own.peek().is_some() && problem.program.language == Language::Rules;
        let Some((program, _)) = is_wanted.then(|| problem.rewritten().ok()).flatten() else { return };
        let has_formulas = self.has_formulas && !problem.chain.stages().is_empty();
        let firings = has_formulas.then(|| firings(program, problem, &self.bench.limits)).flatten();
        let symbols = Some(program.rules.iter().map(symbols).sum());
        own.for_each(|row| {
            (row.symbols, (row.predicted_firings, row.counted_firings)) = (symbols, firings.unzip())
        });
    }
}

fn symbols(rule: &Rule) -> u64 {
    let mut count = (rule.head.atoms().len() + rule.body.len()) as u64;
    rule.terms().for_each(|term| {
        term.visit(&mut |term| count += term.as_value().map_or(1, |value| value.size().into()))
    });
    count
}

fn firings(program: &Program, problem: &Problem, limits: &Limits) -> Option<(u64, u64)> {
    let decomposition = Decomposition::of(program);
    let outcome = Native.run(Task::new(&decomposition.program, problem.database), limits).ok()?;
    let bounds =
        decomposition.bounds(outcome.answer.models.first()?).into_iter().zip(&decomposition.program.rules);
    let predicted = bounds
        .filter(|(_, rule)| !rule.body.is_empty())
        .try_fold(0, |sum: u64, (bound, _)| Some(sum.saturating_add(bound?)))?;
    Some((predicted, outcome.stats.firings.filter(|_| !outcome.stats.counts_facts)?))
}

/// Only a run with the `expected` answer keeps its figures.
fn verified(job: &Job, expected: &[Option<(u64, String)>]) -> Vec<Measurement> {
    let expected = job.query.map_or(expected, |query| &expected[query..=query]);
    let judge = |digests: &Vec<u64>| {
        let known =
            expected.iter().zip(digests).filter_map(|(expected, found)| Some((expected.as_ref()?, found)));
        match (known.clone().find(|((right, _), found)| right != *found), known.collect_vec()) {
            (Some(((_, source), _)), _) => (Status::WrongAnswer, format!("differs from {source}")),
            (_, known) if known.len() == digests.len() => {
                (Status::Ok, format!("agrees with {}", known[0].0.1))
            }
            _ => (Status::Unverified, "nothing independent could confirm its answer".to_owned()),
        }
    };
    let row = |(repetition, (timed, digests)): (u32, &Run)| {
        let (status, note) = digests.as_ref().map_or_else(Clone::clone, judge);
        let mut row = if status == Status::Ok { timed } else { &job.blank }.clone();
        let answer = |digests: &Vec<u64>| {
            format!("{:016x}", digests.iter().fold(0, |all: u64, one| all.rotate_left(1) ^ one))
        };
        (row.status, row.note, row.repetition) = (status, note, repetition);
        row.answer = digests.as_ref().map(answer).unwrap_or_default();
        row
    };
    (1..).zip(&job.runs).map(row).collect()
}
