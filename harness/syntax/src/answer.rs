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
    /// In any order, and maybe repeated. No model is not the same as one empty model.
    pub models: Vec<Database>,
    /// What the well-founded model leaves neither true nor false.
    pub undefined: Database,
}

impl Answer {
    pub fn single(model: Database) -> Self {
        Self { models: vec![model], undefined: Database::default() }
    }

    pub fn has_atom(&self) -> bool {
        self.models.iter().chain([&self.undefined]).any(|model| !model.is_empty())
    }

    /// The part of it that matches one of `goals`, at the same costs.
    pub fn select(&self, goals: &[Atom]) -> Self {
        let models = self.models.iter().map(|model| model.select(goals)).collect();
        Self { models, undefined: self.undefined.select(goals) }.with_costs(self.costs())
    }

    /// What its models cost at each priority where that isn't 0.
    pub fn costs(&self) -> BTreeMap<i64, i64> {
        let Some(model) = self.models.first().filter(|model| model.relation(cost()).is_some()) else {
            return BTreeMap::new();
        };
        let pair = |fact: Fact| fact.arguments[0].as_integer().zip(fact.arguments[1].as_integer());
        model.select(&[cost().general_atom()]).iter().filter_map(pair).collect()
    }

    /// Gives its models these totals, by priority. They are kept in the models as reserved facts.
    pub fn with_costs(mut self, costs: impl IntoIterator<Item = (i64, i64)>) -> Self {
        for (priority, total) in costs.into_iter().filter(|(_, total)| *total != 0) {
            for model in &mut self.models {
                model.insert(COST.into(), [priority, total].map(Value::Integer).into_iter());
            }
        }
        self
    }

    /// Takes those reserved facts out, and gives the costs that they stood for.
    pub fn take_costs(&mut self) -> BTreeMap<i64, i64> {
        let costs = self.costs();
        self.models.iter_mut().for_each(|model| _ = model.relations.shift_remove(&cost()));
        costs
    }

    /// What holds in some model, and what holds in all. Without a model there is neither.
    pub fn brave_and_cautious(&self) -> Option<[BTreeSet<Fact>; 2]> {
        let models = self.models.iter().map(|model| BTreeSet::from_iter(model.iter()));
        models
            .map(|model| [model.clone(), model])
            .reduce(|[some, all], [model, _]| [&some | &model, &all & &model])
    }

    /// The distinct models, each sorted.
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
