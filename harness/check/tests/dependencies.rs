//! Tsamoura and Motik's examples, their generator, and ChaseBench's scenarios.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Outcome, Task};
use rulediff_generate::{Parameters, Profile, generate};
use rulediff_native::{Native, Skolem};
use rulediff_reference::Reference;
use rulediff_rewrite::{Chain, Invariant};
use rulediff_syntax::{Atom, DataFormat, Database, Input, Predicate, Program, Reader, Term, parse};

const STRATEGIES: [&str; 4] = ["none", "relevance", "magic-eq", "relevance+magic-eq"];

fn run(engine: &dyn Engine, program: &Program, database: &Database, with: &str) -> Outcome {
    let program = with.parse::<Chain>().unwrap().rewrite_for(program, database).unwrap().program;
    engine.run(Task::new(&program, database), &Limits::default()).unwrap()
}

fn answers(engine: &dyn Engine, input: &Input, with: &str) -> Vec<String> {
    run(engine, &input.program, &input.database, with).answer.models[0].lines()
}

#[track_caller]
fn assert_answers(text: &str, expected: &[&str]) {
    let input = parse(text).unwrap();
    for (engine, with) in
        [&Reference as &dyn Engine, &Native, &Skolem].into_iter().cartesian_product(STRATEGIES)
    {
        assert_eq!(answers(engine, &input, with), expected, "{with} on {}", engine.name());
    }
}

const EXAMPLE_2: &str = "#una .
    Q(?x1) <- R(?x1,?x2), f(?x1) = ?x3, A(?x3), B(?x3) .
    S(?x1,?x2) -> R(?x1,?y) .
    R(?x2,?x1), S(?x2,?x3), R(?x3,?x4) -> ?x1 = ?x4 .
    C(?x) -> A(f(?x)) .
    C(?x) -> U(?x,f(?x)) .
    U(?x1,?x2) -> B(f(?x2)) .
    U(?x1,?x2) -> ?x1 = ?x2 .
    C(a1) . S(a1,a2) . S(a2,a3) . S(a3,a4) .";

/// Rules, whatever their order and the names of their variables.
fn canonical<'a>(lines: impl IntoIterator<Item = &'a str>) -> BTreeSet<String> {
    let rename = |line: &str| {
        let mut names = Vec::new();
        let mut parts = line.trim().split('?');
        let start = parts.next().unwrap_or_default().to_owned();
        parts.fold(start, |text, part| {
            let (name, rest) = part.split_at(part.find([',', ')', ' ']).unwrap());
            names.extend((!names.contains(&name)).then_some(name));
            format!("{text}?{}{rest}", names.iter().position(|other| *other == name).unwrap())
        })
    };
    lines.into_iter().filter(|line| !line.trim().is_empty()).map(rename).collect()
}

