//! Sideways information passing: which literals of a body pass bindings to which atom.

use itertools::Itertools;
use rulediff_syntax::{Literal, Term, Variables};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sips {
    /// Every literal passes bindings to those after it, as in top-down evaluation.
    LeftToRight,
    /// Bancilhon's: only comparisons, and atoms that aren't adorned themselves, pass bindings.
    ThroughInputs,
}

impl Sips {
    /// The body in the order of evaluation, given the variables that the demand binds.
    pub(super) fn order(self, body: &[Literal], demanded: &Variables) -> Vec<Literal> {
        if self == Self::ThroughInputs {
            return body.to_vec();
        }
        // A negation or a comparison waits until its variables are bound, so nothing flounders.
        let (mut bound, mut ordered, mut waiting) = (demanded.clone(), Vec::new(), Vec::new());
        for literal in body {
            waiting.push(literal);
            while let Some(i) = waiting.iter().position(|literal| literal.bind(&mut bound)) {
                ordered.push(waiting.remove(i).clone());
            }
        }
        ordered
    }

    /// The literals of the ordered `body` that pass bindings to the atom at `call`, and all that is
    /// then bound.
    pub(super) fn passing(
        self,
        body: &[Literal],
        call: usize,
        demanded: &Variables,
        is_adorned: impl Fn(&Literal) -> bool,
    ) -> (Vec<usize>, Variables) {
        let mut bound = demanded.clone();
        if self == Self::LeftToRight {
            Literal::bind_all(&body[..call], &mut bound);
            return ((0..call).collect(), bound);
        }
        // An atom to the right helps only if it joins with what is bound. Otherwise it would demand
        // a whole column, in a product with the other demands.
        let passes = |i: usize, bound: &mut Variables| match &body[i] {
            Literal::Positive(atom)
                if i > call && !atom.arguments.iter().any(|term| term.is_bound(bound)) =>
            {
                false
            }
            literal => literal.bind(bound),
        };
        let mut waiting = body
            .iter()
            .positions(|literal| literal.as_negative().is_none() && !is_adorned(literal))
            .collect_vec();
        let mut passing = Vec::new();
        while let Some(i) = waiting.iter().position(|i| passes(*i, &mut bound)) {
            passing.push(waiting.remove(i));
        }
        (passing, bound)
    }

    /// Those of `passing` that belong in the rule for a demand with these `arguments`.
    pub(super) fn relevant<'a>(
        self,
        body: &[Literal],
        mut passing: Vec<usize>,
        arguments: impl Iterator<Item = &'a Term>,
    ) -> Vec<usize> {
        if self == Self::ThroughInputs {
            let mut connected = Variables::default();
            arguments.for_each(|term| term.add_variables(&mut connected));
            let mut apart = passing.iter().map(|i| (*i, body[*i].variables())).collect_vec();
            while let Some(k) = apart.iter().position(|(_, variables)| !variables.is_disjoint(&connected)) {
                connected.extend(apart.swap_remove(k).1);
            }
            passing.retain(|i| apart.iter().all(|(other, _)| other != i));
        }
        passing
    }
}
