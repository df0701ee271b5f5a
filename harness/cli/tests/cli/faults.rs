//! `rulediff faults`, and the page that it makes.

use crate::{Sandbox, has_clingo};

#[test]
fn the_page_of_known_faults_is_made_from_the_corpus() {
    let (page, tables) =
        (include_str!("../../../../docs/known-faults.md"), Sandbox::with(&[]).run("faults").exits(0).stdout);
    assert!(page.ends_with(&tables), "docs/known-faults.md is out of date; `just faults` writes it");
}

#[test]
fn each_fault_has_been_looked_up() {
    for fault in rulediff_corpora::known_faults() {
        assert!(!fault.manual.is_empty() && !fault.searched.is_empty(), "{}", fault.name);
    }
}

#[test]
fn a_fault_is_confirmed_with_a_text_for_the_tracker() {
    if has_clingo() {
        let sandbox = Sandbox::with(&[]);
        let report = sandbox.run("faults clingo-bound-waits-for-own-condition").exits(1).stdout;
        assert!(
            ["Input:", "clingo input.lp", "Expected:", "Versions: clingo"]
                .iter()
                .all(|part| report.contains(part)),
            "{report}"
        );
        sandbox
            .run("faults clingo-bound-waits-for-own-condition --engine native")
            .prints("this build doesn't have the fault");
        sandbox.run("faults none-such").exits(2);
    }
}
