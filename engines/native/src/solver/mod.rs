//! Stable models of ground rules, with a SAT solver.
//!
//! The solver is given Clark's completion, whose models are the supported ones. Each model that it
//! finds is checked for an unfounded set, and the loop formula of any such set is added.

mod completion;
mod sat;
mod unfounded;

use batsat::Lit;
use rulediff_api::{Mode, Stop};

use self::completion::Completion;
use self::unfounded::Checker;

/// Each list is sorted, without repeats. A choice has one head.
pub(crate) struct GroundRule {
    pub heads: Vec<usize>,
    pub is_choice: bool,
    pub positive: Vec<usize>,
    pub negative: Vec<usize>,
}

/// Fails if the run has reached a limit, given how many models it holds.
type Check<'a> = &'a dyn Fn(usize) -> Result<(), Stop>;

/// The truth of the `shown` atoms in each model that `mode` asks for.
pub(crate) fn solve(
    rules: &[GroundRule],
    atoms: usize,
    shown: &[usize],
    mode: Mode,
    check: Check,
) -> Result<Vec<Vec<bool>>, Stop> {
    let check_time = || check(0);
    let (mut completion, checker) = (Completion::new(rules, atoms, &check_time), Checker::new(rules, atoms));
    let literals: Vec<Lit> = shown.iter().map(|atom| completion.atoms[*atom]).collect();
    let mut models: Vec<Vec<bool>> = Vec::new();
    while let Some(model) = completion.next_model()? {
        let unfounded = checker.unfounded_sets(&model, &check_time)?;
        if !unfounded.is_empty() {
            unfounded.iter().for_each(|set| completion.add_loop_formula(set, &checker.rules_of));
            continue;
        }
        let projection: Vec<bool> = shown.iter().map(|atom| model[*atom]).collect();
        match (mode, models.first_mut()) {
            (Mode::Brave, Some(union)) => {
                union.iter_mut().zip(projection).for_each(|(any, holds)| *any |= holds)
            }
            (Mode::Cautious, Some(common)) => {
                common.iter_mut().zip(projection).for_each(|(all, holds)| *all &= holds)
            }
            _ => models.push(projection),
        }
        // The next model has to tell something new. So brave and cautious need at most one for each atom.
        let is_news = |holds: bool| !matches!((mode, holds), (Mode::Brave, true) | (Mode::Cautious, false));
        let latest = literals.iter().zip(&models[models.len() - 1]).filter(|(_, holds)| is_news(**holds));
        completion.sat.add(latest.map(|(literal, holds)| if *holds { !*literal } else { *literal }));
        check(models.len())?;
    }
    Ok(models)
}
