//! The values of a rule's variables, part of the way through its body.

use rulediff_api::{Limit, Stop};
use rulediff_syntax::{Operator, Symbol, Term, Value};

#[derive(Clone, Default)]
pub(crate) struct Bindings(Vec<(Symbol, Value)>);

/// Why a term has no value, or doesn't match.
pub(crate) enum Miss {
    /// The rule instance doesn't apply.
    Fails,
    Overflow,
    Stop(Box<Stop>),
}

pub(crate) fn require(holds: bool) -> Result<(), Miss> {
    if holds { Ok(()) } else { Err(Miss::Fails) }
}

fn minus(value: &Value) -> Result<Value, Miss> {
    value.negate().ok_or(if let Value::Integer(_) = value { Miss::Overflow } else { Miss::Fails })
}

impl Bindings {
    fn get(&self, variable: Symbol) -> Option<&Value> {
        self.0.iter().find(|(name, _)| *name == variable).map(|(_, value)| value)
    }

    pub fn integer(&self, term: &Term) -> Result<i64, Miss> {
        self.evaluate(term)?.as_integer().ok_or(Miss::Fails)
    }

    pub fn evaluate(&self, term: &Term) -> Result<Value, Miss> {
        match term {
            Term::Value(value) => Ok(value.clone()),
            Term::Variable(name) => self.get(*name).cloned().ok_or(Miss::Fails),
            Term::Function(name, terms) => {
                let value = Value::function(
                    *name,
                    terms.iter().map(|term| self.evaluate(term)).collect::<Result<_, _>>()?,
                );
                Limit::check_nesting(&value).map_err(|stop| Miss::Stop(Box::new(stop)))?;
                Ok(value)
            }
            Term::Minus(term) => minus(&self.evaluate(term)?),
            Term::Binary(operator, left, right) => {
                let (a, b) = (self.integer(left)?, self.integer(right)?);
                require(b != 0 || !matches!(operator, Operator::Divide | Operator::Remainder))?;
                let (result, overflows) = match operator {
                    Operator::Add => a.overflowing_add(b),
                    Operator::Subtract => a.overflowing_sub(b),
                    Operator::Multiply => a.overflowing_mul(b),
                    Operator::Divide => a.overflowing_div(b),
                    Operator::Remainder => (a.wrapping_rem(b), false),
                    Operator::Power if b < 0 => require(a != 0).map(|()| (0, false))?,
                    Operator::Power => a.overflowing_pow(u32::try_from(b).unwrap_or(64 + (b % 2) as u32)),
                    Operator::Distance => a.max(b).overflowing_sub(a.min(b)),
                    Operator::And => (a & b, false),
                    Operator::Or => (a | b, false),
                    Operator::Xor => (a ^ b, false),
                    other => unreachable!("{other:?} is newer than this code"),
                };
                if overflows { Err(Miss::Overflow) } else { Ok(Value::Integer(result)) }
            }
            Term::Anonymous | Term::Apply(..) | Term::Interval(..) => Err(Miss::Fails),
            other => unreachable!("{other:?} is newer than this code"),
        }
    }

    /// Binds variables so that `pattern` is `value`. Arithmetic in it is linear, or bound.
    pub fn unify(&mut self, pattern: &Term, value: &Value) -> Result<(), Miss> {
        match pattern {
            Term::Anonymous => Ok(()),
            Term::Variable(name) if self.get(*name).is_none() => {
                self.0.push((*name, value.clone()));
                Ok(())
            }
            Term::Function(name, patterns) => {
                self.unify_all(patterns, value.arguments_of(*name, patterns.len()).ok_or(Miss::Fails)?)
            }
            Term::Minus(pattern) => self.unify(pattern, &minus(value)?),
            _ => match pattern.linear().filter(|linear| self.get(linear.variable).is_none()) {
                Some(linear) => {
                    let shifted =
                        i128::from(value.as_integer().ok_or(Miss::Fails)?) - i128::from(linear.offset);
                    require(shifted % i128::from(linear.factor) == 0)?;
                    let solution =
                        i64::try_from(shifted / i128::from(linear.factor)).map_err(|_| Miss::Overflow)?;
                    self.unify(&Term::Variable(linear.variable), &Value::Integer(solution))
                }
                None => require(self.evaluate(pattern)? == *value),
            },
        }
    }

    pub fn unify_all(&mut self, patterns: &[Term], values: &[Value]) -> Result<(), Miss> {
        patterns.iter().zip(values).try_for_each(|(pattern, value)| self.unify(pattern, value))
    }

    /// `term` with values for all but its `_`.
    pub fn instantiate(&self, term: &Term) -> Result<Term, Miss> {
        match term {
            Term::Anonymous => Ok(Term::Anonymous),
            Term::Function(name, terms) => Ok(Term::function(
                *name,
                terms.iter().map(|term| self.instantiate(term)).collect::<Result<_, _>>()?,
            )),
            _ => self.evaluate(term).map(Term::Value),
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}
