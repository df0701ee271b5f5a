//! What an engine says about a program.

use std::collections::BTreeSet;
use std::fmt;

use itertools::Itertools;

use crate::{Atom, Database, Fact};

/// The outputs of a program's models. Two answers are equal when they hold the same sets of facts.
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

    /// The part of it that matches one of `goals`.
    pub fn select(&self, goals: &[Atom]) -> Self {
        let models = self.models.iter().map(|model| model.select(goals)).collect();
        Self { models, undefined: self.undefined.select(goals) }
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

/// One line for each model.
impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.models.is_empty() {
            writeln!(f, "no model")?;
        }
        for model in self.distinct_models() {
            writeln!(f, "{{{}}}", model.iter().format(", "))?;
        }
        if !self.undefined.is_empty() {
            writeln!(f, "undefined: {{{}}}", self.undefined.facts().iter().format(", "))?;
        }
        Ok(())
    }
}
