//! What the reader accepts, and what it says of the rest.

use rulediff_syntax::{Cells, Clingo, Input, ReadError, Reader, STACK_BYTES, parse};

fn printed(text: &str) -> String {
    let input = parse(text).unwrap_or_else(|error| panic!("{error}"));
    let program = input.program.to_string();
    let statements = program.lines().filter(|line| !line.starts_with("#defined")).map(str::to_owned);
    Vec::from_iter(statements.chain(input.database.lines())).join(" ")
}

fn error(text: &str) -> ReadError {
    parse(text).err().unwrap_or_else(|| panic!("{text} was accepted"))
}

#[test]
fn the_whole_language_reads_and_prints() {
    for (text, expected) in [
        ("a | b ; c :- d; not e.", "a | b | c :- d, not e."),
        ("{p(X);q} :- r(X). {}. :- p(1). #false :- q.", "{ p(X); q } :- r(X). {  }. :- p(1). :- q."),
        (
            "#program base. a :- #true, b. c :- #false. d :- not #true. #true :- a.",
            "a :- b. c :- 0 = 1. d :- 0 = 1.",
        ),
        (
            "p((X+1)*2-(3-X)\\-2) :- q(X), not X == 1, X <> -X.",
            "p((X+1)*2-(3-X)\\(-2)) :- q(X), X != 1, X != -X.",
        ),
        ("p([X,2|T],[],(X,),(X,T),(X)) :- q([X|T],_).", "p([X,2|T],[],(X,),(X,T),X) :- q([X|T],_)."),
        ("%* a %* nested *% comment *% p(1..2,n). #const n = m*2. #const m = 2. % end", "p(1,4) p(2,4)"),
        (
            r#"p("a\"b\\\n%"). p(-9223372036854775808). p(0x1f). p(1/0). p(a+1)."#,
            r#"p("a\"b\\\n%") p(-9223372036854775808) p(31)"#,
        ),
        ("p(1). p(X) :- e(X). p(2). p(1+1,Y)?", "p(1). p(X) :- e(X). p(2). p(2,Y)?"),
        ("#show. #show p(1,X) : p(1,X). #show q/1.", "#show p(1,X) : p(1,X). #show q/1."),
    ] {
        assert_eq!(printed(text), expected);
    }
}

#[test]
fn clingo_syntax_has_no_lists_and_no_query() {
    let program = parse("p([X]) :- e(X). p([1|_])?").unwrap().program;
    assert_eq!(
        Clingo(program).to_string(),
        "p(_cons(X,_nil)) :- e(X).\n#show.\n#show p(_cons(1,_V)) : p(_cons(1,_V)).\n"
    );
}

#[test]
fn constructs_beyond_the_language_are_named_with_their_line() {
    for (text, construct) in [
        ("#script (python) import clingo #end.", "script"),
        ("#theory t { }.", "theory"),
        ("&sum { 1 : a } <= 3.", "theory atom"),
        ("a :- &diff { x - y } <= 3.", "theory atom"),
        ("#include <incmode>.", "multi-shot"),
        ("{ 1 < X < 3 : p(X) }.", "chain of comparisons"),
        ("p(@f(1)).", "external function"),
    ] {
        let error = error(&format!("ok.\n{text}"));
        assert!(error.message.contains(construct), "{text}: {error}");
        assert_eq!(error.location.unwrap().line, 2);
    }
}

#[test]
fn an_error_points_at_its_place() {
    assert_eq!(
        error("a.\np(\"é\") :- q r.\n").to_string(),
        "<text>:2:13: expected `,` or `.`, found `r`\n 2 | p(\"é\") :- q r.\n   |             ^"
    );
    assert!(error("p :- q\n\n\n").to_string().starts_with("<text>:1:7: "));
    for text in [
        "p(\"a).",
        "%* a",
        "p(007).",
        "p(99999999999999999999).",
        "a? b?",
        "p(1,).",
        "X.",
        "#const a = b. #const b = a.",
        "p(X+1)?",
    ] {
        assert!(error(text).location.is_some() && !error(text).is_limit, "{text}");
    }
}

#[test]
fn a_long_line_is_clipped_around_the_place() {
    let shown = error(&format!("{} $ {}", "p(1). ".repeat(10_000), "q(2). ".repeat(10_000))).to_string();
    let lines: Vec<&str> = shown.lines().collect();
    assert!(shown.len() < 300 && lines[0].starts_with("<text>:1:60002:"), "{shown}");
    assert_eq!(lines[1].find('$'), lines[2].find('^'));
}

