//! Sets of facts in flat storage: the data that goes into an engine, and the models that come out.

use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::slots::{BATCH, Slots, hash_of};
use crate::{Atom, Predicate, Symbol, Term, Value};

/// A ground atom, such as `edge(1,2)`.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Fact {
    /// The name of its predicate. Under classical negation that starts with `-`.
    pub name: Symbol,
    /// Its values from left to right, whose number is the arity.
    pub arguments: Vec<Value>,
}

/// A value in 32 bits: a small integer itself, or an entry of a [`Dictionary`].
///
/// Two cells of one dictionary are equal exactly when their values are. Between two small integers
/// the order of the cells is that of the values; otherwise it means nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell(pub u32);

/// The values that are too large for a [`Cell`]. Copies share them until one changes, since many models may
/// have the same.
#[derive(Clone, Default)]
pub struct Dictionary(Arc<Entries>);

#[derive(Clone, Default)]
struct Entries {
    values: Vec<Value>,
    slots: Slots,
}

/// The rows of one predicate, one after another. A row may occur twice.
#[derive(Clone, Default)]
pub struct Relation {
    /// How many rows there are. It is stored because the rows of a nullary predicate have no cells.
    pub rows: usize,
    /// The cells of the first row, then those of the second, and so on.
    pub cells: Vec<Cell>,
}

/// A set of facts: the data that a program runs on, or one of its models.
#[derive(Clone, Default)]
pub struct Database {
    pub(crate) dictionary: Dictionary,
    pub(crate) relations: IndexMap<Predicate, Relation, FxBuildHasher>,
}

impl Fact {
    /// Returns its name together with its arity.
    pub fn predicate(&self) -> Predicate {
        Predicate { name: self.name, arity: self.arguments.len() }
    }

    /// Converts it to an atom, which can stand in a rule.
    pub fn to_atom(&self) -> Atom {
        Atom::new(self.name, self.arguments.iter().cloned().map(Term::Value).collect())
    }

    /// Whether it is an instance of `goal`, which holds no arithmetic.
    pub fn matches(&self, goal: &Atom) -> bool {
        fn all<'a>(terms: &[Term], values: &'a [Value], seen: &mut Vec<(Symbol, &'a Value)>) -> bool {
            terms.iter().zip(values).all(|(term, value)| match term {
                Term::Anonymous => true,
                Term::Value(expected) => expected == value,
                Term::Variable(name) => match seen.iter().find(|(other, _)| other == name) {
                    Some((_, earlier)) => *earlier == value,
                    None => {
                        seen.push((*name, value));
                        true
                    }
                },
                Term::Function(name, terms) => {
                    value.arguments_of(*name, terms.len()).is_some_and(|values| all(terms, values, seen))
                }
                Term::Apply(..) | Term::Minus(_) | Term::Binary(..) | Term::Interval(..) => false,
            })
        }
        self.predicate() == goal.predicate() && all(&goal.arguments, &self.arguments, &mut Vec::new())
    }
}

impl Atom {
    /// Evaluates it to a fact, if each argument has exactly one value.
    pub fn as_fact(&self) -> Option<Fact> {
        let arguments = self.arguments.iter().map(Term::constant).collect::<Option<_>>()?;
        Some(Fact { name: self.name, arguments })
    }
}

impl Cell {
    const ZERO: i64 = 1 << 30;
    const FIRST_ENTRY: u32 = 1 << 31;

    /// Returns the cell of `n`, if that fits in 31 bits and so needs no dictionary.
    #[inline]
    pub fn small(n: i64) -> Option<Self> {
        (-Self::ZERO..Self::ZERO).contains(&n).then(|| Self((n + Self::ZERO) as u32))
    }

    /// Returns the cell that refers to the dictionary's entry at `index`.
    #[inline]
    pub fn entry(index: usize) -> Self {
        Self(Self::FIRST_ENTRY + index as u32)
    }

    /// Returns the small integer that it holds, or as the error the index of its entry in the dictionary.
    #[inline]
    pub fn as_small(self) -> Result<i64, usize> {
        match self.0.checked_sub(Self::FIRST_ENTRY) {
            None => Ok(i64::from(self.0) - Self::ZERO),
            Some(index) => Err(index as usize),
        }
    }
}

