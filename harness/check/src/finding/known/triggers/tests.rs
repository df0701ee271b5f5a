//! Programs with each trigger, and their near misses.

use super::*;

#[track_caller]
fn assert_only(trigger: Trigger, with: &[&str], without: &[&str]) {
    for (texts, is_there) in [(with, true), (without, false)] {
        for text in texts {
            let input = parse(text).unwrap();
            assert_eq!(has(trigger, Task::new(&input.program, &input.database)), is_there, "{text}");
        }
    }
}

#[test]
fn terms() {
    assert_only(
        Trigger::Identity,
        &["p(1*X) :- e(X).", "p(X) :- e(X+1-1).", "p :- e(_+0).", "p(-(0-X)) :- e(X)."],
        &["p(X+1) :- e(X).", "p(X*X) :- e(X).", "p(X) :- e(X)."],
    );
    assert_only(
        Trigger::DivisionByAVariable,
        &["p :- e(X), 0/X < 1.", r"p(2\(X+1)) :- e(X)."],
        &["p(X/2) :- e(X)."],
    );
    assert_only(
        Trigger::AuxiliaryVariable,
        &["p :- e(2*X).", "p(X) :- e(X), Y = X+1."],
        &["p(X) :- e(2*X).", "p :- e(X), e(X+1).", "p(X) :- e(X), Y = X."],
    );
    assert_only(
        Trigger::SymbolInArithmetic,
        &["e(a). p(X+1) :- e(X).", "p :- e(X), X < a, 1 < X."],
        &["e(1). p(X+1) :- e(X).", "e(a). p(X) :- e(X), 1 < X."],
    );
    assert_only(Trigger::ArithmeticInBodyAtom, &["p :- e(X), e(X+1)."], &["p(X+1) :- e(X), not e(X+1)."]);
}

#[test]
fn equations() {
    assert_only(
        Trigger::AliasInArithmetic,
        &[
            "p(U+1) :- e(X), U = X.",
            "p(X+1) :- e(1*X).",
            "p(X+1) :- e(Y,X), not e(Y,Y).",
            "p :- _ = X, e(X,0-Y).",
            "p :- #sum { U+1 : e(X), U = X } > 0.",
        ],
        &["p(U) :- e(X), U = X. q(X+1) :- e(X).", "p(X+1) :- e(Y,X), not e(X,Y)."],
    );
    assert_only(Trigger::IdleAlias, &["p(X) :- e(X,_), Y = X."], &["p :- e(X,Y), Y = X."]);
    assert_only(
        Trigger::CircularEquation,
        &["p :- e(X), X = X*X.", "p :- e(X), X = f(X).", "p :- e(X), Y = X, Z = Y+1, X = Z."],
        &["p :- e(X), X < X*X.", "p(Z) :- e(Y), Z = X+Y, X = Y+1.", "p :- e(X), Y = X, Z = Y."],
    );
}

#[test]
fn negations() {
    assert_only(
        Trigger::NegatedWildcards,
        &["p :- not e(_).", "p :- not e(1,_).", "p :- #count { 1 : not e(_) } > 0."],
        &["p :- d(X), not e(X,_).", "p :- e(_), not e(1)."],
    );
    assert_only(
        Trigger::AtomBesideItsNegation,
        &["p :- n(X), not n(X).", "p :- e(X,Y), not e(X,_).", "p :- n(X), Y = X, not n(Y)."],
        &["p :- n(X), m(Y), not n(Y).", "p :- e(X,Y), not e(Y,_).", "p :- n(_), not n(1)."],
    );
}

#[test]
fn aggregates_that_read_an_aggregate() {
    assert_only(
        Trigger::TwoAggregatesReadAThird,
        &["p :- N = { e(X) }, M = N+1, { e(N) } > 0, { d(M) } > 0."],
        &["p :- d(Y), N = { e(X) }, { e(N) } > 0, { d(Y) } > 0.", "p :- d(Y), { e(Y) } > 0, { d(Y) } > 0."],
    );
}

