//! The user's own text means to clingo what the program that we read from it does.

use std::fs;

use rulediff_api::{Engine, Limits, Task};
use rulediff_external::engine_for_test;
use rulediff_syntax::{Answer, DataFormat, Database, Input, Reader, parse, parse_model};

/// Reads the first of `files`, the others that end in `.lp`, and the tables. A flag is `n=1` or a query.
fn read(files: &[(&str, &str)], flags: &[&str]) -> Input {
    let (folder, mut reader) = (tempfile::tempdir().unwrap(), Reader::default());
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    for (name, _) in files.iter().filter(|(name, _)| name.ends_with(".lp") || *name == files[0].0) {
        reader.file(&folder.path().join(name)).unwrap();
    }
    for flag in flags {
        if flag.contains('=') { reader.constant(flag) } else { reader.query(flag) }
    }
    let mut input = reader.finish().unwrap();
    if files.iter().any(|(name, _)| name.ends_with(".csv")) {
        input.add_data(&[folder.path()], &DataFormat::default()).unwrap();
    }
    input
}

/// All that clingo prints for `text`, with no selection of ours.
fn printed(clingo: &dyn Engine, text: &str) -> String {
    let mut everything = parse("").unwrap().program;
    let names = ["a", "b", "d", "d_given", "e", "f", "o", "p", "-p", "q", "_shown_term"];
    let goals =
        names.into_iter().flat_map(|name| (0..3).map(move |n| rulediff_syntax::Predicate::new(name, n)));
    everything.shows = Some(goals.map(|predicate| predicate.general_atom()).collect());
    let outcome = clingo.run_text(text, Task::new(&everything, &Database::default()), &Limits::default());
    outcome.unwrap_or_else(|stop| panic!("{stop}\n{text}")).answer.to_string()
}

fn ours(clingo: &dyn Engine, input: &Input, database: &Database) -> Answer {
    clingo.run(Task::new(&input.program, database), &Limits::default()).unwrap().answer
}

/// `whole` gives `expected`, as the program does, and `rules` agrees with it on another database.
fn assert_means(clingo: &dyn Engine, input: &Input, expected: &str) {
    let text = input.own_text().unwrap_or_else(|| panic!("no text for {}", input.program));
    assert_eq!(printed(clingo, &text.whole), format!("{expected}\n"), "{}", text.whole);
    assert_eq!(ours(clingo, input, &input.database).to_string(), format!("{expected}\n"));

    let inputs = input.program.inputs();
    let other = parse_model("d(7) d_given(8) e(9) e(1,9) p(7)").unwrap();
    let other: Database = other.iter().filter(|fact| inputs.contains(&fact.predicate())).collect();
    let theirs = printed(clingo, &format!("{other}{}", text.rules));
    assert_eq!(theirs, ours(clingo, input, &other).to_string(), "{}", text.rules);
}

#[test]
fn one_file_means_what_its_program_does() {
    let Some(clingo) = engine_for_test("clingo") else { return };
    for (text, expected) in [
        ("d(1..2). d(5;6). o(X) :- d(X), X \\ 2 = 0. % last", "{d(1), d(2), d(5), d(6), o(2), o(6)}"),
        ("o(1). d(2). o(X) :- d(X). #show o/1.", "{o(1), o(2)}"),
        ("e(1,2). e(2,3). p(X,Y) :- e(X,Y). #show e/2. p(1,_)?", "{p(1,2)}"),
        ("d(1). {a}. #show. #show f(X) : d(X), a.", "{}\n{f(1)}"),
        ("d(1). #show. #show X+1 : d(X). #show (X,a) : d(X).", "{_shown_term(2), _shown_term((1,a))}"),
        ("d(1). #show d(X+1) : d(X).", "{_shown_term(d(2)), d(1)}"),
        ("d(1). o(X) :- d(X). #show f(X) : d(X). #show X : d(X). o(X)?", "{o(1)}"),
        ("p(1). d(1). -p(X) :- d(X).", "no model"),
        ("#const n = 2. d(n). o(X) :- d(X), X <= n. #show o/1.", "{o(2)}"),
    ] {
        assert_means(&*clingo, &read(&[("a.lp", text)], &[]), expected);
    }
}

