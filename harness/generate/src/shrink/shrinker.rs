//! Makes a failing case smaller for as long as it keeps failing, the big cuts first.

use std::collections::{BTreeSet, HashSet};
use std::hash::BuildHasher;

use itertools::Itertools;
use rulediff_syntax::{Atom, Class, Fact, Language, Predicate, Rule};

use super::sample::Sample;
use super::{elements, predicates, rules, values};

/// What the shrinker needs to know of the fault that it preserves.
pub trait Probe {
    /// Whether the fault shows on `sample`. If it does, shrinking goes on from there.
    fn fails(&mut self, sample: &Sample) -> bool;
    /// The facts that hold, as far as the oracle can tell.
    fn model(&self, sample: &Sample) -> Vec<Fact>;
    /// The predicates whose facts differed when it last failed.
    fn culprits(&self) -> BTreeSet<Predicate>;
    /// Whether to stop with what has been reached.
    fn is_out_of_time(&self) -> bool;
}

/// What the shrinker may change.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    /// The rules, the outputs and the facts. In the end, predicates and variables get plain names.
    All,
    /// The same, but the predicates keep their names.
    Named,
    /// Each new program takes a second to try, so edits with many candidates are left out.
    FewProbes,
    /// The facts alone.
    Data,
}

struct Shrinker<'a> {
    best: Sample,
    class: Class,
    keeps_program: bool,
    probe: &'a mut dyn Probe,
    /// The hashes of the candidates so far. The candidates themselves may be large.
    tried: HashSet<u64>,
}

/// Tries ever smaller variants of `sample`. The last on which `probe` fails is the result.
pub fn shrink(sample: Sample, scope: Scope, probe: &mut dyn Probe) {
    let mut shrinker = Shrinker {
        class: sample.program.class().max(Class::Stratified),
        keeps_program: scope == Scope::Data,
        best: sample,
        probe,
        tried: HashSet::new(),
    };
    if scope == Scope::Data {
        let mut before = usize::MAX;
        while std::mem::replace(&mut before, shrinker.best.facts.len()) > before {
            shrinker.remove_runs(|sample| &mut sample.facts);
            values::fewer_facts(&shrinker.best).into_iter().any(|candidate| shrinker.accept(candidate));
        }
        return;
    }
    shrinker.cut_to_culprit();
    let few: &[Edit] = &[
        rules::drop_literals,
        elements::simplify,
        predicates::materialise,
        predicates::drop_columns,
        rules::simplify_terms,
    ];
    let all: &[Edit] = &[
        predicates::lower_goals,
        predicates::materialise,
        rules::drop_literals,
        elements::simplify,
        predicates::drop_columns,
        predicates::unfold,
        predicates::merge,
        rules::simplify_terms,
        rules::merge_variables,
        values::simplify_goals,
        values::drop_una,
        values::simplify_values,
        values::simplify_parts,
        elements::lower_weights,
    ];
    loop {
        let before = shrinker.best.clone();
        shrinker.remove_runs(|sample| &mut sample.program.rules);
        shrinker.drop_unread_facts();
        shrinker.remove_runs(|sample| &mut sample.facts);
        for edit in if scope == Scope::FewProbes { few } else { all } {
            while shrinker.try_edit(*edit) {
                shrinker.remove_runs(|sample| &mut sample.program.rules);
            }
        }
        if shrinker.best == before {
            break;
        }
    }
    let renamed = predicates::plain_names(&shrinker.best).normalised();
    if scope != Scope::Named && !shrinker.probe.is_out_of_time() {
        shrinker.probe.fails(&renamed);
    }
}

/// Dependencies are safe to run if their chase is sure to end.
fn is_safe(sample: &Sample) -> bool {
    let program = &sample.program;
    match program.language {
        Language::Rules => program.rules.iter().all(Rule::is_safe_everywhere),
        Language::Dependencies => {
            program.rules.iter().all(Rule::is_well_formed) && program.weakly_acyclic().is_ok()
        }
        other => unreachable!("{other:?} is newer than this code"),
    }
}

/// Proposes variants of a sample, given the facts that hold in it.
type Edit = fn(&Sample, &[Fact]) -> Vec<Sample>;

impl Shrinker<'_> {
    fn accept(&mut self, candidate: Sample) -> bool {
        if self.probe.is_out_of_time() {
            return false;
        }
        let candidate = if self.keeps_program { candidate } else { candidate.normalised() };
        let is_better = candidate.size() < self.best.size()
            && (is_safe(&candidate) || !is_safe(&self.best))
            && candidate.program.class() <= self.class
            && self.tried.insert(self.tried.hasher().hash_one(&candidate))
            && self.probe.fails(&candidate);
        if is_better {
            self.best = candidate;
        }
        is_better
    }

    /// The biggest cuts: all but what one differing predicate needs, and then all below it as data.
    fn cut_to_culprit(&mut self) {
        let slices = self
            .probe
            .culprits()
            .into_iter()
            .map(|culprit| (culprit, predicates::slice(&self.best, culprit)));
        let mut slices = slices.sorted_by_key(|(_, slice)| slice.program.rules.len()).take(2);
        if let Some((culprit, _)) = slices.find(|(_, slice)| self.accept(slice.clone())) {
            self.accept(predicates::materialise_below(&self.best, culprit, &self.probe.model(&self.best)));
        } else if let Some(parts) = predicates::independent_parts(&self.best) {
            parts.into_iter().any(|part| self.accept(part));
        }
    }

    fn drop_unread_facts(&mut self) {
        let mut candidate = self.best.clone();
        let read: BTreeSet<_> =
            candidate.program.rules.iter().flat_map(Rule::body_atoms).map(Atom::predicate).collect();
        candidate.facts.retain(|fact| read.contains(&fact.predicate()));
        self.accept(candidate);
    }

    fn try_edit(&mut self, edit: Edit) -> bool {
        !self.probe.is_out_of_time()
            && edit(&self.best, &self.probe.model(&self.best))
                .into_iter()
                .any(|candidate| self.accept(candidate))
    }

    /// Delta debugging: removes runs of items, from half of them down to single ones.
    fn remove_runs<T>(&mut self, items: fn(&mut Sample) -> &mut Vec<T>) {
        let mut length = items(&mut self.best).len().div_ceil(2);
        while length > 0 && !self.probe.is_out_of_time() {
            let mut start = 0;
            while start < items(&mut self.best).len() && !self.probe.is_out_of_time() {
                let mut candidate = self.best.clone();
                let end = (start + length).min(items(&mut candidate).len());
                items(&mut candidate).drain(start..end);
                if !self.accept(candidate) {
                    start = end;
                }
            }
            length /= 2;
        }
    }
}
