//! Nemo's names, which are IRIs, and its strings: `Bob` is not `"Bob"`.
//!
//! A name that can't be a symbol is read as the string of its text, as a cell of a data file is. Only where that
//! string may occur too does the name become `iri("Bob")`.

use rustc_hash::FxHashSet;

use crate::symbol::is_name;
use crate::{Symbol, Value};

pub(in crate::read) const IRI: &str = "iri";

/// What decides whether a name is kept apart from a string.
#[derive(Default)]
pub(in crate::read) struct Iris {
    /// The texts that occur as strings.
    pub strings: FxHashSet<Symbol>,
    /// And those that occur as names.
    pub names: FxHashSet<Symbol>,
    /// The program has functions on strings, which can make any text, and are undefined on names.
    pub(super) has_functions: bool,
}

impl Iris {
    /// The value of a name while the program is read, and not all of its strings are known.
    pub(in crate::read::dialects) fn name(text: &str) -> Value {
        if is_name(text) { Value::Symbol(text.into()) } else { apart(text.into()) }
    }

    pub(in crate::read::dialects) fn string(&mut self, text: &str) -> Value {
        self.strings.insert(text.into());
        Value::String(text.into())
    }

    /// The text of `value`, if that stands for a name.
    pub(super) fn text_of_name(&self, value: &Value) -> Option<&'static str> {
        let text = match (value, value.arguments_of(IRI.into(), 1)) {
            (Value::Symbol(text), _) => return Some(text.as_str()),
            (_, Some([Value::String(text)])) => *text,
            (Value::String(text), _) => text
                .as_str()
                .strip_prefix('<')
                .and_then(|rest| rest.strip_suffix('>'))
                .map_or(*text, Symbol::new),
            _ => return None,
        };
        let is_it =
            [false, true].into_iter().any(|in_dependencies| self.settled(text, in_dependencies) == *value);
        (self.names.contains(&text) && is_it).then(|| text.as_str())
    }

    /// The value of a name. Dependencies have no function terms, so there it gets its angle brackets.
    pub fn settled(&self, text: Symbol, in_dependencies: bool) -> Value {
        match (self.has_functions || self.strings.contains(&text), in_dependencies) {
            _ if is_name(text.as_str()) => Value::Symbol(text),
            (false, _) => Value::String(text),
            (true, false) => apart(text),
            (true, true) => Value::String(format!("<{text}>").as_str().into()),
        }
    }
}

fn apart(text: Symbol) -> Value {
    Value::function(IRI.into(), vec![Value::String(text)])
}
