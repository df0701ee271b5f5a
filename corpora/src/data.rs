//! The kinds of benchmark data, and the generators of the random ones.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rulediff_syntax::{Database, Predicate, Symbol, Value};
use serde::Deserialize;

use crate::edge_list::EdgeList;

/// One size of a workload, as a suite describes it.
#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
#[doc(hidden)]
pub enum Data {
    /// For each predicate, so many distinct edges, drawn uniformly between nodes numbered from 1.
    RandomGraphs { nodes: u32, edges: BTreeMap<String, u64> },
    /// The same, with each edge from a lower node to a higher.
    AcyclicGraphs { nodes: u32, edges: BTreeMap<String, u64> },
    /// For each predicate, its arity and a number of rows of values from 1 on.
    RandomRows { values: u32, shapes: BTreeMap<String, (usize, u64)> },
    /// For each predicate, one fact that holds a list of so many bits.
    RandomLists { lengths: BTreeMap<String, u32> },
    /// Each `{{ s(_) ; 0 }}` of the program becomes `s(s(…0…))`, so deep.
    Nested { depth: usize },
    /// The program gets the rules of a binary counter `p`, of so many bits and a tag.
    Counter { width: usize },
    /// The program gets `#const n = N.`
    Constant { n: u32 },
    /// Files of facts or further rules, and a folder of data files.
    Files {
        #[serde(default)]
        files: Vec<PathBuf>,
        facts: Option<PathBuf>,
        /// Whether the data files have a header row.
        header: Option<bool>,
    },
    /// A benchmark of Tsamoura and Motik's, with its first so many queries.
    Generated { preset: String, copies: usize, queries: Option<usize> },
    /// Each scenario in this folder, or else in the one that `--chasebench` names.
    Scenarios { folder: Option<PathBuf>, queries: Option<usize> },
    /// Random graphs in which low nodes are hubs: half of all ends lie in the first sixteenth of the nodes.
    SkewedGraphs { nodes: u32, edges: BTreeMap<String, u64> },
    /// Random graphs whose nodes are scattered over a billion numbers.
    SparseIds { nodes: u32, edges: BTreeMap<String, u64> },
    /// The nouns of WordNet, from this folder or else from Debian's `wordnet-base`.
    Wordnet {
        folder: Option<PathBuf>,
        /// If this names a predicate, it gets the hierarchy as a graph on numbers, and there are no words.
        graph: Option<String>,
    },
    /// A graph in a file of SNAP's or DIMACS's.
    EdgeList(EdgeList),
}

/// A prime, so that no two nodes below it get one id.
const IDS: i64 = 1_000_000_007;

impl Data {
    /// The facts of a random kind. The others have none.
    pub fn generate(&self, seed: u64) -> Database {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut database = Database::default();
        match self {
            Self::RandomRows { values, shapes } => {
                for (name, &(arity, rows)) in shapes {
                    let mut value = |_| Value::Integer(random.random_range(1..=*values.max(&1)).into());
                    (0..rows).for_each(|_| database.insert(Symbol::new(name), (0..arity).map(&mut value)));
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
                    let list = (0..*length).fold(Value::Symbol("_nil".into()), cons);
                    database.insert(Symbol::new(name), [list].into_iter());
                }
            }
            Self::RandomGraphs { nodes, edges }
            | Self::AcyclicGraphs { nodes, edges }
            | Self::SparseIds { nodes, edges } => {
                let is_sparse = matches!(self, Self::SparseIds { .. });
                let id = |node: u32| {
                    Value::Integer(if is_sparse { i64::from(node) * 618_033_989 % IDS } else { node.into() })
                };
                let (is_acyclic, n) = (matches!(self, Self::AcyclicGraphs { .. }), u64::from(*nodes));
                let possible = if is_acyclic { n * n.saturating_sub(1) / 2 } else { n * n };
                for (name, edges) in edges.iter().map(|(name, edges)| (Symbol::new(name), edges)) {
                    let mut seen = HashSet::new();
                    while (seen.len() as u64) < possible.min(*edges) {
                        let edge = [(); 2].map(|()| random.random_range(1..=*nodes));
                        if (!is_acyclic || edge[0] < edge[1]) && seen.insert(edge) {
                            database.insert(name, edge.into_iter().map(id));
                        }
                    }
                }
            }
            Self::SkewedGraphs { nodes, edges } => {
                let n = u64::from(*nodes);
                for (name, edges) in edges.iter().map(|(name, edges)| (Symbol::new(name), edges)) {
                    let mut seen = HashSet::new();
                    while (seen.len() as u64) < (n * n).min(*edges) {
                        let edge = [(); 2].map(|()| {
                            let uniform: f64 = random.random();
                            (uniform * uniform * uniform * uniform * n as f64) as i64 + 1
                        });
                        if seen.insert(edge) {
                            database.insert(name, edge.into_iter().map(Value::Integer));
                        }
                    }
                }
            }
            _ => {}
        }
        database
    }

    /// Those that it has facts for, whatever the program is.
    pub(crate) fn predicates(&self) -> Vec<Predicate> {
        let named = |name: &String, arity| Predicate::new(name.as_str(), arity);
        match self {
            Self::RandomGraphs { edges, .. }
            | Self::AcyclicGraphs { edges, .. }
            | Self::SkewedGraphs { edges, .. }
            | Self::SparseIds { edges, .. } => edges.keys().map(|name| named(name, 2)).collect(),
            Self::RandomRows { shapes, .. } => {
                shapes.iter().map(|(name, (arity, _))| named(name, *arity)).collect()
            }
            Self::RandomLists { lengths } => lengths.keys().map(|name| named(name, 1)).collect(),
            Self::EdgeList(list) => vec![list.predicate()],
            Self::Wordnet { graph: Some(name), .. } => vec![named(name, 2)],
            Self::Wordnet { .. } => ["sense", "hypernym"].map(|name| Predicate::new(name, 2)).into(),
            _ => Vec::new(),
        }
    }

