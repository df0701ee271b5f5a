//! Which subqueries top-down evaluation asks.

use rulediff_api::{Limits, Task};
use rulediff_tabled::Tabled;

#[test]
fn a_delayed_negation_is_asked_only_once_the_atom_that_binds_it_holds() {
    let input = rulediff_syntax::parse("d(1,0). d(2,2). p(X) :- e(X). q :- not p(X), d(X,X/1). q?").unwrap();
    let trace = Tabled.trace(Task::new(&input.program, &input.database), &Limits::default()).unwrap();
    assert_eq!(Vec::from_iter(trace.subqueries.iter().map(ToString::to_string)), ["q()", "p(2)"]);
}
