use clap::{Args, ValueEnum};
use rulediff_rewrite::{Chain, Decomposition};
use rulediff_syntax::Clingo;

use crate::exit::{Exit, Failure};
use crate::input::{self, Files};
use crate::terminal;

#[derive(Args)]
#[command(after_help = rewritings())]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// One of those below, or a chain such as casf+edt
    #[arg(long, value_name = "REWRITING")]
    with: Chain,
    #[arg(long, value_enum, value_name = "DIALECT", default_value_t = Dialect::Clingo)]
    to: Dialect,
    /// Show the working first, and each rule's time formula, in comments
    #[arg(long)]
    explain: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Dialect {
    /// A query becomes #show statements, and lists become function terms
    Clingo,
    /// Our own syntax, with the query and lists as they were written
    Rulediff,
    /// Chang's system graph for Graphviz, with the filters on its ports
    Dot,
}

fn rewritings() -> String {
    let rows = rulediff_rewrite::all().into_iter().map(|rewriting| {
        let contract = rewriting.contract();
        let keeps = if contract.keeps_models { "all models" } else { "brave and cautious answers" };
        [rewriting.name(), contract.class, keeps, rewriting.description()].map(str::to_owned)
    });
    terminal::table(["rewriting", "takes", "keeps", ""], rows)
}

pub fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    let (input, chain) = (arguments.files.read(&arguments.with)?, &arguments.with);
    let declined = |error| input::declined(&input, error);
    let program = input::rewrite(&input, chain)?;
    if arguments.explain {
        let comment = if arguments.to == Dialect::Dot { "//" } else { "%" };
        let working =
            chain.explain(&input.program).map_err(declined)? + &Decomposition::of(&program).explain(None);
        terminal::print(terminal::commented(comment, &working))?;
    }
    match arguments.to {
        Dialect::Clingo => terminal::print(format_args!("{}{}", Clingo(&program), Clingo(&input.database))),
        Dialect::Rulediff => terminal::print(format_args!("{program}{}", input.database)),
        Dialect::Dot => terminal::print(chain.system_graph(&input.program).map_err(declined)?),
    }?;
    Ok(Exit::FINE)
}
