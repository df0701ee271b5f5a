//! Engines that misbehave each get the right verdict, and leave nothing running.

use std::time::{Duration, Instant};

use serde_json::Value;

use crate::{Ran, Sandbox, has_clingo};

/// Starts a child that would outlive the engine, and notes both their ids.
const LEAVE_A_CHILD: &str = "sleep 600 & echo $$ $! >> pids";

fn findings(script: &str, flags: &str, code: i32) -> Vec<Value> {
    let sandbox = Sandbox::with(&[]);
    sandbox.add_stand_in(&format!("[ $1 = --version ] && exit; {LEAVE_A_CHILD}; {script}"));
    let fixed = "--engine faulty --with none --profile positive --seed 1 --cases 1 --shrink-time 1s --json";
    let summary = sandbox.run(&format!("fuzz {fixed} {flags}")).exits(code).json();

    // A killed process may wait a moment for its new parent, or for ever where that reaps nothing.
    let is_running = |pid: &str| {
        std::fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| !stat.contains(") Z"))
    };
    let (pids, started) = (sandbox.read("pids"), Instant::now());
    while pids.split_whitespace().any(is_running) {
        assert!(started.elapsed() < Duration::from_secs(30), "one of {pids} is still running");
        std::thread::sleep(Duration::from_millis(20));
    }
    summary["findings"].as_array().unwrap().clone()
}

#[track_caller]
fn assert_verdict(script: &str, flags: &str, kind: &str) {
    let findings = findings(script, flags, 1);
    assert_eq!(findings.len(), 1, "{findings:?}");
    assert_eq!(["kind", "blame", "subject"].map(|key| &findings[0][key]), [kind, "engine", "faulty"]);
}

#[test]
fn one_that_lies() {
    assert_verdict(r"printf 'UNSATISFIABLE\nModels : 0\n'", "", "wrong-answer");
}

#[test]
fn one_that_hangs() {
    assert_verdict("sleep 600", "--timeout 1s", "hang");
}

#[test]
fn one_that_crashes() {
    assert_verdict("kill -SEGV $$", "", "crash");
}

#[test]
fn one_that_floods_its_output() {
    assert_verdict("yes", "--memory 256MiB", "crash");
}

#[test]
fn one_that_is_right_but_leaves_children_behind() {
    if has_clingo() {
        assert_eq!(findings("clingo \"$@\"", "", 0), [] as [Value; 0]);
    }
}

/// Runs a campaign on a stand-in of this kind, which must fail. Gives its first new finding.
#[track_caller]
fn caught(kind: &str, script: &str, flags: &str) -> (Sandbox, Value) {
    let sandbox = Sandbox::with(&[]);
    sandbox.add_stand_in_for(kind, &format!("[ $1 = --version ] && exec {kind} --version; {script}"));
    let fixed = "--engine faulty --with none --profile positive --seed 1 --shrink-time 5s --json";
    let summary = sandbox.run(&format!("fuzz {fixed} {flags}")).exits(1).json();
    let finding = summary["findings"].as_array().unwrap().iter().find(|finding| finding["known"] == false);
    let finding = finding.unwrap().clone();
    assert_eq!(["blame", "subject"].map(|key| &finding[key]), ["engine", "faulty"], "{summary}");
    (sandbox, finding)
}

fn replay(sandbox: &Sandbox, finding: &Value) -> Ran {
    sandbox.run(&format!("replay {}", finding["dir"].as_str().unwrap()))
}

/// The second program of a batch has names that start so.
const IS_BATCH: &str = "grep -q 't1_' $1";

#[test]
fn one_that_crashes_only_in_a_batch_gives_that_batch_shrunk() {
    if !has_clingo() {
        return;
    }
    for flags in ["--cases 4", "--time 5s"] {
        let (sandbox, finding) =
            caught("clingo", &format!("{IS_BATCH} && kill -SEGV $$; clingo \"$@\""), flags);
        assert_eq!((&finding["kind"], &finding["batch"]), (&"crash".into(), &2.into()), "{finding}");
        let folder = finding["dir"].as_str().unwrap();
        assert!(sandbox.read(&format!("{folder}/input.lp")).contains("t1_"));
        replay(&sandbox, &finding).exits(1);
        sandbox.add_faulty_clingo("");
        replay(&sandbox, &finding).exits(0);
    }
}

#[test]
fn one_that_lies_only_on_more_than_a_case_holds() {
    if !has_clingo() {
        return;
    }
    let lie = r"clingo $@ | sed '/^Answer/{n;s/^[^ ]* //;}'";
    let script = format!("if [ $(wc -l < $1) -gt 300 ]; then {lie}; else clingo \"$@\"; fi");
    let (sandbox, finding) = caught("clingo", &script, "--cases 12");
    assert!(finding["kind"] == "wrong-answer" && finding["batch"].as_u64() >= Some(2), "{finding}");
    replay(&sandbox, &finding).exits(1);
}

