//! Reads what Soufflé prints for the typed notation.
//!
//! Each relation is a rule of dashes, its name, its columns' names, and its rows between two rules of `=`. A
//! text or a record stands in double quotes, and a text within a record in two of them. A quote in a text is `\""`.

use std::collections::BTreeSet;

use rulediff_syntax::{Answer, Database, MAX_DEPTH, Predicate, Symbol, Value};

use super::declarations::Typed;
use super::types::{Place, Shape, Type};

const RULE: &str = "===============\n";
const QUOTE: &str = "\\\"\"";

struct Reader<'a> {
    typed: &'a Typed,
    rest: &'a str,
}

/// `None` unless `output` has `relations` relations, each of them whole.
pub(super) fn answer(typed: &Typed, output: &str, relations: usize) -> Option<Answer> {
    let (mut reader, mut model, mut seen) =
        (Reader { typed, rest: output }, Database::default(), BTreeSet::new());
    while !reader.rest.is_empty() {
        reader.expect("---------------\n")?;
        let printed = *typed.printed.get(&Symbol::new(reader.word()))?;
        reader.rest = reader.rest.split_once(RULE)?.1;
        while reader.expect(RULE).is_none() {
            model.insert(typed.outputs.relations[&printed].name, reader.row(printed)?.into_iter());
        }
        seen.insert(printed);
    }
    (seen.len() == relations).then(|| Answer::single(model.select(&typed.outputs.goals)))
}

impl<'a> Reader<'a> {
    fn expect(&mut self, text: &str) -> Option<()> {
        self.rest = self.rest.strip_prefix(text)?;
        Some(())
    }

    /// A name or a number.
    fn word(&mut self) -> &'a str {
        let length = self.rest.bytes().take_while(|c| c.is_ascii_alphanumeric() || b"_-".contains(c)).count();
        let word;
        (word, self.rest) = self.rest.split_at(length);
        word
    }

    fn row(&mut self, predicate: Predicate) -> Option<Vec<Value>> {
        let mut row = Vec::new();
        for i in 0..predicate.arity {
            let of = self.typed.types.of(Place::Column(predicate, i));
            let quote = if matches!(self.typed.types.shape(of), Shape::Constructed(_)) { "\"" } else { "" };
            self.expect(if i > 0 { "," } else { "" })?;
            self.expect(quote)?;
            row.push(self.value(of, 0)?);
            self.expect(quote)?;
        }
        self.expect(if row.is_empty() { "()\n" } else { "\n" }).map(|()| row)
    }

    fn value(&mut self, of: Type, depth: u32) -> Option<Value> {
        let types = &self.typed.types;
        match types.shape(of) {
            Shape::Text { .. } => self.text(if depth == 0 { "\"" } else { "\"\"" }),
            Shape::Constructed(_) if depth > MAX_DEPTH => None,
            Shape::Constructed(_) if let Some(fields) = types.record(of) => match self.expect("nil") {
                Some(()) => Some(Value::Symbol("nil".into())),
                None => Some(Value::function("".into(), self.fields(fields, ["[", "]"], depth)?)),
            },
            Shape::Constructed(constructors) => {
                self.expect("$")?;
                let (name, of) = (Symbol::new(self.word()), types.root(of));
                let ((ours, _), fields) = constructors
                    .iter()
                    .find(|(constructor, _)| self.typed.branches[&(of, **constructor)] == name)?;
                let brackets = if fields.is_empty() { ["", ""] } else { ["(", ")"] };
                Some(Value::function(*ours, self.fields(fields, brackets, depth)?))
            }
            _ => self.word().parse().ok().map(Value::Integer),
        }
    }

    fn fields(&mut self, fields: &[Type], [open, close]: [&str; 2], depth: u32) -> Option<Vec<Value>> {
        let mut values = Vec::new();
        for of in fields {
            self.expect(if values.is_empty() { open } else { ", " })?;
            values.push(self.value(*of, depth + 1)?);
        }
        self.expect(close).map(|()| values)
    }

    /// Where no text has a quote, `\""` is a last backslash within a record.
    fn text(&mut self, quote: &str) -> Option<Value> {
        let mut text = String::new();
        self.expect(quote)?;
        loop {
            if self.typed.has_quotes && self.expect(QUOTE).is_some() {
                text.push('"');
            } else if self.expect(quote).is_some() {
                return Some(Value::String(text.as_str().into()));
            } else {
                let mut characters = self.rest.chars();
                text.push(characters.next()?);
                self.rest = characters.as_str();
            }
        }
    }
}
