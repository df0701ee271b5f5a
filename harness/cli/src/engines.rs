//! From an engine's name to the engine: embedded, on the `PATH`, or in the config file.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;
use rulediff_api::Engine;
use rulediff_external::{KINDS, Kind};
use serde::Deserialize;

use crate::exit::Failure;
use crate::options::Global;
use crate::terminal;

const DEFAULT_CONFIG: &str = "rulediff.toml";

pub const ORACLE: &str = "reference";

/// A new embedded engine is one line here.
pub fn embedded() -> Vec<Arc<dyn Engine>> {
    vec![
        Arc::new(rulediff_reference::Reference),
        Arc::new(rulediff_native::Native),
        Arc::new(rulediff_native::Serial),
        Arc::new(rulediff_tabled::Tabled),
    ]
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Config {
    #[serde(default)]
    engine: BTreeMap<String, Build>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Build {
    kind: String,
    command: Vec<String>,
}

/// An engine, or what to do about its absence.
type Found = Result<Arc<dyn Engine>, String>;

/// Each engine that has a name here.
pub struct Engines(pub Vec<(String, Found)>);

impl Engines {
    pub fn find(global: &Global) -> Result<Self, Failure> {
        let path = global.config.as_deref().unwrap_or(Path::new(DEFAULT_CONFIG));
        let bad = |error: &dyn std::fmt::Display| Failure::bad_input(format!("{}: {error}", path.display()));
        let config: Config = match std::fs::read_to_string(path) {
            Ok(text) => toml::from_str(&text).map_err(|error| bad(&error))?,
            Err(error) if error.kind() == std::io::ErrorKind::NotFound && global.config.is_none() => {
                Config::default()
            }
            Err(error) => return Err(bad(&error)),
        };

        let mut engines =
            embedded().into_iter().map(|engine| (engine.name().to_owned(), Ok(engine))).collect_vec();
        if let Some((name, _)) = engines.iter().find(|(name, _)| config.engine.contains_key(name)) {
            return Err(bad(&format!("`{name}` is an embedded engine; give this build another name")));
        }
        for kind in KINDS.iter().filter(|kind| !config.engine.contains_key(kind.name)) {
            let missing = || format!("{} was not found; install it with {}", kind.name, kind.install_hint);
            engines.push((kind.name.to_owned(), kind.find().map(Arc::from).ok_or_else(missing)));
        }
        for (name, Build { kind, command }) in &config.engine {
            let kinds = KINDS.iter().map(|kind| kind.name).join(", ");
            let kind = Kind::named(kind).ok_or_else(|| {
                bad(&format!("engine {name} has the unknown kind `{kind}`; there are {kinds}"))
            })?;
            let program =
                command.first().ok_or_else(|| bad(&format!("the command of engine {name} is empty")))?;
            let missing =
                || format!("{name} can't be run: `{program}`, from {}, was not found", path.display());
            engines.push((name.clone(), kind.build(name, command).map(Arc::from).ok_or_else(missing)));
        }
        Ok(Self(engines))
    }

    pub fn named(&self, name: &str) -> Result<Arc<dyn Engine>, Failure> {
        match self.0.iter().find(|(known, _)| known == name) {
            Some((_, engine)) => engine.clone().map_err(Failure::bad_input),
            None => Err(Failure::bad_input(format!(
                "there is no engine `{name}`; there are {}, and {DEFAULT_CONFIG} can add other builds",
                self.0.iter().map(|(name, _)| name).join(", ")
            ))),
        }
    }

    /// Those that `names` asks for, or else all that are there, with a word on each that isn't.
    /// A variant, such as `native:serial`, has to be asked for.
    pub fn chosen(&self, names: &[String]) -> Result<Vec<Arc<dyn Engine>>, Failure> {
        if !names.is_empty() {
            return names.iter().unique().map(|name| self.named(name)).collect();
        }
        let present = |(_, engine): &(String, Found)| {
            engine.clone().map_err(|hint| terminal::say(format_args!("note: {hint}"))).ok()
        };
        Ok(self.0.iter().filter(|(name, _)| !name.contains(':')).filter_map(present).collect())
    }
}
