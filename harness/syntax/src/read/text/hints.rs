//! Helps to word warnings: the nearest known name, and a long list cut short.

use super::error::clipped;
use crate::Predicate;

/// How many of one kind are spelled out.
const MOST: usize = 10;

/// The end of a message that suggests the one of `known` that is nearest to `name`.
pub(in crate::read) fn nearest(name: &str, known: impl IntoIterator<Item = Predicate>) -> String {
    let name = clipped(name).to_lowercase();
    let distance =
        |other: &Predicate| strsim::osa_distance(&name, &clipped(other.name.as_str()).to_lowercase());
    let found = known.into_iter().min_by_key(distance);
    found
        .map(|predicate| format!("; the nearest name is {}", clipped(&predicate.to_string())))
        .unwrap_or_default()
}

/// The first few of `items` as `describe` has them, and a count of the rest.
pub(in crate::read) fn first_few<T>(
    items: Vec<T>,
    what: &str,
    describe: impl Fn(T) -> String,
) -> Vec<String> {
    let rest = items.len().checked_sub(MOST + 1).map(|more| format!("{} more {what}", more + 1));
    items.into_iter().take(MOST).map(describe).chain(rest).collect()
}
