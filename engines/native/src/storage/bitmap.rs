//! A set of rows as one bit for each point of a box. Where the values of each column lie close
//! together, as ids do, it is much smaller than a hash table, and so stays in the cache.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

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

impl Bitmap {
    /// An empty one around `rows`, unless it would take more than `most` bits.
    pub fn around(rows: &[Cell], width: usize, most: usize) -> Option<Self> {
        let mut axes = Vec::with_capacity(width);
        let mut volume = 1usize;
        for column in (0..width).rev() {
            let cells = rows.chunks_exact(width).map(|row| row[column].0);
            let (least, greatest) =
                cells.fold((u32::MAX, 0), |(least, greatest), cell| (least.min(cell), greatest.max(cell)));
            // A margin, since the rows so far have seldom reached the very edges.
            let margin = (greatest.checked_sub(least)? / 32).min(least);
            let span = (greatest - least).checked_add(2 * margin + 1)?;
            axes.push(Axis { least: least - margin, span, stride: volume });
            volume = volume.checked_mul(span as usize).filter(|volume| *volume <= most)?;
        }
        axes.reverse();
        Some(Self {
            axes,
            words: std::iter::repeat_with(AtomicU64::default).take(volume.div_ceil(64)).collect(),
        })
    }

    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// The bit of a row inside the box.
    #[inline(always)]
    pub fn bit(&self, row: &[Cell]) -> Option<usize> {
        self.axes.iter().zip(row).try_fold(0, |bit, (axis, cell)| Some(bit + axis.offset(*cell)?))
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

    pub fn bytes(&self) -> usize {
        self.words.len() * 8
    }
}
