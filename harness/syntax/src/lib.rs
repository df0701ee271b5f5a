//! The languages of rulediff: terms, rules, dependencies, programs, databases and answers, with their
//! readers and printers.
//!
//! ```
//! let input = rulediff_syntax::parse("e(1,2). p(X,Y) :- e(X,Y). p(1,Y)?")?;
//! assert_eq!(input.program.rules[0].to_string(), "p(X,Y) :- e(X,Y).");
//! assert_eq!(input.database.to_string(), "e(1,2).\n");
//! # Ok::<(), rulediff_syntax::ReadError>(())
//! ```

mod active_domain;
mod answer;
mod assumptions;
mod constructs;
mod database;
mod dependency;
mod desugar;
mod equality;
mod listing;
mod names;
mod print;
mod program;
mod ranks;
mod read;
mod rule;
mod safety;
mod shown;
mod slots;
mod sorting;
mod strata;
mod strings;
mod symbol;
mod term;
mod threads;
mod value;

pub use answer::Answer;
pub use constructs::{Construct, Constructs};
pub use database::{Database, Fact};
pub use dependency::NotWeaklyAcyclic;
pub use names::Names;
pub use print::Clingo;
pub use program::{Language, Program};
pub use read::{
    Cells, DataFormat, Encoding, Input, LeadingZeros, Location, PerFile, Ragged, ReadError, Reader, Syntax,
    parse,
};
pub use rule::{Atom, Comparator, Comparison, Head, Literal, Predicate, Rule};
pub use strata::{Class, Dependencies, NotStratified};
pub use symbol::Symbol;
pub use term::{Operator, Term, Variables};
pub use value::{Compound, Value};
#[doc(hidden)]
pub use {
    assumptions::Assumptions,
    database::{Cell, Dictionary, Relation},
    dependency::HeadPart,
    ranks::Ranks,
    read::{Column, Guide, Import, Legend, NoDropIn, Original, OutputFile, OwnText, parse_model, read_text},
    rule::{Aggregate, Directive, Element, Function, Guard, HeadView, LiteralView, Polarity, Sign},
    term::Linear,
    threads::Threads,
};

/// How deeply a term may nest, in a file or when a rule builds it. A list nests once per element.
pub const MAX_DEPTH: u32 = 10_000;

/// The size of a thread's stack that is large enough for terms [`MAX_DEPTH`] deep.
pub const STACK_BYTES: usize = 256 << 20;
