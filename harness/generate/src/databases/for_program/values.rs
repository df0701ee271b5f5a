//! The values that suit a sort, the most telling first.

use itertools::Itertools;
use rulediff_syntax::{Language, Symbol, Value};

use super::sorts::Sort;

/// So many integers beside the constants come before the first small one. Then the two kinds take turns.
const NEAR_FIRST: usize = 4;
/// So many linear terms of a sort are solved, each for so many constants.
const MAX_SOLVED: usize = 16;

impl Sort {
    /// An endless sequence of distinct values, without the sort's own constants.
    pub fn sequence(&self, language: Language) -> impl Iterator<Item = Value> {
        let values: Box<dyn Iterator<Item = Value>> = if self.is_numeric() {
            let mut near = self.near().into_iter().filter(|n| !self.constants.contains(&Value::Integer(*n)));
            let first = near.by_ref().take(NEAR_FIRST).collect_vec();
            let integers = first.into_iter().chain(small_integers().interleave(near)).map(Value::Integer);
            Box::new(integers.interleave(self.between()))
        } else {
            Box::new(self.between().into_iter().chain((0..).map(move |n| self.plain(n, language))))
        };
        values.filter(|value| !self.constants.contains(value)).unique()
    }

    /// Value number `n` of the kind that the sort has: 1, 2, 3, or a, b, c, or "a", "b", "c".
    pub fn plain(&self, n: usize, language: Language) -> Value {
        match self.constants.iter().chain(&self.samples).find(|value| value.depth() == 0) {
            _ if self.is_numeric() => Value::Integer(n as i64 + 1),
            Some(Value::String(_)) => Value::String(name(n)),
            Some(Value::Symbol(_)) => Value::Symbol(name(n)),
            None if language != Language::Rules => Value::Symbol(name(n)),
            _ => Value::Integer(n as i64 + 1),
        }
    }

    /// The integers that solve the sort's arithmetic for its constants, and those next to either.
    pub fn near(&self) -> Vec<i64> {
        let constants = self.constants.iter().filter_map(Value::as_integer).collect_vec();
        let targets = constants.iter().chain(&self.thresholds).copied().take(MAX_SOLVED).collect_vec();
        let linear = self.linear.iter().filter(|(factor, offset)| *factor != 1 || offset.unsigned_abs() > 1);
        let linear = linear.take(MAX_SOLVED);
        let solved = (linear.clone().cartesian_product(&targets))
            .filter_map(|((factor, offset), target)| target.checked_sub(*offset)?.checked_div(*factor));
        let exact = solved.chain(self.thresholds.iter().copied()).collect_vec();
        let beside = |n: i64| [n.checked_add(1), n.checked_sub(1)].into_iter().flatten();
        // `X+10 < Y` needs two values that far apart.
        let origin = targets.first().copied().unwrap_or(1);
        let images = linear.filter_map(|(factor, offset)| origin.checked_mul(*factor)?.checked_add(*offset));
        let images = images.flat_map(|image| [origin, image].into_iter().chain(beside(image)));
        // Those between the constants come first, since a recursion from 0 to 3 needs 1 and 2.
        let is_outside = |n: &i64| Some(n) < constants.first() || Some(n) > constants.last();
        let neighbours = constants.iter().copied().flat_map(beside).sorted_by_key(is_outside);
        let neighbours = exact.iter().copied().flat_map(beside).chain(neighbours);
        exact.iter().copied().chain(neighbours).chain(images).unique().collect()
    }

    /// In an ordered sort, values from each gap that its symbols or strings leave, by turns.
    fn between(&self) -> Vec<Value> {
        let is_text =
            |value: &&Value| self.is_ordered && matches!(value, Value::Symbol(_) | Value::String(_));
        let ends = self.constants.iter().filter(is_text).map(Some).collect_vec();
        let gaps = [None].iter().chain(&ends).chain(&[None]).copied().tuple_windows();
        let ranked = gaps.flat_map(|(low, high)| in_gap(low, high).into_iter().enumerate());
        ranked.sorted_by_key(|(rank, _)| *rank).map(|(_, value)| value).collect()
    }
}

/// 1, 2, 0, 3, -1, 4, 5 and so on, with a negative one now and then once the run is long.
fn small_integers() -> impl Iterator<Item = i64> {
    let outwards = (1..).flat_map(|n| (8 * n + 5..8 * n + 13).chain([-1 - n]));
    [1, 2, 0, 3, -1].into_iter().chain(4..=12).chain(outwards)
}

/// a to z, and then z1, z2 and so on.
fn name(n: usize) -> Symbol {
    Symbol::new(&('a'..='z').nth(n).map_or_else(|| format!("z{}", n - 25), String::from))
}

/// Some short values between two symbols or strings, of which one may be missing.
fn in_gap(low: Option<&Value>, high: Option<&Value>) -> Vec<Value> {
    let (text, kind): (_, fn(Symbol) -> Value) = match low.or(high) {
        Some(Value::Symbol(text)) => (text, Value::Symbol),
        Some(Value::String(text)) => (text, Value::String),
        _ => return Vec::new(),
    };
    // The empty tuple is a symbol too, and has no longer forms.
    let longer = (0..10).filter(|_| !text.as_str().is_empty()).map(|n| Symbol::new(&format!("{text}{n}")));
    let texts = (0..26).map(name).chain(longer).map(kind);
    let values = texts.chain([Value::String("".into())]).chain((1..10).map(Value::Integer));
    values.filter(|value| low.is_none_or(|low| low < value) && high.is_none_or(|high| value < high)).collect()
}
