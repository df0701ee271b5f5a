//! `check` and `fuzz` with the solver.

use serde_json::Value;

use crate::{Ran, Sandbox};

const CLOSURE: &str = "t(X,Y) :- e(X,Y).\nt(X,Z) :- t(X,Y), e(Y,Z).\n#show t/2.";
const COLOURING: &str = "1 { c(X,r); c(X,g); c(X,b) } 1 :- n(X). :- e(X,Y), c(X,C), c(Y,C).";
const BY_DISJUNCTION: &str =
    "u(X) | v(X) | w(X) :- n(X). :- e(X,Y), u(X), u(Y). :- e(X,Y), v(X), v(Y). :- e(X,Y), w(X), w(Y).";
const COVER: &str =
    "{ in(X) } :- w(X,_). :- e(X,Y), not in(X), not in(Y). #show in/1.\n:~ in(X), w(X,W). [W,X]";

/// The one case is the empty database, so all else is the solver's work. It has no time to run out of.
fn check([ours, theirs]: [&str; 2], flags: &str) -> (Sandbox, Ran) {
    let sandbox = Sandbox::with(&[("a.lp", ours), ("b.lp", theirs)]);
    let ran =
        sandbox.run(&format!("check a.lp --against b.lp --engine native --cases 1 --shrink-time 1h {flags}"));
    (sandbox, ran)
}

/// The finding, which has to replay.
fn found(pair: [&str; 2], bound: u32) -> Value {
    let (sandbox, ran) = check(pair, &format!("--bound {bound} --json"));
    let finding = ran.exits(1).json()["findings"][0].clone();
    sandbox.run(&format!("replay {}", finding["dir"].as_str().unwrap())).exits(1);
    finding
}

#[test]
fn a_recursion_that_is_cut_off_gives_the_shortest_path_that_is_too_long() {
    let cut = "p(X,Y,1) :- e(X,Y). p(X,Z,D+1) :- p(X,Y,D), e(Y,Z), D < 9. t(X,Y) :- p(X,Y,_).";
    assert_eq!(found([CLOSURE, cut], 12)["facts"], 10);
}

#[test]
fn a_disjunction_may_not_be_shifted_in_a_head_cycle() {
    let rest = "a(Y) :- b(X), e(X,Y). b(Y) :- a(X), f(X,Y). #show a/1. #show b/1.";
    let [whole, shifted] = ["a(X) | b(X) :- n(X).", "a(X) :- n(X), not b(X). b(X) :- n(X), not a(X)."]
        .map(|rules| format!("{rules} {rest}"));
    assert_eq!(found([&whole, &shifted], 3)["facts"], 3);
}

