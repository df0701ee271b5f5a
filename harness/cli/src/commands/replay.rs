use std::path::PathBuf;

use clap::Args;
use rulediff_check::{Finding, Replay};
use rulediff_rewrite::Origin;

use crate::engines::Engines;
use crate::exit::{Exit, Failure};
use crate::options::{self, Global};
use crate::{terminal, trust};

#[derive(Args)]
#[command(after_help = "Exits 1 while the finding reproduces, known or not, and 0 once it doesn't.")]
pub struct Arguments {
    #[arg(value_name = "FINDING_DIR")]
    finding: PathBuf,
    /// For a rewriter's finding: the command to run [default: the finding's own, if you have run it before]
    #[arg(long, value_name = "COMMAND", allow_hyphen_values = true)]
    rewriter: Option<String>,
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Exit, Failure> {
    let mut finding = Finding::open(&arguments.finding).map_err(Failure::bad_input)?;
    let (found, limits) = (Engines::find(global)?, global.limits(10, 2));
    let (named, origin) = (finding.record.rewriting.clone(), finding.record.origin);
    let command = arguments
        .rewriter
        .as_ref()
        .or(Some(&named).filter(|named| origin == Origin::Command && trust::is_trusted(named)));
    let chain = match (origin, command) {
        (Origin::Command, Some(command)) => options::rewriter(command, &limits)?,
        (_, Some(_)) => {
            return Err(Failure::bad_input("--rewriter is for the finding of a rewriter, and this is none"));
        }
        (Origin::Own, None) => named.parse().map_err(Failure::bad_input)?,
        _ => {
            if origin == Origin::Command {
                terminal::say(format_args!(
                    "note: using the rewriter's stored output; to run it, pass --rewriter {named:?}"
                ));
            }
            finding.stored_rewriting(&arguments.finding).map_err(Failure::bad_input)?
        }
    };
    let engines = finding.record.engines.iter().map(|name| found.named(name)).collect::<Result<_, _>>()?;
    let clingo = (origin == Origin::Command).then(|| found.newest_clingo()).flatten();
    match finding.replay_with(&chain, engines, clingo, &limits) {
        Replay::Reproduces(what) => {
            terminal::print(format_args!("still reproduces: {what}\n")).map(|()| Exit::FINDING)
        }
        Replay::Gone => terminal::print("no longer reproduces\n").map(|()| Exit::FINE),
        Replay::Skipped(reason) => Err(Failure::limit(format!("nothing could be compared: {reason}"))),
    }
}
