//! Certain answers, by the restricted chase of Tsamoura and Motik's §2. Each function symbol has a
//! table of values, and two equal elements are merged by putting one in place of the other.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rulediff_api::{Outcome, Stats, Stop, Task};
use rulediff_syntax::{Answer, Atom, Database, Fact, Predicate, Program, Rule, Symbol, Term, Value};

use crate::budget::Budget;

/// Constants come before labelled nulls, and the least of a class represents it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Element {
    Constant(Value),
    Null(usize),
    /// The value of a function term that no head has mentioned yet. It equals only itself.
    Default(Symbol, Vec<Element>),
}

type Substitution = BTreeMap<Symbol, Element>;

struct Chase<'a> {
    program: &'a Program,
    facts: BTreeMap<Predicate, BTreeSet<Vec<Element>>>,
    /// The paper's V_f.
    values: BTreeMap<(Symbol, Vec<Element>), Element>,
    /// The paper's μ, where it isn't the identity.
    representatives: BTreeMap<Element, Element>,
    nulls: usize,
}

pub(crate) fn certain_answers(task: Task, budget: &mut Budget) -> Result<Outcome, Stop> {
    let Task { program, database, .. } = task;
    Stop::unless_well_formed(program)?;
    let (facts, values, representatives) = Default::default();
    let mut chase = Chase { program, facts, values, representatives, nulls: 0 };
    for fact in database.iter() {
        budget.step()?;
        let row = chase.facts.entry(fact.predicate()).or_default();
        row.insert(fact.arguments.into_iter().map(Element::Constant).collect());
    }
    // Dependencies that invent nothing go first, since they may make an invention needless.
    let (inventing, full): (Vec<&Rule>, Vec<&Rule>) = program.rules.iter().partition(|rule| invents(rule));
    while chase.apply(&full, budget)? || chase.apply(&inventing, budget)? {}

    let mut stats = Stats::default();
    let size = |predicate| (predicate, chase.facts.get(&predicate).map_or(0, BTreeSet::len) as u64);
    stats.sizes = Some(program.derived().into_iter().map(size).collect());
    Ok(Outcome { answer: Answer::single(chase.answers(&program.goals(), budget)?), stats })
}

fn invents(rule: &Rule) -> bool {
    let universal = rule.universal_variables();
    let mut terms = rule.head.atoms().iter().flat_map(|atom| &atom.arguments);
    terms.any(|term| matches!(term, Term::Apply(..)) || !term.is_bound(&universal))
}

