//! Terms, and which variables matching a term against a value can bind.

use crate::{Symbol, Value};

/// A set of variables, in the order they were first met.
pub type Variables = indexmap::IndexSet<Symbol, rustc_hash::FxBuildHasher>;

/// An operation on two terms. Those of arithmetic are defined only on integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Operator {
    /// The sum, written `+`.
    Add,
    /// The difference, written `-`.
    Subtract,
    /// The product, written `*`.
    Multiply,
    /// The quotient, written `/`. It is truncated toward zero.
    Divide,
    /// The remainder, written `\`. It takes the sign of the dividend.
    Remainder,
    /// The power, written `**`. As in clingo, a negative exponent gives 0, unless the base is 0.
    Power,
    /// The distance `|left - right|`. An absolute value is a distance from 0.
    Distance,
    /// The bitwise "and" in two's complement, written `&`.
    And,
    /// The bitwise "or", written `?`.
    Or,
    /// The bitwise "exclusive or", written `^`. The complement `~X` is read as `-1^X`.
    Xor,
    /// Joins two strings. This and all later operators are functions on strings, which are undefined on
    /// values of other kinds. One that takes a single operand has 0 as its second.
    #[doc(hidden)]
    Concatenate,
    /// Counts the bytes that a string has in UTF-8.
    #[doc(hidden)]
    ByteLength,
    /// Drops so many bytes from the start of a string. A negative number, or one past the end, leaves
    /// nothing.
    #[doc(hidden)]
    DropBytes,
    /// Takes so many bytes from the start of a string. A negative number, or one past the end, takes all.
    #[doc(hidden)]
    TakeBytes,
    /// Reads the integer that a string begins with, as Soufflé does. If there is none, the run stops.
    #[doc(hidden)]
    ToInteger,
    /// Writes an integer in decimal digits.
    #[doc(hidden)]
    ToText,
    /// Gives 1 if the second string is part of the first, and otherwise 0.
    #[doc(hidden)]
    Contains,
    /// Gives 1 if all bytes of the first string match the second, a pattern in ECMAScript's syntax, and
    /// otherwise 0.
    #[doc(hidden)]
    Matches,
    /// Counts the characters of a string. Here and below, a character is a grapheme cluster.
    #[doc(hidden)]
    Length,
    /// Drops so many characters from the start of a string. A negative number counts as 0.
    #[doc(hidden)]
    Drop,
    /// Takes so many characters from the start of a string. A negative number counts as 0.
    #[doc(hidden)]
    Take,
    /// Counts the characters of the first string before the second one first occurs in it. It gives -1 if
    /// that doesn't occur.
    #[doc(hidden)]
    Position,
    /// Gives what follows the first occurrence of the second string in the first. That is empty if there is
    /// none.
    #[doc(hidden)]
    After,
    /// Puts the characters of a string in reverse order.
    #[doc(hidden)]
    Reverse,
    /// Turns the letters of a string into capitals.
    #[doc(hidden)]
    Uppercase,
    /// Turns the letters of a string into small ones.
    #[doc(hidden)]
    Lowercase,
    /// Gives -1, 0 or 1, as the first string comes before the second, equals it, or comes after it.
    #[doc(hidden)]
    Collate,
    /// Gives 1 if the second string is a pattern of the crate `regex` that matches somewhere in the first,
    /// and otherwise 0.
    #[doc(hidden)]
    Search,
    /// Gives the text of a string, a symbol or an integer, or of the one argument of a function term.
    #[doc(hidden)]
    Spelling,
}

/// An argument of an atom, or a side of a comparison. Build function terms and unary minus with
/// [`Term::function`] and [`Term::minus`], so that a ground one is always a [`Term::Value`].
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Term {
    /// A ground term that needs no evaluation, such as `3` or `f(a)`.
    Value(Value),
    /// A named variable, such as `X`.
    Variable(Symbol),
    /// The variable `_`, which is a new one at each occurrence. Under `not` it is quantified inside the
    /// negation.
    Anonymous,
    /// A function term such as `f(X,1)`, with an argument that is no value. A tuple has an empty name.
    Function(Symbol, Vec<Term>),
    /// An uninterpreted function, as dependencies have. Unlike the others, it may equal a term that looks different.
    Apply(Symbol, Vec<Term>),
    /// The unary minus, as in `-X`. It negates an integer, and flips the sign of a symbol or a function term.
    Minus(Box<Term>),
    /// An operation on two terms, such as `X+1`.
    Binary(Operator, Box<Term>, Box<Term>),
    /// The interval `low..high`, which stands for each integer from the first term up to and including the
    /// second.
    Interval(Box<Term>, Box<Term>),
}

/// The term `factor * variable + offset`, which matching can solve for its variable. It is defined on
/// integers only.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Linear {
    /// The one variable that the term has.
    pub variable: Symbol,
    /// What the variable is multiplied by. It is never zero.
    pub factor: i64,
    /// The value of the term when the variable is 0.
    pub offset: i64,
}

