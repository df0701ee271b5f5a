//! Soufflé's own symbols, records, algebraic data types, functors and aggregates.

use rulediff_api::{Engine, Limits, Stop, Task};
use rulediff_external::{Kind, engine_for_test};
use rulediff_reference::Reference;
use rulediff_syntax::{Input, parse};

const DATA: &str = r#"n(1;2;-3). s("a";"ab";"";"a, b]";"x\"y";"t\nu"). r((1,"a");(2,"a, b]");nil).
    d(num(1);var("a");pair(num(2),none);none)."#;

/// Rules to run on that, and a part of what Soufflé is given for them.
const CASES: &[(&str, &str)] = &[
    ("o(@_concatenate(X,Y),@_byte_length(X)) :- s(X), s(Y), X < Y.", "cat(X, Y),strlen(X)"),
    ("o(@_take_bytes(@_drop_bytes(X,N),2)) :- s(X), n(N).", "substr(X, Y, 2)"),
    ("o(@_take_bytes(X,N),@_drop_bytes(X,N)) :- s(X), n(N).", "substr(X, 0, Y),substr(X, Y, -1)"),
    ("o(X,Y) :- s(X), s(Y), @_contains(X,Y) = 1, 1 != @_contains(Y,X).", "contains(Y, X), !contains(X, Y)"),
    (r#"o(X) :- s(X), @_matches(X,"a\\w?") = 1."#, r#"match("a\\w?", X)"#),
    (
        r#"m("007";"0x1F";" -2a"). o(@_to_text(@_to_integer(X)+N)) :- m(X), n(N)."#,
        "to_string((to_number(X) + Y))",
    ),
    ("o((~X&Y,X**2,X/(Y-1))) :- n(X), n(Y).", "[((bnot X) band Y),(X ^ 2),"),
    // Records.
    ("o(X,(S,R)) :- r((X,S)), r(R), R != nil.", "r_r([X,Y])"),
    ("l(nil,0). l((X,L),N+1) :- l(L,N), n(X), N < 2. o(X) :- l((_,(X,_)),_).", "= [f0:number, f1:T"),
    ("o(X) :- n(X), r((X+1,_)). p(X) :- r((2*X,_)).", "r_r([(X + 1),_])"),
    ("o(X) :- n(X), not r((X,_)).", "!r_some(X)"),
    ("o(X,Y) :- n(X), n(Y), (X,1) != (1,Y).", "!no_T"),
    // Algebraic data types. One name may have another type in another place.
    ("o(pair(D,none),X) :- d(D), d(num(X)), D != var(\"a\").", "_num(Y)), "),
    (r#"o(num("one"),X) :- d(pair(X,_)). p(red;green). q(f(C)) :- p(C), C != red."#, "_green {} | "),
    // Aggregates, with bodies of their own where each instance counts.
    ("o((N,)) :- N = #count { R : r(R) }.", "count : { r_r(_) }"),
    ("o((X,N)) :- n(X), N = #sum { Y*2,Y : n(Y), Y < X }.", "sum (L * 2) : { r_n(L), L < X }"),
    ("o(X,M) :- n(X), M = #max { @_byte_length(S) : r((Y,S)), n(Y), Y > X } > #inf.", "max strlen("),
    ("o((N,)) :- N = #count { Y*Y/9 : n(Y) }.", "count : { r_tuples(_) }"),
    ("o((X,N)) :- n(X), N = #sum { X,Y : n(Y) }.", "r_tuples(X,"),
    ("o((X,)) :- n(X), #min { Y : n(Y), Y > X } > 1.", "!r_some(X)"),
];

fn input(rules: &str) -> Input {
    parse(&format!("{DATA} {rules}")).unwrap_or_else(|error| panic!("{rules}: {error}"))
}

fn task(input: &Input) -> Task<'_> {
    Task::new(&input.program, &input.database)
}

fn souffle() -> &'static Kind {
    Kind::named("souffle").unwrap()
}

#[test]
fn it_is_given_its_own_constructs() {
    for (rules, part) in CASES {
        let text = souffle().print(task(&input(rules))).unwrap_or_else(|stop| panic!("{rules}: {stop}"));
        assert!(text.contains(part), "{rules}\n{text}");
    }
}

#[test]
fn it_agrees_with_the_reference() {
    let Some(souffle) = engine_for_test("souffle") else { return };
    let backslashes = parse(r#"e(("a\\",1);("\\",2)). o(f(X)) :- e((X,_))."#).unwrap();
    let many = parse(
        r#"e(0..2000,f("a",g),(1,nil),"it's"). d(1..3,("a, b",)). o(X,Y,Z,S) :- e(N,f(X,Y),Z,S), d(N,_)."#,
    );
    for input in CASES.iter().map(|(rules, _)| input(rules)).chain([backslashes, many.unwrap()]) {
        let [expected, actual] = [&Reference, &*souffle as &dyn Engine].map(|engine| {
            let outcome = engine.run(task(&input), &Limits::default());
            outcome.unwrap_or_else(|stop| panic!("{}{stop}", input.program)).answer.to_string()
        });
        assert_eq!(actual, expected, "{}", input.program);
    }
}

#[test]
fn what_its_types_and_functors_lack_is_declined() {
    for (rules, reason) in [
        ("o(f(X)) :- n(X). o(1).", "values of different types"),
        ("o(f(X)) :- s(X+0).", "values of different types"),
        ("o(@_byte_length(X)) :- n(X).", "values of different types"),
        ("o(f(M)) :- M = #min { X : s(X) } < #sup.", "values of different types"),
        ("o(f(M)) :- M = #min { X : n(X) }.", "#inf, #sup"),
        ("o(f(X)) :- r(X), r(Y), X < Y.", "an order on symbols"),
        (r#"o(@_to_integer(X)) :- s(X), @_matches(X,"[0-9]") = 1."#, "the number in a string"),
        ("o(@_reverse(X)) :- s(X).", "this function on strings"),
        ("o(@_contains(X,X)) :- s(X).", "this function on strings"),
        (r#"o(f(X)) :- s(X). s("\\")."#, "quotes and backslashes"),
    ] {
        let printed = souffle().print(task(&input(rules)));
        assert!(
            matches!(&printed, Err(Stop::Declined(it)) if it.reason.starts_with(reason)),
            "{rules}: {printed:?}"
        );
    }
}

#[test]
fn a_run_has_its_own_strings_where_the_printed_text_keeps_codes() {
    let input = parse(r#"s("a b!";"c"). o(X) :- s(X), s(Y), X < Y."#).unwrap();
    assert!(souffle().print(task(&input)).unwrap().contains("r_s(1500000001)."));
    let stand_in = souffle().build("stand-in", None, &["true".to_owned()]).unwrap();
    assert!(stand_in.script(task(&input)).unwrap().files[0].1.contains(r#"r_s("a b!")."#));
}

#[test]
fn its_output_is_read_by_the_types_and_only_whole() {
    let input =
        parse(r#"e("\"",(1,"a, b"),none). e("",nil,f(2)). o(X,Y,g(Z)) :- e(X,Y,Z). #show o/3."#).unwrap();
    let rows = r#""\""","[1, ""a, b""]","$t2_g($t1_none)"
"","nil","$t2_g($t1_f(2))""#;
    let output = format!("---------------\nr_o\nc0,c1,c2\n===============\n{rows}\n===============\n");
    let answer = souffle().read_output(task(&input), &output).unwrap();
    assert_eq!(answer, Reference.run(task(&input), &Limits::default()).unwrap().answer);
    assert!((0..output.len()).all(|end| souffle().read_output(task(&input), &output[..end]).is_none()));
}
