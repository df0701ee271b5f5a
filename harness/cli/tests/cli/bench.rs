//! `bench` and `report`.

use serde_json::Value;

use crate::{Sandbox, has_clingo};

#[test]
fn bench_times_only_verified_answers_and_report_redraws_them() {
    if !has_clingo() {
        return;
    }
    let sandbox = Sandbox::with(&[]);
    // Right on Table 1, whose answers are empty, and wrong on the sparse graphs.
    sandbox.add_faulty_clingo("s/^p2(1,2)$//");
    let ran = sandbox.run("bench edt --engine clingo --engine faulty --repetitions 1 --out b").exits(1);
    assert!(ran.stdout.contains("none/edt") && ran.stdout.contains("wrong-answer"), "{}", ran.stdout);
    for row in
        sandbox.read("b/measurements.jsonl").lines().map(|line| serde_json::from_str::<Value>(line).unwrap())
    {
        let is_wrong = row["engine"] == "faulty" && row["workload"] == "sparse";
        assert_eq!(
            (row["status"] == "wrong-answer", row["wall_seconds"].is_null()),
            (is_wrong, is_wrong),
            "{row}"
        );
    }
    sandbox.run("report b --out again").exits(0);
    for file in ["report.md", "edt-table-1.svg", "edt-sparse.svg"] {
        assert_eq!(sandbox.read(&format!("b/{file}")), sandbox.read(&format!("again/{file}")));
    }
    assert!(sandbox.read("b/edt-sparse.svg").contains("faulty, edt: wrong-answer on 3 of 3"));
}

#[test]
fn a_time_out_is_shown_as_one() {
    let ran = Sandbox::with(&[]).run("bench edt --engine reference --timeout 1ms --repetitions 1");
    assert!(ran.stdout.contains("time-out"), "{}", ran.stdout);
}

#[test]
fn an_unknown_suite_is_bad_usage() {
    Sandbox::with(&[]).run("bench nothing").exits(2).says("edt");
}
