use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::Sandbox;

fn scenario() -> Sandbox {
    Sandbox::with(&[
        ("tgds.txt", "Takes(?n,?c) -> Student(?n,?s), Enrolled(?s,?c) .\nOther(?x) -> Unused(?x) ."),
        ("egds.txt", "Student(?n,?s), Id(?n,?t) -> ?s = ?t ."),
        ("q.txt", "q(?s,?c) <- Enrolled(?s,?c) ."),
        ("schema.txt", "Takes {\n n : STRING,\n c : STRING\n}"),
        ("data/Takes.csv", "Ann,logic\nBo,art\n"),
        ("data/Id.csv", "Ann,007\n"),
        ("data/Other.csv", "x\n"),
    ])
}

const FILES: &str = "tgds.txt egds.txt q.txt schema.txt --facts data";

#[test]
fn run_gives_certain_answers_with_rules_and_times() {
    let stats = |with: &str| {
        let json = scenario().run(&format!("run {FILES} --with {with} --json")).exits(0).json();
        assert_eq!(json["models"], json!([["q(\"007\",logic)"]]));
        json["stats"].clone()
    };
    assert_eq!((&stats("none")["rules"], &stats("none")["derived"]), (&json!(4), &json!(7)));
    assert_eq!(stats("relevance")["useful"], 6);
    let steps = Vec::from_iter(stats("relevance+magic-eq")["seconds"].as_object().unwrap().keys().cloned());
    assert_eq!(
        steps.join(" "),
        "chase defun desingularisation first-order loading magic relevance singularisation skolemisation trim"
    );
}

#[test]
fn a_rewritten_program_reads_back() {
    let sandbox = scenario();
    for with in ["none", "relevance", "magic-eq", "relevance+magic-eq --explain"] {
        sandbox.write("out.txt", &sandbox.run(&format!("rewrite {FILES} --with {with}")).exits(0).stdout);
        assert_eq!(sandbox.run("run out.txt --engine reference").exits(0).stdout, "q(\"007\",logic).\n");
    }
}

#[test]
fn the_query_flag_takes_a_name_an_atom_or_a_whole_query() {
    let answers =
        |query: &str| scenario().run(&format!("run {FILES} --with magic-eq --query {query}")).exits(0).stdout;
    assert_eq!(answers("Unused"), "Unused(x).\n");
    assert_eq!(answers("Student(Ann,?s)"), "Student(\"Ann\",\"007\").\n");
    assert_eq!(answers("r(?n)<-Student(?n,?s),Enrolled(?s,art)"), "r(\"Bo\").\n");
}

#[test]
fn bad_files_exit_2_with_their_line() {
    for (file, text, message) in [
        ("egds.txt", "\nStudent(?n,?s -> ?s = ?n .", "egds.txt:2:15: expected"),
        (
            "tgds.txt",
            "\n\nTakes(?n) -> Person(?n) .",
            "tgds.txt:3:1: `Takes` has 1 arguments here, but 2 in the schema at schema.txt:1",
        ),
        ("data/Takes.csv", "Ann,logic\nBo\n", "Takes.csv:2:1: this row has 1 cells"),
    ] {
        let sandbox = scenario();
        sandbox.write(file, text);
        sandbox.run(&format!("run {FILES}")).exits(2).says(message);
    }
}

#[test]
fn what_is_for_the_other_language_exits_2() {
    let sandbox = scenario();
    sandbox.write("p.lp", "p(X) :- e(X).");
    sandbox.run(&format!("run {FILES} --with edt")).exits(2).says("these are dependencies");
    sandbox.run(&format!("run {FILES} --engine tabled")).exits(2).says("no chase");
    sandbox.run("run p.lp --with relevance").exits(2).says("this is a rule program");
    sandbox.run("run p.lp q.txt").exits(2).says("p.lp:1:6");
}

#[test]
fn an_endless_chase_is_announced_and_stops_at_a_limit() {
    let sandbox = Sandbox::with(&[("p.dep", "R(a,b) .\nR(?x,?y) -> R(?y,?z) .")]);
    for flags in ["--memory 20M", "--timeout 200ms --engine reference"] {
        let ran = sandbox.run(&format!("run p.dep {flags}")).exits(3);
        ran.says("p.dep:2:1: the dependencies are not weakly acyclic").says("while R/2 was growing");
    }
}

