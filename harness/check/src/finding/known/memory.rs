//! Remembers which builds have which faults, since finding out takes runs of the engine.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

/// A crash that comes of corrupt memory doesn't come each time, so a witness gets this many tries.
pub(super) const CRASH_TRIES: usize = 3;

/// The name of a fault, and the words that tell a build from others.
type Key = (&'static str, Vec<String>);

/// Whether a build has a fault, for each pair that has been settled.
pub(super) struct Memory(Mutex<BTreeMap<Key, bool>>);

impl Memory {
    pub const fn new() -> Self {
        Self(Mutex::new(BTreeMap::new()))
    }

    /// The answer for `key`. If `find_out` can't tell, it is no for now, and is asked again the next time.
    pub fn recall_or(&self, key: Key, find_out: impl FnOnce() -> Option<bool>) -> bool {
        let answers = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(answer) = answers().get(&key) {
            return *answer;
        }
        // Two threads may both find out, but neither waits for the other's engine.
        let Some(answer) = find_out() else { return false };
        *answers().entry(key).and_modify(|stored| *stored |= answer).or_insert(answer)
    }
}
