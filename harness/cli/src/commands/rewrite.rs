use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser};
use rulediff_api::Task;
use rulediff_external::{KINDS, Kind};
use rulediff_rewrite::{Chain, Decomposition};
use rulediff_syntax::{Clingo, Column, Construct, Import, Input, Language, NoDropIn, Original};

use crate::exit::{Exit, Failure};
use crate::input::{self, Files};
use crate::options::Global;
use crate::terminal;
use crate::watchdog::Watchdog;

#[derive(Args)]
#[command(after_help = rewritings())]
pub struct Arguments {
    /// One of those below, or a chain such as casf+edt
    #[arg(long, value_name = "REWRITING")]
    with: Chain,
    /// [default: clingo; for dependencies, rulediff]
    #[arg(long, value_name = "DIALECT", value_parser = dialects())]
    to: Option<String>,
    /// Give back the program's own text for clingo, Soufflé or Nemo, with the changed rules replaced and no data added
    #[arg(long, conflicts_with_all = ["to", "active_domain"])]
    drop_in: bool,
    /// The input predicates that sf and casf may use as filters, as in src/1,vip/2, or none [default: all]
    #[arg(long, value_name = "PREDICATES")]
    filters: Option<String>,
    /// Show the working first, and each rule's time formula, in comments
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    files: Files,
}

fn dialects() -> PossibleValuesParser {
    let ours = [
        PossibleValue::new("clingo")
            .help("A query becomes #show statements, and lists become function terms"),
        PossibleValue::new("rulediff")
            .help("Our own syntax, with the query and lists; for dependencies, ChaseBench's"),
        PossibleValue::new("dot").help("Chang's system graph for Graphviz, with the filters on its ports"),
    ];
    let others = KINDS
        .iter()
        .filter(|kind| kind.name != "clingo")
        .map(|kind| PossibleValue::new(kind.name).help(kind.runs));
    PossibleValuesParser::new(ours.into_iter().chain(others))
}

fn rewritings() -> String {
    let rows = rulediff_rewrite::all().into_iter().map(|rewriting| {
        let contract = rewriting.contract();
        let keeps = if contract.keeps_models { "all models" } else { "brave and cautious answers" };
        [rewriting.name(), contract.class, keeps, rewriting.description()].map(str::to_owned)
    });
    terminal::table(["rewriting", "takes", "keeps", ""], rows)
}

impl Arguments {
    /// The chain under `--filters`.
    fn chain(&self, input: &Input) -> Result<Chain, Failure> {
        let Some(names) = &self.filters else { return Ok(self.with.clone()) };
        let (inputs, mut filters) = (input.program.inputs(), Vec::new());
        for written in names.split(',').map(str::trim).filter(|_| names.trim() != "none") {
            let (name, arity) =
                written.rsplit_once('/').map_or((written, None), |(name, arity)| (name, Some(arity)));
            let (name, before) = (input.our_name(name), filters.len());
            filters.extend(
                inputs
                    .iter()
                    .filter(|p| p.name == name && arity.is_none_or(|arity| arity == p.arity.to_string())),
            );
            if filters.len() == before {
                return Err(Failure::bad_input(format!(
                    "--filters takes `none`, or input predicates as in src/1,vip/2, and the program has no input {written:?}"
                )));
            }
        }
        Ok(self.with.with_filters(&filters))
    }
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Exit, Failure> {
    if arguments.drop_in {
        return drop_in(arguments, global);
    }
    let input = arguments.files.read(&arguments.with, false, global)?;
    let chain = &arguments.chain(&input)?;
    let declined = |error| input::declined(&input, error);
    let is_rules = input.program.language == Language::Rules;
    let is_for_clingo = is_rules && !input.program.constructs().contains(Construct::StringFunction);
    let dialect = arguments.to.as_deref().unwrap_or(if is_for_clingo { "clingo" } else { "rulediff" });
    let program = input::rewrite(&input, chain, global)?.program;
    let imports = unread_imports(&input, dialect);
    let watchdog = Watchdog::start("printing", global);
    let text = match (dialect, Kind::named(dialect)) {
        ("clingo", _) if is_for_clingo => format!("{}{}", program.for_clingo(), Clingo(&input.database)),
        (_, Some(kind)) => kind
            .print_importing(Task::new(&program, &input.database), &imports)
            .map_err(|stop| input::stopped(&input, dialect, &stop, ""))?,
        ("dot", _) => chain.system_graph(&input.program).map_err(declined)?,
        _ => format!("{program}{}", input.database),
    };
    let mut comments = String::new();
    if arguments.explain {
        let comment = match dialect {
            "dot" | "souffle" => "//",
            "cozo" => "#",
            "duckdb" => "--",
            "z3" | "egglog" => ";",
            _ => "%",
        };
        let mut working = chain.explain(&input.program, &input.database).map_err(declined)?;
        working.extend(is_rules.then(|| Decomposition::of(&program).explain(None)));
        comments = terminal::commented(comment, &working);
    }
    // A slow reader of the output is no reason to stop.
    drop(watchdog);
    terminal::print(format_args!("{comments}{text}")).map(|()| Exit::FINE)
}

fn drop_in(arguments: &Arguments, global: &Global) -> Result<Exit, Failure> {
    let original = arguments.files.read_original(global)?;
    let input = &original.input;
    let chain = &arguments.chain(input)?;
    let result = input::rewrite(input, chain, global)?.program;
    let watchdog = Watchdog::start("printing", global);
    let text = original.replaced_by(&result).map_err(|obstacle| {
        let advice =
            if let NoDropIn::OutsideClass(_) = obstacle { alternatives(&original) } else { String::new() };
        Failure::bad_input(format!(
            "the result of {chain} can't take the program's place: {obstacle}{advice}"
        ))
    })?;
    let working = arguments.explain.then(|| chain.explain(&input.program, &input.database)).transpose();
    let working = working.map_err(|error| input::declined(input, error))?;
    let comments = working
        .map_or(String::new(), |working| terminal::commented(original.syntax().comment_mark(), &working));
    drop(watchdog);
    terminal::print(format_args!("{comments}{text}")).map(|()| Exit::FINE)
}

/// A note that names the rewritings whose result can take the place of `original`.
fn alternatives(original: &Original) -> String {
    let fits = |chain: &Chain| chain.drop_in(original).is_some();
    let chains = rulediff_rewrite::all().into_iter().map(|rewriting| Chain::new(vec![rewriting]));
    match chains.filter(fits).map(|chain| chain.to_string()).collect::<Vec<_>>().join(", ") {
        names if names.is_empty() => {
            "\nnote: no rewriting gives a result that can, for this program".to_owned()
        }
        names => format!("\nnote: these rewritings give a result that can: {names}"),
    }
}

/// The files that the result is to read by itself. Those that `dialect` can't name get a note.
fn unread_imports(input: &Input, dialect: &str) -> Vec<Import> {
    let missing = input.imports().iter().filter(|import| import.is_missing && dialect != "dot").cloned();
    let is_typed = |import: &Import| !import.columns.is_empty() && !import.columns.contains(&Column::Any);
    let (kept, lost): (Vec<_>, Vec<_>) = missing.partition(|import| dialect == "souffle" && is_typed(import));
    if let Some(first) = lost.first() {
        terminal::say(format_args!(
            "note: the result doesn't import files such as {:?}; with --facts, their facts become part of it",
            first.file
        ));
    }
    kept
}
