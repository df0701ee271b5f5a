//! Which predicates and names are varied.

use itertools::Itertools;

use crate::{Files, Read, answer};

fn pair<'a>(program: &'a str, rival: &'a str) -> Files<'a> {
    Files { program, rival, ..Files::default() }
}

impl Read {
    fn inputs(&self) -> String {
        self.input.program.inputs().iter().join(" ")
    }

    fn varied(&self) -> String {
        self.assumptions.iter().flat_map(|known| &known.placeholders).map(|(name, _)| name).join(" ")
    }

    fn outputs(&self, data: &str) -> String {
        let sides = [&self.input].into_iter().chain(&self.rival);
        sides.map(|side| answer(&side.program, data).to_string().trim().to_owned()).join(" ")
    }
}

#[test]
fn a_name_is_varied_where_it_must_be_an_integer() {
    for (program, expected) in [
        ("num(1..n).", "n"),
        ("p(X+d) :- q(X). r(d).", "d"),
        (":- #count { X : q(X) } != n.", "n"),
        ("{ p(X) : q(X) } = k.", "k"),
        (":~ q(X). [w@l,X,tag] #maximize { v : q(1) }.", "l v w"),
        (":- #sum { w,tag : q(1) } > 1.", "w"),
        (":- q(X), X*X > top.", "top"),
        (":- M = #max { X : q(X) }, M > top.", "top"),
        ("s(S) :- S = #sum { X : q(X) }. :- s(S), S > top.", "top"),
        (":- q(X), X+1 = none. q(none).", ""),
        (":- #max { X : q(X) } = last. p :- q(last).", ""),
        (":- q(X), X < m, X != a.", ""),
        (":- #min { X : q(X) } < #sup.", ""),
        ("#const n = 2. num(1..n).", ""),
    ] {
        assert_eq!(pair(program, "").read().unwrap().varied(), expected, "{program}");
    }
    assert_eq!(pair("p(1).", "p(1..n).").read().unwrap().varied(), "n");
    assert_eq!(pair("#const n = 2. p(1..n).", "p(1..n).").read().unwrap().varied(), "");
    assert_eq!(Files { constant: "n=2", ..pair("p(1..n).", "") }.read().unwrap().varied(), "");
}

#[test]
fn a_lifted_program_answers_as_it_would_with_the_constant() {
    for program in [
        "p(1..n). q(n). q(7). r(f(-n)). #show p/1. #show q/1. #show r/1.",
        "p(N,n) :- N = 1..n. #show p/2.",
        "{ p(1..3) } = n. #show p/1.",
        "#const m = 2*n. #const n = 1. p(m). #show p/1.",
        "p(X,Y) :- 0 < X < Y, Y <= n+1. #show p/2.",
        "q(1..4). p(X) :- q(X+n). r(X) :- q(Y), n-X = Y. #show p/1. #show r/1.",
        "p(C) :- C = #count { X : 1 <= X, X <= n }. #show p/1.",
        "const_n(9). p(1..n) :- const_n(9). #show p/1.",
    ] {
        let shows = program.split("#show").skip(1).map(|output| format!("output:{output}")).join("");
        let guide = format!("input: n -> integer. {shows}");
        let files = Files { guide: &guide, ..pair(program, "") };
        let lifted = files.read().unwrap();
        let (_, value) = lifted.assumptions.as_ref().unwrap().placeholders[0];
        for n in 0..3 {
            let fixed = Files { constant: &format!("n={n}"), ..files }.read().unwrap();
            assert_eq!(lifted.outputs(&format!("{}({n})", value.name)), fixed.outputs(""), "{program}");
        }
        assert!(lifted.input.own_text().is_none());
    }
}

