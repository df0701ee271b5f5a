//! Zone maps, which tell without a join that two columns have no element in common.
//!
//! Elements are numbered as they are met, so those of one column tend to lie in a few runs of numbers.
//! With magic sets, each new demand for an equality is tried against every rule that could meet it, and
//! most of those joins are empty.

use super::elements::Element;

const WORDS: usize = 128;

/// A bit for each run of elements that a column may hold. Runs that are far apart can share a bit.
#[derive(Clone)]
pub(super) struct Zones([u64; WORDS]);

impl Zones {
    pub const EMPTY: Self = Self([0; WORDS]);

    /// The binary logarithm of a run's length, such that the constants take at most half of the bits.
    pub fn scale(constants: usize) -> u32 {
        (constants / (32 * WORDS) + 1).next_power_of_two().ilog2()
    }

    pub fn add(&mut self, elements: impl Iterator<Item = Element>, scale: u32) {
        let mut last = None;
        for run in elements.map(|element| (element >> scale) as usize) {
            if last.replace(run) != Some(run) {
                self.0[run / 64 % WORDS] |= 1 << (run % 64);
            }
        }
    }

    pub fn intersection(mut self, other: Self) -> Self {
        self.0.iter_mut().zip(other.0).for_each(|(word, other)| *word &= other);
        self
    }

    pub fn is_empty(&self) -> bool {
        self.0 == Self::EMPTY.0
    }
}