#[test]
fn a_condition_is_a_body_of_its_own() {
    assert_only(
        Trigger::Identity,
        &["p :- #sum { 1*X : e(X) } > 0.", ":~ e(X). [X+0@1]", "p :- q(1*X) : e(X)."],
        &["p :- #sum { 2*X : e(X) } > 0."],
    );
    assert_only(
        Trigger::AtomBesideItsNegation,
        &["p :- #count { X : n(X), not n(X) } > 0."],
        &["p :- #count { X : n(X); X : m(X), not n(X) } > 0."],
    );
    assert_only(
        Trigger::AuxiliaryVariable,
        &["p :- #count { Y : e(2*X,Y) } > 0."],
        &[":~ e(2*X). [X@1]", "p :- e(2*X), #count { Y : e(X,Y) } > 0."],
    );
}

#[test]
fn heads() {
    assert_only(
        Trigger::RecursiveConditionUnderBound,
        &["2 { a; b : a }.", "2 { a; b : c }. c :- a."],
        &["{ a; b : a }.", "2 { a; b : c }. { c }.", "2 { a; b } :- a."],
    );
    assert_only(
        Trigger::RecursiveConditionalHead,
        &["d : d :- d.", "a : e :- b. b :- a."],
        &["a : e :- b.", "a | b :- a."],
    );
    assert_only(Trigger::RecursiveConditionsOfOneAtom, &["p(1) : p(_)."], &["p(X) : p(X).", "a : e(X)."]);
    assert_only(
        Trigger::SymbolAsWeightInHead,
        &["#sum { k : a }.", "#sum+ { W : a : e(W) }."],
        &["#sum { -1 : a }.", "#count { k : a }.", "a :- #sum { k : b } > 0."],
    );
    assert_only(
        Trigger::NegativeWeightInHead,
        &["#sum+ { -1 : a } > 0."],
        &["#sum { -1 : a } > 0.", "#sum+ { 1 : a; k : a } > 0."],
    );
    assert_only(Trigger::LocalTestInHead, &["X > 1 : e(X).", "not p(X) : e(X)."], &["X > 1 : e(X) :- d(X)."]);
    assert_only(
        Trigger::ExternalInRecursiveCondition,
        &["#external x. [free] a :- a : a, x."],
        &[
            "#external x. a :- a : a, x.",
            "#external x. [free] a :- b : x.",
            "#external x. [free] a :- x, a : a.",
        ],
    );
    assert_only(Trigger::ComparisonInDisjunction, &["a; X > 1 :- e(X)."], &["X > 1 :- e(X)."]);
    assert_only(
        Trigger::SumOverBoundedChoice,
        &["{ s(X) : e(X) } 1. :~ s(X). [X]", "{ s(X) : e(X) } 1. :- #sum { X : s(X) } > 1."],
        &["{ s(X) : e(X) }. :~ s(X). [X]", "{ s(X) : e(X) } 1. :~ e(X). [X]"],
    );
}

#[test]
fn large_integers() {
    assert_only(
        Trigger::IntervalNearIntegerBounds,
        &["v(2147483647). p(X..X) :- v(X)."],
        &["v(7). p(X..X) :- v(X).", "v(2147483647). p(X) :- v(X)."],
    );
    assert_only(
        Trigger::BoundsNearIntegerBounds,
        &["p :- e(X), 0 < X, X <= 2147483647."],
        &["p :- e(X), X <= 2147483647.", "p :- e(X), 0 < X, X <= 9."],
    );
    assert_only(
        Trigger::DivisionNearIntegerBounds,
        &[r"v(-2147483648). p(X\ -1) :- v(X).", "v(-2147483647). p(X) :- v(1-X)."],
        &["v(7). p(X/ -1) :- v(X).", "v(-2147483648). p(X+1) :- v(X)."],
    );
}