#[test]
fn data_that_breaks_una_is_an_error_where_the_chase_meets_it() {
    let sandbox = scenario();
    sandbox.write("data/Id.csv", "Ann,007\nAnn,7\n");
    sandbox.run(&format!("run {FILES} --una")).exits(2).says("make 7 equal to \"007\"");
}

#[test]
fn a_generated_benchmark_runs_as_it_is_written() {
    let sandbox = Sandbox::with(&[]);
    sandbox.run("generate --benchmark gen-28 --seed 3 --copies 2 --out g").exits(0);
    let ran = sandbox
        .run("run g/dependencies/dependencies.txt g/queries/Q7.txt --facts g/data --with relevance+magic-eq");
    let planted =
        sandbox.read("g/queries/Q7.txt").lines().next().unwrap().rsplit(' ').next().unwrap().to_owned();
    assert!(ran.exits(0).stdout.lines().any(|line| line == planted), "{planted}");
    sandbox.run("generate --benchmark gen-28 --seed 3 --out g").exits(2).says("not empty");
}

#[test]
fn the_skolem_chase_is_an_engine_of_its_own() {
    let sandbox = Sandbox::with(&[("p.dep", "A(a) . A(?x) -> R(?x,?x) . A(?x) -> R(?x,?y) .")]);
    let derived = |engine: &str| {
        sandbox.run(&format!("run p.dep --engine {engine} --json")).exits(0).json()["stats"]["derived"]
            .clone()
    };
    assert_eq!(["native", "native:skolem"].map(derived), [1, 2]);
}

#[test]
fn bench_loads_a_scenario_once_for_all_its_queries() {
    let sandbox = Sandbox::with(&[
        ("c/x/dependencies/x.txt", "A(?x) -> R(?x,?y) . R(?x,?y) -> B(?x) ."),
        ("c/x/queries/q1.txt", "q1(?x) <- B(?x) ."),
        ("c/x/queries/q2.txt", "q2(?x) <- R(?x,?y) ."),
        ("c/x/data/A.csv", "007\nAnn\n"),
    ]);
    sandbox.run("bench chase --only first-order --chasebench c --engine native --timeout 1m").exits(0);
    let rows = sandbox.read("out/bench/measurements.jsonl");
    let rows = rows.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let rows = Vec::from_iter(rows.filter(|row| row["status"] == "ok" && row["data"] == "x"));
    assert!(rows.len() > 2 * 3);
    for row in &rows {
        assert_eq!(row["loading_seconds"], rows[0]["loading_seconds"]);
        let seconds = |name: &str| row[&format!("{name}_seconds")].as_f64().unwrap();
        assert!(seconds("wall") >= seconds("rewriting") + seconds("evaluation") && seconds("loading") > 0.0);
    }
}

#[test]
fn a_resident_outlasts_a_job_that_times_out_and_ends_with_its_input() {
    let sandbox = Sandbox::with(&[("data.dep", "R(a,b) .")]);
    let mut command = sandbox.command("resident data.dep --engine native --jobs 1");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdin, mut lines) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut reply = || [(); 2].map(|()| lines.next().unwrap().unwrap());
    let mut ask = |program: &str, timeout: Value| {
        let request = json!({"program": program, "chain": "none", "mode": "models", "timeout": timeout});
        writeln!(stdin, "{request}").unwrap();
    };
    const ENDLESS: &str = "R(?x,?y) -> R(?y,?z) .";
    assert!(reply()[1].contains("Done"));
    ask(ENDLESS, json!({"secs": 0, "nanos": 10_000_000}));
    assert!(reply()[1].contains("the time limit of 10ms"));
    ask("q(?y) <- R(?x,?y) .", Value::Null);
    assert!(reply()[0].starts_with(r#"{"models": [["q(b)"]]"#));
    ask(ENDLESS, Value::Null);
    drop(stdin);
    assert!(child.wait().unwrap().success() && lines.next().is_none());
}
