//! Which variants a table's delta sets off.

use itertools::Itertools;
use rulediff_syntax::Cell;
use rustc_hash::FxHashMap;

use crate::compile::{Access, Compiled};
use crate::storage::Table;

/// So many variants are simply all run.
const FEW: usize = 32;

/// The variants that read one table's delta. There can be thousands, as when `edt` has guarded
/// each fact of a predicate, and then they are looked up by the constants of their atoms.
#[derive(Default)]
pub(crate) struct Triggers {
    always: Vec<usize>,
    /// By the columns that hold constants, and then by those constants.
    keyed: FxHashMap<Vec<usize>, FxHashMap<Vec<Cell>, Vec<usize>>>,
}

impl Triggers {
    pub fn add(&mut self, variant: usize, rule: &Compiled, atom: &Access) {
        if self.always.len() < FEW {
            return self.always.push(variant);
        }
        let constants = atom
            .arguments
            .iter()
            .enumerate()
            .filter_map(|(column, register)| Some((column, rule.constants[*register]?)));
        let (columns, key) = constants.unzip();
        self.keyed.entry(columns).or_default().entry(key).or_default().push(variant);
    }

    /// Visits each variant that some row of the delta may match, once.
    pub fn for_each(&self, table: &Table, mut visit: impl FnMut(usize)) {
        self.always.iter().copied().for_each(&mut visit);
        for (columns, variants) in &self.keyed {
            let rows = table.cells(table.old..table.end).chunks_exact(table.width);
            let matched =
                rows.filter_map(|row| variants.get(&columns.iter().map(|column| row[*column]).collect_vec()));
            matched.unique_by(|variants| variants[0]).flatten().copied().for_each(&mut visit);
        }
    }
}
