//! What the rewritings make of aggregates, conditions, costs and the heads that go with them.

use itertools::Itertools;
use rulediff_rewrite::{Chain, Declined, Decomposition, Rewritten};
use rulediff_syntax::{Database, Program, parse};

fn program(text: &str) -> Program {
    parse(text).unwrap().program
}

fn rewrite(chain: &str, text: &str) -> Result<Rewritten, Declined> {
    chain.parse::<Chain>().unwrap().rewrite(&program(text))
}

fn rules(chain: &str, text: &str) -> String {
    rewrite(chain, text).unwrap().program.rules.iter().join(" ")
}

/// The rules for `p` once `sf` has filtered it for `users`. `casf` must agree.
fn filtered(users: &str) -> String {
    let [sf, casf] = ["sf", "casf"].map(|chain| {
        let rules = rewrite(chain, &format!("p(X) :- e(X). {users} #show out/0.")).unwrap().program.rules;
        rules.iter().filter(|rule| rule.normal_head().is_some_and(|head| head.name.as_str() == "p")).join(" ")
    });
    assert_eq!(sf, casf);
    sf
}

const WHOLE: &str = "p(X) :- e(X).";
const SMALL: &str = "p(X) :- e(X), X < 5.";

#[test]
fn a_filter_comes_from_the_rule_and_from_the_elements_own_condition() {
    assert_eq!(filtered("out :- #count { A : p(A), A < 5 } > 1."), SMALL);
    assert_eq!(filtered("out :- e(B), B <= 5, #sum { A : p(A), A < B } > 9."), SMALL);
    assert_eq!(filtered("out :- not 1 { not p(A) : e(A), A < 5 }."), SMALL);
    assert_eq!(filtered("out :- p(A) : e(A), A < 5."), SMALL);
    assert_eq!(filtered("out :- e(A) : p(A), A < 5."), SMALL);
    assert_eq!(filtered("out :- e(A), A < 5, not not p(A)."), SMALL);
    assert_eq!(filtered("n(B,N) :- e(B), N = #count { 1 : p(B) }. out :- n(a,_)."), "p(a) :- e(a).");
}

#[test]
fn a_local_variable_takes_nothing_from_its_namesake_in_another_element() {
    assert_eq!(filtered("out :- #count { A : e(A), A < 5; A : p(A) } > 1."), WHOLE);
    assert_eq!(filtered("out :- #count { A+1 : e(A+1); A : p(A), A >= a } > 1."), "p(X) :- e(X), X >= a.");
}

#[test]
fn the_literal_before_a_colon_is_a_filter_only_where_it_is_counted() {
    assert_eq!(filtered("out :- A < 5 : p(A)."), WHOLE);
    assert_eq!(filtered("A < 5 : p(A)."), WHOLE);
    assert_eq!(filtered("out :- 2 { A < 5 : p(A) }."), SMALL);
}

#[test]
fn each_instance_of_a_pool_or_an_interval_before_a_colon_passes() {
    assert_eq!(filtered("out :- p(1..3) : e(0)."), "p(X) :- e(X), X >= 1, X <= 3.");
    let pairs = "p(X,Y) :- e(X,Y). out :- p(1..2,1..2) : f. #show out/0.";
    assert!(rules("sf", pairs).starts_with("p(X,Y) :- e(X,Y), X >= 1, X <= 2, Y >= 1, Y <= 2."));
    assert!(
        rules("sf", "p(X) :- e(X). out :- p(1;9) : f. #show out/0.")
            .starts_with("p(1) :- e(1). p(9) :- e(9).")
    );
}

#[test]
fn what_changes_the_models_or_their_costs_is_a_seed() {
    for seed in [
        ":~ p(A), A < 5. [1,A]",
        "#edge (A,0) : p(A), A < 5.",
        "A = 1 :- p(A), A < 5.",
        "not p(A) :- e(A), A < 5.",
        "1 { c(A) : p(A), A < 5 } 1.",
        "#sum { A : c(A) : p(A), A < 5 } > 1.",
        "c(A) : p(A), A < 5.",
        "#external c(A) : p(A), A < 5.",
        "#heuristic p(A) : A < 5. [1,true]",
        "#project p(A) : A < 5.",
    ] {
        assert_eq!(filtered(seed), SMALL, "{seed}");
    }
    assert_eq!(filtered("1 { p(A) : f(A), A < 5 }."), "p(X) :- e(X), X < 5, f(X).");
    assert!(filtered("p(9) :- #count { A : p(A), A < 5 } = 0.").starts_with(SMALL));
    assert_eq!(filtered("unused :- #count { A : p(A) } = 0."), "");
}

#[test]
fn nothing_is_filtered_below_an_external_that_may_hold() {
    let text =
        "p(X) :- e(X). a :- p(X), X < 5. #external a. [true] q(X) :- e(X). out :- a, q(1). #show out/0.";
    let Rewritten { program, notes, .. } = rewrite("casf", text).unwrap();
    let result = program.rules.iter().join(" ");
    assert!(
        result.starts_with("p(X) :- e(X). a :- p(X), X < 5. #external a. [true] q(1) :- e(1)."),
        "{result}"
    );
    assert!(notes[0].contains("#external"));
}

#[test]
fn the_filter_of_an_atom_in_an_aggregate_makes_no_test_redundant() {
    let text = "p(X) :- e(X). out :- e(A), A < 5, #count { 1 : p(A) } = 0. #show out/0.";
    assert!(rules("sf", text).ends_with("out :- e(A), A < 5, #count { 1 : p(A) } = 0."));
}

