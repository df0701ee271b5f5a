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
        let (last, first): (Vec<_>, Vec<_>) = body.iter().partition(|literal| literal.may_be_long_interval());
        for literal in first.into_iter().chain(last) {
            waiting.push(literal);
            while let Some(i) = waiting.iter().position(|literal| literal.bind(&mut bound)) {
                ordered.push(waiting.remove(i).clone());
            }
        }
        ordered
    }

    /// The positions of the literals that can pass bindings through inputs.
    pub(super) fn senders(body: &[Literal], is_adorned: impl Fn(&Literal) -> bool) -> Vec<usize> {
        let can_pass = |literal: &Literal| {
            literal.as_negative().is_none() && !is_adorned(literal) && !literal.may_be_long_interval()
        };
        body.iter().positions(can_pass).collect()
    }

    /// The literals of the ordered `body` that pass bindings to the atom at `call`, and all that is
    /// then bound.
    pub(super) fn passing(
        self,
        body: &[Literal],
        call: usize,
        demanded: &Variables,
        senders: &[usize],
        is_recursive: bool,
    ) -> (Vec<usize>, Variables) {
        let mut bound = demanded.clone();
        if self == Self::LeftToRight {
            Literal::bind_all(&body[..call], &mut bound);
            return ((0..call).collect(), bound);
        }
        let (mut waiting, mut passing) = (senders.to_vec(), Vec::new());
        // An atom to the right that joins with nothing bound demands a whole column, in a product with
        // the other demands. So it is the last resort of a call that would get no binding.
        for is_last_resort in [false, true] {
            let has_binding =
                |literal: &Literal, bound: &Variables| literal.terms().any(|term| term.is_bound(bound));
            if is_last_resort && (is_recursive || has_binding(&body[call], &bound)) {
                break;
            }
            let is_apart = |i: usize, bound: &Variables| {
                i > call && body[i].as_positive().is_some() && !has_binding(&body[i], bound)
            };
            while let Some(i) = waiting
                .iter()
                .position(|i| (is_last_resort || !is_apart(*i, &bound)) && body[*i].bind(&mut bound))
            {
                passing.push(waiting.remove(i));
            }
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
