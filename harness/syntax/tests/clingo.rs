//! What ordinary clingo encodings use beyond plain rules. harness/cli/tests/cli/encodings.rs has clingo
//! confirm their meaning.

use rulediff_syntax::{Reader, STACK_BYTES, parse, parse_model};

#[test]
fn pools_become_several_rules() {
    for (text, expected) in [
        ("p(X;Y,1) :- e(X,Y).", "p(X) :- e(X,Y). p(Y,1) :- e(X,Y)."),
        ("a :- not e(f(1;2)).", "a :- not e(f(1)). a :- not e(f(2))."),
        ("{ p(1;2); q(3;4) }.", "{ p(1); p(2); q(3); q(4) }."),
        ("p(X) :- X = (1;2)+1.", "p(X) :- X = 1+1. p(X) :- X = 2+1."),
        ("-p(1;2) | q.", "-p(1) | q. -p(2) | q."),
    ] {
        assert_eq!(parse(text).unwrap().program.to_string().trim().replace('\n', " "), expected);
    }
}

#[test]
fn powers_and_absolute_values_print_as_they_read() {
    let text = "p(X**(2**X),(X**2)**3,(-X)**2,-(X**2),|X-|X||,[|X|,|X||X],2*(X**2)) :- e(X).\n";
    assert_eq!(parse(text).unwrap().program.to_string(), text);
}

#[test]
fn a_model_tells_a_negated_atom_from_a_difference() {
    assert_eq!(parse_model("a -b p(1) -p(2)").unwrap().lines(), ["-b", "-p(2)", "a", "p(1)"]);
}

#[test]
fn the_constraint_of_classical_negation_is_added_once() {
    let once = parse("p(X) :- e(X). -p(X) :- f(X).").unwrap().program;
    assert_eq!(once.rules[2].to_string(), ":- p(X1), -p(X1).");
    assert_eq!(parse(&once.to_string()).unwrap().program, once);
}

#[test]
fn text_that_is_no_file_reads_no_file() {
    assert!(parse("#include \"Cargo.toml\".").err().unwrap().message.contains("only a file"));
}

#[test]
fn each_limit_is_named_in_each_syntax() {
    let check = || {
        let (deep, long) = (format!("{}1{}", "(".repeat(50_000), ")".repeat(50_000)), ", e(1)".repeat(5000));
        let sum = "+1".repeat(50_000);
        for (name, text, limit) in [
            ("a.lp", format!("p(1) :- e(1){long}."), "rule length"),
            ("a.dl", format!(".decl p(x:number) p(1) :- e(1){long}."), "rule length"),
            ("a.rls", format!("p(1) :- e(1){long}."), "rule length"),
            ("a.dep", format!("e(?x){long} -> p(?x) ."), "rule length"),
            ("a.lp", format!("a{}.", "|a".repeat(5000)), "rule length"),
            ("a.dep", format!("e(?x) -> p(?x){long} ."), "rule length"),
            ("a.lp", format!("p(1{}).", ",1".repeat(50_000)), "arity"),
            ("a.lp", "#show p/50000.".to_owned(), "arity"),
            ("a.dep", format!("p(1{}) .", ",1".repeat(50_000)), "arity"),
            ("a.lp", (0..40).map(|i| format!("#const c{} = f(c{i},c{i}).", i + 1)).collect(), "nesting"),
            ("a.pl", format!("p({deep})."), "nesting"),
            ("a.pl", format!("p([1{}]).", ",1".repeat(50_000)), "nesting"),
            ("a.rls", format!("p(1{sum})."), "nesting"),
            ("a.lp", format!("p({}1{}).", "|".repeat(50_000), "|".repeat(50_000)), "nesting"),
            ("a.lp", format!("p(2{}).", "**2".repeat(50_000)), "nesting"),
            ("a.lp", format!("p(0{}).", ",(1;2)".repeat(60)), "expansion"),
            ("a.lp", format!("p :- q{}.", ", e(1;2)".repeat(60)), "expansion"),
            ("a.pl", format!("p :- q{}.", ", (a;b)".repeat(60)), "expansion"),
            ("a.pl", format!("p(X) :- X is 1{}.", " div 2".repeat(60)), "expansion"),
            ("a.lp", "p(1..1000000000).".to_owned(), "interval size"),
        ] {
            let mut reader = Reader::default();
            reader.text(name, text);
            let error = reader.finish().err().unwrap();
            assert!(error.is_limit && error.message.contains(&format!("{limit} limit")), "{name}: {error}");
        }
    };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(check).unwrap().join().unwrap();
}
