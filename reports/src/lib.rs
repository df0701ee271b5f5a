//! Tables and plots, from stored measurements alone.

mod aggregate;
mod plot;
mod rows;
mod store;
mod table;

use std::path::{Path, PathBuf};

pub use rows::{FORMAT, Measurement, Status};
pub use store::{load, save};

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
    #[error("can't write to {}: {source}", path.display())]
    Write { path: PathBuf, source: std::io::Error },
    #[error("can't read measurements from {place}: {reason}")]
    Read { place: String, reason: String },
    #[error("can't make the report: {0}")]
    Render(String),
}

#[non_exhaustive]
pub struct Report {
    /// The tables, for a terminal.
    pub text: String,
    pub files: Vec<PathBuf>,
}

/// Writes `report.md`, and a plot for each workload, into `folder`.
pub fn report(measurements: &[Measurement], folder: &Path) -> Result<Report, ReportError> {
    let workloads =
        aggregate::workloads(measurements).map_err(|error| ReportError::Render(error.to_string()))?;
    let mut report = Report { text: String::new(), files: Vec::new() };
    let mut markdown = table::preamble(measurements);
    for workload in &workloads {
        let file_name: String = format!("{}-{}", workload.suite, workload.name)
            .replace(|c: char| !c.is_ascii_alphanumeric(), "-")
            + ".svg";
        let svg = plot::times(workload).map_err(|error| ReportError::Render(error.to_string()))?;
        report.files.push(store::write_whole(&folder.join(&file_name), svg.as_bytes())?);
        report.text += &table::for_terminal(workload);
        markdown += &table::in_markdown(workload, &file_name);
    }
    report.files.insert(0, store::write_whole(&folder.join("report.md"), markdown.as_bytes())?);
    Ok(report)
}
