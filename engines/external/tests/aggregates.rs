//! Stratified aggregates and conditions on each real engine, against the reference engine.

use rulediff_api::{Engine, Limits, Stop, Task};
use rulediff_external::{KINDS, Kind, engine_for_test};
use rulediff_reference::Reference;
use rulediff_syntax::{Input, parse};

/// Group 3 has no item, and two items of group 1 weigh the same.
const DATA: &str = "g(1..3). w(1,10,5). w(1,11,5). w(1,12,-3). w(2,10,7). e(1,2). e(2,3). e(2,4). e(3,5).";

/// Rules to run on that, and the kinds of engine that decline them.
const CASES: &[(&str, &str)] = &[
    // Sets, and not bags.
    ("o(G,N) :- g(G), N = #count { W : w(G,I,W) }.", ""),
    ("o(G,N,M) :- g(G), N = #sum { W : w(G,I,W) }, M = #sum { W,I : w(G,I,W) }.", ""),
    ("o(N) :- N = #sum { W : w(_,_,W); 5 : g(1); 5,0 : g(2); 5,0,0 : g(3) }.", ""),
    ("o(N) :- N = #count { : g(_); 0 : g(_); X : g(X); X : e(X,_) }.", ""),
    ("o(N) :- N = { g(X) : e(X,_); g(1..2); not g(4); not not g(1); not e(5,_); e(X,Y); X < 3 : g(X) }.", ""),
    // Weights.
    ("o(G,N) :- g(G), N = #sum+ { W,I : w(G,I,W) }.", ""),
    (r#"v(a;"s";4;-1). o(N,M) :- N = #sum { X : v(X); b; : v(a) }, M = #sum+ { X : v(X) }."#, ""),
    ("v(0;2). o(N) :- N = #count { 1,6/X : v(X) }.", ""),
    (r#"v(b;"a";4;f(1)). o(N,M) :- N = #min { X : v(X), X != 4 }, M = #max { X : v(X) }."#, ""),
    ("v(3000000000;4000000000). o(N) :- N = #sum { X : v(X) }.", "souffle"),
    ("v(9007199254740993;9007199254740992). o(N) :- N = #max { X : v(X) }, N > 0.", "souffle cozo"),
    // No tuples.
    ("o(N,M) :- N = #count { }, M = #sum { X : none(X) }.", ""),
    ("o(G,N,M) :- g(G), N = #min { W : w(G,_,W) }, M = #max { W : w(G,_,W) }.", ""),
    ("o(G) :- g(G), #min { W : w(G,_,W) } > 0. p(G) :- g(G), #max { W : w(G,_,W) } < G+5.", ""),
    ("m(G,M) :- g(G), M = #max { W : w(G,_,W) }. o(G,M+1) :- m(G,M). p(N) :- N = #sum { M : m(_,M) }.", ""),
    ("o(N) :- N = #min { X : none(X) }, N = #max { X : none(X) }.", ""),
    (r#"v(#inf;#sup;1;z;"a";f(1,2)). o(X,Y) :- v(X), v(Y), X < Y."#, ""),
    // Guards.
    ("o(G) :- g(G), 0 < #count { I : w(G,I,_) } <= 2. p(G) :- g(G), G-1 = #count { I : w(G,I,_) }.", ""),
    (
        "o(G) :- g(G), not 0 < #count { I : w(G,I,_) } <= 2. p(G) :- g(G), not not #sum { W : w(G,_,W) } != 7.",
        "",
    ),
    ("o(G) :- g(G), not 9 < #count { X : g(X) } < 6/(G-2). p :- not #count { X : g(X) }.", ""),
    ("o(N) :- 2*N+1 = #count { X : g(X) }. p :- #count { X : g(X) } < a.", ""),
    // Parameters that a condition only tests.
    ("o(G,N) :- g(G), N = #count { X : g(X), X < G; 0 }.", ""),
    ("o(N,M) :- M = #count { X : g(X), X < N }, N = #count { X : e(X,_) }.", ""),
    // In recursive rules.
    ("o(1). o(Y) :- o(X), e(X,Y), #count { Z : e(X,Z) } < 2.", ""),
    ("o(1). o(Y) :- o(X), e(X,Y), #count { Z : g(Z), Z < X } < 2.", ""),
    ("o(0). o(X+1) :- o(X), #count { Z : g(Z), Z > X } > 0.", "nemo cozo duckdb"),
    ("o(1). o(Y) :- e(_,Y), #count { X : o(X), e(X,Y) } > 0.", "souffle nemo cozo swipl duckdb"),
    // Conditional literals, `not not` and bitwise operators.
    ("o(X) :- g(X), g(Y) : e(X,Y). p(X) :- g(X), X <= Y : g(Y). q :- w(G,_,_) : g(G), G < 3.", ""),
    (
        "o :- e(X,Y) : g(X). p :- g(X+(0;1;5)) : e(_,X), X < 4. q :- g(3..4) : g(1). r :- not e(X,_) : g(X).",
        "",
    ),
    ("o(X) :- e(_,X), not not e(X,_).", ""),
    ("o(W,W&6,W?G,W^G,~W) :- w(G,_,W).", "cozo"),
];

fn task(input: &Input) -> Task<'_> {
    Task::new(&input.program, &input.database)
}

fn agrees_with_the_reference(name: &'static str) {
    let Some(engine) = engine_for_test(name) else { return };
    let (limits, mut taken) = (Limits::default(), Vec::new());
    for (rules, declining) in CASES {
        let input = parse(&format!("{DATA} {rules}")).unwrap_or_else(|error| panic!("{rules}: {error}"));
        if declining.split(' ').any(|kind| kind == engine.kind()) {
            assert!(matches!(engine.run(task(&input), &limits), Err(Stop::Declined(_))), "{rules}");
        } else {
            taken.push((rules, input));
        }
    }
    let mut tasks: Vec<_> = taken.iter().map(|(_, input)| task(input)).collect();
    tasks.iter_mut().for_each(|task| task.has_one_model = true);
    for ((rules, input), batched) in taken.iter().zip(engine.run_batch(&tasks, &limits)) {
        let alone =
            || engine.run(task(input), &limits).unwrap_or_else(|stop| panic!("{rules}: {stop}")).answer;
        let expected = Reference.run(task(input), &limits).unwrap().answer;
        assert_eq!(batched.unwrap_or_else(alone).to_string(), expected.to_string(), "{rules}");
    }
}

macro_rules! engines {
    ($($test:ident: $name:literal),*) => {$(
        #[test]
        fn $test() {
            agrees_with_the_reference($name);
        }
    )*};
}

engines!(swipl: "swipl", nemo: "nemo", cozo: "cozo", duckdb: "duckdb", souffle: "souffle");

#[test]
fn the_engine_does_the_sum_itself() {
    let input = parse("o(G,N) :- g(G), N = #sum { W,I : w(G,I,W) }.").unwrap();
    for (name, own) in [
        ("souffle", "= sum "),
        ("nemo", "#sum("),
        ("cozo", " sum("),
        ("duckdb", "(sum("),
        ("swipl", "aggregate_all(sum("),
    ] {
        let text = Kind::named(name).unwrap().print(task(&input)).unwrap();
        assert!(text.contains(own), "{text}");
    }
}

#[test]
fn what_an_engine_lacks_is_declined_by_name() {
    for (text, construct, taking) in [
        ("o :- #count { X : g(X) } > 1.", "#count", "clingo souffle nemo cozo swipl duckdb"),
        ("o(X&1) :- g(X).", "bitwise operators", "clingo souffle nemo swipl duckdb egglog"),
        ("g(#sup).", "#inf and #sup", "clingo souffle nemo cozo swipl duckdb egglog"),
        (":~ g(X). [X]", "costs", "clingo"),
        ("1 { a; b } 1.", "choices with bounds or conditions", "clingo"),
    ] {
        let input = parse(text).unwrap();
        for kind in KINDS {
            let reason = match kind.print(task(&input)) {
                Ok(_) => None,
                Err(Stop::Declined(declined)) => Some(declined.reason),
                Err(other) => panic!("{other}"),
            };
            let is_taken = taking.split(' ').any(|name| name == kind.name);
            assert_eq!(reason, (!is_taken).then_some(construct), "{} on {text}", kind.name);
        }
    }
}
