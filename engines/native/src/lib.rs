//! The fast embedded engine: semi-naive evaluation, one strongly connected component at a time.
//!
//! `compile` turns rules into operations on registers. `fixpoint` decides what runs in each round,
//! `join` plans and runs one rule with its aggregates,
//! and `rounds` spreads a round over threads. Facts are rows of
//! 32-bit cells in `storage`. Negation within a recursion takes extended bottom-up evaluation if
//! `edt` made it, and otherwise the detour through `ground`. What that leaves open goes to `solver`.
//! Dependencies go to `chase`, and questions that leave the database to the solver to `open`.
//!
//! ```
//! use rulediff_api::{Engine, Limits, Task};
//!
//! let input = rulediff_syntax::parse("e(1,2). e(2,3). p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z).")?;
//! let task = Task::new(&input.program, &input.database);
//! let outcome = rulediff_native::Native.run(task, &Limits::default())?;
//! assert_eq!((outcome.stats.derived(), outcome.stats.firings), (Some(3), Some(3)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chase;
mod compile;
mod core;
mod evaluation;
mod fixpoint;
mod ground;
mod join;
mod open;
mod rounds;
mod run;
mod solver;
mod storage;
mod triggers;
mod variant;

use rulediff_api::{Engine, Limits, Meter, Outcome, Stop, Task};
use rulediff_syntax::{Constructs, Language};

#[doc(hidden)]
pub use crate::open::{Choice, Difference, Miter, Pair, Standing};

/// The engine `native`. It runs rule programs on as many threads as the limits allow, and dependencies
/// by the restricted chase.
pub struct Native;

/// [`Native`] on one thread whatever the limits allow, so that a benchmark can have both.
pub struct Serial;

/// [`Native`] with the Skolem chase in place of the restricted one. For rule programs the two are the same.
#[doc(hidden)]
pub struct Skolem;

impl Engine for Native {
    fn name(&self) -> &str {
        "native"
    }

    fn version(&self) -> &str {
        env!("CARGO_PKG_VERSION")
    }

    fn constructs(&self) -> Constructs {
        Constructs::ALL
    }

    fn run(&self, task: Task, limits: &Limits) -> Result<Outcome, Stop> {
        match task.program.language {
            Language::Rules => run::evaluate(task, &Meter::start(limits)),
            Language::Dependencies => chase::certain_answers(task, &Meter::start(limits)),
            other => unreachable!("{other:?} is newer than this code"),
        }
    }
}

impl Engine for Serial {
    fn name(&self) -> &str {
        "native:serial"
    }

    fn kind(&self) -> &str {
        Native.name()
    }

    fn version(&self) -> &str {
        Native.version()
    }

    fn constructs(&self) -> Constructs {
        Constructs::ALL
    }

    fn run(&self, task: Task, limits: &Limits) -> Result<Outcome, Stop> {
        let mut limits = limits.clone();
        limits.threads = 1;
        Native.run(task, &limits)
    }
}

impl Engine for Skolem {
    fn name(&self) -> &str {
        "native:skolem"
    }

    fn kind(&self) -> &str {
        Native.name()
    }

    fn version(&self) -> &str {
        Native.version()
    }

    fn constructs(&self) -> Constructs {
        Constructs::ALL
    }

    fn run(&self, task: Task, limits: &Limits) -> Result<Outcome, Stop> {
        if task.program.language != Language::Dependencies {
            return Native.run(task, limits);
        }
        Stop::unless_well_formed(task.program)?;
        let program = chase::skolemised(task.program);
        Native.run(Task::new(&program, task.database), limits)
    }
}
