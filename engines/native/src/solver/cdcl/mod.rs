//! Conflict-driven clause learning over clauses and linear inequalities, with hooks for propagators.
//! It knows nothing of logic programs.

mod analysis;
mod assignment;
mod clauses;
mod formula;
mod linear;
mod order;
mod schedule;

use rulediff_api::Stop;

use self::analysis::{Analysis, Implications};
use self::assignment::Reason;
pub(super) use self::assignment::{Assignment, Conflict, Lit};
use self::clauses::Clauses;
pub(super) use self::formula::{Formula, Renaming};
use self::linear::Inequalities;
use self::order::Order;
use self::schedule::Schedule;
use super::budget::Budget;

/// A backjump over more decision levels than this undoes just one. In a large and loose problem,
/// each conflict would otherwise throw away most of a model.
const LONGEST_JUMP: u32 = 500;

/// A constraint that is not written out as clauses.
pub(super) trait Propagator: Send {
    /// Draws consequences once unit propagation is done. It is called again if it draws any.
    fn propagate(&mut self, _: &mut Assignment) -> Result<(), Conflict> {
        Ok(())
    }

    /// Whether to call `propagate` again although it drew no consequence. The limits are checked in between.
    fn has_work_left(&self) -> bool {
        false
    }

    /// Some decision levels have been undone.
    fn backtrack(&mut self, _: &Assignment) {}

    /// A clause that a total assignment violates, if there is one.
    fn check_model(&mut self, _: &Assignment, _: &Budget) -> Result<Option<Vec<Lit>>, Stop> {
        Ok(None)
    }
}

/// How a search ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    /// The assignment is a model.
    Model,
    /// No model has the first so many assumptions.
    Refuted { assumptions: usize },
}

/// An inequality that can be tightened.
#[derive(Clone, Copy)]
pub(super) struct UpperBound(u32);

/// A search for models under a stack of assumptions.
///
/// Assumption `i` is the decision of level `i + 1`. Backjumps and restarts stop at the last of
/// them, so a search that changes only the top of the stack keeps the work below.
pub(super) struct Solver {
    assignment: Assignment,
    /// How much of the trail unit propagation has seen.
    propagated: usize,
    clauses: Clauses,
    inequalities: Inequalities,
    propagators: Vec<Box<dyn Propagator>>,
    assumptions: Vec<Lit>,
    /// Learned facts, which wait for the next return to level 0.
    late_facts: Vec<Lit>,
    analysis: Analysis,
    order: Order,
    schedule: Schedule,
    is_contradictory: bool,
    /// What the budget knows of its memory.
    reported_bytes: usize,
}

impl Solver {
    fn new(variables: usize) -> Self {
        Self {
            assignment: Assignment::new(variables),
            propagated: 0,
            clauses: Clauses::new(variables),
            inequalities: Inequalities::new(variables),
            propagators: Vec::new(),
            assumptions: Vec::new(),
            late_facts: Vec::new(),
            analysis: Analysis::new(variables),
            order: Order::new(variables),
            schedule: Schedule::new(),
            is_contradictory: false,
            reported_bytes: 0,
        }
    }

    /// After `Outcome::Model`, the model.
    pub fn assignment(&self) -> &Assignment {
        &self.assignment
    }

    /// Adds a propagator, which runs only when the earlier ones are done.
    pub fn add_propagator(&mut self, propagator: impl Propagator + 'static) {
        self.propagators.push(Box::new(propagator));
    }

    /// Makes `lit` true for good. All assumptions are retracted.
    pub fn add_fact(&mut self, lit: Lit) {
        self.retract(0);
        self.assign_fact(lit);
    }

    fn assign_fact(&mut self, lit: Lit) {
        self.is_contradictory |= self.assignment.is_false(lit);
        if self.assignment.is_open(lit) {
            self.assignment.assign(lit, Reason::Fact);
        }
    }

    /// Adds a clause with no variable twice, before the search.
    fn add_clause(&mut self, lits: &mut Vec<Lit>) {
        if !lits.iter().any(|lit| self.assignment.is_true(*lit)) {
            lits.retain(|lit| self.assignment.is_open(*lit));
            match lits[..] {
                [] => self.is_contradictory = true,
                [only] => self.add_fact(only),
                _ => self.clauses.add(lits),
            }
        }
    }

