use clap::Args;
use itertools::Itertools;
use rulediff_check::{UnderTest, confirm};
use rulediff_corpora::{KnownFault, known_faults};
use rulediff_external::Kind;

use crate::engines::Engines;
use crate::exit::{Exit, Failure};
use crate::options::{self, Global};
use crate::terminal;

#[derive(Args)]
#[command(after_help = "With NAME it exits 1 if the build has the fault, and 0 if it doesn't.")]
pub struct Arguments {
    /// Run the witness of this fault [default: list them all, in Markdown]
    name: Option<String>,
    /// The build to run it on [default: the one of the fault's kind that is installed]
    #[arg(long, requires = "name")]
    engine: Option<String>,
    /// For a rewriter's fault, its command [default: its name]
    #[arg(
        long,
        value_name = "COMMAND",
        allow_hyphen_values = true,
        requires = "name",
        conflicts_with = "engine"
    )]
    rewriter: Option<String>,
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Exit, Failure> {
    let Some(name) = &arguments.name else { return terminal::print(tables()).map(|()| Exit::FINE) };
    let unknown =
        || Failure::bad_input(format!("there is no known fault `{name}`; `rulediff faults` lists them"));
    let fault = known_faults().iter().find(|fault| fault.name == *name).ok_or_else(unknown)?;
    let (engines, limits) = (Engines::find(global)?, global.limits(20, 2));
    let engine = |name: &str| {
        engines.named(name).map(|engine| UnderTest { engine: Some(engine), ..UnderTest::default() })
    };
    let tool = match (Kind::named(&fault.engine), &arguments.engine, &arguments.rewriter) {
        (_, Some(name), _) => engine(name)?,
        (Some(kind), None, None) => {
            engine(&[kind.name].into_iter().chain(fault.variant.as_deref()).join(":"))?
        }
        (.., command) => {
            let chain = options::rewriter(command.as_ref().unwrap_or(&fault.engine), &limits)?;
            UnderTest { chain, engine: None, clingo: engines.newest_clingo() }
        }
    };
    match confirm(fault, &tool, &limits)
        .map_err(|reason| Failure::limit(format!("nothing could be compared: {reason}")))?
    {
        Some(report) => terminal::print(report).map(|()| Exit::FINDING),
        None => terminal::print("this build doesn't have the fault\n").map(|()| Exit::FINE),
    }
}

/// One for each engine.
fn tables() -> String {
    let by_engine = known_faults().iter().sorted_by_key(|fault| &fault.name).chunk_by(|fault| &fault.engine);
    let table = |(engine, faults): (_, Vec<&KnownFault>)| {
        let header = "| name | seen in | fault | workaround | tracker |\n| --- | --- | --- | --- | --- |";
        format!("## {engine}\n\n{header}\n{}", faults.into_iter().map(row).join(""))
    };
    by_engine.into_iter().map(|(engine, faults)| table((engine, faults.collect()))).join("\n")
}

fn row(fault: &KnownFault) -> String {
    let versions =
        if fault.versions.is_empty() { "its sources".to_owned() } else { fault.versions.join(", ") };
    let variant = fault.variant.iter().map(|variant| format!(":{variant}"));
    let ways = variant.chain(fault.switches.iter().cloned()).map(|way| format!(" `{way}`")).join("");
    let doubt = fault.doubt.iter().map(|doubt| format!("Unsure: {doubt}"));
    let what = [format!("{}.", fault.title)].into_iter().chain(fault.example.clone()).chain(doubt).join(" ");
    let thread = fault.upstream.clone().or(fault.similar.as_ref().map(|thread| format!("like {thread}")));
    let cells = [
        fault.name.clone(),
        versions + &ways,
        what,
        fault.workaround.clone().unwrap_or_default(),
        thread.unwrap_or_default(),
    ];
    format!("| {} |\n", cells.iter().map(|cell| cell.replace('|', "\\|")).format(" | "))
}
