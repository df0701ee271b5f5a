//! What an engine says about a program.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use itertools::Itertools;

use crate::{Atom, Database, Fact, Predicate, Value};

/// Costs travel in each model as facts `#cost(Priority, Total)`, which no program can derive.
const COST: &str = "#cost";

/// The outputs of a program's models. Two answers are equal when they hold the same sets of facts.
///
/// With weak constraints, the models are the optimal ones, and their [costs](Self::costs) are compared too.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    /// The outputs of each model, in any order and perhaps repeated. No model is not the same as one empty
    /// model.
    pub models: Vec<Database>,
    /// The outputs that the well-founded model leaves neither true nor false.
    pub undefined: Database,
}

impl Answer {
    /// Makes the answer of a program that has exactly one model, with nothing undefined.
    pub fn single(model: Database) -> Self {
        Self { models: vec![model], undefined: Database::default() }
    }

    /// Whether any model holds a fact, or any fact is undefined.
    pub fn has_atom(&self) -> bool {
        self.models.iter().chain([&self.undefined]).any(|model| !model.is_empty())
    }

    /// Keeps only the facts that match one of `goals`. The costs stay as they are.
    pub fn select(&self, goals: &[Atom]) -> Self {
        let models = self.models.iter().map(|model| model.select(goals)).collect();
        Self { models, undefined: self.undefined.select(goals) }.with_costs(self.costs())
    }

    /// Returns the total cost of its models at each priority where that isn't 0.
    pub fn costs(&self) -> BTreeMap<i64, i64> {
        let Some(model) = self.models.first().filter(|model| model.relation(cost()).is_some()) else {
            return BTreeMap::new();
        };
        let pair = |fact: Fact| fact.arguments[0].as_integer().zip(fact.arguments[1].as_integer());
        model.select(&[cost().general_atom()]).iter().filter_map(pair).collect()
    }

    /// Gives its models these pairs of a priority and a total. They are kept in the models as reserved facts.
    pub fn with_costs(mut self, costs: impl IntoIterator<Item = (i64, i64)>) -> Self {
        for (priority, total) in costs.into_iter().filter(|(_, total)| *total != 0) {
            for model in &mut self.models {
                model.insert(COST.into(), [priority, total].map(Value::Integer).into_iter());
            }
        }
        self
    }

    /// Removes the reserved facts that [`with_costs`](Self::with_costs) added, and returns the costs that
    /// they stood for.
    pub fn take_costs(&mut self) -> BTreeMap<i64, i64> {
        let costs = self.costs();
        self.models.iter_mut().for_each(|model| _ = model.relations.shift_remove(&cost()));
        costs
    }

    /// Returns the facts that hold in some model, and those that hold in all. It is `None` if there is no
    /// model.
    pub fn brave_and_cautious(&self) -> Option<[BTreeSet<Fact>; 2]> {
        let models = self.models.iter().map(|model| BTreeSet::from_iter(model.iter()));
        models
            .map(|model| [model.clone(), model])
            .reduce(|[some, all], [model, _]| [&some | &model, &all & &model])
    }

    /// Returns each model once, as a sorted list of facts.
    pub fn distinct_models(&self) -> BTreeSet<Vec<Fact>> {
        self.models.iter().map(Database::facts).collect()
    }
}

fn cost() -> Predicate {
    static PREDICATE: std::sync::LazyLock<Predicate> = std::sync::LazyLock::new(|| Predicate::new(COST, 2));
    *PREDICATE
}

impl Fact {
    /// Whether it is one of the reserved facts that hold an answer's costs.
    #[doc(hidden)]
    pub fn is_cost(&self) -> bool {
        self.predicate() == cost()
    }
}

/// One line for each model.
impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.models.is_empty() {
            writeln!(f, "no model")?;
        }
        for model in self.distinct_models() {
            writeln!(f, "{{{}}}", model.iter().filter(|fact| !fact.is_cost()).format(", "))?;
        }
        let costs = self.costs();
        if !costs.is_empty() {
            let totals = costs.iter().rev().map(|(priority, total)| format!("{total}@{priority}"));
            writeln!(f, "costs: {}", totals.format(" "))?;
        }
        if !self.undefined.is_empty() {
            writeln!(f, "undefined: {{{}}}", self.undefined.facts().iter().format(", "))?;
        }
        Ok(())
    }
}
