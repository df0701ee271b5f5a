use std::path::{Path, PathBuf};

use clap::Args;
use itertools::Itertools;
use rulediff_check::Merged;
use rulediff_reports::{History, Measurement};

use crate::exit::{Exit, Failure};
use crate::summary::{Form, Remarks};
use crate::{summary, terminal};

#[derive(Args)]
pub struct Arguments {
    /// Folders that bench, fuzz, check or nightly wrote, or their shards
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// [default: the first DIR]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print a campaign's summary as `fuzz --json` does, and nothing else
    #[arg(long)]
    json: bool,
}

pub fn run(Arguments { folders, out, json }: &Arguments) -> Result<Exit, Failure> {
    let out = out.as_ref().unwrap_or(&folders[0]);
    let measured = rulediff_measure::gather(folders).map_err(Failure::bad_input)?;
    let parts = folders.iter().map(|folder| Merged::shards(folder)).flatten_ok().flatten_ok();
    let parts: Vec<_> = parts.try_collect().map_err(Failure::bad_input)?;
    let mut history = History::open(&folders[0]).map_err(Failure::bad_input)?;
    for folder in folders.iter().unique().skip(1) {
        history.join(History::open(folder).map_err(Failure::bad_input)?);
    }
    warn(&history.damaged);
    if parts.is_empty() && (*json || (measured.rows.is_empty() && history.nights.is_empty())) {
        let wanted = if *json { "campaign" } else { "measurements, campaign or nights" };
        return Err(Failure::bad_input(format!(
            "there is no {wanted} in {}",
            folders.iter().map(|folder| folder.display()).join(", ")
        )));
    }

    if !parts.is_empty() {
        let merged = Merged::of(parts);
        warn(&merged.notes);
        let page = rulediff_reports::campaign_page(&merged, out).map_err(Failure::bad_input)?;
        let doubt = summary::nothing_compared(&merged.summary).or(merged.notes.first().cloned());
        let doubt = doubt.or_else(|| summary::nothing_shown(&merged.summary));
        let form = if *json { Form::Json } else { Form::Verbose };
        summary::print(&merged.summary, form, Remarks { doubt, ..Remarks::default() })?;
        if *json {
            return Ok(Exit::FINE);
        }
        announce(&[page])?;
    }
    if !measured.rows.is_empty() {
        write(&measured.rows, &measured.notes, out)?;
    }
    announce(&history.report(out).map_err(Failure::bad_input)?)?;
    Ok(Exit::FINE)
}

pub fn warn(notes: &[String]) {
    notes.iter().for_each(terminal::warn);
}

pub fn announce(files: &[PathBuf]) -> Result<(), Failure> {
    let (plots, others): (Vec<_>, Vec<_>) =
        files.iter().partition(|file| file.extension() == Some("svg".as_ref()));
    others.iter().try_for_each(|file| terminal::print(format_args!("wrote {}\n", file.display())))?;
    terminal::print(if plots.is_empty() {
        String::new()
    } else {
        format!("wrote {} SVG plots beside them\n", plots.len())
    })
}

pub fn write(measurements: &[Measurement], notes: &[String], folder: &Path) -> Result<(), Failure> {
    let report =
        rulediff_reports::report_with_notes(measurements, notes, folder).map_err(Failure::bad_input)?;
    terminal::print(report.text)?;
    warn(notes);
    announce(&report.files)
}
