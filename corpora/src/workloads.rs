//! Generators of benchmark data.

use std::collections::{BTreeMap, HashSet};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rulediff_syntax::{Database, Symbol, Value};
use serde::Deserialize;

/// A database, as a suite describes it.
#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Data {
    /// For each predicate, so many distinct edges, drawn uniformly between nodes numbered from 1.
    RandomGraphs { nodes: u32, edges: BTreeMap<String, u64> },
    /// For each predicate, its arity and a number of rows of values from 1 on.
    RandomRows { values: u32, shapes: BTreeMap<String, (usize, u64)> },
    /// For each predicate, one fact that holds a list of so many bits.
    RandomLists { lengths: BTreeMap<String, u32> },
}

impl Data {
    pub fn generate(&self, seed: u64) -> Database {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut database = Database::default();
        match self {
            Self::RandomRows { values, shapes } => {
                for (name, &(arity, rows)) in shapes {
                    (0..rows).for_each(|_| {
                        database.insert(
                            Symbol::new(name),
                            (0..arity).map(|_| Value::Integer(random.random_range(1..=*values).into())),
                        )
                    });
                }
            }
            Self::RandomLists { lengths } => {
                for (name, length) in lengths {
                    let cons = |tail, _| {
                        Value::function(
                            "_cons".into(),
                            vec![Value::Integer(random.random_range(0..=1)), tail],
                        )
                    };
                    database.insert(
                        Symbol::new(name),
                        [(0..*length).fold(Value::Symbol("_nil".into()), cons)].into_iter(),
                    );
                }
            }
            Self::RandomGraphs { nodes, edges } => {
                for (name, edges) in edges.iter().map(|(name, edges)| (Symbol::new(name), edges)) {
                    let mut seen = HashSet::new();
                    while (seen.len() as u64) < (*edges).min(u64::from(*nodes).pow(2)) {
                        let edge = [(); 2].map(|()| random.random_range(1..=*nodes));
                        if seen.insert(edge) {
                            database.insert(name, edge.into_iter().map(|node| Value::Integer(node.into())));
                        }
                    }
                }
            }
        }
        database
    }

    /// Its name in a table, and on a plot's axis.
    pub fn label(&self) -> String {
        match self {
            Self::RandomGraphs { nodes, edges } => {
                format!("{nodes} nodes, {} edges", edges.values().max().unwrap_or(&0))
            }
            Self::RandomRows { values, .. } => format!("{values} values"),
            Self::RandomLists { lengths } => format!("{} elements", lengths.values().max().unwrap_or(&0)),
        }
    }
}
