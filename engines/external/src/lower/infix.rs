//! Arithmetic and comparisons, for the engines that write their operators between the operands.

use itertools::Itertools;
use rulediff_syntax::{Comparator, Operator, Term, Value};

use super::order::Goal;
use super::values::{FIRST_CODE, INFIMUM_CODE, Values};

/// Arithmetic with every operation in parentheses. `binary` writes a division, a remainder or a bitwise
/// operation, and `absolute` an absolute value.
pub(crate) fn expression(
    term: &Term,
    constant: &dyn Fn(&Value) -> String,
    binary: &dyn Fn(Operator, String, String) -> String,
    absolute: fn(String) -> String,
) -> String {
    expression_over(
        term,
        &|leaf| leaf.as_value().map_or_else(|| leaf.to_string(), constant),
        binary,
        absolute,
    )
}

/// The same, where `leaf` writes both the constants and the variables.
pub(crate) fn expression_over(
    term: &Term,
    leaf: &dyn Fn(&Term) -> String,
    binary: &dyn Fn(Operator, String, String) -> String,
    absolute: fn(String) -> String,
) -> String {
    let inner = |term| expression_over(term, leaf, binary, absolute);
    let operand = |term| match inner(term) {
        negative if negative.starts_with('-') => format!("({negative})"),
        other => other,
    };
    match term {
        Term::Minus(term) => format!("(0 - {})", operand(term)),
        Term::Binary(
            operator
            @ (Operator::Divide | Operator::Remainder | Operator::And | Operator::Or | Operator::Xor),
            a,
            b,
        ) => binary(*operator, operand(a), operand(b)),
        Term::Binary(Operator::Distance, a, b) if **b == Term::integer(0) => absolute(operand(a)),
        Term::Binary(Operator::Distance, a, b) => absolute(format!("({} - {})", operand(a), operand(b))),
        Term::Binary(Operator::Power, base, exponent) => {
            let factors = exponent.as_value().and_then(Value::as_integer).unwrap_or(1);
            format!("({})", std::iter::repeat_n(operand(base), factors as usize).join(" * "))
        }
        Term::Binary(operator, a, b) => format!("({} {operator} {})", operand(a), operand(b)),
        other => leaf(other),
    }
}

impl Goal {
    /// As a comparison, for an engine in which equations bind, and whose integers are below [`FIRST_CODE`].
    /// `None` for a goal of another kind, and for a guard that isn't needed.
    pub fn comparison(&self, values: &Values, term: impl Fn(&Term) -> String) -> Option<String> {
        let (left, comparator, right) = match self {
            Self::Test(left, comparator, right) => (left, *comparator, right),
            Self::Assign(left, right) => (left, Comparator::Equal, right),
            Self::IsInteger(value) if values.has_infimum() => {
                return Some(format!("{0} > {INFIMUM_CODE}, {0} < {FIRST_CODE}", term(value)));
            }
            Self::IsInteger(left) if values.has_codes() => {
                (left, Comparator::Less, &Term::integer(FIRST_CODE))
            }
            Self::IsNonZero(left) => (left, Comparator::NotEqual, &Term::integer(0)),
            Self::IsInteger(_)
            | Self::Atom(_)
            | Self::Not(_)
            | Self::Range(..)
            | Self::Reduce(_)
            | Self::Fold(_) => {
                return None;
            }
        };
        Some(format!("{} {comparator} {}", term(left), term(right)))
    }
}
