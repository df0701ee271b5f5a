//! An engine behind a wrapper, `engines --try`, and the faults that a user knows of.

use serde_json::{Value, json};

use crate::Sandbox;

/// Our own engine, on the file as `sed` leaves it.
fn behind(sed: &str) -> String {
    format!("sed '{sed}' \"$1\" | exec '{}' run - --syntax clingo --json", env!("CARGO_BIN_EXE_rulediff"))
}

fn table(name: &str, script: &str, more: &str) -> String {
    let command = json!(["sh", "-c", format!("[ $1 = --version ] && exit 1; {script}"), "sh"]);
    format!("[engine.{name}]\nkind = \"generic\"\ncommand = {command}\n{more}\n")
}

fn with_engine(script: &str, more: &str) -> Sandbox {
    Sandbox::with(&[("rulediff.toml", &table("mine", script, more))])
}

const FUZZ: &str = "fuzz --engine mine --with none --profile stratified --json --cases";
const LESS_FOR_AT_MOST: &str = "s/ <= / < /g";

fn new_findings(summary: &Value) -> Vec<&Value> {
    summary["findings"].as_array().unwrap().iter().filter(|finding| finding["known"] == false).collect()
}

#[test]
fn a_slip_is_caught_and_once_it_is_filed_only_another_fails_the_run() {
    let sandbox = with_engine(&behind(LESS_FOR_AT_MOST), "");
    let summary = sandbox.run(&format!("{FUZZ} 30")).exits(1).json();
    let finding = new_findings(&summary)[0];
    assert_eq!(["kind", "blame", "subject"].map(|key| &finding[key]), ["wrong-answer", "engine", "mine"]);
    assert!(finding["rules"].as_u64().unwrap() <= 2, "{finding}");
    let folder = finding["dir"].as_str().unwrap();
    sandbox.run(&format!("replay {folder}")).exits(1);

    let known = format!("known = [{folder:?}]");
    sandbox.write("rulediff.toml", table("mine", &behind(LESS_FOR_AT_MOST), &known));
    let summary = sandbox.run(&format!("{FUZZ} 30 --out again")).exits(0).json();
    assert_eq!(summary["findings"][0]["known_fault"], folder);

    for sed in [&format!("{LESS_FOR_AT_MOST}; s/not //"), "s/not //"] {
        sandbox.write("rulediff.toml", table("mine", &behind(sed), &known));
        sandbox.run(&format!("{FUZZ} 20 --out other")).exits(1);
    }
}

#[test]
fn a_filed_fault_without_features_does_not_explain_one_that_needs_some() {
    let sandbox = with_engine("exit 3", "");
    let summary = sandbox.run(&format!("{FUZZ} 1")).exits(1).json();
    let folder = summary["findings"][0]["dir"].as_str().unwrap();
    let known = format!("known = [{folder:?}]");
    sandbox.write(&format!("{folder}/program.lp"), "marker.");
    sandbox.write("rulediff.toml", table("mine", "exit 3", &known));
    sandbox.run(&format!("{FUZZ} 1 --out again")).exits(0);

    // It still fails on the filed case, and in the same way on any negation.
    let script = format!("grep -q -e marker -e 'not ' \"$1\" && exit 3; {}", behind(""));
    sandbox.write("rulediff.toml", table("mine", &script, &known));
    sandbox.run(&format!("{FUZZ} 4 --out other")).exits(1);
}

#[test]
fn it_is_given_nothing_but_its_features() {
    let script = format!("grep -q 'not ' \"$1\" && exit 1; {}", behind(""));
    let summary =
        with_engine(&script, "features = [\"positive\"]").run(&format!("{FUZZ} 12")).exits(0).json();
    assert!(
        summary["skipped"]["negation"].as_u64() > Some(0)
            && summary["engine_cases"]["mine"].as_u64() > Some(0)
    );
}

