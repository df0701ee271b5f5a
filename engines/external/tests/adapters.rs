//! Each adapter against its real engine, where that engine differs from our language. The expected
//! answers follow from the language's definition.

use rulediff_api::{Engine, Limits, Mode, Stop, Task};
use rulediff_external::{KINDS, engine_for_test};
use rulediff_syntax::parse;

/// A program, its answer, and the kinds of engine that decline it.
const CASES: &[(&str, &str, &str)] = &[
    ("e(1,2). e(2,3). p(X,Y) :- e(X,Y). p(X,Z) :- e(X,Y), p(Y,Z). p(1,Y)?", "{p(1,2), p(1,3)}", ""),
    // Nullary, empty, and without a positive atom.
    ("p :- not q. q :- e(X). r :- p, not s(1). #show p/0. #show q/0. #show r/0.", "{p, r}", "egglog"),
    ("e. p :- e. #show.", "{}", ""),
    ("e(1). p(0,a). p(X,X) :- e(X). #show p/2.", "{p(0,a), p(1,1)}", ""),
    ("e(1,2). n(1). n(2). p(X) :- n(X), not e(X,_). #show p/1.", "{p(2)}", "egglog"),
    ("e(1). e(1,2). p(X) :- e(X). p(X,Y) :- e(X,Y). #show p/1. #show p/2.", "{p(1), p(1,2)}", ""),
    // Keywords and built-ins.
    ("min(1). output(X) :- min(X). write(X) :- output(X), not halt. #show write/1.", "{write(1)}", "egglog"),
    (r#"e(a). e("a"). f("a"). p(X) :- e(X), not f(X). #show p/1."#, "{p(a)}", "egglog"),
    (
        r#"e("\"). halt. (\\"). e("é,\n	'"). p(X) :- e(X). #show p/1."#,
        "{p(\"\\\"). halt. (\\\\\"), p(\"é,\\n\t'\")}",
        "",
    ),
    // Integers, then symbols, then strings.
    (r#"e(7). e(z). e("a"). p(X,Y) :- e(X), e(Y), X < Y. #show p/2."#, r#"{p(7,z), p(7,"a"), p(z,"a")}"#, ""),
    // Division truncates, and an undefined operation drops the instance.
    ("e(-7,2). e(7,-2). e(1,0). p(X/Y,X\\Y) :- e(X,Y). #show p/2.", "{p(-3,-1), p(-3,1)}", "z3"),
    ("e(1). e(pi). e(e). p(X+1) :- e(X). #show p/1.", "{p(2)}", "z3"),
    ("e(4). e(5). p(X) :- e(2*X+1). #show p/1.", "{p(2)}", "z3"),
    ("e(f(1,a)). p(g(X)) :- e(f(X,_)). #show p/1.", "{p(g(1))}", "z3 nemo cozo duckdb egglog"),
    ("e(5000000000). p(X+1) :- e(X). #show p/1.", "{p(5000000001)}", "z3 clingo souffle"),
    ("a :- not b. b :- not a. a. #show a/0. #show b/0.", "{a}", "z3 nemo cozo souffle duckdb egglog"),
];

fn run(engine: &dyn Engine, text: &str, mode: Mode) -> Result<String, Stop> {
    let input = parse(text).unwrap();
    let outcome = engine.run(Task::new(&input.program, &input.database).in_mode(mode), &Limits::default())?;
    Ok(outcome.answer.to_string().trim_end().to_owned())
}

fn answers_each_case_alone_and_in_a_batch(name: &'static str) {
    let Some(engine) = engine_for_test(name) else { return };
    let (declined, taken): (Vec<_>, Vec<_>) =
        CASES.iter().partition(|(.., kinds)| kinds.split(' ').any(|kind| kind == engine.kind()));
    for &(text, ..) in declined {
        assert!(matches!(run(&*engine, text, Mode::Models), Err(Stop::Declined(_))), "{text}");
    }
    let inputs: Vec<_> = taken.iter().map(|&&(text, ..)| parse(text).unwrap()).collect();
    let mut tasks: Vec<_> = inputs.iter().map(|input| Task::new(&input.program, &input.database)).collect();
    tasks.iter_mut().for_each(|task| task.has_one_model = true);
    let batch = engine.run_batch(&tasks, &Limits::default());
    assert!(batch.iter().flatten().count() >= taken.len() / 2);
    for (&&(text, expected, _), batched) in taken.iter().zip(batch) {
        assert_eq!(run(&*engine, text, Mode::Models).unwrap(), expected, "{text}");
        assert!(batched.is_none_or(|answer| answer.to_string().trim_end() == expected), "{text}");
    }
}

macro_rules! engines {
    ($($test:ident: $name:literal),*) => {$(
        #[test]
        fn $test() {
            answers_each_case_alone_and_in_a_batch($name);
        }
    )*};
}

engines!(clingo: "clingo", clingo_from_python: "clingo:python", swipl: "swipl", z3: "z3", nemo: "nemo",
    cozo: "cozo", duckdb: "duckdb", egglog: "egglog", souffle: "souffle", souffle_with_magic_sets: "souffle:magic");

#[test]
fn souffle_compiled_tells_its_compile_time() {
    let Some(souffle) = engine_for_test("souffle:compiled") else { return };
    let input = parse(CASES[0].0).unwrap();
    let outcome = souffle.run(Task::new(&input.program, &input.database), &Limits::default()).unwrap();
    assert_eq!(outcome.answer.to_string().trim_end(), CASES[0].1);
    assert!(outcome.stats.compile_seconds.is_some());
}

#[test]
fn swipl_tells_undefined_from_true() {
    let Some(swipl) = engine_for_test("swipl") else { return };
    let input = parse("a :- not b. b :- not a. c.").unwrap();
    let task = Task::new(&input.program, &input.database);
    let answer = swipl.run(task.in_mode(Mode::WellFounded), &Limits::default()).unwrap().answer;
    assert_eq!([answer.models[0].lines(), answer.undefined.lines()], [vec!["c"], vec!["a", "b"]]);
    assert!(matches!(swipl.run(task, &Limits::default()), Err(Stop::Declined(_))));
}

#[test]
fn nemo_chases_and_its_nulls_are_no_answers() {
    let Some(nemo) = engine_for_test("nemo") else { return };
    let facts = "P(a) . R(b, c) . P(?x) -> R(?x, ?y) .";
    assert_eq!(run(&*nemo, &format!("{facts} Q(?x) <- R(?x, ?y) ."), Mode::Models).unwrap(), "{Q(a), Q(b)}");
    assert_eq!(run(&*nemo, &format!("{facts} Q(?y) <- R(?x, ?y) ."), Mode::Models).unwrap(), "{Q(c)}");
}

#[test]
fn no_adapter_takes_silence_or_noise_for_an_answer() {
    for kind in KINDS {
        for script in ["echo 1.0 >&2", "echo '1.0 (p'"] {
            let command = ["sh", "-c", script].map(str::to_owned);
            // A Python that can't state the package's version is no engine at all.
            let Some(engine) = kind.build("stand-in", None, &command) else { continue };
            let ran = run(&*engine, CASES[0].0, Mode::Models);
            assert!(matches!(ran, Err(Stop::Crash(_))), "{} on `{script}`: {ran:?}", kind.name);
        }
    }
}

#[test]
fn a_crash_keeps_the_place_and_the_claim_of_a_long_assertion() {
    let souffle = KINDS.iter().find(|kind| kind.name == "souffle").unwrap();
    for length in [0, 280, 550, 20_000] {
        let script =
            format!("echo 'join.cpp:48: {}: Assertion isGround failed' >&2; exit 1", "é".repeat(length));
        let engine = souffle.build("stand-in", None, &["sh", "-c", &script].map(str::to_owned)).unwrap();
        let Err(Stop::Crash(message)) = run(&*engine, CASES[0].0, Mode::Models) else { panic!("no crash") };
        assert!(message.contains("join.cpp:48") && message.ends_with("isGround failed"), "{message}");
        assert!(message.chars().count() < 700);
    }
}
