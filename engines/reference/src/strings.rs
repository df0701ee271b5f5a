//! The functions on strings.

use rulediff_api::{Limit, Stop, patterns};
use rulediff_syntax::{Operator, Value};
use unicode_segmentation::UnicodeSegmentation;

/// `None` where the function is undefined.
pub(crate) fn apply(operator: Operator, left: &Value, right: &Value) -> Result<Option<Value>, Stop> {
    let string = |text: &str| Limit::string(text).map(Some);
    let integer = |n: i64| Ok(Some(Value::Integer(n)));
    let s = match (operator, left) {
        (Operator::ToText | Operator::Spelling, Value::Integer(n)) => return string(&n.to_string()),
        (Operator::Spelling, Value::Symbol(text) | Value::String(text)) => return string(text.as_str()),
        (Operator::Spelling, Value::Compound(term)) if let [only] = term.arguments() => {
            return apply(operator, only, right);
        }
        (_, Value::String(text)) => text.as_str(),
        _ => return Ok(None),
    };
    match (operator, right) {
        (Operator::Concatenate, Value::String(t)) => string(&format!("{s}{t}")),
        (Operator::ByteLength, _) => integer(s.len() as i64),
        (Operator::DropBytes, Value::Integer(n)) => string(cut(s, *n)?.1),
        (Operator::TakeBytes, Value::Integer(n)) => string(cut(s, *n)?.0),
        (Operator::ToInteger, _) => integer(leading_integer(s).ok_or_else(|| Stop::no_integer(s))?),
        (Operator::Contains, Value::String(part)) => integer(s.contains(part.as_str()).into()),
        (Operator::Matches, Value::String(pattern)) => integer(patterns::matches(s, *pattern)?.into()),
        (Operator::Length, _) => integer(characters(s).len() as i64),
        (Operator::Drop, Value::Integer(n)) => string(&characters(s)[within(s, *n)..].concat()),
        (Operator::Take, Value::Integer(n)) => string(&characters(s)[..within(s, *n)].concat()),
        (Operator::Position, Value::String(part)) => {
            integer(position(s, part.as_str()).map_or(-1, |i| i as i64))
        }
        (Operator::After, Value::String(part)) => match position(s, part.as_str()) {
            Some(i) => string(&characters(s)[i + characters(part.as_str()).len()..].concat()),
            None => string(""),
        },
        (Operator::Reverse, _) => string(&characters(s).into_iter().rev().collect::<String>()),
        (Operator::Uppercase, _) => string(&s.to_uppercase()),
        (Operator::Lowercase, _) => string(&s.to_lowercase()),
        (Operator::Collate, Value::String(t)) => integer(s.cmp(t.as_str()) as i64),
        (Operator::Search, Value::String(pattern)) => integer(patterns::search(s, *pattern).into()),
        _ => Ok(None),
    }
}

fn cut(text: &str, bytes: i64) -> Result<(&str, &str), Stop> {
    let at = if (0..text.len() as i64).contains(&bytes) { bytes as usize } else { text.len() };
    text.split_at_checked(at).ok_or_else(|| Stop::cut_character(text, at))
}

fn characters(text: &str) -> Vec<&str> {
    text.graphemes(true).collect()
}

fn within(text: &str, count: i64) -> usize {
    count.clamp(0, characters(text).len() as i64) as usize
}

fn position(text: &str, part: &str) -> Option<usize> {
    let (text, part) = (characters(text), characters(part));
    (0..=text.len()).find(|i| text[*i..].starts_with(&part))
}

/// Soufflé picks the base by the very first bytes, and leaves the rest to C's `strtol`.
fn leading_integer(text: &str) -> Option<i64> {
    let (sign, unsigned) = text.strip_prefix('-').map_or(("", text), |rest| ("-", rest));
    match unsigned.split_at_checked(2) {
        Some(("0b", digits)) => strtol(&format!("{sign}{digits}"), 2),
        Some(("0x", digits)) if digits.starts_with(|c: char| c.is_ascii_hexdigit()) => {
            strtol(&format!("{sign}{digits}"), 16)
        }
        _ => strtol(text, 10),
    }
}

fn strtol(text: &str, base: u32) -> Option<i64> {
    let text = text.trim_start_matches([' ', '\t', '\n', '\x0b', '\x0c', '\r']);
    let sign = usize::from(text.starts_with(['+', '-']));
    let digits = text[sign..].chars().take_while(|c| c.is_digit(base)).count();
    i64::from_str_radix(&text[..sign + digits], base).ok()
}
