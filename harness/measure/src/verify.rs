//! The right answer to a benchmark instance.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Task};
use rulediff_corpora::RecordedAnswer;
use rulediff_native::Native;
use rulediff_reference::{Reference, relevant_rules};
use rulediff_syntax::Language;
use rulediff_tabled::Tabled;

use crate::digest::{self, Models};

/// A few seconds of the oracle's work.
const ORACLE_STEPS: u64 = 30_000_000;
/// With more facts than this it would spend those on loading.
const ORACLE_FACTS: usize = 300_000;

/// What a kind of engine answered under a rewriting.
#[derive(Clone, Copy)]
pub(crate) struct Claim<'a> {
    pub kind: &'a str,
    pub rewriting: &'a str,
    pub digest: u64,
}

/// Each of its own runs is made once, and only if it is needed.
pub(crate) struct Verifier<'a> {
    task: Task<'a>,
    limits: Limits,
    /// The time limit of its own runs, as long as nothing is in dispute.
    patience: Option<Duration>,
    /// The original has no finite grounding, but its query depends on finitely many ground rules.
    is_top_down: bool,
    /// What was found out within `patience`, and what within the whole time limit.
    opinions: [Opinions; 2],
}

/// The answers of the verifier's own runs.
#[derive(Default)]
struct Opinions {
    oracle: OnceCell<Option<Models>>,
    witnesses: [OnceCell<Option<Models>>; 2],
}

/// The engines that are asked where the oracle gives up.
const WITNESSES: [&dyn Engine; 2] = [&Native, &Tabled];

/// The answer that more `voter`s gave than any other, if at least two did, with their names.
fn majority<'a>(claims: &[Claim<'a>], voter: fn(&Claim<'a>) -> &'a str) -> Option<(u64, String)> {
    let mut votes: BTreeMap<u64, BTreeSet<&str>> = BTreeMap::new();
    claims.iter().for_each(|claim| votes.entry(claim.digest).or_default().extend([voter(claim)]));
    let mut ranked = votes.into_iter().sorted_by_key(|(_, voters)| voters.len()).rev();
    let (digest, voters) = ranked.next()?;
    (voters.len() > ranked.next().map_or(1, |(_, voters)| voters.len()))
        .then(|| (digest, voters.iter().join(", ")))
}

impl<'a> Verifier<'a> {
    pub fn new(task: Task<'a>, is_top_down: bool, limits: Limits, patience: Option<Duration>) -> Self {
        Self { task, limits, patience, is_top_down, opinions: Default::default() }
    }

    fn ask_oracle(&self, limits: &Limits) -> Option<Models> {
        if self.task.database.rows() > ORACLE_FACTS {
            return None;
        }
        let (mut limits, mut task) = (limits.clone(), self.task);
        limits.steps = Some(ORACLE_STEPS);
        let relevant = self.is_top_down.then(|| relevant_rules(task, &limits)).transpose().ok()?;
        task.program = relevant.as_ref().unwrap_or(task.program);
        Some(digest::models(Reference.run(task, &limits).ok()?.answer))
    }

    /// The digest of the right answer on the predicates `names`, and what that rests on.
    pub fn expected(
        &self,
        claims: &[Claim],
        names: Option<&[String]>,
        recorded: Option<RecordedAnswer>,
    ) -> Option<(u64, String)> {
        let first = claims.first()?.digest;
        let recorded = recorded.map(|it| (it.digest, format!("the recorded answer of {}", it.sources)));
        let by_kind = |claims: &[Claim]| majority(claims, |claim| claim.kind);
        let is_unanimous = claims.iter().all(|claim| claim.digest == first);
        // Where all agree, also on the original, the oracle would only cost time.
        let has_original = claims.iter().any(|claim| claim.rewriting == "none");
        let agreed = by_kind(claims)
            .filter(|_| has_original)
            .or(recorded.clone().filter(|(digest, _)| *digest == first));
        if is_unanimous && agreed.is_some() {
            return agreed;
        }
        let patience = self.patience.filter(|_| is_unanimous && recorded.is_none());
        let (opinions, mut limits) = (&self.opinions[usize::from(patience.is_none())], self.limits.clone());
        limits.timeout = limits.timeout.into_iter().chain(patience).min();
        if let Some(models) = opinions.oracle.get_or_init(|| self.ask_oracle(&limits)) {
            return Some((digest::of_models(models, names), "the oracle".to_owned()));
        }
        // A fault of a rewriting shows on all engines alike, so the original has the first word.
        let mut originals = claims.iter().copied().filter(|claim| claim.rewriting == "none").collect_vec();
        let mut all = claims.to_vec();
        for (engine, answer) in WITNESSES.into_iter().zip(&opinions.witnesses) {
            if by_kind(&originals).or_else(|| by_kind(&all)).is_none()
                && !self.is_top_down
                && self.task.program.language == Language::Rules
                && originals.iter().all(|claim| claim.kind != engine.kind())
                && let Some(models) = answer.get_or_init(|| {
                    Some(digest::models(rulediff_api::run_if_taken(engine, self.task, &limits).ok()?.answer))
                })
            {
                let claim = Claim {
                    kind: engine.kind(),
                    rewriting: "none",
                    digest: digest::of_models(models, names),
                };
                originals.push(claim);
                all.push(claim);
            }
        }
        let by_rewriting = || {
            let kind = all.iter().map(|claim| claim.kind).all_equal_value().ok()?;
            majority(&all, |claim| claim.rewriting)
                .map(|(digest, names)| (digest, format!("{kind} alone, under {names}")))
        };
        let current = by_kind(&originals).or_else(|| by_kind(&all).filter(|_| recorded.is_none()));
        current.or(recorded).or_else(by_rewriting)
    }
}
