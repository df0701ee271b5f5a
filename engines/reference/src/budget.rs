//! The bookkeeping of a run, kept apart from the definitions.

use std::collections::BTreeSet;

use rulediff_api::{Limit, Limits, Meter, Stop, Task};
use rulediff_syntax::{Fact, Predicate, Value};

pub(crate) struct Budget<'a> {
    meter: Meter<'a>,
    steps: u64,
    values: BTreeSet<Value>,
    /// An estimate of the memory that the facts take.
    pub bytes: usize,
    pub last_stored: Option<Predicate>,
    pub integer_bits: u32,
}

impl<'a> Budget<'a> {
    pub fn new(limits: &'a Limits, task: Task) -> Self {
        let meter = Meter::start(limits);
        let mut budget =
            Self { meter, steps: 0, values: BTreeSet::new(), bytes: 0, last_stored: None, integer_bits: 1 };
        let mut meet = |value: &Value| {
            value.visit(&mut |value| value.as_integer().into_iter().for_each(|n| budget.meet(n)))
        };
        task.program.constants().iter().for_each(&mut meet);
        task.database.iter().for_each(|fact| fact.arguments.iter().for_each(&mut meet));
        budget
    }

    /// Notes an integer, so that a narrower engine is not asked about this program.
    pub fn meet(&mut self, n: i64) {
        self.integer_bits = self.integer_bits.max(65 - (if n < 0 { !n } else { n }).leading_zeros());
    }

    pub fn step(&mut self) -> Result<(), Stop> {
        self.steps += 1;
        if !self.steps.is_multiple_of(1024) {
            return Ok(());
        }
        match self.meter.limits.steps.filter(|limit| self.steps > *limit) {
            Some(limit) => Err(Limit::Steps(limit).into()),
            None => self.meter.check(self.bytes),
        }
    }

    /// Accounts for a new fact.
    pub fn store(&mut self, fact: &Fact) -> Result<(), Stop> {
        let size = |value: &Value| if value.depth() > 0 { 128 } else { size_of::<Value>() };
        self.bytes += 96 + fact.arguments.iter().map(size).sum::<usize>();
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
