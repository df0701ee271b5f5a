//! Linear inequalities over literals, propagated by counting.
//!
//! Each says that the weights of its false literals sum to at most its *capacity*. What is left
//! of that is its *slack*, and a literal that weighs more must be true.

use std::cmp::Reverse;

use super::assignment::{Assignment, Conflict, Lit, Reason};

#[derive(Clone, Copy)]
struct Term {
    weight: u64,
    lit: Lit,
    inequality: u32,
}

struct Inequality {
    /// Wide, since costs can sum to more than 64 bits.
    capacity: i128,
    slack: i128,
    heaviest: u64,
    /// Its places in `terms`, and those in `falsified` up to `falsified_end`.
    start: u32,
    end: u32,
    falsified_end: u32,
}

/// All inequalities.
pub(super) struct Inequalities {
    inequalities: Vec<Inequality>,
    /// For each inequality its terms, heaviest first.
    terms: Vec<Term>,
    /// For each inequality the terms that have been counted as false, oldest first.
    falsified: Vec<Term>,
    /// For each literal its terms.
    occurrences: Vec<Vec<Term>>,
    /// All terms that have been counted as false, oldest first.
    counted: Vec<Term>,
}

impl Inequalities {
    /// No inequalities yet.
    pub fn new(variables: usize) -> Self {
        let (inequalities, terms, falsified, counted) = Default::default();
        Self { inequalities, terms, falsified, occurrences: vec![Vec::new(); 2 * variables], counted }
    }

    /// Adds an inequality, and returns its number. It has yet to be `enforce`d.
    pub fn add(
        &mut self,
        terms: impl Iterator<Item = (u64, Lit)>,
        mut capacity: i128,
        facts: &Assignment,
    ) -> u32 {
        let (inequality, start) = (self.inequalities.len() as u32, self.terms.len());
        for (weight, lit) in terms {
            if facts.is_false(lit) {
                capacity -= i128::from(weight);
            } else if facts.is_open(lit) {
                self.terms.push(Term { weight, lit, inequality });
                self.occurrences[lit.index()].push(Term { weight, lit, inequality });
            }
        }
        self.terms[start..].sort_by_key(|term| Reverse(term.weight));
        self.falsified.extend_from_slice(&self.terms[start..]);
        let heaviest = self.terms.get(start).map_or(0, |term| term.weight);
        let (start, end) = (start as u32, self.terms.len() as u32);
        self.inequalities.push(Inequality {
            capacity,
            slack: capacity,
            heaviest,
            start,
            end,
            falsified_end: start,
        });
        inequality
    }

    /// Lowers the capacity of an inequality, while only facts are assigned. It has yet to be `enforce`d.
    pub fn tighten(&mut self, number: u32, amount: i128) {
        let inequality = &mut self.inequalities[number as usize];
        inequality.capacity -= amount;
        inequality.slack -= amount;
    }

    /// Makes the literals of an inequality true that weigh more than its slack.
    pub fn enforce(&self, number: u32, assignment: &mut Assignment) -> Result<(), Conflict> {
        let &Inequality { slack, start, end, .. } = &self.inequalities[number as usize];
        if slack < 0 {
            let mut clause = std::mem::take(&mut assignment.violated);
            self.overload(number, 0, assignment, &mut clause);
            assignment.violated = clause;
            return Err(Conflict);
        }
        let slack = u64::try_from(slack).unwrap_or(u64::MAX);
        for (place, term) in (start..).zip(&self.terms[start as usize..end as usize]) {
            if term.weight <= slack {
                break;
            }
            assignment.steps += 1;
            if assignment.is_open(term.lit) {
                assignment.assign(term.lit, Reason::Term(place));
            }
        }
        Ok(())
    }

    /// Draws the consequences of `falsified` having become false.
    #[inline]
    pub fn propagate(&mut self, falsified: Lit, assignment: &mut Assignment) -> Result<(), Conflict> {
        for term in &self.occurrences[falsified.index()] {
            let inequality = &mut self.inequalities[term.inequality as usize];
            inequality.slack -= i128::from(term.weight);
            self.falsified[inequality.falsified_end as usize] = *term;
            inequality.falsified_end += 1;
            self.counted.push(*term);
            assignment.steps += 1;
            if inequality.slack < i128::from(inequality.heaviest) {
                self.enforce(term.inequality, assignment)?;
            }
        }
        Ok(())
    }

    /// Takes back the terms that are no longer false.
    pub fn backtrack(&mut self, assignment: &Assignment) {
        while let Some(term) = self.counted.pop_if(|term| assignment.is_open(term.lit)) {
            let inequality = &mut self.inequalities[term.inequality as usize];
            inequality.slack += i128::from(term.weight);
            inequality.falsified_end -= 1;
        }
    }

    /// Leaves the false literals of a `Reason::Term` in `clause`.
    pub fn explain(&self, place: u32, assignment: &Assignment, clause: &mut Vec<Lit>) {
        let term = self.terms[place as usize];
        self.overload(term.inequality, term.weight, assignment, clause);
    }

    /// Leaves false literals in `clause` whose weights, with `extra`, exceed the capacity. It takes
    /// the oldest that do, so they precede what they explain, and then drops those it can do without.
    fn overload(&self, number: u32, extra: u64, assignment: &Assignment, clause: &mut Vec<Lit>) {
        let &Inequality { capacity, start, falsified_end, .. } = &self.inequalities[number as usize];
        let falsified = &self.falsified[start as usize..falsified_end as usize];
        let (mut excess, mut taken) = (i128::from(extra) - capacity, 0);
        while excess <= 0 {
            excess += i128::from(falsified[taken].weight);
            taken += 1;
        }
        let mut excess = u64::try_from(excess).unwrap_or(u64::MAX);
        clause.clear();
        for term in falsified[..taken].iter().rev() {
            if term.weight < excess && assignment.level_of(term.lit) > 0 {
                excess -= term.weight;
            } else {
                clause.push(term.lit);
            }
        }
    }
}
