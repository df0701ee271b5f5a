//! Ground terms and their order.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use crate::Symbol;

/// `[H|T]` stands for `_cons(H,T)`, and `[]` for `_nil`, so that clingo can read lists.
pub(crate) const CONS: &str = "_cons";
pub(crate) const NIL: &str = "_nil";

const INFIMUM: &str = "#inf";
const SUPREMUM: &str = "#sup";

/// A ground term. The order is clingo's: `#inf`, integers, symbols, negated symbols, strings, compounds, `#sup`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value {
    /// A signed integer of 64 bits.
    Integer(i64),
    /// A constant that is written without quotes, such as `ann`. The empty tuple is the symbol with an empty
    /// name.
    Symbol(Symbol),
    /// A text that is written in quotes. The string `"ann"` is not the symbol `ann`.
    String(Symbol),
    /// A function term, a tuple, a negated symbol, `#inf` or `#sup`. Copies share it.
    Compound(Arc<Compound>),
}

/// A function term, a tuple (whose name is empty), or what unary minus makes of those and of
/// symbols. It has arguments, or is negated, or both, unless it is `#inf` or `#sup`.
pub struct Compound {
    negated: bool,
    name: Symbol,
    arguments: Box<[Value]>,
    // Cached, because shared subterms make a walk exponential.
    hash: u64,
    has_extreme: bool,
    depth: u32,
    size: u32,
}

/// A value as a reader finds it, before its text is interned.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Constant<'t> {
    Integer(i64),
    Symbol(&'t str),
    String(&'t str),
}

impl From<Constant<'_>> for Value {
    fn from(constant: Constant) -> Self {
        match constant {
            Constant::Integer(n) => Self::Integer(n),
            Constant::Symbol(name) => Self::Symbol(name.into()),
            Constant::String(text) => Self::String(text.into()),
        }
    }
}

impl Value {
    /// Makes `name(arguments)`. With no arguments that is a symbol, and with an empty name a tuple.
    pub fn function(name: Symbol, arguments: Vec<Value>) -> Self {
        Self::signed(false, name, arguments)
    }

    fn signed(negated: bool, name: Symbol, arguments: Vec<Value>) -> Self {
        if arguments.is_empty() && !negated {
            return Self::Symbol(name);
        }
        Self::compound(negated, name, arguments)
    }

    /// Returns `#inf`, the least value.
    pub fn infimum() -> Self {
        Self::compound(false, INFIMUM.into(), Vec::new())
    }

    /// Returns `#sup`, the greatest value.
    pub fn supremum() -> Self {
        Self::compound(false, SUPREMUM.into(), Vec::new())
    }

    /// Whether it is `#inf` or `#sup`.
    #[doc(hidden)]
    pub fn is_extreme(&self) -> bool {
        matches!(self, Self::Compound(c) if c.arguments.is_empty() && !c.negated)
    }

    /// Whether it is `#inf` or `#sup`, or holds one of them at any depth.
    #[doc(hidden)]
    pub fn has_extreme(&self) -> bool {
        matches!(self, Self::Compound(c) if c.has_extreme)
    }

    fn compound(negated: bool, name: Symbol, arguments: Vec<Value>) -> Self {
        Self::Compound(Arc::new(Compound {
            negated,
            has_extreme: (arguments.is_empty() && !negated) || arguments.iter().any(Self::has_extreme),
            name,
            hash: FxBuildHasher.hash_one((negated, name, &arguments)),
            depth: 1 + arguments.iter().map(Self::depth).max().unwrap_or(0),
            size: arguments.iter().map(Self::size).fold(1, u32::saturating_add),
            arguments: arguments.into(),
        }))
    }

    /// Applies unary minus. It is `None` for strings, `#inf` and `#sup`, and for the least integer, whose
    /// negation doesn't fit.
    pub fn negate(&self) -> Option<Self> {
        match self {
            Self::Integer(n) => n.checked_neg().map(Self::Integer),
            Self::Symbol(name) => Some(Self::signed(true, *name, Vec::new())),
            Self::String(_) => None,
            Self::Compound(_) if self.is_extreme() => None,
            Self::Compound(c) => Some(Self::signed(!c.negated, c.name, c.arguments.to_vec())),
        }
    }

    /// Returns the number if it is a [`Value::Integer`]. A string of digits is not converted.
    pub fn as_integer(&self) -> Option<i64> {
        match self {
            Self::Integer(n) => Some(*n),
            _ => None,
        }
    }

    /// Returns its arguments, if it is `name(..)` with `arity` of them and is not negated.
    pub fn arguments_of(&self, name: Symbol, arity: usize) -> Option<&[Value]> {
        match self {
            Self::Compound(c) if !c.negated && c.name == name && c.arguments.len() == arity => {
                Some(&c.arguments)
            }
            _ => None,
        }
    }

    /// Returns how deeply compounds nest in it, which is 0 for a constant.
    pub fn depth(&self) -> u32 {
        if let Self::Compound(c) = self { c.depth } else { 0 }
    }

    /// Counts the nodes that it has when it is written out, up to `u32::MAX`.
    pub fn size(&self) -> u32 {
        if let Self::Compound(c) = self { c.size } else { 1 }
    }

    /// Visits this value and every value inside it.
    pub fn visit(&self, visit: &mut impl FnMut(&Value)) {
        visit(self);
        if let Self::Compound(c) = self {
            c.arguments.iter().for_each(|argument| argument.visit(visit));
        }
    }

    /// Its place among the kinds of values, from -1.
    pub(crate) fn kind(&self) -> i8 {
        match self {
            Self::Integer(_) => 0,
            Self::Symbol(_) => 1,
            Self::Compound(c) if self.is_extreme() => {
                if c.name.as_str() == INFIMUM {
                    -1
                } else {
                    5
                }
            }
            Self::Compound(c) if c.arguments.is_empty() => 2,
            Self::String(_) => 3,
            Self::Compound(_) => 4,
        }
    }
}

impl Compound {
    /// Whether a minus stands before it, as in `-f(1)`.
    pub fn is_negated(&self) -> bool {
        self.negated
    }

    /// Returns its function symbol, which is empty for a tuple.
    pub fn name(&self) -> Symbol {
        self.name
    }

    /// Returns the values between its parentheses. A negated symbol, `#inf` and `#sup` have none.
    pub fn arguments(&self) -> &[Value] {
        &self.arguments
    }

    fn key(&self) -> (bool, usize, Symbol, &[Value]) {
        (self.negated, self.arguments.len(), self.name, &self.arguments)
    }
}

impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => a.cmp(b),
            (Self::Symbol(a), Self::Symbol(b)) | (Self::String(a), Self::String(b)) => a.cmp(b),
            (Self::Compound(a), Self::Compound(b)) if Arc::ptr_eq(a, b) => Ordering::Equal,
            (Self::Compound(a), Self::Compound(b)) if self.kind() == other.kind() => a.key().cmp(&b.key()),
            _ => self.kind().cmp(&other.kind()),
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Compound {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash && self.key() == other.key()
    }
}

impl Eq for Compound {}

impl Hash for Compound {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

impl From<i64> for Value {
    fn from(n: i64) -> Self {
        Self::Integer(n)
    }
}
