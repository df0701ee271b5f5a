//! Sets the scenarios that were run beside those of the paper.

use itertools::Itertools;

use crate::aggregate::{Cell, Workload};
use crate::papers::OURS;

/// The paper's name for each variant, and our rewriting.
pub(super) const VARIANTS: [(&str, &str); 4] = [MAT, REL, MAG, BOTH];
pub(super) const MAT: (&str, &str) = ("MAT", "none");
pub(super) const REL: (&str, &str) = ("REL", "relevance");
pub(super) const MAG: (&str, &str) = ("MAG", "magic-eq");
pub(super) const BOTH: (&str, &str) = ("REL+MAG", "relevance+magic-eq");

/// A row of the paper's tables, or a scenario of ours that the paper lacks.
pub(super) struct Scenario<'w, 'a> {
    workload: &'w Workload<'a>,
    /// Its label among our rows, if `native` was run on it.
    pub ours: Option<&'a str>,
    /// Its label among the published rows.
    pub published: Option<&'a str>,
}

/// The same for the paper's name of a scenario, and for the path of its folder in any copy of ChaseBench.
fn key(label: &str) -> String {
    let letters: String =
        label.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase();
    letters.replace("ontology", "ont").replace("lubm01k", "lubm1k")
}

impl<'w, 'a> Scenario<'w, 'a> {
    /// Those of the paper, in its order, and then the others.
    pub fn all(workload: &'w Workload<'a>) -> Vec<Self> {
        let labels = |is_wanted: fn(&Cell) -> bool| {
            workload
                .cells
                .iter()
                .filter(|cell| is_wanted(cell))
                .map(|cell| cell.run.data.as_str())
                .unique()
                .collect_vec()
        };
        let mut ours = labels(|cell| cell.run.engine == OURS && cell.run.size.is_some());
        let mut all = Vec::new();
        for published in labels(|cell| cell.is_published()) {
            let own = ours.iter().position(|own| key(own).ends_with(&key(published))).map(|i| ours.remove(i));
            all.push(Self { workload, ours: own, published: Some(published) });
        }
        // A generated scenario of another size stands in only if none of the paper's was run.
        if workload.is("chase", "second-order") && all.iter().any(|scenario| scenario.ours.is_some()) {
            return all;
        }
        all.extend(ours.into_iter().map(|own| Self { workload, ours: Some(own), published: None }));
        all
    }

    pub fn name(&self) -> &'a str {
        self.published.or(self.ours).unwrap_or_default()
    }

    pub fn is(&self, name: &str) -> bool {
        key(self.name()) == key(name)
    }

    pub fn is_generated(&self) -> bool {
        self.workload.is("chase", "second-order")
    }

    /// Ours under `rewriting`: one for each query, or one for the whole chase.
    pub fn cells(&self, rewriting: &str) -> Vec<&'w Cell<'a>> {
        self.ours.map(|data| self.workload.select(data, (OURS, rewriting))).unwrap_or_default()
    }

    /// The paper's under `rewriting`: the least, median and greatest, or one for the whole chase.
    pub fn published_cells(&self, rewriting: &str) -> Vec<&'w Cell<'a>> {
        let is_it =
            |cell: &&Cell| Some(cell.run.data.as_str()) == self.published && cell.run.rewriting == rewriting;
        self.workload.cells.iter().filter(|cell| cell.is_published()).filter(is_it).collect()
    }
}
