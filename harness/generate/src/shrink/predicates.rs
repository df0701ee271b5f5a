//! Edits that take a whole predicate, or one of its columns, out of a sample.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rulediff_syntax::{
    Atom, Comparator, Fact, HeadView, Language, Literal, Names, Predicate, Rule, Symbol, Term,
};

use super::sample::Sample;

fn defines(rule: &Rule, predicate: Predicate) -> bool {
    rule.head.atoms().iter().any(|head| head.predicate() == predicate)
}

/// Shows `predicate` alone, and drops the rules above and beside it.
pub(super) fn slice(sample: &Sample, predicate: Predicate) -> Sample {
    let (needed, goals) = (sample.program.dependencies().below([predicate]), sample.program.goals());
    let is_needed = |head: &Atom| needed.contains(&head.predicate());
    let is_kept = |rule: &&Rule| match rule.head.view() {
        // Through equality, any dependency may matter but a query.
        HeadView::Dependency(atoms) => atoms
            .iter()
            .any(|head| is_needed(head) || goals.iter().all(|goal| goal.predicate() != head.predicate())),
        HeadView::Normal(_) | HeadView::Disjunction(_) | HeadView::Choice(_) => {
            rule.head.atoms().iter().any(is_needed)
        }
        // These may take models away.
        HeadView::Constraint | HeadView::Aggregate(_) | HeadView::Conditional(_) | HeadView::Directive(_) => {
            rule.atoms().any(is_needed)
        }
    };
    let mut slice = sample.with_rules(sample.program.rules.iter().filter(is_kept).cloned().collect());
    (slice.program.query, slice.program.shows) = (None, Some(vec![predicate.general_atom()]));
    slice
}

/// Keeps the rules of `predicate` and of those recursive with it. All else becomes the facts of `model`.
pub(super) fn materialise_below(sample: &Sample, predicate: Predicate, model: &[Fact]) -> Sample {
    let dependencies = sample.program.dependencies();
    let is_kept = |other: Predicate| dependencies.are_mutual(predicate, other);
    let rules = sample
        .program
        .rules
        .iter()
        .filter(|rule| rule.head.atoms().iter().any(|head| is_kept(head.predicate())));
    let mut candidate = sample.with_rules(rules.cloned().collect());
    let derived = candidate.program.derived();
    candidate.facts = model.iter().filter(|fact| !derived.contains(&fact.predicate())).cloned().collect();
    candidate
}

/// The parts of the program that share no predicate, if there are several.
pub(super) fn independent_parts(sample: &Sample) -> Option<Vec<Sample>> {
    let mut parts: Vec<(BTreeSet<Predicate>, Vec<usize>)> = Vec::new();
    for (number, rule) in sample.program.rules.iter().enumerate() {
        let (mut predicates, mut numbers): (BTreeSet<_>, _) =
            (rule.atoms().map(Atom::predicate).collect(), vec![number]);
        for (others, rules) in
            parts.extract_if(.., |(others, _)| !others.is_disjoint(&predicates)).collect_vec()
        {
            predicates.extend(others);
            numbers.extend(rules);
        }
        parts.push((predicates, numbers));
    }
    let part = |(predicates, numbers): (BTreeSet<Predicate>, Vec<usize>)| {
        let mut part = sample.with_rules(
            numbers.into_iter().sorted().map(|number| sample.program.rules[number].clone()).collect(),
        );
        part.program
            .shows
            .iter_mut()
            .for_each(|shows| shows.retain(|goal| predicates.contains(&goal.predicate())));
        part
    };
    (parts.len() > 1).then(|| parts.into_iter().map(part).collect())
}

/// Asks for a predicate lower down, whole or with some arguments bound.
pub(super) fn lower_goals(sample: &Sample, model: &[Fact]) -> Vec<Sample> {
    let mut candidates = Vec::new();
    for predicate in sample.program.derived() {
        let mut lower = slice(sample, predicate);
        candidates.push(lower.clone());
        lower.program.shows = None;
        for fact in model.iter().filter(|fact| fact.predicate() == predicate).take(3) {
            let one_bound = (0..predicate.arity).map(|i| {
                let mut query = predicate.general_atom();
                query.arguments[i] = fact.arguments[i].clone().into();
                query
            });
            for query in one_bound.chain([fact.to_atom()]) {
                lower.program.query = Some(query);
                candidates.push(lower.clone());
            }
        }
    }
    candidates
}

/// Replaces the rules of a predicate by the facts that they derive: as data, or where the fault
/// needs a derived predicate, behind one rule that copies them.
pub(super) fn materialise(sample: &Sample, model: &[Fact]) -> Vec<Sample> {
    let mut candidates = Vec::new();
    for (is_copied, &predicate) in [false, true].into_iter().cartesian_product(&sample.program.derived()) {
        let mut candidate = sample.with_rules(
            sample.program.rules.iter().filter(|rule| !defines(rule, predicate)).cloned().collect(),
        );
        let mut source = predicate;
        if is_copied {
            source.name = Names::of_predicates(&sample.program).fresh("e");
            candidate.program.rules.insert(
                0,
                implication(sample.program.language, predicate.general_atom(), source.general_atom()),
            );
        }
        let facts = model.iter().filter(|fact| fact.predicate() == predicate);
        candidate
            .facts
            .extend(facts.map(|fact| Fact { name: source.name, arguments: fact.arguments.clone() }));
        candidates.push(candidate);
    }
    candidates
}

