//! The facts of a database as sorted text, fast enough for millions: each value is printed once,
//! and rows are sorted by the ranks of their values.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io;

use itertools::Itertools;

use crate::ranks::{distinct, prefix, sorted_by_key};
use crate::{Cell, Database, Predicate, Ranks, Threads, Value};

/// So many cells are turned into text at a time. Their text stays in the cache until it is written.
const BLOCK: usize = 1 << 13;

/// A text of up to 15 bytes, with its length in the last. Or else the number of a longer one, and 255.
type Slot = [u8; 16];

/// Many texts, of which the short ones take one cache miss to find, and no loop to copy.
struct Texts {
    slots: Vec<Slot>,
    long: Vec<String>,
}

impl Texts {
    /// What `write` writes for each of `cells`.
    fn of(cells: &[Cell], threads: Threads, write: impl Fn(Cell, &mut String) + Sync) -> Self {
        let mut slots = vec![Slot::default(); cells.len()];
        let len = threads.share(cells.len(), 1);
        let long = threads.map(cells.chunks(len).zip(slots.chunks_mut(len)), |(cells, slots)| {
            let (mut text, mut long) = (String::new(), Vec::new());
            for (cell, slot) in cells.iter().zip(slots) {
                text.clear();
                write(*cell, &mut text);
                if let Some(start) = slot[..15].get_mut(..text.len()) {
                    start.copy_from_slice(text.as_bytes());
                    slot[15] = text.len() as u8;
                } else {
                    slot[15] = u8::MAX;
                    long.push(text.clone());
                }
            }
            long
        });
        for (slot, number) in slots.iter_mut().filter(|slot| slot[15] == u8::MAX).zip(0u32..) {
            slot[..4].copy_from_slice(&number.to_le_bytes());
        }
        Self { slots, long: long.into_iter().concat() }
    }

    #[inline]
    fn get<'a>(&'a self, slot: &'a Slot) -> &'a [u8] {
        let [a, b, c, d, .., len] = *slot;
        slot.get(..len.into())
            .unwrap_or_else(|| self.long[u32::from_le_bytes([a, b, c, d]) as usize].as_bytes())
    }
}

/// Adds `text`. One that is short is copied with all its `slot`, which is faster than copying just its bytes.
#[inline(always)]
fn push(out: &mut Vec<u8>, slot: &Slot, text: &[u8]) {
    if text.len() < slot.len() {
        let end = out.len() + text.len();
        out.extend_from_slice(slot);
        out.truncate(end);
    } else {
        out.extend_from_slice(text);
    }
}

/// Sorted rows, ready to be printed.
struct Lines<'a> {
    /// Each cell is the number of a text.
    rows: Vec<Cell>,
    width: usize,
    /// Each ends in `separator`, but for an empty one that fills up a short row.
    texts: Texts,
    opening: String,
    separator: &'a str,
    closing: &'a str,
}

