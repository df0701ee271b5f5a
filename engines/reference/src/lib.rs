//! The oracle: each semantics straight from its definition.
//!
//! It is small and slow on purpose. With the other engines and the rewritings it shares only
//! `rulediff_syntax`, which has desugaring and safety; the external engines check those.
//!
//! Read `models`, `stable` and `formula`, then `ground`, `instances` and `elements`, then `terms`.
//! `chase` stands alone.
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

mod aggregates;
mod budget;
mod chase;
mod elements;
mod formula;
mod ground;
mod instances;
mod interpretation;
mod models;
mod relevant;
mod stable;
mod strings;
mod terms;

use std::borrow::Cow;
use std::collections::BTreeSet;

use rulediff_api::{Engine, Limits, Mode, Outcome, Stats, Stop, Task};
use rulediff_syntax::{Answer, Class, Constructs, Fact, Language, Rule};

use crate::budget::Budget;
use crate::interpretation::Interpretation;

pub use crate::relevant::relevant_rules;

/// The engine `reference`, which the others are compared with. It takes the whole language, and is meant for
/// small cases.
pub struct Reference;

impl Engine for Reference {
    fn name(&self) -> &str {
        "reference"
    }

    fn version(&self) -> &str {
        env!("CARGO_PKG_VERSION")
    }

    fn constructs(&self) -> Constructs {
        Constructs::ALL
    }

    fn run(&self, task: Task, limits: &Limits) -> Result<Outcome, Stop> {
        let Task { program, database, mode, .. } = task;
        if program.language == Language::Dependencies {
            let mut budget = Budget::new(limits, task)?;
            return chase::certain_answers(task, &mut budget)
                .map_err(|stop| stop.while_growing(budget.last_stored));
        }
        let class = program.class();
        if mode == Mode::WellFounded {
            Stop::unless_normal(program)?;
        }
        let mut budget = Budget::new(limits, task)?;
        let rules = program.desugared_rules();
        let one_headed: Vec<Cow<Rule>> = rules.iter().flat_map(|rule| models::one_headed(rule)).collect();
        let components = models::components(&one_headed, &budget)?;
        let facts = Interpretation::from_iter(database.iter());
        let model = if class <= Class::Stratified {
            models::perfect(&components, facts, &mut budget)?
        } else {
            models::well_founded(&components, facts, &mut budget)?
        };

        let goals = program.goals();
        let mut answer = Answer::single(model.truths.select(&goals));
        let mut stats = Stats::default();
        let is_settled = mode == Mode::WellFounded || (class <= Class::Normal && model.undefined.is_empty());
        let size =
            |p| (p, (model.truths.size(p) + if is_settled { 0 } else { model.undefined.size(p) }) as u64);
        stats.sizes = Some(program.derived().into_iter().map(size).collect());
        if is_settled {
            (answer.undefined, stats.firings) = (model.undefined.select(&goals), Some(model.firings));
        } else {
            let dependencies = program.dependencies();
            let mut order: Vec<Fact> = model.undefined.clone().into_facts().collect();
            order.sort_by_key(|fact| dependencies.component(fact.predicate()));
            let rules: Vec<&Rule> = rules.iter().map(AsRef::as_ref).collect();
            let ground = ground::ground(&rules, &model, &order, &mut budget)?;
            let (stable, costs) = stable::optimal_models(&ground, 100 * model.truths.len(), &mut budget)?;
            let facts = |holds: Vec<bool>| {
                order.iter().zip(holds).filter(|(_, holds)| *holds).map(|(fact, _)| fact.clone()).collect()
            };
            let stable = stable.into_iter().map(facts).collect();
            let with_truths = |facts: Vec<Fact>| {
                Interpretation::from_iter(facts)
                    .select(&goals)
                    .iter()
                    .chain(answer.models[0].iter())
                    .collect()
            };
            answer.models = asked(mode, stable).into_iter().map(with_truths).collect();
            // A narrower engine may add up all the weights, whatever their signs.
            budget.meet(
                ground
                    .costs
                    .keys()
                    .fold(0, |sum: i64, (weight, ..)| sum.saturating_add(weight.saturating_abs())),
            );
            answer = answer.with_costs(Stop::unless_costs_fit(costs, program)?);
        }
        stats.integer_bits = Some(budget.integer_bits());
        Ok(Outcome { answer, stats })
    }
}

/// The models themselves, their union, or their intersection. Of no model there is neither.
fn asked(mode: Mode, models: Vec<Vec<Fact>>) -> Vec<Vec<Fact>> {
    match mode {
        Mode::Brave => Vec::from_iter(
            models
                .into_iter()
                .reduce(|a, b| a.into_iter().chain(b).collect::<BTreeSet<_>>().into_iter().collect()),
        ),
        Mode::Cautious => Vec::from_iter(
            models.into_iter().reduce(|a, b| a.into_iter().filter(|fact| b.contains(fact)).collect()),
        ),
        Mode::Models | Mode::WellFounded => models,
        other => unreachable!("{other:?} is newer than this code"),
    }
}