#[test]
fn the_running_example_gives_the_papers_program_after_each_step() {
    let input = parse(EXAMPLE_2).unwrap();
    let working = STRATEGIES[3].parse::<Chain>().unwrap().explain(&input.program, &input.database).unwrap();
    let after = |section: &str| {
        let step = working.split("\n\n").find(|step| step.lines().next().unwrap().contains(section)).unwrap();
        canonical(step.lines().skip(1))
    };
    let others =
        "C(?x) -> A(f(?x)) .\nC(?x) -> U(?x,f(?x)) .\nU(?x1,?x2) -> B(f(?x2)) .\nU(?x1,?x2) -> ?x1 = ?x2 .";
    let with_others = |rules: &[&str]| canonical(rules.iter().copied().chain(others.lines()));
    let query = "R(?x1,?x2), f(?x1) = ?x3, A(?x3), ?x3 = ?x3', B(?x3'), ?x1 = ?x1' -> Q(?x1') .";
    let key = "R(?x2,?x1), ?x2 = ?x2', S(?x2',?x3), ?x3 = ?x3', R(?x3',?x4) -> ?x1 = ?x4 .";
    let skolemised = "S(?x1,?x2) -> R(?x1,g(?x1)) .";
    assert_eq!(after("§4.1").len(), 7);
    // Formulas (23) and (24), then (25) to (31), then (47) to (52).
    assert_eq!(after("§4.2"), with_others(&[query, key, "S(?x1,?x2) -> R(?x1,?y) ."]));
    assert_eq!(after("§4.3"), with_others(&[query, key, skolemised]));
    assert_eq!(
        after("§4.4"),
        with_others(&["R(?x1,?x2), f(?x1) = ?x3, A(?x3), ?x3 = ?x3', B(?x3') -> Q(?x1) .", skolemised])
    );

    let rules_65_to_90 = "-> m_Q_f() .
        m_Q_f(), B(?x3'), ?x3 = ?x3', A(?x3), f(?x1) = ?x3, R(?x1,?x2) -> Q(?x1) .
        m_Q_f() -> m_B_f() .
        m_Q_f(), B(?x3') -> m_eq(?x3') .
        m_Q_f(), B(?x3'), ?x3 = ?x3' -> m_A_b(?x3) .
        m_Q_f(), B(?x3'), ?x3 = ?x3', A(?x3) -> m_eq(?x3) .
        m_Q_f(), B(?x3'), ?x3 = ?x3', A(?x3), f(?x1) = ?x3 -> m_R_bf(?x1) .
        m_B_f(), U(?x1,?x2) -> B(f(?x2)) .
        m_B_f() -> m_U_ff() .
        m_A_b(f(?x)), C(?x) -> A(f(?x)) .
        m_R_bf(?x1), S(?x1,?x2) -> R(?x1,g(?x1)) .
        m_U_ff(), C(?x) -> U(?x,f(?x)) .
        m_eq(?x1), U(?x1,?x2) -> ?x1 = ?x2 .
        m_eq(?x1) -> m_U_ff() .
        m_eq(?x2), U(?x1,?x2) -> ?x1 = ?x2 .
        m_D_b(?x) -> m_B_f() .
        m_D_b(?x) -> m_A_b(?x) .
        m_D_b(?x) -> m_U_ff() .
        m_D_b(?x) -> m_R_bf(?x) .
        m_D_b(?x) -> m_R_fb(?x) .
        m_R_fb(g(?x1)), S(?x1,?x2) -> R(?x1,g(?x1)) .
        m_eq(?x1), ?x1 = ?x2 -> m_eq(?x2) .
        m_eq(f(?x1)) -> m_D_b(?x1) .
        m_eq(f(?x1)), D(?x1) -> m_eq(?x1) .
        m_eq(f(?x1)), D(?x1), ?x1 = ?x1' -> m_D_b(?x1') .";
    assert_eq!(after("§4.5"), canonical(rules_65_to_90.lines()));

    let rules_97_to_109 =
        "m_Q_f(), B(?x3'), ?x3 = ?x3', A(?x3), ?z = ?x3, R(?x1,?x2), F_f(?x1,?z) -> Q(?x1) .
        m_Q_f(), B(?x3'), ?x3 = ?x3', A(?x3), ?z = ?x3, F_f(?x1,?z) -> m_R_bf(?x1) .
        m_A_b(?z), C(?x), F_f(?x,?z) -> A(f(?x)) .
        m_R_fb(?z), S(?x1,?x2), F_g(?x1,?z) -> R(?x1,g(?x1)) .
        m_eq(?z), F_f(?x1,?z) -> m_D_b(?x1) .
        m_eq(?z), D(?x1), F_f(?x1,?z) -> m_eq(?x1) .
        m_eq(?z), D(?x1), ?x1 = ?x1', F_f(?x1,?z) -> m_D_b(?x1') .
        m_B_f(), U(?x1,?x2) -> F_f(?x2,f(?x2)) .
        m_A_b(?z), C(?x), F_f(?x,?z) -> F_f(?x,f(?x)) .
        m_R_bf(?x1), S(?x1,?x2) -> F_g(?x1,g(?x1)) .
        m_U_ff(), C(?x) -> F_f(?x,f(?x)) .
        m_R_fb(?z), S(?x1,?x2), F_g(?x1,?z) -> F_g(?x1,g(?x1)) .
        D(?x1), ?x1 = ?x1', D(?x1') -> F_f(?x1,f(?x1)) .";
    let new_in_defun = &after("§4.6") - &after("§4.5");
    let new_in_defun = new_in_defun.into_iter().filter(|rule| !rule.contains("-> D(")).collect();
    assert_eq!(canonical(rules_97_to_109.lines()), new_in_defun);

    // The paper's (110) has lost A(x3).
    let rules_110_to_112 = [
        "m_Q_f(), B(?x3), A(?x3), F_f(?x1,?x3) -> m_R_bf(?x1) .",
        "m_eq(?z), D(?x1), F_f(?x1,?z) -> m_D_b(?x1) .",
        "D(?x1) -> F_f(?x1,f(?x1)) .",
    ];
    assert!(canonical(rules_110_to_112).is_subset(&after("§4.7")), "{working}");
}

#[test]
fn the_running_example_has_its_answer_and_magic_sets_derive_one_r_fact() {
    assert_answers(EXAMPLE_2, &["Q(a1)"]);
    assert_answers(&EXAMPLE_2.replace("#una .", ""), &["Q(a1)"]);
    let Input { program, database, .. } = parse(EXAMPLE_2).unwrap();
    let size = |with| run(&Native, &program, &database, with).stats.sizes.unwrap()[&Predicate::new("R", 2)];
    assert_eq!(["none", "relevance+magic-eq"].map(size), [3, 1]);
}

#[test]
fn example_13_has_functional_reflexivity_only_for_a_true_function_symbol() {
    let equalities = |head: &str| {
        let text =
            format!("R(?x1,?x2) -> ?x1 = ?x2 . A(?x) -> {head} . Q(?x) <- S(?x,?y) . R(a,b) . A(a) . A(b) .");
        let Input { program, database, .. } = parse(&text).unwrap();
        let promises = "magic-eq".parse::<Chain>().unwrap().stages()[0].rewrite(&program).unwrap().invariants;
        let [mut before, _] = promises
            .iter()
            .find_map(|p| if let Invariant::KeepsTermination(p) = p { Some(p.programs()) } else { None })
            .unwrap();
        before.query = Some(Atom::equality(Term::Anonymous, Term::Anonymous));
        let model = run(&Reference, &before, &database, "none").answer.models[0].facts();
        model.iter().map(|fact| fact.arguments.iter().join("=")).join(" ")
    };
    // Formula (35).
    assert_eq!(equalities("S(?x,?y)"), "a=a a=b b=a b=b g(a)=g(a) g(b)=g(b)");
    assert!(equalities("S(?x,f(?x))").starts_with("a=a a=b b=a b=b f(a)=f(a) f(a)=f(b) f(b)=f(a) f(b)=f(b)"));
}

#[test]
fn the_chase_keeps_only_true_function_symbols_congruent() {
    // The equality is derived after f has its two values.
    let text =
        "A(?x) -> S(?x,f(?x)) . R(?x1,?x2), S(?x1,?y), S(?x2,?z) -> ?x1 = ?x2 . R(a,b) . A(a) . A(b) .";
    for engine in [&Reference as &dyn Engine, &Native] {
        let size = |directive: &str| {
            let Input { program, database, .. } = parse(&format!("{directive} {text}")).unwrap();
            run(engine, &program, &database, "none").stats.derived().unwrap()
        };
        assert_eq!(["#skolem f .", ""].map(size), [2, 1], "{}", engine.name());
    }
}

#[test]
fn answers_hold_no_null_and_every_constant_of_a_class() {
    let text = "A(?x) -> R(?x,?y) . R(?x,?y), K(?x,?z) -> ?y = ?z . q(?x,?y) <- R(?x,?y) . A(a) . A(b) . K(a,1) . K(a,01) .";
    assert_answers(text, &["q(a,\"01\")", "q(a,1)"]);
}

#[test]
fn a_constant_of_a_body_matches_what_it_is_merged_with() {
    assert_answers("E(?x,?y) -> ?x = ?y . q(?x) <- R(?x,z) . R(1,a) . R(2,b) . E(a,z) .", &["q(1)"]);
}

#[test]
fn a_function_term_that_no_head_has_equals_itself() {
    assert_answers("q(?x) <- A(?x), B(?y), f(?x,?y) = f(?y,?x) . A(a) . A(b) . B(b) . B(c) .", &["q(b)"]);
}

#[test]
fn nested_function_terms_are_congruent() {
    let text = "A(?x) -> P(f(g(?x))) . E(?x,?y) -> g(?x) = g(?y) . q(?x) <- B(?x), P(f(g(?x))) . A(a) . B(b) . B(c) . E(a,b) .";
    assert_answers(text, &["q(b)"]);
    assert_answers("A(?x) -> R(?x,?y), f(?y) = ?x . q(?z) <- R(?x,?y), ?z = f(?y) . A(a) .", &["q(a)"]);
}

#[test]
fn both_chases_end_where_only_the_restricted_one_does() {
    let input = parse("R(?x,?y) -> R(?y,?z), R(?z,?y) . q(?x) <- R(?x,?y) . R(a,b) .").unwrap();
    assert_eq!(
        [answers(&Reference, &input, "none"), answers(&Native, &input, "none")],
        [["q(a)", "q(b)"]; 2]
    );
}

#[test]
fn the_skolem_chase_makes_one_null_for_each_value_of_a_parts_frontier() {
    let text = "A(?x,?y) -> R(?x,?u), S(?y,?v) . B(?x) -> R(?x,?x) . A(a,1) . A(a,2) . A(b,2) . B(a) .";
    let Input { program, database, .. } = parse(text).unwrap();
    let sizes = |engine| {
        let sizes = run(engine, &program, &database, "none").stats.sizes.unwrap();
        ["R", "S"].map(|name| sizes[&Predicate::new(name, 2)])
    };
    // R(a,a) is a witness for a, so only the Skolem chase adds R(a,g(a)) to it and R(b,g(b)).
    assert_eq!([sizes(&Native), sizes(&Skolem)], [[2, 2], [3, 2]]);
}

/// Without equality, the Skolem chase is the least model of the Skolemised rules.
#[test]
fn the_skolem_chase_derives_what_the_oracle_does_from_skolemised_rules() {
    let facts = "e(a,b). e(b,c). e(c,a). e(a,c). s(b,b).";
    let dependencies = "e(?x,?y) -> r(?x,?y,?z), s(?z,?w) . r(?x,?y,?z), e(?y,?v) -> t(?z,?v,?u), s(?x,?w) .
        t(?z,?v,?u), s(?z,?w) -> r2(?w,?u) . s(?x,?y) -> g(?x,?z) .";
    let rules = "r(X,Y,f1(X,Y)) :- e(X,Y). s(f1(X,Y),f2(X,Y)) :- e(X,Y).
        t(Z,V,f3(Z,V)) :- r(X,Y,Z), e(Y,V). s(X,f4(X)) :- r(X,Y,Z), e(Y,V).
        r2(W,U) :- t(Z,V,U), s(Z,W). g(X,f5(X)) :- s(X,Y).";
    let sizes = |engine, text| {
        let Input { program, database, .. } = parse(&format!("{text} {facts}")).unwrap();
        let sizes = run(engine, &program, &database, "none").stats.sizes.unwrap();
        [("r", 3), ("s", 2), ("t", 3), ("r2", 2), ("g", 2)]
            .map(|(name, arity)| sizes[&Predicate::new(name, arity)])
    };
    assert_eq!(sizes(&Skolem, dependencies), sizes(&Reference, rules));
    assert_eq!(sizes(&Skolem, rules), sizes(&Reference, rules));
    assert_ne!(sizes(&Native, dependencies), sizes(&Reference, rules));
}

#[test]
fn the_skolem_chase_has_the_certain_answers_of_the_restricted_one() {
    let mut are_larger = 0;
    for (profile, index) in [Profile::Tgd, Profile::SecondOrder].into_iter().cartesian_product(0..150) {
        let case = generate(profile, 1, index);
        let [restricted, skolem] = [&Reference as &dyn Engine, &Skolem]
            .map(|engine| run(engine, &case.program, &case.databases[0], "none"));
        assert_eq!(restricted.answer, skolem.answer, "{}", case.program);
        are_larger += usize::from(skolem.stats.derived() > restricted.stats.derived());
    }
    assert!(are_larger > 0);
}

#[test]
fn the_presets_have_about_the_sizes_of_the_papers_table_1() {
    let published = [[477.0, 23.0, 400.0], [460.0, 44.0, 400.0], [369.0, 12.0, 330.0]];
    for (preset, [tgds, egds, facts]) in Parameters::PRESETS.into_iter().zip(published) {
        let mut parameters = Parameters::preset(preset).unwrap();
        parameters.copies = 1;
        let benchmarks = [1, 2, 3].map(|seed| parameters.generate(seed));
        let rules = benchmarks.iter().flat_map(|benchmark| &benchmark.dependencies.rules);
        let counts = rules.counts_by(|rule| rule.head.atoms()[0].is_equality());
        let rows = benchmarks.iter().map(|benchmark| benchmark.database.rows()).sum();
        let [our_tgds, our_egds, our_facts] =
            [counts[&false], counts[&true], rows].map(|sum| sum as f64 / 3.0);
        let assert_within = |factor: f64, ours: f64, theirs: f64| {
            assert!(ours < theirs * factor && theirs < ours * factor, "{preset}: {ours} for {theirs}");
        };
        assert_within(1.1, (our_tgds + our_egds) / our_facts, (tgds + egds) / facts);
        assert_within(2.0, our_egds, egds);
        // The paper's GEN-27 has no more leaves than its GEN-26, from more rules with longer bodies.
        let factor = if preset == "gen-27" { 1.5 } else { 1.1 };
        assert_within(factor, our_tgds, tgds);
        assert_within(factor, our_facts, facts);
    }
}

/// With so many copies, the chase consults its zone maps before it joins.
#[test]
fn each_of_many_copies_has_the_answers_that_the_oracle_finds_in_one() {
    let mut parameters = Parameters::preset("gen-26").unwrap();
    (parameters.queries, parameters.rules) = (12, 20);
    let [one, many] = [1, 300].map(|copies| {
        parameters.copies = copies;
        parameters.generate(1)
    });
    let program = one.program(&one.queries);
    let in_one = run(&Reference, &program, &one.database, "none").answer.models[0].lines();
    let copy = |(line, copy): (&String, usize)| line.replace("_1", &format!("_{copy}"));
    let expected = in_one.iter().cartesian_product(1..=300).map(copy).sorted().collect_vec();
    assert!(expected.len() >= 12 * 300);
    for with in ["none", "magic-eq"] {
        assert!(run(&Native, &program, &many.database, with).answer.models[0].lines() == expected, "{with}");
    }
}

#[test]
fn a_long_chain_of_congruences_is_merged() {
    let chain = (0..3000).map(|i| format!("N(a{i},a{0}) . N(b{i},b{0}) .", i + 1)).join("\n");
    let input =
        parse(&format!("N(?x,?y) -> f(?x) = ?y . -> a0 = b0 . q(?x) <- E(?x) . E(a3000) . {chain}")).unwrap();
    assert_eq!(answers(&Native, &input, "none"), ["q(a3000)", "q(b3000)"]);
}

#[test]
fn each_generated_query_has_the_answers_that_were_planted() {
    for (seed, preset) in (1..=2).cartesian_product(Parameters::PRESETS) {
        let mut parameters = Parameters::preset(preset).unwrap();
        (parameters.copies, parameters.function_arity) = (2, seed as usize);
        let benchmark = parameters.generate(seed);
        assert_eq!(benchmark.queries.len(), 120);
        let model = |queries, with| {
            run(&Native, &benchmark.program(queries), &benchmark.database, with).answer.models[0].facts()
        };
        let all = model(&benchmark.queries, "none");
        for (i, query) in benchmark.queries.iter().enumerate() {
            let expected =
                all.iter().filter(|fact| fact.predicate() == query.predicate).cloned().collect_vec();
            assert_eq!(
                query.planted().filter(|fact| expected.contains(fact)).count(),
                2,
                "{preset} {}",
                query.predicate
            );
            assert_eq!(
                model(&benchmark.queries[i..=i], STRATEGIES[1 + i % 3]),
                expected,
                "{preset} {}",
                query.predicate
            );
        }
    }
}

#[test]
fn in_a_quarter_of_cases_the_answer_depends_on_an_equality() {
    for profile in [Profile::Tgd, Profile::SecondOrder] {
        let depends = |index: &u64| {
            let case = generate(profile, 1, *index);
            assert!(case.program.weakly_acyclic().is_ok());
            let mut without = case.program.with_rules(case.program.rules.clone());
            without.rules.retain(|rule| !rule.head.atoms().iter().any(Atom::is_equality));
            let [with, without] = [&case.program, &without]
                .map(|program| run(&Native, program, &case.databases[0], "none").answer);
            with != without
        };
        let count = (0..300).filter(depends).count();
        println!("{profile}: {count} of 300");
        assert!(count >= 75, "{profile}: {count} of 300");
    }
}

/// ChaseBench has no licence, so its scenarios are not in the repository.
fn scenario(name: &str) -> Option<PathBuf> {
    let folder = PathBuf::from(std::env::var_os("CHASEBENCH").unwrap_or_default()).join(name);
    if !folder.exists() {
        // The test harness would swallow `eprintln!`.
        let _ = writeln!(
            std::io::stderr(),
            "skipped ChaseBench's {name}: CHASEBENCH doesn't name a folder with it"
        );
    }
    folder.exists().then_some(folder)
}

fn read(scenario: &Path) -> Input {
    let mut reader = Reader::default();
    for entries in
        ["schema", "dependencies", "queries"].iter().filter_map(|name| scenario.join(name).read_dir().ok())
    {
        entries.map(|entry| entry.unwrap().path()).sorted().for_each(|file| reader.file(&file).unwrap());
    }
    let mut input = reader.finish().unwrap();
    input.add_data(&[&scenario.join("data")], &DataFormat::default()).unwrap();
    input
}

#[test]
fn every_strategy_gives_chasebenchs_counts() {
    for folder in ["lubm-001", "doctors-10k", "deep-100"].into_iter().filter_map(scenario) {
        let mut input = read(&folder);
        let goals = input.program.goals();
        for line in std::fs::read_to_string(folder.join("answers.tsv")).unwrap().lines() {
            let (query, count) = line.split_once('\t').unwrap();
            input.program.query = goals.iter().find(|goal| goal.name.as_str() == query).cloned();
            for with in STRATEGIES {
                assert_eq!(
                    answers(&Native, &input, with).len().to_string(),
                    count,
                    "{query} of {folder:?} with {with}"
                );
            }
        }
    }
}

#[test]
fn the_strategies_agree_on_deep_200_and_with_the_oracle_on_the_small_scenarios() {
    if let Some(input) = scenario("deep-200").as_deref().map(read) {
        let answers = STRATEGIES.map(|with| answers(&Native, &input, with));
        assert!(answers.iter().all_equal() && !answers[0].is_empty());
    }
    for folder in scenario("correctness").iter().flat_map(|folder| folder.read_dir().unwrap()) {
        let input = read(&folder.unwrap().path());
        let expected = answers(&Reference, &input, "none");
        STRATEGIES.iter().for_each(|with| assert_eq!(answers(&Native, &input, with), expected));
    }
}
