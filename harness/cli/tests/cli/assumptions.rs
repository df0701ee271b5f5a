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
        ran.stdout.contains("#const n = ") && !ran.stderr.contains("warning"),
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
    sandbox.run(CHECK).exits(0).says("doesn't read color/1");
    sandbox.write("b.lp", "color(r;g). col(X,r) ; col(X,g) :- node(X).");
    sandbox.run(CHECK).exits(0).says("doesn't read color/1");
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

#[test]
fn a_witness_meets_the_assumptions_however_far_it_is_shrunk() {
    let sandbox = Sandbox::with(&[
        ("a.lp", "o(X) :- e(X,Y). #show o/1."),
        ("b.lp", "o(X) :- e(X,Y), X < Y."),
        ("graph.lp", ":- e(X,X). e(Y,X) :- e(X,Y). :- #count { X : e(X,_) } < 4."),
    ]);
    for bound in [0, 5] {
        let summary =
            sandbox.run(&format!("{CHECK} --assume graph.lp --bound {bound} --json")).exits(1).json();
        let data = format!("{}/data.lp", summary["findings"][0]["dir"].as_str().unwrap());
        let edges = rulediff_syntax::parse(&sandbox.read(&data)).unwrap().database.facts();
        let has = |from, to| edges.iter().any(|edge| [&edge.arguments[0], &edge.arguments[1]] == [from, to]);
        let ends = || edges.iter().map(|edge| (&edge.arguments[0], &edge.arguments[1]));
        assert!(ends().all(|(from, to)| from != to && has(to, from)), "{edges:?}");
        assert!(
            std::collections::BTreeSet::from_iter(ends().map(|(from, _)| from)).len() >= 4
                && edges.len() <= 6,
            "{edges:?}"
        );
    }
}

#[test]
fn no_database_is_tried_that_breaks_the_assumptions() {
    let sandbox = Sandbox::with(&[
        ("a.lp", "o(X) :- e(X,Y). #show o/1."),
        ("b.lp", "o(Y) :- e(X,Y)."),
        ("both.lp", "e(Y,X) :- e(X,Y)."),
        ("none.lp", ":- e(X,Y). :- not e(_,_)."),
        ("instance.lp", "e(1,2)."),
    ]);
    let summary = sandbox.run(&format!("{CHECK} --assume both.lp --bound 4 --json")).exits(0).json();
    assert!(summary["bound"] == 4 && summary["nonempty"].as_u64() > Some(50), "{summary}");
    sandbox.run(&format!("{CHECK} --assume none.lp")).exits(2).says("no database meets the assumptions");
    let ran = sandbox.run(&format!("{CHECK} instance.lp --assume both.lp --bound 1 --json")).exits(3);
    assert_eq!(ran.says("doesn't meet the assumptions").json()["given"], "skipped");
}

#[test]
fn the_programs_own_facts_are_compared_with_a_value_for_each_placeholder() {
    let rules = "e(1..5). o(X) :- e(X), X = 1..n. #show o/1.";
    let sandbox = Sandbox::with(&[("a.lp", rules), ("b.lp", &rules.replace("X = 1..n", "X >= 1, X <= n+0"))]);
    assert_eq!(sandbox.run(&format!("{CHECK} --bound 2 --json")).exits(0).json()["given"], "agreed");
}
