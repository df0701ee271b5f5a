//! The corners of clingo's language, on both embedded engines.

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Mode, Stop, Task};
use rulediff_native::Native;
use rulediff_reference::Reference;
use rulediff_syntax::{Construct, Constructs, Input, Reader, parse};

const ENGINES: [&dyn Engine; 2] = [&Reference, &Native];

fn answer(engine: &dyn Engine, input: &Input, mode: Mode) -> String {
    let task = Task::new(&input.program, &input.database).in_mode(mode);
    let mut answer = engine.run(task, &Limits::default()).unwrap().answer;
    let costs = answer
        .take_costs()
        .into_iter()
        .rev()
        .map(|(priority, total)| format!(" {total}@{priority}"))
        .join("");
    let models =
        answer.with_terms_unwrapped().models.iter().map(|model| model.lines()).sorted().dedup().collect_vec();
    if models.is_empty() {
        return "no model".to_owned();
    }
    models.iter().map(|model| format!("{{{}}}", model.join(" "))).join(" ") + &costs
}

/// Also once the program has been printed and read again.
#[track_caller]
fn assert_answer(text: &str, expected: &str) {
    let input = match parse(text) {
        Err(error) => {
            return assert!(expected == "unsafe" && error.message.contains("unsafe"), "{text}\n{error}");
        }
        Ok(input) => input,
    };
    let printed = parse(&format!("{}{}", input.program, input.database)).unwrap();
    assert_eq!(printed.program.rules, input.program.rules, "{text}");
    for (engine, input) in ENGINES.into_iter().cartesian_product([&input, &printed]) {
        assert_eq!(answer(engine, input, Mode::Models), expected, "{} on {text}", engine.name());
    }
}

#[test]
fn answers_are_clingos() {
    let lines =
        include_str!("language.txt").lines().filter(|line| !line.is_empty() && !line.starts_with("# "));
    let cases: Vec<(&str, &str)> = lines.tuples().collect();
    assert!(cases.len() > 100);
    cases.into_iter().for_each(|(text, expected)| assert_answer(text, expected.trim()));
}

#[test]
fn where_clingo_errs_the_definition_decides() {
    assert_answer("2 { a; b : a }.", "{a b}");
    assert_answer("d. d : d :- d.", "{d}");
}

#[test]
fn consequences_range_over_the_optimal_models() {
    let input =
        parse("{ a; b; c; d }. :- not a, not b. :~ a. [1,a] :~ b. [1,b] :~ c. [1@1] :~ not d. [2]").unwrap();
    for engine in ENGINES {
        assert_eq!(answer(engine, &input, Mode::Brave), "{a b d} 1@0");
        assert_eq!(answer(engine, &input, Mode::Cautious), "{d} 1@0");
    }
}

#[test]
fn a_sum_beyond_64_bits_is_an_overflow() {
    let big = "v(9223372036854775807;1).";
    for rules in
        ["s(S) :- S = #sum { X : v(X) }.", "{ t(X) } :- v(X). :- #sum { X : t(X) } < 0.", ":~ v(X). [X]"]
    {
        let input = parse(&format!("{big} {rules}")).unwrap();
        for engine in ENGINES {
            let stop =
                engine.run(Task::new(&input.program, &input.database), &Limits::default()).unwrap_err();
            assert!(matches!(stop, Stop::Overflow { .. }), "{} on {rules}: {stop}", engine.name());
        }
    }
}

#[test]
fn an_aggregate_that_explodes_names_its_rule() {
    let mut limits = Limits::default();
    limits.memory = Some(20 << 20);
    for rule in ["s(S) :- S = #sum { 2**X : t(X) }.", ":- #count { X,Y,Z,U : t(X), t(Y), t(Z), t(U) } < 9."] {
        let input = parse(&format!("{{ t(1..50) }}. {rule}")).unwrap();
        for engine in ENGINES {
            let stop =
                engine.run(Task::new(&input.program, &input.database), &limits).unwrap_err().to_string();
            assert!(stop.contains("memory limit") && stop.contains(rule), "{}: {stop}", engine.name());
        }
    }
}

#[test]
fn under_the_active_domain_comparisons_bound_nothing() {
    let mut reader = Reader::default();
    reader.text(
        "p.lp",
        "v(2;9). p(X) :- 1 < X, X < 5. n(N) :- N = #count { Y : not v(Y) }. #show p/1. #show n/1.".to_owned(),
    );
    let mut input = reader.finish().unwrap();
    input.use_active_domain();
    for engine in ENGINES {
        assert_eq!(answer(engine, &input, Mode::Models), "{n(2) p(2)}");
    }
}

#[test]
fn an_engine_or_a_rewriting_from_before_is_handed_nothing_new() {
    struct Old;
    impl Engine for Old {
        fn name(&self) -> &str {
            "old"
        }
        fn version(&self) -> &str {
            "1"
        }
        fn run(&self, task: Task, _: &Limits) -> Result<rulediff_api::Outcome, Stop> {
            panic!("it was given {}", task.program)
        }
    }
    for (text, construct) in
        [("1 { a; b }.", Construct::BoundedChoice), ("p(X&1) :- e(X).", Construct::Bitwise)]
    {
        let input = parse(text).unwrap();
        assert_eq!(input.program.constructs(), Constructs::of(&[construct]));
        let stop =
            rulediff_api::run_if_taken(&Old, Task::new(&input.program, &input.database), &Limits::default());
        assert_eq!(stop.unwrap_err().to_string(), format!("it doesn't take {construct}"));
        assert_eq!(
            rulediff_rewrite::Contract::default().admit(&input.program).unwrap_err().reason,
            construct.name()
        );
    }
}
