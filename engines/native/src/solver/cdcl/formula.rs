//! Clauses and inequalities before the search, and their simplification.
//!
//! A completion is full of variables that are constant, or equal to others: an atom with one rule
//! is its body, and `a :- not b. b :- not a.` needs one variable. They are replaced here.

use rulediff_api::Stop;

use super::Solver;
use super::assignment::Lit;
use crate::solver::budget::Budget;
use crate::solver::graph::strong_components;
use crate::solver::inequality::{Shape, normalize};
use crate::solver::lists::Lists;

/// Each round of simplification reads the whole formula, and few are fruitful.
const MOST_ROUNDS: usize = 4;
/// "At most one" of up to this many literals is faster as binary clauses.
const MOST_PAIRWISE: usize = 6;

/// What has become of the literals of a formula in its solver.
pub(in crate::solver) struct Renaming {
    /// By the formula's variables.
    lits: Vec<Lit>,
    variables: usize,
}

impl Renaming {
    /// The solver's literal for `lit`.
    pub fn of(&self, lit: Lit) -> Lit {
        self.lits[lit.variable()].negated_if(lit.is_negative())
    }

    /// How many literals the solver has.
    pub fn literals(&self) -> usize {
        2 * self.variables
    }
}

/// A conjunction of clauses and inequalities.
pub(in crate::solver) struct Formula {
    /// For each variable, an equal literal of a lower variable, or its own: a union-find forest.
    equals: Vec<Lit>,
    replacements: usize,
    clauses: Lists<Lit>,
    /// The weights of the true literals of each must reach its bound.
    inequalities: Lists<(u64, Lit)>,
    bounds: Vec<u64>,
    is_contradictory: bool,
}

impl Formula {
    /// The empty formula over `variables`, of which the first is that of `Lit::TRUE`.
    pub fn new(variables: usize) -> Self {
        let equals = (0..variables).map(|variable| Lit::new(variable, false)).collect();
        let (clauses, inequalities, bounds) = Default::default();
        Self { equals, replacements: 0, clauses, inequalities, bounds, is_contradictory: false }
    }

    /// The positive literal of one more variable.
    pub fn new_variable(&mut self) -> Lit {
        let lit = Lit::new(self.equals.len(), false);
        self.equals.push(lit);
        lit
    }

