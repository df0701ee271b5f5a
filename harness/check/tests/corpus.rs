//! The papers' examples, and the known faults, with values that don't come from our code.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Stop, Task, UNKNOWN_VERSION};
use rulediff_check::{Campaign, Finding, Length, Rewriter, Source};
use rulediff_corpora::{Case, cases, known_faults};
use rulediff_external::{Kind, engine_for_test, program_for_test};
use rulediff_reference::Reference;
use rulediff_rewrite::Chain;
use rulediff_syntax::{Answer, Class, Reader, Rule, Symbol, Term, parse};

fn models(answer: &Answer) -> BTreeSet<Vec<String>> {
    answer.models.iter().map(|model| model.lines()).collect()
}

/// Rules as text, whatever their order and the names of their variables.
fn canonical(rules: &[Rule]) -> BTreeSet<String> {
    let rename = |rule: &Rule| {
        let variables = rule.variables();
        let numbered = |term: &Term| {
            Some(Term::Variable(Symbol::new(&format!("V{}", variables.get_index_of(&term.as_variable()?)?))))
        };
        rule.map_terms(|term| term.replace(&mut |term| numbered(term))).to_string()
    };
    rules.iter().map(rename).collect()
}

fn chains(case: &Case) -> Vec<Chain> {
    let all = rulediff_rewrite::all().into_iter().map(|rewriting| Chain::new(vec![rewriting]));
    let named = case.with.keys().map(|name| name.parse().unwrap());
    if case.endless {
        named.collect()
    } else {
        all.chain(["none", "casf+edt"].map(|name| name.parse().unwrap())).collect()
    }
}

fn assert_answers(engine: &dyn Engine) {
    let mut limits = Limits::default();
    limits.timeout = Some(std::time::Duration::from_secs(60));
    for case in cases() {
        let input = case.input().unwrap();
        let is_stratified = input.program.class() <= Class::Stratified;
        for chain in chains(&case) {
            let context = format!("{} with {chain} on {}", case.name, engine.name());
            let Ok(rewritten) = chain.rewrite(&input.program) else {
                let is_for_all_stratified = chain
                    .stages()
                    .iter()
                    .map(|rewriting| rewriting.contract())
                    .all(|contract| contract.keeps_models && contract.admit(&input.program).is_ok());
                assert!(
                    !(case.with.contains_key(&chain.to_string()) || is_stratified && is_for_all_stratified),
                    "{context} was declined"
                );
                continue;
            };
            match engine.run(Task::new(&rewritten.program, &input.database), &limits) {
                Ok(outcome) => {
                    assert_eq!(models(&outcome.answer), case.models.iter().cloned().collect(), "{context}")
                }
                Err(Stop::Declined(_))
                    if rewritten.program.class() > Class::Stratified && engine.name() == "tabled" => {}
                Err(stop) => panic!("{context}: {stop}"),
            }
        }
    }
}

#[test]
fn the_embedded_engines_give_each_answer() {
    assert_answers(&Reference);
    assert_answers(&rulediff_native::Native);
    assert_answers(&rulediff_tabled::Tabled);
}

#[test]
fn clingo_gives_each_answer() {
    if let Some(clingo) = engine_for_test("clingo") {
        assert_answers(&*clingo);
    }
}

