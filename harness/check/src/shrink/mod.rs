//! Makes a failing case smaller for as long as it keeps failing, the big cuts first.

mod predicates;
mod rules;
mod values;

use std::collections::{BTreeSet, HashSet};

use itertools::Itertools;
use rulediff_syntax::{
    Atom, Class, Database, Fact, Language, Literal, Predicate, Program, Rule, Term, Value,
};

/// A program with one database.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Sample {
    pub program: Program,
    pub facts: Vec<Fact>,
}

/// What the shrinker needs to know of the fault that it preserves.
pub(crate) trait Probe {
    fn fails(&mut self, sample: &Sample) -> bool;
    /// The facts that hold, as far as the oracle can tell.
    fn model(&self, sample: &Sample) -> Vec<Fact>;
    /// The predicates whose facts differed when it last failed.
    fn culprits(&self) -> BTreeSet<Predicate>;
    fn is_out_of_time(&self) -> bool;
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    All,
    /// Each new program takes a second to try, so edits with many candidates are left out.
    FewProbes,
    Data,
}

impl Sample {
    /// As it would be after printing and reading: a predicate with nothing but facts is an input.
    pub fn normalised(mut self) -> Self {
        let proper = self.program.rules.iter().filter(|rule| !rule.is_fact());
        let derived: BTreeSet<_> = proper.flat_map(|rule| rule.head.atoms()).map(Atom::predicate).collect();
        let is_data =
            |rule: &mut Rule| rule.normal_head().is_some_and(|head| !derived.contains(&head.predicate()));
        for rule in self.program.rules.extract_if(.., is_data).collect_vec() {
            // The reader is what expands the intervals of a fact.
            self.facts.extend(
                rulediff_syntax::parse(&rule.to_string()).iter().flat_map(|input| input.database.iter()),
            );
        }
        self.program.complements.clear();
        self.program.shows = self.program.shows.map(|shows| shows.into_iter().unique().collect());
        self.facts.sort();
        self.facts.dedup();
        self.program.defined = self.facts.iter().map(Fact::predicate).collect();
        self
    }

    pub fn database(&self) -> Database {
        self.facts.iter().cloned().collect()
    }

    fn with_rules(&self, rules: Vec<Rule>) -> Self {
        let mut sample = self.clone();
        sample.program.rules = rules;
        sample
    }

    /// The same sample with `map` applied to each atom and fact.
    fn map_atoms(&self, map: impl Fn(&Atom) -> Atom) -> Self {
        let facts = self.facts.iter().filter_map(|fact| map(&fact.to_atom()).as_fact()).collect();
        Self { program: self.program.map_atoms(&map), facts }
    }

    /// Smaller is simpler. Each accepted step lowers it, so shrinking ends.
    fn size(&self) -> [usize; 6] {
        let Self { program, facts } = self;
        let goals = program.query.iter().chain(program.shows.iter().flatten()).collect_vec();
        let (mut nodes, mut weight) = (0, 0);
        for term in program.rules.iter().flat_map(Rule::terms) {
            term.visit(&mut |term| nodes += term.as_value().map_or(2, |value| value.size() as usize));
        }
        for term in
            program.rules.iter().flat_map(Rule::terms).chain(goals.iter().flat_map(|goal| &goal.arguments))
        {
            term.visit(&mut |term| weight += term.as_value().map_or(0, values::weight));
        }
        let variables: usize = program.rules.iter().map(|rule| rule.variables().len()).sum();
        let atoms = program.rules.iter().map(|rule| rule.body.len() + rule.head.atoms().len()).sum();
        weight += facts.iter().flat_map(|fact| &fact.arguments).map(values::weight).sum::<usize>();
        [
            program.rules.len(),
            atoms,
            nodes + variables + program.predicates().len(),
            facts.len(),
            goals.len() + usize::from(program.una),
            weight,
        ]
    }
}

struct Shrinker<'a> {
    best: Sample,
    class: Class,
    probe: &'a mut dyn Probe,
    tried: HashSet<Sample>,
}

/// Tries ever smaller variants of `sample`. The last on which `probe` fails is the result.
pub(crate) fn shrink(sample: Sample, scope: Scope, probe: &mut dyn Probe) {
    let mut shrinker = Shrinker {
        class: sample.program.class().max(Class::Stratified),
        best: sample,
        probe,
        tried: HashSet::new(),
    };
    if scope == Scope::Data {
        let mut before = usize::MAX;
        while std::mem::replace(&mut before, shrinker.best.facts.len()) > before {
            shrinker.remove_runs(|sample| &mut sample.facts);
        }
        return;
    }
    shrinker.cut_to_culprit();
    let few: &[Edit] =
        &[rules::drop_literals, predicates::materialise, predicates::drop_columns, rules::simplify_terms];
    let all: &[Edit] = &[
        predicates::lower_goals,
        predicates::materialise,
        rules::drop_literals,
        predicates::drop_columns,
        predicates::unfold,
        predicates::merge,
        rules::simplify_terms,
        rules::merge_variables,
        values::simplify_goals,
        values::drop_una,
        values::simplify_values,
    ];
    loop {
        let before = shrinker.best.clone();
        shrinker.remove_runs(|sample| &mut sample.program.rules);
        shrinker.drop_unread_facts();
        shrinker.remove_runs(|sample| &mut sample.facts);
        for edit in if scope == Scope::All { all } else { few } {
            while shrinker.try_edit(*edit) {
                shrinker.remove_runs(|sample| &mut sample.program.rules);
            }
        }
        if shrinker.best == before {
            break;
        }
    }
    let renamed = predicates::plain_names(&shrinker.best).normalised();
    if !shrinker.probe.is_out_of_time() {
        shrinker.probe.fails(&renamed);
    }
}

/// Dependencies are safe to run if their chase is sure to end.
fn is_safe(sample: &Sample) -> bool {
    let program = &sample.program;
    match program.language {
        Language::Rules => program.rules.iter().all(|rule| rule.unsafe_variables().is_empty()),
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
        let candidate = candidate.normalised();
        let is_better = !self.probe.is_out_of_time()
            && candidate.size() < self.best.size()
            && (is_safe(&candidate) || !is_safe(&self.best))
            && candidate.program.class() <= self.class
            && self.tried.insert(candidate.clone())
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
            while start < items(&mut self.best).len() {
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

/// `head :- body`, or the dependency that says the same.
fn implication(language: Language, head: Atom, body: Atom) -> Rule {
    match language {
        Language::Rules => Rule::normal(head, vec![Literal::Positive(body)]),
        Language::Dependencies => Rule::dependency([body], vec![head]),
        other => unreachable!("{other:?} is newer than this code"),
    }
}

/// A few values worth putting in place of a term.
fn constants(model: &[Fact]) -> Vec<Term> {
    let values = model.iter().flat_map(|fact| fact.arguments.iter().cloned()).unique().take(4);
    values.chain([Value::Integer(0)]).unique().map(Term::Value).collect()
}
