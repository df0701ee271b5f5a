//! Comparisons. A filter may compare any two values in our one order, while Soufflé compares only within a type, and orders no
//! records. So the types decide what they can, and a record is taken apart.

use itertools::Itertools;

use super::typing::constructor;
use super::{Clause, Obstacle};
use crate::Comparator::{self, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
use crate::read::dialects::souffle::schema::Type;
use crate::read::dialects::souffle::uninterpreted::Notation;
use crate::{Operator, Symbol, Term, Value};

/// A part of a body.
pub(super) enum Test {
    Always(bool),
    Text(String),
}

impl Test {
    pub fn all(tests: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(tests, true, |texts| texts.join(", "))
    }

    fn any(tests: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(tests, false, |texts| format!("({})", texts.join(" ; ")))
    }

    fn joined(
        tests: impl IntoIterator<Item = Self>,
        neutral: bool,
        join: impl Fn(&[String]) -> String,
    ) -> Self {
        let mut texts = Vec::new();
        for test in tests {
            match test {
                Self::Always(holds) if holds != neutral => return test,
                Self::Always(_) => {}
                Self::Text(text) => texts.push(text),
            }
        }
        match texts.len() {
            0 => Self::Always(neutral),
            1 => Self::Text(texts.remove(0)),
            _ => Self::Text(join(&texts)),
        }
    }
}

impl Clause<'_> {
    pub(super) fn comparison(
        &mut self,
        left: &Term,
        comparator: Comparator,
        right: &Term,
    ) -> Result<Test, Obstacle> {
        match (left, right) {
            (Term::Value(a), Term::Value(b)) => Ok(Test::Always(comparator.holds(a.cmp(b)))),
            (_, Term::Value(constant)) => self.against(left, comparator, constant),
            (Term::Value(constant), _) => self.against(right, comparator.mirrored(), constant),
            // The reader's test that a minimum is one of something. Soufflé's own fails otherwise.
            (Term::Binary(Operator::Divide, a, b), _)
                if comparator == Equal && **a == *right && **b == Term::integer(1) =>
            {
                Ok(Test::Always(true))
            }
            _ => match [left, right].map(|side| self.types.base(self.types.of(side, &self.variables))) {
                [Type::Number | Type::Unsigned, Type::Text | Type::Record(_) | Type::Branches(_)] => {
                    Ok(Test::Always(comparator.holds(0.cmp(&1))))
                }
                [Type::Text | Type::Record(_) | Type::Branches(_), Type::Number | Type::Unsigned] => {
                    Ok(Test::Always(comparator.holds(1.cmp(&0))))
                }
                [a, b] if a != b && a != Type::Unknown && b != Type::Unknown => {
                    Err("a comparison between values of two types")
                }
                [a, b]
                    if !matches!(comparator, Equal | NotEqual)
                        && (a.is_structured()
                            || b.is_structured()
                            || constructor(left).or(constructor(right)).is_some()) =>
                {
                    Err("an order between two records")
                }
                _ => self.plain(left, comparator, right),
            },
        }
    }

    /// Both sides are cast to their base if neither type includes the other.
    fn plain(&self, left: &Term, comparator: Comparator, right: &Term) -> Result<Test, Obstacle> {
        let (a, b) = (self.types.of(left, &self.variables), self.types.of(right, &self.variables));
        let side = |term: &Term, own: Option<Symbol>| -> Result<String, Obstacle> {
            let text = self.term(term, own.or(a).or(b))?;
            Ok(match self.types.common_base(a, b) {
                Some(base) => format!("as({text}, {base})"),
                None => text,
            })
        };
        Ok(Test::Text(format!("{} {comparator} {}", side(left, a)?, side(right, b)?)))
    }

    fn against(&mut self, term: &Term, comparator: Comparator, constant: &Value) -> Result<Test, Obstacle> {
        let decided = |sample: Value| Ok(Test::Always(comparator.holds(sample.cmp(constant))));
        let own = self.types.of(term, &self.variables);
        match (term, self.types.base(own)) {
            (Term::Value(value), _) => decided(value.clone()),
            (Term::Function(name, fields), _) => self.fieldwise(*name, fields, comparator, constant),
            (Term::Apply(name, _), _)
                if self.types.functor(*name).is_some_and(|functor| functor.notation == Notation::Test) =>
            {
                Ok(Test::Text(format!(
                    "{}{}",
                    if *constant == Value::Integer(0) { "!" } else { "" },
                    self.term(term, None)?
                )))
            }
            (_, base) if base.is_structured() && !matches!(comparator, Equal | NotEqual) => {
                self.by_constructor(term, base, comparator, constant)
            }
            (_, base) if self.types.fits(constant, base) => Ok(Test::Text(format!(
                "{} {comparator} {}",
                self.term(term, own)?,
                self.term(&constant.clone().into(), own)?
            ))),
            // Only arithmetic on constants gives such a number, and Soufflé's would have wrapped.
            (_, Type::Number | Type::Unsigned) if comparator == Equal && constant.as_integer().is_some() => {
                Err("a number that doesn't fit its type")
            }
            (_, Type::Number | Type::Unsigned) => decided(Value::Integer(0)),
            (_, Type::Text) => decided(Value::String("".into())),
            _ => Ok(Test::Always(comparator == NotEqual)),
        }
    }

    /// The order on a record, as a case for each form that it may have.
    fn by_constructor(
        &mut self,
        term: &Term,
        base: Type,
        comparator: Comparator,
        constant: &Value,
    ) -> Result<Test, Obstacle> {
        let (mut cases, mut exclusions, mut only_constants_fail) = (Vec::new(), Vec::new(), true);
        for (name, types) in self.types.constructors(base) {
            let fields = types.iter().map(|own| self.fresh(*own)).collect_vec();
            let pattern = Term::function(name, fields);
            let test = self.against(&pattern, comparator, constant)?;
            match test {
                Test::Always(true) => {}
                Test::Always(false) if types.is_empty() => {
                    exclusions.push(self.plain(term, NotEqual, &pattern)?)
                }
                Test::Always(false) | Test::Text(_) => only_constants_fail = false,
            }
            cases.push(Test::all([self.plain(term, Equal, &pattern)?, test]));
        }
        Ok(if only_constants_fail { Test::all(exclusions) } else { Test::any(cases) })
    }

    /// The first field that differs decides.
    fn fieldwise(
        &mut self,
        name: Symbol,
        fields: &[Term],
        comparator: Comparator,
        constant: &Value,
    ) -> Result<Test, Obstacle> {
        let Some(values) = constant.arguments_of(name, fields.len()) else {
            let sample = Value::function(name, vec![Value::Integer(0); fields.len()]);
            return Ok(Test::Always(comparator.holds(sample.cmp(constant))));
        };
        let strict = match comparator {
            Less | LessOrEqual => Some(Less),
            Greater | GreaterOrEqual => Some(Greater),
            NotEqual => Some(NotEqual),
            Equal => None,
        };
        let mut rest = Test::Always(comparator.holds(0.cmp(&0)));
        for (field, value) in fields.iter().zip(values).rev() {
            let decides = strict.map(|strict| self.against(field, strict, value)).transpose()?;
            rest =
                Test::any(decides.into_iter().chain([Test::all([self.against(field, Equal, value)?, rest])]));
        }
        Ok(rest)
    }

    /// A new variable of this type.
    fn fresh(&mut self, own: Symbol) -> Term {
        // None of ours starts with a small letter.
        let name = self.names.fresh("_field");
        self.spellings.insert(name, name);
        self.variables.insert(name, own);
        Term::Variable(name)
    }
}