#[test]
fn what_the_command_line_adds_is_part_of_it() {
    let Some(clingo) = engine_for_test("clingo") else { return };
    let rules = ("a.lp", "#const n = 1. #include \"more.inc\". o(X) :- d(X), X > n. #show o/1. % no newline");
    let files = [rules, ("more.inc", "d(1..3)."), ("instance.lp", "d(4).")];
    assert_means(&*clingo, &read(&files, &[]), "{o(2), o(3), o(4)}");
    assert_means(&*clingo, &read(&files, &["n=0", "n=3 % three"]), "{o(4)}");
    assert_means(&*clingo, &read(&files, &["d(n)"]), "{d(1)}");
    assert_means(&*clingo, &read(&[rules, files[1], ("d.csv", "9\n")], &["n=2"]), "{o(3), o(9)}");
    let derived = [("a.lp", "e(1). d(2). d(X) :- e(X)."), ("d.csv", "3\n")];
    assert_means(&*clingo, &read(&derived, &[]), "{d(1), d(2), d(3), e(1)}");
}

#[test]
fn it_follows_the_program_when_that_is_set_beside_another() {
    let Some(clingo) = engine_for_test("clingo") else { return };
    let mut input = read(&[("a.lp", "d(1). e(2). o(X) :- d(X), not e(X). q(X) :- e(X).")], &[]);
    let mut other = parse("d(3). o(X) :- d(X). #show o/1.").unwrap();
    input.align_with(&mut other, "other");
    input.program.shows = other.program.shows;
    assert_means(&*clingo, &input, "{o(1)}");

    let [reads, derives] = ["d(1). o(X) :- d(X). #show o/1.", "d(2). d(X) :- e(X). o(X) :- d(X). #show o/1."];
    let with_instance = |text| read(&[("a.lp", text), ("instance.lp", "d(3). d(4..5).")], &[]);
    for (ours, theirs, own) in [(reads, derives, 1), (derives, reads, 2)] {
        let mut input = with_instance(ours);
        input.align_with(&mut with_instance(theirs), "other");
        assert_means(&*clingo, &input, &format!("{{o({own}), o(3), o(4), o(5)}}"));
    }
}

#[test]
fn statements_are_copied_as_they_were_written() {
    let text = "% Pools.\nd(1). o(X;X+1)  :- d(X) ; not e(_).\nd(2).\n#show o/1.\n";
    let own = parse(text).unwrap().own_text().unwrap();
    assert_eq!(own.whole, text);
    assert_eq!(own.rules, "% Pools.\no(X;X+1)  :- d(X) ; not e(_).\n#show o/1.\n");
}

#[test]
fn there_is_none_where_clingo_would_read_something_else() {
    for files in [
        &[("a.dl", ".decl o(x:number) o(1).")][..],
        &[("a.dep", "A(?x) -> B(?x) .")],
        &[("a.lp", "o([X]) :- d(X).")],
        &[("a.lp", "o(X) :- not d(X).")],
        &[("a.lp", "d(2**40).")],
        &[("a.lp", "d(1;2,3). d(X) :- e(X).")],
        &[("a.lp", "#show f(X) : d(X). f(1)?")],
        &[("a.lp", "#const n = 1. o(X) :- d(X)."), ("d.csv", "n\n")],
    ] {
        assert!(read(files, &[]).own_text().is_none(), "{files:?}");
    }
    let mut closed = read(&[("a.lp", "d(1). o(X) :- not d(X).")], &[]);
    closed.use_active_domain();
    assert!(closed.own_text().is_none());

    let text = parse("#const n = 1. o(X) :- d(X).").unwrap().own_text().unwrap();
    assert_eq!(["d(m)", "d(f(-n))"].map(|fact| text.fits(&parse_model(fact).unwrap())), [true, false]);
}
