//! The value of an aggregate over a set of tuples, and what can be said of it while some tuples are in doubt.

use std::collections::BTreeSet;

use rulediff_api::Stop;
use rulediff_syntax::{Comparator, Function, Rule, Value};

use crate::budget::Budget;

/// A set of tuples, each given by its weight. Each is in the set (`Some(true)`), or not, or in doubt (`None`).
pub(crate) struct Tuples {
    function: Function,
    /// The value over the tuples that are surely in the set. A sum is kept apart, since it may pass 64 bits.
    sum: i128,
    extreme: Option<Value>,
    in_doubt: Vec<Value>,
}

/// What a tuple adds to the aggregate, if anything.
pub(crate) fn weight(function: Function, tuple: &[Value]) -> Option<Value> {
    let first = tuple.first().cloned();
    match function {
        Function::Count | Function::Cardinality => Some(Value::Integer(1)),
        Function::Sum => first.filter(|weight| matches!(weight, Value::Integer(_))),
        Function::SumPlus => first.filter(|weight| matches!(weight, Value::Integer(0..))),
        Function::Min | Function::Max => first,
    }
}

impl Tuples {
    pub fn new<'a>(function: Function, weights: impl Iterator<Item = (&'a Value, Option<bool>)>) -> Self {
        let extreme = match function {
            Function::Min => Some(Value::supremum()),
            Function::Max => Some(Value::infimum()),
            Function::Count | Function::Cardinality | Function::Sum | Function::SumPlus => None,
        };
        let mut tuples = Self { function, sum: 0, extreme, in_doubt: Vec::new() };
        for (weight, is_in) in weights {
            match (is_in, &tuples.extreme) {
                (Some(true), Some(_)) => tuples.extreme = tuples.extreme_with(weight),
                (Some(true), None) => tuples.sum += integer(weight),
                (Some(false), _) => {}
                (None, _) => tuples.in_doubt.push(weight.clone()),
            }
        }
        tuples
    }

    fn extreme_with(&self, weight: &Value) -> Option<Value> {
        let extreme = self.extreme.as_ref()?;
        Some(if self.function == Function::Min { extreme.min(weight) } else { extreme.max(weight) }.clone())
    }

    /// The least and the greatest sum.
    fn sums(&self) -> [i128; 2] {
        let weights = || self.in_doubt.iter().map(integer);
        [
            self.sum + weights().filter(|n| *n < 0).sum::<i128>(),
            self.sum + weights().filter(|n| *n > 0).sum::<i128>(),
        ]
    }

    /// Fails if a sum may pass 64 bits. A narrower engine may add up all the weights, whatever their signs.
    pub fn meet<'a>(
        &self,
        weights: impl Iterator<Item = &'a Value>,
        rule: &Rule,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        if self.extreme.is_none() {
            budget.meet(
                weights.map(|weight| integer(weight).abs()).sum::<i128>().try_into().unwrap_or(i64::MAX),
            );
            self.sums()
                .into_iter()
                .try_for_each(|sum| i64::try_from(sum).map(drop).map_err(|_| Stop::overflow(rule)))?;
        }
        Ok(())
    }

    /// Its value for each way to settle the doubts.
    pub fn values(&self, budget: &mut Budget) -> Result<Vec<Value>, Stop> {
        if self.extreme.is_some() {
            return Ok(Vec::from_iter(self.extremes().collect::<BTreeSet<_>>()));
        }
        let mut sums = BTreeSet::from([self.sum]);
        for weight in self.in_doubt.iter().map(integer) {
            for sum in Vec::from_iter(sums.iter().copied()) {
                budget.step_holding(sums.len() / 8)?;
                sums.insert(sum + weight);
            }
        }
        Ok(sums.into_iter().map(fitted).collect())
    }

    fn extremes(&self) -> impl Iterator<Item = Value> {
        self.in_doubt.iter().filter_map(|weight| self.extreme_with(weight)).chain(self.extreme.clone())
    }

    /// Whether its value passes all `guards`. It may be `None` only while a tuple is in doubt.
    pub fn pass(&self, guards: &[(Comparator, Value)]) -> Option<bool> {
        let (least, greatest) = match (self.extremes().min(), self.extremes().max()) {
            (Some(least), Some(greatest)) => (least, greatest),
            _ => self.sums().map(fitted).into(),
        };
        all(guards.iter().map(|(comparator, bound)| {
            // Some value in between may equal the bound.
            let between = (least < *bound && *bound < greatest).then_some(bound);
            let mut verdicts = [&least, &greatest]
                .into_iter()
                .chain(between)
                .map(|value| comparator.holds(value.cmp(bound)));
            let first = verdicts.next()?;
            verdicts.all(|verdict| verdict == first).then_some(first)
        }))
    }
}

/// Kleene's conjunction, where `None` is "in doubt".
pub(crate) fn all(truths: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut whole = Some(true);
    for truth in truths {
        match truth {
            Some(false) => return truth,
            Some(true) => {}
            None => whole = None,
        }
    }
    whole
}

fn integer(weight: &Value) -> i128 {
    weight.as_integer().map_or(0, i128::from)
}

/// [`Tuples::meet`] has seen to it that the sum fits.
fn fitted(sum: i128) -> Value {
    Value::Integer(sum.clamp(i64::MIN.into(), i64::MAX.into()) as i64)
}
