//! The faults that a user has listed for an engine, as the folders of earlier findings.
//!
//! A fault is one of those if it has the same symptom and switches, if its case has every feature of the
//! folder's shrunk case, and if this build still fails on that.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use rulediff_api::{Engine, Feature, Limits, Task, option_of};
use rulediff_reference::Reference;
use rulediff_syntax::Symbol;

use super::memory::{CRASH_TRIES, Memory};
use super::tool::Tool;
use super::triggers::shape;
use crate::compare::batches::ask_again;
use crate::compare::engines::Asker;
use crate::compare::question::{Put, member_of};
use crate::finding::stored::Finding;
use crate::oracle::{Oracle, Reach};
use crate::store::StoreError;
use crate::verdict::{Blame, Fault, Identity, Member, Verdict};

/// A finding's folder that the user has listed.
struct Filed {
    /// The folder's path, which is the label of its repeats.
    name: &'static str,
    finding: Finding,
    shape: BTreeSet<Feature>,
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
    let finding = Finding::open(folder)?.into_evaluated(folder)?;
    if finding.record.blame != Blame::Engine {
        let reason = format!("it blames the {}, and no engine", finding.record.blame);
        return Err(StoreError::Unreadable { path: folder.to_owned(), reason });
    }
    let name = Symbol::new(&folder.to_string_lossy()).as_str();
    let filed = Filed { name, shape: shape(&finding.program, &finding.database), finding };
    Ok(opened.entry(folder.to_owned()).or_insert(Arc::new(filed)).clone())
}

/// The folder that `fault` is a repeat of. `is_shrunk` says that the case of `task` has been shrunk.
pub(super) fn recognise(
    engine: &dyn Engine,
    task: Task,
    fault: &Fault,
    limits: &Limits,
    is_shrunk: bool,
) -> Option<&'static str> {
    let is_repeat = |filed: &Arc<Filed>| {
        filed.has_symptom_of(fault) && filed.has_shape_of(task, is_shrunk) && filed.shows_on(engine, limits)
    };
    engine.known().iter().flat_map(|folder| open(folder)).find(is_repeat).map(|filed| filed.name)
}

impl Filed {
    /// Every case has all features of a folder that has none. Such a folder would explain everything, so a
    /// shrunk case must then have none either.
    fn has_shape_of(&self, task: Task, is_shrunk: bool) -> bool {
        let features = shape(task.program, task.database);
        if is_shrunk && self.shape.is_empty() { features.is_empty() } else { self.shape.is_subset(&features) }
    }

    fn has_symptom_of(&self, fault: &Fault) -> bool {
        let (record, identity) = (&self.finding.record, &fault.identity);
        // The site of a crash names the engine, which may be called otherwise by now.
        let site = |site: &str, engine: &str| {
            site.replacen(&format!("{engine} failed"), "failed", 1)
                .replace(Identity::IN_A_BATCH, "")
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

    /// Whether this build still fails on the folder's case.
    fn shows_on(&self, engine: &dyn Engine, limits: &Limits) -> bool {
        static MEMORY: Memory = Memory::new();
        let Finding { record, program, database, .. } = &self.finding;
        MEMORY.recall_or(
            (self.name, Tool::Engine(engine, limits).build(Task::new(program, database))),
            || {
                for _ in 0..CRASH_TRIES {
                    match self.verdict(engine, limits)? {
                        Verdict::Fault(fault) if fault.identity.kind == record.kind => return Some(true),
                        // That says nothing of the build.
                        Verdict::Skip(_) => return None,
                        Verdict::Fault(_) | Verdict::Agree => {}
                    }
                }
                Some(false)
            },
        )
    }

    fn verdict(&self, engine: &dyn Engine, limits: &Limits) -> Option<Verdict> {
        let oracle = Oracle { reach: Reach::Full, ..Oracle::new(Arc::new(Reference), limits) };
        let asker = Asker { least_wait: limits.timeout.unwrap_or_default(), ..Asker::new(engine, limits) };
        let members: Option<Vec<Member>> =
            self.finding.samples().iter().map(|sample| member_of(sample, engine, &oracle)).collect();
        Some(match &members?[..] {
            [alone] => asker.alone(&Put::from(alone)),
            batch => ask_again(asker, batch),
        })
    }
}