    /// Whether it needs WordNet's installed files, and they aren't there.
    pub(crate) fn lacks_wordnet(&self) -> bool {
        matches!(self, Self::Wordnet { folder: None, .. }) && !crate::wordnet::nouns(None).is_file()
    }

    /// `program` at this size.
    pub(crate) fn instantiate(&self, program: &str) -> String {
        match self {
            Self::Nested { depth } => nested(program, *depth),
            Self::Counter { width } => counter(*width) + program,
            Self::Constant { n } => format!("#const n = {n}. {program}"),
            _ => program.to_owned(),
        }
    }

    /// Its name in a table.
    pub fn label(&self) -> String {
        match self {
            Self::RandomGraphs { nodes, edges }
            | Self::AcyclicGraphs { nodes, edges }
            | Self::SkewedGraphs { nodes, edges }
            | Self::SparseIds { nodes, edges } => {
                format!("{nodes} nodes, {} edges", edges.values().max().unwrap_or(&0))
            }
            Self::RandomRows { values, shapes } => {
                format!("{values} values, {} rows", shapes.values().map(|(_, rows)| rows).max().unwrap_or(&0))
            }
            Self::RandomLists { lengths } => format!("{} elements", lengths.values().max().unwrap_or(&0)),
            Self::Nested { depth } => format!("depth {depth}"),
            Self::Counter { width } => format!("{width} bits"),
            Self::Constant { n } => format!("n = {n}"),
            Self::EdgeList(list) => list.file.display().to_string(),
            Self::Files { files, facts, .. } if files.is_empty() && facts.is_none() => "own facts".to_owned(),
            Self::Files { files, facts, .. } => {
                files.iter().chain(facts).map(|path| path.display()).join(" ")
            }
            Self::Generated { preset, copies, .. } => format!("{}, {copies} copies", preset.to_uppercase()),
            Self::Scenarios { .. } => "ChaseBench".to_owned(),
            Self::Wordnet { .. } => "WordNet's nouns".to_owned(),
        }
    }

    /// The name of the ladder that it is a rung of. Data from files stands alone, and has none.
    pub(crate) fn ladder(&self) -> Option<String> {
        match self {
            Self::Files { .. } | Self::EdgeList(_) | Self::Scenarios { .. } | Self::Wordnet { .. } => None,
            Self::Generated { preset, .. } => Some(preset.to_uppercase()),
            Self::RandomGraphs { .. } => Some("random graphs".to_owned()),
            Self::AcyclicGraphs { .. } => Some("acyclic graphs".to_owned()),
            Self::SkewedGraphs { .. } => Some("skewed graphs".to_owned()),
            Self::SparseIds { .. } => Some("sparse ids".to_owned()),
            Self::RandomRows { .. } => Some("random rows".to_owned()),
            Self::RandomLists { .. } | Self::Nested { .. } | Self::Counter { .. } | Self::Constant { .. } => {
                self.size().map(|(_, unit)| unit.to_owned())
            }
        }
    }

    /// A number that grows as it does along its ladder, and is known before it is made.
    pub(crate) fn height(&self) -> f64 {
        match self {
            Self::RandomGraphs { edges, .. }
            | Self::AcyclicGraphs { edges, .. }
            | Self::SkewedGraphs { edges, .. }
            | Self::SparseIds { edges, .. } => edges.values().map(|count| *count as f64).sum(),
            Self::RandomRows { shapes, .. } => shapes.values().map(|(_, rows)| *rows as f64).sum(),
            Self::Generated { copies, .. } => *copies as f64,
            Self::Counter { width } => (*width as f64).exp2(),
            _ => self.size().map_or(1.0, |(size, _)| size as f64),
        }
    }

    /// Its place on a plot's axis, with the unit, unless that is its number of facts.
    pub(crate) fn size(&self) -> Option<(u64, &'static str)> {
        match self {
            Self::RandomLists { lengths } => Some(((*lengths.values().max()?).into(), "elements")),
            Self::Nested { depth } => Some((*depth as u64, "query depth")),
            Self::Counter { width } => Some((*width as u64, "bits")),
            Self::Constant { n } => Some(((*n).into(), "n")),
            _ => None,
        }
    }
}

fn nested(program: &str, depth: usize) -> String {
    let expand = |part: &str| {
        let (pattern, rest) = part.split_once("}}")?;
        let (layer, core) = pattern.split_once(';')?;
        let (before, after) = layer.trim().split_once('_')?;
        Some(format!("{}{}{}{rest}", before.repeat(depth), core.trim(), after.repeat(depth)))
    };
    // A malformed one stays, for the reader to point at.
    let mut parts = program.split("{{");
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| text + &expand(part).unwrap_or_else(|| format!("{{{{{part}")))
}

/// It counts from 0 under the tag `a`, and makes the one last step under `b`.
fn counter(width: usize) -> String {
    let variables = |count: usize| (0..count).map(|i| format!("X{i},")).join("");
    let (zeros, ones) = (|count| "0,".repeat(count), |count| "1,".repeat(count));
    let step = |kept: usize| {
        let (start, rest) = (variables(kept), width - kept - 1);
        format!("p({start}1,{}T) :- p({start}0,{}T).\n", zeros(rest), ones(rest))
    };
    let facts = format!("p({}a).\np({}0,b).\n", zeros(width), ones(width.saturating_sub(1)));
    format!("{facts}{}tag(T) :- p({}T).\n", (0..width).map(step).join(""), variables(width))
}
