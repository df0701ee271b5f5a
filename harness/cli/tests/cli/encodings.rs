//! Ordinary clingo encodings mean what they mean to clingo itself.

use std::collections::BTreeSet;
use std::process::Command;

use serde_json::Value;

use crate::{Sandbox, has_clingo};

const ENCODINGS: [&str; 7] = [
    "#include \"sub/a.lp\". %* a %* nested *% comment *% p(X) :- e(X).",
    "e(1,2;2,3;4). c(r;g). { h(X,(a;b)) } :- e(X). q(1;2) | r. s :- not e(4;5). t(X) :- X = (1;5)*2, c(r;b).",
    "n(1..2). p(X) | -p(X) :- n(X). -p(1) :- not q. { q }. r(X) :- -p(X), not p(X). a. -b. #show -p/1. #show r/1. #show -b/0.",
    "{ p(1) }. -p(1).",
    "n(-2..3;a). p(X,Y,X**Y) :- n(X), n(Y). q(|X|,|X-1|*2,-X**2,2**X**2) :- n(X), X != a. r(-2**2,2**3**2,|-4|).",
    "{ p(1..3) }. #show. #show f(X+1) : p(X). #show X : p(X), X > 2. #show (X,a) : p(X), not p(X+1). #show p(X) : p(X), X < 2.",
    "p(1). { q }. #show 7. #show r(1;2) : q. #show -p(X) : p(X).",
];

type Models = BTreeSet<BTreeSet<String>>;

fn by_clingo(sandbox: &Sandbox, file: &str) -> Models {
    let mut clingo = Command::new("clingo");
    let output = clingo.args([file, "0", "--outf=2"]).current_dir(sandbox.path()).output().unwrap();
    let json: Value = serde_json::from_slice(&output.stdout).unwrap();
    let models = json["Call"][0]["Witnesses"].as_array().unwrap().iter();
    models.map(|model| serde_json::from_value(model["Value"].clone()).unwrap()).collect()
}

#[test]
fn each_has_clingos_models_on_each_engine_and_after_a_rewriting() {
    if !has_clingo() {
        return;
    }
    for encoding in ENCODINGS {
        let included = [("sub/a.lp", "#include \"b.lp\". e(1)."), ("sub/b.lp", "#include \"a.lp\". e(2).")];
        let sandbox = Sandbox::with(&[("p.lp", encoding), included[0], included[1]]);
        let expected = by_clingo(&sandbox, "p.lp");
        for flags in ["--engine reference", "--engine native", "--engine clingo", "--with casf"] {
            let models = sandbox.run(&format!("run p.lp --json {flags}")).exits(0).json()["models"].clone();
            assert_eq!(serde_json::from_value::<Models>(models).unwrap(), expected, "{encoding} {flags}");
        }
        sandbox.write("rewritten.lp", sandbox.run("rewrite p.lp --with casf").exits(0).stdout);
        assert_eq!(by_clingo(&sandbox, "rewritten.lp"), expected, "{encoding}");
    }
}

#[test]
fn every_engine_and_rewriting_takes_the_new_terms() {
    let rules = "-p(X,|X-Y|) :- e(X,Y), X**2 < 50. q(Z) :- -p(X,Z), not -p(Z,X), |Z-4| > 1. q(X)?";
    let sandbox = Sandbox::with(&[("p.lp", rules)]);
    let summary =
        sandbox.run("check p.lp --with none casf edt magic-sup --seed 1 --cases 30 --json").exits(0).json();
    assert!(summary["nonempty"].as_u64() > Some(5), "{summary}");
}

#[test]
fn a_missing_include_names_its_line() {
    Sandbox::with(&[("p.lp", "a.\n#include \"gone.lp\".")])
        .run("run p.lp")
        .exits(2)
        .says("p.lp:2:1: can't read gone.lp");
}

#[test]
fn a_constant_on_the_command_line_overrules_the_programs() {
    let sandbox = Sandbox::with(&[("p.lp", "#const n = 1. #const m = n+1. p(k,m).")]);
    sandbox.run("run p.lp -c n=5 --const k=f(n)").prints("p(f(5),6).");
    sandbox.run("run p.lp -c n").exits(2).says("--const:1:2: expected `=`");
}
