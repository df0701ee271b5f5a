//! The rows of a table, grouped by the values of some columns. A group's other columns lie side by
//! side, so a join reads them in sequence and never goes back to the table.

use hashbrown::HashTable;
use rulediff_syntax::Cell;

use super::{hash, key_hash, same};

/// Which rows an atom reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum View {
    Old,
    Delta,
    /// The old rows and the delta.
    All,
}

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
    /// The numbers of the other groups, each with the first cell of its key. The other cells are in `keys`.
    hashed: HashTable<(u32, Cell)>,
    keys: Vec<Cell>,
    /// Those of a table that may still grow.
    groups: Vec<Group>,
    /// Those of a complete table: the row at which each starts in `cells`, and then the end of the last.
    starts: Vec<u32>,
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
        let (hashed, keys, groups, starts, cells) = Default::default();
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
            starts,
            cells,
        }
    }

    #[inline(always)]
    fn find(&self, key: &[Cell]) -> Option<usize> {
        let position = key[0].0.wrapping_sub(self.least);
        if position < self.direct {
            return Some(position as usize);
        }
        let rest = key.len() - 1;
        let has_key = |(group, first): &(u32, Cell)| {
            *first == key[0] && same(&self.keys[(group - self.direct) as usize * rest..][..rest], &key[1..])
        };
        self.hashed.find(key_hash(key), has_key).map(|(group, _)| *group as usize)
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
        let Some(group) = self.find(key) else { return (0, &[]) };
        if let Some(&[start, end]) = self.starts.get(group..group + 2) {
            let len = if view == View::Delta { 0 } else { (end - start) as usize };
            return (len, &self.cells[start as usize * width..][..len * width]);
        }
        let group = &self.groups[group];
        let old = if group.delta as usize == delta { group.old } else { group.len };
        let (skipped, len) = match view {
            View::Old => (0, old as usize),
            View::Delta => (old as usize, (group.len - old) as usize),
            View::All => (0, group.len as usize),
        };
        (len, &self.cells[group.start + skipped * width..][..len * width])
    }

    /// Whether a look-up is likely to miss the cache.
    #[inline]
    pub fn is_large(&self) -> bool {
        self.indexed >= 1 << 16
    }

    /// Brings the groups of `keys`, each of one column, into the cache. These loads don't wait for each
    /// other, as those of a join do.
    #[inline(always)]
    pub fn fetch(&self, keys: impl Iterator<Item = Cell>) {
        let start = |key| {
            let group = self.find(&[key])?;
            let packed = self.starts.get(group).map(|start| *start as usize * self.other_columns.len());
            self.cells.get(packed.unwrap_or_else(|| self.groups[group].start))
        };
        std::hint::black_box(keys.filter_map(start).fold(0, |fetched, cell| fetched ^ cell.0));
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
            let (keys, direct, rest) = (&mut self.keys, self.direct, key.len() - 1);
            let group = direct + self.hashed.len() as u32;
            keys.extend_from_slice(&key[1..]);
            let rehash = |(group, first): &(u32, Cell)| {
                let rest = &keys[(group - direct) as usize * rest..][..rest];
                hash([*first].into_iter().chain(rest.iter().copied())).rotate_left(32)
            };
            self.hashed.insert_unique(key_hash(key), (group, key[0]), rehash);
            group as usize
        })
    }

    /// The group of `row` in a table that may still grow.
    #[inline(always)]
    fn growing_group(&mut self, row: &[Cell], key: &mut Vec<Cell>) -> usize {
        let group = self.group_of(row, key);
        if group == self.groups.len() {
            self.groups.push(EMPTY);
        }
        group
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
            let group = self.growing_group(row, key);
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
    }

    /// Takes in all the `rows` of a complete table, with no room for more.
    pub fn pack(&mut self, rows: &[Cell], key: &mut Vec<Cell>) {
        let (others, width) = (self.other_columns.len(), self.key_columns.len() + self.other_columns.len());
        self.clear_for(rows, width, 16);
        let groups: Vec<u32> = rows.chunks_exact(width).map(|row| self.group_of(row, key) as u32).collect();
        // Each count goes two places on. Summed, it is the next group's start, and once that is filled, its end.
        let mut starts = vec![0u32; self.direct as usize + self.hashed.len() + 2];
        groups.iter().for_each(|group| starts[*group as usize + 2] += 1);
        starts.iter_mut().fold(0, |sum, count| {
            *count += sum;
            *count
        });
        self.cells = vec![Cell(0); groups.len() * others];
        for (row, group) in rows.chunks_exact(width).zip(&groups) {
            let next = &mut starts[*group as usize + 1];
            for (cell, column) in self.cells[*next as usize * others..].iter_mut().zip(&self.other_columns) {
                *cell = row[*column];
            }
            *next += 1;
        }
        starts.pop();
        if self.wants_order {
            starts.windows(2).for_each(|ends| self.cells[ends[0] as usize..ends[1] as usize].sort_unstable());
        }
        (self.starts, self.indexed, self.is_sorted) = (starts, groups.len(), self.wants_order);
    }

    /// Empties it, and makes keys their own groups' numbers if that takes fewer than `gaps` groups for each of `rows`.
    fn clear_for(&mut self, rows: &[Cell], width: usize, gaps: usize) {
        *self =
            Self { wants_order: self.wants_order, ..Self::new(std::mem::take(&mut self.key_columns), width) };
        if let ([column], [_, ..]) = (&self.key_columns[..], rows) {
            let cells = rows.chunks_exact(width).map(|row| row[*column].0);
            let (least, greatest) =
                cells.fold((u32::MAX, 0), |(least, greatest), cell| (least.min(cell), greatest.max(cell)));
            if ((greatest - least) as usize) < gaps * rows.len() / width {
                (self.least, self.direct) = (least, greatest - least + 1);
            }
        }
    }

    /// Empties it, with just the room that `rows` need in each group.
    fn lay_out(&mut self, rows: &[Cell], width: usize, key: &mut Vec<Cell>) {
        self.clear_for(rows, width, 4);
        self.groups = vec![EMPTY; self.direct as usize];
        for row in rows.chunks_exact(width) {
            let group = self.growing_group(row, key);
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
        9 * self.hashed.capacity()
            + size_of_val(&self.starts[..])
            + size_of_val(&self.groups[..])
            + size_of::<Cell>() * (self.keys.len() + self.cells.len())
    }
}
