//! The functions on strings, on cells.

use rulediff_api::{Limit, Stop, patterns};
use rulediff_syntax::{Cell, Operator, Value};
use unicode_segmentation::UnicodeSegmentation;

use crate::storage::Values;

/// `None` where the function is undefined.
#[inline(never)]
pub(super) fn apply(
    operator: Operator,
    [left, right]: [Cell; 2],
    values: &Values,
) -> Result<Option<Cell>, Stop> {
    let string = |text: &str| values.intern_within_limit(&Limit::string(text)?).map(Some);
    let integer = |n: i64| Ok(Some(values.intern_integer(values.computed(n))));
    let (left, right) = (values.value(left), values.value(right));
    let mut left = &*left;
    while let (Operator::Spelling, Value::Compound(term)) = (operator, left)
        && let [only] = term.arguments()
    {
        left = only;
    }
    match (left, &*right) {
        (Value::Integer(n), _) if matches!(operator, Operator::ToText | Operator::Spelling) => {
            string(&n.to_string())
        }
        (Value::Symbol(s) | Value::String(s), _) if operator == Operator::Spelling => string(s.as_str()),
        (Value::String(s), &Value::String(other)) => {
            let (s, t) = (s.as_str(), other.as_str());
            match operator {
                Operator::Concatenate => string(&[s, t].concat()),
                Operator::Contains => integer(s.contains(t).into()),
                Operator::Matches => integer(patterns::matches(s, other)?.into()),
                Operator::Position => integer(find(s, t).map_or(-1, |at| length(&s[..at]))),
                Operator::After => string(find(s, t).map_or("", |at| &s[at + t.len()..])),
                Operator::Collate => integer(s.cmp(t) as i64),
                Operator::Search => integer(patterns::search(s, other).into()),
                _ => Ok(None),
            }
        }
        (Value::String(s), &Value::Integer(n)) => {
            let s = s.as_str();
            match operator {
                Operator::ByteLength => integer(s.len() as i64),
                Operator::DropBytes => string(&s[after_bytes(s, n)?..]),
                Operator::TakeBytes => string(&s[..after_bytes(s, n)?]),
                Operator::ToInteger => integer(parse(s.as_bytes()).ok_or_else(|| Stop::no_integer(s))?),
                Operator::Length => integer(length(s)),
                Operator::Drop => string(&s[after_characters(s, n)..]),
                Operator::Take => string(&s[..after_characters(s, n)]),
                Operator::Reverse => string(&s.graphemes(true).rev().collect::<String>()),
                Operator::Uppercase => string(&s.to_uppercase()),
                Operator::Lowercase => string(&s.to_lowercase()),
                _ => Ok(None),
            }
        }
        _ => Ok(None),
    }
}

fn length(text: &str) -> i64 {
    text.graphemes(true).count() as i64
}

fn after_bytes(text: &str, count: i64) -> Result<usize, Stop> {
    let at = usize::try_from(count).map_or(text.len(), |count| count.min(text.len()));
    if text.is_char_boundary(at) { Ok(at) } else { Err(Stop::cut_character(text, at)) }
}

fn after_characters(text: &str, count: i64) -> usize {
    text.graphemes(true).take(count.max(0) as usize).map(str::len).sum()
}

/// The byte at which `part` first occurs as whole characters.
fn find(text: &str, part: &str) -> Option<usize> {
    let is_at = |at: &usize| {
        text[*at..].starts_with(part)
            && text[*at..].graphemes(true).zip(part.graphemes(true)).all(|(a, b)| a == b)
    };
    text.grapheme_indices(true).map(|(at, _)| at).chain([text.len()]).find(is_at)
}

/// The integer at the start, as Soufflé reads it.
fn parse(text: &[u8]) -> Option<i64> {
    let signed = |text: &[u8], base| {
        let blanks = text.iter().take_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r')).count();
        match &text[blanks..] {
            [b'-', rest @ ..] => digits(rest, base, -1),
            [b'+', rest @ ..] | rest => digits(rest, base, 1),
        }
    };
    match text {
        [b'0', b'b', rest @ ..] => signed(rest, 2),
        [b'-', b'0', b'b', rest @ ..] => digits(rest, 2, -1),
        [b'0', b'x', first, ..] if first.is_ascii_hexdigit() => digits(&text[2..], 16, 1),
        [b'-', b'0', b'x', first, ..] if first.is_ascii_hexdigit() => digits(&text[3..], 16, -1),
        _ => signed(text, 10),
    }
}

fn digits(text: &[u8], base: u32, sign: i64) -> Option<i64> {
    let mut digits =
        text.iter().map_while(|byte| char::from(*byte).to_digit(base)).map(|d| sign * i64::from(d));
    let first = digits.next()?;
    digits.try_fold(first, |n, digit| n.checked_mul(base.into())?.checked_add(digit))
}
