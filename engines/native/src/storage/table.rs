//! The facts of one predicate.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use itertools::Itertools;
use rulediff_syntax::{Cell, Predicate, Threads};

use super::{Index, Set, Spread, View, hash, lock};

/// Fewer rows than this are loaded through their set.
const WORTH_SORTING: usize = 4096;

/// From so many rows on, a hash set misses the cache, and sorting finds repeats sooner if they are few.
const WORTH_PASSING: usize = 1 << 15;

/// So many rows may wait to be sorted, however few distinct ones there are.
const SORT_EVERY: usize = 1 << 22;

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
    /// Takes the place of `set` in a table that is sorted. Few joins need it, so it is filled on demand.
    late_set: Option<(Threads, OnceLock<Set>)>,
    pub indexes: Vec<Index>,
    /// No rule reads it until it is [settled](Self::settle), so till then it may hold repeats, and sort them out
    /// on these threads.
    pub unread: Option<Threads>,
    /// Its length when it was last sorted.
    sorted: usize,
    /// How many rules have scanned it in place of building an index.
    pub scans: usize,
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
            late_set: None,
            unread: None,
            sorted: 0,
            scans: 0,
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

    /// Gives an empty table all the rows that it will have. Unless a small bitmap holds them, sorting finds the
    /// repeats sooner than hashing would, and a join that reads them in order misses the cache less.
    pub fn load_all(&mut self, rows: Cow<[Cell]>, threads: Threads) {
        if rows.len() < WORTH_SORTING * self.width || self.set.takes_small_bitmap(&rows) {
            return self.load(&rows);
        }
        self.rows = rows.into_owned();
        self.sort(threads);
    }

    /// Drops repeated rows. From now on the set lets all rows pass.
    fn sort(&mut self, threads: Threads) {
        threads.sort_rows(&mut self.rows, self.width);
        (self.set, self.late_set) = (Set::passing(self.width), Some((threads, OnceLock::new())));
        self.append(&[]);
        self.sorted = self.len;
    }

    #[inline(always)]
    pub fn contains(&self, row: &[Cell]) -> bool {
        let set = match &self.late_set {
            Some((threads, set)) => set.get_or_init(|| Set::frozen(&self.rows, self.width, *threads)),
            None => &self.set,
        };
        set.contains(row)
    }

    /// Adds rows that its set has just accepted.
    pub fn append(&mut self, rows: &[Cell]) {
        self.rows.extend_from_slice(rows);
        self.len = self.rows.len() / self.width;
    }

    /// Call it when it has every row that its set has accepted.
    pub fn review(&mut self) {
        match (self.unread, &self.late_set) {
            (Some(threads), None) if self.len >= WORTH_PASSING && self.set.is_worth_replacing(self.len) => {
                self.sort(threads);
            }
            (Some(threads), Some(_)) if self.len >= (4 * self.sorted).max(SORT_EVERY) => {
                let (before, added) = (self.sorted, self.len - self.sorted);
                self.sort(threads);
                if 4 * (self.len - before) < added {
                    // Most rows were repeats after all.
                    (self.set, self.late_set, self.unread) = (Set::new(self.width), None, None);
                    self.set.review(&self.rows);
                }
            }
            (_, Some(_)) => {}
            (_, None) => self.set.review(&self.rows),
        }
    }

    /// For a table that no rule has read so far: drops the repeats that have passed its set.
    pub fn settle(&mut self) {
        if let (Some(threads), Some(_)) = (self.unread.take(), &self.late_set) {
            self.sort(threads);
        }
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
        let rows = &self.rows[..self.end * self.width];
        if self.is_complete {
            index.pack(rows, scratch);
        } else {
            index.update(rows, self.old, scratch);
        }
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
        // Evenly spaced rows would never agree in a column by which the table is sorted.
        let rows =
            (0..size as u32).map(|i| (hash([Cell(i)]) >> 32) as usize % self.end).sorted_unstable().dedup();
        let sample = rows.map(|row| hash(columns.iter().map(|column| self.rows[row * self.width + column])));
        Spread::of(sample.collect(), self.end)
    }

    pub fn bytes(&self) -> usize {
        let set = self.late_set.as_ref().and_then(|(_, set)| set.get()).unwrap_or(&self.set);
        size_of_val(&self.rows[..]) + set.bytes() + self.indexes.iter().map(Index::bytes).sum::<usize>()
    }
}
