//! Splits a text into rows of cells.

use crate::read::text::error::Fault;

/// Stands at one row. Empty rows are passed over.
pub(super) struct Rows<'a> {
    text: &'a str,
    start: usize,
    delimiter: u8,
    has_quotes: bool,
    reader: csv::Reader<&'a [u8]>,
    record: csv::StringRecord,
    quoted: Option<Vec<String>>,
    /// Where the row starts in the text.
    pub offset: usize,
}

impl<'a> Rows<'a> {
    /// It stands before the first row from `start` on.
    pub fn new(text: &'a str, start: usize, delimiter: u8, has_quotes: bool) -> Self {
        let reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(delimiter)
            .quoting(has_quotes)
            .from_reader(&text.as_bytes()[start..]);
        Self {
            text,
            start,
            delimiter,
            has_quotes,
            reader,
            record: csv::StringRecord::new(),
            quoted: None,
            offset: start,
        }
    }

    /// Says whether there is another row.
    pub fn advance(&mut self) -> Result<bool, Fault> {
        loop {
            let from = self.start + self.reader.position().byte() as usize;
            if !self
                .reader
                .read_record(&mut self.record)
                .map_err(|error| Fault::new(from, error.to_string()))?
            {
                return Ok(false);
            }
            let end = self.start + self.reader.position().byte() as usize;
            let line = self.text[from..end].trim_start_matches(['\r', '\n', '\u{feff}']);
            self.offset = end - line.len();
            // A spreadsheet writes an empty row as its separators alone.
            if line.bytes().all(|byte| byte.is_ascii_whitespace() || byte == self.delimiter) {
                continue;
            }
            self.quoted = (self.has_quotes && line.contains('"'))
                .then(|| quoted_cells(line, char::from(self.delimiter)))
                .transpose()
                .map_err(|cause| Fault::new(self.offset, cause))?;
            return Ok(true);
        }
    }

    pub fn width(&self) -> usize {
        self.quoted.as_ref().map_or(self.record.len(), Vec::len)
    }

    /// The width without the empty cells at the end.
    pub fn filled_width(&self) -> usize {
        (0..self.width()).rfind(|i| !self.cell(*i).is_empty()).map_or(0, |last| last + 1)
    }

    /// Whether it has so many cells, if empty ones at its end don't count.
    pub fn fits(&self, arity: usize) -> bool {
        self.width() == arity || (self.filled_width()..self.width()).contains(&arity)
    }

    /// Empty beyond the end of the row.
    pub fn cell(&self, i: usize) -> &str {
        match &self.quoted {
            Some(cells) => cells.get(i).map_or("", String::as_str),
            None => trimmed(self.record.get(i).unwrap_or_default()),
        }
    }
}

/// Files that were joined have byte-order marks in the middle.
fn trimmed(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => cell,
        _ => cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}'),
    }
}

/// The cells of a row with quotes in it. The csv crate tells where the row ends. But it makes something of any
/// stray quote, may swallow the following rows for it, and takes a quote after a space for text.
fn quoted_cells(line: &str, delimiter: char) -> Result<Vec<String>, &'static str> {
    const STRAY: &str =
        "a quote in this row is never closed, or text follows it; write a quote inside a cell as \"\"";
    let is_space = |c: char| c != delimiter && (c.is_whitespace() || c == '\u{feff}');
    let (mut cells, mut rest) = (Vec::new(), Some(line.trim_end_matches(['\r', '\n'])));
    while let Some(start) = rest.map(|rest| rest.trim_start_matches(is_space)) {
        let Some(mut inside) = start.strip_prefix('"') else {
            let (cell, after) =
                start.split_once(delimiter).map_or((start, None), |(cell, after)| (cell, Some(after)));
            if cell.contains('\n') {
                return Err(STRAY);
            }
            cells.push(trimmed(cell).to_owned());
            rest = after;
            continue;
        };
        let mut cell = String::new();
        let after = loop {
            let (text, after) = inside.split_once('"').ok_or(STRAY)?;
            cell += text;
            let Some(more) = after.strip_prefix('"') else {
                break after.trim_start_matches(|c| is_space(c) && c != '\n');
            };
            cell.push('"');
            inside = more;
        };
        cells.push(cell);
        rest = (!after.is_empty()).then(|| after.strip_prefix(delimiter).ok_or(STRAY)).transpose()?;
    }
    Ok(cells)
}
