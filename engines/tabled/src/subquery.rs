//! The calls that are tabled.

use std::fmt;

use itertools::Itertools;
use rulediff_syntax::{Symbol, Value};

/// A call of a derived predicate, with the values of its bound arguments.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Subquery {
    /// The name of the predicate that is called.
    pub name: Symbol,
    /// The value of each bound argument, and `None` for each free one.
    pub arguments: Vec<Option<Value>>,
}

impl fmt::Display for Subquery {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let arguments =
            self.arguments.iter().map(|argument| argument.as_ref().map_or("_".to_owned(), Value::to_string));
        write!(f, "{}({})", self.name, arguments.format(","))
    }
}
