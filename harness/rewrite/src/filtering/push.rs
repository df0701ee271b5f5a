//! The least fixpoint of Chang's PUSH: filters travel from the outputs down to the data.

use std::collections::BTreeMap;

use itertools::Itertools;
use rulediff_syntax::{Atom, Dependencies, Literal, Predicate, Rule};
use rustc_hash::FxHashMap;

use super::condition::Condition;
use super::conjunction::Conjunction;
use super::filter::Filter;
use super::vocabulary::Vocabulary;

/// Where a filter is imposed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Port {
    /// The port of the query rule for a goal.
    Goal(usize),
    /// A rule, and the number of an atom of its body.
    Body(usize, usize),
    /// A rule, and the number of an atom of its head. Only seeds are imposed there.
    Head(usize, usize),
}

/// The filter of each port, and the ports whose filter changed in each round.
#[derive(Default)]
pub(super) struct Trace {
    pub ports: BTreeMap<Port, Filter>,
    pub rounds: Vec<BTreeMap<Port, Filter>>,
}

struct Pusher<'a> {
    vocabulary: &'a Vocabulary,
    filters: &'a mut FxHashMap<Predicate, Filter>,
    /// The disjuncts added in this round. Pushing distributes over ∨, so the next pushes only these.
    added: BTreeMap<Predicate, Vec<Conjunction>>,
    trace: Option<&'a mut Trace>,
}

/// Widens `filters`, which start as false, until every atom that can matter passes.
pub(super) fn least_fixpoint(
    rules: &[&Rule],
    goals: &[Atom],
    vocabulary: &Vocabulary,
    filters: &mut FxHashMap<Predicate, Filter>,
    trace: Option<&mut Trace>,
) {
    let mut pusher = Pusher { vocabulary, filters, added: BTreeMap::new(), trace };
    pusher.begin_round();
    for (i, goal) in goals.iter().enumerate() {
        pusher.impose(Port::Goal(i), &Condition::empty(vocabulary), goal);
    }
    let dependencies = Dependencies::of(rules.iter().copied());
    rules.iter().enumerate().for_each(|(i, rule)| pusher.seed(i, rule, &dependencies));

    let normal = rules.iter().enumerate().filter_map(|(i, rule)| Some((i, *rule, rule.normal_head()?)));
    // A rule over input predicates alone has ports to show, but no filter to change.
    let normal = normal.filter(|(_, rule, _)| {
        pusher.trace.is_some() || rule.body_atoms().any(|atom| pusher.filters.contains_key(&atom.predicate()))
    });
    let definitions = normal.into_group_map_by(|(_, _, head)| head.predicate());
    while !pusher.added.is_empty() {
        let mut round = std::mem::take(&mut pusher.added);
        // One that a later disjunct of its round has absorbed needs no pushing.
        round
            .iter_mut()
            .for_each(|(p, added)| added.retain(|disjunct| pusher.filters[p].disjuncts().contains(disjunct)));
        pusher.begin_round();
        for (predicate, disjuncts) in &round {
            for &(i, rule, head) in definitions.get(predicate).into_iter().flatten() {
                let condition = Condition::of(rule, vocabulary);
                disjuncts.iter().for_each(|disjunct| pusher.push(i, rule, &condition.and(disjunct, head)));
            }
        }
    }
}

impl Pusher<'_> {
    fn begin_round(&mut self) {
        self.trace.iter_mut().for_each(|trace| trace.rounds.push(BTreeMap::new()));
    }

    /// Imposes what can change the number of stable models, whether an output depends on it or not.
    fn seed(&mut self, i: usize, rule: &Rule, dependencies: &Dependencies) {
        let negations = dependencies.recursive_negations(rule).collect_vec();
        if rule.normal_head().is_some() && negations.is_empty() {
            return;
        }
        let condition = Condition::of(rule, self.vocabulary);
        if rule.normal_head().is_none() {
            rule.head
                .atoms()
                .iter()
                .enumerate()
                .for_each(|(k, atom)| self.impose(Port::Head(i, k), &condition, atom));
            return self.push(i, rule, &condition);
        }
        for (k, atom) in rule.body_atoms().enumerate() {
            if negations.iter().any(|negated| std::ptr::eq(*negated, atom)) {
                self.impose(Port::Body(i, k), &condition, atom);
            }
        }
    }

    /// PUSH for one rule. A negated atom is filtered like any other (Chang's Lemma 4.5).
    fn push(&mut self, i: usize, rule: &Rule, condition: &Condition) {
        for (k, atom) in rule.body.iter().filter_map(Literal::atom).enumerate() {
            self.impose(Port::Body(i, k), condition, atom);
        }
    }

    fn impose(&mut self, port: Port, condition: &Condition, atom: &Atom) {
        let filter = self.filters.get_mut(&atom.predicate());
        if self.trace.is_none() && filter.as_ref().is_none_or(|filter| filter.is_true()) {
            return;
        }
        let Some(projection) = condition.project(atom) else { return };
        if let Some(Trace { ports, rounds }) = self.trace.as_deref_mut() {
            let filter = ports.entry(port).or_insert_with(|| Filter::none(false));
            if filter.add(projection.clone(), self.vocabulary).is_some() {
                rounds.last_mut().map(|round| round.insert(port, filter.clone()));
            }
        }
        if let Some(added) = filter.and_then(|filter| filter.add(projection, self.vocabulary)) {
            self.added.entry(atom.predicate()).or_default().push(added.clone());
        }
    }
}
