//! What an engine is asked.

use rulediff_syntax::{Database, Program};

/// Which question is asked of a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mode {
    /// Asks for the stable models. A stratified program has one, which is its perfect model.
    #[default]
    Models,
    /// Asks for the facts that hold in some stable model.
    Brave,
    /// Asks for the facts that hold in every stable model.
    Cautious,
    /// Asks for the well-founded model, in which a fact may be true, false or undefined.
    WellFounded,
}

/// A question for an engine: a safe program, facts for its input predicates, and what is asked of them.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Task<'a> {
    /// The rules to evaluate, which also say what the outputs are.
    pub program: &'a Program,
    /// The facts of the program's input predicates.
    pub database: &'a Database,
    /// Whether models, brave or cautious consequences, or the well-founded model are wanted.
    pub mode: Mode,
    /// How many bits the integers of its evaluation need, if the oracle has found that out. An engine with
    /// narrower integers declines.
    pub integer_bits: Option<u32>,
    /// Whether the oracle has found that there is exactly one model, which lets more tasks share a batch.
    pub has_one_model: bool,
    /// If it is set, so many distinct outputs are enough. An engine may give more.
    pub most_models: Option<usize>,
}

impl<'a> Task<'a> {
    /// Asks for all stable models, with nothing known of them in advance.
    pub fn new(program: &'a Program, database: &'a Database) -> Self {
        Self {
            program,
            database,
            mode: Mode::Models,
            integer_bits: None,
            has_one_model: false,
            most_models: None,
        }
    }

    /// Asks another question of the same program and database.
    pub fn in_mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }
}