impl Chase<'_> {
    fn representative(&self, element: &Element) -> Element {
        self.representatives.get(element).unwrap_or(element).clone()
    }

    /// `None` if it has a variable without a value.
    fn value(&self, term: &Term, substitution: &Substitution) -> Option<Element> {
        match term {
            Term::Value(value) => Some(self.representative(&Element::Constant(value.clone()))),
            Term::Apply(name, terms) => {
                let key =
                    (*name, terms.iter().map(|term| self.value(term, substitution)).collect::<Option<_>>()?);
                Some(self.values.get(&key).cloned().unwrap_or(Element::Default(key.0, key.1)))
            }
            _ => Some(self.representative(substitution.get(&term.as_variable()?)?)),
        }
    }

    /// The extensions of `start` under which all `atoms` are true.
    fn matches<'r>(
        &self,
        atoms: impl Iterator<Item = &'r Atom>,
        start: &Substitution,
        budget: &mut Budget,
    ) -> Result<Vec<Substitution>, Stop> {
        let (equalities, relational): (Vec<&Atom>, Vec<&Atom>) = atoms.partition(|atom| atom.is_equality());
        let mut found = vec![start.clone()];
        for atom in relational {
            for substitution in std::mem::take(&mut found) {
                let known = atom.arguments.iter().map(|term| self.value(term, &substitution)).collect_vec();
                for row in self.facts.get(&atom.predicate()).into_iter().flatten() {
                    budget.step_holding(found.len())?;
                    if known
                        .iter()
                        .zip(row)
                        .any(|(known, element)| known.as_ref().is_some_and(|known| known != element))
                    {
                        continue;
                    }
                    let mut extended = substitution.clone();
                    let free =
                        atom.arguments.iter().zip(row).zip(&known).filter(|(_, known)| known.is_none());
                    let mut free =
                        free.filter_map(|((term, element), _)| Some((term.as_variable()?, element)));
                    if free.all(|(variable, element)| {
                        extended.entry(variable).or_insert(element.clone()) == element
                    }) {
                        found.push(extended);
                    }
                }
            }
        }
        found.retain(|substitution| {
            equalities
                .iter()
                .all(|atom| atom.arguments.iter().map(|side| self.value(side, substitution)).all_equal())
        });
        Ok(found)
    }

    /// Takes a dependency step for each match of `rules` whose head isn't true. Says if there was one.
    fn apply(&mut self, rules: &[&Rule], budget: &mut Budget) -> Result<bool, Stop> {
        let mut has_changed = false;
        for rule in rules {
            for substitution in self.matches(rule.body_atoms(), &Substitution::new(), budget)? {
                if self.matches(rule.head.atoms().iter(), &substitution, budget)?.is_empty() {
                    self.dependency_step(rule.head.atoms(), substitution, budget)?;
                    has_changed = true;
                }
            }
        }
        Ok(has_changed)
    }

    fn dependency_step(
        &mut self,
        head: &[Atom],
        mut substitution: Substitution,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        for atom in head {
            let mut row = Vec::new();
            for term in &atom.arguments {
                let value = self.value(term, &substitution);
                if let Some(known @ (Element::Constant(_) | Element::Null(_))) = value {
                    row.push(known);
                    continue;
                }
                self.nulls += 1;
                budget.invent(self.nulls)?;
                row.push(Element::Null(self.nulls));
                match value {
                    Some(Element::Default(name, arguments)) => {
                        drop(self.values.insert((name, arguments), Element::Null(self.nulls)))
                    }
                    _ => substitution
                        .extend(term.as_variable().map(|variable| (variable, Element::Null(self.nulls)))),
                }
            }
            if atom.is_equality() {
                self.equality_steps(row[0].clone(), row[1].clone(), budget)?;
            } else if self.facts.entry(atom.predicate()).or_default().insert(row) {
                budget.store_row(atom.predicate());
            }
        }
        Ok(())
    }

    /// Merges two elements, and then the values that a true function symbol has for equal arguments.
    fn equality_steps(&mut self, a: Element, b: Element, budget: &mut Budget) -> Result<(), Stop> {
        let mut equalities = vec![[a, b]];
        while let Some(mut sides) = equalities.pop() {
            sides = sides.map(|side| self.representative(&side));
            sides.sort();
            let [kept, replaced] = sides;
            match (&kept, &replaced) {
                _ if kept == replaced => continue,
                (Element::Constant(a), Element::Constant(b)) if self.program.una => {
                    return Err(Stop::breaks_una(a, b));
                }
                _ => {}
            }
            let replace =
                |element: &Element| if *element == replaced { kept.clone() } else { element.clone() };
            for rows in self.facts.values_mut() {
                rows.iter().try_for_each(|_| budget.step())?;
                *rows = rows.iter().map(|row| row.iter().map(replace).collect()).collect();
            }
            for ((name, mut arguments), value) in std::mem::take(&mut self.values) {
                if !self.program.skolem.contains(&name) {
                    arguments = arguments.iter().map(replace).collect();
                }
                let other = self.values.insert((name, arguments), replace(&value));
                equalities.extend(other.map(|other| [other, value]));
            }
            self.representatives.values_mut().for_each(|element| *element = replace(element));
            self.representatives.insert(replaced, kept);
        }
        Ok(())
    }

    /// The facts of constants that match a goal, for every constant of each class.
    fn answers(&self, goals: &[Atom], budget: &mut Budget) -> Result<Database, Stop> {
        let class = |element: &Element| {
            let merged =
                self.representatives.iter().filter(|(_, kept)| *kept == element).map(|(member, _)| member);
            let constant = |member: &Element| {
                if let Element::Constant(value) = member { Some(value.clone()) } else { None }
            };
            merged.chain([element]).filter_map(constant).collect_vec()
        };
        let mut answers = Database::default();
        for goal in goals {
            for row in self.facts.get(&goal.predicate()).into_iter().flatten() {
                for arguments in row.iter().map(class).multi_cartesian_product() {
                    budget.step_holding(answers.rows())?;
                    answers
                        .extend(Some(Fact { name: goal.name, arguments }).filter(|fact| fact.matches(goal)));
                }
            }
        }
        Ok(answers)
    }
}
