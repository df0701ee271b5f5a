//! The projections of a solver's models on the shown atoms: all of them, their union, or their intersection.

use itertools::Itertools;
use rulediff_api::Stop;

use super::budget::Budget;
use super::cdcl::{Lit, Outcome, Solver};

/// The distinct projections, up to `most`, and whether there may be more.
///
/// No clause is added for a model, so the search does not slow down as they pile up. Instead the
/// assumptions are a path in a binary tree over the shown atoms. A model extends the path until it
/// fixes the projection. When nothing is left below the path, its last untried branch is taken.
pub(super) fn projections(
    solver: &mut Solver,
    shown: &[Lit],
    most: Option<usize>,
    budget: &Budget,
) -> Result<(Vec<Vec<u32>>, bool), Stop> {
    let mut is_shown = vec![false; solver.assignment().variables()];
    shown.iter().for_each(|lit| is_shown[lit.variable()] = true);
    let mut models = Vec::new();
    // The places of the assumptions whose negations have yet to be tried.
    let mut untried: Vec<usize> = Vec::new();
    while most.is_none_or(|most| models.len() < most) {
        match solver.solve(budget)? {
            Outcome::Model => {
                let model = indexes(shown.iter().map(|lit| solver.assignment().is_true(*lit)));
                budget.spend(shown.len())?;
                budget.hold_model(&model)?;
                models.push(model);
                let depth = solver.assumptions().len();
                assume_projection(solver, shown, &is_shown, budget)?;
                untried.extend(depth..solver.assumptions().len());
            }
            Outcome::Refuted { assumptions } => {
                untried.truncate(untried.partition_point(|place| *place < assumptions))
            }
        }
        let Some(place) = untried.pop() else { return Ok((models, false)) };
        let tried = solver.assumptions()[place];
        solver.retract(place);
        solver.assume(!tried);
    }
    Ok((models, true))
}

/// Assumes shown literals of the model at hand, until the others follow.
fn assume_projection(
    solver: &mut Solver,
    shown: &[Lit],
    is_shown: &[bool],
    budget: &Budget,
) -> Result<(), Stop> {
    solver.assume_decisions_while(|decision| is_shown[decision.variable()]);
    let (model, depth) = (solver.assignment(), solver.assumptions().len() as u32);
    if model.level() == depth {
        return Ok(());
    }
    let open = || shown.iter().copied().filter(|lit| model.level_of(*lit) > depth);
    // A true atom tends to imply more than a false one.
    let true_atoms = open().filter(|lit| model.is_true(*lit));
    let false_atoms = open().map(|lit| !lit).filter(|lit| model.is_true(*lit));
    let rest = true_atoms.chain(false_atoms).collect_vec();
    solver.assume_part_of_model(&rest, budget)
}

/// The shown atoms that hold in some model, if there is one.
pub(super) fn brave(solver: &mut Solver, shown: &[Lit], budget: &Budget) -> Result<Option<Vec<u32>>, Stop> {
    Ok(possible(solver, shown, budget)?.map(|can_hold| indexes(can_hold.into_iter())))
}

/// The shown atoms that hold in every model, if there is one.
pub(super) fn cautious(
    solver: &mut Solver,
    shown: &[Lit],
    budget: &Budget,
) -> Result<Option<Vec<u32>>, Stop> {
    let can_fail = possible(solver, &shown.iter().map(|lit| !*lit).collect_vec(), budget)?;
    Ok(can_fail.map(|can_fail| indexes(can_fail.into_iter().map(|can_fail| !can_fail))))
}

/// For each of `lits`, whether some model has it. Nothing if there is no model.
fn possible(solver: &mut Solver, lits: &[Lit], budget: &Budget) -> Result<Option<Vec<bool>>, Stop> {
    if solver.solve(budget)? != Outcome::Model {
        return Ok(None);
    }
    let mut is_possible = lits.iter().map(|lit| solver.assignment().is_true(*lit)).collect_vec();
    let mut open = is_possible.iter().positions(|is_possible| !is_possible).collect_vec();
    while let Some(next) = open.pop() {
        if solver.solve_under([lits[next]], budget)? != Outcome::Model {
            solver.add_fact(!lits[next]);
            continue;
        }
        budget.spend(open.len())?;
        is_possible[next] = true;
        open.iter().for_each(|other| is_possible[*other] = solver.assignment().is_true(lits[*other]));
        open.retain(|other| !is_possible[*other]);
        // The next model should settle as many as it can.
        solver.retract(0);
        open.iter().for_each(|other| solver.prefer(lits[*other]));
    }
    Ok(Some(is_possible))
}

fn indexes(truths: impl Iterator<Item = bool>) -> Vec<u32> {
    let mut indexes = truths.positions(|holds| holds).map(|index| index as u32).collect_vec();
    indexes.shrink_to_fit();
    indexes
}
