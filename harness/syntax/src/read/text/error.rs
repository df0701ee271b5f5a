//! Errors that say where in which file they are.

use std::fmt;

/// How many characters of a long line are shown on each side of the place.
const CONTEXT: usize = 50;

/// A place in a file, with the line that it is on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The path of the file, or the name that was given to a text.
    pub file: String,
    /// The number of the line, counted from 1.
    pub line: usize,
    /// The position in the line, counted in characters from 1.
    pub column: usize,
    excerpt: String,
    caret: usize,
}

impl Location {
    pub(in crate::read) fn new(file: &str, text: &[u8], offset: usize) -> Self {
        let (before, after) = text.split_at(offset.min(text.len()));
        let start = before.iter().rposition(|&byte| byte == b'\n').map_or(0, |i| i + 1);
        let end = after.iter().position(|&byte| byte == b'\n').unwrap_or(after.len());
        let left = String::from_utf8_lossy(&before[start..]);
        let right = String::from_utf8_lossy(&after[..end]);
        let column = left.chars().count();

        let skipped = column.saturating_sub(CONTEXT);
        let mut excerpt = String::from(if skipped > 0 { "..." } else { "" });
        // Control characters would move the caret, or the terminal.
        let harmless = |c: char| if c.is_control() { ' ' } else { c };
        excerpt.extend(left.chars().skip(skipped).map(harmless));
        let caret = excerpt.chars().count();
        let mut rest = right.trim_end().chars().map(harmless);
        excerpt.extend(rest.by_ref().take(2 * CONTEXT - column.min(CONTEXT)));
        excerpt.push_str(if rest.next().is_some() { "..." } else { "" });

        let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
        Self { file: file.to_owned(), line, column: column + 1, excerpt, caret }
    }

    /// Formats `message` with this place before it, and with the source line and a caret under it.
    pub fn annotate(&self, message: impl fmt::Display) -> String {
        let Self { file, line, column, excerpt, caret } = self;
        let margin = " ".repeat(line.to_string().len());
        let pointer = " ".repeat(*caret);
        format!("{file}:{line}:{column}: {message}\n {line} | {excerpt}\n {margin} | {pointer}^")
    }
}

/// Why a program or its data can't be read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadError {
    /// What is wrong, in words for the user and without the place.
    pub message: String,
    /// Where it is wrong, unless the error is about no single place.
    pub location: Option<Box<Location>>,
    /// Whether the input may be right, and only passes one of rulediff's limits.
    pub is_limit: bool,
}

impl ReadError {
    pub(in crate::read) fn new(message: String) -> Self {
        Self { message, location: None, is_limit: false }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.location {
            Some(location) => f.write_str(&location.annotate(&self.message)),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for ReadError {}

/// An error at a byte of the text being read. Line and column are worked out only if it is shown.
pub(crate) struct Fault {
    pub offset: usize,
    pub message: String,
    pub is_limit: bool,
}

impl Fault {
    pub fn new(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, message: message.into(), is_limit: false }
    }

    pub fn limit(offset: usize, message: impl Into<String>) -> Self {
        Self { is_limit: true, ..Self::new(offset, message) }
    }

    pub fn too_deep(offset: usize) -> Self {
        Self::limit(offset, format!("this term passes the nesting limit of {}", crate::MAX_DEPTH))
    }

    pub fn unsupported(offset: usize, construct: &str) -> Self {
        Self::new(offset, format!("{construct} is not part of rulediff's rule language"))
    }

    /// It is no error after all, but the user should know.
    pub fn warning(self, file: &str, text: &str) -> String {
        self.locate(file, text.as_bytes()).to_string()
    }

    pub fn locate(self, file: &str, text: &[u8]) -> ReadError {
        let location = Some(Box::new(Location::new(file, text, self.offset)));
        ReadError { message: self.message, location, is_limit: self.is_limit }
    }
}

/// The start of a user's text, short enough to quote in a message.
pub(in crate::read) fn clipped(text: &str) -> String {
    let mut rest = text.chars();
    let start: String = rest.by_ref().take(CONTEXT).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if rest.next().is_some() { start + "..." } else { start }
}
