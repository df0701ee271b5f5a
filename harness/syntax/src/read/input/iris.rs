//! Tells Nemo's names from its strings, in a program and in the data that it imports.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Input;
use crate::read::dialects::nemo::IRI;
use crate::read::imports::Column;
use crate::symbol::is_name;
use crate::{Cell, Predicate, Symbol, Term, Value};

/// The text of a cell that Nemo reads without a type, and whether it is a name.
fn classify(cell: &'static str) -> (Symbol, bool) {
    let between = |open, close| cell.strip_prefix(open)?.strip_suffix(close);
    let (text, is_name) = match (between('<', '>'), between('"', '"')) {
        (Some(iri), _) => (iri, true),
        (_, Some(string)) => (string, false),
        _ => (cell, !cell.is_empty() && !cell.contains(['>', ' ', '\n'])),
    };
    (text.into(), is_name)
}

impl Input {
    /// Gives the names of a program that has just been read their values.
    pub(in crate::read) fn settle_names(&mut self) {
        let Some(mut iris) = self.declarations.iris.take() else { return };
        let in_dependencies = self.declarations.has_existentials;
        self.replace_values(&self.row_counts(), |value| match value.arguments_of(IRI.into(), 1)? {
            [Value::String(text)] => {
                iris.names.insert(*text);
                Some(iris.settled(*text, in_dependencies))
            }
            _ => None,
        });
        self.declarations.iris = Some(iris);
    }

    /// How many rows each relation has.
    pub(in crate::read) fn row_counts(&self) -> BTreeMap<Predicate, usize> {
        self.database.relations.iter().map(|(predicate, relation)| (*predicate, relation.rows)).collect()
    }

    /// Tells names from strings in the imported rows that came after `before`.
    pub(in crate::read) fn settle_imported_names(&mut self, before: &BTreeMap<Predicate, usize>) {
        let Some(mut iris) = self.declarations.iris.take() else { return };
        let in_dependencies = self.declarations.has_existentials;
        let is_merged = |text: &&Symbol| iris.settled(**text, in_dependencies) == Value::String(**text);
        let merged: FxHashSet<Symbol> = iris.names.iter().filter(is_merged).copied().collect();
        let mut untyped = FxHashMap::default();
        self.for_each_imported(before, |cell, text, is_typed| {
            let (text, is_name) = if is_typed {
                (text, false)
            } else {
                *untyped.entry(*cell).or_insert_with(|| classify(text.as_str()))
            };
            if is_name { &mut iris.names } else { &mut iris.strings }.insert(text);
        });
        // What was read earlier as a name may have met its string only now.
        self.replace_values(before, |value| match value {
            Value::String(text) if merged.contains(text) => Some(iris.settled(*text, in_dependencies)),
            _ => None,
        });
        let mut cells = FxHashMap::default();
        for (cell, (text, is_name)) in untyped.into_iter().sorted_by_key(|(cell, _)| *cell) {
            // `--strings` is why a lower-case cell is a string, and it stays one.
            let is_kept = is_name
                && self::is_name(text.as_str())
                && self.database.dictionary.value(cell) == Value::String(text);
            let value =
                if is_name && !is_kept { iris.settled(text, in_dependencies) } else { Value::String(text) };
            cells.insert(cell, self.database.dictionary.intern(value));
        }
        self.for_each_imported(before, |cell, _, is_typed| {
            *cell = if is_typed { *cell } else { cells[cell] }
        });
        self.declarations.iris = Some(iris);
    }

    /// Visits each string in those rows, with its text and whether its column has a type.
    fn for_each_imported(
        &mut self,
        before: &BTreeMap<Predicate, usize>,
        mut visit: impl FnMut(&mut Cell, Symbol, bool),
    ) {
        let imported = self.declarations.imported();
        for (predicate, relation) in
            self.database.relations.iter_mut().filter(|(p, _)| imported.contains(&p.name))
        {
            let columns = self.declarations.columns.get(&predicate.name).map_or(&[][..], Vec::as_slice);
            let start = before.get(predicate).map_or(0, |rows| rows * predicate.arity);
            for (i, cell) in relation.cells.iter_mut().skip(start).enumerate() {
                if let Value::String(text) = self.database.dictionary.value(*cell) {
                    visit(cell, text, columns.get(i % predicate.arity) == Some(&Column::Text));
                }
            }
        }
    }

    /// In the rules, and in the first so many rows of each relation. A query writes values as they are printed.
    fn replace_values(
        &mut self,
        rows: &BTreeMap<Predicate, usize>,
        mut new: impl FnMut(&Value) -> Option<Value>,
    ) {
        let mut replace = |term: &Term| term.replace(&mut |term| new(term.as_value()?).map(Term::Value));
        self.program.rules.iter_mut().for_each(|rule| *rule = rule.map_terms(&mut replace));
        for (predicate, relation) in &mut self.database.relations {
            for cell in
                relation.cells.iter_mut().take(rows.get(predicate).map_or(0, |rows| rows * predicate.arity))
            {
                if let Some(value) = new(&self.database.dictionary.value(*cell)) {
                    *cell = self.database.dictionary.intern(value);
                }
            }
        }
    }
}
