//! `bench` and `report`.

use std::process::Stdio;
use std::time::Duration;

use itertools::Itertools;
use serde_json::Value;

use crate::{Sandbox, has_clingo};

/// Its answer is `p(1,2)`, `p(1,3)` on the first data, and `p(1,2)` on the second.
pub const SUITE: [(&str, &str); 4] = [
    (
        "s/mine.toml",
        r#"[[workload]]
           name = "paths"
           files = ["paths.lp"]
           query = "p(1,Y)"
           rewritings = ["none", "magic"]
           data.quick = [{ kind = "files", facts = "two" }, { kind = "files", label = "one", files = ["e.lp"] }]"#,
    ),
    ("s/paths.lp", "p(X,Y) :- e(X,Y).\np(X,Z) :- e(X,Y), p(Y,Z).\n"),
    ("s/two/e.csv", "1,2\n2,3\n"),
    ("s/e.lp", "e(1,2). e(4,5). e(5,6)."),
];

/// The script of a clingo that does `action` once, on the second data of [`SUITE`].
pub fn on_second_data(action: &str) -> String {
    format!("if grep -qs -- 'e(4,5)' \"$1\" && mkdir once; then {action}; fi; clingo \"$@\"")
}

pub fn rows(sandbox: &Sandbox, file: &str) -> Vec<Value> {
    sandbox.read(file).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn bench_times_only_verified_answers_and_report_redraws_them() {
    if !has_clingo() {
        return;
    }
    let sandbox = Sandbox::with(&SUITE);
    sandbox.add_faulty_clingo("s/p(1,3)//");
    let ran = sandbox.run("bench s/mine.toml --engine native,clingo,faulty --repetitions 2 --out b").exits(1);
    assert!(ran.stdout.contains("Wall time") && ran.stdout.contains("wrong-answer"), "{}", ran.stdout);
    let rows = rows(&sandbox, "b/measurements.jsonl");
    assert_eq!(rows.len(), 2 * 2 * 3 * 2);
    for row in rows {
        let is_wrong = row["engine"] == "faulty" && row["data"] == "two";
        assert_eq!(
            (row["status"] == "wrong-answer", row["wall_seconds"].is_null()),
            (is_wrong, is_wrong),
            "{row}"
        );
        assert_eq!(row["evaluation_seconds"].is_number(), row["engine"] == "native");
    }
    sandbox.run("report b --out again").exits(0);
    for file in ["report.md", "report.html", "report.tex", "report.csv", "ratios.csv", "mine-paths.svg"] {
        assert_eq!(sandbox.read(&format!("b/{file}")), sandbox.read(&format!("again/{file}")), "{file}");
    }
    assert!(sandbox.read("b/mine-paths.svg").contains("faulty, magic: wrong-answer on 1 of 2"));
}

#[test]
fn every_suite_is_verified_with_one_engine_alone() {
    let sandbox = Sandbox::with(&[]);
    let ran =
        sandbox.run("bench --engine native --repetitions 1 --queries 1 --time 1ms --timeout 5m --out b");
    ran.exits(0).says("--chasebench");
    let rows = rows(&sandbox, "b/measurements.jsonl");
    let suites = rows.iter().map(|row| row["suite"].as_str().unwrap()).unique().collect_vec();
    assert_eq!(suites, ["asp", "chase", "dfrp", "edt", "engines", "filtering", "wordnet"]);
    // With next to no time, each ladder ends after its first rung.
    let (higher, lowest): (Vec<_>, Vec<_>) = rows.iter().partition(|row| row["status"] == "not-run");
    assert!(higher.iter().all(|row| row["note"] == "its share of the time was spent"));
    assert!(higher.iter().all(|row| {
        lowest.iter().any(|lower| lower["position"].as_u64() == row["position"].as_u64().map(|it| it - 1))
    }));
    for row in lowest.iter().filter(|row| row["status"] != "published") {
        let is_outside = row["workload"] == "cut" && row["rewriting"] == "magic";
        assert_eq!(row["status"], if is_outside { "not-applicable" } else { "ok" }, "{row}");
        // A recorded answer goes stale if the program or its data changes. `just answers` renews them.
        if !is_outside
            && !["chase", "wordnet"].contains(&row["suite"].as_str().unwrap())
            && row["workload"] != "wordnet"
        {
            assert!(row["note"].as_str().unwrap().contains("the recorded answer"), "{row}");
        }
        if row["suite"] == "edt" && row["rewriting"] == "edt" && row["workload"] != "unreached" {
            assert!(row["counted_firings"].as_u64().unwrap() <= row["predicted_firings"].as_u64().unwrap());
        }
    }
    // A counter of n bits has 2^n + 2 facts, and filtered 2. Two tags and an output come on top.
    let counter =
        rows.iter().filter(|row| row["data"] == "6 bits").map(|row| row["derived"].as_u64().unwrap());
    assert_eq!(counter.take(2).collect_vec(), [64 + 2 + 3, 2 + 2]);
    let report = sandbox.read("b/report.md");
    assert!(report.contains("EBU (published)") && report.contains("79.50 M"));
}

#[test]
fn scenarios_are_found_in_upstreams_layout_too() {
    let sandbox = Sandbox::with(&[
        ("c/scenarios/x/dependencies/x.txt", "A(?x) -> R(?x,?y) . R(?x,?y) -> B(?x) ."),
        ("c/scenarios/x/queries/q1.txt", "q1(?x) <- B(?x) ."),
        ("c/scenarios/x/queries/q2.txt", "q2(?y) <- R(?x,?y) ."),
        ("c/scenarios/x/data/1/A.csv", "a\n"),
        ("c/scenarios/x/data/2/A.csv", "a\nb\n"),
    ]);
    let ran = sandbox
        .run("bench chase --only first-order --chasebench c --engine native --repetitions 1 --timeout 1m");
    assert!(ran.exits(0).stdout.contains("2 TGDs, 0 EGDs, 2 facts, 2 queries"));
    let ours = rows(&sandbox, "out/bench/measurements.jsonl").into_iter().filter(|row| row["status"] == "ok");
    assert_eq!(ours.count(), 2 * (1 + 3 * 2));
    assert!(sandbox.read("out/bench/chase-first-order-scenarios-x-2-cactus.svg").contains("query time (s)"));
}

#[test]
fn a_killed_run_resumes_after_its_last_whole_instance() {
    if !has_clingo() {
        return;
    }
    let sandbox = Sandbox::with(&SUITE);
    // The first time that it meets the second data, it waits for `once` to go.
    sandbox.add_stand_in(&on_second_data("while [ -d once ]; do sleep 0.1; done"));
    let command = "bench s/mine.toml --engine faulty --repetitions 1";
    let mut child = sandbox.command(command).stderr(Stdio::null()).spawn().unwrap();
    let once = sandbox.path().join("once");
    while !once.exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(20));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    std::fs::remove_dir(&once).and_then(|()| std::fs::write(&once, "")).unwrap();
    let before = rows(&sandbox, "out/bench/measurements.jsonl");
    sandbox.run("report out/bench").exits(0).says("unfinished");
    sandbox.run(command).exits(0).says("resuming after 1");
    let after = rows(&sandbox, "out/bench/measurements.jsonl");
    assert_eq!((before.len(), after.len(), &after[..2]), (2, 4, &before[..]));
}