#[test]
fn a_placeholder_is_one_integer_and_only_a_guide_allows_a_negative_one() {
    let files = Files { assume: ":- n > 3.", ..pair("\np(1..n).", "") };
    let read = files.read().unwrap();
    let bad = ["", "const_n(a)", "const_n(1) const_n(2)", "const_n(4)"];
    read.tells(&["const_n(0)", "const_n(3)"], &bad);
    assert!(!read.allows("const_n(-1)"));
    assert!(read.input.notes[0].contains("`n` has no value, so it is varied"));
    assert_eq!(read.input.locate(&read.input.program.rules[0]).unwrap().line, 2);
    Files { guide: "input: n. assumption: n != 2.", ..files }
        .read()
        .unwrap()
        .tells(&["const_n(-1)"], &["const_n(2)", bad[1]]);
}

#[test]
fn own_data_gets_the_default_of_a_placeholder() {
    let files =
        Files { guide: "input: n. input: q/1.", instance: "q(1).", ..pair("#const n = 5. :- q(n).", "") };
    assert_eq!(files.read().unwrap().input.database.facts().iter().join(" "), "const_n(5) q(1)");
}

#[test]
fn facts_with_a_placeholder_also_serve_an_encoding_that_only_reads_them() {
    let (states, reads) = ("num(1..n). p(X) :- num(X). #show p/1.", "p(X) :- num(X). #show p/1.");
    for files in
        [pair(states, reads), pair(reads, states), Files { instance: "num(1..n).", ..pair(reads, reads) }]
    {
        let read = files.read().unwrap();
        assert_eq!([read.inputs(), read.outputs("const_n(1)")], ["const_n/1", "{p(1)} {p(1)}"]);
    }
    let outputs = |guide| Files { guide, ..pair(states, reads) }.read().unwrap().outputs("const_n(1)");
    assert_eq!(outputs("input: num/1. output: p/1."), "{p(1)} {p(1)}");
    assert_eq!(outputs("output: p/1."), "{p(1)} {}");
}

#[test]
fn facts_that_the_rival_knows_nothing_of_are_not_varied() {
    let (choice, plain) = ("1 { col(X,C) : color(C) } 1 :- node(X).", "col(X,r) ; col(X,g) :- node(X).");
    let read = pair(&format!("color(r;g). node(1). {choice}"), plain).read().unwrap();
    assert_eq!(read.inputs(), "node/1");
    assert!(read.input.notes[0].contains("color/1"));
    let files = Files { instance: "color(r;g).", ..pair(choice, plain) };
    assert_eq!(files.read().unwrap().inputs(), "color/1 node/1");
}

#[test]
fn a_guide_settles_inputs_and_outputs() {
    let guide = "input: e/1. input: unread/2. output: o/1. output: never/0.";
    let (program, rival) =
        ("v(1). o(X) :- e(X), v(X), not h(X). #show v/1.", "v(2). h(1). o(X) :- e(X), not h(X), not v(X).");
    let read = Files { guide, ..pair(program, rival) }.read().unwrap();
    assert_eq!(read.inputs(), "e/1 unread/2");
    assert_eq!(read.outputs("e(1) e(2) e(3)"), "{o(1)} {o(3)}");
    assert!(read.input.database.is_empty() && read.assumptions.is_none());
    assert!(read.warnings[0].starts_with("h/1 has no rule in program.lp and is no input of g.ug"));
}

#[test]
fn a_declared_input_stays_one_if_programs_have_rules_or_other_facts_for_it() {
    for (program, rival, expected) in
        [("e(1).", "e(2).", "{o(1), o(5)} {o(2), o(5)}"), ("e(6) :- e(5).", "", "{o(5), o(6)} {o(5)}")]
    {
        let [program, rival] = [program, rival].map(|text| format!("{text} o(X) :- e(X)."));
        let guide = "input: e/1. output: o/1. assumption: not e(0).";
        let read = Files { guide, ..pair(&program, &rival) }.read().unwrap();
        assert_eq!([read.inputs(), read.outputs("e_given(5)")], ["e_given/1", expected]);
        read.tells(&["e_given(5)"], &["e_given(0)"]);
    }
}
