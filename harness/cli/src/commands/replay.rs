use std::path::PathBuf;

use clap::Args;
use rulediff_check::{Finding, Replay};

use crate::engines::Engines;
use crate::exit::{Exit, Failure};
use crate::options::Global;
use crate::terminal;

#[derive(Args)]
#[command(after_help = "Exits 1 while the finding reproduces, known or not, and 0 once it doesn't.")]
pub struct Arguments {
    #[arg(value_name = "FINDING_DIR")]
    finding: PathBuf,
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Exit, Failure> {
    let finding = Finding::open(&arguments.finding).map_err(Failure::bad_input)?;
    let chain = finding.record.rewriting.parse().map_err(Failure::bad_input)?;
    let found = Engines::find(global)?;
    // A finding names its engines, and never says what to execute: it may come from a stranger.
    let engines = finding.record.engines.iter().map(|name| found.named(name)).collect::<Result<_, _>>()?;
    match finding.replay(&chain, engines, &global.limits(10, 2)) {
        Replay::Reproduces(what) => {
            terminal::print(format_args!("still reproduces: {what}\n")).map(|()| Exit::FINDING)
        }
        Replay::Gone => terminal::print("no longer reproduces\n").map(|()| Exit::FINE),
        Replay::Skipped(reason) => Err(Failure::limit(format!("nothing could be compared: {reason}"))),
    }
}
