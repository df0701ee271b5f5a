//! What a program in another engine's syntax declares besides its rules.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::nemo::{Export, Iris};
use super::souffle;
use crate::read::imports::{Column, Import};
use crate::read::outline::Outline;
use crate::read::text::source::Place;
use crate::{Predicate, Symbol};

#[derive(Default)]
pub(in crate::read) struct Declarations {
    pub imports: Vec<Import>,
    pub columns: BTreeMap<Symbol, Vec<Column>>,
    /// Our names for theirs.
    pub names: BTreeMap<String, Symbol>,
    /// The calls of predicates that Prolog has in its library.
    pub library_calls: Vec<(Predicate, Place)>,
    /// The predicates that a front end added.
    pub auxiliary: BTreeSet<Predicate>,
    /// For a program in Nemo's syntax.
    pub iris: Option<Iris>,
    pub exports: Vec<Export>,
    pub has_existentials: bool,
    pub souffle: Option<souffle::Files>,
    /// For a program that is read in order to be given back.
    pub outline: Option<Outline>,
}

impl Declarations {
    pub fn imported(&self) -> FxHashSet<Symbol> {
        self.imports.iter().map(|import| import.name).collect()
    }

    pub fn predicates(&self) -> impl Iterator<Item = Predicate> {
        self.columns.iter().map(|(name, columns)| Predicate::new(*name, columns.len()))
    }
}
