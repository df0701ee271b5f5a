//! Other people's engines, as child processes: one file or folder for each, and one adapter and runner for all.
//!
//! ```
//! let input = rulediff_syntax::parse("e(1,2). p(X) :- e(X,_).")?;
//! let souffle = rulediff_external::Kind::named("souffle").unwrap();
//! let text = souffle.print(rulediff_api::Task::new(&input.program, &input.database))?;
//! assert!(text.contains(".decl r_e(c0:number, c1:number)"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each of these uses only those after it.
mod testing;

mod adapter;
mod generic;

mod engines;

mod process;

mod kind;

mod lower;

mod job;

mod switches;

pub use crate::engines::KINDS;
pub use crate::kind::Kind;
#[doc(hidden)]
pub use crate::{
    generic::Generic,
    generic::features::{BASICS, TRIALS},
    process::runner::{Command, Finished, resident_bytes},
    process::stopwatch,
    testing::{engine_for_test, program_for_test, python_for_test},
};
