//! The search for an optimal model of one side that its rival doesn't match.
//!
//! The solver proposes an input and a model. If the rival has a match after all, or the model isn't optimal,
//! the guesses that show so become a strategy, and no later proposal may be one that it defeats. Where the outputs
//! determine a model, or the two programs guess alike, the first strategy settles it.

use std::hash::BuildHasher;
use std::time::{Duration, Instant};

use itertools::Itertools;
use rulediff_api::Stop;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::circuit::Circuit;
use super::layout::Layout;
use super::model::Model;
use super::replica::{Guess, Replica};
use super::strategy::{Learner, Sides, improvements};
use crate::solver::Translation;
use crate::solver::budget::Budget;
use crate::solver::cdcl::Outcome;
use crate::solver::nearest::grant;
use crate::solver::program::Literal;

/// A solver has to be built anew for new strategies. So it first yields one more proposal for so many that there are.
const STRATEGIES_PER_PROPOSAL: usize = 3;

/// So many facts of the input are drawn at random for each of those.
const DRAWN: usize = 24;

/// The time for making an input smaller. Until then it may have too many models to be judged.
const FOR_MINIMISING: Duration = Duration::from_secs(1);

/// An input, and an optimal model that the rival doesn't match.
type Witness = (Vec<bool>, Model);

pub(super) struct Direction {
    circuit: Circuit,
    inputs: Vec<Literal>,
    proposed: Replica,
    /// For each output, whether it is compared.
    compared: Vec<Literal>,
    learner: Learner,
    /// The guesses of each, and whether it is the rival's.
    strategies: FxHashSet<(Vec<Guess>, bool)>,
    /// For the circuit as it stands.
    solver: Option<Translation>,
}

impl Direction {
    pub fn new(
        sides: Sides,
        assumptions: Option<&Layout>,
        inputs: usize,
        compares_models: bool,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut circuit = Circuit::default();
        let inputs = (0..inputs).map(|_| circuit.new_choice()).collect_vec();
        assumptions.map(|layout| Replica::of_any_model(layout, &inputs, &mut circuit, budget)).transpose()?;
        let proposed = Replica::of_any_model(sides.own, &inputs, &mut circuit, budget)?;
        let mut compared = vec![Literal::TRUE; proposed.outputs.len()];
        if !compares_models {
            compared.fill_with(|| circuit.new_choice());
            let several = circuit.program.at_least(2, &compared.iter().map(|one| (1, *one)).collect_vec());
            circuit.forbid(several);
        }
        let (learner, strategies) = (Learner::new(sides, compares_models), FxHashSet::default());
        let first = learner.first(&proposed);
        let mut direction = Self { circuit, inputs, proposed, compared, learner, strategies, solver: None };
        direction.add_strategy(first, sides.rival, true, budget)?;
        Ok(direction)
    }

    pub fn bytes(&self) -> usize {
        let guesses: usize = self.strategies.iter().map(|(guesses, _)| size_of_val(&guesses[..])).sum();
        self.circuit.program.bytes() + guesses
    }

    /// Nothing if it has come to `pause`. Otherwise a witness, if there is one.
    pub fn search(
        &mut self,
        sides: Sides,
        pause: Instant,
        budget: &Budget,
    ) -> Result<Option<Option<Witness>>, Stop> {
        let held = self.bytes();
        loop {
            let budget = &budget.for_a_while();
            budget.resize(held, self.bytes());
            budget.check()?;
            let mut solved = match self.solver.take() {
                Some(solved) => solved,
                None => Translation::of(self.circuit.program.clone(), budget)?,
            };
            match solved.solver.solve_while(budget, &mut || Instant::now() < pause)? {
                Some(Outcome::Model) => {}
                Some(Outcome::Refuted { .. }) => return Ok(Some(None)),
                None => {
                    self.solver = Some(solved);
                    return Ok(None);
                }
            }
            for more in (0..=self.strategies.len() / STRATEGIES_PER_PROPOSAL).rev() {
                if let Some(witness) = self.examine(sides, &solved, budget)? {
                    return Ok(Some(Some(self.minimised(witness, sides, solved, budget))));
                }
                if more == 0 || !self.propose_at_random(&mut solved, more, budget)? {
                    break;
                }
            }
            if Instant::now() >= pause {
                return Ok(None);
            }
        }
    }

