//! That `cases` shrinks to the least counterexample, and only through cases of its profile.

use itertools::Itertools;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestError, TestRunner};
use rulediff_api::{Engine, Limits, Stop, Task};
use rulediff_generate::{Case, Profile, cases};
use rulediff_reference::{Reference, relevant_rules};
use rulediff_syntax::{Class, Database, Fact, Language, Program, Rule, Value, parse};

/// Where proptest ends when it looks for a value that `is_wanted`.
fn least<S: Strategy>(strategy: S, seed: u64, is_wanted: impl Fn(&S::Value) -> bool) -> S::Value {
    let config =
        ProptestConfig { rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..Default::default() };
    let test = |value| if is_wanted(&value) { Err(TestCaseError::fail("found")) } else { Ok(()) };
    match TestRunner::new(config).run(&strategy, test) {
        Err(TestError::Fail(_, value)) => value,
        other => panic!("no counterexample: {other:?}"),
    }
}

fn model(program: &Program, database: &Database) -> Result<Vec<Fact>, Stop> {
    let mut limits = Limits::default();
    limits.steps = Some(3_000_000);
    let outcome = Reference.run(Task::new(&program.showing_all(), database), &limits)?;
    Ok(outcome.answer.models.iter().flat_map(Database::facts).collect())
}

fn text(case: &Case) -> String {
    let facts = case.databases.iter().map(|database| database.lines().join(" ")).join(" | ");
    format!("{} [{facts}]", case.program.rules.iter().join(" "))
}

fn has_negation(case: &Case) -> bool {
    case.program.rules.iter().flat_map(|rule| &rule.body).any(|literal| literal.as_negative().is_some())
}

#[test]
fn a_negation_needs_one_rule_and_no_data() {
    for seed in 0..4 {
        assert_eq!(text(&least(cases(Profile::Stratified), seed, has_negation)), "p :- not e. []");
    }
}

#[test]
fn a_recursion_needs_one_rule_and_no_data() {
    let is_recursive = |case: &Case| {
        let calls_itself =
            |rule: &Rule| rule.body_atoms().any(|atom| atom.predicate() == rule.head.atoms()[0].predicate());
        case.program.rules.iter().any(calls_itself)
    };
    for seed in 0..4 {
        assert_eq!(text(&least(cases(Profile::Positive), seed, is_recursive)), "p :- p. []");
    }
}

#[test]
fn an_answer_that_comes_from_the_data_needs_one_rule_and_one_fact() {
    let data_matters = |Case { program, databases, .. }: &Case| {
        let derived = |database| {
            let facts = model(program, database).unwrap_or_default();
            facts.iter().filter(|fact| program.derived().contains(&fact.predicate())).count()
        };
        derived(&databases[0]) > derived(&Database::default())
    };
    for seed in 0..4 {
        assert_eq!(text(&least(cases(Profile::Positive), seed, data_matters)), "p :- e. [e]");
    }
}

#[test]
fn two_databases_stay_if_the_failure_needs_them() {
    let differ = |case: &Case| case.databases.iter().map(Database::facts).dedup().count() > 1;
    let case = least(cases(Profile::Positive), 1, differ);
    let sizes = case.databases.iter().map(|database| database.iter().count()).sorted().collect_vec();
    assert_eq!((case.program.rules.len(), sizes), (1, vec![0, 1]), "{}", text(&case));
}

#[test]
fn the_other_arguments_of_a_test_shrink_too() {
    let (case, n) =
        least((cases(Profile::Stratified), 0..1000), 1, |(case, n)| has_negation(case) && *n >= 17);
    assert_eq!((text(&case).as_str(), n), ("p :- not e. []", 17));
}

fn assert_within(profile: Profile, case: &Case) {
    let (Case { program, databases, .. }, shown) = (case, format!("{profile}: {}", text(case)));
    assert!(!program.rules.is_empty() && !databases.is_empty(), "{shown}");
    let greatest = match profile {
        Profile::Positive => Class::Positive,
        Profile::Stratified | Profile::Aggregates | Profile::Typed => Class::Stratified,
        _ => Class::AnswerSet,
    };
    assert!(program.class() <= greatest, "{shown}");
    if profile == Profile::Functions {
        let mut limits = Limits::default();
        limits.steps = Some(3_000_000);
        assert!(relevant_rules(Task::new(program, &databases[0]), &limits).is_ok(), "{shown}");
        return;
    }
    match program.language {
        Language::Dependencies => assert!(program.weakly_acyclic().is_ok(), "{shown}"),
        _ => assert!(parse(&program.to_string()).unwrap().check_safety().is_ok(), "{shown}"),
    }
    let facts = match model(program, &databases[0]) {
        Err(Stop::Overflow { .. }) => Vec::new(),
        other => other.unwrap_or_else(|stop| panic!("{stop}\n{shown}")),
    };
    if profile == Profile::Typed {
        let kind = |value: &Value| (value.as_integer().is_some(), matches!(value, Value::String(_)));
        let cells = facts.iter().flat_map(|fact| {
            fact.arguments.iter().enumerate().map(|(column, value)| ((fact.predicate(), column), kind(value)))
        });
        assert!(cells.unique().map(|(column, _)| column).all_unique(), "{shown}");
    }
}

#[test]
fn each_case_on_the_way_is_within_its_profile() {
    for (profile, seed) in Profile::ALL.iter().copied().cartesian_product(0..2) {
        // It keeps variables, values and data to the end, so that the edits of all those are tried.
        let is_wanted = |case: &Case| {
            assert_within(profile, case);
            let joins =
                case.program.rules.iter().filter(|rule| rule.body.len() > 1 && rule.variables().len() > 1);
            joins.count() > 0 && case.databases[0].iter().filter(|fact| fact.arguments.len() > 1).count() > 1
        };
        let config = ProptestConfig { rng_seed: RngSeed::Fixed(seed), ..Default::default() };
        // By hand, since the runner would take a broken promise for the failure that it is to keep.
        let mut runner = TestRunner::new(config);
        let trees = std::iter::repeat_with(|| cases(profile).new_tree(&mut runner).unwrap());
        let mut tree = trees.take(100).find(|tree| is_wanted(&tree.current())).unwrap();
        let mut goes_on = tree.simplify();
        while goes_on {
            goes_on = if is_wanted(&tree.current()) { tree.simplify() } else { tree.complicate() };
        }
        let case = tree.current();
        let sizes = (case.program.rules.len(), case.databases.len(), case.databases[0].iter().count());
        assert_eq!(sizes, (1, 1, 2), "{profile}: {}", text(&case));
    }
}
