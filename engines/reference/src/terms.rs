//! The value of a term under a substitution, and matching a term against a value.

use std::ops::RangeInclusive;

use rulediff_api::{Limit, Stop};
use rulediff_syntax::{Operator, Rule, Symbol, Term, Value};

use crate::budget::Budget;
use crate::strings;

/// Values for some variables of one rule. `Ok(None)` always means an undefined operation.
pub(crate) struct Substitution<'a, 'limits> {
    pub rule: &'a Rule,
    pub budget: &'a mut Budget<'limits>,
    pub bindings: Vec<(Symbol, Value)>,
}

impl<'a, 'limits> Substitution<'a, 'limits> {
    pub fn new(rule: &'a Rule, budget: &'a mut Budget<'limits>) -> Self {
        Self { rule, budget, bindings: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.bindings.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.bindings.truncate(len);
    }

    fn get(&self, variable: Symbol) -> Option<&Value> {
        self.bindings.iter().find(|(name, _)| *name == variable).map(|(_, value)| value)
    }

    /// Arithmetic is exact, and then has to fit.
    fn integer(&mut self, n: i128) -> Result<Value, Stop> {
        let n = i64::try_from(n).map_err(|_| Stop::overflow(self.rule))?;
        self.budget.meet(n);
        Ok(Value::Integer(n))
    }

    fn negate(&mut self, value: &Value) -> Result<Option<Value>, Stop> {
        match value {
            Value::Integer(n) => self.integer(-i128::from(*n)).map(Some),
            other => Ok(other.negate()),
        }
    }

    pub fn value(&mut self, term: &Term) -> Result<Option<Value>, Stop> {
        match term {
            Term::Value(value) => Ok(Some(value.clone())),
            Term::Variable(name) => Ok(self.get(*name).cloned()),
            Term::Function(name, terms) => {
                let value = self.values(terms)?.map(|arguments| Value::function(*name, arguments));
                value.iter().try_for_each(Limit::check_nesting)?;
                Ok(value)
            }
            Term::Minus(term) => self.value(term)?.map_or(Ok(None), |value| self.negate(&value)),
            Term::Binary(operator, left, right) if operator.is_on_strings() => {
                let Some((a, b)) = self.value(left)?.zip(self.value(right)?) else { return Ok(None) };
                let value = strings::apply(*operator, &a, &b).map_err(|stop| stop.in_rule(self.rule))?;
                value.iter().try_for_each(|value| self.budget.compute(value))?;
                Ok(value)
            }
            Term::Binary(operator, left, right) => {
                let Some((a, b)) = self.integers(left, right)? else { return Ok(None) };
                let (a, b) = (i128::from(a), i128::from(b));
                let result = match operator {
                    Operator::Add => a + b,
                    Operator::Subtract => a - b,
                    Operator::Multiply => a * b,
                    Operator::Divide | Operator::Remainder if b == 0 => return Ok(None),
                    Operator::Divide => a / b,
                    Operator::Remainder => a % b,
                    Operator::Power => match (a, b) {
                        (0, ..0) => return Ok(None),
                        (_, ..0) => 0,
                        (-1..=1, 3..) => a.pow(if b % 2 == 0 { 2 } else { 1 }),
                        _ => a.saturating_pow(b.try_into().unwrap_or(u32::MAX)),
                    },
                    Operator::Distance => (a - b).abs(),
                    Operator::And => a & b,
                    Operator::Or => a | b,
                    Operator::Xor => a ^ b,
                    other => unreachable!("{other:?} is newer than this code"),
                };
                self.integer(result).map(Some)
            }
            Term::Anonymous | Term::Apply(..) | Term::Interval(..) => Ok(None),
            other => unreachable!("{other:?} is newer than this code"),
        }
    }

    pub fn values(&mut self, terms: &[Term]) -> Result<Option<Vec<Value>>, Stop> {
        terms.iter().map(|term| self.value(term).transpose()).collect::<Option<Result<_, _>>>().transpose()
    }

    fn integers(&mut self, left: &Term, right: &Term) -> Result<Option<(i64, i64)>, Stop> {
        let integer = |value: Option<Value>| value?.as_integer();
        Ok(integer(self.value(left)?).zip(integer(self.value(right)?)))
    }

    pub fn interval(&mut self, low: &Term, high: &Term) -> Result<Option<RangeInclusive<i64>>, Stop> {
        let ends = self.integers(low, high)?;
        // An engine that counts through it meets the integer after its end.
        ends.iter().for_each(|(_, high)| self.budget.meet(high.saturating_add(1)));
        Ok(ends.map(|(low, high)| low..=high))
    }

    /// Evaluates all but the `_` in `terms`.
    pub fn instantiate(&mut self, terms: &[Term]) -> Result<Option<Vec<Term>>, Stop> {
        let instance = |term: &Term| match term {
            Term::Anonymous => Ok(Some(Term::Anonymous)),
            Term::Function(name, terms) => {
                Ok(self.instantiate(terms)?.map(|terms| Term::function(*name, terms)))
            }
            _ => Ok(self.value(term)?.map(Term::Value)),
        };
        terms.iter().map(instance).map(Result::transpose).collect::<Option<Result<_, _>>>().transpose()
    }

    pub fn match_all(&mut self, patterns: &[Term], values: &[Value]) -> Result<bool, Stop> {
        for (pattern, value) in patterns.iter().zip(values) {
            if !self.matches(pattern, value)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Binds variables so that `pattern` could equal `value`. On arithmetic it only makes a guess,
    /// which the caller tests.
    fn matches(&mut self, pattern: &Term, value: &Value) -> Result<bool, Stop> {
        match pattern {
            Term::Value(expected) => Ok(expected == value),
            Term::Variable(name) => match self.get(*name) {
                Some(bound) => Ok(bound == value),
                None => {
                    self.bindings.push((*name, value.clone()));
                    Ok(true)
                }
            },
            Term::Function(name, patterns) => value
                .arguments_of(*name, patterns.len())
                .map_or(Ok(false), |values| self.match_all(patterns, values)),
            Term::Minus(pattern) => {
                self.negate(value)?.map_or(Ok(false), |value| self.matches(pattern, &value))
            }
            Term::Binary(..) => match (pattern.linear(), value) {
                (Some(linear), Value::Integer(n)) => {
                    let product = i128::from(*n) - i128::from(linear.offset);
                    // An engine that solves the same equation meets the product too.
                    self.budget.meet(i64::try_from(product).unwrap_or(i64::MAX));
                    if self.get(linear.variable).is_none() {
                        let solution = self.integer(product / i128::from(linear.factor))?;
                        self.budget.solve_with(linear.factor);
                        self.bindings.push((linear.variable, solution));
                    }
                    Ok(true)
                }
                (_, value) => Ok(value.as_integer().is_some() == pattern.computes_integer()),
            },
            Term::Anonymous | Term::Interval(..) => Ok(true),
            Term::Apply(..) => Ok(false),
            other => unreachable!("{other:?} is newer than this code"),
        }
    }
}
