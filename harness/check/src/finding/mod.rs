//! A finding: a folder that stands alone. docs/findings.md describes its files.

mod files;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rulediff_api::{Engine, Limits};
use rulediff_reference::Reference;
use rulediff_rewrite::{Chain, Origin};
use rulediff_syntax::{Database, Language, Program, ReadError, Reader, Syntax};
use serde::{Deserialize, Serialize};

use crate::foreign::{Against, Rewriter};
use crate::judge::Judge;
use crate::oracle::Oracle;
use crate::parts::{read_versioned, write_whole};
use crate::triage::{Suspect, narrowed, shape};
use crate::verdict::{Blame, Kind, Verdict};

const FORMAT: u32 = 1;
const RECORD: &str = "finding.json";

/// The contents of `finding.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    pub format: u32,
    pub kind: Kind,
    pub blame: Blame,
    pub subject: String,
    /// The known fault that it is.
    pub known_fault: Option<String>,
    /// The difference between the answers, the crash, or the broken invariant.
    pub message: String,
    /// Where it crashed, or the invariant, and the constructs that it needs. Shards tell repeats by them.
    #[serde(default)]
    pub site: String,
    #[serde(default)]
    pub shape: Vec<String>,
    /// What is applied to the program before it is compared, or `none`.
    pub rewriting: String,
    /// Whether that is the name of one of ours, a command, or a file.
    #[serde(default)]
    pub origin: Origin,
    /// The engines that it takes to replay it, besides the oracle.
    pub engines: Vec<String>,
    pub versions: BTreeMap<String, String>,
    /// The case that it was shrunk from. For the user's own program, the profile is empty.
    pub profile: String,
    pub seed: u64,
    pub index: u64,
    /// How many cases of its campaign showed it.
    pub count: u64,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    #[error("can't write to {}: {source}", path.display())]
    Write { path: PathBuf, source: io::Error },
    #[error("{} is not a finding that can be read: {reason}", path.display())]
    Unreadable { path: PathBuf, reason: String },
    #[error("can't read {}: {reason}", path.display())]
    Damaged { path: PathBuf, reason: String },
    #[error(transparent)]
    Program(#[from] ReadError),
}

#[non_exhaustive]
pub struct Finding {
    pub record: Record,
    pub program: Program,
    pub database: Database,
}

pub enum Replay {
    /// With what is wrong now.
    Reproduces(String),
    Gone,
    /// With the reason why nothing could be compared.
    Skipped(String),
}

pub(crate) fn write_error(path: &Path) -> impl Fn(io::Error) -> StoreError {
    move |source| StoreError::Write { path: path.to_owned(), source }
}

impl Record {
    /// `origin` is the profile, seed and index of the case.
    pub(crate) fn new(suspect: &Suspect, judge: &Judge, origin: (String, u64, u64)) -> Self {
        let identity = &suspect.fault.identity;
        let engines = narrowed(judge, identity.blame, &identity.subject).engines;
        let versions = engines.iter().map(|engine| (engine.name().to_owned(), engine.version().to_owned()));
        Self {
            format: FORMAT,
            kind: identity.kind,
            blame: identity.blame,
            subject: identity.subject.clone(),
            known_fault: identity.known.map(str::to_owned),
            message: suspect.fault.message.clone(),
            site: identity.site.clone(),
            shape: shape(suspect).into_iter().map(str::to_owned).collect(),
            rewriting: suspect.chain.to_string(),
            origin: suspect.chain.stages().first().map_or(Origin::Own, |stage| stage.contract().origin),
            engines: engines.iter().map(|engine| engine.name().to_owned()).collect(),
            versions: versions
                .chain([("rulediff".to_owned(), env!("CARGO_PKG_VERSION").to_owned())])
                .collect(),
            profile: origin.0,
            seed: origin.1,
            index: origin.2,
            count: 1,
        }
    }

