//! How promising a case is for an engine. That goes by its pairs of features, since most faults take two.

use std::collections::{BTreeSet, HashMap};

use itertools::Itertools;
use rulediff_api::Feature;

/// What a case gains by having all pairs of a new finding. Where one fault was, others tend to be near.
const NEAR_A_FINDING: f64 = 3.0;

/// What is left of the promise of a case that has all features of a known fault.
const LIKE_A_KNOWN_FAULT: f64 = 0.25;

pub(super) type Features = BTreeSet<Feature>;

/// What one engine has been given, and what it has failed on.
#[derive(Default)]
pub(super) struct Seen {
    pairs: HashMap<(Feature, Feature), u32>,
    /// Of shrunk cases.
    findings: Vec<Features>,
    known_faults: Vec<Features>,
}

impl Seen {
    /// How much it seems worth to give the engine a case with these features. Pairs that it has seldom had
    /// count most.
    pub fn promise(&self, case: &Features) -> f64 {
        let rarity = |pair| 1.0 / f64::from(1 + self.pairs.get(&pair).unwrap_or(&0));
        // The mean, so that a case doesn't win by its size alone.
        let novelty = pairs(case).map(rarity).sum::<f64>() / pairs(case).count().max(1) as f64;
        let shared =
            |shape: &Features| (shape.intersection(case).count() as f64 / shape.len() as f64).powi(2);
        let nearness = self.findings.iter().map(shared).fold(0.0, f64::max);
        let is_like_known = self.known_faults.iter().any(|shape| shape.is_subset(case));
        novelty * (1.0 + NEAR_A_FINDING * nearness) * if is_like_known { LIKE_A_KNOWN_FAULT } else { 1.0 }
    }

    /// Notes that the engine has been given such a case.
    pub fn add(&mut self, case: &Features) {
        pairs(case).for_each(|pair| *self.pairs.entry(pair).or_default() += 1);
    }

    /// Notes that it has failed on a shrunk case with these features.
    pub fn add_finding(&mut self, shape: Features, is_known: bool) {
        let shapes = if is_known { &mut self.known_faults } else { &mut self.findings };
        shapes.extend(Some(shape).filter(|shape| !shape.is_empty()));
    }

    /// How many distinct pairs it has been given.
    pub fn reach(&self) -> u64 {
        self.pairs.keys().filter(|(a, b)| a != b).count() as u64
    }
}

/// A feature also pairs with itself.
fn pairs(features: &Features) -> impl Iterator<Item = (Feature, Feature)> {
    features.iter().copied().tuple_combinations().chain(features.iter().map(|feature| (*feature, *feature)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(text: &str) -> Features {
        Feature::of(&rulediff_syntax::parse(text).unwrap().program, &[])
    }

    #[test]
    fn a_new_pair_of_old_constructs_is_news() {
        let mut seen = Seen::default();
        let (negation, interval) = ("p(X) :- e(X), not f(X).", "q(1..X) :- e(X).");
        seen.add(&of(negation));
        seen.add(&of(interval));
        assert!(seen.promise(&of("p(1..X) :- e(X), not f(X).")) > seen.promise(&of(negation)));
        assert!(seen.promise(&of("p(X) :- e(X), p(X).")) > seen.promise(&of("p(1..X) :- e(X), not f(X).")));
    }

    #[test]
    fn a_new_finding_attracts_and_a_known_fault_repels() {
        let (near, far) = (of("p(X+1) :- e(X), not f(X)."), of("p(1..X) :- e(X), X < 3."));
        for is_known in [false, true] {
            let mut seen = Seen::default();
            assert_eq!(seen.promise(&near), seen.promise(&far));
            seen.add_finding(of("p(X) :- e(X), not f(X)."), is_known);
            assert_eq!(seen.promise(&near) < seen.promise(&far), is_known);
            assert_ne!(seen.promise(&near), seen.promise(&far));
        }
    }
}
