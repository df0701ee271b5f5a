//! One model of one side, on one input.

use std::collections::BTreeMap;

use itertools::Itertools;
use rulediff_api::Stop;

use super::circuit::{Circuit, Costs};
use super::layout::Layout;
use super::replica::Replica;
use crate::solver::budget::Budget;
use crate::solver::cdcl::Outcome;
use crate::solver::program::Literal;
use crate::solver::{Translation, optimization};

#[derive(Clone)]
pub(super) struct Model {
    /// By the nodes. It means nothing for a gate.
    nodes: Vec<bool>,
    pub outputs: Vec<bool>,
    pub costs: BTreeMap<i64, i64>,
}

impl Model {
    /// What `copy` is in the model that `solved` has at hand.
    pub fn of(copy: &Replica, layout: &Layout, solved: &Translation) -> Self {
        let mut nodes = vec![true; layout.places.len()];
        layout.atoms.iter().for_each(|atom| nodes[atom.node()] = solved.holds(copy.value(*atom)));
        let total = |terms: &[(i64, Literal)]| {
            terms.iter().filter(|term| solved.holds(term.1)).map(|term| term.0).sum()
        };
        Self {
            nodes,
            outputs: copy.outputs.iter().map(|output| solved.holds(*output)).collect(),
            costs: copy.costs.iter().map(|(priority, terms)| (*priority, total(terms))).collect(),
        }
    }

    /// Whether an atom or a constant holds in it.
    pub fn has(&self, atom: Literal) -> bool {
        self.nodes[atom.node()] != atom.is_negative()
    }

    /// A model of `rival` that is the same on the outputs of these numbers, and costs no more.
    pub fn matched_by(
        &self,
        rival: &Layout,
        input: &[bool],
        outputs: &[usize],
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        find(rival, input, budget, |circuit, copy| {
            outputs.iter().for_each(|i| circuit.forbid(copy.outputs[*i].negated_if(self.outputs[*i])));
            let costs_more = circuit.exceeds(&copy.costs, &self.as_costs());
            circuit.forbid(costs_more);
        })
    }

    /// An optimal model of its own program, unless it is one.
    pub fn improved(&self, own: &Layout, input: &[bool], budget: &Budget) -> Result<Option<Self>, Stop> {
        if self.costs.is_empty() {
            return Ok(None);
        }
        find(own, input, budget, |circuit, copy| {
            let costs_less = circuit.exceeds(&self.as_costs(), &copy.costs);
            circuit.forbid(!costs_less);
            circuit.program.costs.clone_from(&copy.costs);
        })
    }

    fn as_costs(&self) -> Costs {
        self.costs.iter().map(|(priority, total)| (*priority, vec![(*total, Literal::TRUE)])).collect()
    }
}

/// With a fixed input most of a copy folds away, so each question gets a solver of its own.
fn find(
    layout: &Layout,
    input: &[bool],
    budget: &Budget,
    restrict: impl FnOnce(&mut Circuit, &Replica),
) -> Result<Option<Model>, Stop> {
    let (mut circuit, budget) = (Circuit::default(), &budget.for_a_while());
    let input = input.iter().map(|holds| Literal::constant(*holds)).collect_vec();
    let copy = Replica::of_any_model(layout, &input, &mut circuit, budget)?;
    restrict(&mut circuit, &copy);
    let mut solved = Translation::of(circuit.program, budget)?;
    let has_model = optimization::minimize(&mut solved.solver, &solved.objectives, budget)?.is_some()
        && solved.solver.solve(budget)? == Outcome::Model;
    Ok(has_model.then(|| Model::of(&copy, layout, &solved)))
}
