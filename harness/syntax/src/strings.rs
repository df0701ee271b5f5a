//! The functions on strings: how each is written, and what it takes and gives. The engines define them.

use crate::{Operator, Term};

/// How a function on strings is called.
pub(crate) struct Signature {
    pub operator: Operator,
    /// It is written after `@`.
    pub name: &'static str,
    pub is_unary: bool,
    gives_integer: bool,
}

const fn signature(operator: Operator, name: &'static str, arity: u8, gives_integer: bool) -> Signature {
    Signature { operator, name, is_unary: arity == 1, gives_integer }
}

const INTEGER: bool = true;
const STRING: bool = false;

pub(crate) const SIGNATURES: &[Signature] = &[
    signature(Operator::Concatenate, "_concatenate", 2, STRING),
    signature(Operator::ByteLength, "_byte_length", 1, INTEGER),
    signature(Operator::DropBytes, "_drop_bytes", 2, STRING),
    signature(Operator::TakeBytes, "_take_bytes", 2, STRING),
    signature(Operator::ToInteger, "_to_integer", 1, INTEGER),
    signature(Operator::ToText, "_to_text", 1, STRING),
    signature(Operator::Contains, "_contains", 2, INTEGER),
    signature(Operator::Matches, "_matches", 2, INTEGER),
    signature(Operator::Length, "_length", 1, INTEGER),
    signature(Operator::Drop, "_drop", 2, STRING),
    signature(Operator::Take, "_take", 2, STRING),
    signature(Operator::Position, "_position", 2, INTEGER),
    signature(Operator::After, "_after", 2, STRING),
    signature(Operator::Reverse, "_reverse", 1, STRING),
    signature(Operator::Uppercase, "_uppercase", 1, STRING),
    signature(Operator::Lowercase, "_lowercase", 1, STRING),
    signature(Operator::Collate, "_collate", 2, INTEGER),
    signature(Operator::Search, "_search", 2, INTEGER),
    signature(Operator::Spelling, "_spelling", 1, STRING),
];

impl Operator {
    pub(crate) fn signature(self) -> Option<&'static Signature> {
        SIGNATURES.iter().find(|signature| signature.operator == self)
    }

    /// Whether it is a function on strings, and no arithmetic.
    #[doc(hidden)]
    pub fn is_on_strings(self) -> bool {
        self >= Self::Concatenate
    }
}

impl Term {
    /// Whether it is an operation of arithmetic or an interval, so that its operands must be integers.
    #[doc(hidden)]
    pub fn takes_integers(&self) -> bool {
        matches!(self, Self::Interval(..))
            || matches!(self, Self::Binary(operator, ..) if !operator.is_on_strings())
    }

    /// Whether it is a [`Term::Binary`] whose value is an integer.
    #[doc(hidden)]
    pub fn computes_integer(&self) -> bool {
        matches!(self, Self::Binary(operator, ..) if operator.signature().is_none_or(|it| it.gives_integer))
    }

    /// Whether a function on strings occurs in it.
    #[doc(hidden)]
    pub fn has_string_function(&self) -> bool {
        self.contains(&|term| matches!(term, Self::Binary(operator, ..) if operator.is_on_strings()))
    }
}
