//! What the two ways to write a task for Soufflé differ in.

use rulediff_syntax::{Answer, Legend, Predicate, Value};

use crate::job::Setup;
use crate::lower::{Clause, Lowered};

/// How a task is written for Soufflé, and how its answer is read.
pub(super) trait Notation {
    /// What follows the name in an `.output`.
    const OUTPUT_OPTIONS: &str;

    /// What its names and codes stand for.
    fn legend(&self, lowered: &Lowered) -> Legend;
    /// What stands before the relations are declared.
    fn preamble(&self, setup: &Setup, lowered: &Lowered) -> String;
    fn column_type(&self, predicate: Predicate, column: usize) -> String;
    /// A value of that column, in a program.
    fn constant(&self, predicate: Predicate, column: usize, value: &Value) -> String;
    /// The same in a file of facts, unless it can't stand there.
    fn cell(&self, predicate: Predicate, column: usize, value: &Value) -> Option<String>;
    /// Each is followed by what `plan` gives for it.
    fn rules(&self, lowered: &Lowered, plan: &dyn Fn(&Clause) -> String) -> String;
    /// The answer in all that Soufflé printed. `None` unless that has `relations` relations, each of them
    /// whole.
    fn read(&self, output: &str, relations: usize) -> Option<Answer>;
}

/// A column of a file that Soufflé reads by itself, with whether it holds texts.
pub(super) type Declared = (Predicate, usize, bool);
