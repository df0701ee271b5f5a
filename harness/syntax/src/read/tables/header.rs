//! Tells whether a first row that nobody has spoken for could be a header.

use itertools::Itertools;

use crate::{Cell, Dictionary, Symbol, Value};

pub(super) enum Suspicion {
    /// It stands out, as a fact may too.
    Weak,
    Strong,
}

/// What people call columns. A number, or `_id`, may follow.
const WORDS: &str = "arg child col column destination dest dst end field first from head id key label left name node \
                     object parent predicate right second source src start subject tail target to type value vertex weight";

/// These are as often values.
const NOUNS: &str = "amount author category city class code color colour company country course customer date department \
                     employee friend group item manager owner person price product role state status student time title \
                     town user year";

/// So many rows tell the look of a column.
const SAMPLE: usize = 10_000;

/// How a cell is written.
#[derive(Clone, Copy, PartialEq)]
enum Look {
    /// Also a fraction or a date.
    Number,
    Truth,
    WithDigits,
    Capital,
    Other,
}

fn look(text: &str) -> Look {
    match text.to_lowercase().as_str() {
        text if text.contains(|c: char| c.is_ascii_digit()) && !text.contains(char::is_alphabetic) => {
            Look::Number
        }
        "true" | "false" | "yes" | "no" => Look::Truth,
        text if text.contains(|c: char| c.is_ascii_digit()) => Look::WithDigits,
        _ if text.starts_with(char::is_uppercase) => Look::Capital,
        _ => Look::Other,
    }
}

/// `cells` are those of all rows of the relation `name`.
pub(super) fn suspicion(
    name: Symbol,
    cells: &[Cell],
    arity: usize,
    dictionary: &Dictionary,
) -> Option<Suspicion> {
    let (first, rest) = cells.split_at_checked(arity).filter(|_| arity > 0)?;
    let text = |cell: &Cell| match dictionary.value(*cell) {
        Value::Symbol(text) | Value::String(text) => Some(text.as_str()),
        _ => None,
    };
    let look_of = |cell: &Cell| text(cell).map_or(Look::Number, look);
    let others = || rest.chunks_exact(arity).filter(|row| *row != first);
    // The look that all other rows have in a column, unless the first has it too.
    let odd_look = |column: usize| {
        let common = others().take(SAMPLE).map(|row| look_of(&row[column])).all_equal_value().ok();
        common.filter(|common| *common != look_of(&first[column]))
    };
    if first.iter().any(|cell| look_of(cell) == Look::Number) {
        // pandas numbers the columns that have no names.
        let is_numbering =
            first.iter().zip(0..).all(|(cell, i)| dictionary.value(*cell) == Value::Integer(i));
        let is_above_text = || (0..arity).any(|column| odd_look(column).is_some());
        return (is_numbering && arity > 1 && is_above_text()).then_some(Suspicion::Weak);
    }
    let odd_looks = (0..arity).filter_map(odd_look).collect_vec();
    if odd_looks.contains(&Look::Number) {
        return Some(Suspicion::Strong);
    }
    if others().flatten().any(|cell| first.contains(cell)) || !first.iter().all_unique() {
        return None;
    }

    let is_in = |words: &str, title: &str| {
        let title = title.to_lowercase();
        let stem = title.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_' || c == ' ');
        title.ends_with("_id") || name.as_str() == stem || words.split(' ').any(|word| word == stem)
    };
    // Among `node1`, `node2` and `node3`, the first is no title.
    let titles = |words: &str| match rest.iter().take(100).filter_map(text).any(|text| is_in(words, text)) {
        true => 0,
        false => first.iter().filter_map(text).filter(|title| is_in(words, title)).count(),
    };
    if titles(WORDS) == arity {
        return Some(Suspicion::Strong);
    }
    // In a few rows, one column may look so by chance.
    let stands_out = odd_looks.len() == arity
        || odd_looks.contains(&Look::Truth)
        || (!odd_looks.is_empty() && others().nth(4).is_some());
    let is_the_only_island = || {
        let counts = rest.iter().counts();
        !rest.is_empty() && rest.chunks_exact(arity).all(|row| row.iter().any(|cell| counts[cell] > 1))
    };
    let is_weak = stands_out
        || titles(WORDS) + titles(NOUNS) > 0
        || (arity > 1 && rest.len() < 100_000 && is_the_only_island());
    is_weak.then_some(Suspicion::Weak)
}
