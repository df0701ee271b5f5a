//! Programs in the syntaxes of Soufflé, Nemo and Prolog.

use rulediff_syntax::{Input, ReadError, Reader};

fn read(name: &str, text: &str) -> Result<Input, ReadError> {
    let mut reader = Reader::default();
    reader.text(name, text.to_owned());
    reader.finish()
}

#[track_caller]
fn reads_as(name: &str, text: &str, expected: &str) {
    let input = read(name, text).unwrap_or_else(|error| panic!("{error}"));
    let program = input.program.to_string();
    let statements = program.lines().filter(|line| !line.starts_with("#defined")).map(str::to_owned);
    assert_eq!(Vec::from_iter(statements.chain(input.database.lines())).join(" "), expected);
}

#[test]
fn souffle() {
    reads_as(
        "a.dl",
        r#"// A comment.
        .type Node <: symbol
        .output PointsTo(IO=stdout)
        .decl PointsTo, q(x:Node, ?n:number) brie inline
        .decl URL(x:Node)
        /* Another. */ URL("a\"b").
        PointsTo(x, X % 2), q(x, -X) :- (URL(x) ; q(x, _)), !q(x, 0), X = range(0, 3).
        .plan 1:(2,1)"#,
        "pointsTo(X,X2\\2) :- url(X), not q(X,0), X2 = 0..3-1. pointsTo(X,X2\\2) :- q(X,_), not q(X,0), X2 = 0..3-1. \
         q(X,0-X2) :- url(X), not q(X,0), X2 = 0..3-1. q(X,0-X2) :- q(X,_), not q(X,0), X2 = 0..3-1. \
         #show pointsTo/2. url(\"a\\\"b\")",
    );
    reads_as(
        "<stdin>",
        ".decl r(a:number, b:number) eqrel\nr(1,2).",
        "r(Y,X) :- r(X,Y). r(X,Z) :- r(X,Y), r(Y,Z). r(1,2).",
    );
}

#[test]
fn nemo() {
    reads_as(
        "a.rls",
        r#"@prefix ex: <http://example.org/> . % A comment.
        ex:knows(alice, Bob) . age(ex:c, "x", -3) .
        p(?x, ?n / 2), q(?x) :- <http://example.org/knows>(?x, _), age(?x, _, ?n), ~q2(?x, ?any), ?n<ABS(?n) .
        @export p :- csv{} ."#,
        "p(X,N/2) :- knows(X,_), age(X,_,N), not q2(X,_), N+0 < |N|. q(X) :- knows(X,_), age(X,_,N), not q2(X,_), N+0 < |N|. \
         #show p/2. age(\"http://example.org/c\",\"x\",-3) knows(alice,\"Bob\")",
    );
}

#[test]
fn prolog() {
    reads_as(
        "a.pl",
        ":- table p/2.\n:- dynamic e/2.\n:- use_module(library(lists)).\ncity('New York', [a|[]], 'it''s on').\n\
         p(X,M) :- e(X,_n), \\+ q(X,_Other), X \\= a, _n =< 3, M is _n // 2.\n?- p(a,M).",
        "p(X,M) :- e(X,N), not q(X,_), X != a, N <= 3, M = N/2. p(a,M)? city(\"New York\",[a],\"it's on\")",
    );
    reads_as("a.pl", "?- e(X,Y), \\+ f(Y).", "query(X,Y) :- e(X,Y), not f(Y). query(X,Y)?");
    reads_as("a.pl", "?- e(1,Y).\n?- f(Y).", "#show e(1,Y) : e(1,Y). #show f/1.");
}

#[test]
fn negations_of_several_literals_and_their_local_variables() {
    reads_as("a.dl", ".decl p(x:number) p(x) :- e(x), !(x = 0 ; f(x)).", "p(X) :- e(X), X != 0, not f(X).");
    reads_as(
        "a.dl",
        ".decl p(x:number) p(x) :- e(x), !(x < 0, f(x)).",
        "p(X) :- e(X), X >= 0. p(X) :- e(X), not f(X).",
    );
    reads_as(
        "a.pl",
        "p(X) :- n(X), \\+ e(X,Y), \\+ (f(Y) ; X = a).",
        "p(X) :- n(X), not e(X,_), not f(_), X != a.",
    );
}

#[test]
fn many_extremes_in_one_rule_stop_at_a_limit() {
    for (depth, limit) in [(40, "expansion limit"), (3000, "rule length limit")] {
        let term = format!("{}x{}", "max(1, ".repeat(depth), ")".repeat(depth));
        let reading =
            move || read("a.dl", &format!(".decl p(x:number) p({term}) :- e(x).")).err().unwrap().message;
        let thread = std::thread::Builder::new().stack_size(rulediff_syntax::STACK_BYTES);
        let message = thread.spawn(reading).unwrap().join().unwrap();
        assert!(message.contains(limit), "{message}");
    }
}

