//! Equality and selection work on cells. They agree with the same done on facts.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_syntax::{Answer, Database, Fact, parse, parse_model};

/// Every list of up to three of some facts that are easy to confuse, with repeats and in each order.
fn databases() -> Vec<Database> {
    let facts = ["p", "p(1)", "p(a)", "p(\"a\")", "q(a)", "p(a,b)", "p(b,a)", "p(1,-1)", "p(4294967296)"];
    let lists = (0..=3).flat_map(|length| vec![facts; length].into_iter().multi_cartesian_product());
    lists.map(|list| parse_model(&list.join(" ")).unwrap()).collect()
}

fn set(database: &Database) -> BTreeSet<Fact> {
    database.iter().collect()
}

#[test]
fn databases_are_equal_when_their_sets_of_facts_are() {
    let all = databases().into_iter().map(|database| (set(&database), database)).collect_vec();
    for ((facts, a), (others, b)) in all.iter().cartesian_product(&all) {
        assert_eq!(a == b, facts == others, "{a}and\n{b}");
    }
    all.iter().for_each(|(facts, database)| assert!(database.facts().iter().eq(facts), "{database}"));
}

#[test]
fn answers_are_equal_when_their_sets_of_models_are() {
    let models =
        ["", "p(a) q(b)", "q(b) p(a) p(a)", "p(b) q(a)", "p", "q"].map(|text| parse_model(text).unwrap());
    let lists = (0..=3).flat_map(|length| vec![models.clone(); length].into_iter().multi_cartesian_product());
    let answers = lists.cartesian_product(&models[..2]).map(|(models, undefined)| {
        let sets = (BTreeSet::from_iter(models.iter().map(set)), set(undefined));
        (sets, Answer { models, undefined: undefined.clone() })
    });
    let answers = answers.collect_vec();
    for ((sets, a), (others, b)) in answers.iter().cartesian_product(&answers) {
        assert_eq!(a == b, sets == others, "{a}and\n{b}");
    }
}

#[test]
fn selection_keeps_the_facts_that_match() {
    let goals = ["p?", "p(X)?", "p(a,_)?", "p(X,X)?"].map(|text| parse(text).unwrap().program.query.unwrap());
    for (database, goals) in databases().iter().cartesian_product(goals.into_iter().powerset()) {
        let expected =
            BTreeSet::from_iter(database.iter().filter(|fact| goals.iter().any(|g| fact.matches(g))));
        let selected = database.select(&goals);
        assert_eq!(
            (selected.is_empty(), set(&selected)),
            (expected.is_empty(), expected),
            "{database}{goals:?}"
        );
    }
}
