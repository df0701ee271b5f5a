//! `finding.json`. docs/findings.md describes its fields.

use std::collections::BTreeMap;
use std::path::Path;

use rulediff_rewrite::Origin;
use serde::{Deserialize, Serialize};

use super::suspect::{Suspect, narrowed, shape};
use crate::compare::judge::Judge;
use crate::store::{StoreError, read_versioned, write_whole};
use crate::verdict::{Blame, Judges, Kind, Shown};

/// A finding has the oldest format that can hold it, so that earlier releases replay what they can.
const FORMAT_OF_A_CASE: u32 = 1;
const FORMAT: u32 = 2;
pub(super) const RECORD: &str = "finding.json";

/// In place of a profile, before the file that a case is a mutant of.
pub(crate) const MUTANT_OF: &str = "a mutant of ";

/// The contents of `finding.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The version of the folder's layout. It is the oldest that can hold this finding.
    pub format: u32,
    /// What went wrong.
    pub kind: Kind,
    /// Which party is at fault.
    pub blame: Blame,
    /// The name of the rewriting or the engine that is blamed.
    pub subject: String,
    /// The known fault that it is.
    pub known_fault: Option<String>,
    /// The difference between the answers, the crash, or the broken invariant.
    pub message: String,
    /// Where it crashed, or which invariant broke. With `shape`, it tells repeats across shards.
    #[serde(default)]
    pub site: String,
    /// The constructs that the shrunk case still has, such as `negation`.
    #[serde(default)]
    pub shape: Vec<String>,
    /// What is applied to the program before it is compared, or `none`.
    pub rewriting: String,
    /// Whether that is the name of one of ours, a command, or a file.
    #[serde(default)]
    pub origin: Origin,
    /// The engines that it takes to replay it, besides the oracle.
    pub engines: Vec<String>,
    /// The version of each of those engines, and of rulediff.
    pub versions: BTreeMap<String, String>,
    /// The profile of the case that it was shrunk from. It is empty for the user's own program.
    pub profile: String,
    /// The seed of that case's campaign.
    pub seed: u64,
    /// The number of that case in its campaign.
    pub index: u64,
    /// How many cases of its campaign showed it.
    pub count: u64,
    /// Whether it showed a second time, if that was tried.
    #[serde(default)]
    pub reproduced: Option<bool>,
    /// Who said what the right answer is.
    #[serde(default = "the_oracle")]
    pub judges: String,
    /// If it shows only in a batch, the number of programs in that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub batch: Option<usize>,
    /// It shows only when clingo is given the user's own text.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub own_text: bool,
    /// The switches of the engine without which it doesn't show.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub switches: Vec<String>,
}

fn the_oracle() -> String {
    Judges::Oracle.to_string()
}

impl Record {
    /// `origin` is the profile, seed and index of the case.
    pub(crate) fn new(suspect: &Suspect, judge: &Judge, origin: (String, u64, u64)) -> Self {
        let identity = &suspect.fault.identity;
        let engines = narrowed(judge, &suspect.fault).engines;
        let versions = engines.iter().map(|engine| (engine.name().to_owned(), engine.version().to_owned()));
        let is_plain = matches!(suspect.fault.input, Shown::Case) && suspect.fault.switches.is_empty();
        Self {
            format: if is_plain { FORMAT_OF_A_CASE } else { FORMAT },
            kind: identity.kind,
            blame: identity.blame,
            subject: identity.subject.clone(),
            known_fault: identity.known.map(str::to_owned),
            message: suspect.fault.message.clone(),
            site: identity.site.clone(),
            shape: shape(suspect).into_iter().map(str::to_owned).collect(),
            rewriting: suspect.chain.to_string(),
            origin: suspect
                .chain
                .stages()
                .first()
                .map_or(Origin::Own, |rewriting| rewriting.contract().origin),
            engines: engines.iter().map(|engine| engine.name().to_owned()).collect(),
            versions: versions
                .chain([("rulediff".to_owned(), env!("CARGO_PKG_VERSION").to_owned())])
                .collect(),
            profile: origin.0,
            seed: origin.1,
            index: origin.2,
            count: 1,
            reproduced: suspect.is_reproduced,
            judges: suspect.fault.judges.to_string(),
            batch: Some(suspect.members().len()).filter(|members| *members > 0),
            own_text: matches!(suspect.fault.input, Shown::OwnText(_)),
            switches: suspect.fault.switches.clone(),
        }
    }

    /// Replaces the record in a stored folder, to bring its count up to date.
    pub(crate) fn update(&self, folder: &Path) -> Result<(), StoreError> {
        write_whole(&folder.join(RECORD), &serde_json::json!(self))
    }

    pub(crate) fn open(folder: &Path) -> Result<Self, StoreError> {
        let path = folder.join(RECORD);
        read_versioned(&path, FORMAT).map_err(|reason| StoreError::Unreadable { path, reason })
    }

    pub(super) fn to_json(&self) -> String {
        format!("{:#}\n", serde_json::json!(self))
    }
}
