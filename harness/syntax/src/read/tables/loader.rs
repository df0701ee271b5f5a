//! Loads data files into a database, and speaks up where one is ambiguous.

use itertools::Itertools;

use super::body::{Body, Layout, Remarks};
use super::delimiter;
use super::files::Table;
use super::format::DataFormat;
use super::header::{Suspicion, suspicion};
use super::rows::Rows;
use super::zeros::Zeros;
use crate::read::imports::Column;
use crate::read::text::decode::read_file;
use crate::read::text::error::{Fault, ReadError};
use crate::read::text::shares::{Share, in_shares};
use crate::{Database, Language, Predicate, Relation};

pub(super) struct Loader<'a> {
    format: &'a DataFormat,
    language: Language,
    database: &'a mut Database,
    warnings: &'a mut Vec<String>,
    zeros: Zeros,
    /// Those on the current file.
    remarks: Remarks,
}

impl<'a> Loader<'a> {
    pub fn new(
        format: &'a DataFormat,
        language: Language,
        database: &'a mut Database,
        warnings: &'a mut Vec<String>,
    ) -> Self {
        Self { format, language, database, warnings, zeros: Zeros::default(), remarks: Remarks::new() }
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
        if !delimiter.is_ascii() {
            return Err(Fault::new(start, "a delimiter has to be an ASCII character"));
        }
        Ok(Rows::new(text, start, delimiter, table.is_quoted))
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
        let columns = (0..arity).map(|i| columns.get(i).copied().unwrap_or(Column::Any)).collect();
        let language = self.language;
        let layout = Layout { table, format, language, arities, columns, has_header, header, first };
        let mut relation = self
            .database
            .relations
            .get_mut(&Predicate::new(table.name, arity))
            .map(std::mem::take)
            .unwrap_or_default();
        let before = relation.cells.len();
        self.add_rows(&layout, &rows, &mut relation)?;
        let cells = &relation.cells[before..];
        // Soufflé's files have no header unless the program says so, and a file is seldom nothing but one.
        let is_stated =
            has_header == Some(false) && (!table.is_verbatim || format.has_header.get(stem).is_some());
        let may_be_header = !is_stated && (table.is_quoted || cells.len() > arity);
        // There the suspicion is only worth a warning, and so not a look at every row.
        let sample = if has_header == Some(false) { &cells[..cells.len().min(1000 * arity)] } else { cells };
        let suspicion =
            may_be_header.then(|| suspicion(table.name, sample, arity, &self.database.dictionary)).flatten();
        if relation.rows > 0 {
            self.database.relations.insert(Predicate::new(table.name, arity), relation);
        }
        suspicion.map_or(Ok(()), |suspicion| self.lint_first_row(suspicion, has_header, stem, first))
    }

    /// Adds the row at which `rows` stands, and all after it.
    fn add_rows(&mut self, layout: &Layout, rows: &Rows, relation: &mut Relation) -> Result<(), Fault> {
        let read = |share: &Share| {
            let mut rows = rows.restarted(share.lines.start);
            let body = Body::read(layout, &mut rows, share);
            // After a fault, no later share is of use.
            let end = if body.is_ok() { rows.next } else { share.lines.start };
            (body, end)
        };
        let mut next = rows.offset;
        while next < rows.text.len() {
            for (body, end) in in_shares(rows.text, next, self.format.threads, read) {
                let (body, interned) = body?;
                let translation = interned.add_to(&mut self.database.dictionary);
                translation.append(body.relation, relation);
                for (cell, text, offset) in body.padded {
                    self.zeros.note(translation.cell(cell), text, offset);
                }
                for (kind, remark) in body.remarks {
                    self.remarks.entry(kind).or_insert(remark);
                }
                next = end;
            }
        }
        Ok(())
    }

    fn lint_first_row(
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
            (None, Suspicion::Weak) | (Some(false), Suspicion::Strong) => {
                format!("this row is read as a fact, but may be a header; {flags}")
            }
            (Some(true), Suspicion::Strong) => {
                "this row is read as a fact, but looks like a header too; --skip-rows passes over a title"
                    .to_owned()
            }
            _ => return Ok(()),
        };
        self.remarks.insert("header", Fault::new(offset, message));
        Ok(())
    }

    fn header(&mut self, rows: &Rows) -> Vec<String> {
        let titles = (0..rows.width()).map(|i| rows.cell(i).to_owned()).collect_vec();
        if titles.iter().all(|title| title.parse::<i64>().is_ok()) {
            let message = "this row of integers is passed over as a header";
            self.remarks.insert("header", Fault::new(rows.offset, message));
        }
        titles
    }

    pub fn finish(self) -> Result<(), ReadError> {
        self.zeros.check(self.database)
    }
}