    /// Writes the finding's folder under `parent`, whole or not at all.
    pub(crate) fn store(
        &self,
        parent: &Path,
        suspect: &Suspect,
        judge: &Judge,
    ) -> Result<PathBuf, StoreError> {
        let files = files::of(self, suspect, judge);
        let subject: String =
            self.subject.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).take(40).collect();
        let stem = format!("{subject}-{}-{}-{}", self.kind, self.seed, self.index);
        let write = || {
            std::fs::create_dir_all(parent)?;
            let draft = tempfile::Builder::new().prefix(".draft-").tempdir_in(parent)?;
            let contents = draft.path().join("finding");
            std::fs::create_dir(&contents)?;
            files.iter().try_for_each(|(name, text)| std::fs::write(contents.join(name), text))?;
            std::fs::write(contents.join(RECORD), self.to_json())?;
            // Running a campaign again finds the same folder. Any other of that name is left alone.
            let is_same = |folder: &Path| {
                files.iter().all(|(name, text)| {
                    std::fs::read(folder.join(name)).is_ok_and(|old| old == text.as_bytes())
                })
            };
            let mut folder = parent.join(&stem);
            for attempt in 2.. {
                match std::fs::rename(&contents, &folder) {
                    Err(_) if folder.exists() && !is_same(&folder) => {
                        folder = parent.join(format!("{stem}-{attempt}"))
                    }
                    Err(error) if !folder.exists() => return Err(error),
                    _ => break,
                }
            }
            Ok(folder)
        };
        write().map_err(write_error(parent))
    }

    /// Replaces the record in a stored folder, to bring its count up to date.
    pub(crate) fn update(&self, folder: &Path) -> Result<(), StoreError> {
        write_whole(&folder.join(RECORD), &serde_json::json!(self))
    }

    pub(crate) fn open(folder: &Path) -> Result<Self, StoreError> {
        let path = folder.join(RECORD);
        read_versioned(&path, FORMAT).map_err(|reason| StoreError::Unreadable { path, reason })
    }

    fn to_json(&self) -> String {
        format!("{:#}\n", serde_json::json!(self))
    }
}

impl Finding {
    pub fn open(folder: &Path) -> Result<Self, StoreError> {
        let record = Record::open(folder)?;
        let mut reader = Reader::default();
        let path = |name: &str, language: Language| folder.join(name).with_extension(language.extension());
        let language = if path("program", Language::Dependencies).exists() {
            Language::Dependencies
        } else {
            Language::Rules
        };
        reader.syntax = Some(if language == Language::Rules { Syntax::Clingo } else { Syntax::Dependencies });
        ["program", "data"].iter().try_for_each(|name| reader.file(&path(name, language)))?;
        let input = reader.finish()?;
        Ok(Self { record, program: input.program, database: input.database })
    }

    /// A rewriting that gives the rewritten program in the finding's `folder`.
    #[doc(hidden)]
    pub fn stored_rewriting(&mut self, folder: &Path) -> Result<Chain, StoreError> {
        let path = folder.join("rewritten").with_extension(self.program.language.extension());
        let unreadable = |reason: String| StoreError::Unreadable { path: path.clone(), reason };
        let against = if self.record.origin == Origin::Command {
            let text = std::fs::read_to_string(&path).map_err(|error| unreadable(error.to_string()))?;
            Against::stored(&self.record.rewriting, Rewriter::result(&self.program, text))
        } else {
            let mut reader = Reader::default();
            reader.file(&path)?;
            Against::new(&self.record.rewriting, &mut self.program, reader.finish()?).map_err(unreadable)?
        };
        Ok(Chain::new(vec![Arc::new(against)]))
    }

    /// Judges it again. `chain` and `engines` are those that its record names.
    pub fn replay(&self, chain: &Chain, engines: Vec<Arc<dyn Engine>>, limits: &Limits) -> Replay {
        self.replay_with(chain, engines, None, limits)
    }

    /// The same, with a `clingo` for a rewriter's output that is beyond our subset.
    #[doc(hidden)]
    pub fn replay_with(
        &self,
        chain: &Chain,
        engines: Vec<Arc<dyn Engine>>,
        clingo: Option<Arc<dyn Engine>>,
        limits: &Limits,
    ) -> Replay {
        let judge = Judge {
            oracle: Oracle { engine: Arc::new(Reference), limits: limits.clone(), patience: 4, clingo },
            engines,
        };
        let judgement =
            judge.judge(&self.program, std::slice::from_ref(&self.database), std::slice::from_ref(chain));
        let is_bound_alone = judgement.rulings.is_empty() && !judgement.guarantees.is_empty();
        let mut replay = if is_bound_alone {
            Replay::Gone
        } else {
            Replay::Skipped("there is nothing to compare".to_owned())
        };
        for (i, ruling) in judgement.rulings.into_iter().enumerate() {
            match ruling.verdict {
                Verdict::Fault(fault) => {
                    let identity = &fault.identity;
                    return Replay::Reproduces(format!(
                        "{} in {} {}\n{}",
                        identity.kind, identity.blame, identity.subject, fault.message
                    ));
                }
                Verdict::Skip(reason) => replay = Replay::Skipped(reason.into_owned()),
                Verdict::Agree if i == 0 => replay = Replay::Gone,
                Verdict::Agree => {}
            }
        }
        replay
    }
}
