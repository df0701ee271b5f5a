//! The tables of one workload.

use itertools::Itertools;

use super::{MARK, MARK_NOTE, Table, queries};
use crate::aggregate::{Cell, Line, Times, Workload};
use crate::rows::{Measurement, Status};
use crate::statistics::rounded;

pub(crate) fn of(workload: &Workload) -> Vec<Table> {
    let mut tables = match workload.has_queries() {
        true => queries::tables(workload),
        false => vec![times(workload)],
    };
    tables.extend([speed_ups(workload), against_base(workload)].map(Table::without_empty_rows));
    if !workload.has_queries() {
        tables.extend([counts(workload), resources(workload).detail()]);
    }
    tables.push(failures(workload).detail());
    let tables = tables.into_iter().filter(|table| !table.rows.is_empty());
    tables.map(|table| table.without_empty_columns().with_note_on(MARK, MARK_NOTE)).collect()
}

/// Its median with the spread or the mark, or else why it has no time.
pub(crate) fn time(cell: &Cell) -> String {
    match cell.times {
        None => cell.run.status.to_string(),
        Some(Times { median, .. }) if cell.is_published() => median.to_string(),
        Some(Times { median, .. }) if cell.is_near_start_up() => rounded(median) + MARK,
        Some(Times { median, .. }) if cell.runs.len() == 1 => rounded(median),
        Some(Times { median, least, most, .. }) => {
            format!("{} ±{:.0}%", rounded(median), 50.0 * (most - least) / median)
        }
    }
}

/// The ratio with its interval, or the mark if both have times and yet there is no ratio.
pub(crate) fn ratio(workload: &Workload, data: &str, over: Line, under: Line) -> Option<String> {
    let is_marked = || {
        let cells = [over, under].map(|line| workload.cell(data, line).filter(|cell| cell.times.is_some()));
        cells.iter().all(Option::is_some) && cells.iter().flatten().any(|cell| cell.is_near_start_up())
    };
    workload
        .ratio(data, over, under)
        .map(|ratio| ratio.to_string())
        .or_else(|| is_marked().then(|| MARK.to_owned()))
}

/// The engines that were never run, or take nothing of the workload, are left to the table of runs without a time.
fn engines<'a>(workload: &Workload<'a>) -> Vec<&'a str> {
    let ran = workload
        .cells
        .iter()
        .filter(|cell| !matches!(cell.run.status, Status::NotApplicable | Status::NotRun));
    let ran = ran.map(|cell| cell.run.engine.as_str()).unique().collect_vec();
    workload
        .distinct(|run| run.engine.as_str())
        .into_iter()
        .filter(|engine| ran.is_empty() || ran.contains(engine))
        .collect()
}

/// Each database with its engines, ours before those of the paper.
pub(super) fn lines<'a>(workload: &Workload<'a>) -> Vec<(&'a str, &'a str)> {
    let (data, engines) = (workload.distinct(|run| run.data.as_str()), engines(workload));
    let lines = workload.distinct(|run| (run.data.as_str(), run.engine.as_str()));
    data.into_iter().cartesian_product(engines).filter(|line| lines.contains(line)).collect()
}

fn times(workload: &Workload) -> Table {
    let rewritings = workload.distinct(|run| run.rewriting.as_str());
    let show = |data, line| workload.cell(data, line).map(time);
    if let [rewriting] = rewritings[..] {
        let engines = engines(workload);
        let mut table =
            Table::new(&format!("Wall time (s), with the rewriting {rewriting}"), &["data"], &engines);
        for data in workload.distinct(|run| run.data.as_str()) {
            table.add(&[data], engines.iter().map(|engine| show(data, (engine, rewriting))));
        }
        return table;
    }
    let mut table = Table::new("Wall time (s)", &["data", "engine"], &rewritings);
    for (data, engine) in lines(workload) {
        table.add(&[data, engine], rewritings.iter().map(|rewriting| show(data, (engine, rewriting))));
    }
    table
}

