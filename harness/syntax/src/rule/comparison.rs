//! Comparisons between terms.

use std::cmp::Ordering;

use crate::Term;

/// A relation between two values. All values can be compared, in the order that [`Value`](crate::Value)
/// describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Comparator {
    /// The values are the same, written `=`. Only this comparator can bind a variable.
    Equal,
    /// The values differ, written `!=`.
    NotEqual,
    /// The left value comes first, written `<`.
    Less,
    /// The left value comes first or is the same, written `<=`.
    LessOrEqual,
    /// The right value comes first, written `>`.
    Greater,
    /// The right value comes first or is the same, written `>=`.
    GreaterOrEqual,
}

/// A literal that compares two terms, such as `X < Y+1`. It doesn't hold if a side is undefined.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Comparison {
    /// The term before the comparator.
    pub left: Term,
    /// How the values of the two terms must be related.
    pub comparator: Comparator,
    /// The term after the comparator.
    pub right: Term,
}

impl Comparator {
    /// Each comparator once, in the order of their declaration.
    pub const ALL: [Self; 6] =
        [Self::Equal, Self::NotEqual, Self::Less, Self::LessOrEqual, Self::Greater, Self::GreaterOrEqual];

    /// Whether it holds between two values that compare as `ordering`.
    #[inline]
    pub fn holds(self, ordering: Ordering) -> bool {
        match self {
            Self::Equal => ordering.is_eq(),
            Self::NotEqual => ordering.is_ne(),
            Self::Less => ordering.is_lt(),
            Self::LessOrEqual => ordering.is_le(),
            Self::Greater => ordering.is_gt(),
            Self::GreaterOrEqual => ordering.is_ge(),
        }
    }

    /// Returns the comparator that holds exactly when this one doesn't.
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }

    /// Returns the comparator that says the same once the two sides change places.
    #[inline]
    pub fn mirrored(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
        }
    }
}
