//! Where facts came from: a program's own file, an instance file, or a data file.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::Predicate;

#[derive(Default)]
pub(in crate::read) struct Provenance {
    /// The sources that are instances: files of nothing but facts, named beside a program's own.
    pub instances: BTreeSet<usize>,
    /// For each of the program's first rules, whether it is a fact of an instance.
    pub is_from_instance: Vec<bool>,
    /// How many rows of each relation the texts stated. Those of data files come after them.
    pub stated: FxHashMap<Predicate, usize>,
    /// The rows that the program's own files stated.
    own: FxHashMap<Predicate, Vec<Range<usize>>>,
}

impl Provenance {
    /// The first `named` sources were named by the user, and those of `programs` hold more than facts.
    pub fn new(named: usize, programs: &BTreeSet<usize>) -> Self {
        // If no file has a rule, the first is the program.
        let first = usize::from(programs.is_empty());
        let instances = (first..named).filter(|source| !programs.contains(source)).collect();
        Self { instances, ..Self::default() }
    }

    /// Notes that `source` stated these rows of `predicate`.
    pub fn note(&mut self, source: usize, predicate: Predicate, rows: Range<usize>) {
        *self.stated.entry(predicate).or_default() += rows.len();
        if self.instances.contains(&source) {
            return;
        }
        let ranges = self.own.entry(predicate).or_default();
        match ranges.last_mut() {
            Some(last) if last.end == rows.start => last.end = rows.end,
            _ => ranges.push(rows),
        }
    }

    pub fn is_own(&self, predicate: Predicate, row: usize) -> bool {
        self.own.get(&predicate).is_some_and(|ranges| ranges.iter().any(|rows| rows.contains(&row)))
    }
}
