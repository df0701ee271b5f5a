//! What programs of Nemo and XSB answer, on both embedded engines.

use rulediff_api::{Engine, Limits, Mode, Task};
use rulediff_native::Native;
use rulediff_reference::Reference;
use rulediff_syntax::{DataFormat, Input, ReadError, Reader};

/// `data` is the file e.csv.
fn read(file: &str, text: &str, data: &str) -> Result<Input, ReadError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(file), text).unwrap();
    std::fs::write(folder.path().join("e.csv"), data).unwrap();
    let mut reader = Reader::default();
    reader.file(&folder.path().join(file))?;
    let mut input = reader.finish()?;
    input.add_data(&[] as &[&str], &DataFormat::default())?;
    input.check_safety().map(|()| input)
}

#[track_caller]
fn answer(input: &Input, mode: Mode) -> String {
    let [oracle, native] = [&Reference as &dyn Engine, &Native].map(|engine| {
        let task = Task::new(&input.program, &input.database).in_mode(mode);
        engine.run(task, &Limits::default()).unwrap().answer.to_string().trim().to_owned()
    });
    assert_eq!(oracle, native);
    oracle
}

#[track_caller]
fn nemo_on(data: &str, rules: &str, expected: &str) {
    let input =
        read("a.rls", &format!("{rules} @output o ."), data).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(answer(&input, Mode::Models), format!("{{{expected}}}"), "{rules}");
}

#[track_caller]
fn nemo(rules: &str, expected: &str) {
    nemo_on("", rules, expected);
}

#[test]
fn an_aggregate_groups_by_the_rest_of_its_atom() {
    for (head, expected) in [
        ("o(?x, #count(?y))", "o(1,2), o(2,1)"),
        ("o(#sum(?y))", "o(5)"),
        ("o(#SUM(?y, ?x))", "o(8)"),
        ("o(?x * 0, #count(?y))", "o(0,2)"),
        ("o(?x * 0 + #count(?y))", "o(1), o(2)"),
        ("o(#min(?x + ?y)), p(?y)", "o(3)"),
        ("o(MAX(0, ?y - 2), #max(?x))", "o(0,1), o(1,2)"),
    ] {
        nemo(&format!("e(1,2). e(1,3). e(2,3). {head} :- e(?x,?y) ."), expected);
    }
    nemo("e(1). o(#count(?x)) :- e(?x), ?x > 2 .", "");
}

#[test]
fn what_the_reader_invents_is_no_output() {
    let input = read("a.rls", "e(4). o(#count(?x)) :- e(?x) .", "").unwrap();
    assert_eq!(answer(&input, Mode::Models), "{e(4), o(1)}");
}

