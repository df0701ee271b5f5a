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

/// Every engine that has an adapter. A new one is one line here.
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

#[test]
fn each_adapter_that_renames_says_what_its_names_stand_for() {
    let rules = KINDS.iter().filter(|kind| kind.name != "clingo").map(|kind| (kind, "e(a). p(X) :- e(X)."));
    for (kind, text) in rules.chain([(&nemo::KIND, "e(?x) -> p(?x) .")]) {
        let input = rulediff_syntax::parse(text).unwrap();
        let job = kind.job(rulediff_api::Task::new(&input.program, &input.database), &[]).unwrap();
        let legend = job.legend.expect(kind.name);
        let (theirs, _) =
            legend.predicates.iter().find(|(_, ours)| ours.to_string() == "p/1").expect(kind.name);
        assert!(job.files[0].1.contains(theirs.as_str()), "{}", kind.name);
    }
}