impl Lines<'_> {
    /// The lines of `rows`, with `between` between each two.
    fn text(&self, rows: &[Cell], between: &str) -> Vec<u8> {
        // With all slots fetched first, their cache misses overlap.
        let slots = rows.iter().map(|cell| self.texts.slots[cell.0 as usize]).collect_vec();
        let joint = [self.closing, between, &self.opening].concat().into_bytes();
        let short_joint = prefix(&joint).to_be_bytes();
        let mut text =
            Vec::with_capacity(size_of_val(&slots[..]) + (rows.len() / self.width + 1) * joint.len());
        text.extend_from_slice(self.opening.as_bytes());
        for row in slots.chunks_exact(self.width) {
            row.iter().for_each(|slot| push(&mut text, slot, self.texts.get(slot)));
            text.truncate(text.len() - self.separator.len());
            push(&mut text, &short_joint, &joint);
        }
        text.truncate(text.len() - between.len() - self.opening.len());
        text
    }

    fn for_each_block(
        &self,
        between: &str,
        threads: Threads,
        visit: &mut dyn FnMut(&[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        let blocks = self.rows.chunks(BLOCK.div_ceil(self.width) * self.width).collect_vec();
        threads.stream(blocks.len(), |i| self.text(blocks[i], between), |text| visit(&text))
    }
}

/// Adds the text of a value.
type WriteValue = dyn Fn(&Value, &mut String) + Sync;

/// How the rows of a file are written.
pub(crate) struct TableStyle {
    pub delimiter: String,
    /// The row of a nullary fact.
    pub nullary: &'static str,
    pub cell: Box<WriteValue>,
}

impl Database {
    /// Returns the text of each fact once, in the order of their bytes.
    pub fn lines(&self) -> Vec<String> {
        let each = |lines: Lines| {
            let texts = lines.rows.chunks(lines.width).map(|row| lines.text(row, ""));
            texts.map(|text| String::from_utf8_lossy(&text).into_owned()).collect_vec()
        };
        self.lines_by_name(None, Threads::new(1)).flat_map(each).collect()
    }

    /// Visits the [`lines`](Self::lines), with `escape` applied to each name and value in them. Each visit
    /// gets one line or more, with `between` between each two.
    #[doc(hidden)]
    pub fn for_each_block(
        &self,
        escape: Option<fn(&str) -> String>,
        between: &str,
        threads: Threads,
        visit: &mut dyn FnMut(&[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        self.lines_by_name(escape, threads)
            .try_for_each(|lines| lines.for_each_block(between, threads, visit))
    }

    fn lines_by_name(
        &self,
        escape: Option<fn(&str) -> String>,
        threads: Threads,
    ) -> impl Iterator<Item = Lines<'static>> {
        // The facts of one name at several arities interleave.
        let mut by_opening: BTreeMap<String, Vec<(usize, &[Cell])>> = BTreeMap::new();
        for (predicate, relation) in self.relations() {
            let opening = format!("{}{}", predicate.name, if predicate.arity > 0 { "(" } else { "" });
            by_opening.entry(opening).or_default().push((predicate.arity, &relation.cells));
        }
        by_opening.into_iter().map(move |(opening, relations)| {
            let opening = escape.map(|escape| escape(&opening)).unwrap_or(opening);
            let Some(width @ 1..) = relations.iter().map(|(arity, _)| *arity).max() else {
                let texts = Texts { slots: vec![Slot::default()], long: Vec::new() };
                return Lines { rows: vec![Cell(0)], width: 1, texts, opening, separator: "", closing: "" };
            };
            let (ranks, mut texts) =
                self.ranked_by_text(&relations.iter().map(|(_, cells)| *cells).collect_vec(), threads);
            if let Some(escape) = escape {
                let write =
                    |cell, text: &mut String| *text += &escape(&format!("{},", self.dictionary.value(cell)));
                texts = Texts::of(&ranks.cells, threads, write);
            }
            let rows = if let [(_, cells)] = relations[..] {
                ranks.sorted_rows(cells, width, threads)
            } else {
                // An empty text comes first, and fills up the short rows.
                texts.slots.insert(0, Slot::default());
                let rank = |cell: Option<&Cell>| {
                    Cell(cell.and_then(|cell| ranks.get(*cell)).map_or(0, |rank| rank + 1))
                };
                let rows = relations.iter().flat_map(|(arity, cells)| cells.chunks(*arity));
                let mut rows = rows.flat_map(|row| (0..width).map(|i| rank(row.get(i)))).collect();
                threads.sort_rows(&mut rows, width);
                rows
            };
            Lines { rows, width, texts, opening, separator: ",", closing: ")" }
        })
    }

    /// The cells of `relations` in the order of their texts, and those texts.
    fn ranked_by_text(&self, relations: &[&[Cell]], threads: Threads) -> (Ranks, Texts) {
        let cells = distinct(relations, threads);
        // With its comma, no text is the start of another, so rows sort as their ranks do.
        let texts =
            Texts::of(&cells, threads, |cell, text| _ = write!(text, "{},", self.dictionary.value(cell)));
        let text = |i: usize| texts.get(&texts.slots[i]);
        let numbers = (0..cells.len() as u32).collect_vec();
        let compare = |i, j| text(i as usize).cmp(text(j as usize));
        let order = sorted_by_key(&numbers, |i| prefix(text(i as usize)), compare, threads);
        let (cells, slots) = order.iter().map(|i| (cells[*i as usize], texts.slots[*i as usize])).unzip();
        (Ranks::new(cells, relations.iter().map(|cells| cells.len()).sum()), Texts { slots, ..texts })
    }

    /// Writes the facts of `predicate` in the order of their values, each on a line.
    pub(crate) fn write_table(
        &self,
        predicate: Predicate,
        TableStyle { delimiter, nullary, cell }: &TableStyle,
        threads: Threads,
        out: &mut dyn io::Write,
    ) -> io::Result<()> {
        let Some(relation) = self.relation(predicate) else { return Ok(()) };
        let width @ 1.. = predicate.arity else { return writeln!(out, "{nullary}") };
        let ranks = Ranks::by_value(&[&relation.cells], &self.dictionary, threads);
        let texts = Texts::of(&ranks.cells, threads, |ranked, text| {
            cell(&self.dictionary.value(ranked), text);
            *text += delimiter;
        });
        let rows = ranks.sorted_rows(&relation.cells, width, threads);
        let lines = Lines { rows, width, texts, opening: String::new(), separator: delimiter, closing: "\n" };
        lines.for_each_block("", threads, &mut |block| out.write_all(block))
    }
}
