//! `check`, and someone else's rewriter.

use crate::{Ran, Sandbox, has_clingo};

const ADULTS: &str = "adult(P) :- age(P,A), A >= 18.\n#show adult/1.\n";
const FLAGS: &str = "--engine native --seed 1 --cases 200";

fn with_rewriter(sandbox: &Sandbox, arguments: &str, command: &str) -> Ran {
    sandbox.command(arguments).args(["--rewriter", command]).output().unwrap().into()
}

#[test]
fn another_encoding_that_is_off_by_one_gives_one_fact_and_replays() {
    let sandbox = Sandbox::with(&[("a.lp", ADULTS), ("b.lp", &ADULTS.replace(">=", ">"))]);
    let ran = sandbox.run(&format!("check a.lp --against b.lp {FLAGS}")).exits(1);
    assert!(ran.stdout.contains(",18).\n") && ran.stdout.contains("missing: adult("), "{}", ran.stdout);
    let summary = sandbox.run(&format!("check a.lp --against b.lp {FLAGS} --json")).exits(1).json();
    let finding = &summary["findings"][0];
    assert_eq!((&finding["blame"], &finding["facts"]), (&"rewriting".into(), &1.into()));
    sandbox.run(&format!("replay {}", finding["dir"].as_str().unwrap())).exits(1);
}

#[test]
fn without_a_difference_it_claims_no_proof_and_names_the_rules_that_never_fired() {
    let sandbox = Sandbox::with(&[("a.lp", &format!("{ADULTS}adult(P) :- age(P,A), A < 3, A > 5.\n"))]);
    let text = sandbox.run(&format!("check a.lp --with casf+edt {FLAGS}")).exits(0).stdout;
    assert!(text.contains("no difference on 200 databases") && text.contains("not proof"), "{text}");
    assert!(text.contains("a.lp:3") && text.matches("never fired").count() == 1, "{text}");
}

#[test]
fn the_given_data_is_tried_first() {
    let other = "adult(P) :- age(P,A), A >= 18, A*A != 7569.";
    let sandbox = Sandbox::with(&[("a.lp", ADULTS), ("b.lp", other), ("d/age.csv", "ann,87\nbo,20\n")]);
    let text = sandbox.run("check a.lp --facts d --against b.lp --engine native --cases 1").exits(1).stdout;
    assert!(text.contains("On this database:\nage(ann,87).\nb.lp"), "{text}");
}

#[test]
fn facts_in_which_two_encodings_differ_are_part_of_them() {
    let limited = |limit| format!("limit({limit}). adult(P) :- age(P,A), limit(L), A >= L. #show adult/1.");
    let sandbox =
        Sandbox::with(&[("a.lp", &limited("18")), ("b.lp", &limited("21")), ("c.lp", &limited("18;30"))]);
    let check = |other| sandbox.run(&format!("check a.lp --against {other} {FLAGS} --json"));
    let summary = check("b.lp").exits(1).says("b.lp has other facts for limit/1").json();
    sandbox.run(&format!("replay {}", summary["findings"][0]["dir"].as_str().unwrap())).exits(1);
    check("c.lp").exits(0);
    check("a.lp").exits(0).says_nothing();
}

#[test]
fn encodings_that_mean_the_same_raise_no_alarm() {
    let declared =
        ".decl e(x:number, y:number) .decl k, o(x:number) .decl n(x:unsigned) .input e, n .output o\n";
    let sandbox = Sandbox::with(&[
        ("sym.lp", "e(Y,X) :- e(X,Y)."),
        ("instance.lp", "e(1,2)."),
        ("d/e.csv", "1,2"),
        ("fixed.dl", &format!("{declared}k(1). k(2). o(y) :- k(x), e(x,y). o(x) :- n(x), x != 0.")),
        ("unfolded.dl", &format!("{declared}o(y) :- e(1,y) ; e(2,y). o(x) :- n(x), x > 0.")),
        ("term.lp", "#show. #show f(X) : e(X,_)."),
        ("hidden.lp", "f(X) :- e(_,X). h(X) :- e(X,_). #show. #show f(X) : h(X)."),
    ]);
    for files in [
        "sym.lp --facts d --against sym.lp",
        "sym.lp instance.lp --against sym.lp",
        "fixed.dl --against unfolded.dl",
        "term.lp --against hidden.lp",
        "hidden.lp --against term.lp",
    ] {
        let summary = sandbox.run(&format!("check {files} {FLAGS} --json")).exits(0).json();
        assert!(summary["nonempty"].as_u64() > Some(50), "{files}: {summary}");
    }
}

