//! Databases made for a program with aggregates, conditions and costs.

use rulediff_api::{Engine, Limits, Task};
use rulediff_generate::{ForProgram, Profile, generate};
use rulediff_reference::Reference;
use rulediff_syntax::{Database, Program, parse};

const DATABASES: u64 = 200;

fn program(text: &str) -> Program {
    parse(text).unwrap().program
}

fn databases(program: &Program, count: u64) -> Vec<Database> {
    let made = ForProgram::new(program, &[], &Database::default());
    (0..count).map(|index| made.database(1, index)).collect()
}

/// Each program has one `@`. Its databases must tell `original` there from each of the `others`.
#[test]
fn they_tell_a_program_from_one_that_is_off_by_one() {
    for (text, original, others) in [
        ("busy(X) :- node(X), #count { Y : edge(X,Y) } > @.", "9", ["8", "10"]),
        ("big :- #count { X : p(X) } >= @. p(X) :- q(X), not r(X).", "100", ["99", "101"]),
        ("many(N) :- N = #count { X : p(X) }, N > @.", "20", ["19", "21"]),
        ("heavy(B) :- bin(B), #sum { W,I : in(I,B), weight(I,W) } > @.", "5000", ["4999", "5001"]),
        ("over :- #sum { 3,I : item(I) } > @.", "30", ["29", "33"]),
        ("over :- limit(L), #sum { W,I : weight(I,W) } > L+@.", "0", ["-1", "1"]),
        ("late(T) :- task(T), #max { E : ends(T,E) } > @.", "480", ["479", "481"]),
        ("cheap :- #min { P,S : price(S,P) } < @.", "-70", ["-71", "-69"]),
        ("n(N) :- N = #count { X : p(X,Y), Y > @ }.", "700", ["699", "701"]),
        ("ready(T) :- task(T), done(U) : needs(T,U,@).", "hard", ["soft", "_"]),
        ("{ in(X) : item(X) } @.", "6", ["5", "7"]),
        ("{ in(X) : item(X) }. :- #count { X : in(X) } > @.", "6", ["5", "7"]),
        ("#sum { W,I : take(I) : item(I,W) } <= @.", "900", ["899", "901"]),
        ("{ in(X) : item(X) }. :~ not in(X), item(X), gain(X,W), W > @. [W,X]", "40", ["39", "41"]),
    ] {
        let first = program(&text.replace('@', original));
        let databases = databases(&first, DATABASES);
        let answer = |program, database| {
            Reference.run(Task::new(program, database), &Limits::default()).unwrap().answer.distinct_models()
        };
        for other in &others.map(|other| program(&text.replace('@', other))) {
            let differing = databases.iter().filter(|data| answer(&first, data) != answer(other, data));
            assert_eq!(differing.take(3).count(), 3, "{first}{other}");
        }
    }
}

#[test]
fn weights_are_integers_also_beside_symbols() {
    for text in [
        "total(N) :- N = #sum { W,K : weight(K,W), K != none }. other :- #count { W : name(W), W != a } > 1.",
        "{ in(K) } :- weight(K,_), K != none. :~ in(K), weight(K,W). [W,K]",
    ] {
        let facts = databases(&program(text), DATABASES).into_iter().flat_map(|data| data.facts());
        let weights: Vec<_> = facts.filter(|fact| fact.name.as_str() == "weight").collect();
        assert!(weights.len() > 100 && weights.iter().all(|fact| fact.arguments[1].as_integer().is_some()));
        assert!(weights.iter().all(|fact| fact.arguments[0].as_integer().is_none()));
    }
}

#[test]
fn every_generated_program_gets_databases_of_its_inputs_and_of_bounded_size() {
    for (profile, index) in
        (0..200).flat_map(|index| [(Profile::Aggregates, index), (Profile::Encodings, index)])
    {
        let program = generate(profile, 4, index).program;
        for database in databases(&program, 4) {
            assert!(database.rows() < 2000, "{program}");
            assert!(database.relations().all(|(predicate, _)| program.inputs().contains(&predicate)));
        }
    }
}