#[test]
fn functions_on_strings_count_characters_from_one() {
    for (term, value) in [
        ("STRLEN(?s)", "4"),
        ("CONCAT(UCASE(?s), STR(1), STR(Bob))", r#""Ä=BC1Bob""#),
        ("SUBSTR(?s, 3)", r#""bc""#),
        ("SUBSTR(?s, 0, 2)", r#""ä""#),
        ("SUBSTR(?s, 2, -1)", r#""""#),
        (r#"STRBEFORE(?s, "=")"#, r#""ä""#),
        (r#"STRBEFORE(?s, "x")"#, r#""""#),
        (r#"STRREV(STRAFTER(?s, "="))"#, r#""cb""#),
        (r#"COMPARE(?s, "a")"#, "1"),
    ] {
        nemo(&format!(r#"e("ä=bc"). o({term}) :- e(?s) ."#), &format!("o({value})"));
    }
    nemo(r#"e(Bob). e("ab"). e(12). o(STRLEN(?x)) :- e(?x) ."#, "o(2)");
}

#[test]
fn a_test_that_is_undefined_fails_also_inside_another() {
    for (test, expected) in [
        (r#"CONTAINS(?x, "b")"#, r#"o("abc")"#),
        (r#"NOT(CONTAINS(?x, "b"))"#, r#"o("x")"#),
        (r#"STRENDS(?x, "bc") = false"#, r#"o("x")"#),
        (r#"AND(STRSTARTS(?x, "a"), REGEX(?x, "c$"))"#, r#"o("abc")"#),
        (r#"OR(NUMGREATER(?x, 0), EQUALITY(?x, "x"))"#, "o(1)"),
    ] {
        nemo(&format!(r#"e("abc"). e("x"). e(1). o(?x) :- e(?x), {test} ."#), expected);
    }
}

#[test]
fn existential_rules_give_certain_answers() {
    let rules = "e(a). e(b). r(a,c). r(?x,!y), s(!y) :- e(?x) .";
    nemo(&format!("{rules} o(?x) :- r(?x,?y), s(?z), ?y = ?z, e(_) ."), "o(a), o(b)");
    nemo(&format!("{rules} o(?x,?y) :- r(?x,?y) ."), "o(a,c)");
    let import = r#"@import e :- csv{format=(string,)} . r(?x,!y) :- e(?x) . o(1) :- r("a",_) ."#;
    nemo_on("a", import, "o(1)");
    for (rules, message) in [
        ("r(?z,!y) :- e(?x) .", "unsafe variable `Z`"),
        ("r(!y) :- e(?x) . o(?z) :- e(?x) .", "unsafe variable `Z`"),
        ("r(?x) :- e(?x), e(!y) .", "only in a head"),
    ] {
        assert!(read("a.rls", rules, "").err().unwrap().message.contains(message), "{rules}");
    }
}

#[test]
fn a_variable_that_only_a_negation_has_may_repeat() {
    nemo("e(1). e(2). s(2,a,a). s(3,a,b). o(?x) :- e(?x), ~s(?x+1,?p,?p) .", "o(2)");
}

#[test]
fn a_name_is_kept_apart_from_a_string_that_occurs_too() {
    nemo("o(Bob). o(<+>). o(A%20B).", r#"o("+"), o("A%20B"), o("Bob")"#);
    nemo(r#"o(Bob). o("Bob"). o(Al)."#, r#"o("Al"), o("Bob"), o(iri("Bob"))"#);
    nemo(r#"e(Bob). o(?x) :- e(?x), ?x = "Bob" ."#, "");
    nemo(r#"o(Bob). o("Bob"). r(!y) :- o(?x) ."#, r#"o("<Bob>"), o("Bob")"#);
    let import = |format: &str, rules: &str| format!("@import e :- csv{{format=({format},)}} . {rules}");
    nemo_on("Bob", &import("any", "o(1) :- e(Bob) ."), "o(1)");
    nemo_on("<Bob>", &import("any", "o(1) :- e(Bob) ."), "o(1)");
    nemo_on("Bob", &import("any", r#"o(1) :- e("Bob") ."#), "");
    nemo_on("New York", &import("any", r#"o(1) :- e("New York") ."#), "o(1)");
    nemo_on(r#""""Bob""""#, &import("any", r#"o(1) :- e("Bob") . o(2) :- e(Bob) ."#), "o(1)");
    nemo_on("Bob", &import("string", "o(Bob) . o(?x) :- e(?x) ."), r#"o("Bob"), o(iri("Bob"))"#);
}

#[test]
fn xsb_has_several_ways_to_negate_and_one_to_be_undefined() {
    for (text, expected) in [
        ("p :- undefined. q :- tnot p. r.", "{r}\nundefined: {p, q}"),
        ("undefined :- fail. p :- undefined. r.", "{r}"),
        ("m(a,b). w(X) :- m(X,Y), tnot w(Y). ?- w(X).", "{w(a)}"),
        ("m(a,b). m(c,c). n(a). n(b). w(X) :- n(X), not_exists(m(X,Y)). ?- w(X).", "{w(b)}"),
        ("m(a,b). p :- sk_not(m(Y,Y)). q :- sk_not(m(Y,Z)).", "{m(a,b), p}"),
    ] {
        assert_eq!(answer(&read("a.P", text, "").unwrap(), Mode::WellFounded), expected, "{text}");
    }
}
