use std::path::{Path, PathBuf};

use clap::Args;
use itertools::Itertools;
use rulediff_check::Merged;
use rulediff_measure::Gathered;
use rulediff_reports::{Comparison, History, Measurement, Status};

use crate::exit::{Exit, Failure};
use crate::summary::{Form, Remarks};
use crate::{summary, terminal};

#[derive(Args)]
pub struct Arguments {
    /// Folders that bench, fuzz, check or nightly wrote, or their shards
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Compare with this DIR, or with this engine of the benchmark, and exit 1 for a slowdown
    #[arg(long, value_name = "DIR|ENGINE")]
    baseline: Option<String>,
    /// Where the report goes [default: the first DIR that isn't the baseline]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print a campaign's summary as `fuzz --json` does, or the comparison with --baseline, and nothing else
    #[arg(long)]
    json: bool,
    /// Print the answers that two kinds of engine agree on, for corpora/answers.tsv
    #[arg(long, hide = true)]
    answers: bool,
}

pub fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    match &arguments.baseline {
        Some(baseline) => compare(arguments, baseline),
        None if arguments.answers => {
            let each = arguments.folders.chunks(1).map(|folder| Ok(gather(folder)?.rows));
            let rows: Vec<Measurement> = each.flatten_ok().collect::<Result<_, Failure>>()?;
            terminal::print(rulediff_reports::confirmed_answers(&rows)).map(|()| Exit::FINE)
        }
        None => merge(arguments),
    }
}

/// The measurements in `folders`, of which there must be some.
fn gather(folders: &[PathBuf]) -> Result<Gathered, Failure> {
    let gathered = rulediff_measure::gather(folders).map_err(Failure::bad_input)?;
    let names = folders.iter().map(|folder| folder.display()).join(", ");
    if gathered.rows.is_empty() {
        Err(Failure::bad_input(format!("there are no measurements in {names}")))
    } else {
        Ok(gathered)
    }
}

/// `baseline` is an engine of the benchmark in the folders, or else the folder of another run.
fn compare(Arguments { folders, out, json, .. }: &Arguments, baseline: &str) -> Result<Exit, Failure> {
    let old = PathBuf::from(baseline);
    let is_old = |folder: &&PathBuf| {
        old.canonicalize().is_ok_and(|old| folder.canonicalize().is_ok_and(|own| own == old))
    };
    let others = folders.iter().filter(|folder| !is_old(folder)).cloned().collect_vec();
    let new = if others.is_empty() { folders } else { &others };
    let Gathered { rows, mut notes, .. } = gather(new)?;
    let is_engine = rows.iter().any(|row| row.engine == baseline);
    let comparison = if is_engine && (others.is_empty() || others.len() == folders.len()) {
        Comparison::of_engines(&rows, baseline)
    } else if others.is_empty() {
        return Err(Failure::bad_input(format!("name the folder of a run to compare with {baseline}")));
    } else if old.is_dir() {
        let before = gather(&[old])?;
        notes.extend(before.notes.iter().map(|note| format!("in {baseline}, {note}")));
        let machines = before.rows.iter().chain(&rows).filter(|row| row.status == Status::Ok);
        if !machines.map(|row| (&row.machine, row.threads)).all_equal() {
            notes.push(
                "the runs differ in their machine or their threads, and not only in their builds".to_owned(),
            );
        }
        Comparison::of_runs(&before.rows, &rows, baseline)
    } else {
        let engines = rows
            .iter()
            .filter(|row| row.status != Status::Published)
            .map(|row| &row.engine)
            .unique()
            .join(", ");
        return Err(Failure::bad_input(format!(
            "`{baseline}` is no folder, and none of the engines {engines}"
        )));
    };
    let (comparison, out) = (comparison.map_err(Failure::bad_input)?, out.as_ref().unwrap_or(&new[0]));
    if *json {
        rulediff_reports::report_with(&rows, &notes, Some(&comparison), out).map_err(Failure::bad_input)?;
        terminal::print(format_args!("{}\n", serde_json::json!({"comparison": comparison, "notes": notes})))?;
    } else {
        write(&rows, &notes, Some(&comparison), out)?;
    }
    exit(Some(&comparison))
}

/// How a command ends that has nothing else to complain of.
pub fn exit(comparison: Option<&Comparison>) -> Result<Exit, Failure> {
    match comparison {
        Some(comparison) if comparison.has_slowdown() => Ok(Exit::FINDING),
        Some(comparison) if comparison.is_empty() => {
            Err(Failure::limit("no job could be compared with the baseline"))
        }
        _ => Ok(Exit::FINE),
    }
}

fn merge(Arguments { folders, out, json, .. }: &Arguments) -> Result<Exit, Failure> {
    let out = out.as_ref().unwrap_or(&folders[0]);
    let measured = rulediff_measure::gather(folders).map_err(Failure::bad_input)?;
    let records = folders.iter().map(|folder| Merged::shards(folder)).flatten_ok().flatten_ok();
    let records: Vec<_> = records.try_collect().map_err(Failure::bad_input)?;
    let mut history = History::open(&folders[0]).map_err(Failure::bad_input)?;
    for folder in folders.iter().unique().skip(1) {
        history.join(History::open(folder).map_err(Failure::bad_input)?);
    }
    warn(&history.damaged);
    if records.is_empty() && (*json || (measured.rows.is_empty() && history.nights.is_empty())) {
        let wanted = if *json { "campaign" } else { "measurements, campaign or nights" };
        return Err(Failure::bad_input(format!(
            "there is no {wanted} in {}",
            folders.iter().map(|folder| folder.display()).join(", ")
        )));
    }

    if !records.is_empty() {
        let merged = Merged::of(records);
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
        write(&measured.rows, &measured.notes, None, out)?;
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

/// Writes the report into `folder`, and prints its main tables. It ends with the `comparison`.
pub fn write(
    measurements: &[Measurement],
    notes: &[String],
    comparison: Option<&Comparison>,
    folder: &Path,
) -> Result<(), Failure> {
    let report =
        rulediff_reports::report_with(measurements, notes, comparison, folder).map_err(Failure::bad_input)?;
    terminal::print(report.text)?;
    warn(notes);
    announce(&report.files)?;
    comparison.into_iter().try_for_each(|comparison| terminal::print(format_args!("\n{comparison}")))
}
