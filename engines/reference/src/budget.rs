//! The bookkeeping of a run, kept apart from the definitions.

use std::collections::{BTreeSet, HashSet};

use rulediff_api::{Limit, Limits, Meter, Stop, Task};
use rulediff_syntax::{Fact, Predicate, Symbol, Value};

pub(crate) struct Budget<'a> {
    meter: Meter<'a>,
    steps: u64,
    values: BTreeSet<Value>,
    /// Those that rules have built. They are never freed, whether a fact holds them or not.
    strings: HashSet<Symbol>,
    /// An estimate of the memory that the facts take.
    pub bytes: usize,
    pub last_stored: Option<Predicate>,
    integer_bits: u32,
    largest_factor: u64,
}

impl<'a> Budget<'a> {
    pub fn new(limits: &'a Limits, task: Task) -> Result<Self, Stop> {
        let meter = Meter::start(limits);
        let mut budget = Self {
            meter,
            steps: 0,
            values: BTreeSet::new(),
            strings: HashSet::new(),
            bytes: 0,
            last_stored: None,
            integer_bits: 1,
            largest_factor: 1,
        };
        task.program.constants().iter().for_each(|value| budget.meet_all(value));
        for fact in task.database.iter() {
            fact.arguments.iter().for_each(|value| budget.meet_all(value));
            budget.bytes += bytes(&fact);
            budget.step()?;
        }
        Ok(budget)
    }

    fn meet_all(&mut self, value: &Value) {
        value.visit(&mut |value| value.as_integer().into_iter().for_each(|n| self.meet(n)));
    }

    pub fn check(&self) -> Result<(), Stop> {
        self.meter.check(self.bytes)
    }

    /// Notes an integer, so that a narrower engine is not asked about this program.
    pub fn meet(&mut self, n: i64) {
        self.integer_bits = self.integer_bits.max(65 - (if n < 0 { !n } else { n }).leading_zeros());
    }

    /// Notes that `factor*X` was solved for `X`. Another engine may go the other way, and multiply
    /// any integer of the run.
    pub fn solve_with(&mut self, factor: i64) {
        self.largest_factor = self.largest_factor.max(factor.unsigned_abs());
    }

    pub fn integer_bits(&self) -> u32 {
        (self.integer_bits + self.largest_factor.next_power_of_two().ilog2()).min(64)
    }

    pub fn step(&mut self) -> Result<(), Stop> {
        self.step_holding(0)
    }

    /// A step of a search that holds so many partial results.
    pub fn step_holding(&mut self, results: usize) -> Result<(), Stop> {
        self.steps += 1;
        if !self.steps.is_multiple_of(1024) {
            return Ok(());
        }
        match self.meter.limits.steps.filter(|limit| self.steps > *limit) {
            Some(limit) => Err(Limit::Steps(limit).into()),
            None => self.meter.check(self.bytes + 400 * results),
        }
    }

    /// Accounts for the result of a function on strings.
    pub fn compute(&mut self, value: &Value) -> Result<(), Stop> {
        self.meet_all(value);
        let Value::String(text) = value else { return Ok(()) };
        let length = text.as_str().len();
        if self.strings.insert(*text) {
            self.bytes += 64 + length;
            self.check()?;
        }
        (0..length / 64).try_for_each(|_| self.step())
    }

    /// Accounts for a labelled null, which is the chase's `count`th.
    pub fn invent(&mut self, count: usize) -> Result<(), Stop> {
        self.bytes += 200;
        self.meter
            .limits
            .values
            .filter(|limit| count > *limit)
            .map_or(Ok(()), |limit| Err(Limit::Values(limit).into()))
    }

    /// Accounts for a new fact of the chase.
    pub fn store_row(&mut self, predicate: Predicate) {
        (self.bytes, self.last_stored) = (self.bytes + 96 + 40 * predicate.arity, Some(predicate));
    }

    /// Accounts for a new fact.
    pub fn store(&mut self, fact: &Fact) -> Result<(), Stop> {
        self.bytes += bytes(fact);
        self.last_stored = Some(fact.predicate());
        if let Some(limit) = self.meter.limits.values {
            self.values.extend(fact.arguments.iter().cloned());
            if self.values.len() > limit {
                return Err(Limit::Values(limit).into());
            }
        }
        Ok(())
    }
}

fn bytes(fact: &Fact) -> usize {
    96 + fact
        .arguments
        .iter()
        .map(|value| if value.depth() > 0 { 128 } else { size_of::<Value>() })
        .sum::<usize>()
}
