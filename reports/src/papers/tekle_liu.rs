//! Tekle and Liu, "Extended Magic for Negation".

use itertools::Itertools;

use super::OURS;
use super::claim::{Case, Claim, Effect};
use crate::aggregate::{Cell, Line, Workload};
use crate::statistics::{rounded, three_points};
use crate::table::{self, MARK, MARK_NOTE, Table};

/// Each system of Table 1, and what stands for it here. The paper gives the transformed rules to EBU and clingo alone.
const SYSTEMS: [(&str, Line); 5] = [
    ("EBU", (OURS, "edt")),
    ("clingo", ("clingo", "edt")),
    ("DLV2", ("dlv", "none")),
    ("XSB", ("xsb", "none")),
    ("tabled", ("tabled", "none")),
];
const EBU: Line = SYSTEMS[0].1;

/// The label of each row of Table 1, with its nodes and edges.
fn sizes<'a>(workload: &Workload<'a>) -> Vec<(&'a str, u64, u64)> {
    let size = |label: &'a str| {
        let (nodes, edges) = label.split(' ').filter_map(|word| word.parse().ok()).collect_tuple()?;
        Some((label, nodes, edges))
    };
    let published = workload.cells.iter().filter(|cell| cell.is_published());
    published.map(|cell| cell.run.data.as_str()).unique().filter_map(size).collect()
}

fn table_1<'w, 'a>(workloads: &[&'w Workload<'a>]) -> Option<&'w Workload<'a>> {
    workloads.iter().copied().find(|workload| workload.is("edt", "table-1"))
}

pub(super) fn tables(workloads: &[&Workload]) -> Vec<Table> {
    let Some(workload) = table_1(workloads).filter(|workload| !sizes(workload).is_empty()) else {
        return Vec::new();
    };
    let header = SYSTEMS[1..].iter().flat_map(|(name, _)| [(*name).to_owned(), format!("{name}/EBU")]);
    let caption = "Tekle and Liu's Table 1: running times in seconds";
    let mut table =
        Table::new(caption, &["# Nodes", "# Edges", ""], ["EBU".to_owned()].into_iter().chain(header));
    for (data, nodes, edges) in sizes(workload) {
        let time = |line| workload.cell(data, line).map(table::time);
        let ours =
            SYSTEMS[1..].iter().flat_map(|(_, line)| [time(*line), table::ratio(workload, data, *line, EBU)]);
        let labels = [nodes, edges].map(|count| format!("{}K", count as f64 / 1000.0));
        table.add(&[&labels[0], &labels[1], "here"], [time(EBU)].into_iter().chain(ours));

        // By the engine alone, since rows of format 2 file all four under `edt`.
        let published = |name: &str| {
            let is_it =
                |cell: &&Cell| cell.run.data == data && cell.run.engine == format!("{name} (published)");
            Some(workload.cells.iter().find(is_it)?.times?.median)
        };
        let time = |name| published(name).map(|seconds: f64| format!("{seconds:.3}"));
        let ratio = |name| Some(format!("{:.2}", published(name)? / published("EBU")?));
        let theirs = SYSTEMS[1..].iter().flat_map(|(name, _)| [time(name), ratio(name)]);
        table.add(&["", "", "published"], [time("EBU")].into_iter().chain(theirs));
    }
    table.notes.push(
        "Here EBU is native on the transformed rules, which clingo gets too. DLV2, XSB and our own top-down engine, tabled, \
         get the original rules. A dash stands where an engine was not among those run, or had stopped on smaller data. The \
         published ratios are worked out from the published times, and some differ from the printed ones in the last digit."
            .to_owned(),
    );
    vec![table.with_note_on(MARK, MARK_NOTE)]
}

pub(super) fn claims(workloads: &[&Workload]) -> Vec<Claim> {
    let table = table_1(workloads);
    vec![
        Claim {
            text: "In Table 1, the time follows the number of edges. We ask that the time for an edge varies by less than a factor of 2.",
            needs: "native on three of the published sizes",
            cases: Vec::from_iter(table.and_then(time_follows_edges)),
        },
        Claim {
            text: "In Table 1, extended bottom-up evaluation is faster than clingo on the same rules, there by a factor of 2.0 to 2.3.",
            needs: "native and clingo on one of the published sizes",
            cases: table.map(faster_than_clingo).unwrap_or_default(),
        },
        Claim {
            text: "The transformed rules infer no more facts of the program's own predicates than top-down evaluation with tabling.",
            needs: "native and tabled on the same data",
            cases: workloads.iter().filter_map(|workload| no_more_than_tabling(workload)).collect(),
        },
        Claim {
            text: "The time formulas bound the number of firings.",
            needs: "a workload with formulas",
            cases: workloads.iter().filter_map(|workload| formulas_are_bounds(workload)).collect(),
        },
    ]
}

fn time_follows_edges(workload: &Workload) -> Option<Case> {
    let per_edge = |(data, _, edges): (&str, u64, u64)| -> Option<f64> {
        let cell = workload.cell(data, EBU).filter(|cell| !cell.is_near_start_up())?;
        Some(1e6 * cell.times?.median / edges as f64)
    };
    let times = sizes(workload).into_iter().filter_map(per_edge).collect_vec();
    let [least, _, most] = three_points(times.iter().copied()).filter(|_| times.len() >= 3)?;
    let evidence =
        format!("{} to {} microseconds for an edge, at {} sizes", rounded(least), rounded(most), times.len());
    Some(Case { evidence, holds: most < 2.0 * least })
}

fn faster_than_clingo(workload: &Workload) -> Vec<Case> {
    let case = |(data, ..): (&str, u64, u64)| {
        let ratio = workload.ratio(data, SYSTEMS[1].1, EBU)?;
        Some(Case {
            evidence: format!("a factor of {ratio} on {data}"),
            holds: Effect::of(ratio) == Effect::Gain,
        })
    };
    sizes(workload).into_iter().filter_map(case).collect()
}

/// Of the `counts` on each data, which should each be at most their bound, quotes one that isn't, or else the last.
fn within_bounds(
    workload: &Workload,
    what: &str,
    counts: impl Fn(&str) -> Option<(u64, u64)>,
) -> Option<Case> {
    let counts = workload.ours(|run| run.data.as_str()).into_iter().filter_map(counts);
    let (count, bound) = counts.find_or_last(|(count, bound)| count > bound)?;
    let evidence = format!("{count} {what} against {bound} in {}", workload.first.workload);
    Some(Case { evidence, holds: count <= bound })
}

fn no_more_than_tabling(workload: &Workload) -> Option<Case> {
    within_bounds(workload, "facts", |data| {
        Some((workload.cell(data, EBU)?.run.useful?, workload.cell(data, ("tabled", "none"))?.run.derived?))
    })
}

fn formulas_are_bounds(workload: &Workload) -> Option<Case> {
    within_bounds(workload, "firings", |data| {
        let mut runs = workload
            .cells
            .iter()
            .map(|cell| cell.run)
            .filter(|run| run.data == data && run.rewriting == "edt");
        runs.find_map(|run| run.counted_firings.zip(run.predicted_firings))
    })
}
