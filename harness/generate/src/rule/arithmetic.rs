//! Arithmetic terms that are defined under the witness.

use itertools::Itertools;
use rulediff_syntax::{Comparator, Operator, Term, Value};

use super::Draft;
use crate::features::Feature::*;

/// `term + k`, written as one would.
pub(super) fn shifted(term: Term, k: i64) -> Term {
    match k {
        0 => term,
        -1000..0 => Term::binary(Operator::Subtract, term, Term::integer(-k)),
        _ => Term::binary(Operator::Add, term, Term::integer(k)),
    }
}

impl Draft<'_> {
    pub(super) fn integer_variable(&mut self) -> Option<Term> {
        let integers =
            self.variables.iter().filter(|variable| variable.witness.as_integer().is_some()).collect_vec();
        self.dice.pick(&integers).map(super::Variable::term)
    }

    fn small_integer(&mut self) -> Term {
        let n = self.dice.one_of(&[1, 1, 2, 2, 3]);
        Term::integer(if self.dice.uses(NegativeIntegers, 25) { -n } else { n })
    }

    /// An operation on the variables so far.
    pub(super) fn expression(&mut self) -> Option<Term> {
        let mut term = self.integer_variable()?;
        for _ in 0..self.dice.one_of(&[1, 1, 1, 1, 2]) {
            term = self.operation(term)?;
        }
        Some(term)
    }

    fn operation(&mut self, term: Term) -> Option<Term> {
        let operand = if self.dice.percent(30) { self.integer_variable()? } else { self.small_integer() };
        if self.dice.uses(Bitwise, 10) {
            return Some(Term::binary(Operator::Xor, Term::integer(-1), term));
        }
        let operator = if self.dice.uses(Bitwise, 50) {
            self.dice.one_of(&[Operator::And, Operator::Or, Operator::Xor])
        } else if self.dice.uses(Division, 45) {
            self.dice.one_of(&[Operator::Divide, Operator::Remainder])
        } else {
            self.dice.one_of(&[
                Operator::Add,
                Operator::Add,
                Operator::Add,
                Operator::Subtract,
                Operator::Multiply,
            ])
        };
        let (left, right) = if self.dice.percent(25) { (operand, term) } else { (term, operand) };
        let result = if self.dice.uses(NegativeIntegers, 6) {
            Term::minus(left)
        } else {
            Term::binary(operator, left, right.clone())
        };
        self.witness(&result)?;
        if matches!(result, Term::Binary(Operator::Divide | Operator::Remainder, ..))
            && !right.is_ground()
            && self.dice.percent(60)
        {
            self.push_comparison(right, Comparator::NotEqual, Term::integer(0));
        }
        Some(result)
    }

    /// An operation whose value under the witness is `n`.
    pub(super) fn term_worth(&mut self, n: i64) -> Option<Term> {
        let term = if self.dice.percent(60) { self.integer_variable()? } else { self.expression()? };
        let missing = n.checked_sub(self.witness(&term)?.as_integer()?)?;
        Some(shifted(term, missing))
    }

    /// A linear term in a new variable, which matching it against `n` binds.
    pub(super) fn solvable(&mut self, n: i64) -> Option<Term> {
        let factor = self.dice.one_of(&[1, 1, 1, 2, 2, -1]);
        let offset = if factor == 2 { n.rem_euclid(2) } else { self.dice.one_of(&[1, 1, 2, -1]) };
        let variable = self.new_variable(Value::Integer(n.checked_sub(offset)?.checked_div(factor)?), true);
        Some(match factor {
            1 => shifted(variable, offset),
            -1 => Term::binary(Operator::Subtract, Term::integer(offset), variable),
            _ => shifted(Term::binary(Operator::Multiply, Term::integer(factor), variable), offset),
        })
    }

    /// `term` again, if it is an integer. On anything else the result is undefined.
    pub(super) fn identity(&mut self, term: Term) -> Term {
        if self.witness(&term).and_then(|value| value.as_integer()).is_none() {
            return term;
        }
        match self.dice.count(0..=4) {
            0 => Term::binary(Operator::Multiply, Term::integer(1), term),
            1 => Term::binary(Operator::Add, term, Term::integer(0)),
            2 => Term::binary(Operator::Divide, term, Term::integer(1)),
            3 => shifted(shifted(term, 1), -1),
            _ => {
                let other = self.integer_variable().unwrap_or_else(|| term.clone());
                Term::binary(Operator::Add, term, Term::binary(Operator::Subtract, other.clone(), other))
            }
        }
    }

    /// A short interval, whose first integer is its low end.
    pub(super) fn interval(&mut self) -> Term {
        let low =
            self.integer_variable().filter(|_| self.dice.percent(50)).unwrap_or_else(|| self.small_integer());
        let length = self.dice.integer(0..=2);
        let high = shifted(low.clone(), length);
        Term::interval(low, high.constant().map_or(high, Term::Value))
    }
}
