//! Numbers values in their order, so that rows of any values can be sorted and indexed as small integers.

use std::cmp::Ordering;

use itertools::Itertools;

use crate::slots::{BATCH, Slots};
use crate::{Cell, Dictionary, Threads, Value};

/// Distinct cells in some order, with a quick way to find the rank of each, which is its index in that order.
pub struct Ranks {
    /// The cells in order, so that the index of each is its rank.
    pub cells: Vec<Cell>,
    /// For the cells from `least` on, if they lie close together, and [`u32::MAX`] in the gaps.
    direct: Vec<u32>,
    least: u32,
    /// For the other cells.
    hashed: Slots,
}

/// No two cells have the same.
#[inline(always)]
fn hash(cell: Cell) -> u32 {
    let mixed = cell.0.wrapping_mul(0x9e37_79b1);
    (mixed ^ mixed >> 15).wrapping_mul(0x9e37_79b1)
}

/// The first and the number of the cells that an array had better be indexed by, if it may be `longest`: those
/// from the least to the greatest, or else the dictionary's entries among them, or else none.
fn dense(cells: &[Cell], longest: usize) -> (u32, usize) {
    let from = |floor: u32| {
        let add = |(least, most): (u32, u32), cell: &Cell| {
            (least.min(cell.0.wrapping_sub(floor)), most.max(cell.0))
        };
        let (above_floor, most) = cells.iter().fold((u32::MAX, 0), add);
        let least = floor.checked_add(above_floor)?;
        Some((least, most.checked_sub(least)? as usize + 1)).filter(|(_, len)| *len <= longest)
    };
    from(0).or_else(|| from(Cell::entry(0).0)).unwrap_or_default()
}

/// Each cell of `relations` once, in the order of cells.
pub(crate) fn distinct(relations: &[&[Cell]], threads: Threads) -> Vec<Cell> {
    let of_share = |cells: &[Cell]| {
        let (least, len) = dense(cells, 8 * cells.len());
        let (mut is_there, mut slots, mut others) = (vec![false; len], Slots::default(), Vec::new());
        for batch in cells.chunks(BATCH) {
            if !others.is_empty() {
                slots.fetch(batch.iter().map(|cell| hash(*cell)));
            }
            for cell in batch {
                match is_there.get_mut(cell.0.wrapping_sub(least) as usize) {
                    Some(is_there) => *is_there = true,
                    None => others.extend(slots.number(hash(*cell), |_| true).is_err().then_some(*cell)),
                }
            }
        }
        let mut cells = others;
        cells.sort_unstable();
        cells.extend(is_there.into_iter().positions(|is| is).map(|i| Cell(least + i as u32)));
        cells
    };
    let mut cells =
        relations.iter().flat_map(|cells| threads.map(threads.shares(cells, 1), of_share)).concat();
    // This sort merges the runs that it finds.
    cells.sort();
    cells.dedup();
    cells
}

/// The first bytes of `text`, as a number that sorts as they do.
pub(crate) fn prefix(text: &[u8]) -> u128 {
    let (mut bytes, len) = ([0; 16], text.len().min(16));
    bytes[..len].copy_from_slice(&text[..len]);
    u128::from_be_bytes(bytes)
}

/// Sorts `items` by their keys, and by `compare` where those are equal.
pub(crate) fn sorted_by_key<T: Copy + Send + Sync>(
    items: &[T],
    key: impl Fn(T) -> u128 + Sync,
    compare: impl Fn(T, T) -> Ordering + Sync,
    threads: Threads,
) -> Vec<T> {
    // As bytes, a key needs no padding.
    let with_keys = |items: &[T]| items.iter().map(|item| (key(*item).to_le_bytes(), *item)).collect_vec();
    let mut keyed = threads.map(threads.shares(items, 1), with_keys).into_iter().concat();
    threads.sort_by(&mut keyed, |a, b| {
        u128::from_le_bytes(a.0).cmp(&u128::from_le_bytes(b.0)).then_with(|| compare(a.1, b.1))
    });
    keyed.into_iter().map(|(_, item)| item).collect()
}

impl Ranks {
    /// Ranks `cells` as they stand. Room is spent on them according to the number of their `uses`.
    pub(crate) fn new(cells: Vec<Cell>, uses: usize) -> Self {
        let (least, len) = dense(&cells, 2 * uses);
        let (mut direct, mut hashed) = (vec![u32::MAX; len], Slots::default());
        hashed.reserve(cells.iter().filter(|cell| cell.0.wrapping_sub(least) as usize >= len).count());
        for (cell, rank) in cells.iter().zip(0..) {
            match direct.get_mut(cell.0.wrapping_sub(least) as usize) {
                Some(place) => *place = rank,
                None => hashed.insert(hash(*cell), rank),
            }
        }
        Self { cells, direct, least, hashed }
    }

    /// Ranks the cells of `relations` in the order of their values.
    pub fn by_value(relations: &[&[Cell]], dictionary: &Dictionary, threads: Threads) -> Self {
        let mut cells = distinct(relations, threads);
        if cells.last().is_some_and(|cell| cell.as_small().is_err()) {
            let key = |cell| {
                let value = dictionary.value(cell);
                let start = match value {
                    Value::Integer(n) => (i128::from(n) - i128::from(i64::MIN)) as u128,
                    Value::Symbol(text) | Value::String(text) => prefix(text.as_str().as_bytes()) >> 8,
                    Value::Compound(_) => 0,
                };
                ((value.kind() + 1) as u128) << 120 | start
            };
            cells = sorted_by_key(&cells, key, |a, b| dictionary.value(a).cmp(&dictionary.value(b)), threads);
        }
        Self::new(cells, relations.iter().map(|cells| cells.len()).sum())
    }

    /// Returns the rank of `cell`, if it is one of these cells.
    #[inline(always)]
    pub fn get(&self, cell: Cell) -> Option<u32> {
        match self.direct.get(cell.0.wrapping_sub(self.least) as usize) {
            Some(rank) => (*rank != u32::MAX).then_some(*rank),
            None => self.hashed.find(hash(cell), |_| true).map(|rank| rank as u32),
        }
    }

    /// Replaces each of `cells` by what `make` returns for its rank. All of them must have a rank.
    pub fn map(&self, cells: &[Cell], threads: Threads, make: impl Fn(u32) -> Cell + Sync) -> Vec<Cell> {
        let mut mapped = vec![Cell(0); cells.len()];
        let len = threads.share(cells.len(), 1);
        threads.map(mapped.chunks_mut(len).zip(cells.chunks(len)), |(to, from)| {
            for (to, from) in to.chunks_mut(BATCH).zip(from.chunks(BATCH)) {
                self.hashed.fetch(from.iter().map(|cell| hash(*cell)));
                to.iter_mut()
                    .zip(from)
                    .for_each(|(to, from)| *to = make(self.get(*from).unwrap_or_default()));
            }
        });
        mapped
    }

    /// The distinct rows of `cells` in order, with each cell replaced by its rank.
    pub(crate) fn sorted_rows(&self, cells: &[Cell], width: usize, threads: Threads) -> Vec<Cell> {
        if self.hashed.is_empty() {
            let rank = |cell: Cell| Cell(self.direct[(cell.0 - self.least) as usize]);
            return threads.sorted_rows(cells, width, 0..=self.cells.len() as u32, rank);
        }
        // Sorting would look a row's first cell up several times.
        let mut rows = self.map(cells, threads, Cell);
        threads.sort_rows(&mut rows, width);
        rows
    }
}
