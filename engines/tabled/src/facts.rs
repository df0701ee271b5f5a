//! The given facts of one predicate, found by the bound arguments of a call.

use std::rc::Rc;

use indexmap::IndexSet;
use rulediff_syntax::Value;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::clause::Mode;

pub(crate) type Tuple = Rc<[Value]>;

type Index = FxHashMap<Vec<Value>, Rc<Vec<Tuple>>>;

#[derive(Default)]
pub(crate) struct Facts {
    tuples: IndexSet<Tuple, FxBuildHasher>,
    indexes: FxHashMap<Vec<Mode>, Index>,
}

impl Facts {
    /// Only before the first look-up.
    pub fn insert(&mut self, tuple: Tuple) {
        self.tuples.insert(tuple);
    }

    /// The tuples that are instances of the call with these `modes` and `bound` values.
    pub fn matching(&mut self, modes: &[Mode], bound: &[Value]) -> Option<Rc<Vec<Tuple>>> {
        if bound.len() == modes.len() {
            return self.tuples.get(bound).map(|tuple| Rc::new(vec![tuple.clone()]));
        }
        if !self.indexes.contains_key(modes) {
            let mut index = Index::default();
            for tuple in &self.tuples {
                let arguments = tuple.iter().zip(modes);
                if arguments
                    .clone()
                    .all(|(value, mode)| !matches!(mode, Mode::Same(first) if tuple[*first] != *value))
                {
                    let key = arguments
                        .filter(|(_, mode)| **mode == Mode::Bound)
                        .map(|(value, _)| value.clone())
                        .collect();
                    Rc::make_mut(index.entry(key).or_default()).push(tuple.clone());
                }
            }
            self.indexes.insert(modes.to_vec(), index);
        }
        self.indexes[modes].get(bound).cloned()
    }
}
