//! What a plan remembers, so that it doesn't run the same steps on the same values again.

use std::sync::Mutex;

use hashbrown::HashTable;
use rulediff_syntax::Cell;

use crate::storage::{key_hash, lock, same};

/// A count that took fewer rows to find is found again faster than it is remembered.
const LEAST_WORK: usize = 12;

/// After so many entries, a memo looks at whether they have been of use.
const REVIEW_EVERY: usize = 1 << 16;

/// A number of matches for each key. All keys have one width.
#[derive(Default)]
pub(super) struct Memo {
    /// Each key with its count. One of up to two cells is there itself, and of a wider one its place in `keys`.
    entries: HashTable<(u64, u64)>,
    keys: Vec<Cell>,
    /// For an unconnected part, whose keys are its results: those in order, and its matches once it has run.
    pub results: Vec<Cell>,
    pub total: Option<u64>,
    hits: usize,
    /// How often [`LEAST_WORK`] has been doubled for lack of hits.
    doublings: u32,
}

#[inline(always)]
fn packed(key: &[Cell]) -> Option<u64> {
    match *key {
        [] => Some(0),
        [only] => Some(only.0.into()),
        [first, second] => Some(u64::from(first.0) << 32 | u64::from(second.0)),
        _ => None,
    }
}

#[inline(always)]
fn packed_hash(key: u64) -> u64 {
    key_hash(&[Cell((key >> 32) as u32), Cell(key as u32)])
}

impl Memo {
    #[inline(always)]
    pub fn get(&mut self, key: &[Cell]) -> Option<u64> {
        let (_, count) = match packed(key) {
            Some(key) => self.entries.find(packed_hash(key), |entry| entry.0 == key),
            None => self.entries.find(key_hash(key), |entry| same(&self.keys[entry.0 as usize..], key)),
        }?;
        self.hits += 1;
        Some(*count)
    }

    /// Adds a key that it lacks.
    pub fn insert(&mut self, key: &[Cell], count: u64) {
        if let Some(key) = packed(key) {
            self.entries.insert_unique(packed_hash(key), (key, count), |entry| packed_hash(entry.0));
        } else {
            let rehash = |entry: &(u64, u64)| key_hash(&self.keys[entry.0 as usize..][..key.len()]);
            self.entries.insert_unique(key_hash(key), (self.keys.len() as u64, count), rehash);
            self.keys.extend_from_slice(key);
        }
    }

    /// Adds a key that it lacks, if `work` makes that worthwhile. It starts afresh at `capacity` keys.
    #[inline]
    pub fn offer(&mut self, key: &[Cell], count: u64, work: usize, capacity: usize) {
        if work < LEAST_WORK << self.doublings {
            return;
        }
        if self.entries.len() >= capacity {
            *self = Self { doublings: self.doublings, ..Self::default() };
        }
        self.insert(key, count);
        if self.entries.len().is_multiple_of(REVIEW_EVERY)
            && std::mem::take(&mut self.hits) < REVIEW_EVERY / 64
        {
            self.doublings += 1;
        }
    }

    pub fn bytes(&self) -> usize {
        17 * self.entries.capacity() + size_of_val(&self.keys[..]) + size_of_val(&self.results[..])
    }
}

/// The memos of a plan and its subqueries. Each thread borrows a set of its own, so that none waits.
#[derive(Default)]
pub(super) struct Memos {
    /// For each memo, whether it depends on complete tables alone, and so holds in later rounds too.
    is_lasting: Vec<bool>,
    spare: Mutex<Vec<Vec<Memo>>>,
}

impl Memos {
    /// Gives the number of a new one.
    pub fn add(&mut self, is_lasting: bool) -> usize {
        self.is_lasting.push(is_lasting);
        self.is_lasting.len() - 1
    }

    #[inline]
    pub fn borrow(&self) -> Vec<Memo> {
        if self.is_lasting.is_empty() {
            return Vec::new();
        }
        lock(&self.spare).pop().unwrap_or_else(|| self.is_lasting.iter().map(|_| Memo::default()).collect())
    }

    #[inline]
    pub fn give_back(&self, memos: Vec<Memo>) {
        if !memos.is_empty() {
            lock(&self.spare).push(memos);
        }
    }

    /// Empties those that held only for the last round.
    pub fn expire(&self) {
        if self.is_lasting.contains(&false) {
            for memos in lock(&self.spare).iter_mut() {
                let expired = memos.iter_mut().zip(&self.is_lasting).filter(|(_, is_lasting)| !**is_lasting);
                expired.for_each(|(memo, _)| *memo = Memo::default());
            }
        }
    }
}
