//! The clauses for the calls of one shape, indexed by the constants that their heads have in one argument.

use std::rc::Rc;

use itertools::Itertools;
use rulediff_syntax::Value;
use rustc_hash::FxHashMap;

use crate::clause::{Clause, Mode};

#[derive(Default)]
pub(crate) struct Clauses<'a> {
    all: Vec<Rc<Clause<'a>>>,
    /// Which of the call's bound values is looked up.
    key: usize,
    by_constant: FxHashMap<Value, Vec<usize>>,
    without_constant: Vec<usize>,
}

impl<'a> Clauses<'a> {
    pub fn new(all: Vec<Rc<Clause<'a>>>, modes: &[Mode]) -> Self {
        let constant = |number: usize, position: usize| all[number].head.arguments[position].as_value();
        let distinct =
            |position| (0..all.len()).filter_map(|number| constant(number, position)).unique().count();
        let bound = modes.iter().positions(|mode| *mode == Mode::Bound).enumerate();
        let (key, position) = bound.max_by_key(|(_, position)| distinct(*position)).unzip();
        let mut clauses = Self { key: key.unwrap_or_default(), ..Self::default() };
        for number in 0..all.len() {
            match position.and_then(|position| constant(number, position)) {
                Some(value) => clauses.by_constant.entry(value.clone()).or_default().push(number),
                None => clauses.without_constant.push(number),
            }
        }
        Self { all, ..clauses }
    }

    /// At least those whose heads match the `bound` values of a call, from the last to the first.
    pub fn backwards(&self, bound: &[Value]) -> impl Iterator<Item = &Rc<Clause<'a>>> {
        let keyed = bound.get(self.key).and_then(|value| self.by_constant.get(value)).into_iter().flatten();
        keyed
            .rev()
            .merge_by(self.without_constant.iter().rev(), |a, b| a > b)
            .map(|number| &self.all[*number])
    }
}
