//! From suspects to findings: which are examined, and which are repeats.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use super::examine::examine;
use super::suspect::{Suspect, shape};
use crate::compare::judge::Judge;
use crate::verdict::{Identity, Kind};

/// At most this many findings with different constructs are kept for one identity. Later ones count as
/// repeats. A known fault has an identity of its own, and so takes none of these places.
const MAX_SHAPES: usize = 3;

/// While a finding has more rules than this, some of its repeats are shrunk too.
const SMALL: usize = 6;

/// The campaign's time so far is divided by this to give the most that repeats of known faults may take.
const KNOWN_PART: u32 = 20;

/// What a suspect turned out to be. Findings are numbered from 0 in the order in which they were new.
pub(crate) enum Triaged {
    /// A new finding, with its shrunk case.
    New(Suspect),
    /// Another case of the finding of this number.
    Repeat(usize),
    /// A repeat that is to replace the finding of this number: it has shrunk further, or it reproduces where
    /// that doesn't.
    Better(usize, Suspect),
    /// It counts as a skip, for this reason.
    Dismissed(Cow<'static, str>),
}

#[derive(Default)]
struct Group {
    suspects: u64,
    findings: Vec<Kept>,
}

struct Kept {
    number: usize,
    shape: BTreeSet<&'static str>,
    /// The number of its rules. It is `usize::MAX` if it didn't show again, so that any repeat is better.
    rules: usize,
}

/// The findings so far, grouped by their identity.
pub(crate) struct Triage {
    groups: BTreeMap<Identity, Group>,
    findings: usize,
    started: Instant,
    spent_on_known: Duration,
}

impl Triage {
    pub fn new() -> Self {
        Self { groups: BTreeMap::new(), findings: 0, started: Instant::now(), spent_on_known: Duration::ZERO }
    }

    /// Works on it until `deadline` at most.
    pub fn triage(&mut self, judge: &Judge, suspect: Suspect, deadline: Instant) -> Triaged {
        let (started, is_known) = (Instant::now(), suspect.fault.identity.known.is_some());
        let has_time =
            started < deadline && (!is_known || KNOWN_PART * self.spent_on_known < self.started.elapsed());
        let group = self.groups.entry(suspect.fault.identity.clone()).or_default();
        group.suspects += 1;
        match group.findings.first() {
            Some(_) if suspect.fault.is_tentative => {
                return Triaged::Dismissed("slow, and maybe a repeat of a hang".into());
            }
            Some(first) if !(has_time && group.is_due(&suspect.fault.identity, judge.is_given)) => {
                return Triaged::Repeat(first.number);
            }
            _ => {}
        }
        let examined = examine(judge, suspect, deadline);
        if is_known {
            self.spent_on_known += started.elapsed();
        }
        examined.map_or_else(Triaged::Dismissed, |suspect| self.file(suspect, Instant::now() >= deadline))
    }

    /// Its identity may have changed while it was examined.
    fn file(&mut self, suspect: Suspect, is_partly_shrunk: bool) -> Triaged {
        let group = self.groups.entry(suspect.fault.identity.clone()).or_default();
        let is_reproduced = suspect.is_reproduced != Some(false);
        let (shape, rules) = (shape(&suspect), if is_reproduced { suspect.size().0 } else { usize::MAX });
        // The shape of a case that was shrunk only in part says little.
        let may_be_news = group.has_room(&suspect.fault.identity) && is_reproduced && !is_partly_shrunk;
        let is_same = |kept: &&mut Kept| {
            !may_be_news
                || kept.shape.is_subset(&shape)
                || kept.rules == usize::MAX
                || (kept.rules > SMALL && shape.is_subset(&kept.shape))
        };
        match group.findings.iter_mut().find(is_same) {
            Some(kept) if kept.rules > SMALL.max(rules) => {
                (kept.rules, kept.shape) = (rules, shape);
                return Triaged::Better(kept.number, suspect);
            }
            Some(kept) => return Triaged::Repeat(kept.number),
            None => group.findings.push(Kept { number: self.findings, shape, rules }),
        }
        self.findings += 1;
        Triaged::New(suspect)
    }
}

impl Group {
    fn has_room(&self, identity: &Identity) -> bool {
        identity.known.is_none()
            && identity.kind == Kind::WrongAnswer
            && !identity.is_of_batch()
            && self.findings.len() < MAX_SHAPES
    }

    /// One fault can hide another of the same identity, so later suspects are sampled, ever more rarely.
    fn is_due(&self, identity: &Identity, keeps_program: bool) -> bool {
        let is_large =
            |kept: &Kept| kept.rules == usize::MAX || (kept.rules > SMALL && !identity.is_of_batch());
        let may_be_better = self.findings.iter().any(is_large);
        let is_sampled = self.suspects.is_power_of_two() || (may_be_better && self.suspects < 8);
        (may_be_better || self.has_room(identity) || identity.known.is_some())
            && is_sampled
            && identity.kind != Kind::Hang
            && !keeps_program
    }
}