#[test]
fn a_tuple_that_merges_equal_weights_is_named_with_a_model_and_its_cost() {
    let text = check([COVER, &COVER.replace("[W,X]", "[W]")], "--bound 3").1.exits(1).stdout;
    for part in ["has this model at the cost", "in place of\n    b.lp:2: :~", "the rule\n    a.lp:2: :~"] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn a_wheel_of_five_is_the_least_graph_without_a_clique_that_needs_four_colours() {
    let graph = "n(X;Y) :- e(X,Y). s(X,Y;Y,X) :- e(X,Y). easy :- e(X,X). easy :- s(A,B), s(A,C), s(A,D), s(B,C), s(B,D), s(C,D).";
    let coloured =
        format!("{graph} 1 {{ c(X,1..3) }} 1 :- n(X), not easy. :- e(X,Y), c(X,C), c(Y,C). #show easy/0.");
    let finding = found([&coloured, graph], 6);
    // Five spokes, and five edges around. A larger such graph may be found first.
    assert!(finding["facts"].as_u64() >= Some(10), "{finding}");
}

#[test]
fn equal_pairs_get_their_bound() {
    let doubling = CLOSURE.replace("e(Y,Z)", "t(Y,Z)");
    let shown = format!("{BY_DISJUNCTION} c(X,g) :- u(X). c(X,b) :- v(X). c(X,r) :- w(X).");
    let by_negation =
        COVER.replace("{ in(X) } :- w(X,_).", "in(X) :- w(X,_), not out(X). out(X) :- w(X,_), not in(X).");
    for pair in [
        [CLOSURE, &doubling],
        [&format!("{COLOURING} #show c/2."), &shown],
        [&format!("{COLOURING} #show."), &format!("{BY_DISJUNCTION} #show.")],
        [COVER, &by_negation],
    ] {
        let summary = check(pair, "--bound 4 --json").1.exits(0).json();
        assert_eq!((&summary["bound"], &summary["bound_obstacle"]), (&4.into(), &Value::Null), "{pair:?}");
    }
}

#[test]
fn the_summary_names_the_values_that_the_bound_covers() {
    let text = check(["o(A) :- age(A), A >= 18.", "o(A) :- age(A), A > 17."], "--bound 2").1.exits(0).stdout;
    assert!(text.contains("constants and 2 more values\nthose values are 16, 19\n"), "{text}");
}

#[test]
fn without_the_solver_or_beyond_it_nothing_is_proved() {
    let summary = check([CLOSURE, CLOSURE], "--bound 0 --json").1.exits(3).json();
    assert_eq!((&summary["bound"], &summary["searched"]), (&Value::Null, &Value::Null));
    // Only the data ends this recursion, so it has no ground program for all databases.
    let counting = "c(X) :- from(X). c(X+1) :- c(X), not stop(X). stop(X) :- from(X), i. #show c/1.";
    let sandbox = Sandbox::with(&[("a.lp", counting)]);
    let ran = sandbox.run("check a.lp --against a.lp --engine native --cases 1 --memory 30M --json");
    assert!(
        ran.json()["bound"].as_u64() < Some(1) && ran.json()["bound_obstacle"].is_string(),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_difference_in_one_of_too_many_models_is_judged_on_that_model() {
    let free = "{ p(1..60) }. #show p/1.";
    let sandbox = Sandbox::with(&[("a.lp", free), ("b.lp", &format!("{free} :- p(X) : X = 1..60."))]);
    let ran = sandbox.run(
        "check a.lp --against b.lp --engine native --cases 1 --memory 50M --bound 1 --shrink-time 1h --json",
    );
    sandbox.run(&format!("replay {}", ran.exits(1).json()["findings"][0]["dir"].as_str().unwrap())).exits(1);
    let ran = sandbox.run(
        "check a.lp --against a.lp --engine reference --cases 1 --memory 50M --bound 1 --shrink-time 1h",
    );
    assert!(ran.exits(0).stdout.contains("proved that there is no difference on any database\n"));
}

#[test]
fn rewritings_and_rewriters_are_searched_too() {
    let sandbox =
        Sandbox::with(&[("a.lp", &format!("{CLOSURE} t(1,Y)?")), ("cut.sh", "sed 's/t(X,Y), e/e(X,Y), e/'")]);
    let flags = "check a.lp --engine native --cases 1 --bound 3 --shrink-time 1h --json";
    assert_eq!(sandbox.run(&format!("{flags} --with casf,edt,magic")).exits(0).json()["bound"], 3);
    Ran::from(sandbox.command(flags).args(["--rewriter", "sh cut.sh"]).output().unwrap()).exits(1);
}

#[test]
fn a_search_by_time_ends_once_the_other_side_is_known_to_be_wrong() {
    let sandbox = Sandbox::with(&[("a.lp", CLOSURE), ("b.lp", "t(X,Y) :- e(X,Y).")]);
    let summary = sandbox.run("check a.lp --against b.lp --engine native --time 100h --json").exits(1).json();
    assert_eq!((&summary["interrupted"], &summary["findings"][0]["facts"]), (&false.into(), &2.into()));
}

#[test]
fn fuzz_counts_how_each_search_ended() {
    let flags = "fuzz --profile asp --with casf --engine native --cases 30 --json";
    let sandbox = Sandbox::with(&[]);
    let summary = sandbox.run(&format!("{flags} --bound 1")).exits(0).json();
    let endings = summary["solver"].as_object().unwrap();
    assert!(endings.keys().any(|ending| ending.starts_with("proved")), "{summary}");
    assert!(endings.keys().all(|ending| !ending.starts_with("different")), "{summary}");
    assert!(sandbox.run(flags).exits(0).json().get("solver").is_none());
}
