//! Tables 1 to 3.

use itertools::Itertools;

use super::scenario::{Scenario, VARIANTS};
use crate::aggregate::{Cell, Workload};
use crate::statistics::rounded;
use crate::table::{Measure, Table, distribution};

const NO_DATA: &str = "no data";
const NOT_RUN: &str = "not run";

pub(in crate::papers) fn tables(workloads: &[&Workload]) -> Vec<Table> {
    let of = |name| {
        workloads.iter().find(|workload| workload.is("chase", name)).map(|workload| Scenario::all(workload))
    };
    let parts = [("Table 2", "first-order"), ("Table 3", "second-order")];
    let parts = parts.into_iter().filter_map(|(table, name)| Some((table, name, of(name)?))).collect_vec();
    let mut tables = vec![contents(parts.iter().flat_map(|(.., scenarios)| scenarios))];
    for ((table, name, scenarios), measure) in
        parts.iter().cartesian_product([Measure::Seconds, Measure::Derived, Measure::Useful])
    {
        let caption = format!("Tsamoura and Motik's {table}, {name} scenarios. {}", measure.caption());
        tables
            .push(Table { is_detail: measure != Measure::Seconds, ..results(&caption, scenarios, measure) });
    }
    let explained = |table: Table| {
        table
            .with_note_on(NO_DATA, "No data: no folder under --chasebench has the data of this scenario, or native was not run on it.")
            .with_note_on(NOT_RUN, "Not run: native did not get to this size. The suite chase has them all at the paper scale.")
    };
    tables.into_iter().filter(|table| !table.rows.is_empty()).map(explained).collect()
}

/// Adds our row and the paper's. `numbers` gets the cells of each variant, and whether they are published.
fn add_rows(
    table: &mut Table,
    scenario: &Scenario,
    numbers: impl Fn([Vec<&Cell>; 4], bool) -> Vec<Option<String>>,
) {
    let width = table.header.len() - table.labels;
    let absence = if scenario.is_generated() { NOT_RUN } else { NO_DATA };
    let ours = match scenario.ours {
        Some(_) => numbers(VARIANTS.map(|(_, rewriting)| scenario.cells(rewriting)), false),
        None => vec![Some(absence.to_owned())],
    };
    table.add(&[scenario.name(), "here"], ours.into_iter().pad_using(width, |_| None).take(width));
    if scenario.published.is_some() {
        let theirs = numbers(VARIANTS.map(|(_, rewriting)| scenario.published_cells(rewriting)), true);
        table.add(&["", "published"], theirs.into_iter().pad_using(width, |_| None).take(width));
    }
}

/// As the paper writes a count: 927.00 k, or 1.59 M.
fn count(number: f64) -> String {
    match number {
        1e6.. => format!("{:.2} M", number / 1e6),
        1e3.. => format!("{:.2} k", number / 1e3),
        _ => format!("{number:.0}"),
    }
}

fn contents<'s>(scenarios: impl Iterator<Item = &'s Scenario<'s, 's>>) -> Table {
    let caption = "Tsamoura and Motik's Table 1: the scenarios";
    let mut table = Table::new(caption, &["scenario", ""], ["TGDs", "EGDs", "Facts", "Queries"]);
    for scenario in scenarios {
        add_rows(&mut table, scenario, |cells, _| {
            // It reads "136 TGDs, 0 EGDs, 12000000 facts, 14 queries".
            let about =
                cells.iter().flatten().map(|cell| cell.run.about.as_str()).find(|about| !about.is_empty());
            let numbers =
                about.unwrap_or_default().split(' ').filter_map(|word| word.parse().ok()).enumerate();
            numbers.map(|(i, number)| Some(if i == 2 { count(number) } else { number.to_string() })).collect()
        });
    }
    table
}

fn results(caption: &str, scenarios: &[Scenario], measure: Measure) -> Table {
    let header = VARIANTS[1..].iter().flat_map(|_| ["min", "max", "median"]);
    let mut table = Table::new(caption, &["scenario", ""], [VARIANTS[0].0].into_iter().chain(header));
    table.groups = [("", 1)]
        .into_iter()
        .chain(VARIANTS[1..].iter().map(|(name, _)| (*name, 3)))
        .map(|(name, width)| (name.to_owned(), width))
        .collect();
    for scenario in scenarios {
        add_rows(&mut table, scenario, |[whole, rewritten @ ..], is_published| {
            let show = |number| match (measure, is_published) {
                (Measure::Seconds, true) => format!("{number:.2}"),
                (Measure::Seconds, false) => rounded(number),
                _ => count(number),
            };
            let whole = distribution(&whole, measure, show).map(|[only, ..]| only);
            let whole = whole
                .or((is_published && scenario.published_cells("none").is_empty()).then(|| "N/A".to_owned()));
            let three = |cells: &Vec<&Cell>| {
                let printed = || cells.iter().filter_map(|cell| measure.of(cell).map(show)).collect_array();
                let figures = if is_published { printed() } else { distribution(cells, measure, show) };
                figures.map(|[least, median, most]| [least, most, median].map(Some)).unwrap_or_default()
            };
            [whole].into_iter().chain(rewritten.iter().flat_map(three)).collect()
        });
    }
    if measure != Measure::Seconds {
        table.notes.push(
            "Ours leave out the facts of the base instance. The published counts appear to include them."
                .to_owned(),
        );
    } else {
        table.notes.push(
            "Here the engine is native, and in the paper RDFox. Table 1 says how many queries were run. A query without an answer ranks above all others. \
             The generated scenarios come from the paper's algorithm, and are not its instances."
                .to_owned(),
        );
    }
    table
}
