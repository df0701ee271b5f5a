//! The adapter against the real clingo, and against stand-ins for a faulty one.

use std::time::Duration;

use rulediff_api::{Engine, Limit, Limits, Mode, Stop, Task};
use rulediff_external::{Kind, engine_for_test};
use rulediff_syntax::parse;

fn run(engine: &dyn Engine, text: &str, mode: Mode, limits: &Limits) -> Result<String, Stop> {
    let input = parse(text).unwrap();
    engine
        .run(Task::new(&input.program, &input.database).in_mode(mode), limits)
        .map(|outcome| outcome.answer.to_string())
}

fn stand_in(script: &str) -> Box<dyn Engine> {
    Kind::named("clingo").unwrap().build("stand-in", None, &["sh", "-c", script].map(str::to_owned)).unwrap()
}

#[test]
fn it_reads_models_in_every_mode() {
    let Some(clingo) = engine_for_test("clingo") else { return };
    let guess = "a | b. c. { h }. #show a/0. #show b/0. #show c/0.";
    for (text, mode, expected) in [
        (guess, Mode::Models, "{a, c}\n{b, c}\n"),
        (guess, Mode::Brave, "{a, b, c}\n"),
        (guess, Mode::Cautious, "{c}\n"),
        ("a :- not a.", Mode::Models, "no model\n"),
        ("a :- not a.", Mode::Brave, "no model\n"),
        ("a | b. _p :- b. #show _p/0.", Mode::Models, "{}\n{_p}\n"),
        ("a | b. _p :- b. #show _p/0.", Mode::Brave, "{_p}\n"),
        ("a :- b.", Mode::Models, "{}\n"),
        (r#"p(1,"a \"b\\\n"). p(2,[x]). p(3,3). p(1,_)?"#, Mode::Models, "{p(1,\"a \\\"b\\\\\\n\")}\n"),
        ("p([x,-f(1)]).", Mode::Models, "{p([x,-f(1)])}\n"),
    ] {
        assert_eq!(run(&*clingo, text, mode, &Limits::default()).unwrap(), expected, "{text}");
    }
}

#[test]
fn it_declines_what_clingo_would_get_wrong_in_silence() {
    let Some(clingo) = engine_for_test("clingo") else { return };
    for (text, mode) in [
        ("p(f(4294967297)).", Mode::Models),
        ("p(X) :- X = 2147483648.", Mode::Models),
        ("a :- not a.", Mode::WellFounded),
    ] {
        assert!(matches!(run(&*clingo, text, mode, &Limits::default()), Err(Stop::Declined(_))), "{text}");
    }
}

#[test]
fn in_a_batch_the_models_of_programs_neither_multiply_nor_kill_each_other() {
    let Some(clingo) = engine_for_test("clingo") else { return };
    let inputs = ["e(1). p(X) :- e(X).", "a | b.", "a :- not a.", "{ a }."].map(|text| parse(text).unwrap());
    let tasks = inputs.each_ref().map(|input| Task::new(&input.program, &input.database));
    let answers = clingo.run_batch(&tasks, &Limits::default());
    let answers: Vec<String> = answers.iter().map(|answer| answer.as_ref().unwrap().to_string()).collect();
    assert_eq!(answers, ["{e(1), p(1)}\n", "{a}\n{b}\n", "no model\n", "{}\n{a}\n"]);
}

#[test]
fn an_endless_grounding_stops_at_either_limit() {
    let Some(clingo) = engine_for_test("clingo") else { return };
    let (mut short, mut small) = (Limits::default(), Limits::default());
    (short.timeout, small.memory) = (Some(Duration::from_millis(100)), Some(30 << 20));
    let endless = |limits| run(&*clingo, "n(0). n(X+1) :- n(X).", Mode::Models, limits);
    assert!(matches!(endless(&short), Err(Stop::Limit { limit: Limit::Time(_), .. })));
    if cfg!(target_os = "linux") {
        assert!(matches!(endless(&small), Err(Stop::Limit { limit: Limit::Memory(_), .. })));
    }
}

#[test]
fn garbled_or_cut_off_output_is_never_an_answer() {
    let whole = r"printf 'Answer: 1\np\nSATISFIABLE\nModels : 1\n'";
    assert_eq!(run(&*stand_in(whole), "p.", Mode::Models, &Limits::default()).unwrap(), "{p}\n");
    for script in [
        "true",
        r"printf 'Answer: 1\np'",
        r"printf 'Answer: 1\np(\nSATISFIABLE\nModels : 1\n'",
        r"printf 'Answer: 1\np\nSATISFIABLE\nModels : 1+\n'",
        r"printf 'UNKNOWN\nModels : 0\n'",
        &format!("{whole}; exit 65"),
        &format!("{whole}; kill -SEGV $$"),
    ] {
        assert!(
            matches!(run(&*stand_in(script), "p.", Mode::Models, &Limits::default()), Err(Stop::Crash(_))),
            "{script}"
        );
    }
}

fn both_builds() -> impl Iterator<Item = Box<dyn Engine>> {
    ["clingo", "clingo:python"].into_iter().filter_map(engine_for_test)
}

/// Programs of the whole language, with their optimal models.
const ENCODINGS: &[(&str, &str)] = &[
    ("1 { a; b } 1. :~ a. [2@1] :~ b. [3@1]", "{a}\ncosts: 2@1\n"),
    (
        "1 { a; b; c } 1. :~ a. [1@2] :~ b. [-4@-1] :~ c. [-4@-1] :~ not a. [-1@3]",
        "{b}\n{c}\ncosts: -1@3 -4@-1\n",
    ),
    // Grounding drops the priorities 9 and 2, and keeps 7.
    ("a. :~ z. [1@9] :~ a. [0@7] :~ a. [5@4] :~ a. [x@2] :~ a. [6@1] #show.", "{}\ncosts: 5@4 6@1\n"),
    ("p(1;3;x). :~ p(P). [2@P] #show.", "{}\ncosts: 2@3 2@1\n"),
    ("{ a }. :~ z. [1@1]", "{}\n{a}\n"),
    ("a :- not a. :~ a. [1@1] :~ a. [1@2]", "no model\n"),
    ("{ a; h(1..3) }. :~ not h(X), X = 1..3. [1@0,X] :~ h(2). [2@0] #show a/0.", "{}\n{a}\ncosts: 1@0\n"),
    ("{ a; b }. #project a/0. #show b/0.", "{}\n{b}\n"),
    ("{ a; b }. #edge (1,2) : a. #edge (2,1) : b.", "{}\n{a}\n{b}\n"),
    ("a. #edge (1,2) : a.", "{a}\n"),
    ("a. #edge (2,1) : a.", "{a}\n"),
    ("#external a. [free] #external b. [true] #external c. #heuristic a. [1,sign]", "{a, b}\n{b}\n"),
    (
        "e(1;2). n(N) :- N = #sum { X : e(X) }. m(M) :- M = #min { X : f(X) }. #show n/1. #show m/1.",
        "{m(#sup), n(3)}\n",
    ),
    ("end.", "{end}\n"),
];

#[test]
fn it_gives_the_optimal_models_and_their_costs_by_priority() {
    let inputs: Vec<_> = ENCODINGS.iter().map(|(text, _)| parse(text).unwrap()).collect();
    let tasks: Vec<_> = inputs.iter().map(|input| Task::new(&input.program, &input.database)).collect();
    for clingo in both_builds() {
        let batched = clingo.run_batch(&tasks, &Limits::default());
        assert!(clingo.name() != "clingo:python" || batched.iter().all(Option::is_some));
        for ((task, batched), (text, expected)) in tasks.iter().zip(batched).zip(ENCODINGS) {
            let alone = clingo.run(*task, &Limits::default()).unwrap().answer;
            assert_eq!(alone.to_string(), *expected, "{text}");
            assert!(batched.is_none_or(|batched| batched == alone), "{text}");
        }
    }
}

#[test]
fn a_text_is_read_with_its_own_priorities() {
    let input = parse("{ a; b }. :~ a. [1@1] #show b/0.").unwrap();
    let task = Task::new(&input.program, &input.database);
    for clingo in both_builds() {
        let outcome =
            clingo.run_text("{ a; b }. #project a/0. #maximize { 2@5 : a }.", task, &Limits::default());
        assert_eq!(outcome.unwrap().answer.to_string(), "{}\n{b}\ncosts: -2@5\n");
    }
}

#[test]
fn consequences_range_over_the_optimal_models_and_all_outputs() {
    let text = "{ a; b; c; d }. :~ not a. [1@2] :~ b. [1@1] :~ a. [3@0] :- not c, not d. #project b/0.";
    for clingo in both_builds() {
        for (mode, expected) in
            [(Mode::Brave, "{a, c, d}\ncosts: 3@0\n"), (Mode::Cautious, "{a}\ncosts: 3@0\n")]
        {
            assert_eq!(run(&*clingo, text, mode, &Limits::default()).unwrap(), expected);
        }
    }
}

#[test]
fn it_stops_after_enough_distinct_outputs() {
    let Some(clingo) = engine_for_test("clingo") else { return };
    for (text, count, may_have_more) in [
        ("{ p(1..40) }.", 3, true),
        ("{ p(1..40); h(1..9) }. #project h/1. #show p/1.", 3, true),
        ("{ p(1..40) }. :~ not p(1). [1@1] :~ p(1). [1@0]", 3, true),
        ("{ a; h(1..9) }. #show a/0.", 2, false),
    ] {
        let input = parse(text).unwrap();
        let mut task = Task::new(&input.program, &input.database);
        task.most_models = Some(3);
        let outcome = clingo.run(task, &Limits::default()).unwrap();
        assert_eq!(
            (outcome.answer.distinct_models().len(), outcome.stats.may_have_more),
            (count, may_have_more),
            "{text}"
        );
    }
}

#[test]
fn a_program_that_kills_its_fork_spares_the_rest_of_the_batch() {
    let Some(clingo) = engine_for_test("clingo:python") else { return };
    let inputs = ["a.", "e(-2147483647-1). p(X/ -1) :- e(X).", "b."].map(|text| parse(text).unwrap());
    let tasks = inputs.each_ref().map(|input| Task::new(&input.program, &input.database));
    let answers = clingo.run_batch(&tasks, &Limits::default());
    // Only some processors trap on that division.
    let dies = clingo.run(tasks[1], &Limits::default()).is_err();
    assert_eq!(answers.iter().map(Option::is_some).collect::<Vec<_>>(), [true, !dies, true]);
}
