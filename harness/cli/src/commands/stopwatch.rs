use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;

use crate::exit::{Exit, Failure};

#[derive(Args)]
pub struct Arguments {
    report: PathBuf,
    /// A program and its arguments
    #[arg(required = true, trailing_var_arg = true, allow_hyphen_values = true)]
    command: Vec<OsString>,
}

pub fn run(Arguments { report, command }: &Arguments) -> Result<Exit, Failure> {
    rulediff_external::stopwatch::time(report, command[0].as_ref(), &command[1..])
        .map(Exit)
        .map_err(Failure::bad_input)
}
