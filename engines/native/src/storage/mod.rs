//! Facts in memory.

mod bitmap;
mod index;
mod set;
mod shard;
mod table;
mod values;

pub(crate) use index::Index;
use rulediff_syntax::Cell;
pub(crate) use set::Set;
pub(crate) use table::{Table, View};
pub(crate) use values::Values;

/// Its high bits are the good ones.
#[inline(always)]
fn hash(cells: impl IntoIterator<Item = Cell>) -> u64 {
    const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
    let mixed = cells
        .into_iter()
        .fold(0u64, |hash, cell| (hash.rotate_left(32) ^ u64::from(cell.0)).wrapping_mul(GOLDEN));
    (mixed ^ mixed >> 29).wrapping_mul(GOLDEN)
}

/// Calls `work` with a width that the compiler knows, for the usual ones, so that it can unroll
/// the loops over a row.
macro_rules! with_width {
    ($width:expr, $work:expr) => {
        match $width {
            1 => $work(1),
            2 => $work(2),
            3 => $work(3),
            other => $work(other),
        }
    };
}
pub(crate) use with_width;

/// Unlike `==` on slices, this is never a call of `memcmp`.
#[inline(always)]
fn same(a: &[Cell], b: &[Cell]) -> bool {
    a.iter().zip(b).fold(true, |same, (a, b)| same & (a == b))
}
