//! Interned text.

use std::cmp::Ordering;
use std::fmt;

/// A name or a string. It is interned for the life of the process, and ordered by its bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(ustr::Ustr);

impl Symbol {
    pub fn new(text: &str) -> Self {
        Self(ustr::ustr(text))
    }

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
