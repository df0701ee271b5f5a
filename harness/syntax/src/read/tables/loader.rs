//! Loads data files into a database, and speaks up where one is ambiguous.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::cells::{self, Doubt};
use super::delimiter;
use super::files::Table;
use super::format::{DataFormat, Ragged};
use super::header::{Suspicion, suspicion};
use super::rows::Rows;
use super::zeros::Zeros;
use crate::read::assemble::imports::Column;
use crate::read::text::decode::read_file;
use crate::read::text::error::{Fault, ReadError, clipped};
use crate::{Cell, Database, Language, Predicate, Value};

pub(super) struct Loader<'a> {
    format: &'a DataFormat,
    language: Language,
    database: &'a mut Database,
    warnings: &'a mut Vec<String>,
    zeros: Zeros,
    /// What is to be said of the current file, once for each kind.
    remarks: BTreeMap<&'static str, Fault>,
}

impl<'a> Loader<'a> {
    pub fn new(
        format: &'a DataFormat,
        language: Language,
        database: &'a mut Database,
        warnings: &'a mut Vec<String>,
    ) -> Self {
        Self { format, language, database, warnings, zeros: Zeros::default(), remarks: BTreeMap::new() }
    }

    /// `arities` are those at which the program uses its name.
    pub fn load(&mut self, table: &Table, arities: &[usize], columns: &[Column]) -> Result<(), ReadError> {
        let text = read_file(&table.path, self.format.encoding, self.warnings)?;
        let name = table.path.display().to_string();
        self.read(table, &text, arities, columns).map_err(|fault| fault.locate(&name, text.as_bytes()))?;
        self.warnings
            .extend(std::mem::take(&mut self.remarks).into_values().map(|fault| fault.warning(&name, &text)));
        self.zeros.end_file(name, text);
        Ok(())
    }

