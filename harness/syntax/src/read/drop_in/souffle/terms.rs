//! Terms, with the casts that their places need.

use itertools::Itertools;

use super::typing::constructor;
use super::{Clause, Obstacle};
use crate::read::dialects::souffle::schema::{NIL, Type};
use crate::read::dialects::souffle::uninterpreted::Notation;
use crate::{Operator, Symbol, Term, Value};

impl Clause<'_> {
    /// The arguments of an atom, or the fields of a record, for places of these types.
    pub(super) fn fields(
        &self,
        terms: &[Term],
        types: impl Iterator<Item = Option<Symbol>>,
    ) -> Result<String, Obstacle> {
        let types = types.chain(std::iter::repeat(None));
        terms
            .iter()
            .zip(types)
            .map(|(term, wanted)| self.term(term, wanted))
            .process_results(|mut texts| texts.join(", "))
    }

    /// `term`, for a place of the type `wanted`.
    pub(super) fn term(&self, term: &Term, wanted: Option<Symbol>) -> Result<String, Obstacle> {
        let (schema, base) = (self.types.schema, self.types.base(wanted));
        if let Some((name, fields)) = constructor(term) {
            let inside = self.fields(&fields, self.types.fields(name, wanted).iter().copied().map(Some))?;
            return Ok(match self.types.branch(name) {
                Some(branch) => format!("${branch}({inside})"),
                None if name.as_str() == NIL => NIL.to_owned(),
                None => format!("[{inside}]"),
            });
        }
        Ok(match term {
            Term::Value(value @ Value::Integer(n)) => match base {
                Type::Unsigned if self.types.fits(value, base) => format!("{n}u"),
                Type::Unknown if i32::try_from(*n).is_err() && u32::try_from(*n).is_ok() => format!("{n}u"),
                _ if self.types.fits(value, Type::Number) && base != Type::Unsigned => n.to_string(),
                _ => return Err("a number that doesn't fit its type"),
            },
            Term::Value(Value::String(text)) => quoted(text.as_str()),
            Term::Variable(name) if !self.unnamed.contains(name) => {
                match (self.variables.get(name), wanted) {
                    (Some(own), Some(wanted)) if !schema.is_subtype(*own, wanted) => {
                        format!("as({}, {wanted})", self.spellings[name])
                    }
                    _ => self.spellings[name].to_string(),
                }
            }
            Term::Variable(_) | Term::Anonymous => "_".to_owned(),
            Term::Binary(operator, a, b) => {
                let operator = match operator {
                    Operator::Remainder => "%".to_owned(),
                    Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide => {
                        operator.to_string()
                    }
                    _ => return Err("this operator"),
                };
                format!("{} {operator} {}", self.operand(a, base)?, self.operand(b, base)?)
            }
            Term::Apply(name, operands) => self.functor(*name, operands)?,
            _ => return Err("this term"),
        })
    }

    fn functor(&self, name: Symbol, operands: &[Term]) -> Result<String, Obstacle> {
        let functor = self.types.functor(name).ok_or("this function")?;
        let (name, operand) =
            (functor.name, |place: usize| self.operand(&operands[place], functor.operands[place]));
        Ok(match (functor.notation, operands.len()) {
            (Notation::Operator, 1) => format!("{name} {}", operand(0)?),
            (Notation::Operator, _) => format!("{} {name} {}", operand(0)?, operand(1)?),
            (Notation::Cast, _) => format!("as({}, {name})", operand(0)?),
            (Notation::Call | Notation::Test, _) => {
                format!("{name}({})", self.fields(operands, functor.operands.iter().map(|own| own.name()))?)
            }
        })
    }

    /// In parentheses if it has an operator or a sign.
    pub(super) fn operand(&self, term: &Term, base: Type) -> Result<String, Obstacle> {
        let has_operator = match term {
            Term::Binary(..) | Term::Value(Value::Integer(..0)) => true,
            Term::Apply(name, _) => {
                self.types.functor(*name).is_some_and(|functor| functor.notation == Notation::Operator)
            }
            _ => false,
        };
        self.term(term, base.name()).map(|text| if has_operator { format!("({text})") } else { text })
    }
}

fn quoted(text: &str) -> String {
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        '\x07'..='\r' => format!("\\{}", char::from(b"abtnvfr"[c as usize - 7])),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escaped).join(""))
}
