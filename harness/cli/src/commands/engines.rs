use crate::engines::Engines;
use crate::exit::{Exit, Failure};
use crate::options::Global;
use crate::terminal;

pub fn run(global: &Global) -> Result<Exit, Failure> {
    let engines = Engines::find(global)?;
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
