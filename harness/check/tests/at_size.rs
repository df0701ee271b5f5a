//! The embedded engines on inputs that generated cases are too small for: deep ones, and those that
//! reach `native`'s bitmaps, shards, alternative plans and threads.

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Mode, Outcome, Task};
use rulediff_corpora::Data;
use rulediff_native::Native;
use rulediff_rewrite::Chain;
use rulediff_syntax::{Database, Fact, Program, Symbol, Value, parse};
use rulediff_tabled::Tabled;

fn run(engine: &dyn Engine, program: &Program, database: &Database, threads: usize) -> Outcome {
    let mut limits = Limits::default();
    limits.threads = threads;
    engine.run(Task::new(program, database), &limits).unwrap()
}

fn path(name: &str, edges: i64) -> impl Iterator<Item = Fact> {
    (0..edges).map(move |i| Fact { name: name.into(), arguments: vec![i.into(), (i + 1).into()] })
}

fn edt(program: &Program) -> Program {
    "edt".parse::<Chain>().unwrap().rewrite(program).unwrap().program
}

// These two run on a test thread's own small stack.

#[test]
fn a_chain_of_a_million_edges() {
    let program = parse("reaches(1000000). reaches(X) :- e(X,Y), reaches(Y). reaches(0)?").unwrap().program;
    let database = path("e", 1_000_000).collect();
    for (engine, program) in
        [(&Native as &dyn Engine, &program), (&Tabled, &program), (&Native, &edt(&program))]
    {
        let Outcome { answer, stats } = run(engine, program, &database, 2);
        assert_eq!(
            (answer.to_string().as_str(), stats.sizes.unwrap().iter().last().map(|(_, size)| *size)),
            ("{reaches(0)}\n", Some(1_000_001))
        );
    }
}

#[test]
fn ten_thousand_rules_in_strata_or_in_one_cycle() {
    let strata = (1..=10_000).map(|i| format!("p{i}(X) :- e(X), not p{}(X).", i - 1)).join("\n");
    let cycle = (1..=10_000).map(|i| format!("p{i}(X) :- p{}(X).", i - 1)).join("\n") + "p0(X) :- p10000(X).";
    for rules in [strata, cycle] {
        let input = parse(&format!("{rules} e(1..2). p0(1). p10000(X)?")).unwrap();
        for (engine, program) in [
            (&Native as &dyn Engine, &input.program),
            (&Tabled, &input.program),
            (&Native, &edt(&input.program)),
        ] {
            assert_eq!(run(engine, program, &input.database, 2).answer.to_string(), "{p10000(1)}\n");
        }
    }
}

#[test]
fn a_game_on_a_long_path_is_solved_without_strata() {
    let program = parse("win(X) :- move(X,Y), not win(Y). #show win/1.").unwrap().program;
    let database = path("move", 20_000).collect();
    let answer = Native
        .run(Task::new(&program, &database).in_mode(Mode::WellFounded), &Limits::default())
        .unwrap()
        .answer;
    let odd = (1..20_000).step_by(2).map(|i| Fact { name: "win".into(), arguments: vec![i.into()] });
    assert!(answer.models == [odd.collect()] && answer.undefined.is_empty());
}

#[test]
fn native_agrees_with_tabled_however_values_are_spread_and_on_any_number_of_threads() {
    let programs = [
        "p(X,Y) :- e(X,Y). p(X,Z) :- e(X,Y), p(Y,Z).",
        "p(X,Y) :- f(X,Y). p(X,Z) :- p(X,Y), p(Y,Z).",
        "s(X,Y) :- e(P,X), e(P,Y), X != Y. s(X,Y) :- e(A,X), s(A,B), f(B,Y).",
        "t(Y,X) :- f(Y,X). t(Y,X) :- f(Y,Z), t(Z,X). t(Y,W) :- g(Y,X), t(X,Z), t(Z,W). t(Z,W) :- g(Y,X), t(Y,Z), t(X,W).",
        "w(W,X,Y,Z) :- e(W,X), e(X,Y), e(Y,Z), not f(W,_), W < Z. v(f(W,Z),X) :- w(W,X,_,Z), e(Z,_). u(Z) :- v(f(Z,Z2),_), not v(f(Z2,_),_).",
        "d(X,Y,1) :- e(X,Y). d(X,Z,N+1) :- d(X,Y,N), e(Y,Z), N < 4. far(X,Y) :- d(X,Y,N), not d(X,Y,N-1), N > 2. both(X,Y) :- far(X,Y). both(X,Y) :- both(Y,X), far(X,Y).",
    ];
    let graphs = Data::RandomGraphs {
        nodes: 220,
        edges: [("e", 900), ("f", 260), ("g", 30)].map(|(name, n)| (name.to_owned(), n)).into(),
    }
    .generate(1);
    let spreads: [fn(i64) -> Value; 3] = [
        Value::Integer,
        |n| Value::Integer(n * n * 7919),
        |n| if n % 3 == 0 { Value::String(Symbol::new(&n.to_string())) } else { Value::Integer(n) },
    ];
    for (text, spread) in programs.into_iter().cartesian_product(spreads) {
        let program = parse(text).unwrap().program;
        let spread = |fact: Fact| Fact {
            arguments: fact.arguments.iter().map(|node| spread(node.as_integer().unwrap())).collect(),
            ..fact
        };
        let database: Database = graphs.iter().map(spread).collect();
        let expected = run(&Tabled, &program, &database, 1).answer.models[0].lines();
        let outcomes = [1, 2, 5].map(|threads| run(&Native, &program, &database, threads));
        assert!(outcomes.iter().all(|outcome| outcome.answer.models[0].lines() == expected), "{text}");
        assert!(
            outcomes.iter().map(|outcome| (outcome.stats.firings, &outcome.stats.sizes)).all_equal(),
            "{text}"
        );
    }
}

#[test]
fn native_joins_through_guarded_facts_function_terms_and_short_intervals() {
    let facts = (0..3000).map(|i| format!("p({i},{}).", i + 1)).join(" ");
    for text in [
        format!("{facts} p(X,Y) :- e(X,Y). r(0). r(Y) :- r(X), p(X,Y). ok :- r(3000). ok?"),
        "n(1..50000). e(f(X,X+1)) :- n(X). r(1). r(Y) :- r(X), e(f(X,Y)). ok :- r(50001). ok?".to_owned(),
        "c(1..50000). near(X,Y) :- c(X), Y = X-1..X+1, c(Y). ok :- near(1,2), not near(1,3). ok?".to_owned(),
    ] {
        let input = parse(&text).unwrap();
        for program in [&input.program, &edt(&input.program)] {
            assert_eq!(run(&Native, program, &input.database, 2).answer.to_string(), "{ok}\n");
        }
    }
}
