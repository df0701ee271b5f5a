//! The tables that sum up a suite: a line for each workload, and geometric means.

use itertools::Itertools;

use super::{MARK, MARK_NOTE, NONE, Table, ratio};
use crate::aggregate::{Line, Workload};
use crate::statistics::Estimate;

const LARGEST: &str = "Each ratio is from the largest data on which it has one, and the workload's own tables say which that is. \
    A mean is of as many ratios as stands after it. It leaves out each †, and so understates gains that go down to start-up.";

/// A workload's data of one kind.
struct Ladder<'w, 'a> {
    workload: &'w Workload<'a>,
    name: String,
    rungs: Vec<&'a str>,
}

impl Ladder<'_, '_> {
    fn highest(&self, over: Line, under: Line) -> Option<Estimate> {
        self.rungs.iter().rev().find_map(|data| self.workload.ratio(data, over, under))
    }

    fn in_words(&self, over: Line, under: Line) -> Option<String> {
        let mark = || self.rungs.iter().find_map(|data| ratio(self.workload, data, over, under));
        self.highest(over, under).map(|ratio| ratio.to_string()).or_else(mark)
    }
}

pub(crate) fn of_suites(workloads: &[Workload]) -> Vec<Table> {
    let mut tables = Vec::new();
    for suite in workloads.iter().map(|workload| &workload.first.suite).unique() {
        let mut ladders = Vec::new();
        for workload in workloads.iter().filter(|workload| workload.first.suite == *suite) {
            let (own, name) = (workload.ladders(), &workload.first.workload);
            ladders.extend(own.iter().map(|(ladder, rungs)| {
                let name = if own.len() == 1 { name.clone() } else { format!("{name}, {ladder}") };
                Ladder { workload, name, rungs: rungs.clone() }
            }));
        }
        tables.extend([speed_ups(suite, &ladders), engines(suite, &ladders)]);
    }
    tables.retain(|table| !table.rows.is_empty());
    tables.iter_mut().for_each(|table| table.notes.push(LARGEST.to_owned()));
    tables.into_iter().map(|table| table.without_empty_columns().with_note_on(MARK, MARK_NOTE)).collect()
}

/// The names that `key` gives for the `ladders`, each once.
fn names<'a>(ladders: &[Ladder<'_, 'a>], key: impl Fn(&Workload<'a>) -> Vec<&'a str>) -> Vec<&'a str> {
    ladders.iter().flat_map(|ladder| key(ladder.workload)).unique().collect()
}

/// Adds a row for each of the `ladders` and one for their means, if there is any ratio. `pair` gives the two lines
/// that a column sets against each other.
fn add_block<'a>(
    table: &mut Table,
    labels: &[&str],
    ladders: &[Ladder<'_, 'a>],
    columns: &[&'a str],
    pair: impl Fn(&Workload<'a>, &'a str) -> (Line<'a>, Line<'a>),
) {
    let pair = |ladder: &Ladder<'_, 'a>, column| {
        Some(pair(ladder.workload, column)).filter(|(over, under)| over != under)
    };
    let mean = |column: &&'a str| {
        let ratios =
            ladders.iter().filter_map(|ladder| pair(ladder, column).and_then(|(a, b)| ladder.highest(a, b)));
        let ratios = ratios.collect_vec();
        Some(format!("{} of {}", Estimate::geometric_mean(&ratios)?, ratios.len()))
    };
    let means = columns.iter().map(mean).collect_vec();
    if means.iter().all(Option::is_none) {
        return;
    }
    for ladder in ladders {
        let cells =
            columns.iter().map(|column| pair(ladder, column).and_then(|(a, b)| ladder.in_words(a, b)));
        let cells = cells.collect_vec();
        if cells.iter().any(Option::is_some) {
            table.add(&[labels, &[&ladder.name]].concat(), cells);
        }
    }
    table.add(&[labels, &["geometric mean"]].concat(), means);
}

fn speed_ups(suite: &str, ladders: &[Ladder]) -> Table {
    let rewritings = names(ladders, |workload| workload.ours(|run| run.rewriting.as_str()));
    let caption = format!("{suite}: how many times as fast each rewriting makes an engine");
    let mut table = Table::new(&caption, &["engine", "workload"], &rewritings);
    for engine in names(ladders, |workload| workload.ours(|run| run.engine.as_str())) {
        add_block(&mut table, &[engine], ladders, &rewritings, |workload, rewriting| {
            ((engine, workload.original()), (engine, rewriting))
        });
    }
    table
}

fn engines(suite: &str, ladders: &[Ladder]) -> Table {
    let engines = names(ladders, |workload| workload.ours(|run| run.engine.as_str()));
    let bases = ladders.iter().filter_map(|ladder| ladder.workload.base_engine());
    let base = bases.find_or_first(|engine| *engine == "native").unwrap_or_default();
    let caption = format!(
        "{suite}: how many times as long as {base} each engine takes, under a workload's first rewriting"
    );
    let mut table = Table::new(&caption, &["workload"], &engines);
    add_block(&mut table, &[], ladders, &engines, |workload, engine| {
        ((engine, workload.original()), (base, workload.original()))
    });
    // Most engines stop before the fastest outlasts its start-up, and a column of marks says nothing.
    let means = table.rows.last().cloned().unwrap_or_default();
    for row in &mut table.rows {
        row.iter_mut()
            .zip(&means)
            .filter(|(_, mean)| *mean == NONE)
            .for_each(|(cell, mean)| cell.clone_from(mean));
    }
    table
}

/// A table of the jobs that went wrong, if any did.
pub(crate) fn faults(workloads: &[Workload]) -> Vec<Table> {
    let mut table = Table::new(
        "Jobs that failed",
        &["workload", "data", "engine", "rewriting", "status", "reason"],
        [""; 0],
    );
    let runs = workloads.iter().flat_map(|workload| &workload.cells).map(|cell| cell.run);
    for run in runs.filter(|run| run.status.is_fault()) {
        let (workload, status) = (format!("{}/{}", run.suite, run.workload), run.status.to_string());
        let data = [&run.data, &run.query].into_iter().filter(|part| !part.is_empty()).join(", ");
        table.add(
            &[&workload, &data, &run.engine, &run.rewriting, &status, &super::workload::reason(run)],
            [],
        );
    }
    Vec::from_iter(Some(table).filter(|table| !table.rows.is_empty()))
}
