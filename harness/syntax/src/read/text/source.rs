//! The texts that were read, kept so that an error can show its line.

use std::path::PathBuf;

use super::error::{Fault, Location, ReadError};

#[derive(Clone)]
pub(in crate::read) struct Source {
    pub name: String,
    pub text: String,
    /// What the files that it names are relative to. Text from a program has none, and can name none.
    pub folder: Option<PathBuf>,
}

/// A source, by index, and a byte in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::read) struct Place(pub usize, pub usize);

#[derive(Clone, Default)]
pub(in crate::read) struct Sources(pub Vec<Source>);

impl Sources {
    pub fn error(&self, Place(source, offset): Place, message: String) -> ReadError {
        self.locate(source, Fault::new(offset, message))
    }

    pub fn location(&self, Place(source, offset): Place) -> Location {
        let Source { name, text, .. } = &self.0[source];
        Location::new(name, text.as_bytes(), offset)
    }

    pub fn locate(&self, source: usize, fault: Fault) -> ReadError {
        let Source { name, text, .. } = &self.0[source];
        fault.locate(name, text.as_bytes())
    }
}