#[test]
fn a_filter_on_what_an_aggregate_binds_tests_its_value() {
    let text = "n(N) :- N = #count { X : e(X) }. out :- n(3). #show out/0.";
    assert!(rules("casf", text).starts_with("n(3) :- #count { X : e(X) } = 3."));
}

#[test]
fn inf_is_below_the_integers_and_is_none_of_them() {
    assert_eq!(filtered("out :- p(A), A < #inf."), "");
    assert_eq!(filtered("out :- p(A), A > #sup."), "");
    assert_eq!(filtered("out :- p(A), A < 0, A = #inf."), "p(#inf) :- e(#inf).");
    assert_eq!(filtered("out :- p(A), A <= #inf, e(A&1)."), "");
    // The second test is what keeps `#inf` out.
    let text = "out(A) :- e(A), A < 0, A+1 < 5.";
    assert!(rules("sf", text).contains("A+1"), "{}", rules("sf", text));
}

#[test]
fn the_working_and_the_graph_show_the_ports_in_elements() {
    let text = "p(X) :- e(X). 1 { c(X) : p(X), X < 5 } :- not p(Y) : e(Y), Y > 7. #show c/1.";
    let chain: Chain = "sf".parse().unwrap();
    let working = chain.explain(&program(text), &Database::default()).unwrap();
    for line in [
        "port r2/1 (not p/1, in a conditional literal): #1 > 7",
        "port r2/3 (p/1, in an element): #1 < 5",
        "port r2/head (c/1, in an element): #1 < 5",
    ] {
        assert!(working.contains(line), "{working}");
    }
    let graph = chain.system_graph(&program(text)).unwrap();
    assert!(
        graph.contains(r#""p/1" -> r2 [style=dotted, label=" r2/3 (in an element): #1 < 5 "]"#),
        "{graph}"
    );
}

#[test]
fn demand_passes_an_aggregate_and_stays_out_of_it() {
    let text = "q(X,Y) :- e(X,Y). r(X) :- f(X). p(X) :- r(N), N = #count { Y : q(X,Y) }, f(X). p(1)?";
    assert_eq!(
        rules("magic", text),
        "q(X,Y) :- e(X,Y). magic_p_b(1). magic_r_b(N) :- magic_p_b(X), N = #count { Y : q(X,Y) }, f(X). \
         p(X) :- magic_p_b(X), r(N), N = #count { Y : q(X,Y) }, f(X). r(X) :- magic_r_b(X), f(X)."
    );
}

#[test]
fn an_aggregate_waits_for_its_global_variables_and_a_supplementary_atom_carries_them() {
    let text = "r(X) :- f(X). p :- #count { Y : e(X,Y) } > 1, r(X). #show p/0.";
    assert!(rules("edt", text).starts_with("p :- d_p, r(X), #count { Y : e(X,Y) } > 1."));
    let text = "r(X) :- f(X). p :- f(X), r(Z), #count { Y : e(X,Y) } > Z. #show p/0.";
    assert!(rules("magic-sup", text).contains("p :- sup_1_1(X), r(Z), #count { Y : e(X,Y) } > Z."));
}

#[test]
fn a_demand_does_without_a_guard_that_is_bound_only_later() {
    let text = "r(X,Y) :- e(X,Y). p :- N = #count { X : f(X) } < M, r(N,M). #show p/0.";
    assert!(rules("edt", text).contains("d_r_bf(N) :- d_p, N = #count { X : f(X) }."));
    assert!(rules("magic-sup", text).contains("p :- sup_1_1(N), r(N,M), N = #count { X : f(X) } < M."));
}

#[test]
fn a_demand_that_an_aggregate_computes_from_the_last_is_left_free() {
    let text = "p(X) :- Y = #sum { X,a; 1,b }, p(Y), n(X). p(X) :- e(X). p(1)?";
    for chain in ["edt", "magic-sup"] {
        assert!(rules(chain, text).contains("_p_f :- "), "{}", rules(chain, text));
    }
}

#[test]
fn what_a_rewriting_does_not_take_it_declines_by_name() {
    for (chain, text, reason) in [
        ("edt", "p :- #count { 1 : p } = 0.", "recursion through aggregates"),
        ("magic", ":~ e(X). [X]", "costs"),
        ("magic-sup", "p :- not not p.", "not stratified"),
        ("magic-disj", "p :- #sum { X : e(X) } > 1.", "#sum"),
        ("magic-fr", "p :- e(X) : f(X). p?", "conditional literals"),
    ] {
        assert_eq!(rewrite(chain, text).err().map(|declined| declined.reason), Some(reason));
    }
}

#[test]
fn a_variation_keeps_the_order_of_externals_and_the_name_of_a_pool() {
    let text =
        "#external a. [true] #external a. [false] p(1) :- a. p(1,2) :- a. b :- p(1;1,2) : a. #show b/0.";
    assert_eq!(
        rules("variation", text),
        "b :- p(1;1,2) : h. p(1,2) :- h. p(1) :- h. #external h. [true] #external h. [false]"
    );
}

#[test]
fn a_rule_with_an_aggregate_stays_whole_and_has_no_time_formula() {
    let rule = "p(X) :- e(X), f(X), g(X), #count { Y : e(Y), Y < X } > 1.";
    let working = Decomposition::of(&program(&format!("{rule} q(X) :- p(X)."))).explain(None);
    assert!(
        working.ends_with(&format!(
            "  {rule}\n      no formula for an aggregate\n  q(X) :- p(X).\n      O(#p)\n"
        )),
        "{working}"
    );
}
