//! The minimality check, for a component whose unfounded sets are NP-hard to find.
//!
//! A second solver, the *tester*, looks for a world H that lacks some of the component's true atoms
//! and still satisfies its rules. It is built once, and is given each model as assumptions.

use itertools::Itertools;
use rulediff_api::Stop;
use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::cdcl::{Assignment, Formula, Lit, Outcome, Propagator, Renaming, Solver};
use super::components::{Component, Input};

/// The memory of a tester for each unit of `Component::size`, as measured.
const BYTES_PER_PART: usize = 200;

/// The check of one component.
pub(super) struct Minimality {
    /// With the literals of the main solver.
    component: Component,
    tester: Solver,
    /// Each literal of the main solver that the tester reads, and what it is called in the tester.
    there: Vec<(Lit, Lit)>,
    /// For each atom, the tester's literal that says that it is in T but not in H.
    dropped: Vec<Lit>,
}

impl Minimality {
    /// The check of `component`, for a solver whose literals `renaming` gives.
    pub fn new(mut component: Component, renaming: &Renaming, budget: &Budget) -> Result<Self, Stop> {
        budget.resize(0, size_of::<Self>() + BYTES_PER_PART * component.size());
        rename(&mut component, renaming);
        let mut encoding = Encoding::new(&component);
        let dropped = encoding.add_smaller_world(&component, budget)?;
        let (tester, renaming) = encoding.formula.into_solver(budget)?;
        let there = encoding.there.into_iter().map(|(outer, inner)| (outer, renaming.of(inner)));
        let dropped = dropped.into_iter().map(|lit| renaming.of(lit)).collect();
        Ok(Self { component, tester, there: there.sorted_unstable().collect(), dropped })
    }
}

impl Propagator for Minimality {
    fn check_model(&mut self, model: &Assignment, budget: &Budget) -> Result<Option<Vec<Lit>>, Stop> {
        budget.spend(self.there.len())?;
        let assumptions =
            self.there.iter().map(|&(outer, inner)| if model.is_true(outer) { inner } else { !inner });
        if self.tester.solve_under(assumptions, budget)? != Outcome::Model {
            return Ok(None);
        }
        let is_dropped = self.dropped.iter().map(|lit| self.tester.assignment().is_true(*lit)).collect();
        Ok(Some(Refutation::new(&self.component, model, is_dropped).loop_formula()))
    }
}

fn rename(component: &mut Component, renaming: &Renaming) {
    let gate_inputs = component.gates.iter_mut().flat_map(|gate| &mut gate.inputs).map(|(_, input)| input);
    for input in gate_inputs.chain(component.rules.iter_mut().map(|rule| &mut rule.body)) {
        if let Input::Outside(lit) = input {
            *lit = renaming.of(*lit);
        }
    }
    let applies = component.rules.iter_mut().map(|rule| &mut rule.applies);
    applies.chain(&mut component.atoms).for_each(|lit| *lit = renaming.of(*lit));
}

/// The tester's formula while it is built.
struct Encoding {
    formula: Formula,
    /// The copies of the main solver's positive literals.
    there: FxHashMap<Lit, Lit>,
    /// The truth here of the atoms.
    atoms: Vec<Lit>,
    /// The truth here of the gates.
    gates: Vec<Lit>,
}

impl Encoding {
    fn new(component: &Component) -> Self {
        let mut formula = Formula::new(1);
        let atoms = component.atoms.iter().map(|_| formula.new_variable()).collect();
        let gates = component.gates.iter().map(|_| formula.new_variable()).collect();
        Self { formula, there: FxHashMap::from_iter([(Lit::TRUE, Lit::TRUE)]), atoms, gates }
    }

    fn there(&mut self, lit: Lit) -> Lit {
        let positive = Lit::new(lit.variable(), false);
        let copy = *self.there.entry(positive).or_insert_with(|| self.formula.new_variable());
        copy.negated_if(lit.is_negative())
    }

    fn here(&mut self, input: Input) -> Lit {
        match input {
            Input::Outside(lit) => self.there(lit),
            Input::Atom(atom) => self.atoms[atom],
            Input::Complement(atom) => !self.atoms[atom],
            Input::Gate(gate) => self.gates[gate],
        }
    }

