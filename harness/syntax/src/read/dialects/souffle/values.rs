//! Records and branches as they stand in data files.

use std::collections::HashMap;
use std::fmt::Write;

use super::schema::{NIL, Schema, Type};
use crate::{MAX_DEPTH, Symbol, Value};

/// Writes values as Soufflé does.
pub(in crate::read) struct Writer(HashMap<Symbol, Symbol>);

impl Writer {
    pub fn new(schema: &Schema) -> Self {
        Self(schema.branches.iter().map(|(theirs, branch)| (branch.ours, *theirs)).collect())
    }

    /// Adds a cell. `is_quoted` is Soufflé's option `rfc4180`.
    pub fn cell(&self, value: &Value, is_quoted: bool, text: &mut String) {
        let quote = if is_quoted && value.as_integer().is_none() { "\"" } else { "" };
        text.push_str(quote);
        self.value(value, is_quoted, "", text);
        text.push_str(quote);
    }

    /// `quote` goes around a string.
    fn value(&self, value: &Value, is_quoted: bool, quote: &str, text: &mut String) {
        let (name, fields) = match value {
            Value::String(string) if is_quoted => {
                return write!(text, "{quote}{}{quote}", string.as_str().replace('"', "\\\"\""))
                    .unwrap_or_default();
            }
            Value::String(string) => return text.push_str(string.as_str()),
            Value::Integer(n) => return write!(text, "{n}").unwrap_or_default(),
            Value::Symbol(name) => (*name, &[][..]),
            Value::Compound(compound) => (compound.name(), compound.arguments()),
        };
        let (open, close) = match self.0.get(&name) {
            _ if name.as_str().is_empty() => ("[".to_owned(), "]"),
            Some(branch) if fields.is_empty() => (format!("${branch}"), ""),
            Some(branch) => (format!("${branch}("), ")"),
            None => return write!(text, "{value}").unwrap_or_default(),
        };
        text.push_str(&open);
        for (place, field) in fields.iter().enumerate() {
            text.push_str(if place > 0 { ", " } else { "" });
            self.value(field, is_quoted, "\"\"", text);
        }
        text.push_str(close);
    }
}

impl Schema {
    /// The value of a structured type that `cell` stands for.
    pub(super) fn parse(&self, mut cell: &str, expected: Type) -> Option<Value> {
        self.value(&mut cell, expected, ']', 0).filter(|_| cell.trim().is_empty())
    }

    /// Consumes one value. A bare string ends at a comma or at `closer`.
    fn value(&self, rest: &mut &str, expected: Type, closer: char, depth: u32) -> Option<Value> {
        *rest = Some(rest.trim_start()).filter(|_| depth < MAX_DEPTH)?;
        match expected {
            Type::Text if eat(rest, "\"") => quoted(rest),
            Type::Text | Type::Unknown => {
                Some(Value::String(until(rest, |c| c == ',' || c == closer).into()))
            }
            Type::Number | Type::Unsigned => {
                until(rest, |c| !c.is_ascii_digit() && !"+-".contains(c)).parse().ok().map(Value::Integer)
            }
            Type::Record(_) if eat(rest, NIL) => Some(Value::Symbol(NIL.into())),
            Type::Record(_) => self.fields_in(rest, "".into(), self.fields(expected), ("[", ']'), depth),
            Type::Branches(_) => {
                let name =
                    eat(rest, "$").then(|| until(rest, |c| !c.is_alphanumeric() && !"_?.".contains(c)))?;
                let branch = self.branches.get(&Symbol::new(name)).filter(|branch| branch.of == expected)?;
                match branch.fields.is_empty() && !rest.starts_with('(') {
                    true => Some(Value::Symbol(branch.ours)),
                    false => self.fields_in(rest, branch.ours, &branch.fields, ("(", ')'), depth),
                }
            }
        }
    }

    fn fields_in(
        &self,
        rest: &mut &str,
        name: Symbol,
        types: &[Type],
        (opener, closer): (&str, char),
        depth: u32,
    ) -> Option<Value> {
        eat(rest, opener).then_some(())?;
        let field = |(place, expected): (usize, &Type)| {
            (place == 0 || eat(rest, ",")).then(|| self.value(rest, *expected, closer, depth + 1))?
        };
        let fields = types.iter().enumerate().map(field).collect::<Option<_>>()?;
        eat(rest, closer.encode_utf8(&mut [0; 4])).then(|| Value::function(name, fields))
    }
}

fn eat(rest: &mut &str, start: &str) -> bool {
    rest.trim_start().strip_prefix(start).map(|after| *rest = after).is_some()
}

fn until<'a>(rest: &mut &'a str, ends: impl Fn(char) -> bool) -> &'a str {
    let taken;
    (taken, *rest) = rest.split_at(rest.find(ends).unwrap_or(rest.len()));
    taken
}

/// After its opening quote.
fn quoted(rest: &mut &str) -> Option<Value> {
    let (mut text, mut characters) = (String::new(), rest.chars());
    loop {
        match characters.next()? {
            '"' => break,
            '\\' => text.push(characters.next()?),
            other => text.push(other),
        }
    }
    *rest = characters.as_str();
    Some(Value::String(text.as_str().into()))
}