#[test]
fn a_relation_that_is_imported_and_derived_gets_data() {
    let declared = ".decl e(x:symbol, y:symbol) .input e .output e\n";
    let [a, b] = ["e(y,x) :- e(x,y).", "e(x,x) :- e(x,_)."].map(|rule| format!("{declared}{rule}"));
    let ran = Sandbox::with(&[("a.dl", &a), ("b.dl", &b)])
        .run(&format!("check a.dl --against b.dl {FLAGS}"))
        .exits(1);
    assert!(ran.stdout.contains("e_given(\""), "{}", ran.stdout);
}

#[test]
fn a_slip_in_the_other_encoding_gets_a_warning() {
    Sandbox::with(&[("a.lp", ADULTS), ("b.lp", &ADULTS.replace("age", "aeg"))])
        .run(&format!("check a.lp --against b.lp {FLAGS}"))
        .says("b.lp:1:13: aeg/2 has no rule and no data; the nearest name is age/2");
}

#[test]
fn a_rewriter_is_judged_by_its_output_and_its_exit_code() {
    let sandbox = Sandbox::with(&[("a.lp", ADULTS)]);
    let check = |command| with_rewriter(&sandbox, &format!("check a.lp {FLAGS} --json"), command);
    check("cat").exits(0);
    check("sh -c 'echo too hard >&2; exit 64'").exits(2).says("too hard");
    check("no-such-rewriter").exits(2).says("no-such-rewriter");
    for (command, kind) in [("sed s/18/19/", "wrong-answer"), ("sh -c 'exit 3'", "crash")] {
        let finding = check(command).exits(1).json()["findings"][0].clone();
        assert_eq!(["kind", "blame", "subject"].map(|key| &finding[key]), [kind, "rewriting", command]);
    }
}

#[test]
fn output_beyond_our_subset_goes_to_clingo() {
    if !has_clingo() {
        return;
    }
    let counting =
        |least| format!("adult(P) :- age(P,_), #count{{ A : age(P,A), A >= {least} }} > 0. #show adult/1.");
    let sandbox =
        Sandbox::with(&[("a.lp", ADULTS), ("right.lp", &counting(18)), ("wrong.lp", &counting(17))]);
    let check = |command| with_rewriter(&sandbox, "check a.lp --engine native --seed 1 --cases 15", command);
    check("cat right.lp").exits(0);
    check("cat wrong.lp").exits(1);
}

#[test]
fn fuzz_shrinks_a_rewriters_fault_and_replay_runs_only_a_command_that_the_user_gave() {
    let sandbox = Sandbox::with(&[("rewriter.sh", "touch called; sed 's/not //'")]);
    let ran = with_rewriter(&sandbox, "fuzz --engine reference --seed 1 --cases 4 --json", "sh rewriter.sh");
    let finding = ran.exits(1).json()["findings"][0].clone();
    assert!(finding["rules"].as_u64().unwrap() <= 2, "{finding}");
    let replay = format!("replay {}", finding["dir"].as_str().unwrap());
    sandbox.run(&replay).exits(1);
    sandbox.write("rewriter.sh", "touch called; cat");
    sandbox.run(&replay).exits(0);

    // As if the finding had come from someone else.
    std::fs::remove_dir_all(sandbox.path().join("state")).unwrap();
    std::fs::remove_file(sandbox.path().join("called")).unwrap();
    sandbox.run(&replay).exits(1).says("--rewriter");
    assert!(!sandbox.path().join("called").exists());
}

#[test]
fn every_dialect_is_printed_and_the_unverified_are_called_so() {
    let sandbox = Sandbox::with(&[("a.lp", ADULTS)]);
    for dialect in ["clingo", "souffle", "nemo", "swipl", "z3", "cozo", "duckdb", "egglog", "dlv", "xsb"] {
        let text = sandbox.run(&format!("rewrite a.lp --with magic --to {dialect}")).exits(0).stdout;
        assert!(text.contains("adult"), "{text}");
    }
    let list = sandbox.run("engines").exits(0).stdout;
    let unverified = list.lines().filter(|line| line.contains("unverified"));
    assert_eq!(Vec::from_iter(unverified.filter_map(|line| line.split_whitespace().next())), ["dlv", "xsb"]);
}

#[test]
fn a_rewriter_may_wrap_an_integer_that_clingos_syntax_lacks() {
    let sandbox = Sandbox::with(&[("a.lp", "o(X) :- e(X), X < 4294967295. e(1). #show o/1.")]);
    let check = |command| with_rewriter(&sandbox, "check a.lp --engine native --seed 1 --cases 5", command);
    check("sed s/4294967295/-1/").exits(3).says("integer beyond 32 bits");
    check("sed s/</>/").exits(1);
}
