//! The oracle: each semantics straight from its definition.
//!
//! It is small and slow on purpose, and shares no evaluation code with the other engines or with
//! the rewritings. Read `models`, then `instances`, then `terms`.
//!
//! ```
//! use rulediff_api::{Engine, Limits, Task};
//!
//! let input = rulediff_syntax::parse("n(1..3). odd(X) :- n(X), X\\2 = 1. #show odd/1.")?;
//! let task = Task::new(&input.program, &input.database);
//! let outcome = rulediff_reference::Reference.run(task, &Limits::default())?;
//! assert_eq!(outcome.answer.to_string(), "{odd(1), odd(3)}\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod budget;
mod instances;
mod interpretation;
mod models;
mod terms;

use rulediff_api::{Engine, Limits, Mode, Outcome, Stats, Stop, Task};
use rulediff_syntax::Answer;

use crate::budget::Budget;
use crate::interpretation::Interpretation;

pub struct Reference;

impl Engine for Reference {
    fn name(&self) -> &str {
        "reference"
    }

    fn version(&self) -> &str {
        env!("CARGO_PKG_VERSION")
    }

    fn run(&self, task: Task, limits: &Limits) -> Result<Outcome, Stop> {
        let Task { program, database, mode, .. } = task;
        let not_stratified = program.stratified().err();
        if let Some(rule) = program.rules.iter().find(|rule| rule.normal_head().is_none()) {
            let message = "the program is not stratified: it has a disjunction, a choice or a constraint";
            return Err(Stop::declined("not stratified", message, Some(rule)));
        }

        let mut budget = Budget::new(limits, task)?;
        let rules = program.desugared_rules();
        let components = models::components(&rules, &budget)?;
        let facts = Interpretation::from_iter(database.iter());
        let model = match (&not_stratified, mode) {
            (None, Mode::Models | Mode::Brave | Mode::Cautious) => {
                models::perfect(&components, facts, &mut budget)?
            }
            _ => models::well_founded(&components, facts, &mut budget)?,
        };
        // A well-founded model that leaves nothing undefined is the only stable model.
        if let Some(cycle) =
            not_stratified.filter(|_| mode != Mode::WellFounded && !model.undefined.is_empty())
        {
            return Err(cycle.into());
        }

        let goals = program.goals();
        let answer =
            Answer { models: vec![model.truths.select(&goals)], undefined: model.undefined.select(&goals) };
        let mut stats = Stats::default();
        stats.sizes = Some(program.derived().into_iter().map(|p| (p, model.truths.size(p) as u64)).collect());
        stats.firings = Some(model.firings);
        stats.integer_bits = Some(budget.integer_bits());
        Ok(Outcome { answer, stats })
    }
}
