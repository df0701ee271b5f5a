//! How `check` reads guides, assumptions and placeholders.

use crate::Sandbox;

const CHECK: &str = "check a.lp --against b.lp --engine native --cases 100";

#[test]
fn only_the_outputs_of_a_guide_are_compared() {
    let sandbox = Sandbox::with(&[
        ("a.lp", "v(1). o(X) :- e(X), not h(X). #show v/1."),
        ("b.lp", "v(2). o(X) :- e(X)."),
        ("g.ug", "\u{feff}% two lines\r\ninput: e/1.\r\noutput: o/1.\r\n"),
    ]);
    let ran = sandbox.run(&format!("{CHECK} --guide g.ug")).exits(0).says("h/1 has no rule in a.lp");
    assert!(!ran.stdout.contains("never fired"), "{}", ran.stdout);
    sandbox.run(CHECK).exits(1);
}

#[test]
fn with_no_output_it_counts_whether_there_is_a_model_and_that_replays() {
    let sandbox = Sandbox::with(&[("a.lp", ":- e(X,X)."), ("b.lp", ":- e(X,Y)."), ("g.ug", "input: e/2.")]);
    let summary = sandbox.run(&format!("{CHECK} --guide g.ug --json")).exits(1).json();
    sandbox.run(&format!("replay {}", summary["findings"][0]["dir"].as_str().unwrap())).exits(1);
}

#[test]
fn a_name_without_a_value_is_varied() {
    let sandbox = Sandbox::with(&[("a.lp", "p(1..n). #show p/1."), ("b.lp", "p(X) :- X = 1..n, X < 2.")]);
    let ran = sandbox.run(CHECK).exits(1).says("note: `n` has no value, so it is varied");
    assert!(
        ran.stdout.contains("const_n(") && !ran.stderr.contains("warning"),
        "{}{}",
        ran.stdout,
        ran.stderr
    );
}

#[test]
fn facts_that_only_the_first_encoding_knows_raise_no_false_alarm() {
    let sandbox = Sandbox::with(&[
        ("a.lp", "color(r;g). 1 { col(X,C) : color(C) } 1 :- node(X)."),
        ("b.lp", "col(X,r) ; col(X,g) :- node(X)."),
    ]);
    sandbox.run(CHECK).exits(0).says("doesn't mention color/1");
}

#[test]
fn bad_assumptions_are_bad_input() {
    let sandbox = Sandbox::with(&[
        ("a.lp", "o(X) :- e(X)."),
        ("b.lp", "o(X) :- e(X), not f(X)."),
        ("typo.lp", ":- ee(1)."),
        ("g.ug", "input: e/1."),
        ("data/f.csv", "1\n"),
        ("chase.txt", "e(?X) -> o(?X,?Y) ."),
    ]);
    sandbox
        .run(&format!("{CHECK} --assume b.lp --assume typo.lp"))
        .exits(2)
        .says("typo.lp:1:4: ee/1 is no input");
    sandbox.run("check b.lp --with casf --guide g.ug --facts data").exits(2).says("f/1 has a data file");
    sandbox
        .run("check chase.txt --against chase.txt --guide g.ug")
        .exits(2)
        .says("--guide is for rule programs");
    sandbox
        .run("check chase.txt --against chase.txt --assume a.lp")
        .exits(2)
        .says("--assume is for rule programs");
}
