//! What the rewritings make of particular programs. The papers' own examples are in the corpus.

use itertools::Itertools;
use rulediff_rewrite::{Chain, Declined, Decomposition, Rewritten};
use rulediff_syntax::parse;

fn rewrite(chain: &str, text: &str) -> Result<Rewritten, Declined> {
    chain.parse::<Chain>().unwrap().rewrite(&parse(text).unwrap().program)
}

fn rules(chain: &str, text: &str) -> String {
    rewrite(chain, text).unwrap().program.rules.iter().join(" ")
}

/// The rule for `p(X,Y)` once `out` has selected from it by `selection`.
fn filtered(chain: &str, selection: &str) -> String {
    let rules =
        rewrite(chain, &format!("p(X,Y) :- e(X,Y). out :- {selection}. #show out/0.")).unwrap().program.rules;
    rules.iter().filter(|rule| rule.head.atoms()[0].name.as_str() == "p").join(" ")
}

#[test]
fn filters_follow_equalities_chains_and_offsets() {
    for chain in ["sf", "casf"] {
        assert_eq!(filtered(chain, "p(A,B), A = C, C = B"), "p(X,X) :- e(X,X).");
        assert_eq!(filtered(chain, "p(A,_), e(C,D), A < C, C <= D, D <= 4"), "p(X,Y) :- e(X,Y), X < 4.");
        assert_eq!(filtered(chain, "p(A,_), e(C,_), C = A+2, C >= 4"), "p(X,Y) :- e(X,Y), X >= 2.");
        assert_eq!(filtered(chain, "p(A,A+1)"), "p(X,Y) :- e(X,Y), Y = X+1.");
        assert_eq!(filtered(chain, "p(A,_), A != b"), "p(X,Y) :- e(X,Y), X != b.");
        assert_eq!(filtered(chain, "e(A,_), A > 7, not p(A,_)"), "p(X,Y) :- e(X,Y), X > 7.");
        assert_eq!(filtered(chain, "p(A,_), A = 1..3"), "p(X,Y) :- e(X,Y), X >= 1, X <= 3.");
    }
}

#[test]
fn an_unsatisfiable_rule_goes_under_the_order_of_mixed_values() {
    assert_eq!(filtered("sf", "p(A,_), A > 3, A < 4"), "");
    assert_eq!(filtered("sf", "p(A,B), A > a, B = A+1"), "");
    assert_eq!(filtered("sf", "p(A,_), A >= \"a\", A <= z"), "");
    assert_eq!(filtered("sf", "p(A,_), A > a, A < b"), "p(X,Y) :- e(X,Y), X > a, X < b.");
}

#[test]
fn a_constant_is_pushed_into_a_function_term() {
    let program = "q(X) :- e(X). p(f(X)) :- q(X). p(g(X)) :- q(X). p(f(a))?";
    assert!(rules("sf", program).starts_with("q(a) :- e(a). p(f(a)) :- q(X)"), "{}", rules("sf", program));
    assert!(!rules("sf", program).contains("g("));
}

#[test]
fn an_offset_is_pushed_through_constants_and_other_terms_in_a_head() {
    let source = "q(X) :- e(X). out :- p(A,A+2). #show out/0.";
    assert!(rules("sf", &format!("{source} p(0,X) :- q(X).")).starts_with("q(2) :- e(2)."));
    assert!(
        rules("sf", &format!("{source} p(Y*Y,X) :- q(X), e(Y), Y*Y > 0."))
            .starts_with("q(X) :- e(X), X > 2.")
    );
}

#[test]
fn sf_widens_past_its_size_and_says_so() {
    let selections = |n: usize| {
        format!("p(X) :- e(X). #show out/0. {}", (1..=n).map(|i| format!("out :- p({}).", 2 * i)).join(" "))
    };
    assert!(rewrite("sf", &selections(128)).unwrap().notes.is_empty());
    let widened = rewrite("sf", &selections(129)).unwrap();
    assert_eq!(widened.program.rules[0].to_string(), "p(X) :- e(X), X >= 2, X <= 258.");
    assert!(widened.notes[0].contains("p/1") && widened.notes[0].contains("casf"));
}

#[test]
fn invented_names_avoid_the_users() {
    assert_eq!(
        rules("magic", "p(X) :- magic_p_b(X,X). p(1)?"),
        "magic_p_b2(1). p(X) :- magic_p_b2(X), magic_p_b(X,X)."
    );
    assert!(
        rules("edt", "#defined n_q/1. q(X) :- e(X). p :- not q(1). p?")
            .contains("n_q2(X1) :- d_n_q2_b(X1), not q(X1).")
    );
}

#[test]
fn an_equation_between_function_terms_filters_their_arguments() {
    assert_eq!(filtered("casf", "p(A,B), f(A,B) = f(1,C)"), "p(1,Y) :- e(1,Y).");
}

#[test]
fn no_demand_counts_through_an_interval_that_a_later_atom_limits() {
    for chain in ["edt", "magic", "magic-sup"] {
        let result = rules(chain, "q(X) :- e(X). p(N) :- q(1..N), small(N). p(2000000000)?");
        assert_eq!(result.matches("..").count(), 1, "{result}");
    }
}

#[test]
fn magic_takes_bindings_from_the_right_unless_they_only_multiply_the_demands() {
    let result =
        rules("magic", "t(X,Y) :- e(X,Y). t(X,Z) :- t(X,Y), e(Y,Z). out(Y) :- t(X,Y), s(X). #show out/1.");
    assert!(
        result.contains("magic_t_bf(X) :- magic_out_f, s(X).") && !result.contains("magic_t_bb"),
        "{result}"
    );
}

