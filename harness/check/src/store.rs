//! Files that are written whole or not at all, and read back by their format version.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rulediff_syntax::ReadError;
use serde::de::DeserializeOwned;

/// Why a finding or a summary couldn't be stored or opened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    #[error("can't write to {}: {source}", path.display())]
    Write { path: PathBuf, source: io::Error },
    #[error("{} is not a finding that can be read: {reason}", path.display())]
    Unreadable { path: PathBuf, reason: String },
    #[error("can't read {}: {reason}", path.display())]
    Damaged { path: PathBuf, reason: String },
    #[error(transparent)]
    Program(#[from] ReadError),
}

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

/// Better to fail now than with the results in hand, or with earlier ones half replaced on a full disk.
pub fn require_writable(folder: &Path) -> Result<(), StoreError> {
    let probe = || tempfile::tempfile_in(folder)?.write_all(&[0; 1 << 16]);
    std::fs::create_dir_all(folder).and_then(|()| probe()).map_err(write_error(folder))
}
