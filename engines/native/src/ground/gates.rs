//! A ground aggregate, and a ground conditional literal in a head, in the solver's terms.

use itertools::Itertools;
use rulediff_syntax::{Cell, Comparator, Function, Sign};

use crate::join::weight;
use crate::solver::{GroundProgram, Literal};
use crate::storage::Values;

pub(super) fn signed(program: &mut GroundProgram, sign: Sign, literal: Literal) -> Literal {
    match sign {
        Sign::Positive => literal,
        Sign::Negative => program.not(literal),
        Sign::DoubleNegative => {
            let negated = program.not(literal);
            program.not(negated)
        }
    }
}

/// `premise → conclusion`, within each world.
pub(super) fn implication(program: &mut GroundProgram, premise: Literal, conclusion: Literal) -> Literal {
    let fails = program.complement(premise);
    program.any(&[fails, conclusion])
}

/// The distinct tuples of an aggregate: the first term of each, and when it is in the set.
pub(super) struct Tuples<'a> {
    pub function: Function,
    pub tuples: &'a [(Cell, Literal)],
    pub values: &'a Values<'a>,
}

impl Tuples<'_> {
    /// `None` if the weights add up to more than 63 bits.
    pub fn guarded(
        &self,
        program: &mut GroundProgram,
        guards: impl Iterator<Item = (Comparator, Cell)>,
    ) -> Option<Literal> {
        let mut parts = Vec::new();
        for (comparator, bound) in guards {
            let mut part = |comparator| self.ordered(program, comparator, bound, true);
            match comparator {
                Comparator::Equal => {
                    parts.extend([part(Comparator::GreaterOrEqual)?, part(Comparator::LessOrEqual)?])
                }
                Comparator::NotEqual => {
                    let sides = [
                        self.ordered(program, Comparator::Less, bound, false)?,
                        self.ordered(program, Comparator::Greater, bound, false)?,
                    ];
                    parts.push(program.any(&sides));
                }
                other => parts.push(part(other)?),
            }
        }
        Some(program.all(&parts))
    }

    /// For `<`, `<=`, `>` or `>=`. A comparison that only more tuples can break holds here if it does there.
    /// So where it `must_hold_there`, it is a default negation, which takes the solver no check of minimality.
    fn ordered(
        &self,
        program: &mut GroundProgram,
        comparator: Comparator,
        bound: Cell,
        must_hold_there: bool,
    ) -> Option<Literal> {
        let negate = |program: &mut GroundProgram, broken| {
            if must_hold_there { program.not(broken) } else { program.complement(broken) }
        };
        let is_upper = matches!(comparator, Comparator::Less | Comparator::LessOrEqual);
        if let Function::Min | Function::Max = self.function {
            let is_min = self.function == Function::Min;
            // One tuple is enough to show that a minimum is small, or that it is not large.
            let is_monotone = is_upper == is_min;
            let empty = self.values.intern(&if is_min {
                rulediff_syntax::Value::supremum()
            } else {
                rulediff_syntax::Value::infimum()
            });
            let tuples = self.tuples.iter().copied().chain([(empty, Literal::TRUE)]);
            let decisive = tuples
                .filter(|(weight, _)| comparator.holds(self.values.compare(*weight, bound)) == is_monotone);
            let some = program.any(&decisive.map(|(_, literal)| literal).collect_vec());
            return Some(if is_monotone { some } else { negate(program, some) });
        }
        let Some(integer) = self.values.integer(bound) else {
            let holds = comparator.holds(self.values.compare(self.values.intern_integer(0), bound));
            return Some(if holds { Literal::TRUE } else { Literal::FALSE });
        };
        // An upper bound is a lower one on the sum with its signs changed.
        let sign = if is_upper { -1 } else { 1 };
        let mut least = sign * i128::from(integer)
            + i128::from(matches!(comparator, Comparator::Less | Comparator::Greater));
        let mut terms = Vec::with_capacity(self.tuples.len());
        for &(first, literal) in self.tuples {
            let weight = sign * i128::from(weight(self.function, first, self.values));
            if literal == Literal::TRUE {
                least -= weight;
            } else if weight != 0 && literal != Literal::FALSE {
                terms.push((weight, literal));
            }
        }
        i64::try_from(terms.iter().map(|(weight, _)| weight.abs()).sum::<i128>()).ok()?;
        if terms.iter().all(|(weight, _)| *weight < 0) {
            let terms =
                terms.iter().map(|(weight, literal)| (weight.unsigned_abs() as u64, *literal)).collect_vec();
            let broken = program.at_least(1 - least, &terms);
            return Some(negate(program, broken));
        }
        least -= terms.iter().map(|(weight, _)| *weight.min(&0)).sum::<i128>();
        let positive = |(weight, literal): (i128, Literal)| {
            (weight.unsigned_abs() as u64, if weight < 0 { program.complement(literal) } else { literal })
        };
        let terms = terms.into_iter().map(positive).collect_vec();
        Some(program.at_least(least, &terms))
    }
}

/// What stands in a disjunction for one instance of `L : C`, where `L` derives `atoms` and asks for `others`.
/// It is an atom that is equivalent to `not not C and (C → L)`, or else true or false.
pub(super) fn disjunct(
    program: &mut GroundProgram,
    condition: Literal,
    atoms: &[Literal],
    others: &[Literal],
) -> Literal {
    let conclusion = program.all(&[atoms, others].concat());
    let is_atom = conclusion == Literal::TRUE || conclusion == Literal::FALSE || atoms == [conclusion];
    if condition == Literal::TRUE && is_atom {
        return conclusion;
    }
    let (own, fails) = (program.new_atom(), program.not(condition));
    program.add_rule(&[], &[own, fails]);
    for atom in atoms.iter().filter(|atom| **atom != Literal::TRUE) {
        program
            .add_rule(&Vec::from_iter(Some(*atom).filter(|atom| *atom != Literal::FALSE)), &[own, condition]);
    }
    for other in others {
        let broken = program.not(*other);
        program.add_rule(&[], &[own, condition, broken]);
    }
    let body = [program.not(fails), implication(program, condition, conclusion)];
    program.add_rule(&[own], &body);
    own
}
