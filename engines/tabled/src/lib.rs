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

use std::fmt;

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Outcome, Stats, Stop, Task};
use rulediff_syntax::{Answer, Construct, Constructs, Database, Symbol, Value};

use crate::machine::Machine;

pub struct Tabled;

/// All that one evaluation asked and inferred.
#[non_exhaustive]
pub struct Trace {
    pub subqueries: Vec<Subquery>,
    /// The answers of all subqueries.
    pub facts: Database,
    /// No call repeated a free variable, or had an argument withheld. Theorem 1 needs that.
    pub has_plain_calls: bool,
}

/// A call of a derived predicate, with the values of its bound arguments.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Subquery {
    pub name: Symbol,
    pub arguments: Vec<Option<Value>>,
}

impl Tabled {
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
        Constructs::of(&[Construct::Bitwise, Construct::Extreme])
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

impl fmt::Display for Subquery {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let arguments =
            self.arguments.iter().map(|argument| argument.as_ref().map_or("_".to_owned(), Value::to_string));
        write!(f, "{}({})", self.name, arguments.format(","))
    }
}
