//! The one ground program that holds the copies of both sides.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::solver::program::{GroundProgram, Literal};

/// For each priority, the weighted literals.
pub(super) type Costs = BTreeMap<i64, Vec<(i64, Literal)>>;

/// Equal gates are shared, and so are equal recursions. So what two programs have in common cancels out,
/// and the solver works only on where they differ.
#[derive(Default)]
pub(super) struct Circuit {
    pub program: GroundProgram,
    /// The one body of each atom of a monotone recursion.
    pub definitions: FxHashMap<Literal, Literal>,
    forbidden: FxHashSet<Literal>,
}

impl Circuit {
    /// An atom that the solver is free to choose.
    pub fn new_choice(&mut self) -> Literal {
        let atom = self.program.new_atom();
        self.program.add_choice(atom, &[]);
        atom
    }

    /// No model has `literal`.
    pub fn forbid(&mut self, literal: Literal) {
        if self.forbidden.insert(literal) {
            self.program.add_rule(&[], &[literal]);
        }
    }

    /// Every model has one of `literals`.
    pub fn require_one_of(&mut self, literals: &[Literal]) {
        let possible = literals.iter().filter(|literal| !self.forbidden.contains(literal));
        self.program.add_rule(&[], &possible.map(|literal| !*literal).collect_vec());
    }

    /// The two ways in which two literals can differ.
    pub fn differences(&mut self, one: Literal, other: Literal) -> [Literal; 2] {
        [self.program.all(&[one, !other]), self.program.all(&[!one, other])]
    }

    /// Whether `one` is the greater at the highest priority where the two differ.
    pub fn exceeds(&mut self, one: &Costs, other: &Costs) -> Literal {
        let mut exceeds = Literal::FALSE;
        for priority in one.keys().merge(other.keys()).dedup() {
            let added = one.get(priority).into_iter().flatten().copied();
            let taken =
                other.get(priority).into_iter().flatten().map(|(weight, literal)| (-weight, *literal));
            let (mut terms, mut zero) = (Vec::new(), 0);
            for (weight, literal) in added.chain(taken) {
                terms.push((weight.unsigned_abs(), literal.negated_if(weight < 0)));
                zero -= i128::from(weight.min(0));
            }
            let greater = self.program.at_least(zero + 1, &terms);
            if exceeds != Literal::FALSE {
                let not_less = self.program.at_least(zero, &terms);
                exceeds = self.program.all(&[not_less, exceeds]);
            }
            exceeds = self.program.any(&[greater, exceeds]);
        }
        exceeds
    }
}