pub(super) fn drop_columns(sample: &Sample, _: &[Fact]) -> Vec<Sample> {
    let predicates = sample.program.predicates();
    let columns =
        predicates.iter().flat_map(|predicate| (0..predicate.arity).map(move |column| (*predicate, column)));
    let without = |(predicate, column): (Predicate, usize)| {
        let is_taken = predicates.contains(&Predicate::new(predicate.name, predicate.arity - 1));
        let name = if is_taken {
            Names::of_predicates(&sample.program).fresh(predicate.name.as_str())
        } else {
            predicate.name
        };
        sample.map_atoms(|atom| {
            let mut atom = atom.clone();
            if atom.predicate() == predicate {
                atom.arguments.remove(column);
                atom.name = name;
            }
            atom
        })
    };
    columns.map(without).collect()
}

/// Makes one predicate of two that have the same arity.
pub(super) fn merge(sample: &Sample, _: &[Fact]) -> Vec<Sample> {
    let derived = sample.program.derived();
    let pairs = Vec::from_iter(sample.program.predicates()).into_iter().tuple_combinations();
    let merged = |(kept, other): (Predicate, Predicate)| {
        sample.map_atoms(|atom| {
            Atom::new(if atom.predicate() == other { kept.name } else { atom.name }, atom.arguments.clone())
        })
    };
    pairs
        .filter(|(a, b)| a.arity == b.arity && derived.contains(a) == derived.contains(b))
        .map(merged)
        .collect()
}

/// Puts the body of a rule in place of an atom that it derives, and drops the rule.
pub(super) fn unfold(sample: &Sample, _: &[Fact]) -> Vec<Sample> {
    let rules = &sample.program.rules;
    let mut candidates = Vec::new();
    for (inner, outer) in (0..rules.len()).cartesian_product(0..rules.len()).filter(|(a, b)| a != b) {
        let mut names = Names::of_variables(&rules[outer]);
        let renamed = rename_variables(&rules[inner], |_| names.fresh("T"));
        let Some(head) = renamed.normal_head() else { continue };
        let mut unfolded = rules[outer].clone();
        let is_call = |literal: &Literal| {
            literal.as_positive().is_some_and(|atom| atom.predicate() == head.predicate())
        };
        let Some(call) = unfolded.body.iter().position(is_call) else { continue };
        let equations = rules[outer].body[call].terms().zip(&head.arguments);
        let equations = equations.map(|(a, b)| Literal::comparison(a.clone(), Comparator::Equal, b.clone()));
        unfolded.body.splice(call..=call, renamed.body.iter().cloned().chain(equations));
        let mut candidate = sample.clone();
        candidate.program.rules[outer] = unfolded;
        candidate.program.rules.remove(inner);
        candidates.push(candidate);
    }
    candidates
}

fn rename_variables(rule: &Rule, mut name: impl FnMut(usize) -> Symbol) -> Rule {
    let names: BTreeMap<Symbol, Symbol> =
        rule.variables().into_iter().enumerate().map(|(i, old)| (old, name(i))).collect();
    rule.map_terms(|term| term.replace(&mut |term| Some(Term::Variable(names[&term.as_variable()?]))))
}

/// Short names in the order of appearance, so that two cases of one fault tend to read the same.
pub(super) fn plain_names(sample: &Sample) -> Sample {
    let nth = |letters: &str, i: usize| match letters.get(i..=i) {
        Some(letter) => Symbol::new(letter),
        None => Symbol::new(&format!("{}{i}", &letters[..1])),
    };
    let derived = sample.program.derived();
    let mentioned = sample
        .program
        .rules
        .iter()
        .flat_map(Rule::atoms)
        .map(Atom::predicate)
        .chain(sample.program.predicates());
    let (derived, inputs): (Vec<_>, Vec<_>) =
        mentioned.unique().partition(|predicate| derived.contains(predicate));
    let named = |predicates: Vec<Predicate>, letters| {
        predicates.into_iter().enumerate().map(move |(i, p)| (p, nth(letters, i)))
    };
    let names: BTreeMap<_, _> = named(derived, "pqrstu").chain(named(inputs, "edhn")).collect();
    let sample = sample.map_atoms(|atom| Atom::new(names[&atom.predicate()], atom.arguments.clone()));
    sample.with_rules(
        sample.program.rules.iter().map(|rule| rename_variables(rule, |i| nth("XYZUVW", i))).collect(),
    )
}

/// `head :- body`, or the dependency that says the same.
fn implication(language: Language, head: Atom, body: Atom) -> Rule {
    match language {
        Language::Rules => Rule::normal(head, vec![Literal::Positive(body)]),
        Language::Dependencies => Rule::dependency([body], vec![head]),
        other => unreachable!("{other:?} is newer than this code"),
    }
}
