//! Judges a suspect again, and the variants of it that the shrinker proposes.

use std::collections::BTreeSet;
use std::sync::Arc;

use rulediff_api::{Engine, is_past_deadline};
use rulediff_rewrite::Chain;
use rulediff_syntax::{Fact, Predicate, Program};

use super::suspect::Suspect;
use crate::assumed::are_met;
use crate::compare::batches::ask_again;
use crate::compare::judge::Judge;
use crate::oracle::Effort;
use crate::panics;
use crate::shrink::sample::Sample;
use crate::shrink::shrinker::Probe;
use crate::truth::Subject;
use crate::verdict::{Fault, Identity, Member, Verdict};

/// Tells the shrinker whether a variant still has the suspect's fault.
pub(super) struct Prober {
    pub judge: Judge,
    /// Always the last case that failed.
    pub suspect: Suspect,
}

/// Whether this thread's deadline has passed, or the user has interrupted.
pub(super) fn is_out_of_time(judge: &Judge) -> bool {
    is_past_deadline() || judge.oracle.limits.interrupt.is_requested()
}

/// The facts that hold, hidden ones too.
pub(crate) fn largest_model(judge: &Judge, sample: &Sample) -> Vec<Fact> {
    let is_fast = judge.oracle.effort == Effort::Fast;
    let subject =
        Subject::original(if is_fast { sample.program.showing_all() } else { sample.program.clone() });
    let Ok(truth) = judge.oracle.on_original(&subject, &sample.database()) else { return Vec::new() };
    let models = if truth.is_by_oracle() { truth.models().clone() } else { truth.outputs.distinct_models() };
    models.into_iter().max_by_key(Vec::len).into_iter().flatten().filter(|fact| !fact.is_cost()).collect()
}

impl Prober {
    /// The verdicts on the suspect as it stands. The last is that of its engine, if it has one.
    pub fn look(&self) -> Vec<Verdict> {
        match self.suspect.members() {
            [] => self.verdicts(&self.suspect.sample, &self.suspect.chain),
            members => vec![self.on_batch(members)],
        }
    }

    /// Whether `fault` is the suspect's. It may need fewer switches. If the judge knows no faults, labels are
    /// ignored.
    fn is_same(&self, fault: &Fault) -> bool {
        let wanted = &self.suspect.fault.identity;
        let options = &fault.identity.options & &wanted.options;
        fault.identity == Identity { known: self.judge.known.and(wanted.known), options, ..wanted.clone() }
    }

    pub fn still_fails(&self) -> bool {
        self.look().iter().filter_map(Verdict::fault).any(|fault| self.is_same(fault))
    }

    /// Whether this batch has the fault. If so, it becomes the suspect.
    pub fn fails_together(&mut self, members: &[Member]) -> bool {
        let (sample, chain) = (self.suspect.sample.clone(), Chain::default());
        self.takes(vec![self.on_batch(members)], &sample, &chain)
    }

    fn on_batch(&self, members: &[Member]) -> Verdict {
        let verdict = |engine: &Arc<dyn Engine>| ask_again(self.judge.asker(&**engine), members);
        self.judge.engines.first().map_or(Verdict::skip("nothing to compare"), verdict)
    }

    fn verdicts(&self, sample: &Sample, chain: &Chain) -> Vec<Verdict> {
        let judgement = self.judge.judge(&sample.program, &[sample.database()], std::slice::from_ref(chain));
        judgement.rulings.into_iter().map(|ruling| ruling.verdict).collect()
    }

    fn fails_with(&mut self, sample: &Sample, chain: &Chain) -> bool {
        self.takes(self.verdicts(sample, chain), sample, chain)
    }

    /// If one of `verdicts` is the suspect's fault, their case becomes the suspect.
    pub fn takes(&mut self, verdicts: Vec<Verdict>, sample: &Sample, chain: &Chain) -> bool {
        let same =
            verdicts.into_iter().find(|verdict| verdict.fault().is_some_and(|fault| self.is_same(fault)));
        let Some(Verdict::Fault(mut fault)) = same else { return false };
        fault.identity.known = self.suspect.fault.identity.known;
        self.suspect = Suspect { is_reproduced: Some(true), ..Suspect::new(sample.clone(), chain, fault) };
        true
    }

    /// Looks for a shorter chain that still shows the fault. Rewritings at its start are applied to the case
    /// for good, and those at its end are dropped.
    pub fn shorten_chain(&mut self) {
        let Suspect { sample, chain, .. } = self.suspect.clone();
        let rewritings = chain.stages();
        let spans = (0..rewritings.len())
            .flat_map(|length| (0..=rewritings.len() - length).map(move |start| (start, length)));
        for (start, length) in spans {
            let Ok(Ok(rewritten)) = panics::catch(|| {
                Chain::new(rewritings[..start].to_vec()).rewrite_for(&sample.program, &sample.database())
            }) else {
                continue;
            };
            if rewritten.text.is_some() {
                continue;
            }
            let applied = Sample { program: rewritten.program, facts: sample.facts.clone() }.normalised();
            if self.is_out_of_time()
                || self.fails_with(&applied, &Chain::new(rewritings[start..][..length].to_vec()))
            {
                return;
            }
        }
    }
}

impl Probe for Prober {
    fn fails(&mut self, sample: &Sample) -> bool {
        let is_met = |assumptions: &Arc<Program>| {
            are_met(assumptions, &sample.database(), &self.judge.oracle.limits).is_ok_and(|are_met| are_met)
        };
        self.judge.assumptions.iter().all(is_met) && self.fails_with(sample, &self.suspect.chain.clone())
    }

    fn model(&self, sample: &Sample) -> Vec<Fact> {
        largest_model(&self.judge, sample)
    }

    fn culprits(&self) -> BTreeSet<Predicate> {
        self.suspect.fault.culprits()
    }

    fn is_out_of_time(&self) -> bool {
        is_out_of_time(&self.judge)
    }
}
