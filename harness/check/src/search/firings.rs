//! Which rules of a given program have fired. A comparison says nothing of one that never has.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use itertools::Itertools;
use rulediff_api::{Limits, Mode, Task};
use rulediff_native::Native;
use rulediff_syntax::{
    Aggregate, Atom, Database, Directive, Element, Function, Head, HeadView, Language, Literal, Names,
    Polarity, Predicate, Program, Rule,
};

use crate::oracle::run;

/// The rules that have yet to fire. A rule fires if its body holds in some model of the program, once
/// constraints and whatever else only removes models are taken out.
pub(crate) struct Firings {
    rules: Vec<Rule>,
    /// The program without its constraints, and with a choice for each rule that may close an odd loop.
    lenient: Program,
    /// The numbers of the rules whose bodies haven't held yet.
    unfired: Mutex<Vec<usize>>,
    /// The databases on which that couldn't be told.
    untold: AtomicU64,
}

impl Firings {
    pub fn of(program: &Program) -> Self {
        let odd = on_odd_loops(program);
        let dependencies = program.dependencies();
        let lenient = |rule: &Rule| {
            let is_odd = rule.head.atoms().iter().any(|head| odd.contains(&head.predicate()));
            let may_remove_models = rule.readings().any(|(atom, polarity)| {
                (polarity == Polarity::Nested || (polarity == Polarity::Negative && is_odd))
                    && dependencies.is_recursive(rule, atom)
            });
            let head = match rule.head.view() {
                HeadView::Constraint => return None,
                HeadView::Directive(_) if rule.head.atoms().is_empty() => return None,
                HeadView::Aggregate(_) | HeadView::Conditional(_) => free_choice(rule.head.elements()),
                HeadView::Normal(_) | HeadView::Disjunction(_) if may_remove_models => {
                    Head::Choice(rule.head.atoms().to_vec())
                }
                HeadView::Normal(_)
                | HeadView::Disjunction(_)
                | HeadView::Choice(_)
                | HeadView::Dependency(_)
                | HeadView::Directive(_) => rule.head.clone(),
            };
            Some(Rule { head, body: rule.body.clone() })
        };
        Self {
            rules: program.rules.clone(),
            lenient: program.with_rules(program.rules.iter().filter_map(lenient).collect()),
            unfired: Mutex::new(program.rules.iter().positions(is_meant_to_fire).collect()),
            untold: AtomicU64::new(0),
        }
    }

    /// Notes the rules that fire on `database` for the first time.
    pub fn note(&self, database: &Database, limits: &Limits) {
        let unfired = self.numbers().clone();
        if !unfired.is_empty() && self.among(unfired, database, limits).is_none() {
            self.untold.fetch_add(1, Ordering::Relaxed);
        }
    }

    /// The numbers of all rules that fire on `database`, if that can be told. They are noted too.
    pub fn on(&self, database: &Database, limits: &Limits) -> Option<BTreeSet<usize>> {
        self.among(self.rules.iter().positions(|rule| !rule.body.is_empty()).collect(), database, limits)
    }

    fn among(&self, numbers: Vec<usize>, database: &Database, limits: &Limits) -> Option<BTreeSet<usize>> {
        let mut names = Names::of_predicates(&self.lenient.with_rules(self.rules.clone()));
        let probes =
            numbers.into_iter().map(|i| (i, Atom::new(names.fresh("fired"), Vec::new()))).collect_vec();
        let mut program = self.lenient.clone();
        program.rules.extend(probes.iter().map(|(i, atom)| {
            let is_rules = self.lenient.language == Language::Rules;
            let head =
                if is_rules { Head::Normal(atom.clone()) } else { Head::Dependency(vec![atom.clone()]) };
            Rule { head, body: whole_body(&self.rules[*i]) }
        }));
        (program.query, program.shows) = (None, Some(probes.iter().map(|(_, atom)| atom.clone()).collect()));
        let outcome = run(&Native, Task::new(&program, database).in_mode(Mode::Brave), limits).ok()?;
        let holds = |atom: &Atom| {
            outcome.answer.models.iter().any(|model| model.relation(atom.predicate()).is_some())
        };
        let fired: BTreeSet<usize> = probes.iter().filter(|(_, atom)| holds(atom)).map(|(i, _)| *i).collect();
        self.numbers().retain(|number| !fired.contains(number));
        Some(fired)
    }