    /// The weights of the true literals may sum to at most `bound`. All assumptions are retracted.
    pub fn add_upper_bound(&mut self, terms: impl Iterator<Item = (u64, Lit)>, bound: i128) -> UpperBound {
        self.retract(0);
        let number =
            self.inequalities.add(terms.map(|(weight, lit)| (weight, !lit)), bound, &self.assignment);
        self.is_contradictory |= self.inequalities.enforce(number, &mut self.assignment).is_err();
        UpperBound(number)
    }

    /// Lowers a bound by `amount`. All assumptions are retracted.
    pub fn tighten(&mut self, UpperBound(number): UpperBound, amount: i128) {
        self.retract(0);
        self.inequalities.tighten(number, amount);
        self.is_contradictory |= self.inequalities.enforce(number, &mut self.assignment).is_err();
    }

    /// The next decision on the variable of the open literal `lit` will be `lit`.
    pub fn prefer(&mut self, lit: Lit) {
        self.order.prefer(lit);
    }

    /// The stack of assumptions, oldest first.
    pub fn assumptions(&self) -> &[Lit] {
        &self.assumptions
    }

    /// Pushes an assumption.
    pub fn assume(&mut self, lit: Lit) {
        self.backtrack(self.root());
        self.assumptions.push(lit);
    }

    /// Keeps only the first `kept` assumptions, and no decisions.
    pub fn retract(&mut self, kept: usize) {
        self.assumptions.truncate(kept);
        self.backtrack(self.root());
    }

    /// Turns the first decisions of the model at hand into assumptions. The model stays.
    pub fn assume_decisions_while(&mut self, accepts: impl Fn(Lit) -> bool) {
        let decisions = (self.root()..self.assignment.level()).map(|level| self.assignment.above(level)[0]);
        self.assumptions.extend(decisions.take_while(|decision| accepts(*decision)));
    }

    /// Assumes those of `lits`, which all hold in the model at hand, that don't follow from the ones before.
    pub fn assume_part_of_model(&mut self, lits: &[Lit], budget: &Budget) -> Result<(), Stop> {
        self.backtrack(self.root());
        let mut lits = lits.iter().copied();
        // A part of a model has no conflict.
        while self.propagate(budget)?.is_ok()
            && let Some(lit) = lits.find(|lit| self.assignment.is_open(*lit))
        {
            self.assumptions.push(lit);
            self.decide(lit);
        }
        Ok(())
    }

    /// Searches with `assumptions` in place of the present ones.
    pub fn solve_under(
        &mut self,
        assumptions: impl IntoIterator<Item = Lit>,
        budget: &Budget,
    ) -> Result<Outcome, Stop> {
        let mut assumptions = assumptions.into_iter().peekable();
        let common = self.assumptions.iter().take_while(|lit| assumptions.next_if_eq(lit).is_some()).count();
        self.retract(common);
        self.assumptions.extend(assumptions);
        self.solve(budget)
    }

    /// Searches for a model in which the assumptions hold.
    pub fn solve(&mut self, budget: &Budget) -> Result<Outcome, Stop> {
        loop {
            if let Some(outcome) = self.solve_while(budget, &mut || true)? {
                return Ok(outcome);
            }
        }
    }

    /// The same, but it pauses after a conflict unless it `goes_on`. The next call resumes the search.
    pub fn solve_while(
        &mut self,
        budget: &Budget,
        goes_on: &mut dyn FnMut() -> bool,
    ) -> Result<Option<Outcome>, Stop> {
        while !self.is_contradictory {
            if self.propagate(budget)?.is_ok() {
                let level = self.assignment.level() as usize;
                if self.schedule.take_reduction() {
                    self.backtrack(0);
                    self.clauses.reduce(&self.assignment, budget)?;
                    continue;
                } else if self.schedule.take_restart() {
                    self.backtrack(self.root());
                    continue;
                } else if let Some(&assumption) = self.assumptions.get(level) {
                    if self.assignment.is_false(assumption) {
                        return Ok(Some(Outcome::Refuted { assumptions: level + 1 }));
                    }
                    self.decide(assumption);
                    continue;
                } else if let Some(decision) = self.order.pick(&self.assignment) {
                    self.decide(decision);
                    continue;
                } else if self.check_model(budget)?.is_ok() {
                    return Ok(Some(Outcome::Model));
                }
            }
            let levels = self.assignment.violated.iter().map(|lit| self.assignment.level_of(*lit));
            match levels.max().unwrap_or(0) {
                0 => self.is_contradictory = true,
                level if level <= self.root() => {
                    self.backtrack(level - 1);
                    return Ok(Some(Outcome::Refuted { assumptions: level as usize }));
                }
                level => {
                    self.learn(level, budget);
                    if !goes_on() {
                        return Ok(None);
                    }
                }
            }
        }
        Ok(Some(Outcome::Refuted { assumptions: 0 }))
    }

