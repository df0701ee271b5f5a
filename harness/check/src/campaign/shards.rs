//! What each shard of a campaign or a benchmark leaves in its folder. Shards may share a folder, since
//! their files have their numbers in their names.

use std::fmt;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::store::{StoreError, read_versioned, write_whole};

const FORMAT: u32 = 1;

/// One of several runs that share the cases of a campaign or a benchmark. Shard 2 of 4 takes every fourth
/// case, starting with the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Shard {
    /// Which one it is, counted from 1.
    pub number: u64,
    /// How many shards there are. A run that isn't split is shard 1 of 1.
    pub of: u64,
}

/// The JSON file in which a shard says what it was to do, and how far it came.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct ShardRecord<T> {
    format: u32,
    /// A description of what all shards of one run have in common. It tells them from those of other runs.
    pub settings: String,
    /// The shard that wrote it.
    pub shard: Shard,
    /// Whether the shard ran to its end.
    pub is_complete: bool,
    /// What the shard keeps besides: a campaign's summary, or a benchmark's machine and versions.
    pub contents: T,
    /// The folder that it is stored in.
    #[serde(skip)]
    pub folder: PathBuf,
}

impl Shard {
    /// The name of this shard's file, such as `bench-2-of-4.json`, or `bench.json` if it is the only shard.
    #[doc(hidden)]
    pub fn file(self, stem: &str, extension: &str) -> String {
        match self {
            Self { of: 1, .. } => format!("{stem}.{extension}"),
            Self { number, of } => format!("{stem}-{number}-of-{of}.{extension}"),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.of)
    }
}

impl<T: Serialize + DeserializeOwned> ShardRecord<T> {
    /// A record in the current format. Nothing is written until it is [saved](Self::save).
    pub fn new(folder: &Path, settings: String, shard: Shard, is_complete: bool, contents: T) -> Self {
        Self { format: FORMAT, settings, shard, is_complete, contents, folder: folder.to_owned() }
    }

    /// Writes it into its folder, whole or not at all, under a name that starts with `stem`.
    pub fn save(&self, stem: &str) -> Result<(), StoreError> {
        write_whole(&self.folder.join(self.shard.file(stem, "json")), &serde_json::json!(self))
    }

    /// The records in `folder` that were saved under `stem`. The outer error is for the folder, and an inner
    /// one for a damaged file.
    pub fn list(folder: &Path, stem: &str) -> Result<Vec<Result<Self, StoreError>>, StoreError> {
        let unreadable = |path: &Path, reason: String| StoreError::Damaged { path: path.to_owned(), reason };
        let paths = folder.read_dir().and_then(|entries| entries.map_ok(|entry| entry.path()).try_collect());
        let paths: Vec<PathBuf> = paths.map_err(|error| unreadable(folder, error.to_string()))?;
        let is_record = |path: &PathBuf| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let middle = name.strip_prefix(stem).and_then(|rest| rest.strip_suffix(".json"));
            middle.is_some_and(|middle| middle.is_empty() || middle.contains("-of-"))
        };
        let read = |path: PathBuf| {
            let record = read_versioned(&path, FORMAT).map_err(|reason| unreadable(&path, reason))?;
            Ok(Self { folder: folder.to_owned(), ..record })
        };
        Ok(paths.into_iter().filter(is_record).sorted().map(read).collect())
    }

    /// Keeps one of each shard, a complete one if there is one. The notes say what is missing.
    pub fn gather(mut records: Vec<Self>) -> (Vec<Self>, Vec<String>) {
        records.sort_by_key(|record| {
            (record.settings.clone(), record.shard.of, record.shard.number, !record.is_complete)
        });
        records.dedup_by(|a, b| (&a.settings, a.shard) == (&b.settings, b.shard));
        let runs =
            records.chunk_by(|a, b| (&a.settings, a.shard.of) == (&b.settings, b.shard.of)).collect_vec();
        let mut notes = Vec::new();
        for run in &runs {
            let (of, which) = (run[0].shard.of, (runs.len() > 1).then(|| format!(" of {}", run[0].settings)));
            let which = which.unwrap_or_default();
            let is_absent = |number: &u64| run.iter().all(|record| record.shard.number != *number);
            let absent = (1..=of).filter(is_absent).take(1000).map(|number| Shard { number, of }).join(", ");
            let unfinished =
                run.iter().filter(|record| !record.is_complete).map(|record| record.shard).join(", ");
            notes.extend((!absent.is_empty()).then(|| format!("missing shards{which}: {absent}")));
            notes.extend((!unfinished.is_empty()).then(|| format!("unfinished shards{which}: {unfinished}")));
        }
        if runs.len() > 1 {
            notes.push(format!("this puts together {} runs with different settings", runs.len()));
        }
        (records, notes)
    }
}
