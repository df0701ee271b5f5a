//! The right answer to a benchmark instance.

use std::collections::{BTreeMap, BTreeSet};

use rulediff_api::{Engine, Limits, Task};
use rulediff_reference::Reference;

use crate::contender::{Digest, digest};

/// A few seconds of the oracle's work.
const ORACLE_STEPS: u64 = 60_000_000;

/// The oracle's answer to the original program. Where that is out of its reach, the answer that
/// most kinds of engine gave, if at least two did. With it comes a name for its source.
pub(crate) fn expected(task: Task, answers: &[(&str, &Digest)], limits: &Limits) -> Option<(Digest, String)> {
    let mut limits = limits.clone();
    limits.steps = Some(ORACLE_STEPS);
    if let Ok(outcome) = Reference.run(task, &limits) {
        return Some((digest(&outcome.answer), "the oracle".to_owned()));
    }
    let mut kinds: BTreeMap<&Digest, BTreeSet<&str>> = BTreeMap::new();
    for (kind, answer) in answers {
        kinds.entry(answer).or_default().insert(kind);
    }
    let mut ranked = Vec::from_iter(kinds);
    ranked.sort_by_key(|(_, kinds)| kinds.len());
    let (answer, kinds) = ranked.pop()?;
    let runner_up = ranked.last().map_or(1, |(_, kinds)| kinds.len());
    (kinds.len() > runner_up).then(|| (answer.clone(), Vec::from_iter(kinds).join(" and ")))
}
