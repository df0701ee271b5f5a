//! Databases with graphs and functions, parts of given data, and small changes.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Task};
use rulediff_generate::{ForProgram, Profile, generate};
use rulediff_reference::Reference;
use rulediff_syntax::{Database, Fact, Program, Value, parse};

fn program(text: &str) -> Program {
    parse(text).unwrap().program
}

fn models(program: &Program, database: &Database) -> BTreeSet<Vec<Fact>> {
    Reference.run(Task::new(program, database), &Limits::default()).unwrap().answer.distinct_models()
}

/// The first databases for `text`, whose facts are the given data.
fn databases(text: &str, count: u64) -> Vec<Database> {
    let input = parse(text).unwrap();
    let made = ForProgram::new(&input.program, &[], &input.database);
    (0..count).map(|index| made.database(1, index)).collect()
}

/// How many of `databases` the constraints of `property` accept.
fn meeting(databases: &[Database], property: &str) -> usize {
    let property = program(property);
    databases.iter().filter(|database| !models(&property, database).is_empty()).count()
}

const CLOSURE: &str = "path(X,Y) :- edge(X,Y). path(X,Z) :- path(X,Y), edge(Y,Z). #show path/2.";

#[test]
fn closure_and_paths_of_at_most_nine_edges_differ() {
    let short = "way(X,Y,1) :- edge(X,Y). way(X,Z,N+1) :- way(X,Y,N), edge(Y,Z), N < 9.
                 path(X,Y) :- way(X,Y,_). #show path/2.";
    let (closure, short) = (program(CLOSURE), program(short));
    let made = ForProgram::new(&closure, &short.rules, &Database::default());
    for seed in 0..5 {
        let mut databases = (0..100).map(|index| made.database(seed, index));
        assert!(databases.any(|database| models(&closure, &database) != models(&short, &database)));
    }
}

#[test]
fn graphs_are_of_many_families() {
    let databases = databases(&format!("{CLOSURE} alone(X) :- node(X), not path(X,_)."), 400);
    let nodes = ":- #count { X : node(X) } < 5. :- edge(X,_), not node(X).";
    for family in [
        ":- node(X), node(Y), X != Y, not edge(X,Y).",
        ":- node(X), not path(X,X). :- edge(X,Y), edge(X,Z), Y < Z.",
        ":- path(X,X). :- edge(X,Z), edge(Y,Z), X < Y. fork :- edge(X,Y), edge(X,Z), Y < Z, edge(Y,_). :- not fork.",
        "hub :- node(X), edge(X,Y) : node(Y), Y != X. :- not hub. :- edge(_,X), edge(X,_).",
        ":- edge(X,Y), not edge(Y,X). :- node(X), not edge(X,_).",
    ] {
        assert!(meeting(&databases, &format!("{CLOSURE} {nodes} {family}")) >= 2, "{family}");
    }
}

#[test]
fn inputs_are_what_the_rules_take_them_for() {
    for (text, property) in [
        // A weight for each item, and one limit.
        (
            "{ in(I) } :- item(I). :- room(R), #sum { W,I : in(I), mass(I,W) } > R.",
            ":- item(I), { mass(I,_) } != 1. :- { room(_) } != 1. :- { item(_) } < 3.",
        ),
        // A symbol at each of consecutive positions.
        (
            "twice(P) :- letter(C,P), letter(C,P+1).",
            ":- letter(C,P), letter(D,P), C < D. :- letter(_,P), P > 1, not letter(_,P-1). :- not letter(_,6).",
        ),
        // A successor relation from where the recursion starts, with no telling name.
        (
            "even(X) :- zero(X). even(Z) :- even(X), s(X,Y), s(Y,Z). odd(Y) :- even(X), s(X,Y). odd(Y) :- odd(X), s(X,Y).",
            "on(X) :- zero(X). on(Y) :- on(X), s(X,Y). :- s(X,_), not on(X). :- s(_,X), zero(X).
             :- s(X,Y), s(X,Z), Y < Z. :- { on(_) } < 6.",
        ),
        // A total order.
        (
            "beaten(X) :- in(X), in(Y), lt(X,Y).",
            "n(X;Y) :- lt(X,Y). :- n(X), n(Y), X < Y, { lt(X,Y); lt(Y,X) } != 1. :- { n(_) } < 5.",
        ),
        // A full grid, and things on it.
        (
            "free((X+1,Y+1)) :- is(tile(_),(X,Y)). ok(T) :- is(toy(T),(X,Y)), free((X,Y)).",
            "c(X,Y) :- is(tile(_),(X,Y)). :- c(X,_), c(_,Y), not c(X,Y). :- { c(_,_) } < 6.
             :- is(toy(_),(X,Y)), not c(X,Y). :- not is(toy(_),_).",
        ),
        // A function, because a constraint says so.
        (
            "pair(A,B) :- owner(X,A), owner(Y,B), near(X,Y). :- owner(X,A), owner(X,B), A != B.",
            ":- owner(X,A), owner(X,B), A != B. :- near(X,_), not owner(X,_). :- { owner(_,_) } < 4.",
        ),
    ] {
        let count = meeting(&databases(text, 600), property);
        assert!(count >= 20, "{count}: {text}");
    }
}