    /// The rows of `text`, but for the lines that are skipped.
    fn rows<'t>(&self, table: &Table, text: &'t str, arities: &[usize]) -> Result<Rows<'t>, Fault> {
        let (format, stem) = (self.format, &table.stem);
        let (stated, start) = delimiter::stated(text).unzip();
        let lines =
            text[start.unwrap_or(0)..].split_inclusive('\n').take(format.skipped_rows.get(stem).unwrap_or(0));
        let start = start.unwrap_or(0) + lines.map(str::len).sum::<usize>();
        let delimiter = match format.delimiter.get(stem).or(stated) {
            Some(delimiter) => delimiter,
            None => delimiter::find(table, text, start, arities)?,
        };
        Ok(Rows::new(text, start, delimiter, table.is_quoted && text.contains('"')))
    }

    fn read(
        &mut self,
        table: &Table,
        text: &str,
        arities: &[usize],
        columns: &[Column],
    ) -> Result<(), Fault> {
        // To Soufflé an empty line is the fact of a nullary relation.
        if arities == [0] && !table.is_quoted && text.contains('\n') && text.trim().is_empty() {
            self.database.insert(table.name, std::iter::empty());
            return Ok(());
        }
        let (format, stem, mut rows) = (self.format, &table.stem, self.rows(table, text, arities)?);
        let has_header = format.has_header.get(stem).or(table.has_header);
        let header = (has_header == Some(true) && rows.advance()?).then(|| self.header(&rows));
        if !rows.advance()? {
            // Soufflé's users keep empty files for empty relations.
            if table.is_quoted {
                self.warnings.push(format!("{} has no rows", table.path.display()));
            }
            return Ok(());
        }
        // Soufflé writes a true nullary relation so.
        if rows.width() == 1 && rows.cell(0) == "()" && !table.is_quoted {
            self.database.insert(table.name, std::iter::empty());
            return Ok(());
        }
        let first = rows.offset;
        let fitting = arities.iter().copied().filter(|arity| rows.fits(*arity)).max();
        let arity = fitting.or(arities.first().copied()).unwrap_or(rows.width());
        let mut relation = self
            .database
            .relations
            .get_mut(&Predicate::new(table.name, arity))
            .map(std::mem::take)
            .unwrap_or_default();
        let before = relation.cells.len();
        loop {
            let is_first = rows.offset == first;
            // Spreadsheets fill a title's row with empty cells.
            let is_title = is_first && has_header.is_none() && arity > 1 && rows.filled_width() == 1;
            if is_title || (!rows.fits(arity) && !self.allows_ragged(&rows, arity)) {
                return Err(misfit(table, &rows, text, arity, is_first, arities));
            }
            if header
                .as_ref()
                .is_some_and(|titles| titles.iter().enumerate().all(|(i, title)| rows.cell(i) == title))
            {
                self.remark("repeat", &rows, || "this row repeats the header, and is passed over".to_owned());
            } else if rows.fits(arity) || format.ragged == Some(Ragged::Pad) {
                for i in 0..arity {
                    let column = columns.get(i).copied().unwrap_or(Column::Any);
                    relation.cells.push(self.cell(&rows, i, column, is_first.then_some(stem))?);
                }
                relation.rows += 1;
            }
            if !rows.advance()? {
                break;
            }
        }
        let cells = &relation.cells[before..];
        let suspicion = suspicion(table.name, cells, arity, &self.database.dictionary);
        if relation.rows > 0 {
            self.database.relations.insert(Predicate::new(table.name, arity), relation);
        }
        suspicion.map_or(Ok(()), |suspicion| self.doubt_first_row(suspicion, has_header, stem, first))
    }

    fn doubt_first_row(
        &mut self,
        suspicion: Suspicion,
        has_header: Option<bool>,
        stem: &str,
        offset: usize,
    ) -> Result<(), Fault> {
        let flags = format!("--header={stem} passes over it, and --no-header={stem} reads it as a fact");
        let message = match (has_header, suspicion) {
            (None, Suspicion::Strong) => {
                return Err(Fault::new(offset, format!("this row looks like a header; {flags}")));
            }
            (None, Suspicion::Weak) => format!("this row is read as a fact, but may be a header; {flags}"),
            (Some(true), Suspicion::Strong) => {
                "this row is read as a fact, but looks like a header too; --skip-rows passes over a title"
                    .to_owned()
            }
            _ => return Ok(()),
        };
        self.remarks.insert("header", Fault::new(offset, message));
        Ok(())
    }

    fn remark(&mut self, kind: &'static str, rows: &Rows, message: impl FnOnce() -> String) {
        self.remarks.entry(kind).or_insert_with(|| Fault::new(rows.offset, message()));
    }

    fn header(&mut self, rows: &Rows) -> Vec<String> {
        let titles = (0..rows.width()).map(|i| rows.cell(i).to_owned()).collect_vec();
        if titles.iter().all(|title| title.parse::<i64>().is_ok()) {
            self.remark("header", rows, || "this row of integers is passed over as a header".to_owned());
        }
        titles
    }

    fn allows_ragged(&mut self, rows: &Rows, arity: usize) -> bool {
        if self.format.ragged == Some(Ragged::Skip) {
            self.remark("ragged", rows, || "this is the first row that --ragged skips".to_owned());
        }
        self.format.ragged.is_some_and(|ragged| ragged == Ragged::Skip || rows.width() < arity)
    }

    /// `first_of` is the file's stem, if this is its first row.
    fn cell(
        &mut self,
        rows: &Rows,
        i: usize,
        column: Column,
        first_of: Option<&String>,
    ) -> Result<Cell, Fault> {
        let text = rows.cell(i);
        let (value, doubt) = match self.language {
            Language::Rules => cells::value(text, column, self.format),
            Language::Dependencies => (Value::of_text(text), None),
        };
        let cell = self.database.dictionary.intern(value);
        let say = |what: &str| format!("`{}` {what}", clipped(text));
        match doubt {
            None => {}
            Some(Doubt::Padded) => self.zeros.note(cell, text, rows.offset),
            Some(Doubt::TooLarge) => {
                self.remark("large", rows, || say("doesn't fit in 64 bits, so it is read as a string"))
            }
            Some(Doubt::NoInteger) => self.remark("number", rows, || {
                say("is no integer, so it is read as a string; --strings says that this is meant")
            }),
            Some(Doubt::Respelt) => {
                self.remark("respelt", rows, || say("is read as an integer; --strings keeps it as text"))
            }
            Some(Doubt::Rounded) => self.remark("rounded", rows, || {
                say("is read as an integer, but a spreadsheet may have rounded it; --strings keeps it as text")
            }),
            Some(Doubt::Empty) => self.remark("empty", rows, || {
                "an empty cell is read as the empty string; --strings says that this is meant".to_owned()
            }),
            Some(Doubt::HasComma) => {
                let problem = "has a decimal comma or a thousands separator, and numbers here are plain integers; \
                               --strings reads it as a string";
                return Err(Fault::new(rows.offset, say(problem)));
            }
            Some(Doubt::NoNumber) => {
                let hint = first_of.map(|stem| format!("; if this row is a header, pass --header={stem}"));
                let problem = say("is no integer, but the program declares a number here");
                return Err(Fault::new(rows.offset, problem + &hint.unwrap_or_default()));
            }
        }
        Ok(cell)
    }

    pub fn finish(self) -> Result<(), ReadError> {
        self.zeros.check(self.database)
    }
}

fn misfit(table: &Table, rows: &Rows, text: &str, arity: usize, is_first: bool, arities: &[usize]) -> Fault {
    let Table { stem, name, .. } = table;
    let width = rows.width();
    let line = 1 + text[..rows.offset].matches('\n').count();
    let ragged = "--ragged skip passes over such rows, and --ragged pad fills short ones";
    let message = match (is_first, arities.is_empty()) {
        (true, _) if rows.fits(arity) => format!(
            "only the first cell of this row is filled; if it is a title, pass --skip-rows {stem}={line}, and if it is \
             a fact, --no-header={stem}"
        ),
        (true, _) if rows.width() == arity + 1 && rows.cell(0).is_empty() => format!(
            "this looks like a header above a column of row numbers, which {} has no place for; save the table \
             without that column",
            Predicate::new(*name, arity)
        ),
        (true, _) => format!(
            "this row has {width} cells, but the program uses {}; if it is a title, pass --skip-rows {stem}={line}, \
             and if it is a fact, --no-header={stem}; {ragged}; --delimiter names what stands between cells",
            Predicate::new(*name, arity)
        ),
        (false, true) => format!(
            "this row has {width} cells, but the first row has {arity}; --skip-rows passes over a title; {ragged}"
        ),
        (false, false) => format!("this row has {width} cells, but the first row has {arity}; {ragged}"),
    };
    let commas = if width > arity && !rows.cell(0).is_empty() {
        ". A decimal comma needs quotes around its cell"
    } else {
        ""
    };
    Fault::new(rows.offset, message + commas)
}
