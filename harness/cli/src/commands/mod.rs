//! One file for each subcommand.

pub mod bench;
pub mod check;
pub mod engines;
pub mod faults;
pub mod fuzz;
pub mod generate;
pub mod nightly;
pub mod reduce;
pub mod replay;
pub mod report;
pub mod resident;
pub mod rewrite;
pub mod run;
pub mod stopwatch;
