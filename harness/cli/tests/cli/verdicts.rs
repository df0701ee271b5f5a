//! What `check` says of real programs at real sizes, and where it has shown nothing.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::{Sandbox, has_clingo};

const FLAGS: &str = "--engine native --seed 1 --cases 40 --json";

/// Eight of them are beyond the oracle.
const QUEENS: &str = "{ q(X,Y) } :- n(X), n(Y). placed(X) :- q(X,_). :- n(X), not placed(X).
    :- q(X,A), q(X,B), A < B. :- q(A,Y), q(B,Y), A < B. :- q(X,Y), q(A,B), X < A, A-X = |B-Y|. #show q/2.";

fn check(files: &[(&str, &str)], arguments: &str, code: i32) -> Value {
    Sandbox::with(files).run(&format!("check {arguments}")).exits(code).json()
}

#[test]
fn a_search_beyond_the_oracle_is_compared_and_the_judges_are_named() {
    let files = [("q.lp", QUEENS), ("n.lp", "n(1..8).")];
    let summary = check(&files, &format!("q.lp n.lp --with sf casf --bound 0 {FLAGS}"), 0);
    assert_eq!(
        [&summary["given"], &summary["given_note"], &summary["bound"]],
        [&json!("agreed"), &json!("native alone"), &Value::Null]
    );
    if has_clingo() {
        let summary = check(&files, "q.lp n.lp --with casf --engine clingo --cases 1 --json", 0);
        assert_eq!(
            (&summary["given"], &summary["judges"]),
            (&json!("agreed"), &json!({"native and clingo": 1}))
        );
    }
}

#[test]
fn a_slip_that_only_the_users_search_shows() {
    // It forgets the longest diagonals.
    let slip = QUEENS.replace("X < A,", "X < A, A-X < 7, n(4),")
        + ":- q(X,Y), q(A,B), X < A, A-X = |B-Y|, not n(4).";
    let sandbox = Sandbox::with(&[("q.lp", QUEENS), ("slip.lp", &slip), ("n.lp", "n(1..8).")]);
    let summary =
        sandbox.run("check q.lp n.lp --against slip.lp --engine native --cases 1 --json").exits(1).json();
    assert_eq!([&summary["given"], &summary["findings"][0]["blame"]], ["differs", "rewriting"]);
    sandbox.run(&format!("replay {}", summary["findings"][0]["dir"].as_str().unwrap())).exits(1);
}

#[test]
fn a_slip_that_only_a_long_recursion_shows_is_shrunk_to_its_depth() {
    let edges = (0..700).map(|i| format!("{i},{}\n", i + 1)).join("");
    let sandbox = Sandbox::with(&[
        ("d/e.csv", &edges),
        ("all.lp", "p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z). o(Y) :- p(0,Y). #show o/1."),
        ("near.lp", "r(Y,1) :- e(0,Y). r(Z,N+1) :- r(Y,N), e(Y,Z), N < 600. o(Y) :- r(Y,_). #show o/1."),
    ]);
    let arguments =
        "check all.lp --facts d --against near.lp --engine native --cases 1 --shrink-time 10m --json";
    let summary = sandbox.run(arguments).exits(1).json();
    assert_eq!((&summary["given"], &summary["findings"][0]["facts"]), (&json!("differs"), &json!(601)));
    sandbox.run(&format!("replay {}", summary["findings"][0]["dir"].as_str().unwrap())).exits(1);
}

#[test]
fn data_that_no_judge_can_take_is_not_counted_as_compared() {
    let files = [
        ("a.lp", "n(X+1) :- n(X), from(_), X > 1000000. n(X) :- from(X). #show n/1."),
        ("d.lp", "from(2000000)."),
    ];
    let ran = Sandbox::with(&files)
        .run("check a.lp d.lp --with casf --memory 8M --engine native --seed 1 --cases 8 --json");
    let summary = ran.exits(3).says("your own data was not compared").json();
    assert!(
        summary["given"] == "skipped" && summary["compared"].as_u64() < summary["cases"].as_u64(),
        "{summary}"
    );
}

#[test]
fn the_same_empty_answer_everywhere_shows_nothing() {
    let sandbox = Sandbox::with(&[
        ("a.lp", "v(X) :- X = 1..n. o(X) :- v(X), e(X). #show o/1."),
        ("none.lp", "o(X) :- e(X). :- not never. never :- never. #show o/1."),
        ("some.lp", ":- e(X), X > 3. #show."),
    ]);
    let summary = sandbox
        .run(&format!("check a.lp --const n=0 --with casf --bound 0 {FLAGS}"))
        .exits(3)
        .says("no output")
        .json();
    assert_eq!((&summary["given"], &summary["compared"]), (&Value::Null, &json!(40)));
    sandbox.run(&format!("check a.lp --const n=5 --with casf {FLAGS}")).exits(0);
    sandbox.run(&format!("check a.lp --with casf {FLAGS}")).exits(0).says("it is varied");
    sandbox.run(&format!("check none.lp --with casf --bound 0 {FLAGS}")).exits(3).says("no model");
    // A proof is a verdict, however empty the answers are.
    assert_eq!(
        sandbox.run(&format!("check none.lp --with casf --bound 2 {FLAGS}")).exits(0).json()["bound"],
        2
    );
    // Whether there is a model is an answer too.
    sandbox.run(&format!("check some.lp --with casf {FLAGS}")).exits(0);
}