#[test]
fn supplementary_predicates_hold_each_join_once() {
    let same_generation =
        "sg(X,Y) :- flat(X,Y). sg(X,Y) :- up(X,U), sg(U,V), flat(V,W), sg(W,Z), down(Z,Y). sg(a,Y)?";
    let expected = [
        "magic_sg_bf(a).",
        "sg(X,Y) :- magic_sg_bf(X), flat(X,Y).",
        "sup_2_1(X,U) :- magic_sg_bf(X), up(X,U).",
        "magic_sg_bf(U) :- sup_2_1(X,U).",
        "sup_2_2(X,W) :- sup_2_1(X,U), sg(U,V), flat(V,W).",
        "magic_sg_bf(W) :- sup_2_2(X,W).",
        "sg(X,Y) :- sup_2_2(X,W), sg(W,Z), down(Z,Y).",
    ];
    assert_eq!(rules("magic-sup", same_generation), expected.join(" "));
}

#[test]
fn time_formulas_are_those_of_tekle_and_liu() {
    let explain = |text| Decomposition::of(&parse(text).unwrap().program).explain(None);
    let closure = explain("p(X,Y) :- e(X,Y). p(X,Z) :- e(X,Y), p(Y,Z).");
    assert!(closure.contains("O(#e)\n") && closure.contains("O(min(#e × #p.2/1, #p × #e.1/2))"), "{closure}");
    // (R4''). The paper has #i1.1/2, but by its definition the shared X is i1's first argument.
    let longest = explain("p2(X,Z) :- d(X,Z), n(X,Z), e2(X,Y), p2(Y,Z).");
    assert!(
        longest.contains("i2(X,Z,Y) :- i1(X,Z), e2(X,Y).\n      O(min(#i1 × #e2.2/1, #e2 × #i1.2/1))"),
        "{longest}"
    );
}

#[test]
fn edt_delays_a_negation_until_it_is_bound() {
    assert!(
        rules("edt", "q(X) :- f(X). p(X) :- not q(X), e(X). #show p/1.")
            .starts_with("p(X) :- d_p_f, e(X), n_q(X).")
    );
}

#[test]
fn magic_leaves_negated_predicates_and_their_dependencies_alone() {
    let program = "r(X) :- f(X). q(X) :- r(X). p(X) :- r(X), not q(X). unused(X) :- e(X), not p(X). p(1)?";
    assert_eq!(
        rules("magic", program),
        "r(X) :- f(X). q(X) :- r(X). magic_p_b(1). p(X) :- magic_p_b(X), r(X), not q(X)."
    );
}

#[test]
fn demand_rewritings_decline_a_cycle_through_negation_and_name_it() {
    for chain in ["edt", "magic"] {
        let declined = rewrite(chain, "a :- e, not b. b :- c. c :- a.").err().unwrap();
        assert!(declined.message.contains("a/0 -> not b/0 -> c/0 -> a/0"), "{declined}");
    }
}

#[test]
fn the_system_graph_has_filters_on_its_ports_and_escapes_text() {
    let program = parse(r#"p(X) :- e(X), not q(X). q(X) :- f(X). p("\"&\\")?"#).unwrap().program;
    let graph = "sf".parse::<Chain>().unwrap().with_filters(&[]).system_graph(&program).unwrap();
    assert!(
        graph.contains(r#""q/1" -> r1 [style=dashed, label=" r1/2 (not): #1 = \"\\\"&amp;\\\\\" "]"#),
        "{graph}"
    );
}

/// In each, the only rule that reads `d/1` can never apply, or doesn't matter to the outputs.
const DROPPING: [&str; 5] = [
    "r(X) :- d(X), X < 1, X > 2.",
    "r(X) :- d(X), X < 1, X > 2. #show r/1.",
    "q(X) :- e(X). r(X) :- d(X), X = 0..h.",
    "q(X) :- e(X). r(X) :- d(X), X = 0..h. #show d/1.",
    "q(X) :- e(X). r(X) :- d(X). q(1)?",
];

#[test]
fn a_dropped_rule_takes_no_input_and_no_output_with_it() {
    let mut results = 0;
    for (rewriting, text) in rulediff_rewrite::all().into_iter().cartesian_product(DROPPING) {
        let original = parse(text).unwrap().program;
        let Ok(Rewritten { program, .. }) = Chain::new(vec![rewriting]).rewrite(&original) else { continue };
        results += 1;
        let read_back = [program.to_string(), program.for_clingo()].map(|text| parse(&text).unwrap().program);
        for result in read_back.iter().chain([&program]) {
            assert_eq!(result.goals(), original.goals(), "{text}\n{result}");
            let all = result.showing_all().predicates();
            assert!(all.is_superset(&original.inputs()), "{text}\n{result}");
            assert!(original.goals().iter().all(|goal| all.contains(&goal.predicate())), "{text}\n{result}");
        }
    }
    assert!(results >= 5 * DROPPING.len(), "{results}");
}

#[test]
fn a_decomposition_shows_every_predicate_of_the_original() {
    for original in DROPPING.map(|text| parse(text).unwrap().program) {
        let shown = Decomposition::of(&original).program.predicates();
        assert!(shown.is_superset(&original.predicates()), "{original}");
    }
}

#[test]
fn a_constant_of_a_dependency_is_tested_before_the_next_atom_is_joined() {
    let rules = rules("relevance", "q(?x) <- R(?x,1), R(?x,2) . R(?x,?y), R(?x,?z) -> ?y = ?z .");
    assert!(rules.contains("F_1(?z), R(?x,?z), F_2(?z2), R(?x,?z2) -> q("), "{rules}");
}