#[test]
fn rewritings_give_the_papers_rules_workings_and_sizes() {
    for case in cases() {
        let input = case.input().unwrap();
        for (name, expected) in &case.with {
            let (chain, context): (Chain, _) = (name.parse().unwrap(), format!("{} with {name}", case.name));
            let chain = if case.comparisons_only { chain.with_filters(&[]) } else { chain };
            let program = chain.rewrite(&input.program).unwrap().program;
            if let Some(rules) = &expected.rules {
                let mut reader = Reader::default();
                reader.text("rules", rules.clone());
                let read = reader.finish().unwrap();
                let facts = read.database.iter().map(|fact| Rule::normal(fact.to_atom(), Vec::new()));
                assert_eq!(
                    canonical(&program.rules),
                    canonical(&read.program.rules.into_iter().chain(facts).collect_vec()),
                    "{context}"
                );
            }
            if let Some(lines) = &expected.explain {
                let working = chain.explain(&input.program, &input.database).unwrap();
                assert!(working.contains(&format!("\n{}\n", lines.trim_end())), "{context}:\n{working}");
            }
            for (predicate, size) in &expected.sizes {
                let sizes = Reference
                    .run(Task::new(&program, &input.database), &Limits::default())
                    .unwrap()
                    .stats
                    .sizes
                    .unwrap();
                let found = sizes.iter().find(|(other, _)| other.to_string() == *predicate);
                assert_eq!(found.map(|(_, size)| size), Some(size), "{context}: {predicate}");
            }
        }
    }
}

#[test]
fn known_faults_are_right_on_the_reference() {
    for fault in known_faults() {
        let answer = |text: &String| {
            let input = parse(text).unwrap();
            Reference.run(Task::new(&input.program, &input.database), &Limits::default()).unwrap().answer
        };
        assert_eq!(models(&answer(&fault.program)), fault.models.iter().cloned().collect(), "{}", fault.name);
        fault.other_witnesses.iter().chain(&fault.controls).for_each(|text| drop(answer(text)));
    }
}

#[test]
fn known_faults_are_recognised_on_the_versions_named() {
    // A rewriter remembers its results, and is slow to start.
    let mut rewriters = BTreeMap::new();
    for fault in known_faults() {
        let input = parse(&fault.program).unwrap();
        let out = tempfile::tempdir().unwrap();
        let mut campaign = Campaign::new(out.path());
        campaign.source = Source::given(&input, &[]);
        (campaign.length, campaign.rewritings) = (Length::Cases(1), Vec::new());
        (campaign.shrink_time, campaign.switches) = (std::time::Duration::ZERO, fault.switches.clone());
        if Kind::named(&fault.engine).is_some() {
            let name = [&fault.engine].into_iter().chain(&fault.variant).join(":");
            let engine = engine_for_test(name.leak());
            campaign.engines.extend(engine.filter(|e| fault.affects(e.kind(), e.version())).map(Arc::from));
            campaign.limits.timeout = Some(std::time::Duration::from_secs(3));
        } else if let Some(command) = program_for_test(&fault.engine) {
            let command = shell_words::quote(command.to_str().unwrap());
            let new = || Chain::new(vec![Arc::new(Rewriter::new(&command, &Limits::default()).unwrap())]);
            campaign.rewritings.push(rewriters.entry(&fault.engine).or_insert_with(new).clone());
            // It takes clingo to refuse an output that is unsafe.
            campaign.clingo = engine_for_test("clingo").map(Arc::from);
            if campaign.clingo.is_none() {
                continue;
            }
        }
        if campaign.engines.len() + campaign.rewritings.len() > 0 {
            let summary = campaign.run(&mut |_| {}).unwrap();
            if summary.skipped.contains_key("integer beyond 32 bits") {
                // Campaigns spare the engine this very input, so it is asked directly.
                let outputs = Task::new(&input.program, &input.database);
                assert!(
                    campaign.engines[0].run(outputs, &campaign.limits).is_err(),
                    "{} is gone",
                    fault.name
                );
                continue;
            }
            // A build that states no version may have been mended since.
            if summary.findings.is_empty() && campaign.engines.iter().any(|e| e.version() == UNKNOWN_VERSION)
            {
                continue;
            }
            let found = summary.findings.first().map(|listed| Finding::open(&listed.dir).unwrap().record);
            let known = found.and_then(|record| record.known_fault);
            assert_eq!(known.as_ref(), Some(&fault.name), "{:?}", summary.skipped);
        }
    }
}