    /// Goes on from the model at hand to another, and says whether it has one.
    fn propose_at_random(
        &self,
        solved: &mut Translation,
        round: usize,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let draw = |nth: usize| {
            let bits = (FxBuildHasher.hash_one((self.strategies.len(), round, nth)) >> 8) as usize;
            let input = self.inputs.get((bits / 2).checked_rem(self.inputs.len())?)?;
            Some(solved.lit(input.negated_if(bits % 2 == 1)))
        };
        let wishes = (0..DRAWN).filter_map(draw).collect_vec();
        grant(&mut solved.solver, &wishes, budget)?;
        Ok(!wishes.is_empty() && solved.solver.solve(budget)? == Outcome::Model)
    }

    /// The witness that the model at hand leads to. If there is none, a strategy now defeats it.
    fn examine(
        &mut self,
        sides: Sides,
        solved: &Translation,
        budget: &Budget,
    ) -> Result<Option<Witness>, Stop> {
        let input = self.inputs.iter().map(|input| solved.holds(*input)).collect_vec();
        let mut model = Model::of(&self.proposed, sides.own, solved);
        let compared = self.compared.iter().positions(|output| solved.holds(*output)).collect_vec();
        let mut is_optimal = false;
        loop {
            if let Some(reply) = model.matched_by(sides.rival, &input, &compared, budget)? {
                let guesses = self.learner.next(sides, &self.proposed, [&model, &reply]);
                self.add_strategy(guesses, sides.rival, true, budget)?;
                return Ok(None);
            }
            let better = if is_optimal { None } else { model.improved(sides.own, &input, budget)? };
            let Some(better) = better else { return Ok(Some((input, model))) };
            for guesses in improvements(sides.own, &self.proposed, [&model, &better]) {
                self.add_strategy(guesses, sides.own, false, budget)?;
            }
            (model, is_optimal) = (better, true);
        }
    }

    /// From now on, `guesses` may not lead the rival to a match, or else the own side to a better model.
    fn add_strategy(
        &mut self,
        guesses: Vec<Guess>,
        layout: &Layout,
        is_rival: bool,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let strategy = (guesses, is_rival);
        if self.strategies.contains(&strategy) {
            return Ok(());
        }
        let (circuit, proposed) = (&mut self.circuit, &self.proposed);
        let (copy, mut failures) = Replica::following(&strategy.0, layout, &self.inputs, circuit, budget)?;
        if is_rival {
            for ((ours, theirs), compared) in proposed.outputs.iter().zip(copy.outputs).zip(&self.compared) {
                failures.extend(
                    circuit
                        .differences(*ours, theirs)
                        .map(|differs| circuit.program.all(&[*compared, differs])),
                );
            }
            failures.push(circuit.exceeds(&copy.costs, &proposed.costs));
        } else {
            failures.push(!circuit.exceeds(&proposed.costs, &copy.costs));
        }
        circuit.require_one_of(&failures);
        self.strategies.insert(strategy);
        Ok(())
    }

    /// Tries to do without each fact in turn, and without all that have gone by then.
    fn minimised(
        &mut self,
        mut witness: Witness,
        sides: Sides,
        mut solved: Translation,
        budget: &Budget,
    ) -> Witness {
        let end = Instant::now() + FOR_MINIMISING;
        for fact in (0..self.inputs.len()).rev() {
            if !witness.0[fact] || Instant::now() >= end {
                continue;
            }
            solved.solver.retract(0);
            for gone in witness.0.iter().positions(|holds| !holds).chain([fact]) {
                solved.solver.assume(solved.lit(!self.inputs[gone]));
            }
            let smaller = match solved.solver.solve_while(budget, &mut || Instant::now() < end) {
                Ok(Some(Outcome::Model)) => self.examine(sides, &solved, budget),
                other => other.map(|_| None),
            };
            // A limit is no reason to lose what has been found.
            let Ok(smaller) = smaller else { break };
            witness = smaller.unwrap_or(witness);
        }
        witness
    }
}
