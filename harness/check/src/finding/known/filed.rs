//! The faults that a user has listed for an engine, as the folders of earlier findings.
//!
//! A fault is one of those if it has the same symptom and switches, if its case has every feature of the
//! folder's shrunk case, and if this build still fails on that.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use rulediff_api::{Engine, Feature, Limits, Task, option_of};
use rulediff_reference::Reference;
use rulediff_syntax::{Database, Program, Symbol};

use super::triggers::shape;
use crate::compare::batches::ask_again;
use crate::compare::engines::Asker;
use crate::compare::question::{Put, member_of};
use crate::finding::stored::Stored;
use crate::oracle::{Oracle, Reach};
use crate::store::StoreError;
use crate::verdict::{Blame, Fault, Member, Verdict};

/// A crash that comes of corrupt memory doesn't come each time.
const TRIES: usize = 3;

struct Filed {
    stored: Stored,
    shape: BTreeSet<Feature>,
    /// Whether each build fails on it.
    fails: Mutex<BTreeMap<Vec<String>, bool>>,
}

/// Fails unless `folder` holds a finding of an engine.
pub fn check_filed(folder: &Path) -> Result<(), StoreError> {
    open(folder).map(drop)
}

fn open(folder: &Path) -> Result<Arc<Filed>, StoreError> {
    static OPENED: LazyLock<Mutex<BTreeMap<PathBuf, Arc<Filed>>>> = LazyLock::new(Mutex::default);
    let mut opened = OPENED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(filed) = opened.get(folder) {
        return Ok(filed.clone());
    }
    let stored = Stored::open(folder)?.into_evaluated(folder)?;
    if stored.record.blame != Blame::Engine {
        let reason = format!("it blames the {}, and no engine", stored.record.blame);
        return Err(StoreError::Unreadable { path: folder.to_owned(), reason });
    }
    let filed = Filed { shape: shape(&stored.program, &stored.database), stored, fails: Mutex::default() };
    Ok(opened.entry(folder.to_owned()).or_insert(Arc::new(filed)).clone())
}

/// The folder that `fault` is a repeat of.
pub(super) fn recognise(
    engine: &dyn Engine,
    task: Task,
    fault: &Fault,
    limits: &Limits,
) -> Option<&'static str> {
    let is_repeat = |filed: Arc<Filed>| {
        filed.has_symptom_of(fault)
            && filed.shape.is_subset(&shape(task.program, task.database))
            && filed.shows_on(engine, limits)
    };
    let folder = engine.known().iter().find(|folder| open(folder).is_ok_and(is_repeat))?;
    Some(Symbol::new(&folder.to_string_lossy()).as_str())
}

/// Whether a shrunk case keeps its `label`. Every case has all features of a folder that has none, so there it must have no more.
pub(crate) fn keeps_label(label: &str, program: &Program, database: &Database) -> bool {
    !open(Path::new(label)).is_ok_and(|filed| filed.shape.is_empty()) || shape(program, database).is_empty()
}

impl Filed {
    fn has_symptom_of(&self, fault: &Fault) -> bool {
        let (record, identity) = (&self.stored.record, &fault.identity);
        // The site of a crash names the engine, which may be called otherwise by now.
        let site = |site: &str, engine: &str| {
            site.replacen(&format!("{engine} failed"), "failed", 1)
                .replace("in a batch", "")
                .trim()
                .to_owned()
        };
        record.kind == identity.kind
            && site(&record.site, &record.subject) == site(&identity.site, &identity.subject)
            && record
                .switches
                .iter()
                .map(|switch| option_of(switch))
                .eq(identity.options.iter().map(String::as_str))
    }

    fn shows_on(&self, engine: &dyn Engine, limits: &Limits) -> bool {
        let fails = || self.fails.lock().unwrap_or_else(PoisonError::into_inner);
        let script = engine.script(Task::new(&self.stored.program, &self.stored.database));
        let build = [engine.name().to_owned()]
            .into_iter()
            .chain(script.into_iter().flat_map(|script| script.command))
            .collect();
        if let Some(answer) = fails().get(&build) {
            return *answer;
        }
        for _ in 0..TRIES {
            match self.verdict(engine, limits) {
                Some(Verdict::Fault(fault)) if fault.identity.kind == self.stored.record.kind => {
                    return *fails().entry(build).or_insert(true);
                }
                // That says nothing of the build.
                None | Some(Verdict::Skip(_)) => return false,
                Some(_) => {}
            }
        }
        *fails().entry(build).or_insert(false)
    }

    fn verdict(&self, engine: &dyn Engine, limits: &Limits) -> Option<Verdict> {
        let oracle = Oracle { reach: Reach::Full, ..Oracle::new(Arc::new(Reference), limits) };
        let least_wait = limits.timeout.unwrap_or_default();
        let asker = Asker { engine, limits, hurry: None, least_wait, known: None, switches: &[] };
        let members: Option<Vec<Member>> =
            self.stored.samples().iter().map(|sample| member_of(sample, engine, &oracle)).collect();
        Some(match &members?[..] {
            [alone] => asker.alone(&Put::from(alone)),
            batch => ask_again(asker, batch),
        })
    }
}