#[test]
fn a_time_out_is_shown_as_one_and_so_is_what_it_spares() {
    let sandbox = Sandbox::with(&[]);
    let ran =
        sandbox.run("bench engines --only closure --scale paper --engine reference --timeout 50ms").exits(3);
    assert_eq!(
        ["time-out", "not-run"].map(|status| ran.stdout.matches(status).count()),
        [1, 3],
        "{}",
        ran.stdout
    );
}

#[test]
fn a_bad_suite_names_its_place_before_anything_is_timed() {
    let sandbox = Sandbox::with(&SUITE);
    sandbox.run("bench nothing").exits(2).says("edt");
    sandbox.write("s/e.lp", "e(1,2).\ne(4,");
    sandbox.run("bench s/mine.toml --engine native").exits(2).says("e.lp:2");
    assert!(!sandbox.path().join("out/bench/measurements.jsonl").exists());
    let graph = "data.quick = [{ kind = 'random-graphs', nodes = 3, edges = { e = 3 } }]";
    sandbox
        .write("s/mine.toml", format!("[[workload]]\nname = 'w'\nprogram = 'p(X) :- edge(X,_).'\n{graph}"));
    sandbox
        .run("bench s/mine.toml")
        .exits(2)
        .says("its data is for \"e/2\", and the program's inputs are edge/2");
    sandbox.write("s/mine.toml", "[[workload]]\nname = 'w'\nrewriting = []");
    sandbox.run("bench s/mine.toml").exits(2).says("line 3");
}

