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

/// Each with what it runs. A new embedded engine is one line here.
fn embedded() -> Vec<(Arc<dyn Engine>, &'static str)> {
    const ALL: &str = "rule programs with a finite grounding; dependencies";
    vec![
        (Arc::new(rulediff_reference::Reference), ALL),
        (Arc::new(rulediff_native::Native), ALL),
        (Arc::new(rulediff_native::Serial), ALL),
        (Arc::new(rulediff_tabled::Tabled), "stratified programs"),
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

enum Whereabouts {
    Embedded(Arc<dyn Engine>),
    Installed(&'static Kind),
    /// The build's name, its command, and the file that gave them.
    Configured(&'static Kind, String, Vec<String>, String),
}

/// An engine that has a name here. It is looked for only when it is wanted, since that can start a process.
pub struct Entry {
    pub name: String,
    pub runs: &'static str,
    pub is_verified: bool,
    variant: Option<&'static str>,
    whereabouts: Whereabouts,
}

impl Entry {
    /// The engine, or what to do about its absence.
    pub fn find(&self) -> Result<Arc<dyn Engine>, String> {
        match &self.whereabouts {
            Whereabouts::Embedded(engine) => Ok(engine.clone()),
            Whereabouts::Installed(kind) => {
                let missing =
                    || format!("{} was not found; install it with {}", self.name, kind.install_hint);
                kind.find(self.variant).map(Arc::from).ok_or_else(missing)
            }
            Whereabouts::Configured(kind, name, command, file) => {
                let missing = || {
                    format!(
                        "{name} can't be run: `{}`, from {file}, was not found, or has no {}",
                        command[0], kind.name
                    )
                };
                kind.build(name, self.variant, command).map(Arc::from).ok_or_else(missing)
            }
        }
    }

    fn of_kind(name: &str, kind: &'static Kind, whereabouts: impl Fn() -> Whereabouts) -> Vec<Self> {
        let entry = |variant: Option<&'static str>| Self {
            name: [name].into_iter().chain(variant).join(":"),
            runs: kind.runs,
            is_verified: kind.is_verified,
            variant,
            whereabouts: whereabouts(),
        };
        [None].into_iter().chain(kind.variants.iter().copied().map(Some)).map(entry).collect()
    }
}

/// Each is named by its version, as in `clingo@5.8.0`.
fn every_clingo() -> impl Iterator<Item = Arc<dyn Engine>> {
    Kind::named("clingo").into_iter().flat_map(Kind::find_all).map(Arc::from)
}

pub struct Engines(pub Vec<Entry>);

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

        let entry = |(engine, runs): (Arc<dyn Engine>, _)| Entry {
            name: engine.name().to_owned(),
            runs,
            is_verified: true,
            variant: None,
            whereabouts: Whereabouts::Embedded(engine),
        };
        let mut entries = embedded().into_iter().map(entry).collect_vec();
        if let Some(Entry { name, .. }) = entries.iter().find(|entry| config.engine.contains_key(&entry.name))
        {
            return Err(bad(&format!("`{name}` is an embedded engine; give this build another name")));
        }
        for kind in KINDS.iter().filter(|kind| !config.engine.contains_key(kind.name)) {
            entries.extend(Entry::of_kind(kind.name, kind, || Whereabouts::Installed(kind)));
        }
        for (name, Build { kind, command }) in &config.engine {
            let kinds = KINDS.iter().map(|kind| kind.name).join(", ");
            let kind = Kind::named(kind).ok_or_else(|| {
                bad(&format!("engine {name} has the unknown kind `{kind}`; there are {kinds}"))
            })?;
            if command.is_empty() {
                return Err(bad(&format!("the command of engine {name} is empty")));
            }
            let whereabouts =
                || Whereabouts::Configured(kind, name.clone(), command.clone(), path.display().to_string());
            // The variant `python` is another way to find clingo, and this one is found already.
            entries.extend(
                Entry::of_kind(name, kind, whereabouts)
                    .into_iter()
                    .filter(|entry| entry.variant != Some("python")),
            );
        }
        Ok(Self(entries))
    }

    pub fn named(&self, name: &str) -> Result<Arc<dyn Engine>, Failure> {
        match self.0.iter().find(|entry| entry.name == name) {
            Some(entry) => entry.find().map_err(Failure::bad_input),
            None if let Some(clingo) = every_clingo().find(|clingo| clingo.name() == name) => Ok(clingo),
            None => Err(Failure::bad_input(format!(
                "there is no engine `{name}`; there are {}, and {DEFAULT_CONFIG} can add other builds",
                self.0.iter().map(|entry| &entry.name).join(", ")
            ))),
        }
    }

    /// Each installed clingo whose version is not that of the engine `clingo`, unless the config file says which that is.
    pub fn other_clingos(&self) -> Vec<Arc<dyn Engine>> {
        let installed = |name: &str| {
            let is_it =
                |entry: &&Entry| entry.name == name && matches!(entry.whereabouts, Whereabouts::Installed(_));
            self.0.iter().find(is_it)?.find().ok()
        };
        let Some(first) = installed("clingo") else { return Vec::new() };
        let all = [first].into_iter().chain(installed("clingo:python")).chain(every_clingo());
        all.unique_by(|clingo| clingo.version().to_owned()).skip(1).collect()
    }

    /// Later versions take more programs as safe, and a rewriter may rely on that.
    pub fn newest_clingo(&self) -> Option<Arc<dyn Engine>> {
        let builds = self.other_clingos().into_iter().chain(self.named("clingo").ok());
        builds.max_by_key(|clingo| {
            clingo.version().split('.').map(|part| part.parse::<u32>().ok()).collect_vec()
        })
    }

    /// Those that `names` asks for, or else all that are there, with a word on each that isn't.
    /// A variant, such as `native:serial`, has to be asked for.
    pub fn chosen(&self, names: &[String]) -> Result<Vec<Arc<dyn Engine>>, Failure> {
        if !names.is_empty() {
            return names.iter().unique().map(|name| self.named(name)).collect();
        }
        let (found, missing): (Vec<_>, Vec<_>) = self
            .0
            .iter()
            .filter(|entry| !entry.name.contains(':'))
            .map(|entry| entry.find().map_err(|hint| (entry, hint)))
            .partition_result();
        // Nobody is urged to install an engine whose adapter is unverified.
        missing
            .iter()
            .filter(|(entry, _)| {
                entry.is_verified || matches!(entry.whereabouts, Whereabouts::Configured(..))
            })
            .for_each(|(_, hint)| terminal::say(format_args!("note: {hint}")));
        Ok(found)
    }
}
