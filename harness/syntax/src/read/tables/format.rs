//! What the user says about data files.

use std::collections::BTreeMap;
use std::str::FromStr;

use crate::Threads;
use crate::read::Encoding;

/// How the cells of a data file that aren't integers are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cells {
    /// A lower-case identifier is a symbol, and anything else a string.
    #[default]
    Detect,
    /// Every such cell is a string, even a lower-case identifier.
    Strings,
}

/// What becomes of a row with too few or too many cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ragged {
    /// The row is left out.
    Skip,
    /// A short row is filled up with empty strings.
    Pad,
}

/// How a cell such as `007` is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LeadingZeros {
    /// It is the string `"007"`.
    Keep,
    /// It is the integer 7.
    Drop,
}

/// A setting for some files, by their names without extensions, and for all the rest.
#[derive(Clone, Debug)]
pub struct PerFile<T>(BTreeMap<Option<String>, T>);

/// The user's settings for reading data files. If a file leaves something open that matters, and no setting
/// decides it, reading fails.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DataFormat {
    /// Whether cells that look like identifiers are symbols or strings.
    pub cells: Cells,
    /// Whether the first row of a file names its columns, and so is no data.
    pub has_header: PerFile<bool>,
    /// How many lines, such as a title, stand before the table.
    pub skipped_rows: PerFile<usize>,
    /// The byte between two cells, in place of the one that the file's extension suggests.
    pub delimiter: PerFile<u8>,
    /// What to do with a row that has too few or too many cells.
    pub ragged: Option<Ragged>,
    /// Whether a number with leading zeros is an integer or a string.
    pub leading_zeros: Option<LeadingZeros>,
    /// The encoding of the files that have no byte-order mark. With `None`, it is guessed.
    pub encoding: Option<Encoding>,
    /// How many threads may read a large file.
    #[doc(hidden)]
    pub threads: Threads,
}

impl<T> Default for PerFile<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T> FromIterator<(Option<String>, T)> for PerFile<T> {
    fn from_iter<I: IntoIterator<Item = (Option<String>, T)>>(settings: I) -> Self {
        Self(settings.into_iter().collect())
    }
}

impl<T: Copy> PerFile<T> {
    pub(super) fn get(&self, stem: &str) -> Option<T> {
        self.0.get(&Some(stem.to_owned())).or_else(|| self.0.get(&None)).copied()
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &String> {
        self.0.keys().flatten()
    }
}

impl FromStr for Ragged {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "skip" => Ok(Self::Skip),
            "pad" => Ok(Self::Pad),
            _ => Err("write skip or pad"),
        }
    }
}

impl FromStr for LeadingZeros {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "keep" => Ok(Self::Keep),
            "drop" => Ok(Self::Drop),
            _ => Err("write keep or drop"),
        }
    }
}
