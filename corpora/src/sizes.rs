//! One entry of a workload's data, and the ladder of sizes that it stands for.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::data::Data;

/// Some data, and larger data of the same kind.
#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Sizes {
    #[serde(flatten)]
    pub first: Data,
    /// What the tables call it, in place of its size.
    pub label: Option<String>,
    /// Further values of its main number: `nodes`, `values`, `n`, `depth`, `width`, `copies` or the greatest length.
    #[serde(default)]
    ladder: Vec<u32>,
    /// The counts of edges and rows grow with the main number to this power. With 2, a graph keeps its density.
    growth: Option<f64>,
}

impl Sizes {
    /// The data of each rung, the first one included.
    pub fn rungs(&self) -> Result<Vec<Data>, String> {
        if self.label.is_some() && !self.ladder.is_empty() {
            return Err("data with a `ladder` is labelled by its sizes, and takes no `label`".to_owned());
        }
        let growth = self.growth.unwrap_or(1.0);
        if !(0.0..=4.0).contains(&growth) {
            return Err(format!("`growth` has to be between 0 and 4, and is {growth}"));
        }
        let larger = self.ladder.iter().map(|main| resized(self.first.clone(), *main, growth));
        [Ok(self.first.clone())].into_iter().chain(larger).collect()
    }
}

fn resized(mut data: Data, main: u32, growth: f64) -> Result<Data, String> {
    let scale = |count: u64, from: u32| {
        (count as f64 * (f64::from(main) / f64::from(from.max(1))).powf(growth)).round() as u64
    };
    let scale_all = |counts: &mut BTreeMap<String, u64>, from| {
        counts.values_mut().for_each(|count| *count = scale(*count, from))
    };
    match &mut data {
        Data::RandomGraphs { nodes, edges }
        | Data::AcyclicGraphs { nodes, edges }
        | Data::SkewedGraphs { nodes, edges }
        | Data::SparseIds { nodes, edges } => scale_all(edges, std::mem::replace(nodes, main)),
        Data::RandomRows { values, shapes } => {
            let from = std::mem::replace(values, main);
            shapes.values_mut().for_each(|(_, rows)| *rows = scale(*rows, from));
        }
        Data::RandomLists { lengths } => {
            let from = lengths.values().copied().max().unwrap_or_default();
            lengths.values_mut().for_each(|length| *length = scale((*length).into(), from) as u32);
        }
        Data::Constant { n } => *n = main,
        Data::Nested { depth: own } | Data::Counter { width: own } | Data::Generated { copies: own, .. } => {
            *own = main as usize
        }
        Data::Files { .. } | Data::EdgeList(_) | Data::Scenarios { .. } | Data::Wordnet { .. } => {
            return Err("data that is read from files has one size, and takes no `ladder`".to_owned());
        }
    }
    Ok(data)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(text: &str) -> Result<Vec<String>, String> {
        let sizes: Sizes = toml::from_str(text).map_err(|error| error.to_string())?;
        Ok(sizes.rungs()?.iter().map(Data::label).collect())
    }

    #[test]
    fn counts_grow_with_the_main_number() {
        let graph = "kind = 'random-graphs'\nnodes = 10\nedges = { e = 30 }\nladder = [20]";
        assert_eq!(labels(graph).unwrap(), ["10 nodes, 30 edges", "20 nodes, 60 edges"]);
        assert_eq!(labels(&format!("{graph}\ngrowth = 2")).unwrap()[1], "20 nodes, 120 edges");
        assert_eq!(labels("kind = 'constant'\nn = 3\nladder = [4, 6]").unwrap(), ["n = 3", "n = 4", "n = 6"]);
        assert!(labels("kind = 'files'\nladder = [4]").unwrap_err().contains("takes no `ladder`"));
        assert!(labels(&format!("{graph}\nlader = [4]")).unwrap_err().contains("lader"));
    }
}
