//! Programs as plain formulas, and their models by trying every pair of worlds.

use itertools::Itertools;

use crate::solver::{GroundProgram, Literal};

/// A set of atoms, one bit for each.
type World = u32;

#[derive(Clone, Debug)]
pub enum Formula {
    Constant(bool),
    Atom(usize),
    Not(Box<Formula>),
    Complement(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
    AtLeast(i128, Vec<(u64, Formula)>),
}

#[derive(Debug)]
pub struct Rule {
    pub heads: Vec<usize>,
    pub is_choice: bool,
    pub body: Vec<Formula>,
}

#[derive(Debug)]
pub struct Program {
    pub atoms: usize,
    pub rules: Vec<Rule>,
    /// Each with its priority and its weight.
    pub costs: Vec<(i64, i64, Formula)>,
    pub edges: Vec<(u32, u32, Formula)>,
}

impl Formula {
    fn holds(&self, here: World, there: World) -> bool {
        match self {
            Self::Constant(truth) => *truth,
            Self::Atom(atom) => here >> atom & 1 == 1,
            Self::Not(inner) => !inner.holds(there, there),
            Self::Complement(inner) => !inner.holds(here, there),
            Self::All(parts) => parts.iter().all(|part| part.holds(here, there)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(here, there)),
            Self::AtLeast(bound, terms) => {
                let holding = terms.iter().filter(|(_, part)| part.holds(here, there));
                holding.map(|(weight, _)| i128::from(*weight)).sum::<i128>() >= *bound
            }
        }
    }

    fn build(&self, ground: &mut GroundProgram, atoms: &[Literal]) -> Literal {
        let mut build = |part: &Self| part.build(ground, atoms);
        match self {
            Self::Constant(true) => Literal::TRUE,
            Self::Constant(false) => Literal::FALSE,
            Self::Atom(atom) => atoms[*atom],
            Self::Not(inner) => {
                let inner = build(inner);
                ground.not(inner)
            }
            Self::Complement(inner) => {
                let inner = build(inner);
                ground.complement(inner)
            }
            Self::All(parts) => {
                let parts = parts.iter().map(build).collect_vec();
                ground.all(&parts)
            }
            Self::Any(parts) => {
                let parts = parts.iter().map(build).collect_vec();
                ground.any(&parts)
            }
            Self::AtLeast(bound, terms) => {
                let terms = terms.iter().map(|(weight, part)| (*weight, build(part))).collect_vec();
                ground.at_least(*bound, &terms)
            }
        }
    }
}

impl Rule {
    fn holds(&self, here: World, there: World) -> bool {
        let has_head = |world: World| self.heads.iter().any(|head| world >> head & 1 == 1);
        has_head(here)
            || (self.is_choice && !has_head(there))
            || !self.body.iter().all(|part| part.holds(there, there) && part.holds(here, there))
    }
}

impl Program {
    /// The same program for the solver, and its atoms.
    pub fn build(&self) -> (GroundProgram, Vec<Literal>) {
        let mut ground = GroundProgram::default();
        let atoms = (0..self.atoms).map(|_| ground.new_atom()).collect_vec();
        for rule in &self.rules {
            let body = rule.body.iter().map(|part| part.build(&mut ground, &atoms)).collect_vec();
            let heads = rule.heads.iter().map(|head| atoms[*head]).collect_vec();
            if rule.is_choice { ground.add_choice(heads[0], &body) } else { ground.add_rule(&heads, &body) }
        }
        for (priority, weight, formula) in &self.costs {
            let literal = formula.build(&mut ground, &atoms);
            ground.add_cost(*priority, *weight, literal);
        }
        for (from, to, formula) in &self.edges {
            let literal = formula.build(&mut ground, &atoms);
            ground.add_edge(*from, *to, literal);
        }
        (ground, atoms)
    }

    /// The optimal models, and their costs.
    pub fn optimal_models(&self) -> (Vec<World>, Vec<(i64, i128)>) {
        let models = (0..1 << self.atoms).filter(|world| self.is_stable(*world) && self.is_acyclic(*world));
        let optimal = models.min_set_by_key(|model| self.costs(*model));
        let costs = optimal.first().map(|model| self.costs(*model)).unwrap_or_default();
        (optimal, costs)
    }

    fn is_stable(&self, there: World) -> bool {
        let satisfies = |here| self.rules.iter().all(|rule| rule.holds(here, there));
        satisfies(there) && !(0..there).any(|here| here & !there == 0 && satisfies(here))
    }

    fn is_acyclic(&self, model: World) -> bool {
        let mut edges = self.edges.iter().filter(|(.., formula)| formula.holds(model, model)).collect_vec();
        while let Some(first) = edges.iter().position(|edge| edges.iter().all(|other| other.1 != edge.0)) {
            edges.remove(first);
        }
        edges.is_empty()
    }

    fn costs(&self, model: World) -> Vec<(i64, i128)> {
        let total = |priority| {
            let paid = self.costs.iter().filter(|cost| cost.0 == priority && cost.2.holds(model, model));
            (priority, paid.map(|cost| i128::from(cost.1)).sum())
        };
        self.costs.iter().map(|cost| cost.0).sorted().rev().dedup().map(total).collect()
    }
}