#[test]
fn nonsense_a_hang_and_a_flood_get_their_verdicts() {
    let scripts = [
        ("echo nonsense", "crash"),
        (r#"echo '{"models": [["p(X"]]}'"#, "crash"),
        (r#"echo '{"models": []}'"#, "wrong-answer"),
        ("exit 3", "crash"),
        ("sleep 600", "hang"),
        ("yes", "crash"),
    ];
    for (script, kind) in scripts {
        let flags = "--timeout 1s --memory 256M --shrink-time 1s";
        let summary = with_engine(script, "").run(&format!("{FUZZ} 1 {flags}")).exits(1).json();
        assert_eq!(summary["findings"][0]["kind"], kind, "{script}");
    }
    with_engine("exit 64", "").run(&format!("{FUZZ} 2")).exits(2).says("applied to no case");
}

#[test]
fn a_trial_says_what_works_and_what_the_wrapper_got_wrong() {
    let line = |text: &str, feature: &str| {
        text.lines().find(|line| line.trim().starts_with(feature)).unwrap().to_owned()
    };
    let all =
        "features = [\"encodings\", \"typed\", \"second-order\", \"wide-integers\"]\ndialect = \"rulediff\"";
    let script = format!("exec '{}' run \"$1\" --json", env!("CARGO_BIN_EXE_rulediff"));
    let text = with_engine(&script, all).run("engines --try mine").exits(0).stdout;
    assert!(text.lines().skip(1).all(|line| line.ends_with("works")), "{text}");

    let text = with_engine(&behind(LESS_FOR_AT_MOST), "").run("engines --try mine").exits(1).stdout;
    assert!(
        line(&text, "comparisons").contains("WRONG") && line(&text, "negation").contains("works"),
        "{text}"
    );
    assert!(line(&text, "choices").contains("not tried") && text.contains("missing: q(2)"), "{text}");

    let text = with_engine(r#"echo '{"models": ["p(1)"]}'"#, "").run("engines --try mine").exits(1).stdout;
    assert!(text.contains(r#"its JSON is not like {"models": [["p(1)", "q"]]}"#), "{text}");
}

#[test]
fn it_may_answer_in_the_names_of_its_dialect() {
    let script = r#"echo '{"models": [["r_p(1)", "r_p(2)"]]}'"#;
    let sandbox = with_engine(script, "dialect = \"souffle\"");
    sandbox.write("p.lp", "e(1..2). p(X) :- e(X). p(2)?");
    sandbox.run("run p.lp --engine mine").prints("p(2).");
    // For z3 the values are numbered from 0.
    sandbox.write("rulediff.toml", table("mine", script, "dialect = \"z3\""));
    sandbox.write("p.lp", "d(a). e(b). e(c). p(X) :- e(X), not d(X). #show p/1.");
    sandbox.run("run p.lp --engine mine").prints("p(b). p(c).");
}

#[test]
fn the_codes_of_dlv_are_turned_back() {
    // A column with an integer and a symbol needs codes. The wrapper finds that of `b` in the file's comments.
    let script = r#"printf '{"models": [["r_p(1)", "r_p(%s)"]]}' $(sed -n 's/^% \(.*\) is b$/\1/p' "$1")"#;
    let sandbox = with_engine(script, "dialect = \"dlv\"");
    sandbox.write("p.lp", "d(a). e(1). e(a). e(b). p(X) :- e(X), not d(X). #show p/1.");
    sandbox.run("run p.lp --engine mine").prints("p(1). p(b).");
}

#[test]
fn the_branches_of_souffle_are_turned_back_inside_a_term() {
    let name = |ours| format!(r#"$(sed -n 's/.* value \(.*\) is {ours}$/\1/p' "$1")"#);
    let script = format!(r#"printf '{{"models": [["r_p(%s(%s))"]]}}' {} {}"#, name("f"), name("a"));
    let sandbox = with_engine(&script, "dialect = \"souffle\"\nfeatures = [\"typed\"]");
    sandbox.write("p.lp", "e(a). p(f(X)) :- e(X). #show p/1.");
    sandbox.run("run p.lp --engine mine").prints("p(f(a)).");
}

#[test]
fn a_mistake_in_its_table_is_named() {
    for (more, words) in [
        ("features = [\"negashun\"]", "there is no feature `negashun`"),
        ("dialect = \"cobol\"", "there is no dialect `cobol`"),
        ("known = [\"gone\"]", "in `known` of engine mine"),
    ] {
        with_engine("true", more).run("engines").exits(2).says("rulediff.toml").says(words);
    }
}

#[test]
fn the_summary_says_which_build_has_a_fault_alone() {
    if crate::has_clingo() {
        let build = |name: &str, script: &str| {
            format!("[engine.{name}]\nkind = \"clingo\"\ncommand = {}\n", json!(["sh", "-c", script, "sh"]))
        };
        let config = build("old", "clingo \"$@\"") + &build("new", "clingo \"$@\" | sed 's/([0-9]/(77/'");
        let sandbox = Sandbox::with(&[("rulediff.toml", &config)]);
        let ran = sandbox
            .run("fuzz --engine old new --with none --profile positive --cases 4 --no-switches")
            .exits(1);
        assert!(ran.stdout.contains("in new and not in old: new-wrong-answer"), "{}", ran.stdout);
        assert!(!ran.stdout.contains("in old and not"), "{}", ran.stdout);
    }
}

#[test]
fn a_large_program_is_reduced_in_its_own_syntax() {
    let sandbox = with_engine(&behind(LESS_FOR_AT_MOST), "");
    let rules =
        (0..60).map(|i| format!(".decl p{i}(x:number)\n.output p{i}\np{i}(x) :- Edge(x,y), y != {i}.\n"));
    let rules = rules.collect::<String>().replace("y != 41", "y <= 4100, x > 7");
    sandbox.write("big.dl", format!(".decl Edge(x:number, y:number)\n.input Edge\n{rules}"));
    sandbox
        .write("facts/Edge.facts", (0..6000).map(|i| format!("{}\t{i}\n", i + 10_000)).collect::<String>());
    let core = sandbox
        .run("reduce big.dl --facts facts --engine mine")
        .exits(0)
        .says("wrong-answer in engine mine")
        .stdout;
    assert!(
        core.lines().count() <= 5
            && core.contains(".decl Edge(")
            && core.contains("y <= 4100")
            && core.contains(".output"),
        "{core}"
    );
    sandbox.write("core.dl", &core);
    assert_ne!(
        sandbox.run("run core.dl").exits(0).stdout,
        sandbox.run("run core.dl --engine mine").exits(0).stdout
    );
}