    /// One of `lits` holds.
    pub fn add_clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.clauses.push(lits);
    }

    /// `gate` holds if and only if the weights of the true `inputs` reach `bound`, which lies
    /// between 1 and their total.
    pub fn define(&mut self, gate: Lit, bound: u64, inputs: impl Iterator<Item = (u64, Lit)> + Clone) {
        let dual_bound = inputs.clone().map(|(weight, _)| weight).sum::<u64>() - bound + 1;
        self.add_implication(gate, bound, dual_bound, inputs.clone());
        self.add_implication(!gate, dual_bound, bound, inputs.map(|(weight, lit)| (weight, !lit)));
    }

    /// If `condition` holds, the true `inputs` weigh at least `bound`, and so the false ones less than `dual_bound`.
    fn add_implication(
        &mut self,
        condition: Lit,
        bound: u64,
        dual_bound: u64,
        inputs: impl Iterator<Item = (u64, Lit)>,
    ) {
        if bound == 1 {
            self.add_clause(inputs.map(|(_, lit)| lit).chain([!condition]));
        } else if dual_bound == 1 {
            inputs.for_each(|(_, lit)| self.add_clause([!condition, lit]));
        } else {
            self.inequalities.push(inputs.chain([(bound, !condition)]));
            self.bounds.push(bound);
        }
    }

    /// A solver for the simplified formula.
    pub fn into_solver(mut self, budget: &Budget) -> Result<(Solver, Renaming), Stop> {
        self.rewrite(budget)?;
        for _ in 0..MOST_ROUNDS {
            let before = self.replacements;
            self.merge_equivalences(budget)?;
            self.rewrite(budget)?;
            if (self.replacements - before) * 100 <= self.equals.len() - self.replacements {
                break;
            }
        }
        let renaming = self.renaming();
        let mut solver = Solver::new(renaming.variables);
        if self.is_contradictory {
            solver.add_fact(!Lit::TRUE);
        }
        let mut lits = Vec::new();
        for clause in self.clauses.iter() {
            budget.spend(4 * clause.len())?;
            lits.clear();
            lits.extend(clause.iter().map(|lit| renaming.of(*lit)));
            solver.add_clause(&mut lits);
        }
        for (terms, bound) in self.inequalities.iter().zip(&self.bounds) {
            budget.spend(4 * terms.len())?;
            let total: u64 = terms.iter().map(|(weight, _)| weight).sum();
            let negations = terms.iter().map(|&(weight, lit)| (weight, !renaming.of(lit)));
            solver.add_upper_bound(negations, (total - bound).into());
        }
        Ok((solver, renaming))
    }

    /// Numbers the variables that are left.
    fn renaming(&self) -> Renaming {
        let mut renaming = Renaming { lits: Vec::with_capacity(self.equals.len()), variables: 0 };
        for (variable, equal) in self.equals.iter().enumerate() {
            if equal.variable() == variable {
                renaming.lits.push(Lit::new(renaming.variables, false));
                renaming.variables += 1;
            } else {
                renaming.lits.push(renaming.of(*equal));
            }
        }
        renaming
    }

    fn representative(&mut self, mut lit: Lit) -> Lit {
        loop {
            let parent = self.equals[lit.variable()];
            if parent.variable() == lit.variable() {
                return lit;
            }
            let grandparent = self.equals[parent.variable()].negated_if(parent.is_negative());
            self.equals[lit.variable()] = grandparent;
            lit = grandparent.negated_if(lit.is_negative());
        }
    }

    fn equate(&mut self, one: Lit, other: Lit) {
        let (one, other) = (self.representative(one), self.representative(other));
        let (lower, higher) = (one.min(other), one.max(other));
        if lower == !higher {
            self.is_contradictory = true;
        } else if lower != higher {
            self.equals[higher.variable()] = lower.negated_if(higher.is_negative());
            self.replacements += 1;
        }
    }

    /// Equates the literals that imply each other through binary clauses.
    fn merge_equivalences(&mut self, budget: &Budget) -> Result<(), Stop> {
        let mut implications = Vec::new();
        for clause in self.clauses.iter() {
            budget.spend(1)?;
            if let [one, other] = *clause {
                implications.extend([((!one).0, other.0), ((!other).0, one.0)]);
            }
        }
        let components = strong_components(2 * self.equals.len(), &implications, budget)?;
        for (lit, component) in (0..).zip(components).filter(|(lit, component)| lit != component) {
            budget.spend(1)?;
            self.equate(Lit(lit), Lit(component));
        }
        Ok(())
    }

    /// Replaces each literal by its representative, and equates with `Lit::TRUE` those that are then forced.
    fn rewrite(&mut self, budget: &Budget) -> Result<(), Stop> {
        let mut lits = Vec::new();
        for clause in std::mem::take(&mut self.clauses).iter() {
            budget.spend(2 * clause.len())?;
            lits.clear();
            lits.extend(clause.iter().map(|lit| self.representative(*lit)).filter(|lit| *lit != !Lit::TRUE));
            lits.sort_unstable();
            lits.dedup();
            match lits[..] {
                [] => self.is_contradictory = true,
                [only] => self.equate(only, Lit::TRUE),
                [Lit::TRUE, ..] => {}
                _ if lits.windows(2).any(|pair| pair[0] == !pair[1]) => {}
                _ => self.add_clause(lits.iter().copied()),
            }
        }
        let (inequalities, bounds) =
            (std::mem::take(&mut self.inequalities), std::mem::take(&mut self.bounds));
        let mut terms = Vec::new();
        for (inequality, bound) in inequalities.iter().zip(bounds) {
            budget.spend(4 * inequality.len())?;
            terms.clear();
            terms.extend(inequality.iter().map(|&(weight, lit)| (weight, self.representative(lit))));
            let shape = normalize(bound.into(), &mut terms, Lit::TRUE);
            self.add_normal_form(shape, &terms);
        }
        Ok(())
    }

    fn add_normal_form(&mut self, shape: Shape, terms: &[(u64, Lit)]) {
        let lits = terms.iter().map(|(_, lit)| *lit);
        let is_at_most_one = |bound| bound == terms.len() as u64 - 1 && terms.iter().all(|term| term.0 == 1);
        match shape {
            Shape::True => {}
            Shape::False => self.is_contradictory = true,
            Shape::Any => self.add_clause(lits),
            Shape::All => lits.for_each(|lit| self.equate(lit, Lit::TRUE)),
            Shape::AtLeast(bound) if terms.len() <= MOST_PAIRWISE && is_at_most_one(bound) => {
                for (place, one) in lits.clone().enumerate() {
                    lits.clone().take(place).for_each(|other| self.add_clause([other, one]));
                }
            }
            Shape::AtLeast(bound) => {
                self.inequalities.push(terms.iter().copied());
                self.bounds.push(bound);
            }
        }
    }
}
