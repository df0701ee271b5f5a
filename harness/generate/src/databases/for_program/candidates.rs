//! The facts among which a solver chooses a database.

use std::collections::{BTreeSet, HashMap};

use itertools::Itertools;
use rulediff_syntax::{Fact, Predicate, Value};

use super::ForProgram;
use super::patterns::Pattern;

/// How deeply function terms nest in the value of a variable. Inside a term of its own sort, a value is flat.
const MAX_DEPTH: usize = 3;

/// Which values a column ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breadth {
    /// All constants of the rules, and so many values of the column's sort that are none of those. The
    /// facts of `Fitting` are among these too.
    Every,
    /// The constants that can meet the column, and so many other values of its sort, in the forms that the rules
    /// read. Among integers those may be constants from elsewhere, since a run of them must have no holes.
    Fitting,
}

impl ForProgram {
    /// The constants of all its rules and goals.
    pub fn constants(&self) -> BTreeSet<Value> {
        self.constants.clone()
    }

    /// The input facts over the constants and `more` values of each sort, or none if there are over `most`.
    /// They are sorted and distinct, and a subset of those for `more + 1`.
    pub fn candidates(&self, more: usize, breadth: Breadth, most: usize) -> Option<Vec<Fact>> {
        // A column with more values than `most` is too much already.
        let more = more.min(most.saturating_add(1));
        let mut candidates =
            Candidates { program: self, more, most, flat: HashMap::new(), facts: BTreeSet::new() };
        if breadth == Breadth::Every {
            for input in &self.inputs {
                let columns = self.sorts.columns(*input).map(|sort| candidates.every(sort)).collect();
                candidates.add(*input, columns)?;
            }
        }
        for (input, patterns) in &self.readings {
            let columns = patterns.iter().map(|pattern| candidates.instances(pattern)).collect();
            let columns = unless_empty(columns)?;
            candidates.add(*input, columns)?;
        }
        Some(candidates.facts.into_iter().collect())
    }
}

/// Each method gives `None` where it would pass `most`.
struct Candidates<'a> {
    program: &'a ForProgram,
    more: usize,
    most: usize,
    /// For the sorts met so far, their own constants and `more` values.
    flat: HashMap<usize, Vec<Value>>,
    facts: BTreeSet<Fact>,
}

impl Candidates<'_> {
    fn add(&mut self, input: Predicate, columns: Vec<Vec<Value>>) -> Option<()> {
        self.facts.extend(self.product(columns)?.map(|arguments| Fact { name: input.name, arguments }));
        (self.facts.len() <= self.most).then_some(())
    }

    fn product(&self, columns: Vec<Vec<Value>>) -> Option<impl Iterator<Item = Vec<Value>> + use<>> {
        let size = columns.iter().map(Vec::len).fold(1, usize::saturating_mul);
        (size <= self.most).then(|| columns.into_iter().multi_cartesian_product())
    }

    fn every(&self, sort: usize) -> Vec<Value> {
        let ForProgram { constants, sorts, language, .. } = self.program;
        let further = sorts.all[sort].sequence(*language).filter(|value| !constants.contains(value));
        constants.iter().cloned().chain(further.take(self.more)).collect()
    }

    fn flat(&mut self, sort: usize) -> Vec<Value> {
        let ForProgram { constants, sorts, language, .. } = self.program;
        let values = self.flat.entry(sort).or_insert_with(|| {
            let sort = &sorts.all[sort];
            let is_numeric = sort.is_numeric();
            let further = sort.sequence(*language).filter(|value| is_numeric || !constants.contains(value));
            sort.constants.iter().cloned().chain(further.take(self.more)).collect()
        });
        values.clone()
    }

    fn instances(&mut self, pattern: &Pattern) -> Option<Vec<Value>> {
        match pattern {
            Pattern::Constant(value) => Some(vec![value.clone()]),
            Pattern::Flat(sort) => Some(self.flat(*sort)),
            Pattern::Any(sort) => self.any(*sort, &[]),
            Pattern::Function(functor, patterns) => {
                let arguments =
                    unless_empty(patterns.iter().map(|pattern| self.instances(pattern)).collect())?;
                Some(self.product(arguments)?.map(|arguments| functor.apply(arguments)).collect())
            }
        }
    }

    /// The values of `sort` that may stand inside terms of the sorts `around`.
    fn any(&mut self, sort: usize, around: &[usize]) -> Option<Vec<Value>> {
        let mut values: BTreeSet<Value> = self.flat(sort).into_iter().collect();
        let may_nest = around.len() < MAX_DEPTH && !around.contains(&sort);
        let around = [around, &[sort]].concat();
        let shapes = self.program.sorts.all[sort].shapes.iter().take_while(|_| may_nest);
        for (functor, children) in shapes {
            let arguments = functor.tags.iter().zip(children).map(|(tag, child)| match tag {
                Some(tag) => Some(vec![tag.clone()]),
                None => self.any(*child, &around),
            });
            let arguments = unless_empty(arguments.collect())?;
            values.extend(self.product(arguments)?.map(|arguments| functor.apply(arguments)));
            (values.len() <= self.most).then_some(())?;
        }
        Some(values.into_iter().collect())
    }
}

/// The columns of a product. One that is too large does no harm beside one that is empty.
fn unless_empty(columns: Vec<Option<Vec<Value>>>) -> Option<Vec<Vec<Value>>> {
    if columns.iter().flatten().any(Vec::is_empty) {
        Some(vec![Vec::new()])
    } else {
        columns.into_iter().collect()
    }
}
