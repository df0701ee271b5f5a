//! A file or a folder for each engine.

pub(crate) mod clingo;
mod cozo;
mod dlv;
mod duckdb;
mod egglog;
mod nemo;
mod prolog;
mod souffle;
mod z3;

use crate::kind::Kind;

/// A new engine is one line here.
pub const KINDS: &[Kind] = &[
    clingo::KIND,
    souffle::KIND,
    nemo::KIND,
    prolog::SWIPL,
    z3::KIND,
    cozo::KIND,
    duckdb::KIND,
    egglog::KIND,
    dlv::KIND,
    prolog::XSB,
];

impl Kind {
    /// The one of [`KINDS`] that has this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        KINDS.iter().find(|kind| kind.name == name)
    }
}
