//! Branch and bound, one priority after the other.
//!
//! The bound of a priority is the inequality `cost + is_improving ≤ best`. While a better model is
//! sought, `is_improving` is assumed. When there is none it becomes false, and the same inequality
//! admits just the optimal models. It is only ever tightened, so all that was learned stays true.

use std::collections::BTreeMap;

use rulediff_api::Stop;

use super::budget::Budget;
use super::cdcl::{Formula, Lit, Outcome, Renaming, Solver};
use super::program::Literal;

/// The priorities, highest first, each with a new variable for its `is_improving`.
pub(super) fn priorities<T>(costs: &BTreeMap<i64, T>, formula: &mut Formula) -> Vec<(i64, Lit)> {
    costs.keys().rev().map(|priority| (*priority, formula.new_variable())).collect()
}

/// The costs of one priority.
pub(super) struct Objective {
    priority: i64,
    is_improving: Lit,
    /// What every model pays.
    constant: i128,
    /// What a model pays on top if the literal holds.
    terms: Vec<(u64, Lit)>,
}

impl Objective {
    /// The objective of `costs`, in a solver whose literals `renaming` gives.
    pub fn new(priority: i64, is_improving: Lit, costs: &[(i64, Literal)], renaming: &Renaming) -> Self {
        let mut constant = 0;
        let mut weights: BTreeMap<usize, i128> = BTreeMap::new();
        for &(weight, literal) in costs {
            let (weight, lit) = (i128::from(weight), renaming.of(literal.lit()));
            *weights.entry(lit.variable()).or_default() += if lit.is_negative() { -weight } else { weight };
            constant += if lit.is_negative() { weight } else { 0 };
        }
        constant += weights.remove(&Lit::TRUE.variable()).unwrap_or(0);
        let mut terms = Vec::new();
        for (variable, weight) in weights {
            constant += weight.min(0);
            // A weight beyond 64 bits is spread over several terms.
            let mut rest = weight.unsigned_abs();
            while rest > 0 {
                let part = u64::try_from(rest).unwrap_or(u64::MAX);
                terms.push((part, Lit::new(variable, weight < 0)));
                rest -= u128::from(part);
            }
        }
        Self { priority, is_improving, constant, terms }
    }

    /// The cost of `model`, without the constant.
    fn cost(&self, model: &[Lit]) -> i128 {
        let paid = self.terms.iter().filter(|(_, lit)| model[lit.variable()] == *lit);
        paid.map(|(weight, _)| i128::from(*weight)).sum()
    }

    /// Improves on `best` until it is optimal, and leaves `solver` with only the models that are as good.
    fn minimize(&self, solver: &mut Solver, best: &mut Vec<Lit>, budget: &Budget) -> Result<i128, Stop> {
        let mut cost = self.cost(best);
        let bound = solver.add_upper_bound(self.terms.iter().copied().chain([(1, self.is_improving)]), cost);
        while solver.solve_under([self.is_improving], budget)? == Outcome::Model {
            *best = solver.assignment().model();
            let improved = self.cost(best);
            solver.tighten(bound, cost - improved);
            cost = improved;
        }
        solver.add_fact(!self.is_improving);
        // The search goes on from the best model, and not from where the refutation ended.
        best.iter().for_each(|lit| solver.prefer(*lit));
        Ok(self.constant + cost)
    }
}

/// Leaves `solver` with only the optimal models, and returns their costs. It returns nothing if it
/// finds that there is no model.
pub(super) fn minimize(
    solver: &mut Solver,
    objectives: &[Objective],
    budget: &Budget,
) -> Result<Option<Vec<(i64, i128)>>, Stop> {
    if objectives.is_empty() {
        return Ok(Some(Vec::new()));
    }
    objectives.iter().rev().flat_map(|objective| &objective.terms).for_each(|(_, lit)| solver.prefer(!*lit));
    if solver.solve(budget)? != Outcome::Model {
        return Ok(None);
    }
    let mut best = solver.assignment().model();
    let optimum =
        |objective: &Objective| Ok((objective.priority, objective.minimize(solver, &mut best, budget)?));
    objectives.iter().map(optimum).collect::<Result<_, _>>().map(Some)
}
