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
mod unfounded;

use itertools::Itertools;
use rulediff_api::{Mode, Stop};

use self::acyclicity::Acyclicity;
use self::budget::Budget;
use self::cdcl::{Lit, Renaming, Solver};
use self::minimality::Minimality;
pub(crate) use self::miter::{Difference, Miter, Named, Resemblance, Standing};
pub(crate) use self::nearest::nearest;
use self::optimization::Objective;
pub(crate) use self::program::{GroundProgram, Literal};
use self::unfounded::UnfoundedSets;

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

/// A solver whose models are the stable ones of a program, with the costs in its terms.
struct Translation {
    solver: Solver,
    objectives: Vec<Objective>,
    renaming: Renaming,
}

impl Translation {
    fn of(mut program: GroundProgram, budget: &Budget) -> Result<Self, Stop> {
        let components = components::recursive(&mut program, budget)?;
        let mut formula = completion::complete(&mut program, budget)?;
        let priorities = optimization::priorities(&program.costs, &mut formula);
        let (mut solver, renaming) = formula.into_solver(budget)?;
        // An atom needs a reason to hold, so false is the better guess.
        program.atoms().for_each(|atom| solver.prefer(!renaming.of(atom.lit())));

        if !components.is_empty() {
            solver.add_propagator(UnfoundedSets::new(&components, &renaming, budget)?);
        }
        if !program.edges.is_empty() {
            solver.add_propagator(Acyclicity::new(&program.edges, &renaming, budget)?);
        }
        for component in components.into_iter().filter(|component| component.needs_minimality_check()) {
            solver.add_propagator(Minimality::new(component, &renaming, budget)?);
        }
        let objectives = priorities
            .into_iter()
            .map(|(priority, is_improving)| {
                Objective::new(priority, renaming.of(is_improving), &program.costs[&priority], &renaming)
            })
            .collect_vec();
        Ok(Self { solver, objectives, renaming })
    }

    fn lit(&self, literal: Literal) -> Lit {
        self.renaming.of(literal.lit())
    }

    /// Whether `literal` holds in the model at hand.
    fn holds(&self, literal: Literal) -> bool {
        self.solver.assignment().is_true(self.lit(literal))
    }
}
