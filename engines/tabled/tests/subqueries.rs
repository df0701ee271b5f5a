//! Which subqueries top-down evaluation asks.

use rulediff_api::{Limits, Task};
use rulediff_tabled::Tabled;

fn subqueries(text: &str) -> Vec<String> {
    let input = rulediff_syntax::parse(text).unwrap();
    let trace = Tabled.trace(Task::new(&input.program, &input.database), &Limits::default()).unwrap();
    trace.subqueries.iter().map(ToString::to_string).collect()
}

#[test]
fn a_delayed_negation_is_asked_only_once_the_atom_that_binds_it_holds() {
    assert_eq!(subqueries("d(1,0). d(2,2). p(X) :- e(X). q :- not p(X), d(X,X/1). q?"), ["q()", "p(2)"]);
}

#[test]
fn arithmetic_inside_a_free_argument_is_evaluated_after_the_call() {
    assert_eq!(subqueries(r"d(a). p(X) :- e(X). q :- d(X), p(f(X\1,Y)). q?"), ["q()", "p(_)"]);
}

#[test]
fn arithmetic_inside_a_waiting_equation_waits_with_it() {
    let program = r"d(a). p(X) :- e(X). q :- d(X), f(X\1,Y) = Z, p(Z). q?";
    assert_eq!(subqueries(program), ["q()", "p(_)"]);
}

#[test]
fn a_call_meets_the_clauses_with_its_constant_and_those_with_none() {
    let input = rulediff_syntax::parse(
        "e(1). p(1,a) :- e(1). p(X,b) :- e(X). p(2,c) :- e(1). p(1,d) :- e(1). p(1,Y)?",
    )
    .unwrap();
    let trace = Tabled.trace(Task::new(&input.program, &input.database), &Limits::default()).unwrap();
    assert_eq!(trace.facts.lines(), ["p(1,a)", "p(1,b)", "p(1,d)"]);
}
