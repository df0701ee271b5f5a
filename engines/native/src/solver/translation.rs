//! From a ground program to a solver with its propagators.

use itertools::Itertools;
use rulediff_api::Stop;

use super::acyclicity::Acyclicity;
use super::budget::Budget;
use super::cdcl::{Lit, Renaming, Solver};
use super::minimality::Minimality;
use super::optimization::{self, Objective};
use super::program::{GroundProgram, Literal};
use super::unfounded::UnfoundedSets;
use super::{completion, components};

/// A solver whose models are the stable ones of a program, with the costs in its terms.
pub(super) struct Translation {
    pub solver: Solver,
    pub objectives: Vec<Objective>,
    pub renaming: Renaming,
}

impl Translation {
    pub fn of(mut program: GroundProgram, budget: &Budget) -> Result<Self, Stop> {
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

    pub fn lit(&self, literal: Literal) -> Lit {
        self.renaming.of(literal.lit())
    }

    /// Whether `literal` holds in the model at hand.
    pub fn holds(&self, literal: Literal) -> bool {
        self.solver.assignment().is_true(self.lit(literal))
    }
}
