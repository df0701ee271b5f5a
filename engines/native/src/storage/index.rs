//! The rows of a table, grouped by the values of some columns. A group's other columns lie side by
//! side, so a join reads them in sequence and never goes back to the table.

use hashbrown::HashTable;
use rulediff_syntax::Cell;

use super::{View, key_hash, same};

/// Tables with fewer rows aren't worth the passes that make a tight index.
const BULK: usize = 256;

pub(crate) struct Index {
    pub key_columns: Vec<usize>,
    other_columns: Vec<usize>,
    /// Whether each group is to be sorted. That is for a complete table with one other column.
    pub wants_order: bool,
    is_sorted: bool,
    /// How many of the table's rows it has.
    indexed: usize,
    /// A key of one column, from `least` on, is its own group's number if that is below `direct`.
    least: u32,
    direct: u32,
    /// The numbers of the other groups. Their keys are in `keys`.
    hashed: HashTable<u32>,
    keys: Vec<Cell>,
    groups: Vec<Group>,
    cells: Vec<Cell>,
}

#[derive(Clone, Copy)]
struct Group {
    start: usize,
    len: u32,
    capacity: u32,
    /// If the delta starts at row `delta`, the first `old` of the group came before it.
    delta: u32,
    old: u32,
}

const EMPTY: Group = Group { start: 0, len: 0, capacity: 0, delta: u32::MAX, old: 0 };

impl Index {
    pub fn new(key_columns: Vec<usize>, width: usize) -> Self {
        let other_columns = (0..width).filter(|column| !key_columns.contains(column)).collect();
        let (hashed, keys, groups, cells) = Default::default();
        Self {
            key_columns,
            other_columns,
            wants_order: false,
            is_sorted: false,
            indexed: 0,
            least: 0,
            direct: 0,
            hashed,
            keys,
            groups,
            cells,
        }
    }

    #[inline(always)]
    fn find(&self, key: &[Cell]) -> Option<usize> {
        let position = key[0].0.wrapping_sub(self.least);
        if position < self.direct {
            return Some(position as usize);
        }
        let has_key =
            |group: &u32| same(&self.keys[(group - self.direct) as usize * key.len()..][..key.len()], key);
        self.hashed.find(key_hash(key), has_key).map(|group| *group as usize)
    }

    /// [`rows`](Self::rows), for a key of one column and one other column.
    #[inline(always)]
    pub fn column(&self, key: Cell, view: View, delta: usize) -> &[Cell] {
        self.slice(&[key], view, delta, 1).1
    }

    /// The number of rows in `view` that have `key`, and their other columns. The table's delta
    /// starts at row `delta`.
    #[inline(always)]
    pub fn rows(&self, key: &[Cell], view: View, delta: usize) -> (usize, &[Cell]) {
        self.slice(key, view, delta, self.other_columns.len())
    }

    #[inline(always)]
    fn slice(&self, key: &[Cell], view: View, delta: usize, width: usize) -> (usize, &[Cell]) {
        let Some(group) = self.find(key).map(|group| &self.groups[group]) else { return (0, &[]) };
        let old = if group.delta as usize == delta { group.old } else { group.len };
        let (skipped, len) = match view {
            View::Old => (0, old as usize),
            View::Delta => (old as usize, (group.len - old) as usize),
            View::All => (0, group.len as usize),
        };
        (len, &self.cells[group.start + skipped * width..][..len * width])
    }

    pub fn has(&self, rows: usize) -> bool {
        self.indexed == rows && self.is_sorted == self.wants_order
    }

    #[inline(always)]
    fn group_of(&mut self, row: &[Cell], key: &mut Vec<Cell>) -> usize {
        let position = row[self.key_columns[0]].0.wrapping_sub(self.least);
        if position < self.direct {
            return position as usize;
        }
        key.clear();
        key.extend(self.key_columns.iter().map(|column| row[*column]));
        self.find(key).unwrap_or_else(|| {
            let (keys, direct, width) = (&mut self.keys, self.direct, key.len());
            keys.extend_from_slice(key);
            let rehash = |group: &u32| key_hash(&keys[(group - direct) as usize * width..][..width]);
            self.hashed.insert_unique(key_hash(key), self.groups.len() as u32, rehash);
            self.groups.push(EMPTY);
            self.groups.len() - 1
        })
    }

    /// Takes in those of `rows` that it lacks. The delta starts at row `delta`.
    pub fn update(&mut self, rows: &[Cell], delta: usize, key: &mut Vec<Cell>) {
        let (others, width) = (self.other_columns.len(), self.key_columns.len() + self.other_columns.len());
        let len = rows.len() / width;
        // Building afresh each time that the table has doubled is linear overall.
        if len >= BULK && len >= 2 * self.indexed {
            self.lay_out(rows, width, key);
        }
        for (number, row) in (self.indexed..).zip(rows[self.indexed * width..].chunks_exact(width)) {
            let group = self.group_of(row, key);
            let group = &mut self.groups[group];
            if number >= delta && group.delta != delta as u32 {
                (group.delta, group.old) = (delta as u32, group.len);
            }
            let used = group.len as usize * others;
            if group.len == group.capacity {
                let start = self.cells.len();
                self.cells.extend_from_within(group.start..group.start + used);
                (group.start, group.capacity) = (start, (group.capacity * 2).max(1));
                self.cells.resize(start + group.capacity as usize * others, Cell(0));
            }
            for (cell, column) in self.cells[group.start + used..].iter_mut().zip(&self.other_columns) {
                *cell = row[*column];
            }
            group.len += 1;
        }
        self.indexed = len;
        if self.wants_order {
            self.groups
                .iter()
                .for_each(|group| self.cells[group.start..][..group.len as usize].sort_unstable());
            self.is_sorted = true;
        }
    }

    /// Empties it, with just the room that `rows` need in each group.
    fn lay_out(&mut self, rows: &[Cell], width: usize, key: &mut Vec<Cell>) {
        *self =
            Self { wants_order: self.wants_order, ..Self::new(std::mem::take(&mut self.key_columns), width) };
        if let [column] = self.key_columns[..] {
            let cells = rows.chunks_exact(width).map(|row| row[column].0);
            let (least, greatest) =
                cells.fold((u32::MAX, 0), |(least, greatest), cell| (least.min(cell), greatest.max(cell)));
            if ((greatest - least) as usize) < 4 * rows.len() / width {
                (self.least, self.direct) = (least, greatest - least + 1);
                self.groups = vec![EMPTY; self.direct as usize];
            }
        }
        for row in rows.chunks_exact(width) {
            let group = self.group_of(row, key);
            self.groups[group].capacity += 1;
        }
        let mut end = 0;
        for group in &mut self.groups {
            group.start = end;
            end += group.capacity as usize * self.other_columns.len();
        }
        self.cells = vec![Cell(0); end];
    }

    pub fn bytes(&self) -> usize {
        5 * self.hashed.capacity()
            + size_of_val(&self.groups[..])
            + size_of::<Cell>() * (self.keys.len() + self.cells.len())
    }
}
