//! Reading and printing dependencies.

use std::collections::BTreeSet;

use rulediff_syntax::{DataFormat, Language, Reader, parse};

fn printed(text: &str) -> String {
    let input = parse(text).unwrap_or_else(|error| panic!("{error}"));
    let printed = format!("{}{}", input.program, input.database);
    let again = parse(&printed).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(again.program.rules, input.program.rules);
    assert_eq!(BTreeSet::from_iter(again.program.goals()), BTreeSet::from_iter(input.program.goals()));
    assert_eq!(again.database, input.database);
    printed
}

fn error(text: &str) -> String {
    parse(text).err().expect("it was read").to_string().lines().next().unwrap().to_owned()
}

#[test]
fn chasebench_files_are_read_as_they_are() {
    let text = "t {\r\n a : STRING,\r\n b: DOUBLE\r\n}\r\ns(?a,?b)->\r\n t (?a,?C), t(?b,?C).\r\n\
                t(?k,?u), t(?k,?v) -> ?u = ?v .q(?X) <- t(?X,Dept0-U0.edu), t(\"a\",0.70), t(007,7).";
    assert_eq!(
        printed(text),
        "s(?a,?b) -> t(?a,?C), t(?b,?C) .\nt(?k,?u), t(?k,?v) -> ?u = ?v .\n\
         q(?X) <- t(?X,\"Dept0-U0.edu\"), t(a,\"0.70\"), t(\"007\",7) .\n"
    );
}

#[test]
fn directives_and_facts_read_back() {
    let text =
        "#una .\n#skolem g .\n-> m() .\nm(), A(?x) -> R(?x,g()) .\n#show R(a,?y) .\nA(\"say \\\"a\\\"\").\n";
    assert_eq!(printed(text), text);
    assert_eq!(printed("#dependencies . #show ."), "#dependencies .\n#show .\n");
}

#[test]
fn the_language_is_told_by_content() {
    let language = |text: &str| parse(text).unwrap().program.language;
    for rules in
        ["p(X) :- n(X), X<-1.", "% a -> b\np(\"x -> y\").", "%* a\n -> b *%\np(1).", "{ p }.", "p(1). p(X)?"]
    {
        assert_eq!(language(rules), Language::Rules, "{rules}");
    }
    for dependencies in ["% a :- b\np(a) -> q(a) .", "p(a).\nq(?x) <-\n p(?x) .", "p {\n c : STRING\n}"] {
        assert_eq!(language(dependencies), Language::Dependencies, "{dependencies}");
    }
}

#[test]
fn nested_terms_are_brought_to_the_papers_form() {
    for text in [
        "A(?x) -> B(f(g(?x))) .",
        "A(?x), B(f(?x)) -> C(?x) .",
        "A(?x), ?y = f(?x), g(?y) = ?x -> C(?y) .",
        "A(?x) -> R(?x,?y), B(f(?y)), g(?y) = ?x .",
        "A(?x) -> R(?x,?y), ?y = f(?x) .",
    ] {
        let program = parse(&printed(text)).unwrap().program;
        assert!(program.rules.iter().all(|rule| rule.is_well_formed()), "{program}");
        assert!(program.goals().iter().all(|goal| goal.name.as_str().len() == 1), "{program}");
    }
}

#[test]
fn errors_name_their_cause_and_line() {
    for (text, expected) in [
        (
            "A(?x) -> B(?x) .\nA(?x) -> B(?x)\nA(?x) -> C(?x) .",
            "<text>:2:15: expected `,` or `.`, but found `A`",
        ),
        ("A(?x) -> B(?x) .\nA(?x -> B(?x) .", "<text>:2:6: expected `,` or `)`, but found `->`"),
        ("A(?x) -> .", "<text>:1:10: expected an atom, but found `.`"),
        ("A(?x) B(?x) -> C(?x) .", "<text>:1:7: expected `,`, `->` or `<-`, but found `B`"),
        ("A(?x) .", "<text>:1:1: a fact holds constants alone; a dependency needs `->`, and a query `<-`"),
        ("A(?x), B(\"a) -> C(?x) .", "<text>:1:10: this string is never closed"),
        (
            "A(?x), f(?y) = ?x -> B(?x) .",
            "<text>:1:10: unsafe variable `?y`: it is no argument of a relational body atom",
        ),
        ("q(?x,?y) <- A(?x) .", "<text>:1:6: unsafe variable `?y`: the body of the query doesn't have it"),
        (
            "A(?x) -> B(?x) .\nB { a : T, b : T }",
            "<text>:1:10: `B` has 1 arguments here, but 2 in the schema at <text>:2",
        ),
        (
            "A(?x) -> B(f(?x)) .\nA(?x) -> B(f(?x,?x)) .",
            "<text>:2:12: `f` has 2 arguments here, but 1 at <text>:1",
        ),
    ] {
        assert_eq!(error(text), expected);
    }
}

#[test]
fn cells_are_text_and_rows_must_fit_the_schema() {
    let read = |rows: &str| {
        let (folder, mut reader) = (tempfile::tempdir().unwrap(), Reader::default());
        std::fs::write(folder.path().join("Row.csv"), rows).unwrap();
        reader.text("schema", "Row {\n a : INTEGER,\n b : STRING\n}".to_owned());
        let mut input = reader.finish().unwrap();
        input.add_data(&[folder.path()], &DataFormat::default()).map(|()| input.database.lines())
    };
    assert_eq!(
        read("7,\"a\"\n007,a\n+7,1.0").unwrap(),
        ["Row(\"+7\",\"1.0\")", "Row(\"007\",a)", "Row(7,a)"]
    );
    assert_eq!(read("1,2,3\n").unwrap_err().location.unwrap().line, 1);
    assert_eq!(read("1,2\n3\n").unwrap_err().location.unwrap().line, 2);
}

#[test]
fn weak_acyclicity_is_as_fagin_et_al_define_it() {
    let is_acyclic = |text: &str| parse(text).unwrap().program.weakly_acyclic().is_ok();
    assert!(is_acyclic("dept(?d,?m,?n) -> emp(?m,?d) . emp(?e,?d) -> dept(?d,?M,?N) ."));
    assert!(!is_acyclic("dept(?d,?m,?n) -> emp(?m,?D) . emp(?e,?d) -> dept(?d,?M,?N) ."));
    assert!(!is_acyclic("R(?x,?y) -> R(?x,f(?x)), R(?y,?y) ."));
    assert!(is_acyclic("R(?x,?y) -> R(?x,f(?x)), f(?y) = ?y ."));
}