    /// The rules that fired on no database so far.
    pub fn unfired(&self) -> Vec<Rule> {
        self.numbers().iter().map(|i| self.rules[*i].clone()).collect()
    }

    /// The number of databases on which it couldn't be told which rules fire.
    pub fn untold(&self) -> u64 {
        self.untold.load(Ordering::Relaxed)
    }

    fn numbers(&self) -> MutexGuard<'_, Vec<usize>> {
        self.unfired.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// `p(X) :- p(X).` only says that `p` is no input.
fn is_meant_to_fire(rule: &Rule) -> bool {
    rule.body.iter().any(|literal| literal.as_positive().is_none_or(|atom| rule.normal_head() != Some(atom)))
}

/// What has to hold for `rule` to fire.
pub(super) fn whole_body(rule: &Rule) -> Vec<Literal> {
    let subject = rule.head.as_directive().and_then(Directive::subject).cloned().map(Literal::Positive);
    rule.body.iter().cloned().chain(subject).collect()
}

/// A choice without bounds among all that `elements` may derive.
fn free_choice(elements: &[Element]) -> Head {
    let atoms = elements.iter().flat_map(|element| {
        let derived = element.literals.iter().filter(|literal| literal.as_positive().is_some());
        derived.map(|atom| Element::of_literal(atom.clone(), element.condition.clone()))
    });
    Head::aggregate(Aggregate::new(Function::Cardinality, atoms.collect(), Vec::new()))
}

/// The predicates that are mutually recursive with a loop through an odd number of negations. Those of any other
/// component can be given two colours, such that exactly the negations go from one to the other.
fn on_odd_loops(program: &Program) -> BTreeSet<Predicate> {
    let dependencies = program.dependencies();
    let mut edges: BTreeMap<Predicate, Vec<(Predicate, bool)>> = BTreeMap::new();
    // A choice is free already.
    for rule in program.rules.iter().filter(|rule| !matches!(rule.head, Head::Choice(_))) {
        for (head, literal) in rule.head.atoms().iter().map(Atom::predicate).cartesian_product(&rule.body) {
            let called =
                literal.atom().map(Atom::predicate).filter(|called| dependencies.are_mutual(head, *called));
            let is_negated = matches!(literal, Literal::Negative(_));
            for (from, to) in called.into_iter().flat_map(|called| [(head, called), (called, head)]) {
                edges.entry(from).or_default().push((to, is_negated));
            }
        }
    }
    let (mut colours, mut odd) = (BTreeMap::new(), BTreeSet::new());
    for start in edges.keys() {
        let (mut waiting, mut reached, mut clashes) = (vec![(*start, false)], Vec::new(), false);
        if colours.contains_key(start) {
            continue;
        }
        while let Some((predicate, colour)) = waiting.pop() {
            if let Some(earlier) = colours.get(&predicate) {
                clashes |= *earlier != colour;
                continue;
            }
            colours.insert(predicate, colour);
            reached.push(predicate);
            waiting.extend(edges[&predicate].iter().map(|(next, is_negated)| (*next, colour ^ is_negated)));
        }
        odd.extend(reached.into_iter().filter(|_| clashes));
    }
    odd
}

#[test]
fn a_rule_that_only_removes_models_has_fired() {
    for (text, unfired) in [
        ("d(4). a :- d(X), X > 3, not a.", 0),
        ("d(3). a :- d(X), X > 3, not a.", 1),
        ("d(1). a :- d(1), not b. b :- not c. c :- not a.", 0),
        ("d(1). a :- d(1), not b. b :- not a. c :- not a, not b.", 1),
        ("d(1). {a}. :- a, d(1).", 0),
        ("d(1). 2 { a(X) : d(X) } :- d(_). :~ a(1). [1] b :- a(2).", 1),
        ("d(1). a :- d(1), #count { 1 : a } = 0. #heuristic d(X) : X > 0. [1,true]", 0),
    ] {
        let input = rulediff_syntax::parse(text).unwrap();
        let firings = Firings::of(&input.program);
        firings.note(&input.database, &Limits::default());
        assert_eq!((firings.unfired().len(), firings.untold()), (unfired, 0), "{text}");
    }
}
