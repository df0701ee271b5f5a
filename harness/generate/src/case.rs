//! What the generators give.

use rulediff_syntax::{Database, Program};

/// A program, and the databases on which to run it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Case {
    /// The rules and the outputs. The facts of its input predicates are in the databases.
    pub program: Program,
    /// There is at least one. The program was built around the first, and the others vary it.
    pub databases: Vec<Database>,
}