#[test]
fn given_data_is_changed_a_little_and_cut_into_parts() {
    let text = format!("{CLOSURE} edge(101..120,200). edge(200,201..220).");
    let given: BTreeSet<Fact> = parse(&text).unwrap().database.iter().collect();
    let made =
        databases(&text, 100).iter().map(|database| database.iter().collect()).collect::<Vec<BTreeSet<_>>>();
    assert!(made.iter().filter(|facts| (1..=6).contains(&(*facts ^ &given).len())).count() >= 5);
    assert!(
        made.iter().filter(|facts| facts.is_subset(&given) && (13..35).contains(&facts.len())).count() >= 2
    );
}

#[test]
fn parts_of_large_data_are_small_and_connected() {
    let edge = |n: i64| Fact { name: "edge".into(), arguments: vec![Value::from(n), Value::from(n + 1)] };
    let given: Database = (1000..50_000).map(edge).collect();
    let made = ForProgram::new(&program(CLOSURE), &[], &given);
    let databases = (0..40).map(|index| made.database(1, index)).collect_vec();
    assert!(databases.iter().all(|database| database.rows() <= 300));
    let stretch = ":- edge(X,Y), Y != X+1. :- edge(X,_), X < 1000. :- { edge(_,_) } < 10.
                   :- #count { X : edge(X,_), not edge(_,X) } != 1.";
    assert!(meeting(&databases, stretch) >= 3);
}

#[test]
fn a_varied_database_is_another_one_nearby() {
    let input = parse(&format!("{CLOSURE} edge(a,b;b,c;c,d;d,e).")).unwrap();
    let made = ForProgram::new(&input.program, &[], &input.database);
    let varied = (0..200).map(|index| made.varied(&input.database, 1, index)).collect_vec();
    assert!(varied.iter().all(|database| database.facts() != input.database.facts() && database.rows() < 20));
    assert!(varied.iter().map(Database::facts).unique().count() > 80);
    for change in [
        ":- { edge(_,_) } != 3.",
        ":- not path(X,X) : X = b.",
        "longer :- edge(A,B), edge(B,C), edge(C,D), edge(D,E), edge(E,_). :- not longer. :- path(X,X).",
    ] {
        assert!(meeting(&varied, &format!("{CLOSURE} {change}")) >= 3, "{change}");
    }
}

#[test]
fn the_same_arguments_give_the_same_database_of_inputs() {
    for (profile, index) in
        [Profile::Functions, Profile::Encodings, Profile::Tgd].into_iter().cartesian_product(0..40)
    {
        let case = generate(profile, 3, index);
        let [a, b] = [(); 2].map(|()| {
            let made = ForProgram::new(&case.program, &[], &case.databases[0]);
            (0..8).map(|index| made.varied(&made.database(5, index), 5, index).facts()).collect_vec()
        });
        assert_eq!(a, b, "{}", case.program);
        let inputs = &case.program.inputs() | &case.program.defined;
        let is_given = |fact: &Fact| case.databases[0].relation(fact.predicate()).is_some();
        assert!(a.iter().flatten().all(|fact| inputs.contains(&fact.predicate()) || is_given(fact)));
    }
}
