//! Edits of the constants and the goals.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_syntax::{Fact, Language, Symbol, Term, Value};

use super::sample::{Sample, weight_of};

/// With more facts or values there are too many pairs of them to try.
const MOST_FACTS_FOR_PAIRS: usize = 40;

/// Replaces one value by a simpler one, everywhere.
pub(super) fn simplify_values(sample: &Sample, _: &[Fact]) -> Vec<Sample> {
    let mut values: BTreeSet<Value> = sample.program.constants();
    values.extend(sample.facts.iter().flat_map(|fact| fact.arguments.iter().cloned()));
    let simple = (0..=2).map(Value::Integer).chain(["a", "b"].map(|name| Value::Symbol(Symbol::new(name))));
    let replacements =
        values.iter().cartesian_product(simple).filter(|(old, new)| weight_of(new) < weight_of(old));
    let replace = |(old, new): (&Value, Value)| {
        let replace = |term: &Term| {
            term.replace(&mut |term| (term.as_value() == Some(old)).then(|| new.clone().into()))
        };
        let mut candidate = sample.map_atoms(|atom| atom.map_terms(replace));
        candidate.program.rules = sample.program.rules.iter().map(|rule| rule.map_terms(replace)).collect();
        candidate
    };
    replacements.map(replace).collect()
}

/// Replaces a string by a plain one, or a compound by one of its own kind inside it, also within other values.
/// Unlike [`simplify_values`], that mostly leaves each column its type.
pub(super) fn simplify_parts(sample: &Sample, _: &[Fact]) -> Vec<Sample> {
    let (constants, mut parts) = (sample.program.constants(), BTreeSet::new());
    for value in constants.iter().chain(sample.facts.iter().flat_map(|fact| &fact.arguments)) {
        value.visit(&mut |part| _ = parts.insert(part.clone()));
    }
    let simpler = |old: &Value| match old {
        Value::String(_) => ["", "a", "0"].map(|text| Value::String(text.into())).to_vec(),
        Value::Compound(c) => {
            let is_constructed = |part: &&Value| matches!(part, Value::Compound(_) | Value::Symbol(_));
            c.arguments().iter().filter(is_constructed).cloned().collect()
        }
        Value::Integer(_) | Value::Symbol(_) => Vec::new(),
    };
    let replacements = parts.iter().rev().flat_map(|old| simpler(old).into_iter().map(move |new| (old, new)));
    let replace = |(old, new): (&Value, Value)| {
        let replace =
            |term: &Term| term.replace(&mut |term| Some(replaced(term.as_value()?, old, &new).into()));
        let mut candidate = sample.map_atoms(|atom| atom.map_terms(replace));
        candidate.program.rules = sample.program.rules.iter().map(|rule| rule.map_terms(replace)).collect();
        candidate
    };
    replacements.filter(|(old, new)| weight_of(new) < weight_of(old)).map(replace).collect()
}

fn replaced(value: &Value, old: &Value, new: &Value) -> Value {
    match value {
        _ if value == old => new.clone(),
        Value::Compound(c) if !c.is_negated() && !value.is_extreme() => {
            Value::function(c.name(), c.arguments().iter().map(|part| replaced(part, old, new)).collect())
        }
        _ => value.clone(),
    }
}

/// The same program on fewer facts, in ways that dropping one at a time misses: two values become one, a value goes
/// with all its facts, or two facts go that are allowed only together.
pub(super) fn fewer_facts(sample: &Sample) -> Vec<Sample> {
    let facts = &sample.facts;
    let values = facts.iter().flat_map(|fact| &fact.arguments).sorted().dedup().collect_vec();
    if facts.len() > MOST_FACTS_FOR_PAIRS || values.len() > MOST_FACTS_FOR_PAIRS {
        return Vec::new();
    }
    let merged = values.iter().rev().cartesian_product(&values).map(|(old, new)| {
        let replace = |value: &Value| (*if value == *old { new } else { &value }).clone();
        let rename =
            |fact: &Fact| Fact { name: fact.name, arguments: fact.arguments.iter().map(replace).collect() };
        facts.iter().map(rename).sorted().dedup().collect_vec()
    });
    let without_value = values
        .iter()
        .map(|value| facts.iter().filter(|fact| !fact.arguments.contains(value)).cloned().collect());
    let are_related = |(a, b): &(&Fact, &Fact)| a.arguments.iter().sorted().eq(b.arguments.iter().sorted());
    let pairs = facts.iter().tuple_combinations().filter(are_related);
    let without_pair =
        pairs.map(|(a, b)| facts.iter().filter(|fact| ![a, b].contains(fact)).cloned().collect());
    let fewer =
        without_value.chain(merged).chain(without_pair).filter(|fewer: &Vec<Fact>| fewer.len() < facts.len());
    fewer.map(|facts| Sample { program: sample.program.clone(), facts }).collect()
}

pub(super) fn drop_una(sample: &Sample, _: &[Fact]) -> Vec<Sample> {
    let mut candidate = sample.clone();
    Vec::from_iter(std::mem::take(&mut candidate.program.una).then_some(candidate))
}

/// Drops a `#show`, or frees an argument of the query.
pub(super) fn simplify_goals(sample: &Sample, _: &[Fact]) -> Vec<Sample> {
    let mut candidates = Vec::new();
    let mut propose = |query, shows| {
        let mut candidate = sample.clone();
        (candidate.program.query, candidate.program.shows) = (query, shows);
        candidates.push(candidate);
    };
    if let Some(query) = &sample.program.query {
        for i in 0..query.arguments.len() {
            let mut freer = query.clone();
            freer.arguments[i] = match sample.program.language {
                Language::Rules => Term::Anonymous,
                Language::Dependencies => Term::Variable(Symbol::new(&format!("_{i}"))),
                other => unreachable!("{other:?} is newer than this code"),
            };
            propose(Some(freer), None);
        }
    } else if let Some(shows) = sample.program.shows.as_ref().filter(|shows| shows.len() > 1) {
        shows.iter().for_each(|goal| propose(None, Some(vec![goal.clone()])));
    }
    candidates
}
