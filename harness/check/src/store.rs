//! Files that are written whole or not at all, and read back by their format version.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rulediff_syntax::ReadError;
use serde::de::DeserializeOwned;

/// Why a finding or a summary couldn't be stored or opened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// A folder or a file couldn't be written.
    #[error("can't write to {}: {source}", path.display())]
    Write {
        /// What was to be written.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// A finding's folder lacks a file, or has one that makes no sense.
    #[error("{} is not a finding that can be read: {reason}", path.display())]
    Unreadable {
        /// The folder, or the file in it.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// The record of a shard, or the folder of such records, couldn't be read.
    #[error("can't read {}: {reason}", path.display())]
    Damaged {
        /// The record or the folder.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// A stored program or its data has an error.
    #[error(transparent)]
    Program(#[from] ReadError),
}

/// For `map_err`: says that it was `path` that couldn't be written.
pub(crate) fn write_error(path: &Path) -> impl Fn(io::Error) -> StoreError {
    move |source| StoreError::Write { path: path.to_owned(), source }
}

/// A JSON document whose `format` is at most `newest`.
pub(crate) fn read_versioned<T: DeserializeOwned>(path: &Path, newest: u32) -> Result<T, String> {
    let text = std::fs::read_to_string(path).map_err(|error| error.to_string())?;
    let json: serde_json::Value = serde_json::from_str(&text).map_err(|error| error.to_string())?;
    match json["format"].as_u64().filter(|format| *format > u64::from(newest)) {
        Some(newer) => Err(format!("it has format {newer}, and this rulediff reads up to {newest}")),
        None => serde_json::from_value(json).map_err(|error| error.to_string()),
    }
}

/// Writes beside `path` and renames, so that a reader sees the old file or the new one.
pub(crate) fn write_whole(path: &Path, json: &serde_json::Value) -> Result<(), StoreError> {
    let write = || {
        let folder = path.parent().unwrap_or(Path::new("."));
        let mut draft = tempfile::Builder::new()
            .prefix(".draft-")
            .make_in(folder, |path| std::fs::File::create_new(path))?;
        draft.write_all(format!("{json:#}\n").as_bytes())?;
        // A full disk may show only here.
        draft.as_file().sync_data()?;
        draft.persist(path).map(drop).map_err(io::Error::from)
    };
    write().map_err(write_error(path))
}

/// Creates `folder`, and makes sure that a file can be written there. It is better to fail before a long run
/// than with the results in hand.
pub fn require_writable(folder: &Path) -> Result<(), StoreError> {
    let probe = || tempfile::tempfile_in(folder)?.write_all(&[0; 1 << 16]);
    std::fs::create_dir_all(folder).and_then(|()| probe()).map_err(write_error(folder))
}
