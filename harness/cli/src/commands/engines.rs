use crate::engines::Engines;
use crate::exit::{Exit, Failure};
use crate::options::Global;
use crate::terminal;

pub fn run(global: &Global) -> Result<Exit, Failure> {
    let rows = Engines::find(global)?.0.into_iter().map(|(name, engine)| match engine {
        Ok(engine) => [name, engine.version().to_owned(), String::new()],
        Err(hint) => [name, "missing".to_owned(), hint],
    });
    terminal::print(terminal::table(["engine", "version", ""], rows))?;
    Ok(Exit::FINE)
}
