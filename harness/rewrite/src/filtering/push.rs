//! The least fixpoint of Chang's PUSH: filters travel from the outputs down to the data.

use std::collections::BTreeMap;

use itertools::Itertools;
use rulediff_syntax::{Atom, Dependencies, Predicate, Rule};
use rustc_hash::FxHashMap;

use super::condition::Condition;
use super::conjunction::Conjunction;
use super::filter::Filter;
use super::ports::{Occurrence, Ports};
use super::vocabulary::Vocabulary;

/// A rule in normal form.
pub(super) struct RuleNode<'a> {
    pub rule: Rule,
    /// The rule that it came from.
    pub source: &'a Rule,
    /// Its source must stay as it is, so none of its atoms is filtered.
    pub is_fixed: bool,
}

/// Where a filter is imposed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Port {
    /// The port of the query rule for a goal.
    Goal(usize),
    /// A rule, and the number of an atom that it reads.
    Body(usize, usize),
    /// A rule, and the number of an atom that it derives. Only seeds are imposed there.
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
    rules: &[RuleNode],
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
    let dependencies = Dependencies::of(rules.iter().map(|node| &node.rule));
    rules.iter().enumerate().for_each(|(i, node)| pusher.seed(i, node, &dependencies));

    let normal =
        rules.iter().enumerate().filter_map(|(i, node)| Some((i, &node.rule, node.rule.normal_head()?)));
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
                let (condition, ports) = (Condition::of(rule, vocabulary), Ports::of(rule));
                disjuncts.iter().for_each(|disjunct| pusher.push(i, &ports, &condition.and(disjunct, head)));
            }
        }
    }
}

impl Pusher<'_> {
    fn begin_round(&mut self) {
        self.trace.iter_mut().for_each(|trace| trace.rounds.push(BTreeMap::new()));
    }

    /// Imposes what can change the number of stable models, whether an output depends on it or not.
    fn seed(&mut self, i: usize, RuleNode { rule, is_fixed, .. }: &RuleNode, dependencies: &Dependencies) {
        let is_normal = rule.normal_head().is_some();
        if is_normal && !is_fixed && dependencies.recursive_negations(rule).next().is_none() {
            return;
        }
        let (condition, ports) = (Condition::of(rule, self.vocabulary), Ports::of(rule));
        let derived = ports.derived.iter().enumerate().map(|(k, derived)| (Port::Head(i, k), derived));
        let read = ports.read.iter().enumerate().map(|(k, read)| (Port::Body(i, k), read));
        for (port, occurrence) in derived.chain(read) {
            if *is_fixed {
                let any = occurrence.atom.predicate().general_atom();
                self.impose(port, &Condition::empty(self.vocabulary), &any);
            } else if !is_normal
                || (!occurrence.is_positive() && dependencies.is_recursive(rule, &occurrence.atom))
            {
                self.impose_in_scope(port, &condition, occurrence);
            }
        }
    }

    /// PUSH for one rule. A negated atom is filtered like any other (Chang's Lemma 4.5), and so is one in an
    /// aggregate or a condition.
    fn push(&mut self, i: usize, ports: &Ports, condition: &Condition) {
        for (k, read) in ports.read.iter().enumerate() {
            self.impose_in_scope(Port::Body(i, k), condition, read);
        }
    }

    fn impose_in_scope(&mut self, port: Port, condition: &Condition, occurrence: &Occurrence) {
        if self.can_change(&occurrence.atom) {
            self.impose(port, &condition.at(occurrence), &occurrence.atom);
        }
    }

    /// Whether a filter on `atom` may change its predicate's, or has to be shown.
    fn can_change(&self, atom: &Atom) -> bool {
        self.trace.is_some() || self.filters.get(&atom.predicate()).is_some_and(|filter| !filter.is_true())
    }

    fn impose(&mut self, port: Port, condition: &Condition, atom: &Atom) {
        if !self.can_change(atom) {
            return;
        }
        let filter = self.filters.get_mut(&atom.predicate());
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
