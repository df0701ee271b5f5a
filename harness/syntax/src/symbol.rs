//! Interned text.

use std::cmp::Ordering;
use std::fmt;

/// A name or a string. It is interned for the life of the process, and ordered by its bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(ustr::Ustr);

impl Symbol {
    /// Interns `text`. Equal texts give equal symbols, which are cheap to copy and to hash.
    pub fn new(text: &str) -> Self {
        Self(ustr::ustr(text))
    }

    /// Returns its text, which is never freed.
    pub fn as_str(self) -> &'static str {
        self.0.as_str()
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other { Ordering::Equal } else { self.as_str().cmp(other.as_str()) }
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<&str> for Symbol {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

pub(crate) fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\''
}

/// Whether `text` can be written bare as a symbol or a predicate.
pub(crate) fn is_name(text: &str) -> bool {
    text.trim_start_matches('_').starts_with(|c: char| c.is_ascii_lowercase())
        && text.bytes().all(is_word_byte)
        && text != "not"
}
