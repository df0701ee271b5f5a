//! The engine or the rewriting that `reduce` and `faults` compare with the oracle.

use std::sync::Arc;

use rulediff_api::{Engine, Limits};
use rulediff_reference::Reference;
use rulediff_rewrite::Chain;

use super::KNOWN;
use crate::compare::judge::Judge;
use crate::oracle::Oracle;

/// What is suspected of a fault: a rewriting, an engine, or an engine on a rewriting's result.
#[derive(Default)]
pub struct UnderTest {
    /// It is empty if the program is to stay as it is.
    pub chain: Chain,
    /// Without one, only the rewriting is judged.
    pub engine: Option<Arc<dyn Engine>>,
    /// Runs what a rewriter prints, where that is beyond the language that we read.
    pub clingo: Option<Arc<dyn Engine>>,
}

impl UnderTest {
    /// A judge for it that takes every fault for new.
    pub(crate) fn judge(&self, limits: &Limits) -> Judge {
        let oracle = Oracle { clingo: self.clingo.clone(), ..Oracle::new(Arc::new(Reference), limits) };
        Judge { known: None, ..Judge::new(oracle, Vec::from_iter(self.engine.clone()), KNOWN) }
    }
}