#[test]
fn safety_follows_clingo() {
    for rule in [
        "p(X) :- q(2*X+1).",
        "p(X) :- q(Y), Y = 1-X.",
        "p(X) :- q(f(X,X*X)).",
        "p(X) :- X = Y, Y = 1..3.",
        "p :- not q(f(_)).",
        "p(X) :- q(-X).",
    ] {
        assert!(parse(rule).is_ok(), "{rule}");
    }
    for (rule, variable, column) in [
        ("p(X) :- q(X*X).", "X", 3),
        ("p(Y) :- q(X+Y), r(X).", "Y", 3),
        ("p(X) :- q(X/2).", "X", 3),
        ("p(X) :- q(0*X).", "X", 3),
        ("p :- q(X), not r(X,Z).", "Z", 20),
        ("p :- q(X), X < Y.", "Y", 16),
        ("p(_) :- q.", "_", 3),
        ("p :- not q(_+1).", "_", 12),
    ] {
        let error = error(rule);
        assert!(error.message.contains(&format!("unsafe variable `{variable}`")), "{error}");
        assert_eq!(error.location.unwrap().column, column, "{rule}");
    }
}

#[test]
fn limits_are_errors_and_not_crashes() {
    let check = || {
        let n = 100_000;
        for text in [
            format!("p({}1{}).", "f(".repeat(n), ")".repeat(n)),
            format!("p({}1{}).", "(".repeat(n), ")".repeat(n)),
            format!("p({}X) :- q(X).", "-".repeat(n)),
            format!("p(1{}).", "+1".repeat(n)),
            format!("p([1{}]).", ",1".repeat(n)),
            "p(1..9223372036854775807).".to_owned(),
            "p(1..100000,1..100000).".to_owned(),
            "p(9223372036854775807+1).".to_owned(),
        ] {
            assert!(error(&text).is_limit, "{}", &text[..20]);
        }
        assert_eq!(printed(&format!("p([1{}]).", ",1".repeat(9000))).len(), 18_006);
    };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(check).unwrap().join().unwrap();
}

fn with_data(rules: &str, files: &[(&str, &str)], cells: Cells) -> Result<Input, ReadError> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let mut input = parse(rules)?;
    let mut format = rulediff_syntax::DataFormat::default();
    format.cells = cells;
    input.add_data(&[folder.path()], &format).map(|()| input)
}

