//! Aggregates and costs, on the command line.

use serde_json::json;

use crate::{Sandbox, has_clingo};

const PICK: &str = "n(1..4). 2 { in(X) : n(X) } 2. :~ in(X), X > 3. [1@2,X] :~ in(X). [-1,X] #show in/1.";

fn engines() -> Vec<&'static str> {
    ["native", "reference"].into_iter().chain(has_clingo().then_some("clingo")).collect()
}

#[test]
fn run_gives_the_optimal_models_and_their_costs() {
    let sandbox = Sandbox::with(&[("p.lp", PICK)]);
    for engine in engines() {
        let run = |flags: &str| sandbox.run(&format!("run p.lp --engine {engine} {flags}")).exits(0);
        let answer = run("--json").json();
        assert_eq!(answer["models"], json!([["in(1)", "in(2)"], ["in(1)", "in(3)"], ["in(2)", "in(3)"]]));
        assert_eq!((&answer["costs"], answer.get("may_have_more")), (&json!({"0": -2}), None));
        run("--mode brave").prints("in(1). in(2). in(3). % costs: -2 at priority 0");

        let some = run("--models 2 --json").json();
        assert_eq!((some["models"].as_array().unwrap().len(), &some["may_have_more"]), (2, &json!(true)));
        assert_eq!(some["costs"], json!({"0": -2}));
        assert!(run("--models 1").stdout.ends_with("% there may be more models\n"));
        assert_eq!(run("--models 9 --json").json().get("may_have_more"), None);
    }
}

#[test]
fn a_few_models_of_very_many_come_at_once() {
    let sandbox = Sandbox::with(&[("p.lp", "{ p(1..200) }.")]);
    assert_eq!(
        sandbox.run("run p.lp --models 3 --json").exits(0).json()["models"].as_array().unwrap().len(),
        3
    );
}

#[test]
fn two_encodings_agree_only_if_their_costs_do() {
    let choose = "1 { in(X) : n(X) } 1. #show in/1.";
    let sandbox = Sandbox::with(&[
        ("a.lp", &format!("{choose} #minimize {{ X : in(X) }}.")),
        ("same.lp", &format!("{choose} :~ in(X). [X]")),
        ("dearer.lp", &format!("{choose} :~ in(X). [X+1]")),
    ]);
    let check =
        |other: &str| sandbox.run(&format!("check a.lp --against {other} --engine native --cases 50"));
    check("same.lp").exits(0);
    assert!(check("dearer.lp").exits(1).stdout.contains("extra: cost "));
}

#[test]
fn check_finds_a_bag_in_the_place_of_a_set() {
    let sandbox = Sandbox::with(&[
        ("a.lp", "total(T) :- T = #sum { P,I : price(I,P) }. #show total/1."),
        ("b.lp", "total(T) :- T = #sum { P : price(_,P) }. #show total/1."),
    ]);
    let summary = sandbox.run("check a.lp --against b.lp --engine native --cases 200 --json").exits(1).json();
    assert_eq!(summary["findings"][0]["facts"], 2);
}

#[test]
fn an_aggregate_that_explodes_stops_at_a_limit_and_names_its_rule() {
    let rule = "s(S) :- S = #sum { 2**X : t(X) }.";
    let sandbox = Sandbox::with(&[("p.lp", &format!("{{ t(1..60) }}.\n{rule}"))]);
    sandbox.run("run p.lp --memory 100MiB").exits(3).says("--memory").says(rule);
    sandbox
        .run("run p.lp --timeout 50ms --memory 1TiB --engine reference")
        .exits(3)
        .says("--timeout")
        .says(rule);
}

#[test]
fn what_an_engine_or_a_rewriting_lacks_is_declined_by_name() {
    let sandbox = Sandbox::with(&[("p.lp", PICK)]);
    sandbox.run("run p.lp --engine tabled").exits(2).says("choices with bounds");
    sandbox.run("run p.lp --with edt").exits(2).says("choices with bounds");
    sandbox.run("run p.lp --mode well-founded").exits(2).says("well-founded");
}
