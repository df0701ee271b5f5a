//! `measurements.jsonl`: one JSON object on each line.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::{FORMAT, Measurement, ReportError};

const FILE: &str = "measurements.jsonl";

/// Replaces the measurements in `folder`.
pub fn save(measurements: &[Measurement], folder: &Path) -> Result<PathBuf, ReportError> {
    let mut lines = Vec::new();
    for measurement in measurements {
        serde_json::to_writer(&mut lines, measurement)
            .map_err(|error| ReportError::Render(error.to_string()))?;
        lines.push(b'\n');
    }
    write_whole(&folder.join(FILE), &lines)
}

pub fn load(folder: &Path) -> Result<Vec<Measurement>, ReportError> {
    let path = folder.join(FILE);
    let text = std::fs::read_to_string(&path).map_err(|error| ReportError::Read {
        place: path.display().to_string(),
        reason: error.to_string(),
    })?;
    let read = |(number, line): (usize, &str)| {
        let unreadable = |reason| ReportError::Read { place: format!("{}:{number}", path.display()), reason };
        let json: serde_json::Value =
            serde_json::from_str(line).map_err(|error| unreadable(error.to_string()))?;
        if let Some(newer) = json["format"].as_u64().filter(|format| *format > u64::from(FORMAT)) {
            return Err(unreadable(format!("it has format {newer}, and this rulediff reads up to {FORMAT}")));
        }
        serde_json::from_value(json).map_err(|error| unreadable(error.to_string()))
    };
    (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()).map(read).collect()
}

/// Writes beside `path` and renames, so that a reader sees the old file or the new one.
pub(crate) fn write_whole(path: &Path, contents: &[u8]) -> Result<PathBuf, ReportError> {
    let write = || {
        let folder = path.parent().unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let mut draft = tempfile::Builder::new()
            .prefix(".draft-")
            .make_in(folder, |path| std::fs::File::create_new(path))?;
        draft.write_all(contents)?;
        draft.persist(path)?;
        Ok(path.to_owned())
    };
    write().map_err(|source| ReportError::Write { path: path.to_owned(), source })
}
