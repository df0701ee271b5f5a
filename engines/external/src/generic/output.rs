//! Reads the document of `run --json`, and says what is wrong with any other output.

use std::collections::BTreeMap;

use itertools::Itertools;
use rulediff_syntax::{Answer, Database, Fact, Legend, Value, parse_model};
use serde::Deserialize;

#[derive(Deserialize)]
struct Document {
    models: Vec<Vec<String>>,
    #[serde(default)]
    costs: Option<BTreeMap<i64, i64>>,
    #[serde(default)]
    undefined: Vec<String>,
}

/// The first line of the error is the same for each mistake of one kind, since findings are grouped by it.
pub(super) fn answer(output: &[u8], legend: Option<&Legend>) -> Result<Answer, String> {
    let Document { models, costs, undefined } = serde_json::from_slice(output).map_err(|error| {
        let start: String =
            String::from_utf8_lossy(&output[..output.len().min(400)]).chars().take(80).collect();
        match error.is_data() {
            true => format!(
                "its JSON is not like {{\"models\": [[\"p(1)\", \"q\"]]}}\n\n{error}; it starts {start:?}"
            ),
            false if output.trim_ascii().is_empty() => "it printed nothing".to_owned(),
            false => format!("its output is not one JSON document\n\n{error}; it starts {start:?}"),
        }
    })?;
    let models = models.iter().map(|atoms| model(atoms, legend)).try_collect()?;
    Ok(Answer { models, undefined: model(&undefined, legend)? }.with_costs(costs.unwrap_or_default()))
}

fn model(atoms: &[String], legend: Option<&Legend>) -> Result<Database, String> {
    let fact = |atom: &String| {
        let fact = parse_model(atom).ok().and_then(|facts| facts.iter().exactly_one().ok());
        fact.ok_or_else(|| {
            format!(
                "it printed what is no ground atom in clingo's syntax, without a full stop\n\n{atom:.200?}"
            )
        })
    };
    let facts: Vec<Fact> = atoms.iter().map(fact).try_collect()?;
    let decoded = legend.and_then(|legend| facts.iter().map(|fact| decoded(fact, legend)).collect());
    Ok(decoded.unwrap_or_else(|| facts.into_iter().collect()))
}

/// A fact with the names and values of the engine's file, in ours. A nullary relation may have a filler there.
fn decoded(fact: &Fact, legend: &Legend) -> Option<Fact> {
    let (_, predicate) = legend.predicates.iter().find(|(theirs, _)| *theirs == fact.name)?;
    let arguments =
        fact.arguments.iter().filter(|_| predicate.arity > 0).map(|value| ours(value, legend)).collect();
    Some(Fact { name: predicate.name, arguments })
}

/// Our value for one of the engine's. Soufflé has its own names for function symbols, at any depth.
fn ours(value: &Value, legend: &Legend) -> Value {
    let listed =
        |value: &Value| legend.values.iter().find(|(theirs, _)| theirs == value).map(|(_, ours)| ours);
    match value {
        Value::Compound(term) if !term.is_negated() && !value.is_extreme() => {
            let name = match listed(&Value::Symbol(term.name())) {
                Some(Value::Symbol(name)) => *name,
                _ => term.name(),
            };
            Value::function(name, term.arguments().iter().map(|argument| ours(argument, legend)).collect())
        }
        _ => listed(value).unwrap_or(value).clone(),
    }
}
