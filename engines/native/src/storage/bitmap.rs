//! A set of rows as one bit for each point of a box. Where the values of each column lie close
//! together, as ids do, it is much smaller than a hash table, and so stays in the cache.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use itertools::Itertools;
use rulediff_syntax::Cell;

pub(super) struct Bitmap {
    axes: Vec<Axis>,
    words: Vec<AtomicU64>,
}

/// One column's side of the box.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    least: u32,
    span: u32,
    stride: usize,
}

impl Axis {
    #[inline(always)]
    pub fn offset(self, cell: Cell) -> Option<usize> {
        let position = cell.0.wrapping_sub(self.least);
        (position < self.span).then(|| position as usize * self.stride)
    }
}

/// How often a column changes from one of the latest rows to the next. The one that changes most
/// gets neighbouring bits, so rows that are made together share cache lines, and threads don't.
fn changes(rows: &[Cell], width: usize, column: usize) -> usize {
    rows.rchunks_exact(width).take(1024).map(|row| row[column]).dedup().count()
}

impl Bitmap {
    /// An empty one around `rows`, unless it would take more than `most` bits.
    pub fn around(rows: &[Cell], width: usize, most: usize) -> Option<Self> {
        let mut axes = vec![Axis { least: 0, span: 0, stride: 0 }; width];
        let mut volume = 1usize;
        for column in (0..width).sorted_by_cached_key(|column| changes(rows, width, *column)).rev() {
            let cells = rows.chunks_exact(width).map(|row| row[column].0);
            let (least, greatest) =
                cells.fold((u32::MAX, 0), |(least, greatest), cell| (least.min(cell), greatest.max(cell)));
            // A margin, since the rows so far have seldom reached the very edges.
            let margin = (greatest.checked_sub(least)? / 32).min(least);
            let span = (greatest - least).checked_add(2 * margin + 1)?;
            axes[column] = Axis { least: least - margin, span, stride: volume };
            volume = volume.checked_mul(span as usize).filter(|volume| *volume <= most)?;
        }
        Some(Self {
            axes,
            words: std::iter::repeat_with(AtomicU64::default).take(volume.div_ceil(64)).collect(),
        })
    }

    /// The rows that differ from `row` only in `column`: their first bit, and the axis they lie along.
    #[inline(always)]
    pub fn line(&self, row: &[Cell], column: usize) -> Option<(usize, Axis)> {
        let (axes, mut start) = (&self.axes[..row.len()], 0);
        for (i, (axis, cell)) in axes.iter().zip(row).enumerate() {
            start += if i == column { 0 } else { axis.offset(*cell)? };
        }
        Some((start, axes[column]))
    }

    /// The bit of a row inside the box.
    #[inline(always)]
    pub fn bit(&self, row: &[Cell]) -> Option<usize> {
        self.line(row, 0).and_then(|(start, axis)| Some(start + axis.offset(row[0])?))
    }

    #[inline(always)]
    pub fn get(&self, bit: usize) -> bool {
        self.words[bit / 64].load(Relaxed) >> (bit % 64) & 1 == 1
    }

    /// Says whether the bit was clear. Of threads that set it at once, just one is told so.
    #[inline(always)]
    pub fn set(&self, bit: usize, is_shared: bool) -> bool {
        let (word, mask) = (&self.words[bit / 64], 1 << (bit % 64));
        let before = word.load(Relaxed);
        if before & mask != 0 {
            false
        } else if is_shared {
            word.fetch_or(mask, Relaxed) & mask == 0
        } else {
            word.store(before | mask, Relaxed);
            true
        }
    }

    /// Whether no column of `rows` changes much more than the one with neighbouring bits.
    pub fn is_oriented_for(&self, rows: &[Cell]) -> bool {
        let changes = |column| changes(rows, self.axes.len(), column);
        let finest = self.axes.iter().position_min_by_key(|axis| axis.stride).map_or(0, changes);
        (0..self.axes.len()).all(|column| changes(column) <= 2 * finest)
    }

    pub fn bytes(&self) -> usize {
        self.words.len() * 8
    }
}
