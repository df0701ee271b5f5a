//! A folder with one Parquet file for each night. A file appears whole, by a rename, and is never
//! changed, so neither a kill nor a second writer can harm it. Its name ends with its checksum.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use itertools::Itertools;
use xxhash_rust::xxh3::xxh3_64;

use super::Night;
use crate::{Measurement, ReportError, frame, write_whole};

const PREFIX: &str = "night-";

/// The nights that are stored in a folder.
#[non_exhaustive]
pub struct History {
    /// The oldest first.
    pub nights: Vec<Night>,
    /// A line on each file that was passed over.
    pub damaged: Vec<String>,
}

fn checksum(bytes: &[u8]) -> String {
    format!("{:016x}", xxh3_64(bytes))
}

impl History {
    /// A folder that isn't there has no nights.
    pub fn open(folder: &Path) -> Result<Self, ReportError> {
        let paths: Vec<PathBuf> = match folder.read_dir() {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(Vec::new()),
            entries => entries.and_then(|entries| entries.map_ok(|entry| entry.path()).try_collect()),
        }
        .map_err(|error| ReportError::unreadable(folder, error))?;
        let is_night = |path: &PathBuf| {
            path.extension() == Some("parquet".as_ref()) && path.file_stem() != Some("report".as_ref())
        };
        let read = |path: PathBuf| {
            Self::read(&path).map_err(|reason| format!("{} is passed over: {reason}", path.display()))
        };
        let (nights, damaged) = paths.into_iter().filter(is_night).sorted().map(read).partition_result();
        Ok(Self { nights, damaged })
    }

    fn read(path: &Path) -> Result<Night, String> {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
        let is_checksum = |text: &str| text.len() == 16 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        let name = match stem.rsplit_once('-').filter(|(_, last)| is_checksum(last)) {
            Some((_, stated)) if stated != checksum(&bytes) => return Err("it is damaged".to_owned()),
            Some((name, _)) => name,
            None => &stem,
        };
        Ok(Night { name: name.trim_start_matches(PREFIX).to_owned(), rows: frame::from_parquet(bytes)? })
    }

    /// Adds the nights of another folder, each once.
    pub fn join(&mut self, other: Self) {
        self.nights.extend(other.nights);
        self.nights.sort_by(|a, b| a.name.cmp(&b.name));
        self.nights.dedup_by(|a, b| a.name == b.name && a.rows == b.rows);
        self.damaged.extend(other.damaged);
    }

    /// Stores `rows` in `folder`, as the latest night.
    pub fn add(&mut self, rows: Vec<Measurement>, folder: &Path) -> Result<PathBuf, ReportError> {
        let name = humantime::format_rfc3339_millis(SystemTime::now()).to_string().replace(':', "-");
        let bytes = frame::parquet(&rows)?;
        let path = write_whole(&folder.join(format!("{PREFIX}{name}-{}.parquet", checksum(&bytes))), &bytes)?;
        self.nights.push(Night { name, rows });
        Ok(path)
    }

    /// The nights on this kind of machine.
    pub(super) fn on(&self, machine: &str) -> Vec<&Night> {
        self.nights.iter().filter(|night| night.machine() == machine).collect()
    }
}
