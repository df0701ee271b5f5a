//! Top-down evaluation with variant tabling, from left to right and without early completion, as
//! Tekle and Liu define it in §3. It is a second oracle, and shares only `rulediff_syntax` with the others.
//!
//! ```
//! use rulediff_api::{Limits, Task};
//!
//! let input = rulediff_syntax::parse("e(0,1). e(1,2). p(X,Y) :- e(X,Y). p(X,Z) :- e(X,Y), p(Y,Z). p(1,Y)?")?;
//! let trace = rulediff_tabled::Tabled.trace(Task::new(&input.program, &input.database), &Limits::default())?;
//! assert_eq!(Vec::from_iter(trace.subqueries.iter().map(ToString::to_string)), ["p(1,_)", "p(2,_)"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bindings;
mod clause;
mod facts;
mod index;
mod machine;
mod subquery;

use rulediff_api::{Engine, Limits, Outcome, Stats, Stop, Task};
use rulediff_syntax::{Answer, Constructs, Database};

use crate::machine::{CONSTRUCTS, Machine};
pub use crate::subquery::Subquery;

/// The engine `tabled`, which answers the goals of a stratified program top-down, and solves each subquery
/// once.
pub struct Tabled;

/// All that one evaluation asked and inferred.
#[non_exhaustive]
pub struct Trace {
    /// Each call that got a table of its own.
    pub subqueries: Vec<Subquery>,
    /// The answers of all subqueries.
    pub facts: Database,
    /// Whether no call repeated a free variable, or had an argument withheld. Tekle and Liu's Theorem 1 needs
    /// that.
    pub has_plain_calls: bool,
}

impl Tabled {
    /// Evaluates `task`, and returns every subquery and every inferred fact instead of just the outputs.
    pub fn trace(&self, task: Task, limits: &Limits) -> Result<Trace, Stop> {
        let machine = Machine::solve(task, limits)?;
        Ok(Trace {
            subqueries: machine.subqueries(),
            facts: machine.facts().collect(),
            has_plain_calls: machine.has_plain_calls,
        })
    }
}

impl Engine for Tabled {
    fn name(&self) -> &str {
        "tabled"
    }

    fn version(&self) -> &str {
        env!("CARGO_PKG_VERSION")
    }

    fn constructs(&self) -> Constructs {
        CONSTRUCTS
    }

    fn run(&self, task: Task, limits: &Limits) -> Result<Outcome, Stop> {
        let machine = Machine::solve(task, limits)?;
        let mut stats = Stats::default();
        (stats.sizes, stats.firings) = (Some(machine.sizes()), Some(machine.firings));
        let goals = task.program.goals();
        let mut model = machine.outputs(&goals);
        model.extend(task.database.select(&goals).iter());
        Ok(Outcome { answer: Answer::single(model), stats })
    }
}