fn speed_ups(workload: &Workload) -> Table {
    let (original, rewritings) = (workload.original(), workload.distinct(|run| run.rewriting.as_str()));
    let header = rewritings[1..].iter().map(|name| format!("{original}/{name}"));
    let caption =
        if workload.has_queries() { "Speed-up, as a geometric mean over the queries" } else { "Speed-up" };
    let mut table = Table::new(caption, &["data", "engine"], header);
    for (data, engine) in lines(workload) {
        let speed_up = |rewriting: &&str| ratio(workload, data, (engine, original), (engine, rewriting));
        table.add(&[data, engine], rewritings[1..].iter().map(speed_up));
    }
    table
}

fn against_base(workload: &Workload) -> Table {
    let base = workload.base_engine().unwrap_or_default();
    let others =
        workload.ours(|run| run.engine.as_str()).into_iter().filter(|engine| *engine != base).collect_vec();
    let header = others.iter().map(|engine| format!("{engine}/{base}"));
    let mut table = Table::new("Engines side by side", &["data", "rewriting"], header);
    for (data, rewriting) in workload.ours(|run| (run.data.as_str(), run.rewriting.as_str())) {
        let against = |engine: &&str| ratio(workload, data, (engine, rewriting), (base, rewriting));
        table.add(&[data, rewriting], others.iter().map(against));
    }
    table
}

fn counts(workload: &Workload) -> Table {
    let header = ["rules", "symbols", "derived", "useful", "firings", "decomposed: predicted", "counted"];
    let mut table = Table::new("Sizes", &["data", "rewriting", "engine"], header);
    let counted = workload.cells.iter().map(|cell| cell.run).filter(|run| run.status == Status::Ok);
    let counted = counted.collect_vec();
    for (data, rewriting) in counted.iter().map(|run| (&run.data, &run.rewriting)).unique() {
        let runs = counted.iter().filter(|run| (&run.data, &run.rewriting) == (data, rewriting));
        let Some(run) = runs.min_by_key(|run| (run.engine != "native", run.derived.is_none())) else {
            continue;
        };
        let Measurement {
            rules, symbols, derived, useful, firings, predicted_firings, counted_firings, ..
        } = run;
        let counts = [rules, symbols, derived, useful, firings, predicted_firings, counted_firings];
        table.add(&[data, rewriting, &run.engine], counts.map(|count| Some((*count)?.to_string())));
    }
    table.detail()
}

fn resources(workload: &Workload) -> Table {
    let header = ["CPU (s)", "peak (MiB)", "loading (s)", "rewriting (s)", "evaluation (s)", "compiling (s)"];
    let mut table = Table::new("CPU time, memory and phases", &["data", "engine", "rewriting"], header);
    for Cell { run, times, .. } in workload.cells.iter().filter(|cell| !cell.is_published()) {
        let Some(Times { cpu, peak_bytes, loading, rewriting, evaluation, compiling, .. }) = *times else {
            continue;
        };
        let numbers =
            [cpu, peak_bytes.map(|bytes| bytes / 1048576.0), loading, rewriting, evaluation, compiling];
        table.add(&[&run.data, &run.engine, &run.rewriting], numbers.map(|number| number.map(rounded)));
    }
    table
}

/// The start of its note.
pub(super) fn reason(run: &Measurement) -> String {
    run.note.lines().next().unwrap_or_default().chars().take(90).collect()
}

fn failures(workload: &Workload) -> Table {
    let mut table = Table::new("Runs without a time", &["engine", "status", "reason"], ["jobs"]);
    let failed = workload.cells.iter().filter(|cell| cell.times.is_none());
    let failed = failed.map(|Cell { run, .. }| (&run.engine, run.status, reason(run))).collect_vec();
    let counts = failed.iter().counts();
    for failure @ (engine, status, reason) in failed.iter().unique() {
        table.add(&[engine, &status.to_string(), reason], [Some(counts[failure].to_string())]);
    }
    table
}
