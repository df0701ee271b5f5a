//! What the papers claim and print, set beside what was measured. Each paper has a file.
//!
//! A claim or a table appears in a report if the suite that it needs was run.

mod calimeri;
mod chang;
mod claim;
mod tekle_liu;
mod tsamoura_motik;
mod wordnet;

use crate::aggregate::Workload;
use crate::document::Item;
use crate::table::Table;

type Claims = fn(&[&Workload]) -> Vec<claim::Claim>;
type Tables = fn(&[&Workload]) -> Vec<Table>;

/// Each suite, with whose claims it tests.
const CLAIMS: [(&str, &str, Claims); 5] = [
    ("edt", "Tekle and Liu", tekle_liu::claims),
    ("filtering", "Chang, Choe and Han", chang::claims),
    ("dfrp", "Calimeri, Cozza, Ianni and Leone", calimeri::claims),
    ("chase", "Tsamoura and Motik", tsamoura_motik::claims),
    ("wordnet", "Our made-up graphs", wordnet::claims),
];
const TABLES: [(&str, Tables); 2] = [("edt", tekle_liu::tables), ("chase", tsamoura_motik::tables)];

/// The engine that stands for a paper's own system.
const OURS: &str = "native";

/// What `make` gives for the workloads of `suite`, if there are any.
fn of_suite<T>(workloads: &[Workload], suite: &str, make: fn(&[&Workload]) -> Vec<T>) -> Vec<T> {
    let own: Vec<&Workload> = workloads.iter().filter(|workload| workload.first.suite == suite).collect();
    if own.is_empty() { Vec::new() } else { make(&own) }
}

/// For each claim, whether it holds here.
pub(crate) fn claims(workloads: &[Workload]) -> Vec<Item> {
    let of_paper = |(suite, authors, claims): (&str, &'static str, Claims)| {
        of_suite(workloads, suite, claims).into_iter().map(move |claim| claim.judged(authors))
    };
    CLAIMS.into_iter().flat_map(of_paper).collect()
}

/// The tables that we regenerate, in their papers' layouts.
pub(crate) fn tables(workloads: &[Workload]) -> Vec<Table> {
    TABLES.into_iter().flat_map(|(suite, tables)| of_suite(workloads, suite, tables)).collect()
}