#[test]
fn a_dropped_rule_is_no_finding() {
    for program in ["r(X) :- d(X), X < 1, X > 2.", "q(X) :- e(X). r(X) :- d(X), X = 0..h."] {
        let ran = Sandbox::with(&[("a.lp", program)]).run(&format!("check a.lp --with casf sf {FLAGS}"));
        assert_eq!(ran.exits(0).json()["findings"], json!([]), "{program}");
    }
}

#[test]
fn a_fact_against_a_rule_differs_in_either_order() {
    let files =
        [("a.lp", "d(1). o(X) :- d(X). #show o/1."), ("b.lp", "d(X) :- e(X). o(X) :- d(X). #show o/1.")];
    for order in ["a.lp --against b.lp", "b.lp --against a.lp"] {
        check(&files, &format!("{order} {FLAGS}"), 1);
    }
}

#[test]
fn a_rule_that_removes_models_has_fired() {
    let summary = check(&[("a.lp", "a :- d(X), X > 3, not a.")], &format!("a.lp --with casf {FLAGS}"), 0);
    assert_eq!(summary["unfired"], json!([]));
}

#[test]
fn clingo_gets_the_users_own_text() {
    if !has_clingo() {
        return;
    }
    let sandbox = Sandbox::with(&[("a.lp", "% as written\np(X;X+1) :- e(X). e(1..2). #show p/1.")]);
    let arguments = "check a.lp --with casf --engine faulty --seed 1 --cases 4 --json";
    sandbox.add_faulty_clingo("");
    let table = sandbox.run(arguments).exits(0).json()["table"].clone();
    assert!(
        table.as_array().unwrap().iter().any(|row| row["rewriting"] == "own-text" && row["agreed"] == 4),
        "{table}"
    );

    // To us this is the same as a reader that takes the text to mean something else.
    sandbox
        .add_stand_in("[ -f $1 ] && grep -q 'as written' $1 && echo 'p(X+2) :- e(X).' >> $1; clingo \"$@\"");
    let finding = sandbox.run(arguments).exits(1).json()["findings"][0].clone();
    assert_eq!(
        (&finding["blame"], &finding["subject"], &finding["facts"]),
        (&json!("reference"), &json!("reader"), &json!(1))
    );
    let replay = format!("replay {}", finding["dir"].as_str().unwrap());
    sandbox.run(&replay).exits(1);
    sandbox.add_faulty_clingo("");
    sandbox.run(&replay).exits(0);
}

#[test]
fn an_encoding_without_recursion_is_never_taken_for_endless() {
    let files = [
        ("a.lp", "o(X) :- e(X), X = 1..3000. #show o/1."),
        ("b.lp", "n(X) :- X = 1..3000. m(f(X,Y)) :- n(X), n(Y), e(_). o(X) :- e(X), m(f(X,X))."),
    ];
    let ran =
        Sandbox::with(&files).run("check a.lp --against b.lp --engine native --seed 1 --cases 3 --json");
    assert_eq!(ran.json()["findings"], json!([]));
}

#[test]
fn a_report_on_shards_says_that_the_users_data_was_skipped() {
    let sandbox = Sandbox::with(&[("a.lp", "n(X+1) :- n(X), X > 1000000. n(X) :- from(X). from(2000000).")]);
    sandbox.run("check a.lp --with sf --memory 8M --engine native --seed 1 --cases 2 --shard 1/2").exits(3);
    sandbox.run("check a.lp --with sf --memory 8M --engine native --seed 1 --cases 2 --shard 2/2");
    assert!(sandbox.run("report out").stdout.starts_with("no verdict: your own data was not compared"));
}

#[test]
fn an_engine_that_is_too_slow_for_the_users_data_is_named_and_can_be_waited_for() {
    if !has_clingo() {
        return;
    }
    let sandbox = Sandbox::with(&[("q.lp", QUEENS), ("n.lp", "n(1..8).")]);
    let check = |flags| {
        sandbox.run(&format!("check q.lp n.lp --with sf --engine native faulty --cases 1 --json {flags}"))
    };
    sandbox.add_stand_in("[ $1 = --version ] || sleep 600");
    assert_eq!(check("").json()["given_too_large_for"], json!(["faulty"]));
    sandbox.add_stand_in("[ $1 = --version ] || sleep 2.5; clingo \"$@\"");
    assert_eq!(check("--timeout 5m").exits(0).json()["given_note"], "native and faulty");
}

#[test]
fn a_signal_on_the_users_own_text_is_a_crash() {
    if !has_clingo() {
        return;
    }
    let sandbox = Sandbox::with(&[("a.lp", "% as written\np(X) :- e(X). e(1).")]);
    sandbox.add_stand_in("[ -f $1 ] && grep -q 'as written' $1 && kill -SEGV $$; clingo \"$@\"");
    let finding =
        sandbox.run("check a.lp --with sf --engine faulty --cases 1 --json").exits(1).json()["findings"][0]
            .clone();
    assert_eq!([&finding["kind"], &finding["subject"]], ["crash", "faulty"]);
    sandbox.run(&format!("replay {}", finding["dir"].as_str().unwrap())).exits(1);
}
