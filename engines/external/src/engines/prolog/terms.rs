//! Our values as Prolog terms whose standard order is ours, and back. A string is a compound term
//! with the empty name, since that sorts after every atom and before every other compound term.

use itertools::Itertools;
use rulediff_api::Stop;
use rulediff_syntax::{Database, Fact, MAX_DEPTH, Symbol, Term, Value};

use crate::lower::decline;

/// The name of a tuple, which must sort after the strings and before every name.
const TUPLE: &str = "(";

/// `#inf` is a float, which sorts before every integer.
const INFIMUM: &str = "-1.0Inf";

/// `#sup` is a term with more arguments than any other, since those sort by their number first.
const SUPREMUM: &str = "#sup";
const SUPREMUM_ARITY: usize = 8;

/// Declines a program that may compare `#sup` with a term that would sort after it.
pub(super) fn check_order<'a>(
    terms: impl Iterator<Item = &'a Term>,
    database: &Database,
) -> Result<(), Stop> {
    let (mut values, mut widest) = (database.dictionary().entries().cloned().collect_vec(), 0);
    for term in terms {
        term.visit(&mut |term| {
            values.extend(term.as_value().cloned());
            widest = widest.max(term.children().count());
        });
    }
    if !values.iter().any(Value::has_extreme) {
        return Ok(());
    }
    for outer in values {
        outer.visit(&mut |value| {
            if let Value::Compound(compound) = value {
                widest = widest.max(compound.arguments().len());
            }
        });
    }
    if widest < SUPREMUM_ARITY {
        Ok(())
    } else {
        Err(decline("wide function terms beside #inf or #sup", None))
    }
}

fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '\'' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\x{:x}\\", u32::from(c)),
        _ => c.to_string(),
    };
    format!("'{}'", text.chars().map(escape).join(""))
}

fn compound(name: Symbol, mut arguments: impl Iterator<Item = String>) -> String {
    format!(
        "{}({})",
        quoted(if name.as_str().is_empty() { TUPLE } else { name.as_str() }),
        arguments.join(",")
    )
}

fn value(outer: &Value) -> String {
    match outer {
        Value::Integer(n) => n.to_string(),
        Value::Symbol(name) => quoted(name.as_str()),
        Value::String(text) => format!("''({})", quoted(text.as_str())),
        Value::Compound(_) if *outer == Value::infimum() => INFIMUM.to_owned(),
        Value::Compound(_) if outer.is_extreme() => {
            compound(SUPREMUM.into(), std::iter::repeat_n("0".to_owned(), SUPREMUM_ARITY))
        }
        Value::Compound(inner) => compound(inner.name(), inner.arguments().iter().map(value)),
    }
}

pub(super) fn term(outer: &Term) -> String {
    match outer {
        Term::Value(inner) => value(inner),
        Term::Function(name, arguments) => compound(*name, arguments.iter().map(term)),
        other => other.to_string(),
    }
}

/// Reads what `write_canonical` makes of a ground atom.
pub(super) fn read_fact(mut text: &str) -> Option<Fact> {
    let name = Symbol::new(&read_name(&mut text)?);
    let arguments = read_arguments(&mut text, 0)?;
    text.is_empty().then_some(Fact { name, arguments })
}

fn eat(text: &mut &str, mark: char) -> bool {
    text.strip_prefix(mark).map(|rest| *text = rest).is_some()
}

fn read_arguments(text: &mut &str, depth: u32) -> Option<Vec<Value>> {
    let mut arguments = Vec::new();
    while eat(text, if arguments.is_empty() { '(' } else { ',' }) {
        arguments.push(read_value(text, depth)?);
    }
    (arguments.is_empty() || eat(text, ')')).then_some(arguments)
}

fn read_value(text: &mut &str, depth: u32) -> Option<Value> {
    let is_number = text.strip_prefix('-').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit());
    let name = read_name(text).filter(|_| depth <= MAX_DEPTH)?;
    if is_number {
        return name.parse().ok().map(Value::Integer).or_else(|| (name == INFIMUM).then(Value::infimum));
    }
    Some(match (name.as_str(), read_arguments(text, depth + 1)?) {
        ("", arguments) if let [Value::Symbol(text)] = arguments[..] => Value::String(text),
        (SUPREMUM, _) => Value::supremum(),
        (TUPLE, arguments) if !arguments.is_empty() => Value::function("".into(), arguments),
        (name, arguments) => Value::function(name.into(), arguments),
    })
}

fn read_name(text: &mut &str) -> Option<String> {
    if !eat(text, '\'') {
        let (name, rest) = text.split_at(text.find(['(', ',', ')']).unwrap_or(text.len()));
        *text = rest;
        // A variable is no answer.
        return (!name.is_empty() && !name.starts_with(|c: char| c.is_uppercase() || c == '_'))
            .then(|| name.to_owned());
    }
    let (mut name, mut characters) = (String::new(), text.chars());
    loop {
        name.push(match characters.next()? {
            '\'' if characters.as_str().starts_with('\'') => characters.next()?,
            '\'' => break,
            '\\' => read_escape(&mut characters)?,
            other => other,
        });
    }
    *text = characters.as_str();
    Some(name)
}

fn read_escape(characters: &mut std::str::Chars) -> Option<char> {
    let first = characters.next()?;
    let (digits, radix): (String, _) = match first {
        'x' => (characters.take_while(|c| *c != '\\').collect(), 16),
        'u' => (characters.take(4).collect(), 16),
        'U' => (characters.take(8).collect(), 16),
        '0'..='7' => ([first].into_iter().chain(characters.take_while(|c| *c != '\\')).collect(), 8),
        _ => return Some("abtnvfr".find(first).map_or(first, |i| char::from(7 + i as u8))),
    };
    char::from_u32(u32::from_str_radix(&digits, radix).ok()?)
}
