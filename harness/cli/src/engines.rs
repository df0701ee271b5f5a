//! From an engine's name to the engine: embedded, on the `PATH`, or in the config file.

use std::sync::Arc;

use itertools::Itertools;
use rulediff_api::Engine;
use rulediff_external::{KINDS, Kind};

use crate::config::{self, Adapter, Build, DEFAULT_FILE};
use crate::exit::Failure;
use crate::options::Global;
use crate::terminal;

/// The engine whose answers the others are held to.
pub const ORACLE: &str = "reference";

/// Each with what it runs. A new embedded engine is one line here.
fn embedded() -> Vec<(Arc<dyn Engine>, &'static str)> {
    const ALL: &str = "rule programs with a finite grounding; dependencies";
    vec![
        (Arc::new(rulediff_reference::Reference), ALL),
        (Arc::new(rulediff_native::Native), ALL),
        (Arc::new(rulediff_native::Serial), ALL),
        (Arc::new(rulediff_native::Skolem), ALL),
        (Arc::new(rulediff_tabled::Tabled), "stratified programs"),
    ]
}

/// It reads no config file, and looks for no other engine.
pub fn embedded_named(name: &str) -> Result<Arc<dyn Engine>, Failure> {
    let engine = embedded().into_iter().map(|(engine, _)| engine).find(|engine| engine.name() == name);
    engine.ok_or_else(|| Failure::bad_input(format!("there is no embedded engine `{name}`")))
}

enum Whereabouts {
    Embedded(Arc<dyn Engine>),
    Installed(&'static Kind),
    Configured(Build),
}

/// An engine that has a name here. It is looked for only when it is wanted, since that can start a process.
pub struct Entry {
    /// As `--engine` takes it.
    pub name: String,
    /// The programs that it takes, in words for `rulediff engines`.
    pub runs: String,
    /// Whether its adapter has been tested against the real engine.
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
            Whereabouts::Configured(build) => build.find(self.variant),
        }
    }

    fn of_kind(name: &str, kind: &'static Kind, whereabouts: impl Fn() -> Whereabouts) -> Vec<Self> {
        let entry = |variant: Option<&'static str>| Self {
            name: [name].into_iter().chain(variant).join(":"),
            runs: kind.runs.to_owned(),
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

/// Every engine that has a name here, whether or not it is installed.
pub struct Engines(pub Vec<Entry>);

impl Engines {
    /// Reads the config file, and starts no process.
    pub fn find(global: &Global) -> Result<Self, Failure> {
        let builds = config::builds(global)?;
        let entry = |name: &str, runs: &str, whereabouts| Entry {
            name: name.to_owned(),
            runs: runs.to_owned(),
            is_verified: true,
            variant: None,
            whereabouts,
        };
        let embedded = embedded()
            .into_iter()
            .map(|(engine, runs)| entry(engine.name(), runs, Whereabouts::Embedded(engine.clone())));
        let mut entries = embedded.collect_vec();
        if let Some(Build { name, file, .. }) =
            builds.iter().find(|build| entries.iter().any(|entry| entry.name == build.name))
        {
            let file = file.display();
            return Err(Failure::bad_input(format!(
                "{file}: `{name}` is an embedded engine; give this build another name"
            )));
        }
        for kind in KINDS.iter().filter(|kind| builds.iter().all(|build| build.name != kind.name)) {
            entries.extend(Entry::of_kind(kind.name, kind, || Whereabouts::Installed(kind)));
        }
        for build in &builds {
            let whereabouts = || Whereabouts::Configured(build.clone());
            match build.adapter {
                // The variant `python` is another way to find clingo, and this one is found already.
                Adapter::Of(kind) => entries.extend(
                    Entry::of_kind(&build.name, kind, whereabouts)
                        .into_iter()
                        .filter(|entry| entry.variant != Some("python")),
                ),
                Adapter::Generic(_) => entries.push(entry(&build.name, &build.runs, whereabouts())),
            }
        }
        Ok(Self(entries))
    }

    /// If there is none, the error lists the names, or says how to install the engine.
    pub fn named(&self, name: &str) -> Result<Arc<dyn Engine>, Failure> {
        match self.0.iter().find(|entry| entry.name == name) {
            Some(entry) => entry.find().map_err(Failure::bad_input),
            None if let Some(clingo) = every_clingo().find(|clingo| clingo.name() == name) => Ok(clingo),
            None => Err(Failure::bad_input(format!(
                "there is no engine `{name}`; there are {}, and {DEFAULT_FILE} can add other builds",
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
