//! Tables, in no format yet.

mod formats;
mod queries;
mod ratios;
mod suite;
mod workload;

use serde::Serialize;

pub(crate) use self::formats::{latex, markdown};
pub(crate) use self::queries::{Measure, distribution};
pub(crate) use self::ratios::ratios_csv;
pub(crate) use self::suite::{faults, of_suites};
pub(crate) use self::workload::{of, ratio, time};

/// What stands in a cell that has nothing.
const NONE: &str = "-";
/// What follows a time that is near start-up, and stands in place of its ratios.
pub(crate) const MARK: &str = "†";
pub(crate) const MARK_NOTE: &str =
    "† A time is less than five times the engine's start-up, and so gives no ratio.";

#[derive(Serialize)]
pub(crate) struct Table {
    pub caption: String,
    /// Headings above those of the numbers, each with how many columns it spans.
    pub groups: Vec<(String, usize)>,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// So many columns come before the numbers.
    pub labels: usize,
    /// Sentences under the table.
    pub notes: Vec<String>,
    /// The terminal and the first look at a page do without it.
    pub is_detail: bool,
}

impl Table {
    pub fn new(caption: &str, labels: &[&str], numbers: impl IntoIterator<Item = impl ToString>) -> Self {
        let header = labels.iter().map(|label| (*label).to_owned());
        Self {
            caption: caption.to_owned(),
            groups: Vec::new(),
            header: header.chain(numbers.into_iter().map(|name| name.to_string())).collect(),
            rows: Vec::new(),
            labels: labels.len(),
            notes: Vec::new(),
            is_detail: false,
        }
    }

    pub fn add(&mut self, labels: &[&str], numbers: impl IntoIterator<Item = Option<String>>) {
        let numbers = numbers.into_iter().map(|number| number.unwrap_or_else(|| NONE.to_owned()));
        self.rows.push(labels.iter().map(|label| (*label).to_owned()).chain(numbers).collect());
    }

    fn detail(self) -> Self {
        Self { is_detail: true, ..self }
    }

    /// Adds `note`, if one of the numbers has `text`.
    pub fn with_note_on(mut self, text: &str, note: &str) -> Self {
        if self.rows.iter().flat_map(|row| &row[self.labels..]).any(|cell| cell.contains(text)) {
            self.notes.push(note.to_owned());
        }
        self
    }

    /// It must have no groups.
    pub fn without_empty_columns(mut self) -> Self {
        for column in (self.labels..self.header.len()).rev() {
            if self.rows.iter().all(|row| row[column] == NONE) {
                self.rows.iter_mut().chain([&mut self.header]).for_each(|row| drop(row.remove(column)));
            }
        }
        self
    }

    /// Keeps the rows that have a figure.
    fn without_empty_rows(mut self) -> Self {
        let is_figure = |cell: &String| cell.starts_with(|c: char| c.is_ascii_digit());
        self.rows.retain(|row| row[self.labels..].iter().any(is_figure));
        self
    }
}
