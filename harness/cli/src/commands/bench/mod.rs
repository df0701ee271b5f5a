//! `bench`: times suites, or the rewritings of a user's own program.

mod arguments;
mod command;
mod ending;
mod program;
mod suites;
mod verdict;

use clap::ArgMatches;

pub use self::arguments::{Arguments, new_bench};
use crate::exit::{Exit, Failure};
use crate::options::Global;

/// `matches` is the whole command line, from which the advice on a program repeats some flags.
pub fn run(arguments: &Arguments, matches: &ArgMatches, global: &Global) -> Result<Exit, Failure> {
    match arguments.program.is_given() {
        true => program::run(arguments, matches, global),
        false => suites::run(arguments, global),
    }
}
