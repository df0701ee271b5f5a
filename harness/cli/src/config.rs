//! rulediff.toml: the engines that a user adds.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use rulediff_api::{Engine, Mode};
use rulediff_external::{Generic, KINDS, Kind};
use serde::Deserialize;

use crate::exit::Failure;
use crate::options::Global;

pub const DEFAULT_FILE: &str = "rulediff.toml";

const GENERIC: &str = "generic";

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Config {
    #[serde(default)]
    engine: BTreeMap<String, Table>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Table {
    kind: String,
    command: Vec<String>,
    dialect: Option<String>,
    features: Option<Vec<String>>,
    mode: Option<Mode>,
    #[serde(default)]
    known: Vec<PathBuf>,
}

#[derive(Clone)]
pub enum Adapter {
    Of(&'static Kind),
    Generic(Generic),
}

/// One table of the file.
#[derive(Clone)]
pub struct Build {
    pub name: String,
    pub adapter: Adapter,
    /// The programs that it takes, in words.
    pub runs: String,
    command: Vec<String>,
    known: Vec<PathBuf>,
    pub file: PathBuf,
}

/// Those of the file that `global` names, or else of the default one if it is there.
pub fn builds(global: &Global) -> Result<Vec<Build>, Failure> {
    let path = global.config.as_deref().unwrap_or(Path::new(DEFAULT_FILE));
    let bad = |error: &dyn std::fmt::Display| Failure::bad_input(format!("{}: {error}", path.display()));
    let config: Config = match std::fs::read_to_string(path) {
        Ok(text) => toml::from_str(&text).map_err(|error| bad(&error))?,
        Err(error) if error.kind() == std::io::ErrorKind::NotFound && global.config.is_none() => {
            Config::default()
        }
        Err(error) => return Err(bad(&error)),
    };
    config
        .engine
        .into_iter()
        .map(|(name, table)| table.build(name, path).map_err(|error| bad(&error)))
        .collect()
}

impl Table {
    fn build(mut self, name: String, file: &Path) -> Result<Build, String> {
        let (adapter, runs) = self.adapter(&name)?;
        let Some(program) = self.command.first_mut() else {
            return Err(format!("the command of engine {name} is empty"));
        };
        if program.contains('/') {
            *program = located(Path::new(program), file).display().to_string();
        }
        let known = self.known.iter().map(|folder| located(folder, file)).collect_vec();
        for folder in &known {
            rulediff_check::check_filed(folder)
                .map_err(|error| format!("in `known` of engine {name}: {error}"))?;
        }
        Ok(Build { name, adapter, runs, command: self.command, known, file: file.to_owned() })
    }

    fn adapter(&self, name: &str) -> Result<(Adapter, String), String> {
        if self.kind != GENERIC {
            let kinds = KINDS.iter().map(|kind| kind.name).chain([GENERIC]).join(", ");
            let unknown = || format!("engine {name} has the unknown kind `{}`; there are {kinds}", self.kind);
            let kind = Kind::named(&self.kind).ok_or_else(unknown)?;
            return match (&self.dialect, &self.features, self.mode) {
                (None, None, None) => Ok((Adapter::Of(kind), kind.runs.to_owned())),
                _ => Err(format!(
                    "engine {name} has `dialect`, `features` or `mode`, which only the kind `{GENERIC}` takes"
                )),
            };
        }
        let mode = self.mode.unwrap_or_default();
        if !matches!(mode, Mode::Models | Mode::WellFounded) {
            return Err(format!("the `mode` of engine {name} has to be \"models\" or \"well-founded\""));
        }
        let features = self.features.clone().unwrap_or_else(|| vec!["stratified".to_owned()]);
        let generic = Generic::new(self.dialect.as_deref().unwrap_or("clingo"), &features, mode);
        Ok((
            Adapter::Generic(generic.map_err(|error| format!("engine {name}: {error}"))?),
            features.join(", "),
        ))
    }
}

/// A relative path starts in the current folder, or if nothing is there, in that of `file`.
fn located(path: &Path, file: &Path) -> PathBuf {
    let beside = file.with_file_name(path);
    if !path.exists() && beside.exists() { beside } else { path.to_owned() }
}

impl Build {
    /// The engine, or why it can't be run.
    pub fn find(&self, variant: Option<&'static str>) -> Result<Arc<dyn Engine>, String> {
        let Self { name, command, .. } = self;
        let (engine, trouble) = match &self.adapter {
            Adapter::Of(kind) => (kind.build(name, variant, command), format!("has no {}", kind.name)),
            Adapter::Generic(generic) => (generic.build(name, command), "is not executable".to_owned()),
        };
        let missing = || {
            format!(
                "{name} can't be run: `{}`, from {}, was not found, or {trouble}",
                command[0],
                self.file.display()
            )
        };
        engine.and_then(|engine| engine.with_known(&self.known)).map(Arc::from).ok_or_else(missing)
    }
}