#[test]
fn what_only_labels_or_guards_is_passed_over() {
    reads_as("a.dl", "#ifndef A_DL\n#define A_DL\n.decl e(x:number)\ne(1).\n#endif", "e(1)");
    reads_as("a.rls", "#[name(\"copy\")]\np(?x) :- e(?x) .", "p(X) :- e(X).");
}

#[test]
fn a_predicate_of_prologs_library_is_refused_unless_it_is_the_programs_own() {
    let refusal = |text: &str| read("a.pl", text).unwrap().check_safety().err();
    let error = refusal("p(a).\nq(X) :- p(X), \\+ member(X,[a]).").unwrap();
    assert!(error.message.contains("member/2") && error.location.unwrap().line == 2);
    for own in ["succ(1,2).", "succ(X,Y) :- e(X,Y).", ":- dynamic succ/2."] {
        assert!(refusal(&format!("{own}\nq(X) :- succ(X,_).")).is_none(), "{own}");
    }
}

#[test]
fn a_stream_that_reads_in_just_one_syntax_is_in_that() {
    for (text, rule) in [
        ("p(X) :- e(X,Y), X \\= Y.", "p(X) :- e(X,Y), X != Y."),
        ("p(Y) :- e(X), Y is X+1.", "p(Y) :- e(X), Y = X+1."),
        ("p(X) :- e(X,'Bob').", "p(X) :- e(X,\"Bob\")."),
        ("p(?x) :- e(?x), ~f(?x) .", "p(X) :- e(X), not f(X)."),
        ("% It's clingo's.\np :- a; b.", "p :- a, b."),
    ] {
        let mut reader = Reader::default();
        reader.stream("<stdin>", text.as_bytes()).unwrap();
        assert_eq!(reader.finish().unwrap().program.rules[0].to_string(), rule);
    }
}

#[test]
fn content_tells_prolog_from_clingo() {
    for name in ["a.dl", "a.lp", "<stdin>"] {
        reads_as(name, "p :- \\+ a ; b.", "p :- not a. p :- b.");
        reads_as(name, "% \\+ is not ?- used\np :- not a ; b.", "p :- not a, b.");
        reads_as(
            name,
            "p(Y) :- e(X), \\+ f(X), Y = X+1. #show p/1.",
            "p(Y) :- e(X), not f(X), Y = X+1. #show p/1.",
        );
    }
}

#[test]
fn what_is_beyond_the_language_is_named_with_its_line() {
    for (name, text, construct) in [
        ("a.dl", "p(n) :- n = mean x : e(x).", "mean"),
        ("a.dl", "p(ord(x)) :- e(x).", "`ord`"),
        ("a.dl", "p(@f(x)) :- e(x).", "user-defined functor"),
        ("a.dl", ".decl f(x:float)", "float"),
        ("a.dl", ".decl f(x:number, y:number) choice-domain x", "choice-domain"),
        ("a.dl", "p(x) <= p(y) :- x < y.", "subsumption"),
        ("a.dl", "#define N 3", "#define"),
        ("a.dl", ".input e(IO=sqlite)", "sqlite"),
        ("a.rls", "p(#count(?x), #sum(?x)) :- e(?x) .", "a second aggregate"),
        ("a.rls", "p(?x) :- e(?x), ?x < #count(?x) .", "aggregate in a body"),
        ("a.rls", "p(#mean(?x)) :- e(?x) .", "#mean"),
        ("a.rls", "p(!y) :- e(?x) . q(?x) :- e(?x), ~p(?x) .", "existential rules, negation"),
        ("a.rls", "p(!y, ?x + 1) :- e(?x) .", "existential rules, arithmetic"),
        ("a.rls", "p(!y) :- e(?x) . q(#count(?x)) :- p(?x) .", "existential rules, an aggregate"),
        ("a.rls", "p(1.5) .", "floating-point"),
        ("a.rls", "p(SQRT(?x)) :- e(?x) .", "SQRT"),
        ("a.rls", "p(CONTAINS(?x, ?x)) :- e(?x) .", "truth value"),
        ("a.rls", "p(?x) :- e(?x), isIri(?x) .", "isIri"),
        ("a.rls", "p(f\"{?x}\") :- e(?x) .", "format string"),
        ("a.rls", "@import e :- turtle{} .", "turtle"),
        ("a.pl", "p :- q, !.", "cut"),
        ("a.pl", "p :- (q -> r ; s).", "if-then-else"),
        ("a.pl", "p(L) :- findall(X, q(X), L).", "findall/3"),
        ("a.pl", "p(Y) :- q(X), Y is X / 2.", "fraction"),
        ("a.pl", "p(Y) :- q(X), Y = X + 1.", "`+` outside `is`"),
        ("a.pl", "p :- \\+ (q, r).", "several literals"),
        ("a.pl", ":- table p(_,min).", "modes"),
    ] {
        let first = if name == "a.dl" { ".decl p(x:number)" } else { "" };
        let error = read(name, &format!("{first}\n{text}")).err().unwrap_or_else(|| panic!("{text}"));
        assert!(
            error.message.contains(construct) && error.message.contains("not part of"),
            "{text}: {error}"
        );
        assert_eq!(error.location.unwrap().line, 2);
    }
}