impl Entries {
    #[inline]
    fn intern(&mut self, hash: u32, value: &Value) -> Cell {
        let index = self.slots.number(hash, |index| self.values[index] == *value);
        Cell::entry(index.inspect_err(|_| self.values.push(value.clone())).unwrap_or_else(|new| new))
    }
}

impl Dictionary {
    /// Returns the cell of `value`, and adds an entry for it if it needs one.
    #[inline]
    pub fn intern(&mut self, value: Value) -> Cell {
        let small = value.as_integer().and_then(Cell::small);
        small.unwrap_or_else(|| Arc::make_mut(&mut self.0).intern(hash_of(&value), &value))
    }

    /// The cells of `values`, none of which is a small integer. Each comes with its [`hash_of`].
    pub(crate) fn intern_all(&mut self, values: &[(u32, Value)]) -> Vec<Cell> {
        let mut cells = Vec::with_capacity(values.len());
        for batch in values.chunks(BATCH) {
            let entries = Arc::make_mut(&mut self.0);
            entries.slots.reserve(values.len() - cells.len());
            entries.slots.fetch(batch.iter().map(|(hash, _)| *hash));
            cells.extend(batch.iter().map(|(hash, value)| entries.intern(*hash, value)));
        }
        cells
    }

    /// Returns the entry at `index`, which must be one that [`Cell::as_small`] gave.
    #[inline]
    pub fn entry(&self, index: usize) -> &Value {
        &self.0.values[index]
    }

    /// Returns the value of a cell that this dictionary gave out.
    #[inline]
    pub fn value(&self, cell: Cell) -> Value {
        cell.as_small().map_or_else(|index| self.entry(index).clone(), Value::Integer)
    }

    /// Returns the cell of `value`, unless that would need a new entry.
    pub fn find(&self, value: &Value) -> Option<Cell> {
        let entry = || self.0.slots.find(hash_of(value), |index| self.entry(index) == value).map(Cell::entry);
        value.as_integer().and_then(Cell::small).or_else(entry)
    }

    /// Our cell for the value that `cell` has in `other`, if it needs no new entry.
    #[inline]
    pub(crate) fn translate(&self, other: &Self, cell: Cell) -> Option<Cell> {
        cell.as_small().map_or_else(|index| self.find(other.entry(index)), |_| Some(cell))
    }

    /// Our cell for the value that `cell` has in `other`.
    #[inline]
    pub(crate) fn adopt(&mut self, other: &Self, cell: Cell) -> Cell {
        match cell.as_small() {
            Err(index) if !Arc::ptr_eq(&self.0, &other.0) => self.intern(other.entry(index).clone()),
            _ => cell,
        }
    }

    /// Iterates over the entries in the order of their indexes. Small integers are not among them.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = &Value> {
        self.0.values.iter()
    }
}

impl Relation {
    /// Iterates over the rows. A relation doesn't know its arity, so the caller supplies it.
    pub fn iter(&self, arity: usize) -> impl Iterator<Item = &[Cell]> {
        (0..self.rows).map(move |row| &self.cells[row * arity..][..arity])
    }
}

impl Database {
    /// Makes a database of relations whose cells belong to `dictionary`. Empty relations are dropped.
    #[doc(hidden)]
    pub fn from_relations(
        dictionary: Dictionary,
        relations: impl IntoIterator<Item = (Predicate, Relation)>,
    ) -> Self {
        let relations = relations.into_iter().filter(|(_, relation)| relation.rows > 0).collect();
        Self { dictionary, relations }
    }

    /// Adds the fact `name(arguments)`, without looking whether it is there already.
    pub fn insert(&mut self, name: Symbol, arguments: impl ExactSizeIterator<Item = Value>) {
        let relation = self.relations.entry(Predicate { name, arity: arguments.len() }).or_default();
        relation.cells.extend(arguments.map(|value| self.dictionary.intern(value)));
        relation.rows += 1;
    }

    /// Returns the cells of `values`, for [`insert_cells`](Self::insert_cells) into this database or a copy
    /// of it.
    #[doc(hidden)]
    pub fn intern(&mut self, values: impl IntoIterator<Item = Value>) -> Vec<Cell> {
        values.into_iter().map(|value| self.dictionary.intern(value)).collect()
    }

    /// Adds a fact whose arguments have been through [`intern`](Self::intern).
    #[doc(hidden)]
    pub fn insert_cells(&mut self, name: Symbol, cells: &[Cell]) {
        let relation = self.relations.entry(Predicate { name, arity: cells.len() }).or_default();
        relation.cells.extend_from_slice(cells);
        relation.rows += 1;
    }

