//! The facts of one predicate.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use rulediff_syntax::{Cell, Predicate};

use super::{Index, Set, Spread, hash, lock};

/// A row's life has three stages:
/// 1. it is *new*, after `end`, and no rule sees it yet;
/// 2. for one round it is in the *delta*, from `old` to `end`;
/// 3. it is *old*.
pub(crate) struct Table {
    pub predicate: Predicate,
    /// The arity, but a nullary predicate has one column, which holds [`Table::UNIT`].
    pub width: usize,
    pub rows: Vec<Cell>,
    pub len: usize,
    pub old: usize,
    pub end: usize,
    pub set: Set,
    pub indexes: Vec<Index>,
    /// No more rows will come.
    pub is_complete: bool,
    samples: Mutex<Vec<Sample>>,
}

struct Sample {
    columns: Vec<usize>,
    /// The size of the table when it was taken.
    rows: usize,
    spread: Arc<Spread>,
}

/// Which rows an atom reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum View {
    Old,
    Delta,
    /// The old rows and the delta.
    All,
}

impl Table {
    pub const UNIT: Cell = Cell(0);

    pub fn new(predicate: Predicate) -> Self {
        let width = predicate.arity.max(1);
        let (rows, indexes, set) = (Vec::new(), Vec::new(), Set::new(width));
        Self {
            predicate,
            width,
            rows,
            len: 0,
            old: 0,
            end: 0,
            set,
            indexes,
            is_complete: false,
            samples: Mutex::default(),
        }
    }

    /// Adds rows that may repeat each other, or those that it has.
    pub fn load(&mut self, rows: &[Cell]) {
        if self.len == 0 {
            self.set.reshape(rows, &[]);
            self.set.reserve(rows.len() / self.width);
            self.rows.reserve(rows.len());
        }
        let mut by_shard = Default::default();
        for rows in rows.chunks(4096 * self.width) {
            self.set.insert(rows, false, &mut self.rows, &mut by_shard);
        }
        self.append(&[]);
    }

    /// Adds rows that its set has just accepted.
    pub fn append(&mut self, rows: &[Cell]) {
        self.rows.extend_from_slice(rows);
        self.len = self.rows.len() / self.width;
    }

    /// Call it when it has every row that its set has accepted.
    pub fn review(&mut self) {
        self.set.review(&self.rows);
    }

    /// Moves each row on to its next stage.
    pub fn advance(&mut self) {
        (self.old, self.end) = (self.end, self.len);
    }

    pub fn complete(&mut self) {
        (self.old, self.end, self.is_complete) = (self.len, self.len, true);
        self.set.freeze();
    }

    pub fn visible(&self, view: View) -> Range<usize> {
        match view {
            View::Old => 0..self.old,
            View::Delta => self.old..self.end,
            View::All => 0..self.end,
        }
    }

    pub fn cells(&self, rows: Range<usize>) -> &[Cell] {
        &self.rows[rows.start * self.width..rows.end * self.width]
    }

    /// The number of the index on `columns`. It is filled by [`update_index`](Self::update_index).
    pub fn index_on(&mut self, columns: Vec<usize>) -> usize {
        self.indexes.iter().position(|index| index.key_columns == columns).unwrap_or_else(|| {
            self.indexes.push(Index::new(columns, self.width));
            self.indexes.len() - 1
        })
    }

    /// Gives the bytes by which the index grew.
    pub fn update_index(&mut self, index: usize, scratch: &mut Vec<Cell>) -> usize {
        let index = &mut self.indexes[index];
        if index.has(self.end) {
            return 0;
        }
        let before = index.bytes();
        index.update(&self.rows[..self.end * self.width], self.old, scratch);
        index.bytes().saturating_sub(before)
    }

    /// An estimate of how many values `columns` take together. Frequent values weigh more, as they
    /// do in a join.
    pub fn distinct(&self, columns: &[usize]) -> f64 {
        self.guess(columns).unwrap_or_else(|| self.spread(columns).distinct)
    }

    /// Whether it is large enough for samples.
    pub fn is_sampled(&self) -> bool {
        self.end >= 64
    }

    /// The distinct values of `columns`, where a sample would tell no more.
    fn guess(&self, columns: &[usize]) -> Option<f64> {
        (columns.is_empty() || columns.len() == self.width || !self.is_sampled())
            .then(|| (self.end.max(1) as f64).powf(columns.len() as f64 / self.width as f64))
    }

    pub fn spread(&self, columns: &[usize]) -> Arc<Spread> {
        if let Some(distinct) = self.guess(columns) {
            return Arc::new(Spread::even(distinct));
        }
        let mut samples = lock(&self.samples);
        samples.retain(|sample| self.end < sample.rows + sample.rows / 2);
        let known =
            samples.iter().find(|sample| sample.columns == columns).map(|sample| sample.spread.clone());
        known.unwrap_or_else(|| {
            let spread = Arc::new(self.sample(columns));
            samples.push(Sample { columns: columns.to_vec(), rows: self.end, spread: spread.clone() });
            spread
        })
    }

    fn sample(&self, columns: &[usize]) -> Spread {
        let size = (4 * self.end.isqrt()).min(2048);
        let stride = self.end / size;
        let sample = (0..size).map(|i| {
            let row = i * stride + (hash([Cell(i as u32)]) >> 32) as usize % stride;
            hash(columns.iter().map(|column| self.rows[row * self.width + column]))
        });
        Spread::of(sample.collect(), self.end)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.rows[..]) + self.set.bytes() + self.indexes.iter().map(Index::bytes).sum::<usize>()
    }
}
