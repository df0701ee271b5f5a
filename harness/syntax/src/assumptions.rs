//! What the user knows of the databases that a program will meet.

use crate::{Predicate, Program, Symbol};

/// What the user assumes of the data, which tells the databases that count from those that don't.
#[derive(Clone, Default)]
pub struct Assumptions {
    /// A database counts if this has a stable model on it. It derives no input predicate, its own predicates
    /// clash with none of either program, and it has no costs and shows nothing.
    pub program: Program,
    /// The names that are varied, each with the unary input predicate that holds its value. `program` requires
    /// exactly one integer in each.
    pub placeholders: Vec<(Symbol, Predicate)>,
}
