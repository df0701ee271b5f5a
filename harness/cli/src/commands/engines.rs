use clap::Args;
use itertools::Itertools;
use rulediff_api::Engine;
use rulediff_check::{Ending, Kind, Trial, refused_switches, try_features};

use crate::engines::Engines;
use crate::exit::{Exit, Failure};
use crate::options::Global;
use crate::{page, terminal};

#[derive(Args)]
pub struct Arguments {
    /// Run a few tiny programs for each feature, and say what works; exits 1 if one goes wrong
    #[arg(long = "try", value_name = "ENGINE")]
    tried: Option<String>,
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Exit, Failure> {
    let engines = Engines::find(global)?;
    match &arguments.tried {
        Some(name) => try_out(&*engines.named(name)?, global),
        None => list(engines),
    }
}

fn try_out(engine: &dyn Engine, global: &Global) -> Result<Exit, Failure> {
    let limits = global.limits(10, 2);
    let trials = try_features(engine, &limits);
    let row = |Trial { feature, ending, .. }: &Trial| {
        let result = match ending {
            Ending::Right => "works".to_owned(),
            Ending::Skipped(reason) => format!("not tried: {}", page::printable(reason)),
            Ending::Wrong(Kind::WrongAnswer, _) => "WRONG ANSWER".to_owned(),
            Ending::Wrong(_, message) => {
                format!("FAILS: {}", page::printable(message.lines().next().unwrap_or_default()))
            }
        };
        [(*feature).to_owned(), result]
    };
    let mut text = terminal::table(["feature", engine.name()], trials.iter().map(row));
    let failures = trials.iter().filter_map(|trial| match &trial.ending {
        Ending::Wrong(kind, message) => Some((trial, *kind, message)),
        _ => None,
    });
    // A wrapper's mistake shows on every feature, and is told once.
    let failures = failures.unique_by(|(_, _, message)| message.lines().next()).collect_vec();
    let indented = |text: &str| {
        text.lines()
            .filter(|line| !line.is_empty())
            .map(|line| format!("    {}\n", page::printable(line)))
            .join("")
    };
    for (Trial { feature, input, .. }, kind, message) in &failures {
        text += &format!(
            "\nFor {feature} it was given:\n{}The verdict is `{kind}`:\n{}",
            indented(input),
            indented(message)
        );
    }
    let (all, refused) = (engine.switches().len(), refused_switches(engine, &limits));
    if all > 0 {
        text += &format!("\nIt takes {} of the {all} switches that campaigns draw.\n", all - refused.len());
        text.extend(refused.iter().map(|switch| {
            format!("It refuses {switch}, and is run without switches where that is drawn.\n")
        }));
    }
    terminal::print(text)?;
    match trials.iter().any(|trial| matches!(trial.ending, Ending::Right)) {
        _ if !failures.is_empty() => Ok(Exit::FINDING),
        true => Ok(Exit::FINE),
        false => Err(Failure::limit("nothing could be compared")),
    }
}

fn list(engines: Engines) -> Result<Exit, Failure> {
    let unnamed = engines
        .other_clingos()
        .into_iter()
        .filter(|clingo| engines.0.iter().all(|entry| entry.name != clingo.name()));
    let unnamed = Vec::from_iter(
        unnamed.map(|clingo| [clingo.name(), clingo.version(), "what clingo runs", ""].map(str::to_owned)),
    );
    let rows = engines.0.into_iter().map(|entry| {
        let runs = format!("{}{}", if entry.is_verified { "" } else { "unverified: " }, entry.runs);
        match entry.find() {
            Ok(engine) => [entry.name, engine.version().to_owned(), runs, String::new()],
            Err(hint) => [entry.name, "missing".to_owned(), runs, hint],
        }
    });
    terminal::print(terminal::table(["engine", "version", "runs", ""], rows.chain(unnamed)))?;
    Ok(Exit::FINE)
}