impl Operator {
    /// Wide enough to show an overflow. `None` where it is undefined.
    pub(crate) fn apply(self, left: i64, right: i64) -> Option<i128> {
        let (left, right) = (i128::from(left), i128::from(right));
        match self {
            Self::Add => Some(left + right),
            Self::Subtract => Some(left - right),
            Self::Multiply => Some(left * right),
            Self::Divide => left.checked_div(right),
            Self::Remainder => left.checked_rem(right),
            Self::Power if right < 0 => (left != 0).then_some(0),
            // Past 64, only the exponent's parity can matter.
            Self::Power => Some(left.saturating_pow(right.min(64 + right % 2) as u32)),
            Self::Distance => Some((left - right).abs()),
            Self::And => Some(left & right),
            Self::Or => Some(left | right),
            Self::Xor => Some(left ^ right),
            // Only the engines work out functions on strings.
            _ => None,
        }
    }
}

impl Term {
    /// Makes the term whose value is `n`.
    pub fn integer(n: i64) -> Self {
        Self::Value(Value::Integer(n))
    }

    /// Makes `name(arguments)`, which is a [`Term::Value`] if all the arguments are.
    pub fn function(name: Symbol, arguments: Vec<Term>) -> Self {
        match arguments.iter().map(|argument| argument.as_value().cloned()).collect() {
            Some(values) => Self::Value(Value::function(name, values)),
            None => Self::Function(name, arguments),
        }
    }

    /// Makes `-term`, which is a [`Term::Value`] if `term` is a value that can be negated.
    pub fn minus(term: Term) -> Self {
        match term.as_value().and_then(Value::negate) {
            Some(value) => Self::Value(value),
            None => Self::Minus(Box::new(term)),
        }
    }

    /// Makes the operation on `left` and `right`. It isn't evaluated, even if both are values.
    pub fn binary(operator: Operator, left: Term, right: Term) -> Self {
        Self::Binary(operator, Box::new(left), Box::new(right))
    }

    /// Makes `|term|`, as the [distance](Operator::Distance) from 0.
    pub fn absolute(term: Term) -> Self {
        Self::binary(Operator::Distance, term, Self::integer(0))
    }

    /// Makes `low..high`, which includes both ends.
    pub fn interval(low: Term, high: Term) -> Self {
        Self::Interval(Box::new(low), Box::new(high))
    }

    /// Returns its value if it is a [`Term::Value`]. Unlike [`constant`](Self::constant), this evaluates
    /// nothing.
    pub fn as_value(&self) -> Option<&Value> {
        if let Self::Value(value) = self { Some(value) } else { None }
    }

    /// Returns its name if it is a named variable.
    pub fn as_variable(&self) -> Option<Symbol> {
        if let Self::Variable(name) = self { Some(*name) } else { None }
    }

    /// Iterates over its immediate subterms. A value has none.
    pub fn children(&self) -> impl Iterator<Item = &Term> {
        let (list, left, right): (&[Term], _, _) = match self {
            Self::Value(_) | Self::Variable(_) | Self::Anonymous => (&[], None, None),
            Self::Function(_, arguments) | Self::Apply(_, arguments) => (arguments, None, None),
            Self::Minus(term) => (&[], Some(&**term), None),
            Self::Binary(_, a, b) | Self::Interval(a, b) => (&[], Some(&**a), Some(&**b)),
        };
        list.iter().chain(left).chain(right)
    }

    /// Returns a copy with `map` applied to each immediate subterm.
    pub fn map_children(&self, mut map: impl FnMut(&Term) -> Term) -> Term {
        match self {
            Self::Value(_) | Self::Variable(_) | Self::Anonymous => self.clone(),
            Self::Function(name, terms) => Self::function(*name, terms.iter().map(map).collect()),
            Self::Apply(name, terms) => Self::Apply(*name, terms.iter().map(map).collect()),
            Self::Minus(term) => Self::minus(map(term)),
            Self::Binary(operator, a, b) => Self::binary(*operator, map(a), map(b)),
            Self::Interval(a, b) => Self::interval(map(a), map(b)),
        }
    }

    /// Returns a copy in which each outermost subterm for which `replacement` returns a term is replaced by
    /// that.
    pub fn replace(&self, replacement: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        replacement(self).unwrap_or_else(|| self.map_children(|child| child.replace(replacement)))
    }