#[test]
fn one_that_lies_only_on_a_large_case() {
    if !has_clingo() {
        return;
    }
    let script = format!(
        "if ! {IS_BATCH} && [ $(wc -l < $1) -gt 200 ] || grep -Eq '(,[^,(]*){{64}}' $1; \
         then printf 'UNSATISFIABLE\\nModels : 0\\n'; else clingo \"$@\"; fi"
    );
    assert_eq!(caught("clingo", &script, "--cases 400").1["kind"], "wrong-answer");
}

#[test]
fn one_that_aborts_after_answering_alone_or_only_after_several_files() {
    if !has_clingo() || rulediff_external::engine_for_test("swipl").is_none() {
        return;
    }
    assert_eq!(caught("clingo", "clingo \"$@\"; kill -ABRT $$", "--cases 2").1["kind"], "crash");
    for ending in ["kill -ABRT $$", "exit 1"] {
        let script = format!("swipl \"$@\" || exit; case \"$*\" in *t1_input*) {ending};; esac");
        let (sandbox, finding) = caught("swipl", &script, "--cases 2");
        assert_eq!((&finding["kind"], &finding["batch"]), (&"crash".into(), &2.into()), "{finding}");
        replay(&sandbox, &finding).exits(1);
    }
}

#[test]
fn one_that_crashes_only_once_is_reported_with_what_was_seen() {
    if !has_clingo() {
        return;
    }
    let script = "mkdir once 2>/dev/null && echo 'cosmic ray' >&2 && kill -SEGV $$; clingo \"$@\"";
    for flags in ["--cases 2", "--time 1s"] {
        let (sandbox, finding) = caught("clingo", script, flags);
        assert_eq!(finding["reproduced"], false, "{finding}");
        let report = sandbox.read(&format!("{}/report.md", finding["dir"].as_str().unwrap()));
        assert!(report.contains("cosmic ray") && report.contains("seen once"), "{report}");
    }
}

#[test]
fn one_that_prints_a_known_faults_message_on_every_program() {
    let script = "echo 'Error: Ungrounded variable X' >&2; exit 1";
    let sandbox = Sandbox::with(&[]);
    sandbox
        .add_stand_in_for("souffle", &format!("[ $1 = --version ] && echo 'Version: 2.5' && exit; {script}"));
    let summary = sandbox
        .run("fuzz --engine faulty --with none --seed 1 --cases 30 --shrink-time 1s --json")
        .exits(1)
        .json();
    assert!(
        summary["findings"].as_array().unwrap().iter().all(|finding| finding["known"] == false),
        "{summary}"
    );
}

#[test]
fn a_hang_is_confirmed_within_the_time_for_shrinking() {
    // Waiting out twice the time limit would take an hour.
    let sandbox = Sandbox::with(&[]);
    sandbox.add_stand_in("[ $1 = --version ] || sleep 9999");
    let ran =
        sandbox.run("fuzz --engine faulty --with none --time 1s --shrink-time 6s --timeout 30m").exits(3);
    assert!(ran.stdout.starts_with("no verdict") && !ran.stdout.contains("no new finding"), "{}", ran.stdout);
    let summary =
        sandbox.run("fuzz --engine faulty --with none --time 2s --shrink-time 4s --timeout 1s --json");
    assert_eq!(summary.exits(1).json()["findings"][0]["kind"], "hang");
}

#[test]
fn the_cause_of_a_crash_is_found_after_a_flood_of_warnings() {
    let script = "yes 'warning: careful' | head -n 20000 >&2; echo 'fatal: the cause' >&2; exit 1";
    let (sandbox, finding) = caught("clingo", script, "--cases 1");
    assert!(
        sandbox.read(&format!("{}/difference.txt", finding["dir"].as_str().unwrap())).contains("the cause")
    );
}

#[test]
fn a_wrong_answer_in_a_batch_does_not_explain_its_crash() {
    if !has_clingo() {
        return;
    }
    let sandbox = Sandbox::with(&[("a.lp", "o(X) :- e(X). e(1). #show o/1.")]);
    let lie = r"sed '/^Answer/{n;s/[^ ]*o(1)//;}'";
    sandbox.add_stand_in(&format!("[ -f $1 ] && grep -q t7_ $1 && kill -SEGV $$; clingo \"$@\" | {lie}"));
    let summary =
        sandbox.run("check a.lp --with sf --engine faulty --seed 1 --cases 4 --json").exits(1).json();
    let kinds =
        Vec::from_iter(summary["findings"].as_array().unwrap().iter().map(|finding| &finding["kind"]));
    assert!(kinds.contains(&&"crash".into()) && kinds.contains(&&"wrong-answer".into()), "{summary}");
}
