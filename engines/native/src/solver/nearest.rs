//! A model that grants as many wishes as it can, the first ones first.

use itertools::Itertools;
use rulediff_api::Stop;

use super::Translation;
use super::budget::Budget;
use super::cdcl::{Lit, Outcome, Solver};
use super::program::{GroundProgram, Literal};

/// A wish is given up after so many conflicts. Unlike a time, that is the same on every machine.
const CONFLICTS_PER_WISH: usize = 200;

/// For each of `wishes`, whether it holds in such a model of `program`, whatever that costs. Nothing if there
/// is no model. `check` is as for [`solve`](super::solve).
pub(crate) fn nearest(
    mut program: GroundProgram,
    wishes: &[Literal],
    check: &dyn Fn(usize, usize) -> Result<(), Stop>,
) -> Result<Option<Vec<bool>>, Stop> {
    let budget = &Budget::new(check);
    program.costs.clear();
    let mut translation = Translation::of(program, budget)?;
    let wishes = wishes.iter().map(|wish| translation.lit(*wish)).collect_vec();
    wishes.iter().rev().for_each(|wish| translation.solver.prefer(*wish));
    if translation.solver.solve(budget)? != Outcome::Model {
        return Ok(None);
    }
    grant(&mut translation.solver, &wishes, budget).map(Some)
}

/// Goes on from the model at hand, and leaves each wish or its negation as an assumption.
pub(super) fn grant(solver: &mut Solver, wishes: &[Lit], budget: &Budget) -> Result<Vec<bool>, Stop> {
    let granted_by =
        |solver: &Solver| wishes.iter().map(|wish| solver.assignment().is_true(*wish)).collect_vec();
    let mut granted = granted_by(solver);
    solver.retract(0);
    for (place, wish) in wishes.iter().enumerate() {
        solver.assume(*wish);
        if granted[place] {
            continue;
        }
        let mut conflicts = 0..CONFLICTS_PER_WISH;
        if solver.solve_while(budget, &mut || conflicts.next().is_some())? == Some(Outcome::Model) {
            budget.spend(wishes.len())?;
            granted = granted_by(solver);
        } else {
            solver.retract(place);
            solver.assume(!*wish);
        }
    }
    Ok(granted)
}
