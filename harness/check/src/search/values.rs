//! Says in words which values a bound covers.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rulediff_syntax::{Fact, Predicate, Value};

/// The values of `facts` other than `constants`, and the columns that have them unless all do.
pub(super) fn described(facts: &[Fact], constants: &BTreeSet<Value>) -> String {
    let mut columns: BTreeMap<(Predicate, usize), BTreeSet<&Value>> = BTreeMap::new();
    for fact in facts {
        for (column, value) in fact.arguments.iter().enumerate() {
            let is_further = value.depth() == 0 && !constants.contains(value);
            columns.entry((fact.predicate(), column)).or_default().extend(is_further.then_some(value));
        }
    }
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    columns
        .into_iter()
        .filter(|(_, values)| !values.is_empty())
        .for_each(|(column, values)| groups.entry(values).or_default().push(column));
    let is_alone = groups.len() == 1;
    let group = |(values, columns): (BTreeSet<&Value>, Vec<(Predicate, usize)>)| {
        let by_predicate = columns.chunk_by(|a, b| a.0 == b.0).map(|columns| match columns {
            [(predicate, _), ..] if columns.len() == predicate.arity => predicate.to_string(),
            [(predicate, column)] => format!("column {} of {predicate}", column + 1),
            _ => format!(
                "columns {} of {}",
                columns.iter().map(|(_, column)| column + 1).format(" and "),
                columns[0].0
            ),
        });
        if is_alone { listed(values) } else { format!("{} in {}", listed(values), by_predicate.format(", ")) }
    };
    let has_terms = facts
        .iter()
        .flat_map(|fact| &fact.arguments)
        .any(|value| value.depth() > 0 && !constants.contains(value));
    let terms = has_terms.then(|| "function terms only in the forms that the rules read".to_owned());
    groups.into_iter().map(group).chain(terms).join("; ")
}

/// Runs of integers become intervals.
fn listed(values: BTreeSet<&Value>) -> String {
    let is_next =
        |a: &&Value, b: &&Value| a.as_integer().zip(b.as_integer()).is_some_and(|(a, b)| a + 1 == b);
    let values = Vec::from_iter(values);
    let runs = values.chunk_by(is_next).map(|run| match run {
        [first, _, .., last] => format!("{first}..{last}"),
        _ => run.iter().join(", "),
    });
    runs.format(", ").to_string()
}

#[test]
fn columns_with_the_same_values_are_named_together() {
    let of = |facts: &str| {
        described(&rulediff_syntax::parse(facts).unwrap().database.facts(), &[Value::Integer(18)].into())
    };
    assert_eq!(of("e(1..3,1..3). e(18,18)."), "1..3");
    assert_eq!(
        of("age(a,17..19). age(b,18). p(a;b)."),
        "17, 19 in column 2 of age/2; a, b in column 1 of age/2, p/1"
    );
}