#[test]
fn dependencies() {
    assert_only(Trigger::RecursiveDisjunction, &["a | b. a :- c. c :- a."], &["a | b. c :- a. c :- c."]);
    assert_only(
        Trigger::RecursiveDisjunction,
        &["a : b; c.", "a :- b : a."],
        &["a :- b : c.", "a | b. a :- b."],
    );
    assert_only(Trigger::DependentDisjunction, &["a | b. a :- c. c :- b."], &["a | b. c :- a. a :- d."]);
    assert_only(Trigger::RecursiveNegation, &["p :- not q. q :- p."], &["p :- not q. p :- p."]);
    assert_only(
        Trigger::Call,
        &["p :- q. q :- e.", "p(X) :- e(X). p(1)?", "p :- { e } = 1."],
        &["p :- e. q :- e."],
    );
    assert_only(
        Trigger::CallOfInterval,
        &["p(1..X) :- e(X). q :- p(2)."],
        &["p(X) :- e(X). q(1..X) :- p(X)."],
    );
}

#[test]
fn aggregates_and_branches_as_souffle_has_them() {
    let count = |outer: &str, condition: &str| format!("p :- {outer}, #count {{ Y : {condition} }} > 0.");
    for (trigger, with, without) in [
        (Trigger::PatternInAggregate, count("e(X)", "e(f(Y))"), count("e(f(X))", "e(Y), Y != f(1)")),
        (Trigger::EquationInAggregate, count("e(X)", "e(Y), Z = X"), count("e(X), Z = X", "e(Y), Y < X")),
        (Trigger::NegationInAggregate, count("e(X)", "e(Y), not d(Y)"), count("not e(1)", "e(Y)")),
        (Trigger::WildcardInAggregate, count("e(X)", "e(Y), not d(Y,_)"), count("not e(_)", "d(Y,_)")),
        (Trigger::AggregateReadsPattern, count("e(f(X))", "d(X,Y)"), count("e(f(X))", "e(Y)")),
        (Trigger::AggregateTestsRecursion, count("p, e(X)", "e(Y), Y < X"), count("e(X)", "e(Y), Y < X")),
        (Trigger::AggregateTestsRecursion, count("p, e(X)", "e(Y), Y < X"), count("p, e(X)", "d(X,Y)")),
        (
            Trigger::AggregateReadsAggregate,
            count("X = #count { Z : e(Z) }", "d(X,Y)"),
            count("X = #count { Z : e(Z) }", "e(Y)"),
        ),
    ] {
        assert_only(trigger, &[&with], &[&without]);
    }
    assert_only(
        Trigger::TwoAggregatesReadVariables,
        &["p :- e(X,Y), { e(X,X) } > 0, { e(Y,Y) } > 0."],
        &["p :- e(X,Y), { e(X,X) } > 0, { e(Z,Z) } > 0."],
    );
    assert_only(
        Trigger::ComparedAggregateIsRead,
        &["p :- X = { e(Y) }, Y = { d }, X < Y."],
        &["p :- X = { e(1) }, Y = { d }, X < Y.", "p(X) :- X = { e(Y) }, Y = { d }."],
    );
    assert_only(
        Trigger::TwoComputedWeights,
        &["p :- #sum { X+1 : e(X) } > 0, #max { 2 : e(_) } > 0."],
        &["p :- #sum { X+1 : e(X) } > 0, #max { X : e(X) } > 0, #count { 1 : e(_) } > 0."],
    );
    assert_only(
        Trigger::BranchBesideText,
        &["p :- e(f(X)), @_byte_length(X) = 1.", r#"p :- e(f(X)), X < "a"."#],
        &["p :- e((X,1)), @_byte_length(X) = 1.", "p :- e(f(X)), X != 1."],
    );
    assert_only(Trigger::EquatedBranches, &["p(Y) :- X = f(1), X = f(Y)."], &["p(Y) :- e(X), X = f(Y)."]);
    assert_only(Trigger::BitwiseAnd, &["p(X&1) :- e(X)."], &["p(X?1) :- e(X)."]);
}
