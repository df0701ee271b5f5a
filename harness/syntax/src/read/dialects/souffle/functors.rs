//! Terms, and the functors in them.

use itertools::Itertools;

use super::clauses::Clause;
use super::inference::padded;
use super::schema::{NIL, Type};
use super::tree::{Form, Node};
use crate::Comparator::{self, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
use crate::Operator::{self, Add, And, Divide, Multiply, Or, Power, Remainder, Subtract, Xor};
use crate::read::dialects::arithmetic::is_zero;
use crate::read::text::error::{Fault, clipped};
use crate::{Literal, Term, Value};

const ALL_BITS: i64 = 0xffff_ffff;
const SIGN_BIT: i64 = 1 << 31;

fn by(operator: Operator, term: Term, n: i64) -> Term {
    Term::binary(operator, term, Term::integer(n))
}

fn from(n: i64, operator: Operator, term: Term) -> Term {
    Term::binary(operator, Term::integer(n), term)
}

fn test(left: &Term, comparator: Comparator, right: &Term) -> Literal {
    Literal::comparison(left.clone(), comparator, right.clone())
}

impl<'a> Clause<'a, '_> {
    /// `expected` is what its place says of its type.
    pub(super) fn term(&mut self, node: &'a Node, expected: Type) -> Result<Term, Fault> {
        let value = match node.form {
            Form::Variable(name) => return Ok(self.variable(name)),
            Form::Anonymous => return Ok(Term::Anonymous),
            Form::Number(n) | Form::Unsigned(n) => Value::Integer(n),
            Form::Text(text) => Value::String(text),
            Form::Nil => Value::Symbol(NIL.into()),
            Form::Boolean(_) => return Err(Fault::new(node.offset, "expected a term")),
            Form::Aggregate(function) => return self.aggregate(function, node, expected),
            Form::Call(_) if node.name() == "range" => {
                let member = self.fresh("Member");
                return self.range(member.clone(), node, expected).map(|()| member);
            }
            _ if let Some(term) = self.uninterpreted(node, expected)? => return Ok(term),
            _ => return self.compound(node, expected),
        };
        Ok(self.program.printed().and_then(|(_, values)| values.get(&value).cloned()).unwrap_or(value).into())
    }

    pub(super) fn operands(&mut self, node: &'a Node, types: &[Type]) -> Result<Vec<Term>, Fault> {
        node.children.iter().zip(padded(types)).map(|(child, expected)| self.term(child, expected)).collect()
    }

    fn compound(&mut self, node: &'a Node, expected: Type) -> Result<Term, Fault> {
        let typing = &self.level.typing;
        let (schema, scope, types) = (typing.schema, typing.scope, typing.of_children(node, expected));
        let is_conversion = matches!(node.form, Form::Cast(_)) || node.name().starts_with("to_");
        let own = types.first().copied().unwrap_or_else(|| {
            if is_conversion { typing.first_known(&node.children) } else { Type::Unknown }
        });
        let mut operands = self.operands(node, &types)?;
        match (node.form, node.name(), operands.len()) {
            (Form::Record, ..) => Ok(Term::function("".into(), operands)),
            (Form::Branch(name), _, arity) => {
                match schema.branch(name, scope).filter(|branch| branch.fields.len() == arity) {
                    Some(branch) => {
                        match self.program.printed().and_then(|(_, values)| values.get(&Value::Symbol(name)))
                        {
                            Some(Value::Symbol(ours)) => Ok(Term::function(*ours, operands)),
                            _ => Ok(Term::function(branch.ours, operands)),
                        }
                    }
                    None => Err(Fault::new(
                        node.offset,
                        format!("no type has a branch `{}` with {arity} fields", clipped(name.as_str())),
                    )),
                }
            }
            (Form::Cast(name), ..) => match (own, schema.named(name, scope)) {
                (from, to) if from == to || from == Type::Unknown || to == Type::Unknown => {
                    Ok(operands.remove(0))
                }
                (Type::Number | Type::Unsigned, to @ (Type::Number | Type::Unsigned)) => {
                    Ok(self.wrapped(operands.remove(0), to))
                }
                _ => Err(node.unsupported(
                    "a cast between these types, whose result depends on how values are stored,",
                )),
            },
            (_, "max", 2) if operands[1] == from(0, Subtract, operands[0].clone()) && !self.program.wraps => {
                Ok(Term::absolute(operands.remove(0)))
            }
            (_, name @ ("min" | "max"), 2..) => Ok(self.extreme(name == "max", &operands)),
            (_, "cat", 1..) => Ok(joined(operands)),
            (_, "substr", 3) if let Some((text, start, length)) = operands.drain(..).next_tuple() => {
                Ok(Term::binary(Operator::TakeBytes, Term::binary(Operator::DropBytes, text, start), length))
            }
            (_, _, 1) => self.unary(node, operands.remove(0), own),
            (Form::Operator(_), _, 2) => self.binary(node, operands.remove(0), operands.remove(0), own),
            _ => Err(unknown(node)),
        }
    }

    /// `own` is the type of its operand.
    fn unary(&mut self, node: &Node, a: Term, own: Type) -> Result<Term, Fault> {
        Ok(match (node.name(), own) {
            // Our own minus would negate a symbol too.
            ("-", _) => self.narrowed(from(0, Subtract, a), own),
            ("bnot", _) => from(if own == Type::Unsigned { ALL_BITS } else { -1 }, Xor, a),
            ("lnot", _) => is_zero(a),
            ("strlen", _) => by(Operator::ByteLength, a, 0),
            ("to_string", Type::Text)
            | ("to_number", Type::Number | Type::Unknown)
            | ("to_unsigned", Type::Unsigned) => a,
            ("to_string", Type::Number | Type::Unsigned | Type::Unknown) => by(Operator::ToText, a, 0),
            ("to_number", Type::Text) => by(Operator::ToInteger, a, 0),
            ("to_number", Type::Unsigned) => self.wrapped(a, Type::Number),
            ("to_unsigned", Type::Number | Type::Unknown) => self.wrapped(a, Type::Unsigned),
            ("to_unsigned", Type::Text) => return Err(node.unsupported("to_unsigned of a symbol")),
            ("ord", _) => {
                return Err(
                    node.unsupported("`ord`, whose value depends on the order in which symbols are met,")
                );
            }
            _ => return Err(unknown(node)),
        })
    }

    fn binary(&mut self, node: &Node, a: Term, b: Term, own: Type) -> Result<Term, Fault> {
        let places = |b: Term| by(And, b, 31);
        Ok(match node.name() {
            "+" if own == Type::Text => Term::binary(Operator::Concatenate, a, b),
            "+" => self.narrowed(Term::binary(Add, a, b), own),
            "-" => self.narrowed(Term::binary(Subtract, a, b), own),
            "*" => self.narrowed(Term::binary(Multiply, a, b), own),
            "/" => Term::binary(Divide, a, b),
            "%" => Term::binary(Remainder, a, b),
            "^" => self.power(a, b, own),
            "band" => Term::binary(And, a, b),
            "bor" => Term::binary(Or, a, b),
            "bxor" => Term::binary(Xor, a, b),
            "land" => is_zero(Term::binary(Add, is_zero(a), is_zero(b))),
            "lor" => is_zero(Term::binary(Multiply, is_zero(a), is_zero(b))),
            "lxor" => Term::absolute(Term::binary(Subtract, is_zero(a), is_zero(b))),
            "bshl" => self.wrapped(Term::binary(Multiply, a, from(2, Power, places(b))), own),
            // Our division rounds towards zero, so it is done on a number that isn't negative.
            "bshr" if own != Type::Unsigned => {
                self.program.needs_wrapping = true;
                let divisor = self.named(from(2, Power, places(b)));
                Term::binary(
                    Subtract,
                    Term::binary(Divide, by(Add, a, SIGN_BIT), divisor.clone()),
                    from(SIGN_BIT, Divide, divisor),
                )
            }
            "bshr" | "bshru" => {
                self.wrapped(Term::binary(Divide, by(And, a, ALL_BITS), from(2, Power, places(b))), own)
            }
            _ => return Err(unknown(node)),
        })
    }

    /// The 32 bits of `term`, as a value of that type.
    fn wrapped(&mut self, term: Term, to: Type) -> Term {
        self.program.needs_wrapping = true;
        let wrapped = if to == Type::Unsigned {
            by(And, term, ALL_BITS)
        } else {
            by(Subtract, by(And, by(Add, term, SIGN_BIT), ALL_BITS), SIGN_BIT)
        };
        wrapped.constant().map_or(wrapped, Term::Value)
    }

    /// A result that may need more than 32 bits. Rewritings see through plain arithmetic, so it stays plain if it can.
    pub(super) fn narrowed(&mut self, term: Term, own: Type) -> Term {
        let is_left_to_souffle = self.program.dialects.declarations.outline.is_some();
        if (self.program.wraps || own == Type::Unsigned) && !is_left_to_souffle {
            self.wrapped(term, own)
        } else {
            term
        }
    }

    /// Soufflé takes a float for the power, and makes an integer of that. So it doesn't wrap.
    fn power(&mut self, base: Term, exponent: Term, own: Type) -> Term {
        self.program.needs_wrapping |= own == Type::Unsigned;
        let power = if own == Type::Unsigned || matches!(exponent.constant(), Some(Value::Integer(0..))) {
            Term::binary(Power, base, exponent)
        } else {
            // Ours is 0 for each negative exponent, also of 1 and -1.
            let (base, exponent, power, one) =
                (self.named(base), self.named(exponent), self.fresh("Power"), Term::integer(1));
            let is = |exponent: Term| test(&power, Equal, &Term::binary(Power, base.clone(), exponent));
            let size = Term::absolute(base.clone());
            self.level.definitions.push(vec![
                vec![test(&size, NotEqual, &one), is(exponent.clone())],
                vec![test(&size, Equal, &one), is(Term::absolute(exponent.clone()))],
            ]);
            power
        };
        // The product overflows, and so stops the run, just if the power doesn't fit.
        let room = if own == Type::Unsigned { SIGN_BIT } else { 2 * SIGN_BIT };
        if self.program.wraps { by(Divide, by(Multiply, power, room), room) } else { power }
    }

    /// A variable for a term that is needed twice.
    fn named(&mut self, term: Term) -> Term {
        if term.children().next().is_none() {
            return term;
        }
        let name = self.fresh("Value");
        self.level.definitions.push(vec![vec![test(&name, Equal, &term)]]);
        name
    }

    /// `max` and `min` take symbols too, so arithmetic can't say them. A variable that is one of the operands, and
    /// is passed by none, can.
    fn extreme(&mut self, is_max: bool, operands: &[Term]) -> Term {
        let (extreme, bound) =
            if is_max { (self.fresh("Max"), GreaterOrEqual) } else { (self.fresh("Min"), LessOrEqual) };
        self.level
            .definitions
            .push(operands.iter().map(|operand| vec![test(&extreme, Equal, operand)]).collect());
        self.level
            .definitions
            .push(vec![operands.iter().map(|operand| test(&extreme, bound, operand)).collect()]);
        extreme
    }

    /// Defines `member` as each value of a range. That leaves out its end, and without a step it counts towards it.
    pub(super) fn range(&mut self, member: Term, node: &'a Node, expected: Type) -> Result<(), Fault> {
        if let Some(range) = self.uninterpreted(node, expected)? {
            self.level.definitions.push(vec![vec![test(&member, Equal, &range)]]);
            return Ok(());
        }
        let mut operands = self.operands(node, &self.level.typing.of_children(node, expected))?.into_iter();
        let (Some(start), Some(end), step, None) =
            (operands.next(), operands.next(), operands.next(), operands.next())
        else {
            return Err(unknown(node));
        };
        let integer = |term: &Term| term.constant()?.as_integer();
        let up = vec![test(&member, Equal, &Term::interval(start.clone(), by(Subtract, end.clone(), 1)))];
        let down = vec![test(&member, Equal, &Term::interval(by(Add, end.clone(), 1), start.clone()))];
        let ways = match (step.as_ref().map(integer), integer(&start).zip(integer(&end))) {
            (None, None) => vec![up, down],
            (None, Some((start, end))) => vec![if start <= end { up } else { down }],
            (Some(Some(1)), _) => vec![up],
            (Some(Some(-1)), _) => vec![down],
            (Some(known), _) => {
                let (start, end, step) =
                    (self.named(start), self.named(end), self.named(step.unwrap_or(Term::integer(0))));
                let (nth, zero) = (self.fresh("Step"), Term::integer(0));
                let last = Term::binary(
                    Divide,
                    by(Subtract, Term::absolute(Term::binary(Subtract, end.clone(), start.clone())), 1),
                    Term::absolute(step.clone()),
                );
                let value =
                    Term::binary(Add, start.clone(), Term::binary(Multiply, nth.clone(), step.clone()));
                let steps =
                    [test(&nth, Equal, &Term::interval(zero.clone(), last)), test(&member, Equal, &value)];
                let ways = [
                    (Greater, Less, &steps[..]),
                    (Less, Greater, &steps),
                    (Equal, NotEqual, &[test(&member, Equal, &start)]),
                ];
                let possible =
                    ways.into_iter().filter(|(sign, ..)| known.is_none_or(|step| sign.holds(step.cmp(&0))));
                possible
                    .map(|(sign, towards, rest)| {
                        [&[test(&step, sign, &zero), test(&start, towards, &end)], rest].concat()
                    })
                    .collect()
            }
        };
        self.level.definitions.push(ways);
        Ok(())
    }
}

/// A balanced tree, since `cat` may have any number of operands.
fn joined(parts: Vec<Term>) -> Term {
    let whole = parts.into_iter().tree_reduce(|a, b| Term::binary(Operator::Concatenate, a, b));
    whole.unwrap_or(Value::String("".into()).into())
}

fn unknown(node: &Node) -> Fault {
    let kind = if let Form::Call(_) = node.form { "the function" } else { "in a term, the operator" };
    node.unsupported(&format!("{kind} `{}`", clipped(node.name())))
}
