//! The report of a benchmark, in every format.

use std::collections::HashSet;
use std::path::Path;

use itertools::Itertools;
use serde_json::json;

use crate::aggregate::{self, Workload};
use crate::comparison::Comparison;
use crate::document::{self, Item, Section};
use crate::rows::{Measurement, Status};
use crate::statistics::rounded;
use crate::{Report, ReportError, frame, labels, page, papers, plot, table, write_whole};

const METHOD: &str = "Times are wall-clock seconds of whole processes, loading included, unless a table says \
    otherwise: the median, ± half the range of the repetitions. Only a run whose answer was verified has a time. A ratio is \
    one of medians, with its 95% confidence interval in brackets. The interval covers the noise between repetitions, and not \
    the choice of data or machine.";

/// With more workloads than this, a terminal gets only the summaries.
const FEW_WORKLOADS: usize = 9;

/// Writes `report.html`, `.md`, `.tex`, `.csv` and `.parquet`, `ratios.csv` and the plots into `folder`.
pub fn report(measurements: &[Measurement], folder: &Path) -> Result<Report, ReportError> {
    report_with(measurements, &[], None, folder)
}

/// The same, with `notes` on what the measurements lack, and opening with a `comparison` of builds.
/// The text for the terminal has neither.
pub fn report_with(
    measurements: &[Measurement],
    notes: &[String],
    comparison: Option<&Comparison>,
    folder: &Path,
) -> Result<Report, ReportError> {
    let (rows, mut taken) = (labels::told_apart(measurements), HashSet::new());
    let workloads = aggregate::workloads(&rows)?;
    let mut sections = Vec::from_iter(comparison.map(Comparison::section));
    let start = sections.len();
    sections.extend(summaries(&workloads, notes));
    let summaries = start..sections.len();
    sections.push(Section {
        title: "Method".to_owned(),
        text: METHOD.to_owned(),
        items: provenance(measurements),
        ..Section::default()
    });
    for workload in &workloads {
        sections.push(section(workload, &mut taken)?);
    }

    let documents = [
        ("report.html", page::render("benchmarks.html", json!({"sections": sections}))?.into_bytes()),
        ("report.md", document::in_markdown(&sections).into_bytes()),
        ("report.tex", document::in_latex(&sections).into_bytes()),
        ("report.csv", frame::csv(measurements)?),
        ("report.parquet", frame::parquet(measurements)?),
        ("ratios.csv", table::ratios_csv(&workloads)?),
    ];
    let plots =
        sections.iter().flat_map(|section| &section.plots).map(|(name, svg)| (&**name, svg.as_bytes()));
    let files = documents.iter().map(|(name, bytes)| (*name, &bytes[..])).chain(plots);
    let files = files.map(|(name, bytes)| write_whole(&folder.join(name), bytes)).try_collect()?;
    // In a terminal, what matters most comes last.
    let details = sections[summaries.end + 1..].iter().filter(|_| workloads.len() <= FEW_WORKLOADS);
    let shown = details.chain(sections[summaries].iter().rev().filter(|section| section.title != LACKS));
    Ok(Report { text: shown.map(Section::for_terminal).join(""), files })
}

/// The command prints these as warnings.
const LACKS: &str = "What this run lacks";

/// What a report opens with.
fn summaries(workloads: &[Workload], notes: &[String]) -> Vec<Section> {
    let with_tables = |title: &str, tables| Section { title: title.to_owned(), tables, ..Section::default() };
    let with_items = |title: &str, items| Section { title: title.to_owned(), items, ..Section::default() };
    let note = |note: &String| Item::new("Note:", note);
    let sections = [
        with_tables("Wrong answers and crashes", table::faults(workloads)),
        with_items("What was found", papers::claims(workloads)),
        with_items(LACKS, notes.iter().map(note).collect()),
        with_tables("The papers' tables", papers::tables(workloads)),
        with_tables("Each suite at a glance", table::of_suites(workloads)),
    ];
    sections.into_iter().filter(|section| !section.is_empty()).collect()
}

/// `taken` has the names of the plots so far.
fn section(workload: &Workload, taken: &mut HashSet<String>) -> Result<Section, ReportError> {
    let mut plots = plot::of(workload)?;
    for (name, _) in &mut plots {
        let wanted = format!("{}-{}{name}", workload.first.suite, workload.first.workload).to_lowercase();
        let words = wanted.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let mut stem: String = words.pad_using(1, |_| "plot").join("-").chars().take(120).collect();
        while !taken.insert(stem.clone()) {
            stem += "_";
        }
        *name = stem + ".svg";
    }
    Ok(Section { title: workload.title(), tables: table::of(workload), plots, ..Section::default() })
}

/// What was measured, and where.
fn provenance(measurements: &[Measurement]) -> Vec<Item> {
    let (published, ours): (Vec<_>, Vec<_>) =
        measurements.iter().partition(|row| row.status == Status::Published);
    let all = |what: &str, rows: &[&Measurement], text: fn(&Measurement) -> String| {
        let texts = rows.iter().map(|row| text(row)).filter(|text| !text.is_empty()).unique().join("; ");
        (!texts.is_empty()).then(|| Item::new(format!("{what}:"), texts))
    };
    let lines = [
        all("Machine", &ours, |row| row.machine.clone()),
        all("Engines", &ours, |row| format!("{} {}", row.engine, row.engine_version)),
        all("Start-up (s)", &ours, |row| {
            row.start_up_seconds
                .map(|seconds| format!("{} {}", row.engine, rounded(seconds)))
                .unwrap_or_default()
        }),
        all("rulediff", &ours, |row| row.rulediff_version.clone()),
        all("Commit", &ours, |row| row.commit.clone()),
        all("Seed", &ours, |row| row.seed.to_string()),
        all("Threads", &ours, |row| row.threads.to_string()),
        all("Time limit (s)", &ours, |row| row.timeout_seconds.iter().join("")),
        all("Published figures, from other machines and other data", &published, |row| {
            format!("{} ({})", row.note, row.machine)
        }),
    ];
    lines.into_iter().flatten().collect()
}
