//! Rows in the order of their arrival. One that is rewritten is marked dead, and arrives again.

use std::ops::Range;

use hashbrown::HashTable;
use rulediff_syntax::Cell;

use super::elements::Element;
use super::zones::Zones;

const NONE: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Table {
    pub width: usize,
    cells: Vec<Element>,
    is_dead: Vec<bool>,
    indexes: Vec<Index>,
    /// For each column, the rows that its zone map covers so far. Empty until one is wanted.
    zones: Vec<(u32, Zones)>,
}

/// For each key, a chain of its rows from the newest back. It is brought up to date before use.
struct Index {
    columns: Vec<usize>,
    newest: HashTable<u32>,
    older: Vec<u32>,
}

#[inline]
pub(super) fn hash(key: impl Iterator<Item = Element>) -> u64 {
    // hashbrown takes its bucket from the low bits, and its tag from the highest.
    let hash = crate::storage::hash(key.map(Cell));
    hash ^ hash >> 32
}

impl Table {
    pub fn new(width: usize) -> Self {
        Self { width, ..Self::default() }
    }

    /// Dead rows included.
    pub fn len(&self) -> u32 {
        self.is_dead.len() as u32
    }

    #[inline]
    pub fn row(&self, number: u32) -> Option<&[Element]> {
        (!self.is_dead[number as usize]).then(|| &self.cells[number as usize * self.width..][..self.width])
    }

    pub fn live_rows(&self) -> impl Iterator<Item = &[Element]> {
        (0..self.len()).filter_map(|number| self.row(number))
    }

    /// Adds rows, whether or not it has them.
    pub fn append(&mut self, rows: usize, cells: impl Iterator<Item = Element>) {
        self.cells.extend(cells);
        self.is_dead.resize(self.is_dead.len() + rows, false);
    }

    pub fn kill(&mut self, number: u32) {
        self.is_dead[number as usize] = true;
    }

    /// The number of its index on `columns`.
    pub fn index(&mut self, columns: impl Iterator<Item = usize> + Clone) -> usize {
        self.indexes
            .iter()
            .position(|index| index.columns.iter().copied().eq(columns.clone()))
            .unwrap_or_else(|| {
                self.indexes.push(Index {
                    columns: columns.collect(),
                    newest: HashTable::new(),
                    older: Vec::new(),
                });
                self.indexes.len() - 1
            })
    }

    #[inline]
    pub fn update(&mut self, index: usize) {
        let Self { width, cells, is_dead, indexes, .. } = self;
        let Index { columns, newest, older } = &mut indexes[index];
        let (width, cells, columns) = (*width, &*cells, &*columns);
        let key = |number: u32| columns.iter().map(move |column| cells[number as usize * width + column]);
        for number in older.len() as u32..is_dead.len() as u32 {
            if is_dead[number as usize] {
                older.push(NONE);
                continue;
            }
            let entry = newest.entry(
                hash(key(number)),
                |other| key(*other).eq(key(number)),
                |other| hash(key(*other)),
            );
            older.push(std::mem::replace(entry.or_insert(NONE).into_mut(), number));
        }
    }

    /// The newest row with `key`, dead or not.
    #[inline]
    pub fn newest(&self, index: usize, key: impl Iterator<Item = Element> + Clone) -> Option<u32> {
        let Index { columns, newest, .. } = &self.indexes[index];
        let has_key = |number: &u32| {
            let row = &self.cells[*number as usize * self.width..];
            columns.iter().zip(key.clone()).all(|(column, element)| row[*column] == element)
        };
        newest.find(hash(key.clone()), has_key).copied()
    }

    /// The row `first`, and the older ones with its key.
    #[inline]
    pub fn chain(&self, index: usize, first: Option<u32>) -> impl Iterator<Item = u32> {
        let older = &self.indexes[index].older;
        std::iter::successors(first, |number| Some(older[*number as usize]).filter(|number| *number != NONE))
    }

    /// A live row that starts with `prefix`.
    #[inline]
    pub fn find(&mut self, prefix: &[Element]) -> Option<&[Element]> {
        let index = self.index(0..prefix.len());
        self.update(index);
        self.chain(index, self.newest(index, prefix.iter().copied())).find_map(|number| self.row(number))
    }

    /// Covers at least the elements that `rows` have in `column`. `scale` must always be the same.
    pub fn zones(&mut self, column: usize, rows: Range<u32>, scale: u32) -> Zones {
        let Self { width, cells, zones, .. } = self;
        let elements = |rows: Range<u32>| {
            cells[rows.start as usize * *width..rows.end as usize * *width]
                .chunks_exact(*width)
                .map(|row| row[column])
        };
        if rows.start > 0 {
            let mut zones = Zones::EMPTY;
            zones.add(elements(rows), scale);
            return zones;
        }
        zones.resize(*width, (0, Zones::EMPTY));
        let (covered, zones) = &mut zones[column];
        if *covered < rows.end {
            zones.add(elements(std::mem::replace(covered, rows.end)..rows.end), scale);
        }
        zones.clone()
    }

    pub fn bytes(&self) -> usize {
        let index = |index: &Index| 6 * index.newest.capacity() + 4 * index.older.capacity();
        let zones = size_of_val(&self.zones[..]);
        4 * self.cells.capacity()
            + self.is_dead.capacity()
            + zones
            + self.indexes.iter().map(index).sum::<usize>()
    }
}
