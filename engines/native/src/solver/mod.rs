//! Stable models of ground programs, by conflict-driven search (Gebser, Kaufmann and Schaub,
//! "Conflict-driven answer set solving: From theory to practice").
//!
//! 1. `completion` turns a `program` into clauses and inequalities, whose models are the supported ones.
//! 2. `cdcl` searches for those. What they don't say is left to propagators: `unfounded` and
//!    `minimality` for the `components` with positive recursion, and `acyclicity` for the edges.
//! 3. `optimization` bounds the costs until only optimal models are left.
//! 4. `enumeration` lists their projections, or finds their union or their intersection.
//!
//! Two other questions leave the input to the solver: `miter` asks on which two programs differ, and
//! `nearest` on which one has a model.

mod acyclicity;
mod budget;
mod cdcl;
mod completion;
mod components;
mod enumeration;
mod graph;
mod inequality;
mod lists;
mod minimality;
mod miter;
mod nearest;
mod optimization;
mod program;
#[cfg(test)]
mod tests;
mod translation;
mod unfounded;

use itertools::Itertools;
use rulediff_api::{Mode, Stop};

use self::budget::Budget;
pub(crate) use self::miter::{Difference, Miter, Named, Resemblance, Standing};
pub(crate) use self::nearest::nearest;
pub(crate) use self::program::{GroundProgram, Literal};
use self::translation::Translation;

/// What is asked about the optimal models of a program.
pub(crate) struct Question<'a> {
    /// The atoms on which models are projected.
    pub shown: &'a [Literal],
    pub mode: Mode,
    /// In `Mode::Models`, the search stops after this many distinct projections.
    pub most_models: Option<usize>,
}

/// The answer to a `Question`.
#[derive(Debug, Default)]
pub(crate) struct Solution {
    /// For each model, the ascending indexes of the shown atoms that hold. Brave and cautious
    /// reasoning give one, the union or the intersection, unless there is no model.
    pub models: Vec<Vec<u32>>,
    /// Each priority, highest first, with its total in the optimal models. Empty if there is no model.
    pub costs: Vec<(i64, i128)>,
    /// The search stopped at `most_models`, before it was exhausted.
    pub may_have_more: bool,
}

/// Answers `question`. `check` fails once a limit is reached, given how many models are held, and
/// how many bytes beyond `program.bytes()`.
pub(crate) fn solve(
    program: GroundProgram,
    question: Question,
    check: &dyn Fn(usize, usize) -> Result<(), Stop>,
) -> Result<Solution, Stop> {
    let budget = &Budget::new(check);
    let Translation { mut solver, objectives, renaming } = Translation::of(program, budget)?;
    let shown = question.shown.iter().map(|atom| renaming.of(atom.lit())).collect_vec();
    let Some(costs) = optimization::minimize(&mut solver, &objectives, budget)? else {
        return Ok(Solution::default());
    };
    let (models, may_have_more) = match question.mode {
        Mode::Brave => (Vec::from_iter(enumeration::brave(&mut solver, &shown, budget)?), false),
        Mode::Cautious => (Vec::from_iter(enumeration::cautious(&mut solver, &shown, budget)?), false),
        _ => enumeration::projections(&mut solver, &shown, question.most_models, budget)?,
    };
    Ok(Solution { costs: if models.is_empty() { Vec::new() } else { costs }, models, may_have_more })
}
