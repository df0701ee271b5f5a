//! Times every rewriting and engine on one instance.

use std::io;

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Mode, Task};
use rulediff_corpora::recorded_answer;
use rulediff_native::Native;
use rulediff_reports::{Measurement, Status};
use rulediff_rewrite::{Chain, Decomposition};
use rulediff_syntax::{Database, Language, Program, Rule};

use crate::bench::Bench;
use crate::contender::{Contender, Problem};
use crate::digest;
use crate::job::{Job, Run};
use crate::race::Race;
use crate::rounds::{Exhausted, Rounds, Rung};
use crate::start_up::StartUps;
use crate::verify::{Claim, Verifier};

/// On a ladder, firings are counted only up to so many input facts, since that takes a run of its own.
const MOST_FACTS_FOR_FORMULAS: usize = 100_000;

pub(crate) struct Timing<'a> {
    pub bench: &'a Bench,
    pub chains: &'a [Chain],
    pub program: &'a Program,
    pub database: &'a Database,
    /// If there are any, a rewriting is timed on each of them, and `none` on the whole.
    pub queries: &'a [(String, Program)],
    pub mode: Mode,
    /// Those of the benchmark that it is meant for.
    pub contenders: Vec<&'a Contender>,
    pub start_ups: &'a StartUps<'a>,
    pub has_formulas: bool,
    /// Without this or a race, every job gets the whole time limit and all repetitions.
    pub rung: Option<&'a Rung>,
    pub race: Option<Race<'a>>,
}

impl<'a> Timing<'a> {
    pub fn new(
        bench: &'a Bench,
        start_ups: &'a StartUps<'a>,
        chains: &'a [Chain],
        program: &'a Program,
        database: &'a Database,
    ) -> Self {
        let mode = Mode::Models;
        Self {
            bench,
            chains,
            program,
            database,
            queries: &[],
            mode,
            contenders: bench.contenders.iter().collect(),
            start_ups,
            rung: None,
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
        let input = |program: &Program| format!("{:016x}", digest::of_texts([&*data, &program.to_string()]));
        let inputs = queries.iter().map(|(_, program)| input(program)).collect_vec();
        let whole = input(program);
        let mut jobs = Vec::new();
        for (contender, (query, problem)) in self.contenders.iter().cartesian_product(&problems) {
            let (engine, mut blank) = (contender.engine(), blank.clone());
            (blank.engine, blank.engine_version) = (engine.name().to_owned(), engine.version().to_owned());
            blank.rewriting = problem.chain.to_string();
            blank.query = query.map(|i| queries[i].0.clone()).unwrap_or_default();
            blank.input = query.map_or(&whole, |i| &inputs[i]).clone();
            // A race leaves most engines after one short run, and isn't to wait for their start-up.
            blank.start_up_seconds = self.race.is_none().then(|| self.start_ups.of(contender)).flatten();
            jobs.push(Job { contender, problem, query: *query, blank, runs: Vec::new() });
        }
        jobs.retain(|job| self.rung.is_none_or(|rung| rung.allowances.contains_key(&job.line())));
        let goals =
            |program: &Program| program.goals().iter().map(|goal| goal.name.to_string()).collect_vec();
        let outputs =
            queries.iter().map(|(_, program)| Some(goals(program))).pad_using(1, |_| None).collect_vec();
        let mut limits = self.bench.limits.clone();
        match &self.race {
            Some(race) => limits.timeout = Some(race.run(self.bench, &mut jobs, on_run)),
            None => {
                let (bench, has_queries, rung) = (self.bench, !queries.is_empty(), self.rung);
                Rounds { bench, outputs: &outputs, has_queries, rung, on_run }.run(&mut jobs, exhausted)
            }
        }
        if self.bench.limits.interrupt.is_requested() {
            return Ok(Vec::new());
        }

        let (verifier, workload) = (self.verifier(&limits), format!("{}/{}", blank.suite, blank.workload));
        let expected = |(query, names): (usize, &Option<Vec<String>>)| {
            let recorded = recorded_answer(&workload, inputs.get(query).unwrap_or(&whole));
            verifier.expected(&claims(&jobs, query), names.as_deref(), recorded)
        };
        let expected = outputs.iter().enumerate().map(expected).collect_vec();
        let mut rows = jobs.iter().flat_map(|job| verified(job, &expected)).collect_vec();
        for row in rows.iter_mut().filter(|row| row.status == Status::Ok) {
            let contender = self.contenders.iter().find(|contender| contender.engine().name() == row.engine);
            // The time of a resident engine has no start-up in it.
            let started =
                contender.filter(|contender| residents.is_none() || contender.engine().is_external());
            row.start_up_seconds = started.and_then(|contender| self.start_ups.of(contender));
        }
        problems.iter().for_each(|(_, problem)| self.add_sizes(problem, &mut rows));
        Ok(rows)
    }

    fn verifier(&self, limits: &Limits) -> Verifier<'a> {
        let Self { program, database, mode, .. } = *self;
        let is_top_down =
            self.chains.iter().flat_map(Chain::stages).any(|stage| stage.contract().may_not_end)
                || (program.language == Language::Rules
                    && program.rules.iter().any(|rule| !rule.unsafe_variables().is_empty()));
        let patience = self.rung.and_then(|rung| rung.patience);
        Verifier::new(Task::new(program, database).in_mode(mode), is_top_down, limits.clone(), patience)
    }

    /// The size of the rewritten program, and Tekle and Liu's bound beside the count.
    fn add_sizes(&self, problem: &Problem, rows: &mut [Measurement]) {
        let rewriting = problem.chain.to_string();
        let mut own =
            rows.iter_mut().filter(|row| row.rewriting == rewriting && row.status == Status::Ok).peekable();
        let is_wanted = own.peek().is_some() && problem.program.language == Language::Rules;
        let Some((program, _)) = is_wanted.then(|| problem.rewritten().ok()).flatten() else { return };
        let is_affordable = self.rung.is_none() || self.database.rows() <= MOST_FACTS_FOR_FORMULAS;
        let has_formulas = self.has_formulas && is_affordable && !problem.chain.stages().is_empty();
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

/// What the first run of each job answered to the query with this number.
fn claims<'j>(jobs: &'j [Job], query: usize) -> Vec<Claim<'j>> {
    let claim = |job: &'j Job| {
        let digest = job.runs.first()?.1.as_ref().ok()?[if job.query.is_some() { 0 } else { query }];
        Some(Claim { kind: job.contender.engine().kind(), rewriting: &job.blank.rewriting, digest })
    };
    jobs.iter().filter(|job| job.query.is_none_or(|own| own == query)).filter_map(claim).collect()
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