    /// Whether it holds no fact.
    pub fn is_empty(&self) -> bool {
        self.relations.is_empty()
    }

    /// Counts the rows that it stores. A fact that was inserted twice counts twice.
    pub fn rows(&self) -> usize {
        self.relations.values().map(|relation| relation.rows).sum()
    }

    /// Returns the dictionary that the cells of its relations refer to.
    #[doc(hidden)]
    pub fn dictionary(&self) -> &Dictionary {
        &self.dictionary
    }

    /// Iterates over the predicates that have facts, each with its rows.
    #[doc(hidden)]
    pub fn relations(&self) -> impl Iterator<Item = (Predicate, &Relation)> {
        self.relations.iter().map(|(predicate, relation)| (*predicate, relation))
    }

    /// Returns the rows of `predicate`, or `None` if it has no fact.
    #[doc(hidden)]
    pub fn relation(&self, predicate: Predicate) -> Option<&Relation> {
        self.relations.get(&predicate)
    }

    /// Iterates over the facts as they are stored: in no particular order, and perhaps repeated.
    pub fn iter(&self) -> impl Iterator<Item = Fact> {
        self.relations().flat_map(move |(predicate, relation)| {
            (0..relation.rows).map(move |row| self.fact(predicate, relation, row))
        })
    }

    pub(crate) fn fact(&self, predicate: Predicate, relation: &Relation, row: usize) -> Fact {
        self.fact_of(predicate, &relation.cells[row * predicate.arity..][..predicate.arity])
    }

    fn fact_of(&self, predicate: Predicate, cells: &[Cell]) -> Fact {
        let arguments = cells.iter().map(|cell| self.dictionary.value(*cell)).collect();
        Fact { name: predicate.name, arguments }
    }

    /// Returns the facts in sorted order, each once.
    pub fn facts(&self) -> Vec<Fact> {
        // Small integers sort as their cells do. Facts of those alone then come in order, and the last
        // sort only confirms it.
        let mut facts = Vec::with_capacity(self.rows());
        for (predicate, relation) in self.relations().sorted_unstable_by_key(|(predicate, _)| predicate.name)
        {
            let mut rows = relation.iter(predicate.arity).collect_vec();
            if relation.cells.iter().all(|cell| cell.as_small().is_ok()) {
                rows.sort_unstable();
            }
            facts.extend(rows.into_iter().map(|row| self.fact_of(predicate, row)));
        }
        facts.sort_unstable();
        facts.dedup();
        facts
    }

    /// Returns the facts that match one of `goals`.
    pub fn select(&self, goals: &[Atom]) -> Self {
        let mut selected = Self::default();
        for goal in goals {
            let predicate = goal.predicate();
            let Some(relation) = self.relations.get(&predicate) else { continue };
            let (is_general, mut fact) = (goal.is_general(), self.fact_of(predicate, &[]));
            let mut matches = |row: &[Cell]| {
                fact.arguments.clear();
                fact.arguments.extend(row.iter().map(|cell| self.dictionary.value(*cell)));
                fact.matches(goal)
            };
            let mut rows = relation.iter(predicate.arity).filter(|row| is_general || matches(row)).peekable();
            if rows.peek().is_none() {
                continue;
            }
            let kept = selected.relations.entry(predicate).or_default();
            for row in rows {
                kept.cells.extend(row.iter().map(|cell| selected.dictionary.adopt(&self.dictionary, *cell)));
                kept.rows += 1;
            }
        }
        selected
    }

    /// Gives each predicate the name that `rename` returns, which must keep the predicates distinct.
    #[doc(hidden)]
    pub fn rename(mut self, mut rename: impl FnMut(Predicate) -> Symbol) -> Self {
        let renamed = |(p, relation): (Predicate, _)| (Predicate::new(rename(p), p.arity), relation);
        self.relations = self.relations.into_iter().map(renamed).collect();
        self
    }
}

impl Extend<Fact> for Database {
    fn extend<I: IntoIterator<Item = Fact>>(&mut self, facts: I) {
        for fact in facts {
            self.insert(fact.name, fact.arguments.into_iter());
        }
    }
}

impl FromIterator<Fact> for Database {
    fn from_iter<I: IntoIterator<Item = Fact>>(facts: I) -> Self {
        let mut database = Self::default();
        database.extend(facts);
        database
    }
}
