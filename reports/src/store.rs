//! `measurements.jsonl`: one JSON object on each line. A shard's file has its number in its name.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::{Measurement, ReportError};

const FILE: &str = "measurements.jsonl";

/// The text that such a file has for `measurements`.
pub fn json_lines(measurements: &[Measurement]) -> Result<String, ReportError> {
    measurements.iter().map(|row| Ok(serde_json::to_string(row)? + "\n")).collect()
}

/// The measurements that `rulediff bench` left in `folder`.
pub fn load(folder: &Path) -> Result<Vec<Measurement>, ReportError> {
    load_file(&folder.join(FILE))
}

/// The measurements of one file. An error names its line.
pub fn load_file(path: &Path) -> Result<Vec<Measurement>, ReportError> {
    let text = std::fs::read_to_string(path).map_err(|error| ReportError::unreadable(path, error))?;
    let read = |(number, line): (usize, &str)| {
        let json = serde_json::from_str(line).map_err(|error| error.to_string());
        json.and_then(Measurement::read)
            .map_err(|reason| ReportError::Read { place: format!("{}:{number}", path.display()), reason })
    };
    (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()).map(read).collect()
}

/// Writes beside `path` and renames, so that a reader sees the old file or the new one.
pub fn write_whole(path: &Path, contents: &[u8]) -> Result<PathBuf, ReportError> {
    let write = || {
        let folder = path.parent().unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let mut draft = tempfile::Builder::new()
            .prefix(".draft-")
            .make_in(folder, |path| std::fs::File::create_new(path))?;
        draft.write_all(contents)?;
        // A full disk may show only here.
        draft.as_file().sync_data()?;
        draft.persist(path)?;
        Ok(path.to_owned())
    };
    write().map_err(|source| ReportError::Write { path: path.to_owned(), source })
}