    /// Visits this term, then every term inside it.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        self.children().for_each(|child| child.visit(visit));
    }

    /// Returns the outermost subterms that are no [`Term::Function`]. Those of `f(X,g(Y+1))` are `X` and
    /// `Y+1`.
    #[doc(hidden)]
    pub fn leaves(&self) -> Vec<&Term> {
        match self {
            Self::Function(_, arguments) => arguments.iter().flat_map(Self::leaves).collect(),
            _ => vec![self],
        }
    }

    /// Whether `test` holds for this term or for one inside it.
    pub fn contains(&self, test: &impl Fn(&Term) -> bool) -> bool {
        test(self) || self.children().any(|child| child.contains(test))
    }

    /// Whether it has no variable, named or anonymous.
    pub fn is_ground(&self) -> bool {
        !self.contains(&|term| matches!(term, Self::Variable(_) | Self::Anonymous))
    }

    /// Whether `_` occurs in it, at any depth.
    #[doc(hidden)]
    pub fn has_anonymous(&self) -> bool {
        self.contains(&|term| *term == Self::Anonymous)
    }

    /// Whether a [`Term::Binary`] occurs in it, at any depth.
    #[doc(hidden)]
    pub fn has_binary(&self) -> bool {
        self.contains(&|term| matches!(term, Self::Binary(..)))
    }

    /// Whether it is an operation whose operands can't be read off its value.
    #[doc(hidden)]
    pub fn is_computed(&self) -> bool {
        matches!(self, Self::Binary(..) | Self::Interval(..) | Self::Apply(..))
    }

    /// Whether each of its named variables is in `bound`.
    #[doc(hidden)]
    pub fn is_bound(&self, bound: &Variables) -> bool {
        !self.contains(&|term| matches!(term, Self::Variable(name) if !bound.contains(name)))
    }

    /// Adds its named variables to `found`.
    pub fn add_variables(&self, found: &mut Variables) {
        self.visit(&mut |term| found.extend(term.as_variable()));
    }

    /// Adds the variables that get a value when this term is matched against one: those reached
    /// through function terms, unary minus and linear terms.
    #[doc(hidden)]
    pub fn add_matched(&self, bound: &mut Variables) {
        match self {
            Self::Variable(name) => drop(bound.insert(*name)),
            Self::Function(..) | Self::Minus(_) => {
                self.children().for_each(|child| child.add_matched(bound));
            }
            Self::Binary(..) => bound.extend(self.linear().map(|linear| linear.variable)),
            Self::Value(_) | Self::Anonymous | Self::Apply(..) | Self::Interval(..) => {}
        }
    }

    /// Evaluates a ground term. It is `None` if the result is undefined or doesn't fit, or if the term has a
    /// variable, an interval or a function on strings.
    pub fn constant(&self) -> Option<Value> {
        match self {
            Self::Value(value) => Some(value.clone()),
            Self::Variable(_) | Self::Anonymous | Self::Apply(..) | Self::Interval(..) => None,
            Self::Function(name, terms) => {
                Some(Value::function(*name, terms.iter().map(Self::constant).collect::<Option<_>>()?))
            }
            Self::Minus(term) => term.constant()?.negate(),
            Self::Binary(operator, a, b) => {
                let result = operator.apply(a.constant()?.as_integer()?, b.constant()?.as_integer()?)?;
                i64::try_from(result).ok().map(Value::Integer)
            }
        }
    }

    /// Returns it as a linear term, if it is an operation with one occurrence of one variable, under nothing
    /// but `+`, `-` and multiplication by a constant other than zero.
    #[doc(hidden)]
    pub fn linear(&self) -> Option<Linear> {
        let Self::Binary(..) = self else { return None };
        let (variable, factor, offset) = self.affine()?;
        (factor != 0).then_some(Linear { variable: variable?, factor, offset })
    }

    fn affine(&self) -> Option<(Option<Symbol>, i64, i64)> {
        match self {
            Self::Value(Value::Integer(n)) => Some((None, 0, *n)),
            Self::Variable(name) => Some((Some(*name), 1, 0)),
            Self::Minus(term) => {
                let (variable, factor, offset) = term.affine()?;
                Some((variable, factor.checked_neg()?, offset.checked_neg()?))
            }
            Self::Binary(operator, a, b) => {
                let ((x, m, i), (y, n, j)) = (a.affine()?, b.affine()?);
                let apply = |a, b| i64::try_from(operator.apply(a, b)?).ok();
                let factor = match (operator, x, y) {
                    (_, Some(_), Some(_)) => return None,
                    (_, None, None) => 0,
                    (Operator::Add | Operator::Subtract, ..) => apply(m, n)?,
                    (Operator::Multiply, Some(_), None) => apply(m, j)?,
                    (Operator::Multiply, None, Some(_)) => apply(i, n)?,
                    _ => return None,
                };
                Some((x.or(y), factor, apply(i, j)?))
            }
            _ => None,
        }
    }

    /// Whether this very operation is undefined whatever its variables are: `X/0`, `a+X`, `-"s"`.
    pub(crate) fn is_undefined(&self) -> bool {
        let is_no_integer = |term: &Term| match term {
            Self::Value(value) => value.as_integer().is_none(),
            other => matches!(other, Self::Function(..)),
        };
        match self {
            Self::Minus(term) => {
                term.as_value().is_some_and(|value| value.as_integer().is_none() && value.negate().is_none())
            }
            Self::Binary(Operator::Divide | Operator::Remainder, _, divisor)
                if divisor.constant() == Some(Value::Integer(0)) =>
            {
                true
            }
            _ if self.takes_integers() => self.children().any(is_no_integer),
            _ => false,
        }
    }
}

impl From<Value> for Term {
    fn from(value: Value) -> Self {
        Self::Value(value)
    }
}

pub(crate) fn variables_of<'a>(terms: impl Iterator<Item = &'a Term>) -> Variables {
    let mut found = Variables::default();
    terms.for_each(|term| term.add_variables(&mut found));
    found
}
