//! The facts among which a solver chooses a database.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_generate::Breadth::{Every, Fitting};
use rulediff_generate::{ForProgram, Profile, generate};
use rulediff_syntax::{Fact, Value, parse, parse_model};

fn made(text: &str) -> ForProgram {
    let input = parse(text).unwrap();
    ForProgram::new(&input.program, &[], &input.database)
}

fn fitting(text: &str, more: usize) -> Vec<Fact> {
    made(text).candidates(more, Fitting, 10_000).unwrap()
}

fn facts(text: &str) -> Vec<Fact> {
    parse_model(text).unwrap().facts()
}

fn column(facts: &[Fact], name: &str) -> BTreeSet<Value> {
    facts.iter().filter(|fact| fact.name.as_str() == name).map(|fact| fact.arguments[0].clone()).collect()
}

#[test]
fn they_are_sorted_distinct_growing_and_no_more_than_asked_for() {
    let profiles = [Profile::Stratified, Profile::Functions, Profile::Encodings, Profile::SecondOrder];
    let mut compared = 0;
    for (profile, index) in profiles.into_iter().cartesian_product(0..40) {
        let case = generate(profile, 2, index);
        let made = ForProgram::new(&case.program, &[], &case.databases[0]);
        assert_eq!(made.constants(), case.program.constants());
        let pairs = [
            (0, Fitting, 1, Fitting),
            (1, Fitting, 2, Fitting),
            (1, Every, 2, Every),
            (2, Fitting, 2, Every),
        ];
        for (few, narrow, many, wide) in pairs {
            let Some(larger) = made.candidates(many, wide, 3000) else { continue };
            let smaller = made.candidates(few, narrow, 3000).unwrap();
            assert!(larger.is_sorted_by(|a, b| a < b));
            assert!(smaller.iter().all(|fact| larger.binary_search(fact).is_ok()), "{}", case.program);
            assert_eq!(made.candidates(many, wide, larger.len()).as_ref(), Some(&larger));
            assert!(larger.is_empty() || made.candidates(many, wide, larger.len() - 1).is_none());
            compared += 1;
        }
    }
    assert!(compared > 400);
}

#[test]
fn every_column_has_all_constants_and_so_many_other_values() {
    let made = made("1 { in(X) : item(X,red) } 7. late :- on, at(T), T > 20.");
    let all = made.candidates(3, Every, 1000).unwrap();
    // Four constants and three more values, in two columns, in one and in none.
    assert_eq!(all.len(), 49 + 7 + 1);
    assert!(["item", "at"].iter().all(|name| column(&all, name).is_superset(&made.constants())));
    assert_eq!(made.candidates(usize::MAX, Every, 1000), None);
}

#[test]
fn a_fitting_column_has_only_the_constants_that_meet_it() {
    let text =
        "1 { in(X) : item(X) } 7. :~ in(X). [3@4,X] hot :- tag(C), warm(C,5). warm(red,1..9) :- not hot.";
    assert_eq!(fitting(text, 0), facts("tag(red)"));
    assert_eq!(fitting(text, 1), facts("item(2) tag(a) tag(red)"));
}

#[test]
fn integers_lie_where_arithmetic_turns() {
    for (condition, more, wanted) in [
        ("X >= 18", 2, "p(17) p(18) p(19)"),
        ("X = 0..3", 2, "p(0) p(1) p(2) p(3)"),
        ("2*X = 10", 1, "p(5)"),
        ("X+30 < 80", 3, "p(49) p(50) p(51)"),
        ("X*X = 49", 1, "p(7)"),
        ("#sum { W : p(W) } > 500", 3, "p(499) p(500) p(501)"),
        ("p(Y), X+100 < Y", 3, "p(1) p(102)"),
        ("p(X+1), 2 { p(_) } 3", 8, "p(-1) p(0) p(1) p(2) p(3) p(4) p(5) p(6)"),
    ] {
        let found = fitting(&format!("q :- p(X), {condition}."), more);
        assert!(facts(wanted).iter().all(|fact| found.contains(fact)), "{condition}: {found:?}");
    }
}

#[test]
fn ordered_names_have_values_between_and_around_them() {
    for (low, high) in [("d", "k"), ("a", "b"), ("\"Ann\"", "\"Bob\"")] {
        let text = format!("q(X) :- p(X), {low} < X, X < {high}.");
        let (ends, values) = (made(&text).constants(), column(&fitting(&text, 3), "p"));
        assert_eq!(values.iter().positions(|value| ends.contains(value)).collect_vec(), [1, 3], "{values:?}");
    }
}

#[test]
fn columns_that_can_meet_have_the_same_values() {
    for text in [
        "n(N) :- N = #count { X : p(X); Y : q(Y) }.",
        ":~ p(X). [1,X] :~ q(Y). [1,Y]",
        "#edge (X,X) : p(X). #edge (Y,Y) : q(Y).",
        "out(f(X)) :- p(X). out(f(Y)) :- q(Y).",
        "r(v(at,X)) :- p(X). s :- r(v(K,Y)), q(Y), key(K).",
    ] {
        let found = fitting(&format!("{text} named :- p(X), X != a."), 2);
        assert_eq!(column(&found, "p"), column(&found, "q"), "{text}");
    }
}

#[test]
fn given_data_only_tells_the_kind() {
    let text = "q(X) :- p(X).";
    assert_eq!(fitting(&format!("{text} p(kim)."), 2), facts("p(a) p(b)"));
    assert_eq!(fitting(&format!("{text} p(\"Kim\")."), 2), facts("p(\"a\") p(\"b\")"));
    assert_eq!(fitting(&format!("{text} p(77)."), 2), facts("p(1) p(2)"));
}

#[test]
fn function_terms_have_the_forms_that_are_read() {
    let text = "at(C,X+Y) :- has(car(C),is(place,(X,Y))). red(B) :- has(bus(B),is(paint,red)). #show at/2.";
    let wanted = "has(car(1),is(place,(1,1))) has(bus(1),is(paint,red))";
    assert_eq!(fitting(text, 1), facts(wanted));
    let text = "literal(F) :- atom(F). literal(no(F)) :- atom(F). holds(L) :- start(L), literal(L).";
    assert_eq!(column(&fitting(text, 1), "start"), column(&facts("start(1) start(no(1))"), "start"));
}

#[test]
fn a_recursive_sort_nests_once() {
    let text = "part(F) :- claim(F). part(F;G) :- part(both(F,G);either(F,G)). part(F) :- part(no(F)).";
    // Two values, their negations, and each pair of them under each connective.
    assert_eq!(fitting(text, 2).len(), 2 + 2 + 4 + 4);
}
