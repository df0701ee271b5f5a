//! Facts in memory.

mod bitmap;
mod index;
mod numbering;
mod set;
mod shard;
mod spread;
mod table;
mod values;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use index::{Index, View};
pub(crate) use numbering::ranks;
use rulediff_syntax::Cell;
pub(crate) use set::{ByShard, Set};
pub(crate) use spread::Spread;
pub(crate) use table::Table;
pub(crate) use values::Values;

/// A panic of another thread ends the run anyway.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Its high bits are the good ones.
#[inline(always)]
pub(crate) fn hash(cells: impl IntoIterator<Item = Cell>) -> u64 {
    const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
    let mixed = cells
        .into_iter()
        .fold(0u64, |hash, cell| (hash.rotate_left(32) ^ u64::from(cell.0)).wrapping_mul(GOLDEN));
    (mixed ^ mixed >> 29).wrapping_mul(GOLDEN)
}

/// hashbrown wants good bits at both ends.
#[inline(always)]
pub(crate) fn key_hash(key: &[Cell]) -> u64 {
    hash(key.iter().copied()).rotate_left(32)
}

/// Compiles `work` once for each of the usual values of `width`, so that loops over a row unroll.
macro_rules! with_width {
    ($width:ident, $work:expr) => {
        match $width {
            1 => with_width!($width = 1, $work),
            2 => with_width!($width = 2, $work),
            3 => with_width!($width = 3, $work),
            _ => $work,
        }
    };
    ($width:ident = $constant:literal, $work:expr) => {{
        let $width: usize = $constant;
        $work
    }};
}
pub(crate) use with_width;

/// Unlike `==` on slices, this is never a call of `memcmp`.
#[inline(always)]
pub(crate) fn same(a: &[Cell], b: &[Cell]) -> bool {
    a.iter().zip(b).fold(true, |same, (a, b)| same & (a == b))
}
