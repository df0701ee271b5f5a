//! The data files that a program asks for, and the types of their columns.

use crate::read::text::source::Place;
use crate::{Symbol, Value};

/// The type that a program gives a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    /// No type is declared, so each cell is read as what it looks like.
    Any,
    /// The column holds signed integers.
    Integer,
    /// The column holds integers that aren't negative.
    Unsigned,
    /// The column holds strings, even where a cell looks like a number.
    Text,
}

/// A data file that a program asks for, with Soufflé's `.input` or Nemo's `@import`.
#[derive(Clone)]
pub struct Import {
    /// Our name for the predicate that gets the rows.
    pub name: Symbol,
    /// The path of the file, as the program states or implies it.
    pub file: String,
    /// The byte between two cells of a row.
    pub delimiter: u8,
    /// Whether a cell may stand in double quotes, as in CSV.
    pub is_quoted: bool,
    /// Whether the first row names the columns, if the program says so either way.
    pub has_header: Option<bool>,
    /// It is Soufflé's, to which the spaces around a symbol are part of it.
    pub(in crate::read) is_verbatim: bool,
    /// The type of each column. It is empty if the program declares no types.
    pub columns: Vec<Column>,
    /// Whether the file was looked for and not found.
    pub is_missing: bool,
    pub(in crate::read) place: Place,
}

impl Column {
    /// Converts `value` to this type. Anything can become text, but only a fitting integer is a number.
    pub fn cast(self, value: Value) -> Option<Value> {
        match (self, &value) {
            (Self::Any, _)
            | (Self::Integer, Value::Integer(_))
            | (Self::Unsigned, Value::Integer(0..))
            | (Self::Text, Value::String(_)) => Some(value),
            (Self::Text, _) => Some(Value::String(value.to_string().as_str().into())),
            _ => None,
        }
    }
}

impl Import {
    pub(in crate::read) fn new(name: Symbol, file: String, delimiter: u8, place: Place) -> Self {
        let (has_header, columns) = (None, Vec::new());
        Self {
            name,
            file,
            delimiter,
            is_quoted: false,
            is_verbatim: false,
            has_header,
            columns,
            is_missing: false,
            place,
        }
    }
}
