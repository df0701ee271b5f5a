//! Questions in which the solver chooses the database.

mod externals;
mod grounding;
mod resemblance;

use std::collections::{BTreeMap, HashSet};
use std::time::Instant;

use itertools::Itertools;
use rulediff_api::{Limits, Meter, Stop};
use rulediff_syntax::{Database, Fact, Program};

pub use self::grounding::Choice;
use self::grounding::{Facts, Grounder};
use crate::solver::{self, Literal};

/// Two safe rule programs that should have the same answers.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    /// The two programs, which [`Difference::side`] indexes.
    pub programs: [&'a Program; 2],
    /// A database counts only if this program has a model on it.
    pub assumptions: Option<&'a Program>,
    /// Whether the outputs of each model are compared. Otherwise only the brave and the cautious outputs are.
    pub compares_models: bool,
}

/// A search for a database on which the programs of a [`Pair`] differ. The name is that of a circuit which
/// compares the outputs of two others.
pub struct Miter {
    ground: solver::Miter,
    fixed: Database,
    facts: Facts,
}

/// What a [search](Miter::search) has found out so far.
pub enum Standing {
    /// The programs agree on every database of the choice.
    Same,
    /// The programs differ on this database.
    Different(Box<Difference>),
    /// The search paused before it knew, and can be taken up again.
    Undecided,
}

/// A database on which the programs of a [`Pair`] differ, with a model that shows it.
#[derive(Clone)]
pub struct Difference {
    /// The fixed facts, with the optional ones that the solver chose.
    pub database: Database,
    /// The index of the program that has an optimal model which the other lacks, at that cost or less.
    pub side: usize,
    /// The outputs of the model that only this program has.
    pub model: Database,
    /// The total cost of that model at each priority where it isn't 0.
    pub costs: BTreeMap<i64, i64>,
}

impl Miter {
    /// Grounds both programs for all the databases of `choice` at once, ready for [`search`](Self::search).
    pub fn new(pair: Pair, choice: Choice, limits: &Limits) -> Result<Self, Stop> {
        let meter = Meter::start(limits);
        let mut grounder = Grounder::new(choice, &meter);
        let sides = [grounder.ground(pair.programs[0])?, grounder.ground(pair.programs[1])?];
        let assumptions = pair.assumptions.map(|program| grounder.ground(program)).transpose()?;
        let (resemblance, check) =
            (resemblance::of(pair.programs, &sides, &grounder.facts), |_, bytes| meter.check(bytes));
        let ground = solver::Miter::new(
            sides,
            assumptions,
            grounder.optional,
            pair.compares_models,
            resemblance,
            &check,
        )?;
        Ok(Self { ground, fixed: choice.fixed.clone(), facts: grounder.facts })
    }

    /// Searches until about `pause`. The next call goes on from there, also after a limit was reached.
    pub fn search(&mut self, pause: Instant, limits: &Limits) -> Result<Standing, Stop> {
        let meter = Meter::start(limits);
        Ok(match self.ground.search(pause, &|_, bytes| meter.check(bytes))? {
            solver::Standing::Same => Standing::Same,
            solver::Standing::Undecided => Standing::Undecided,
            solver::Standing::Different(solver::Difference { input, side, outputs, mut costs }) => {
                let fact = |number: usize| self.facts[number].clone();
                let database = self.fixed.iter().chain(input.into_iter().map(fact)).sorted().collect();
                costs.retain(|_, total| *total != 0);
                let model = outputs.into_iter().map(fact).sorted().collect();
                Standing::Different(Box::new(Difference { database, side, model, costs }))
            }
        })
    }

    /// Estimates the memory that it holds.
    pub fn bytes(&self) -> usize {
        self.ground.bytes() + 100 * self.facts.len()
    }
}

impl Choice<'_> {
    /// Finds one of its databases on which `program` has a model, if there is one. As far as it can, and in
    /// this order, the model has each of `wanted`, and the database has no other optional fact.
    pub fn nearest(
        self,
        program: &Program,
        wanted: &[Fact],
        limits: &Limits,
    ) -> Result<Option<Database>, Stop> {
        let meter = Meter::start(limits);
        let mut grounder = Grounder::new(self, &meter);
        let ground = grounder.ground(program)?;
        let atom = |number: usize| ground.facts.get(&number).copied().unwrap_or(Literal::FALSE);
        let wanted = wanted.iter().filter_map(|fact| grounder.facts.get_index_of(fact)).collect_vec();
        let is_wanted = HashSet::<_>::from_iter(&wanted);
        let unwanted = (0..grounder.optional).rev().filter(|number| !is_wanted.contains(number));
        let wishes = wanted
            .iter()
            .map(|number| (*number, true))
            .chain(unwanted.map(|number| (number, false)))
            .collect_vec();
        let literals = wishes
            .iter()
            .map(|(number, holds)| if *holds { atom(*number) } else { !atom(*number) })
            .collect_vec();
        let held = ground.program.bytes();
        let granted = solver::nearest(ground.program, &literals, &|_, bytes| meter.check(held + bytes))?;
        Ok(granted.map(|granted| {
            let chosen = wishes
                .iter()
                .zip(granted)
                .filter(|((number, holds), is_granted)| *number < grounder.optional && holds == is_granted);
            self.fixed
                .iter()
                .chain(chosen.map(|((number, _), _)| grounder.facts[*number].clone()))
                .sorted()
                .dedup()
                .collect()
        }))
    }
}
