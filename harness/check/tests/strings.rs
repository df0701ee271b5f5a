//! The functions on strings, on both embedded engines and under the rewritings.

use itertools::Itertools;
use rulediff_api::{Engine, Limit, Limits, Stop, Task};
use rulediff_native::Native;
use rulediff_reference::Reference;
use rulediff_rewrite::Chain;
use rulediff_syntax::{Construct, Database, Program, parse};

const ENGINES: [&dyn Engine; 2] = [&Reference, &Native];

fn run(engine: &dyn Engine, program: &Program, database: &Database) -> Result<String, Stop> {
    let mut limits = Limits::default();
    limits.memory = Some(32 << 20);
    Ok(engine.run(Task::new(program, database), &limits)?.answer.to_string().trim().to_owned())
}

/// What both engines answer or say, once the program has been printed and read again.
#[track_caller]
fn answer(text: &str) -> String {
    let input = parse(text).unwrap();
    let printed = parse(&format!("{}{}", input.program, input.database)).unwrap();
    assert_eq!(printed.program.rules, input.program.rules);
    assert!(input.own_text().is_none() && input.program.constructs().contains(Construct::StringFunction));
    let [oracle, native] = ENGINES
        .map(|engine| run(engine, &input.program, &input.database).unwrap_or_else(|stop| stop.to_string()));
    assert_eq!(oracle, native, "{text}");
    oracle
}

#[test]
fn each_function_gives_what_its_definition_says() {
    for (call, value) in [
        (r#"@_concatenate("a","é")"#, r#""aé""#),
        (r#"@_byte_length("aé")+1"#, "4"),
        (r#"@_take_bytes(@_drop_bytes("abcd",1),2)"#, r#""bc""#),
        (r#"@_drop_bytes("ab",-1)"#, r#""""#),
        (r#"@_drop_bytes("ab",3)"#, r#""""#),
        (r#"@_take_bytes("ab",-1)"#, r#""ab""#),
        (r#"@_to_integer(" +12.5x")"#, "12"),
        (r#"@_to_integer("-0x1F")"#, "-31"),
        (r#"@_to_integer("0b1012")"#, "5"),
        (r#"@_to_integer("0xg")"#, "0"),
        (r#"-@_to_integer("010")"#, "-10"),
        ("@_to_text(1-8)", r#""-7""#),
        (r#"@_contains("abc","bc")"#, "1"),
        (r#"@_matches("abc","a|ab")"#, "0"),
        (r#"@_matches("a&<1","[a&&b]+\\<[[:digit:]]")"#, "1"),
        (r#"@_matches("é","..")"#, "1"),
        ("@_length(\"e\u{301}a\")", "2"),
        ("@_position(\"e\u{301}e\",\"e\")", "1"),
        (r#"@_position("a","b")"#, "-1"),
        (r#"@_take(@_drop("äöü",1),1)"#, r#""ö""#),
        (r#"@_take("ab",-1)"#, r#""""#),
        (r#"@_after("a=b=c","=")"#, r#""b=c""#),
        (r#"@_reverse(@_uppercase("aß"))"#, r#""SSA""#),
        (r#"@_lowercase("Ä")"#, r#""ä""#),
        (r#"@_collate("a","b")"#, "-1"),
        (r#"@_search("abc","(?i)B")"#, "1"),
        (r#"@_concatenate(@_spelling(a),@_spelling(f(1)))"#, r#""a1""#),
    ] {
        assert_eq!(answer(&format!("p({call}).")), format!("{{p({value})}}"), "{call}");
    }
}

#[test]
fn they_are_undefined_on_values_of_other_kinds() {
    let rules = r#"e(1). e(a). e("s"). e(f("s")). p(@_concatenate(X,X)) :- e(X). p(@_to_text(X)) :- e(X).
        p(@_take_bytes("ab",X)) :- e(X). p(@_reverse(X)+1) :- e(X). #show p/1."#;
    assert_eq!(answer(rules), r#"{p("1"), p("a"), p("ss")}"#);
}

#[test]
fn what_has_no_result_stops_the_run() {
    for (call, message) in [
        (r#"@_take_bytes("é",1)"#, "inside a character"),
        (r#"@_to_integer("x1")"#, "doesn't begin with an integer"),
        (r#"@_to_integer("9223372036854775808")"#, "doesn't begin with an integer"),
        (r#"@_matches("aa","(a)\\1")"#, r"the escape \1"),
        (r#"@_matches("a","a)|(b")"#, "unopened group"),
        (r#"@_matches("a","(a")"#, "unclosed group"),
    ] {
        let said = answer(&format!("p({call})."));
        assert!(said.contains(message), "{call}: {said}");
    }
}

#[test]
fn a_test_in_the_body_comes_before_a_conversion_in_the_head() {
    let rules = r#"e("12"). e("x"). p(@_to_integer(X)) :- e(X), @_matches(X,"\\d+") = 1. #show p/1."#;
    assert_eq!(answer(rules), "{p(12)}");
}

#[test]
fn an_endless_concatenation_reaches_a_limit() {
    for (step, limit) in
        [("X".to_owned(), Limit::Nesting), (format!("{:?}", "b".repeat(500_000)), Limit::Memory(32 << 20))]
    {
        let input = parse(&format!(r#"p("aaa"). p(@_concatenate(X,{step})) :- p(X)."#)).unwrap();
        for engine in ENGINES {
            let stop = run(engine, &input.program, &input.database).unwrap_err();
            assert!(matches!(stop, Stop::Limit { limit: reached, .. } if reached == limit), "{stop}");
        }
    }
}

#[test]
fn the_rewritings_keep_the_answers() {
    let data = r#"e("a"). e("b"). e("ab"). e("abb"). e(3)."#;
    let cases = [
        (r#"p(X,@_concatenate(X,"b")) :- e(X). o(X) :- p(X,Y), e(Y), Y > "ab"."#, r#"{o("ab")}"#),
        (r#"p(X) :- e(X). o(X) :- p(X), p(@_concatenate(X,"b")), @_byte_length(X) < 2."#, r#"{o("a")}"#),
        (r#"p(X) :- e(X). o(X) :- p(X), not p(@_drop_bytes(X,1)), X != "b"."#, r#"{o("a"), o("abb")}"#),
        (
            r#"p(X) :- e(X). p(Y) :- p(X), Y = @_drop_bytes(X,1), Y >= "b". o(X) :- p(X), X > "b"."#,
            r#"{o("bb")}"#,
        ),
        (r#"p(@_to_text(X)) :- e(X). o(N) :- N = #sum { @_to_integer(X) : p(X) }."#, "{o(3)}"),
        (r#"p(@_concatenate("a","b")). o(X) :- p(X), e(X)."#, r#"{o("ab")}"#),
    ];
    for ((rules, expected), chain) in cases.into_iter().cartesian_product(["none", "sf", "casf", "magic"]) {
        let input = parse(&format!("{data} {rules} #show o/1.")).unwrap();
        // Plain magic sets are for positive programs.
        let chain = if chain == "magic" && rules.contains("not ") { "edt" } else { chain };
        let program = chain.parse::<Chain>().unwrap().rewrite(&input.program).unwrap().program;
        for engine in ENGINES {
            assert_eq!(run(engine, &program, &input.database).unwrap(), expected, "{chain} on {rules}");
        }
    }
}
