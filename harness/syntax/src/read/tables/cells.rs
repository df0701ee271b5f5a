//! From the text of a cell to its value.

use std::num::IntErrorKind::{NegOverflow, PosOverflow};

use super::format::{Cells, DataFormat, LeadingZeros};
use crate::read::clingo::plain_facts::plain_number;
use crate::read::imports::Column;
use crate::symbol::is_name;
use crate::value::Constant;

/// Why a cell may not be what it was meant to be.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lint {
    /// `007`, which was read as 7.
    Padded,
    TooLarge,
    /// `1,5`, `1,000` or `1.000`.
    HasComma,
    /// `1.5`, `1 000` or `(3)`.
    NoInteger,
    /// `71.0` or `7.1E+01`, which was read as 71.
    Respelt,
    /// `1.2E+11`, where digits may have been lost.
    Rounded,
    Empty,
    /// The program declares a number.
    NoNumber,
}

#[inline(always)]
pub(super) fn constant<'t>(
    cell: &'t str,
    column: Column,
    format: &DataFormat,
) -> (Constant<'t>, Option<Lint>) {
    if column == Column::Text {
        return (Constant::String(cell), None);
    }
    match plain_number(cell.as_bytes()) {
        Some((n, len)) if len == cell.len() => (Constant::Integer(n), None),
        _ => any_constant(cell, column, format),
    }
}

/// The same for a column that may hold numbers.
fn any_constant<'t>(cell: &'t str, column: Column, format: &DataFormat) -> (Constant<'t>, Option<Lint>) {
    let string = || Constant::String(cell);
    let digits = cell.strip_prefix(['-', '+']).unwrap_or(cell);
    let is_padded = digits.len() > 1 && digits.starts_with('0');
    let is_settled = format.cells == Cells::Strings;
    match (column, cell.parse::<i64>()) {
        (Column::Any, Ok(n)) if is_padded => match format.leading_zeros {
            Some(LeadingZeros::Keep) => (string(), None),
            settled => (Constant::Integer(n), settled.is_none().then_some(Lint::Padded)),
        },
        (_, Ok(n)) => (Constant::Integer(n), None),
        (Column::Integer | Column::Unsigned, Err(_)) => (string(), Some(Lint::NoNumber)),
        (_, Err(error)) if matches!(error.kind(), PosOverflow | NegOverflow) && is_digits(digits) => {
            (string(), Some(Lint::TooLarge))
        }
        _ if !is_settled && !cell.starts_with('_') && is_name(cell) => (Constant::Symbol(cell), None),
        _ if cell.starts_with(|c: char| c.is_ascii_alphabetic()) => (string(), None),
        _ if !is_settled && cell.is_empty() => (string(), Some(Lint::Empty)),
        _ if !is_settled && let Some((n, lint)) = whole_number(cell) => (Constant::Integer(n), Some(lint)),
        _ => (string(), if is_settled { None } else { as_number(cell) }),
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The integer that a spreadsheet wrote with a decimal point or an exponent.
fn whole_number(cell: &str) -> Option<(i64, Lint)> {
    let (mantissa, power) = cell.split_once("E+").or_else(|| cell.split_once("e+")).unwrap_or((cell, "0"));
    let (signed, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let whole = signed.strip_prefix(['-', '+']).unwrap_or(signed);
    if ![whole, fraction, power].into_iter().all(is_digits) || (whole.len() > 1 && whole.starts_with('0')) {
        return None;
    }
    let power = usize::from(power.parse::<u8>().ok()?);
    let (shifted, rest) = fraction.split_at(power.min(fraction.len()));
    let n = rest
        .bytes()
        .all(|digit| digit == b'0')
        .then(|| format!("{signed}{shifted:0<power$}").parse().ok())??;
    let lint = if mantissa == cell && fraction.len() == 3 && whole.len() <= 3 && n != 0 {
        Lint::HasComma
    } else if power > mantissa.len().saturating_sub(signed.len() + 1) {
        Lint::Rounded
    } else {
        Lint::Respelt
    };
    Some((n, lint))
}

/// Whether it looks like a number as spreadsheets write them. Dates and addresses don't.
fn as_number(cell: &str) -> Option<Lint> {
    if !cell.is_ascii() && cell.chars().all(char::is_numeric) {
        return Some(Lint::NoInteger);
    }
    let unsigned = cell.trim_start_matches(['-', '+', '−', '(']).trim_end_matches(['-', ')']);
    let mantissa =
        unsigned.split_once("E+").filter(|(_, power)| is_digits(power)).map_or(unsigned, |(rest, _)| rest);
    let groups: Vec<&str> = mantissa.split([',', '.', ' ', '\'', '\u{a0}', '\u{202f}']).take(12).collect();
    let inner = groups.get(1..groups.len() - 1).unwrap_or_default();
    let is_number = groups.iter().all(|group| is_digits(group)) && inner.iter().all(|group| group.len() == 3);
    is_number.then_some(if cell.contains(',') { Lint::HasComma } else { Lint::NoInteger })
}