#[test]
fn data_files_give_integers_symbols_and_strings() {
    let files = [
        ("a.csv", "\u{feff}-1,x\r\n\r\n\"Y, z\", not\r\n"),
        ("b.tsv", "1\tq r"),
        ("c.facts", "\"k\"\n"),
        ("d.facts", "()\n"),
        ("notes.txt", "?"),
    ];
    let lines = |cells| with_data("", &files, cells).unwrap().database.lines().join(" ");
    assert_eq!(lines(Cells::Detect), r#"a("Y, z","not") a(-1,x) b(1,"q r") c("\"k\"") d"#);
    assert!(lines(Cells::Strings).contains(r#"a(-1,"x")"#));
}

#[test]
fn quotes_keep_their_spaces_and_empty_rows_are_no_facts() {
    let input = with_data("", &[("e.csv", "\" a\" , \"b\"\n,\n5\" disk,\"\"")], Cells::Detect).unwrap();
    assert_eq!(input.database.lines(), [r#"e(" a",b)"#, r#"e("5\" disk","")"#]);
}

#[test]
fn bad_data_names_its_file_and_line() {
    for (text, place, cause) in [
        ("1,2\n\n3\n", "e.csv:3:1", "first row has 2"),
        ("1,2,3\n", "e.csv:1:1", "uses e/2"),
        ("1,2\n3,\"4\n5,6\n", "e.csv:2:1", "never closed"),
        ("a,\"b\nc,d\ne,\"f\ng,h\n", "e.csv:1:1", "text follows it"),
    ] {
        let error =
            with_data("p(X) :- e(X,_).", &[("e.csv", text)], Cells::Detect).err().unwrap().to_string();
        assert!(error.contains(place) && error.contains(cause), "{error}");
    }
}

#[test]
fn data_for_a_derived_predicate_becomes_an_input_that_is_not_shown() {
    let input = with_data("p(X) :- p_given(X).", &[("p.csv", "1")], Cells::Detect).unwrap();
    assert_eq!(input.database.lines(), ["p_given2(1)"]);
    assert!(input.program.to_string().ends_with("p(X1) :- p_given2(X1).\n#show p/1.\n#show p_given/1.\n"));
}

#[test]
fn the_active_domain_holds_the_constants_of_rules_query_and_data() {
    let mut reader = Reader::default();
    reader.text("t", "e(f(1)). p(X) :- not e(X), X != b. p(c)?".to_owned());
    let mut input = reader.finish().unwrap();
    input.use_active_domain();
    assert_eq!(input.program.rules[0].to_string(), "p(X) :- not e(X), X != b, dom(X).");
    assert_eq!(input.database.lines(), ["dom(1)", "dom(b)", "dom(c)", "dom(f(1))", "e(f(1))"]);
}

#[test]
fn a_variable_that_an_equation_defines_is_not_held_to_the_active_domain() {
    let mut reader = Reader::default();
    reader.text("t", "p(Y) :- Y = X+1, not q(X).".to_owned());
    let mut input = reader.finish().unwrap();
    input.use_active_domain();
    assert_eq!(input.program.rules[0].to_string(), "p(Y) :- Y = X+1, not q(X), dom(X).");
}

#[test]
fn a_symbol_where_an_integer_must_be_gets_a_warning_at_its_place() {
    for (text, column) in [
        ("v(X) :- X = 1..n.", 16),
        ("d(1..n).", 6),
        ("n(n). n(X) :- n(n), X = -n..3.", 26),
        ("d(1). o(X*(2+n)) :- d(X). p(n+1).", 14),
        ("d(1). :- d(X), |n| > X.", 17),
        ("d(1;n-1).", 5),
        ("#const m = n. #show X : X = 1..m.", 15),
    ] {
        let input = parse(text).unwrap();
        let [warning] = &input.lints(false)[..] else { panic!("{text}: {:?}", input.lints(false)) };
        assert!(warning.starts_with(&format!("<text>:1:{column}: `n` stands where an integer")), "{warning}");
        assert!(warning.contains("`#const n = ...` or `--const n=...`"), "{warning}");
        assert_eq!(Vec::from_iter(input.unset_constants()), ["n".into()]);
    }
}

#[test]
fn a_symbol_that_is_defined_or_is_a_value_gets_no_warning() {
    for text in ["#const n = 2. d(1..n).", "d(-a). o(-f(a),X+1) :- d(X), X < n, X != -n.", "-n. a | n."] {
        assert_eq!(parse(text).unwrap().lints(false), [""; 0], "{text}");
    }
    let mut reader = Reader::default();
    reader.text("a.lp", "d(1..n).".to_owned());
    reader.constant("n=2");
    assert_eq!(reader.finish().unwrap().lints(false), [""; 0]);
}

#[test]
fn an_unsafe_local_variable_is_named_at_its_place() {
    for (text, column) in
        [("a :- #count { X : not p(X) } > 1.", 15), ("{ p(X,Y) : q(X) }.", 7), (":~ p(X). [Y,X]", 11)]
    {
        let error = error(text);
        assert!(error.message.starts_with("unsafe variable `"), "{error}");
        assert_eq!(error.location.unwrap().column, column, "{text}");
    }
}

#[test]
fn likely_slips_in_aggregates_and_parts_get_warnings() {
    let warnings = |text: &str| {
        let input = parse(&format!("p(1). {text}")).unwrap();
        [input.lints(true), input.warnings].concat().join("\n")
    };
    for (text, words) in [
        (":- #count { X : p(X) } > k.", "`k` bounds a count"),
        (":~ p(X). [w,X]", "`w` is a weight"),
        ("q(X) :- p(X), #count { X : p(X) } > 1.", "`X` is in the tuple"),
        (":- #sum { X : pp(X) } > 1.", "pp/1 has no rule and no data"),
        ("#program step(t). p(t).", "the part `step` is left out"),
    ] {
        assert!(warnings(text).contains(words), "{text}: {}", warnings(text));
    }
    assert_eq!(warnings("#const k = 1. q(W) :- p(W), #sum { W,X : p(X) } > k, #max { X : p(X) } < z."), "");
}
