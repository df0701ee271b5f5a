//! Turns the rows of a data file into cells. Each thread does so for a share of them.

use std::collections::BTreeMap;

use super::cells::{self, Lint};
use super::files::Table;
use super::format::{DataFormat, Ragged};
use super::rows::Rows;
use crate::read::imports::Column;
use crate::read::text::error::{Fault, clipped};
use crate::read::text::interner::{Interned, Interner};
use crate::read::text::shares::Share;
use crate::value::Constant;
use crate::{Cell, Language, Predicate, Relation};

/// What is to be said of a file, once for each kind.
pub(super) type Remarks = BTreeMap<&'static str, Fault>;

/// What the program, the flags and the first rows of a file have settled for the rest.
pub(super) struct Layout<'a> {
    pub table: &'a Table,
    pub format: &'a DataFormat,
    pub language: Language,
    /// Those at which the program uses its name.
    pub arities: &'a [usize],
    /// One for each argument.
    pub columns: Vec<Column>,
    pub has_header: Option<bool>,
    pub header: Option<Vec<String>>,
    /// The offset of the first row.
    pub first: usize,
}

/// What one share of a file holds.
#[derive(Default)]
pub(super) struct Body<'t> {
    interner: Interner<'t>,
    pub relation: Relation,
    pub remarks: Remarks,
    /// Each integer with leading zeros, as it was written, and the offset of its row.
    pub padded: Vec<(Cell, &'t str, usize)>,
}

impl<'t> Body<'t> {
    /// Reads `rows` to the end of `share`. Also gives the values behind its cells.
    pub fn read(layout: &Layout, rows: &mut Rows<'t>, share: &Share) -> Result<(Self, Interned), Fault> {
        let mut body = Self::default();
        while share.wants(rows.next) {
            if rows.read_line()? {
                body.row(layout, rows)?;
            }
        }
        let interned = std::mem::take(&mut body.interner).finish();
        Ok((body, interned))
    }

    #[inline]
    fn row(&mut self, layout: &Layout, rows: &Rows<'t>) -> Result<(), Fault> {
        let (arity, ragged) = (layout.columns.len(), layout.format.ragged);
        let (is_first, fits) = (rows.offset == layout.first, rows.fits(arity));
        // Spreadsheets fill a title's row with empty cells.
        let is_title = is_first && layout.has_header.is_none() && arity > 1 && rows.filled_width() == 1;
        let is_allowed = || ragged.is_some_and(|ragged| ragged == Ragged::Skip || rows.width() < arity);
        if is_title || (!fits && !is_allowed()) {
            return Err(misfit(layout, rows));
        }
        if !fits && ragged == Some(Ragged::Skip) {
            self.remark("ragged", rows, || "this is the first row that --ragged skips".to_owned());
        }
        let is_repeated =
            |titles: &Vec<String>| titles.iter().enumerate().all(|(i, title)| rows.cell(i) == title);
        if layout.header.as_ref().is_some_and(is_repeated) {
            self.remark("repeat", rows, || "this row repeats the header, and is passed over".to_owned());
        } else if fits || ragged == Some(Ragged::Pad) {
            for i in 0..arity {
                let cell = self.cell(layout, rows, i)?;
                self.relation.cells.push(cell);
            }
            self.relation.rows += 1;
            self.interner.end_row();
        }
        Ok(())
    }

    fn remark(&mut self, kind: &'static str, rows: &Rows, message: impl FnOnce() -> String) {
        self.remarks.entry(kind).or_insert_with(|| Fault::new(rows.offset, message()));
    }

    #[inline(always)]
    fn cell(&mut self, layout: &Layout, rows: &Rows<'t>, i: usize) -> Result<Cell, Fault> {
        let keeps_spaces = rows.is_trimmed && layout.table.is_verbatim && layout.columns[i] == Column::Text;
        let text = if keeps_spaces { self.with_spaces(rows, i) } else { rows.cell(i) };
        let (constant, lint) = match layout.language {
            Language::Rules => cells::constant(text, layout.columns[i], layout.format),
            Language::Dependencies => (Constant::of_text(text), None),
        };
        let cell = self.interner.cell(constant);
        lint.map_or(Ok(()), |lint| self.note(lint, cell, layout, rows, text))?;
        Ok(cell)
    }

    #[inline(never)]
    fn with_spaces(&mut self, rows: &Rows<'t>, i: usize) -> &'t str {
        let text = rows.untrimmed_cell(i);
        if text != rows.cell(i) {
            self.remark("spaces", rows, || {
                format!("as in Soufflé, the spaces around `{}` are part of it", clipped(rows.cell(i)))
            });
        }
        text
    }

    #[inline(never)]
    fn note(
        &mut self,
        lint: Lint,
        cell: Cell,
        layout: &Layout,
        rows: &Rows,
        text: &'t str,
    ) -> Result<(), Fault> {
        let say = |what: &str| format!("`{}` {what}", clipped(text));
        match lint {
            Lint::Padded => self.padded.push((cell, text, rows.offset)),
            Lint::TooLarge => {
                self.remark("large", rows, || say("doesn't fit in 64 bits, so it is read as a string"))
            }
            Lint::NoInteger => self.remark("number", rows, || {
                say("is no integer, so it is read as a string; --strings says that this is meant")
            }),
            Lint::Respelt => {
                self.remark("respelt", rows, || say("is read as an integer; --strings keeps it as text"))
            }
            Lint::Rounded => self.remark("rounded", rows, || {
                say("is read as an integer, but a spreadsheet may have rounded it; --strings keeps it as text")
            }),
            Lint::Empty => self.remark("empty", rows, || {
                "an empty cell is read as the empty string; --strings says that this is meant".to_owned()
            }),
            Lint::HasComma => {
                let problem = "has a decimal comma or a thousands separator, and numbers here are plain integers; \
                               --strings reads it as a string";
                return Err(Fault::new(rows.offset, say(problem)));
            }
            Lint::NoNumber => {
                let hint = (rows.offset == layout.first)
                    .then(|| format!("; if this row is a header, pass --header={}", layout.table.stem));
                let problem = say("is no integer, but the program declares a number here");
                return Err(Fault::new(rows.offset, problem + &hint.unwrap_or_default()));
            }
        }
        Ok(())
    }
}

fn misfit(layout: &Layout, rows: &Rows) -> Fault {
    let Table { stem, name, .. } = layout.table;
    let (width, arity) = (rows.width(), layout.columns.len());
    let line = 1 + rows.text[..rows.offset].matches('\n').count();
    let ragged = "--ragged skip passes over such rows, and --ragged pad fills short ones";
    let message = match (rows.offset == layout.first, layout.arities.is_empty()) {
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
