//! `--assume`.

use crate::{Files, Read};

const PROGRAM: &str = "#const k = 2. reach(X) :- node(X), edge(X,_), cost(X,_).";

fn files(assume: &str) -> Files<'_> {
    Files { program: PROGRAM, assume, ..Files::default() }
}

fn read(assume: &str) -> Read {
    files(assume).read().unwrap()
}

#[test]
fn what_a_rule_derives_for_an_input_must_be_there() {
    read("node(X;Y) :- edge(X,Y).").tells(&["", "edge(1,2) node(1) node(2)"], &["edge(1,2) node(1)"]);
    read("node(1..2). edge(1,1).")
        .tells(&["node(1) node(2) node(3) edge(1,1)"], &["node(2) edge(1,1)", "node(1) node(2)"]);
    read("node(X) ; node(Y) :- edge(X,Y).")
        .tells(&["edge(1,2) node(2)", "edge(1,2) node(1) node(2)"], &["edge(1,2)"]);
    read("node(X) ; spare(X) :- edge(X,_). :- spare(X), X > 1.")
        .tells(&["edge(1,1)", "edge(2,1) node(2)"], &["edge(2,1)"]);
    read("edge(X,Y) : node(Y) :- node(X).").tells(&["node(1) edge(1,1)"], &["node(1) edge(1,2)"]);
    read("node(1) ; not node(2).").tells(&["", "node(1) node(2)"], &["node(2)"]);
}

#[test]
fn the_bounds_of_a_choice_are_required() {
    read("1 { edge(X,Y) : node(Y) } 1 :- node(X).").tells(
        &["node(1) edge(1,1) edge(1,7)"],
        &["node(1)", "node(1) node(2) edge(1,1) edge(1,2) edge(2,2)"],
    );
    read("#sum { X : node(X) : X = 1..3; 4 : extra } = 5.")
        .tells(&["node(2) node(3)", "node(1)"], &["node(2)"]);
}

#[test]
fn helper_predicates_are_private_and_may_guess() {
    let assume = "side(l;r). 1 { reach(X,S) : side(S) } 1 :- node(X). :- edge(X,Y), reach(X,S), reach(Y,S).";
    read(assume).tells(&["node(1) node(2) edge(1,2)"], &["node(1) edge(1,1) side(m)"]);
    read("reach(1). :- node(X), not reach(X).").tells(&["node(1)"], &["node(2)"]);
}

#[test]
fn constants_apply() {
    let assume = ":- node(X), X > k.";
    read(assume).tells(&["node(2)"], &["node(3)"]);
    Files { constant: "k=3", ..files(assume) }.read().unwrap().tells(&["node(3)"], &["node(4)"]);
    read("#const k = 1. :- node(X), X > k.").tells(&["node(1)"], &["node(2)"]);
}

#[test]
fn an_assumption_on_a_predicate_that_one_side_derives_is_on_its_data() {
    let files = Files { rival: "node(X) :- edge(X,_). reach(X) :- node(X).", ..files(":- node(0).") };
    files.read().unwrap().tells(&["node_given(1) edge(0,0)"], &["node_given(0)"]);
}

#[test]
fn slips_are_named_with_their_place() {
    files("\n:- egde(X,X).").is_refused("assume.lp:2:4: egde/2 is no input");
    files(":- reach(1).").is_refused("assume.lp:1:4: reach/1 belongs to a program");
    files(":~ node(X). [X]").is_refused("assume.lp:1:1: an assumption can't have a cost");
    files(":- not node(X).").is_refused("unsafe variable `X`");
    assert!(
        read("nodes(X) :- edge(X,_).").warnings[0].contains("nodes/1 is no input and no assumption reads it")
    );
    assert!(read("{ node(1..3) }.").warnings[0].contains("rules out no database"));
}
