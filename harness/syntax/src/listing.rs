//! The facts of a database as sorted text, fast enough for millions: each value is printed once,
//! and rows are sorted by the ranks of their values' texts.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::{Cell, Database, Relation};

impl Database {
    /// The facts as text, each once, in the order of their bytes.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        let Ok(()) = self.for_each_line(
            |text| text,
            |line| {
                lines.push(line.to_owned());
                Ok::<(), std::convert::Infallible>(())
            },
        );
        lines
    }

    /// Visits the [`lines`](Self::lines), with `escape` applied to each name and value in them.
    #[doc(hidden)]
    pub fn for_each_line<E>(
        &self,
        escape: impl Fn(String) -> String,
        mut visit: impl FnMut(&str) -> Result<(), E>,
    ) -> Result<(), E> {
        // The facts of one name at several arities interleave.
        let mut by_opening: BTreeMap<String, Vec<(usize, &Relation)>> = BTreeMap::new();
        for (predicate, relation) in self.relations() {
            let opening = format!("{}{}", predicate.name, if predicate.arity > 0 { "(" } else { "" });
            by_opening.entry(opening).or_default().push((predicate.arity, relation));
        }
        for (opening, relations) in by_opening {
            let mut line = escape(opening);
            if relations[0].0 == 0 {
                visit(&line)?;
                continue;
            }
            let mut ranks: FxHashMap<Cell, u32> = FxHashMap::default();
            relations
                .iter()
                .flat_map(|(_, relation)| &relation.cells)
                .for_each(|cell| *ranks.entry(*cell).or_default() = 0);
            // With its comma, no text is the start of another, so rows sort as their ranks do.
            let texts = ranks
                .keys()
                .map(|cell| (format!("{},", self.dictionary.value(*cell)), *cell))
                .sorted_unstable();
            let texts = (0..)
                .zip(texts)
                .map(|(rank, (text, cell))| {
                    ranks.insert(cell, rank).map(|_| escape(text)).unwrap_or_default()
                })
                .collect_vec();

            let opening = line.len();
            let mut visit_row = |row: &mut dyn Iterator<Item = usize>| {
                line.truncate(opening);
                row.for_each(|rank| line.push_str(&texts[rank]));
                line.pop();
                line.push(')');
                visit(&line)
            };
            let bits = (usize::BITS - texts.len().leading_zeros()) as usize;
            if let [(arity, relation)] = relations[..]
                && arity * bits <= 64
            {
                let pack =
                    |row: &[Cell]| row.iter().fold(0u64, |key, cell| key << bits | u64::from(ranks[cell]));
                for key in relation.cells.chunks_exact(arity).map(pack).sorted_unstable().dedup() {
                    visit_row(
                        &mut (0..arity).rev().map(|i| (key >> (i * bits)) as usize & ((1 << bits) - 1)),
                    )?;
                }
            } else {
                let ranked = relations
                    .iter()
                    .map(|(arity, relation)| {
                        (*arity, relation.cells.iter().map(|cell| ranks[cell]).collect_vec())
                    })
                    .collect_vec();
                for row in ranked
                    .iter()
                    .flat_map(|(arity, ranks)| ranks.chunks_exact(*arity))
                    .sorted_unstable()
                    .dedup()
                {
                    visit_row(&mut row.iter().map(|rank| *rank as usize))?;
                }
            }
        }
        Ok(())
    }
}
