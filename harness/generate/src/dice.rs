//! The randomness of one case, and the features that it drew.

use std::ops::RangeInclusive;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::features::{Feature, NESTED_SHARES, SHARES, TYPED_SHARES};
use crate::profile::Profile;

/// A stream of random choices that is the same on every machine.
pub(crate) struct Dice {
    random: ChaCha8Rng,
    features: Vec<Feature>,
}

impl Dice {
    /// For one case of a profile, with only such features as the profile allows.
    pub fn new(profile: Profile, seed: u64, index: u64) -> Self {
        let mut dice = Self::named(profile.name(), seed, index);
        if profile == Profile::Positive {
            dice.switch_off(Feature::Negation);
        }
        if let Profile::Aggregates | Profile::Encodings = profile {
            dice.draw(&NESTED_SHARES);
        }
        if profile == Profile::Typed {
            dice.draw(&TYPED_SHARES);
        }
        dice
    }

    /// The `name` keeps apart the streams that share a seed and an index.
    pub fn named(name: &str, seed: u64, index: u64) -> Self {
        let mut key = [0; 32];
        let parts = seed.to_le_bytes().into_iter().chain(index.to_le_bytes()).chain(name.bytes());
        key.iter_mut().zip(parts).for_each(|(slot, byte)| *slot = byte);
        let mut dice = Self { random: ChaCha8Rng::from_seed(key), features: Vec::new() };
        dice.draw(&SHARES);
        dice
    }

    fn draw(&mut self, shares: &[(Feature, u32)]) {
        for (feature, share) in shares {
            if self.percent(*share) {
                self.features.push(*feature);
            }
        }
    }

    /// The rest of the case does without this feature.
    pub fn switch_off(&mut self, unwanted: Feature) {
        self.features.retain(|feature| *feature != unwanted);
    }

    /// Whether the case drew this feature.
    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    /// Whether to use `feature` here: never if the case lacks it, else in `share` of 100 places.
    pub fn uses(&mut self, feature: Feature, share: u32) -> bool {
        self.has(feature) && self.percent(share)
    }

    /// True in `share` of 100 calls.
    pub fn percent(&mut self, share: u32) -> bool {
        self.random.random_ratio(share, 100)
    }

    pub fn integer(&mut self, range: RangeInclusive<i64>) -> i64 {
        self.random.random_range(range)
    }

    pub fn count(&mut self, range: RangeInclusive<usize>) -> usize {
        self.random.random_range(range)
    }

    /// One of the options, or `None` if there is none.
    pub fn pick<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        options.choose(&mut self.random).cloned()
    }

    /// One of some options, of which there must be at least one.
    pub fn one_of<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.count(0..=options.len() - 1)].clone()
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        items.shuffle(&mut self.random);
    }
}