    /// The level of the last assumption.
    fn root(&self) -> u32 {
        self.assumptions.len() as u32
    }

    /// The level stays empty if `lit` is true already.
    fn decide(&mut self, lit: Lit) {
        self.assignment.open_level();
        if self.assignment.is_open(lit) {
            self.assignment.assign(lit, Reason::Decision);
        }
    }

    /// Draws all consequences, the cheap ones first.
    fn propagate(&mut self, budget: &Budget) -> Result<Result<(), Conflict>, Stop> {
        loop {
            let result = self.propagate_units().and_then(|()| self.run_propagators());
            budget.spend(1 + std::mem::take(&mut self.assignment.steps))?;
            match result {
                Ok(true) => {}
                Ok(false) => return Ok(Ok(())),
                Err(conflict) => return Ok(Err(conflict)),
            }
        }
    }

    fn propagate_units(&mut self) -> Result<(), Conflict> {
        while let Some(&lit) = self.assignment.trail().get(self.propagated) {
            self.propagated += 1;
            self.clauses.propagate(!lit, &mut self.assignment)?;
            self.inequalities.propagate(!lit, &mut self.assignment)?;
        }
        Ok(())
    }

    /// Stops at the first that has done something, and says whether there was one.
    fn run_propagators(&mut self) -> Result<bool, Conflict> {
        for propagator in &mut self.propagators {
            propagator.propagate(&mut self.assignment)?;
            if self.propagated < self.assignment.trail().len() || propagator.has_work_left() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn check_model(&mut self, budget: &Budget) -> Result<Result<(), Conflict>, Stop> {
        for propagator in &mut self.propagators {
            if let Some(clause) = propagator.check_model(&self.assignment, budget)? {
                return Ok(Err(self.assignment.conflict(clause)));
            }
        }
        Ok(Ok(()))
    }

    /// Learns a clause from a conflict at `level`, and jumps back to where it implies a literal.
    fn learn(&mut self, level: u32, budget: &Budget) {
        self.backtrack(level);
        let Self { assignment, clauses, inequalities, .. } = self;
        let implied_at =
            self.analysis.learn(Implications { assignment, clauses, inequalities }, &mut self.order);
        self.order.decay();
        self.schedule.count_conflict();

        // A literal that is assigned above `implied_at` can be undone while its clause is still unit.
        // That goes unnoticed, but a violation of the clause does not.
        let target = if implied_at == 0 { 0 } else { implied_at.max(self.root()) };
        let target = if level - target > LONGEST_JUMP { level - 1 } else { target };
        let implied = self.analysis.clause[0];
        if implied_at == 0 {
            self.late_facts.push(implied);
        }
        self.backtrack(target);
        if implied_at > 0 {
            let reason = self.clauses.learn(&self.analysis.clause, self.analysis.glue);
            self.assignment.assign(implied, reason);
        } else if target > 0 {
            self.assignment.assign(implied, Reason::Fact);
        }

        let bytes = self.clauses.bytes() + self.assignment.bytes();
        budget.resize(std::mem::replace(&mut self.reported_bytes, bytes), bytes);
    }

    fn backtrack(&mut self, level: u32) {
        if level >= self.assignment.level() {
            return;
        }
        for &lit in self.assignment.above(level) {
            self.order.prefer(lit);
            self.order.unassign(lit);
        }
        self.assignment.backtrack(level);
        self.propagated = self.propagated.min(self.assignment.trail().len());
        self.inequalities.backtrack(&self.assignment);
        self.propagators.iter_mut().for_each(|propagator| propagator.backtrack(&self.assignment));
        while level == 0
            && let Some(fact) = self.late_facts.pop()
        {
            self.assign_fact(fact);
        }
    }
}
