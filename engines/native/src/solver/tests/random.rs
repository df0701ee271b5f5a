//! Small, dense programs. Each draws its own mix of constructs, so that some have few kinds.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::definition::{Formula, Program, Rule};

struct Generator<'a> {
    random: &'a mut ChaCha8Rng,
    atoms: usize,
    /// The chances of each construct.
    gate: f64,
    not: f64,
    complement: f64,
    disjunction: f64,
    choice: f64,
    /// Weights come close to the limits of their types.
    is_heavy: bool,
}

impl Program {
    /// A program that is small enough for `optimal_models`.
    pub fn random(random: &mut ChaCha8Rng) -> Self {
        let atoms = if random.random_bool(0.03) { 10 } else { random.random_range(1..8) };
        let [gate, not, complement, disjunction, choice] =
            [(); 5].map(|()| [0.0, 0.15, 0.4][random.random_range(0..3)]);
        let is_heavy = random.random_bool(0.1);
        let (has_costs, has_edges) = (random.random_bool(0.3), random.random_bool(0.2));
        let mut generator = Generator { random, atoms, gate, not, complement, disjunction, choice, is_heavy };
        Self {
            atoms,
            rules: generator.up_to(3 * atoms + 1, Generator::rule),
            costs: generator.up_to(if has_costs { 8 } else { 0 }, Generator::cost),
            edges: generator.up_to(if has_edges { 8 } else { 0 }, Generator::edge),
        }
    }
}

impl Generator<'_> {
    fn up_to<T>(&mut self, most: usize, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.random.random_range(0..=most)).map(|_| item(self)).collect()
    }

    fn atom(&mut self) -> usize {
        self.random.random_range(0..self.atoms)
    }

    fn rule(&mut self) -> Rule {
        let is_choice = self.random.random_bool(self.choice);
        let is_constraint = !is_choice && self.random.random_bool(0.05);
        let mut heads = if is_constraint { Vec::new() } else { vec![self.atom()] };
        if !is_choice && self.random.random_bool(self.disjunction) {
            heads.extend(self.up_to(if self.atoms < 10 { 3 } else { 40 }, Self::atom));
        }
        let mut body = self.up_to(2, |generator| generator.formula(2));
        if self.random.random_bool(if is_choice { 0.3 } else { 0.7 }) {
            body.push(self.formula(2));
        }
        Rule { heads, is_choice, body }
    }

    fn cost(&mut self) -> (i64, i64, Formula) {
        let weight = self.random.random_range(-3..=3) * if self.is_heavy { i64::MAX / 3 } else { 1 };
        (self.random.random_range(-1..2), weight, self.formula(1))
    }

    fn edge(&mut self) -> (u32, u32, Formula) {
        (self.random.random_range(0..5), self.random.random_range(0..5), self.formula(1))
    }

    fn formula(&mut self, depth: u32) -> Formula {
        if self.random.random_bool(self.not) {
            Formula::Not(Box::new(self.formula(depth)))
        } else if self.random.random_bool(self.complement) {
            Formula::Complement(Box::new(self.formula(depth)))
        } else if depth > 0 && self.random.random_bool(self.gate) {
            self.gate(depth - 1)
        } else if self.random.random_bool(0.02) {
            Formula::Constant(self.random.random())
        } else {
            Formula::Atom(self.atom())
        }
    }

    fn gate(&mut self, depth: u32) -> Formula {
        match self.random.random_range(0..4) {
            0 => Formula::All(self.up_to(3, |generator| generator.formula(depth))),
            1 => Formula::Any(self.up_to(3, |generator| generator.formula(depth))),
            _ => {
                let unit = if self.is_heavy { i64::MAX as u64 / 24 } else { 1 };
                let terms = self.up_to(6, |generator| {
                    (unit * generator.random.random_range(0..=4), generator.formula(depth))
                });
                let total: u64 = terms.iter().map(|(weight, _)| weight).sum();
                Formula::AtLeast(self.random.random_range(-1..=i128::from(total) + 1), terms)
            }
        }
    }
}
