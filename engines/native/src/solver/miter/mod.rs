//! Asks for an input on which two programs differ.
//!
//! They differ if one side has an optimal model that no model of the other *matches*: has the same outputs, and
//! costs no more. That is a question with two quantifiers, and each `direction` answers it for one side, by
//! counterexample-guided refinement (Janota, Klieber, Marques-Silva and Clarke, "Solving QBF with counterexample
//! guided refinement").
//!
//! Both programs get a `layout`. From that, each `replica` of them goes into a `circuit`, with its `checks`. A
//! `strategy` gives the guesses of one that is to match.

mod checks;
mod circuit;
mod direction;
mod layout;
mod model;
mod replica;
mod strategy;

use std::collections::BTreeMap;
use std::time::Instant;

use itertools::Itertools;
use rulediff_api::Stop;

use self::direction::Direction;
use self::layout::Layout;
pub(crate) use self::layout::Named;
pub(crate) use self::strategy::Resemblance;
use self::strategy::Sides;
use super::budget::Budget;

/// A search that can be paused.
pub(crate) struct Miter {
    sides: [Layout; 2],
    assumptions: Option<Layout>,
    inputs: usize,
    /// The facts that are outputs of either side.
    outputs: Vec<usize>,
    compares_models: bool,
    resemblance: Resemblance,
    /// For each side, once it has been begun.
    directions: [Option<Direction>; 2],
    /// The sides that may still have a model that the other lacks. The first has the next turn.
    open: Vec<usize>,
}

/// How far a search has come.
pub(crate) enum Standing {
    Same,
    Different(Difference),
    Undecided,
}

/// An input, and an optimal model of one side that the other doesn't match.
pub(crate) struct Difference {
    /// The numbers of the facts, as in `outputs`.
    pub input: Vec<usize>,
    pub side: usize,
    pub outputs: Vec<usize>,
    pub costs: BTreeMap<i64, i64>,
}

impl Miter {
    /// Only an input on which `assumptions` have a model counts. Unless it `compares_models`, a match need only
    /// be the same on one output at a time, so it is the brave and the cautious outputs that are compared. The
    /// weights of a program must add up to less than 2⁶¹. `check` is as for [`solve`](super::solve).
    pub fn new(
        sides: [Named; 2],
        assumptions: Option<Named>,
        inputs: usize,
        compares_models: bool,
        resemblance: Resemblance,
        check: &dyn Fn(usize, usize) -> Result<(), Stop>,
    ) -> Result<Self, Stop> {
        let budget = &Budget::new(check);
        let outputs = sides.iter().flat_map(|side| &side.outputs).copied().sorted().dedup().collect_vec();
        let [first, second] = sides.map(|side| Layout::new(side, &outputs, budget));
        let assumptions = assumptions.map(|named| Layout::new(named, &[], budget)).transpose()?;
        let (directions, open) = ([None, None], vec![0, 1]);
        Ok(Self {
            sides: [first?, second?],
            assumptions,
            inputs,
            outputs,
            compares_models,
            resemblance,
            directions,
            open,
        })
    }

    /// Searches until about `pause`. After an error it can go on too.
    pub fn search(
        &mut self,
        pause: Instant,
        check: &dyn Fn(usize, usize) -> Result<(), Stop>,
    ) -> Result<Standing, Stop> {
        for turns in (1..=self.open.len() as u32).rev() {
            let (side, now, held) = (self.open[0], Instant::now(), self.bytes());
            self.open.rotate_left(1);
            let check = |models, bytes| check(models, held + bytes);
            let budget = &Budget::new(&check);
            budget.check()?;
            let sides = Sides {
                own: &self.sides[side],
                rival: &self.sides[1 - side],
                resemblance: &self.resemblance,
            };
            let direction = match &mut self.directions[side] {
                Some(direction) => direction,
                none => none.insert(Direction::new(
                    sides,
                    self.assumptions.as_ref(),
                    self.inputs,
                    self.compares_models,
                    budget,
                )?),
            };
            match direction.search(sides, now + pause.saturating_duration_since(now) / turns, budget)? {
                Some(Some((input, model))) => {
                    let outputs =
                        model.outputs.iter().positions(|holds| *holds).map(|i| self.outputs[i]).collect();
                    let input = input.into_iter().positions(|holds| holds).collect();
                    return Ok(Standing::Different(Difference { input, side, outputs, costs: model.costs }));
                }
                Some(None) => (_, self.directions[side]) = (self.open.pop(), None),
                None => {}
            }
        }
        Ok(if self.open.is_empty() { Standing::Same } else { Standing::Undecided })
    }

    /// An estimate of the memory that it holds.
    pub fn bytes(&self) -> usize {
        // A program that is not being solved takes far less than its solver would.
        let programs: usize = self.sides.iter().map(|side| side.program.bytes() / 4).sum();
        programs + self.directions.iter().flatten().map(Direction::bytes).sum::<usize>()
    }
}