#[test]
fn a_slow_engine_stops_on_a_lower_rung_than_a_fast_one() {
    if !has_clingo() {
        return;
    }
    let data = "{ kind = 'random-graphs', nodes = 4, edges = { e = 4 }, ladder = [8, 16] }";
    let suite = format!("[[workload]]\nname = 'w'\nprogram = 'p(X) :- e(X,_).'\ndata.quick = [{data}]");
    let sandbox = Sandbox::with(&[("s.toml", &suite)]);
    // It takes for ever once the data has more than four edges.
    sandbox.add_stand_in(
        "[ -f \"$1\" ] && [ $(grep -o 'e([0-9]' \"$1\" | wc -l) -gt 4 ] && sleep 600; clingo \"$@\"",
    );
    sandbox.run("bench s.toml --engine faulty,native --time 30s --repetitions 10 --out b").exits(0);
    let rows = rows(&sandbox, "b/measurements.jsonl");
    let statuses = |engine: &str| {
        let own = rows.iter().filter(|row| row["engine"] == engine && row["repetition"] == 1);
        own.map(|row| row["status"].as_str().unwrap()).collect_vec()
    };
    assert_eq!((statuses("faulty"), statuses("native")), (vec!["ok", "not-run"], vec!["ok"; 3]));
    assert!(rows.iter().all(|row| row["status"] != "ok" || row["start_up_seconds"].is_number()));
}

#[test]
fn a_suite_can_name_an_edge_list() {
    let workload = |file: &str| {
        let data = format!("{{ kind = 'edge-list', file = '{file}', undirected = true }}");
        format!("[[workload]]\nname = 'w'\nprogram = 'p(X) :- e(X,_).'\ndata.quick = [{data}]")
    };
    let sandbox =
        Sandbox::with(&[("s/s.toml", &workload("g.txt.gz")), ("s/cut.col", "p edge 3 3\ne 1 2\ne 2 x\n")]);
    let mut zipped = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    std::io::Write::write_all(&mut zipped, "\u{feff}# Undirected graph\r\n1\t2\r\n2\t3\r\n".as_bytes())
        .unwrap();
    sandbox.write("s/g.txt.gz", zipped.finish().unwrap());
    let document = sandbox.run("bench s/s.toml --engine native --repetitions 1 --json").exits(0).json();
    assert_eq!(["size", "derived"].map(|key| &document["measurements"][0][key]), [4, 3]);
    sandbox.write("s/s.toml", workload("cut.col"));
    sandbox.run("bench s/s.toml --engine native").exits(2).says("cut.col:3: \"x\" is not an integer");
    sandbox.write("s/s.toml", workload("gone.txt"));
    sandbox.run("bench s/s.toml --engine native").exits(2).says("can't read s/gone.txt");
}

/// What counts as slower is tested in `reports`, on made-up times. Here the new build never ends.
#[test]
fn a_slowdown_against_the_baseline_exits_1_and_report_finds_it_again() {
    if !has_clingo() {
        return;
    }
    let sandbox = Sandbox::with(&SUITE);
    sandbox.add_stand_in("grep -qs -- 'e(4,5)' \"$1\" && sleep 600; clingo \"$@\"");
    let ran =
        sandbox.run("bench s/mine.toml --only one --engine faulty --baseline clingo --timeout 3s --out b");
    assert!(
        ran.exits(1)
            .stdout
            .trim_end()
            .ends_with("faulty: 2 slower, 0 faster, 0 within noise, 0 not compared.")
    );
    assert!(sandbox.read("b/report.md").starts_with("# rulediff benchmarks\n\n## Against clingo"));
    let document = sandbox.run("report b --baseline clingo --json").exits(1).json();
    assert_eq!(document["comparison"]["jobs"][0]["change"], "slower");
    assert!(sandbox.run("report b --baseline faulty").exits(0).stdout.contains("clingo: 0 slower, 2 faster"));
    sandbox.run("report b --baseline nemo").exits(2).says("none of the engines clingo, faulty");
    sandbox.run("bench s/mine.toml --baseline clingo").exits(2).says("name an engine to compare");
}

#[test]
fn report_compares_two_stored_runs() {
    let sandbox = Sandbox::with(&SUITE);
    sandbox.run("bench s/mine.toml --engine native --out run").exits(0);
    for (folder, seconds) in [("old", 1.0), ("same", 1.0), ("slow", 1.3)] {
        let mut rows = rows(&sandbox, "run/measurements.jsonl");
        for row in &mut rows {
            row["wall_seconds"] = (seconds * (100.0 + row["repetition"].as_f64().unwrap())).into();
        }
        sandbox.write(&format!("{folder}/measurements.jsonl"), rows.iter().join("\n"));
    }
    assert!(
        sandbox
            .run("report old same --baseline old")
            .exits(0)
            .stdout
            .contains("0 slower, 0 faster, 4 within noise")
    );
    assert!(
        sandbox
            .run("report slow --baseline old")
            .exits(1)
            .stdout
            .contains("The geometric mean of 4 jobs is 1.30")
    );
    assert!(
        sandbox.path().join("slow/report.html").exists() && !sandbox.path().join("old/report.html").exists()
    );
}
