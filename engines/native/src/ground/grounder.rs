//! The state that rules and their elements share while they are grounded.

use indexmap::IndexMap;
use rulediff_syntax::Predicate;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::atoms::Atoms;
use crate::evaluation::Evaluation;
use crate::solver::{GroundProgram, Literal as Ground};

/// Of several values that one directive gives an atom, the least counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum External {
    True,
    Free,
    False,
}

pub(super) struct Grounder<'a, 'e> {
    pub evaluation: &'e mut Evaluation<'a>,
    pub program: GroundProgram,
    pub atoms: Atoms,
    /// For each of `atoms`, what it is in `program`.
    pub literals: Vec<Ground>,
    /// For each external atom, the first rule that declares it, and the value that this gives it.
    pub externals: IndexMap<Ground, (usize, External), FxBuildHasher>,
    /// The atoms that head a ground rule. It is filled only as far as there are externals.
    pub derived: FxHashSet<Ground>,
    pub external_predicates: FxHashSet<Predicate>,
    pub work: usize,
}
