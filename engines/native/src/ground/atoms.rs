//! Numbers for ground atoms.

use hashbrown::HashTable;
use rulediff_syntax::Cell;

use crate::storage::hash;

/// A ground atom: the table of its predicate's possible facts, and a row.
pub(super) type Ground<'a> = (usize, &'a [Cell]);

/// The atoms that have been met, in that order.
#[derive(Default)]
pub(super) struct Atoms {
    numbers: HashTable<u32>,
    /// For each atom, its table and where its row lies in `cells`.
    places: Vec<(usize, std::ops::Range<usize>)>,
    cells: Vec<Cell>,
}

/// hashbrown wants good bits at both ends.
fn hash_of((table, row): Ground) -> u64 {
    hash(row.iter().copied().chain([Cell(table as u32)])).rotate_left(32)
}

impl Atoms {
    pub fn number(&mut self, atom: Ground) -> usize {
        let Self { numbers, places, cells } = self;
        let get = |number: &u32| (places[*number as usize].0, &cells[places[*number as usize].1.clone()]);
        let next = places.len();
        let entry = numbers.entry(hash_of(atom), |number| get(number) == atom, |number| hash_of(get(number)));
        let number = *entry.or_insert(next as u32).get() as usize;
        if number == next {
            places.push((atom.0, cells.len()..cells.len() + atom.1.len()));
            cells.extend_from_slice(atom.1);
        }
        number
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = Ground<'_>> {
        self.places.iter().map(|(table, row)| (*table, &self.cells[row.clone()]))
    }
}
