//! The rows of a table as a set, which tells new rows from repeats. Threads insert side by side.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rulediff_syntax::Cell;

use super::bitmap::Bitmap;
use super::shard::{SHARD_BITS, Shard};
use super::{hash, with_width};

/// A smaller set is one shard, and has no bitmap.
const SMALL: usize = 512;

/// Up to this many rows go to their shards one by one.
const FEW: usize = 8;

/// A row inside the bitmap's box is in the bitmap, and any other is in a shard.
pub(crate) struct Set {
    width: usize,
    bitmap: Option<Bitmap>,
    shards: Vec<Mutex<Shard>>,
    /// The shards move here once no more rows will come, so that readers need no lock.
    frozen: Vec<Shard>,
    /// The number of rows at which to think about the representation again.
    next_review: usize,
}

fn lock(shard: &Mutex<Shard>) -> MutexGuard<'_, Shard> {
    shard.lock().unwrap_or_else(PoisonError::into_inner)
}

#[inline(always)]
fn shard_of(row: &[Cell], shards: usize) -> usize {
    (hash(row.iter().copied()) >> (64 - SHARD_BITS)) as usize & (shards - 1)
}

impl Set {
    pub fn new(width: usize) -> Self {
        Self { width, bitmap: None, shards: vec![Mutex::default()], frozen: Vec::new(), next_review: SMALL }
    }

    #[inline]
    pub fn contains(&self, row: &[Cell]) -> bool {
        if let Some((bitmap, bit)) = self.bitmap.as_ref().and_then(|bitmap| Some((bitmap, bitmap.bit(row)?)))
        {
            bitmap.get(bit)
        } else if self.frozen.is_empty() {
            lock(&self.shards[shard_of(row, self.shards.len())]).contains(row)
        } else {
            self.frozen[shard_of(row, self.frozen.len())].contains(row)
        }
    }

    /// Drains `rows`, and appends those that it didn't hold to `new`. `is_shared` says whether
    /// another thread may be inserting too.
    pub fn insert(
        &self,
        rows: &mut Vec<Cell>,
        is_shared: bool,
        new: &mut Vec<Cell>,
        scratch: &mut Vec<Vec<Cell>>,
    ) {
        with_width!(self.width, |width| self.insert_with(rows, width, is_shared, new, scratch));
        rows.clear();
    }

    #[inline(always)]
    fn insert_with(
        &self,
        rows: &mut Vec<Cell>,
        width: usize,
        is_shared: bool,
        new: &mut Vec<Cell>,
        by_shard: &mut Vec<Vec<Cell>>,
    ) {
        if let Some(bitmap) = &self.bitmap {
            let mut outside = 0;
            for start in (0..rows.len()).step_by(width) {
                let row = &rows[start..][..width];
                match bitmap.bit(row) {
                    Some(bit) if bitmap.set(bit, is_shared) => new.extend_from_slice(row),
                    Some(_) => {}
                    None => {
                        rows.copy_within(start..start + width, outside);
                        outside += width;
                    }
                }
            }
            rows.truncate(outside);
        }
        if rows.len() <= FEW * width {
            return rows.chunks_exact(width).for_each(|row| {
                lock(&self.shards[shard_of(row, self.shards.len())]).insert(row, width, new)
            });
        }
        if let [only] = &self.shards[..] {
            return lock(only).insert(rows, width, new);
        }
        by_shard.resize_with(self.shards.len(), Vec::new);
        rows.chunks_exact(width)
            .for_each(|row| by_shard[shard_of(row, 1 << SHARD_BITS)].extend_from_slice(row));
        // A shard that another thread holds is left for the second pass.
        for waits in [false, true] {
            for (shard, rows) in self.shards.iter().zip(&mut *by_shard).filter(|(_, rows)| !rows.is_empty()) {
                if let Some(mut shard) = if waits { Some(lock(shard)) } else { shard.try_lock().ok() } {
                    shard.insert(rows, width, new);
                    rows.clear();
                }
            }
        }
    }

    /// The innermost loop of a join: inserts `row` with each of `cells` in `column`. It appends
    /// the new rows to `new`, and those that it has no bits for to `undecided`.
    #[inline]
    pub fn insert_along(
        &self,
        row: &mut [Cell],
        column: usize,
        cells: &[Cell],
        is_shared: bool,
        new: &mut Vec<Cell>,
        undecided: &mut Vec<Cell>,
    ) {
        with_width!(self.width, |width: usize| {
            let row = &mut row[..width];
            let start = |bitmap: &Bitmap| {
                let mut others = bitmap.axes().iter().zip(&*row).enumerate().filter(|(i, _)| *i != column);
                others.try_fold(0, |bit, (_, (axis, cell))| Some(bit + axis.offset(*cell)?))
            };
            let line =
                self.bitmap.as_ref().and_then(|bitmap| Some((bitmap, start(bitmap)?, bitmap.axes()[column])));
            let append = |cell: Cell, rows: &mut Vec<Cell>| {
                rows.extend(row.iter().enumerate().map(|(i, other)| if i == column { cell } else { *other }))
            };
            let Some((bitmap, start, axis)) = line else {
                return cells.iter().for_each(|cell| append(*cell, undecided));
            };
            for &cell in cells {
                match axis.offset(cell) {
                    Some(offset) if bitmap.set(start + offset, is_shared) => append(cell, new),
                    Some(_) => {}
                    None => append(cell, undecided),
                }
            }
        });
    }

    /// Each time that `rows`, which it holds, have doubled, it looks for a better representation.
    #[inline]
    pub fn review(&mut self, rows: &[Cell]) {
        if rows.len() >= self.next_review * self.width {
            self.reshape(rows, rows);
        }
    }

    /// Fits it to `expected`, and fills it with `rows` again if that changes anything.
    pub fn reshape(&mut self, expected: &[Cell], rows: &[Cell]) {
        let len = expected.len() / self.width;
        if len < SMALL {
            return;
        }
        self.next_review = 2 * len;
        let hashed: usize = self.shards.iter().map(|shard| lock(shard).len).sum();
        if self.bitmap.is_some() && hashed < len / 64 {
            return;
        }
        // A hashed row takes about 150 bits. A bitmap that fits the cache may take more.
        let bitmap = Bitmap::around(expected, self.width, (256 * len).max((4096 * len).min(1 << 25)));
        if bitmap.is_some() || self.shards.len() == 1 {
            self.bitmap = bitmap;
            self.shards = std::iter::repeat_with(Mutex::default).take(1 << SHARD_BITS).collect();
            let (mut batch, mut ignored, mut scratch) = (Vec::new(), Vec::new(), Vec::new());
            for rows in rows.chunks(4096 * self.width) {
                batch.extend_from_slice(rows);
                self.insert(&mut batch, false, &mut ignored, &mut scratch);
                ignored.clear();
            }
        }
    }

    pub fn freeze(&mut self) {
        self.frozen.extend(
            self.shards.drain(..).map(|shard| shard.into_inner().unwrap_or_else(PoisonError::into_inner)),
        );
    }

    pub fn bytes(&self) -> usize {
        let shards =
            self.shards.iter().map(|shard| lock(shard).bytes()).chain(self.frozen.iter().map(Shard::bytes));
        shards.chain(self.bitmap.iter().map(Bitmap::bytes)).sum()
    }
}