    /// Says that H ⊂ T satisfies the rules. Returns for each atom whether it is in T but not in H.
    fn add_smaller_world(&mut self, component: &Component, budget: &Budget) -> Result<Vec<Lit>, Stop> {
        let mut dropped = Vec::new();
        for (atom, lit) in component.atoms.iter().enumerate() {
            budget.spend(8)?;
            let (here, there) = (self.atoms[atom], self.there(*lit));
            dropped.push(self.formula.new_variable());
            self.formula.add_clause([!here, there]);
            self.formula.define(dropped[atom], 2, [(1, there), (1, !here)].into_iter());
        }
        self.formula.add_clause(dropped.iter().copied());
        for (number, gate) in component.gates.iter().enumerate() {
            budget.spend(4 * gate.inputs.len())?;
            let inputs = gate.inputs.iter().map(|&(weight, input)| (weight, self.here(input))).collect_vec();
            self.formula.define(self.gates[number], gate.bound, inputs.into_iter());
        }
        for rule in &component.rules {
            budget.spend(4 * rule.heads.len())?;
            let fails = [!self.there(rule.applies), !self.here(rule.body)];
            match rule.heads[..] {
                [head] => self.formula.add_clause(fails.into_iter().chain([!dropped[head]])),
                _ => self.formula.add_clause(rule.heads.iter().map(|head| self.atoms[*head]).chain(fails)),
            }
        }
        Ok(dropped)
    }
}

/// Why a formula fails in H.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Failure {
    /// For the lack of the unfounded set, whatever the model.
    Always,
    /// Because of literals that were assigned up to this decision level.
    Since(u32),
}

/// A model, and an unfounded set that shows that it is not stable.
struct Refutation<'a> {
    component: &'a Component,
    model: &'a Assignment,
    is_unfounded: Vec<bool>,
    /// For each gate, nothing if it holds in H.
    gates: Vec<Option<Failure>>,
}

impl<'a> Refutation<'a> {
    fn new(component: &'a Component, model: &'a Assignment, is_unfounded: Vec<bool>) -> Self {
        let mut refutation = Self { component, model, is_unfounded, gates: Vec::new() };
        let mut inputs = Vec::new();
        for gate in 0..component.gates.len() {
            let failure = refutation.decisive_inputs(gate, &mut inputs);
            refutation.gates.push(failure);
        }
        refutation
    }

    /// The literal of the main solver that says that `input` holds in H, unless the set alone decides that.
    fn lit(&self, input: Input) -> Option<Lit> {
        match input {
            Input::Outside(lit) => Some(lit),
            Input::Atom(atom) if !self.is_unfounded[atom] => Some(self.component.atoms[atom]),
            Input::Complement(atom) if !self.is_unfounded[atom] => Some(!self.component.atoms[atom]),
            Input::Atom(_) | Input::Complement(_) | Input::Gate(_) => None,
        }
    }

    fn failure(&self, input: Input) -> Option<Failure> {
        match (self.lit(input), input) {
            (Some(lit), _) => self.model.is_false(lit).then(|| Failure::Since(self.model.level_of(lit))),
            (None, Input::Gate(gate)) => self.gates[gate],
            (None, Input::Atom(_)) => Some(Failure::Always),
            (None, _) => None,
        }
    }

    /// If `gate` fails, leaves the earliest failing inputs that are enough for that in `decisive`.
    fn decisive_inputs(&self, gate: usize, decisive: &mut Vec<(Failure, u64, Input)>) -> Option<Failure> {
        let gate = &self.component.gates[gate];
        decisive.clear();
        decisive.extend(
            gate.inputs.iter().filter_map(|&(weight, input)| Some((self.failure(input)?, weight, input))),
        );
        decisive.sort_by_key(|(failure, ..)| *failure);
        let mut reachable: u64 = gate.inputs.iter().map(|(weight, _)| weight).sum();
        let last = decisive.iter().position(|(_, weight, _)| {
            reachable -= weight;
            reachable < gate.bound
        })?;
        decisive.truncate(last + 1);
        Some(decisive[last].0)
    }

    /// A clause that this model violates and every stable one satisfies: an atom of the set is
    /// false, or for some rule, what keeps it from supporting the set is otherwise.
    fn loop_formula(&self) -> Vec<Lit> {
        let Component { atoms, gates, rules } = self.component;
        let unfounded = atoms.iter().zip(&self.is_unfounded).filter(|(_, is_unfounded)| **is_unfounded);
        let earliest = unfounded.map(|(atom, _)| !*atom).min_by_key(|lit| self.model.level_of(*lit));
        let mut clause = Vec::from_iter(earliest);
        let mut failing = Vec::new();
        for rule in rules.iter().filter(|rule| rule.heads.iter().any(|head| self.is_unfounded[*head])) {
            let other_heads = rule.heads.iter().map(|head| Input::Complement(*head));
            let obstacles = other_heads.chain([rule.body, Input::Outside(rule.applies)]);
            let obstacles = obstacles.filter_map(|input| Some((self.failure(input)?, input)));
            failing.extend(obstacles.min_by_key(|(failure, _)| *failure).map(|(_, input)| input));
        }
        let (mut is_explained, mut decisive) = (vec![false; gates.len()], Vec::new());
        while let Some(input) = failing.pop() {
            clause.extend(self.lit(input));
            if let Input::Gate(gate) = input
                && !std::mem::replace(&mut is_explained[gate], true)
            {
                self.decisive_inputs(gate, &mut decisive);
                failing.extend(decisive.iter().map(|(.., input)| *input));
            }
        }
        clause
    }
}
