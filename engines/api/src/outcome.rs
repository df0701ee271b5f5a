//! What a run that ended well gives: its answer, and what it took.

use std::collections::BTreeMap;

use rulediff_syntax::{Answer, Predicate, Program};

/// The result of a run that gave an answer.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The outputs, which are compared between engines and between rewritings.
    pub answer: Answer,
    /// What the engine can tell of the work that it did.
    pub stats: Stats,
}

/// Counts and measurements of one run. What an engine can't tell is `None`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// The number of facts of each derived predicate. If models have to be searched for, it is the
    /// number that the grounding leaves possible.
    pub sizes: Option<BTreeMap<Predicate, u64>>,
    /// How many times the whole body of a rule was matched. A fact has no body, and doesn't count.
    pub firings: Option<u64>,
    /// The firings of each of the program's rules, in their order.
    pub firings_by_rule: Option<Vec<u64>>,
    /// Whether the matches were too many to count, so that `firings` counts one for each derived fact.
    #[doc(hidden)]
    pub counts_facts: bool,
    /// The fewest bits that hold every integer that the run met, sign included.
    pub integer_bits: Option<u32>,
    /// The fewest bits that hold the results of its arithmetic, from an engine that looks at no other
    /// integer.
    #[doc(hidden)]
    pub result_bits: Option<u32>,
    /// The time and memory of the engine's process, if it ran under a stopwatch.
    pub usage: Option<Usage>,
    /// How long it took to compile the program, if the engine does that first. `usage` leaves this out.
    pub compile_seconds: Option<f64>,
    /// Whether it stopped at the task's `most_models`, before it had seen all models.
    pub may_have_more: bool,
}

/// What a whole process took, from its start to its exit.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct Usage {
    /// The time that passed, waiting included.
    pub wall_seconds: f64,
    /// The processor time of all its threads, in user and system mode together.
    pub cpu_seconds: f64,
    /// The most memory that was resident at any one time.
    pub peak_bytes: u64,
}

impl Stats {
    /// Counts the facts of all derived predicates together.
    pub fn derived(&self) -> Option<u64> {
        Some(self.sizes.as_ref()?.values().sum())
    }

    /// Counts the derived facts of the predicates of `original`, and so leaves out those that a rewriting
    /// added.
    pub fn useful(&self, original: &Program) -> Option<u64> {
        let sizes = self.sizes.as_ref()?;
        Some(original.derived().iter().filter_map(|predicate| sizes.get(predicate)).sum())
    }
}
