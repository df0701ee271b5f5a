//! Programs that SQL and egglog's language have no direct form for, on the real engines and against the
//! reference engine.

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Stop, Task};
use rulediff_external::{Kind, engine_for_test};
use rulediff_reference::Reference;
use rulediff_syntax::parse;

const POSITIVE: &[&str] = &[
    // Joining the newest rows only with each other would miss the paths of length 3.
    "e(1,2). e(2,3). e(3,4). e(4,5). p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), p(Y,Z).",
    // One recursion through different arities and types.
    "n(a). p(0). q(Y,X+1) :- p(X), n(Y), X < 5. p(X+1) :- q(_,X). r :- p(2), q(a,5). p(9) :- r.",
    "e(1). p(X) :- q(X), e(X). q(X) :- p(X).",
    // Names that are keywords, that differ only in case, or that have a quote.
    "aB(1). ab(2). select(X) :- aB(X). rule(X) :- ab(X). recurring'(X) :- select(X). tag :- rule(2).",
    r#"e("'); DROP TABLE r_e; --"). e("\n(panic \"x\")"). p(X) :- e(X), X != "$$ /* '"."#,
    r#"e("NULL"). e("a, (b)"). e("é"). e("end"). p(X,"-- x") :- e(X)."#,
    // The constants fit in 32 bits, and the results don't.
    "p(2000000000). p(X+X) :- p(X), X < 9000000000.",
    "e(-9223372036854775807-1). e(9223372036854775807). p(X,Y) :- e(X), e(Y), X < Y.",
    // The code of `a` would overflow if it were computed with.
    "e(a). e(#inf). e(3). p(X) :- e(X), X*X*X*X > 5.",
    "e(-7;0;2). p(X/Y,X\\Y,|X-Y|,X**3,-X,X&Y,X?Y,X^Y,~X) :- e(X), e(Y).",
    "e(1). p(X) :- e(X). p(Y) :- e(Y). q(1..3). r(X) :- e(Y), X = Y, 2 = 1+Y.",
];

fn assert_agrees(engine: &dyn Engine, programs: &[&str]) {
    let inputs = programs.iter().map(|text| parse(text).unwrap()).collect_vec();
    let tasks = inputs.iter().map(|input| Task::new(&input.program, &input.database)).collect_vec();
    let answers = engine.run_together(&tasks, &Limits::default()).unwrap();
    for ((text, task), answer) in programs.iter().zip(tasks).zip_eq(answers) {
        let expected = Reference.run(task, &Limits::default()).unwrap().answer;
        let answer = answer.unwrap_or_else(|stop| panic!("{text}: {stop}"));
        assert_eq!(answer.to_string(), expected.to_string(), "{text}");
    }
}

#[test]
fn egglog_agrees_on_positive_programs() {
    let Some(egglog) = engine_for_test("egglog") else { return };
    assert_agrees(&*egglog, POSITIVE);
}

#[test]
fn duckdb_agrees_on_those_and_on_long_ones() {
    let Some(duckdb) = engine_for_test("duckdb") else { return };
    let doublings = (1..=40).map(|i| format!("X{i} = X{0}+X{0}", i - 1)).join(", ");
    let chain = format!("e(1). p(X40) :- e(X0), {doublings}.");
    let layers = (1..=50).map(|i| format!("l{i}(X) :- e(X), not l{}(X).", i - 1)).join(" ");
    let strata = format!("e(1..3). l0(1). {layers} p(X) :- l50(X). p(X+Y) :- p(X), p(Y), e(X), e(Y).");
    let walk = (1..=20).map(|i| format!("e(X{},X{i})", i - 1)).join(", ");
    let join = format!("e(1,2). e(2,3). e(3,1). p(1). p(X20) :- p(X0), {walk}, not e(X0,1).");
    let intervals = "e(2;a). p(X,Y) :- e(X), Y = X-1..X*2. q(1). q(Y) :- q(X), Y = X..X+2, X < 6.";
    assert_agrees(&*duckdb, &[POSITIVE, &[&chain, &strata, &join, intervals]].concat());
}

#[test]
fn duckdb_gives_no_answer_after_an_overflow() {
    let Some(duckdb) = engine_for_test("duckdb") else { return };
    let rules = ["p(X+1) :- e(X).", "p(N) :- N = #sum { X : e(X) }."];
    let inputs = rules.map(|rule| parse(&format!("e(9223372036854775807). e(1). {rule}")).unwrap());
    let tasks = inputs.each_ref().map(|input| Task::new(&input.program, &input.database));
    for (rule, answer) in rules.iter().zip_eq(duckdb.run_together(&tasks, &Limits::default()).unwrap()) {
        assert!(matches!(answer, Err(Stop::Declined(_))), "{rule}");
    }
}

#[test]
fn egglog_declines_negation_by_name() {
    let input = parse("p(X) :- e(X), not f(X).").unwrap();
    let printed = Kind::named("egglog").unwrap().print(Task::new(&input.program, &input.database));
    assert!(matches!(printed, Err(Stop::Declined(declined)) if declined.reason == "negation"));
}
