//! Projection: a derived predicate loses the columns that nothing needs. The idea is that of Ramakrishnan, Beeri and
//! Krishnamurthy's "Optimizing Existential Datalog Queries", and the formulation is ours.

use std::collections::BTreeMap;

use itertools::Itertools;
use rulediff_syntax::{
    Atom, Comparator, Constructs, Database, Dependencies, Directive, Fact, Function, Literal, Names,
    Predicate, Program, Rule, Symbol, Term,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::externals::fixed_rules;
use crate::{Contract, Declined, Invariant, Rewriting, Rewritten};

pub(crate) struct Project;

/// A column of a predicate.
type Position = (Predicate, usize);

/// What `project` did: for each predicate that loses a column, its new name and the columns that it keeps.
#[derive(Clone)]
pub struct Projections(BTreeMap<Predicate, (Symbol, Vec<usize>)>);

impl Projections {
    /// Returns the fact of the result that stands for `fact` of the original.
    pub fn of(&self, fact: &Fact) -> Fact {
        match self.0.get(&fact.predicate()) {
            Some((name, kept)) => {
                Fact { name: *name, arguments: kept.iter().map(|i| fact.arguments[*i].clone()).collect() }
            }
            None => fact.clone(),
        }
    }

    fn atom(&self, atom: &Atom) -> Atom {
        match self.0.get(&atom.predicate()) {
            Some((name, kept)) => Atom::new(*name, kept.iter().map(|i| atom.arguments[*i].clone()).collect()),
            None => atom.clone(),
        }
    }

    /// An operation that may be undefined stays as a condition when its column goes.
    fn rule(&self, rule: &Rule) -> Rule {
        let mut projected = rule.map_atoms(|atom| self.atom(atom));
        let Some((head, (_, kept))) =
            rule.normal_head().and_then(|head| Some((head, self.0.get(&head.predicate())?)))
        else {
            return projected;
        };
        let dropped = head
            .arguments
            .iter()
            .enumerate()
            .filter(|(i, _)| !kept.contains(i))
            .flat_map(|(_, term)| term.leaves());
        let (variables, operations): (Vec<_>, Vec<_>) =
            dropped.filter(|leaf| leaf.constant().is_none()).partition(|leaf| leaf.as_variable().is_some());
        let mut names = Names::of_variables(rule);
        let is_defined = |term: &Term| {
            Literal::comparison(Term::Variable(names.fresh("Defined")), Comparator::Equal, term.clone())
        };
        projected.body.extend(operations.into_iter().map(is_defined));

        let counts = projected.occurrences();
        let is_idle = |term: &Term| {
            variables.contains(&term) && term.as_variable().is_some_and(|name| counts[&name] == 1)
        };
        for literal in projected.body.iter_mut().filter(|literal| literal.as_positive().is_some()) {
            *literal = literal.map_terms(|term| if is_idle(term) { Term::Anonymous } else { term.clone() });
        }
        projected
    }
}

fn positions(atom: &Atom) -> impl Iterator<Item = Position> + use<> {
    let predicate = atom.predicate();
    (0..predicate.arity).map(move |i| (predicate, i))
}

/// The positions that are needed in any case, and those that are needed if another is.
#[derive(Default)]
struct Needs {
    certain: Vec<Position>,
    implied: FxHashMap<Position, Vec<Position>>,
}

impl Needs {
    fn add(&mut self, rule: &Rule, dependencies: &Dependencies) {
        self.certain.extend(whole_atoms(rule, dependencies).into_iter().flat_map(positions));
        let mut copied: FxHashMap<Symbol, Vec<Position>> = FxHashMap::default();
        if let Some(head) = rule.normal_head() {
            for (position, term) in positions(head).zip(&head.arguments) {
                term.leaves()
                    .into_iter()
                    .filter_map(Term::as_variable)
                    .for_each(|name| copied.entry(name).or_default().push(position));
            }
        }
        let counts = rule.occurrences();
        for (position, term) in rule.body_atoms().flat_map(|atom| positions(atom).zip(&atom.arguments)) {
            let copies = term.as_variable().and_then(|name| copied.get(&name)).map_or(&[][..], Vec::as_slice);
            match term {
                Term::Anonymous => {}
                Term::Variable(name) if counts[name] == 1 + copies.len() => {
                    copies.iter().for_each(|copy| self.implied.entry(*copy).or_default().push(position))
                }
                _ => self.certain.push(position),
            }
        }
    }

    fn least_fixpoint(mut self) -> FxHashSet<Position> {
        let mut needed = FxHashSet::default();
        while let Some(position) = self.certain.pop() {
            needed.insert(position);
            self.certain.extend(self.implied.remove(&position).into_iter().flatten());
        }
        needed
    }
}

/// The atoms of `rule` that matter as a whole: those that it guesses, counts or steers, and those in an element that depends
/// on its own head.
fn whole_atoms<'a>(rule: &'a Rule, dependencies: &Dependencies) -> Vec<&'a Atom> {
    let guessed = rule.head.atoms().iter().filter(|_| rule.normal_head().is_none());
    let literals = rule.elements().flat_map(|element| &element.literals).filter_map(Literal::atom);
    let recursive = rule
        .elements()
        .flat_map(|element| element.atoms())
        .filter(|atom| dependencies.is_recursive(rule, atom));
    // Such an aggregate counts a comparison once for each value of the variables of its condition.
    let counting = rule
        .aggregates()
        .filter(|aggregate| aggregate.function == Function::Cardinality)
        .flat_map(|aggregate| &aggregate.elements);
    let counted = counting
        .filter(|element| element.literals.iter().any(|literal| literal.atom().is_none()))
        .flat_map(|element| element.atoms());
    guessed
        .chain(literals)
        .chain(recursive)
        .chain(counted)
        .chain(rule.head.as_directive().and_then(Directive::subject))
        .collect()
}

