//! Invented names that never collide with the user's.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Symbol;

/// A set of names that are taken, from which new names can be drawn that collide with none of them.
#[derive(Clone, Default)]
pub struct Names {
    taken: FxHashSet<Symbol>,
    /// The last number tried after each stem, so that many requests for one stay linear.
    tried: FxHashMap<Symbol, usize>,
}

impl Names {
    /// Takes `name`, if it is free.
    pub fn take(&mut self, name: &str) -> Option<Symbol> {
        let name = unsigned(name);
        self.taken.insert(name).then_some(name)
    }

    /// Takes `wanted`, or else `wanted` with the first number after it that makes it free.
    pub fn fresh(&mut self, wanted: &str) -> Symbol {
        let stem = unsigned(wanted);
        let mut name = stem;
        while !self.taken.insert(name) {
            let number = self.tried.entry(stem).or_insert(1);
            *number += 1;
            name = Symbol::new(&format!("{stem}{number}"));
        }
        name
    }
}

/// A name that is made from `-p` can't keep the sign of classical negation.
fn unsigned(name: &str) -> Symbol {
    if name.contains('-') { Symbol::new(&name.replace('-', "neg_")) } else { Symbol::new(name) }
}

impl FromIterator<Symbol> for Names {
    fn from_iter<I: IntoIterator<Item = Symbol>>(taken: I) -> Self {
        Self { taken: taken.into_iter().collect(), tried: FxHashMap::default() }
    }
}