fn needed_positions(program: &Program) -> FxHashSet<Position> {
    let (mut needs, dependencies) = (Needs::default(), program.dependencies());
    needs.certain.extend(program.goals().iter().flat_map(positions));
    for (rule, is_fixed) in program.rules.iter().zip(fixed_rules(program)) {
        needs.add(rule, &dependencies);
        needs.certain.extend(rule.atoms().filter(|_| is_fixed).flat_map(positions));
    }
    needs.least_fixpoint()
}

/// `t/3` becomes `t_1_3` if it keeps its first and third column, and `t_any` if it keeps none.
fn projections(program: &Program) -> Projections {
    let (needed, mut names) = (needed_positions(program), Names::of_predicates(program));
    let projection = |predicate: Predicate| {
        let kept = (0..predicate.arity).filter(|i| needed.contains(&(predicate, *i))).collect_vec();
        let columns = if kept.is_empty() { "any".to_owned() } else { kept.iter().map(|i| i + 1).join("_") };
        (kept.len() < predicate.arity)
            .then(|| (predicate, (names.fresh(&format!("{}_{columns}", predicate.name)), kept)))
    };
    Projections(program.derived().into_iter().filter_map(projection).collect())
}

impl Rewriting for Project {
    fn name(&self) -> &str {
        "project"
    }

    fn description(&self) -> &str {
        "drops the columns of derived predicates that nothing needs"
    }

    fn contract(&self) -> Contract {
        Contract { class: "all programs", constructs: Constructs::ALL, ..Contract::default() }
    }

    fn rewrite(&self, program: &Program) -> Result<Rewritten, Declined> {
        let projections = projections(program);
        let result = program.with_rules(program.rules.iter().map(|rule| projections.rule(rule)).collect());
        Ok(Rewritten::new(result, vec![Invariant::KeepsStratification, Invariant::Projected(projections)]))
    }

    fn explain(&self, program: &Program, _: &Database) -> Result<String, Declined> {
        let projections = projections(program);
        let line = |predicate: &Predicate| {
            let atom = predicate.general_atom();
            format!("  {atom} becomes {}\n", projections.atom(&atom))
        };
        Ok(match projections.0.keys().map(line).join("") {
            none if none.is_empty() => "Every column is needed.\n".to_owned(),
            lines => format!("Some columns are only copied, and never tested or shown:\n{lines}"),
        })
    }
}
