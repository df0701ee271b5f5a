//! A program with plain names, and with rules in place of what an engine lacks.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rulediff_api::{Stop, Task};
use rulediff_syntax::{
    Atom, Head, Legend, Literal, Names, Operator, Predicate, Program, Rule, Symbol, Term, Value,
};

use super::decline::decline;
use super::nested::{Unnested, unnest};
use super::order::{Clause, Goal, Style, has_inner_wildcard};
use super::reduction::Aggregation;

/// What an engine can do with a rule.
#[derive(Clone, Copy)]
pub(crate) struct Abilities {
    pub style: Style,
    pub has_function_terms: bool,
    /// It can count through an interval.
    pub has_ranges: bool,
    /// It reads `not p(X,_)` as we do.
    pub has_wildcards: bool,
    pub aggregation: Aggregation,
}

/// A program in the few constructs that an engine has, ready to be printed in its syntax.
pub(crate) struct Lowered {
    pub clauses: Vec<Clause>,
    /// The engine's name for each predicate of the rules or the data.
    pub names: BTreeMap<Predicate, Symbol>,
    pub derived: BTreeSet<Predicate>,
    pub outputs: Outputs,
}

/// The relations that the engine is to print.
#[derive(Clone, Default)]
pub(crate) struct Outputs {
    /// Each with the predicate whose facts it holds.
    pub relations: BTreeMap<Predicate, Predicate>,
    pub goals: Vec<Atom>,
}

/// A name for each predicate that is a keyword nowhere.
pub(crate) fn plain_names(predicates: impl IntoIterator<Item = Predicate>) -> BTreeMap<Predicate, Symbol> {
    let mut names = Names::default();
    let plain = |name: &str| name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    predicates
        .into_iter()
        .unique()
        .map(|predicate| (predicate, names.fresh(&format!("r_{}", plain(predicate.name.as_str())))))
        .collect()
}

impl Lowered {
    /// Rewrites what the engine lacks into what it has. It declines a task for which that can't be done.
    pub fn new(task: Task, abilities: Abilities) -> Result<Self, Stop> {
        let Task { program, database, .. } = task;
        Stop::unless_rules(program)?;
        check_negated_values(task)?;
        let mut invented = Names::of_predicates(program);
        let rules = program.desugared_rules().into_iter().map(|rule| rule.into_owned()).collect_vec();
        let Unnested { mut rules, groupings, weights, given } =
            unnest(rules, abilities.aggregation, &mut invented)?;
        let outputs = select_outputs(program, &mut rules, &mut invented);
        if !abilities.has_wildcards {
            project_wildcards(&mut rules, &mut invented, Term::has_anonymous);
        } else if abilities.style == Style::Matching {
            project_wildcards(&mut rules, &mut invented, has_inner_wildcard);
        }
        let mut clauses = Vec::new();
        for rule in &rules {
            let is_function = |term: &Term| matches!(term, Term::Function(..));
            if !abilities.has_function_terms && rule.terms().any(|term| term.contains(&is_function)) {
                return Err(decline("function terms", Some(rule)));
            }
            if rule.terms().any(|term| term.contains(&is_hard_power)) {
                return Err(decline(
                    "powers but for small constant ones, or nested absolute values",
                    Some(rule),
                ));
            }
            let Some(mut clause) = Clause::new(rule, abilities.style) else { continue };
            for goal in clause.body.iter_mut().filter(|_| !abilities.has_ranges) {
                let Goal::Range(member, low, high) = goal else { continue };
                let [low, high] = [low, high].map(|end| end.constant()?.as_integer());
                let ends = low.zip(high).filter(|(low, high)| high.saturating_sub(*low) <= 1000);
                let (low, high) = ends.ok_or_else(|| decline("long or variable intervals", Some(rule)))?;
                let name = invented.fresh("range");
                clauses.extend((low..=high).map(|n| Clause {
                    head: Head::Normal(Atom::new(name, vec![Term::integer(n)])),
                    body: Vec::new(),
                }));
                *goal = Goal::Atom(Atom::new(name, vec![member.clone()]));
            }
            clause.body.retain(|goal| !matches!(goal, Goal::Atom(atom) if given.contains(&atom.name)));
            let weight = |head: &Atom| head.arguments[*weights.get(&head.predicate())?].as_variable();
            clause.body.extend(
                clause.head.atoms().iter().filter_map(weight).map(Term::Variable).map(Goal::IsInteger),
            );
            clauses.push(clause);
        }
        clauses.extend(groupings);
        let derived = clauses.iter().flat_map(|clause| clause.head.atoms()).map(Atom::predicate).collect();
        let mentioned = clauses
            .iter()
            .flat_map(Clause::atoms)
            .map(Atom::predicate)
            .chain(outputs.relations.keys().copied());
        let names = plain_names(mentioned.chain(database.relations().map(|(predicate, _)| predicate)));
        Ok(Self { clauses, names, derived, outputs })
    }

    /// `name(arguments)`, with `filler` in place of none.
    pub fn atom(&self, atom: &Atom, filler: &str, term: impl Fn(&Term) -> String) -> String {
        let arguments = if atom.arguments.is_empty() {
            filler.to_owned()
        } else {
            atom.arguments.iter().map(term).join(",")
        };
        format!("{}({arguments})", self.names[&atom.predicate()])
    }

    /// The legend of its names. `values` pairs each of the engine's values with ours.
    pub fn legend(&self, values: Vec<(Value, Value)>) -> Legend {
        let predicates = self.names.iter().map(|(predicate, name)| (*name, *predicate)).collect();
        Legend { predicates, values, goals: self.outputs.goals.clone() }
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.clauses.iter().flat_map(Clause::terms)
    }

    pub fn has_division(&self) -> bool {
        self.terms().any(|term| {
            term.contains(&|term| matches!(term, Term::Binary(Operator::Divide | Operator::Remainder, ..)))
        })
    }
}

/// Engines differ on powers, so those are written as products. That, and an absolute value in some, repeats
/// the operand.
fn is_hard_power(term: &Term) -> bool {
    let repeats = |term: &Term| matches!(term, Term::Binary(Operator::Power | Operator::Distance, ..));
    let is_small = |exponent: &Term| matches!(exponent, Term::Value(Value::Integer(1..=16)));
    matches!(term, Term::Binary(Operator::Power, _, exponent) if !is_small(exponent))
        || (repeats(term) && term.children().any(|child| child.contains(&repeats)))
}

/// `-X` is a value of its own if X is a symbol or a function term, and no other engine has that.
fn check_negated_values(Task { program, database, .. }: Task) -> Result<(), Stop> {
    let has = |rule: &Rule, test: fn(&Term) -> bool| rule.terms().any(|term| term.contains(&test));
    let Some(rule) = program.rules.iter().find(|rule| has(rule, |term| matches!(term, Term::Minus(_))))
    else {
        return Ok(());
    };
    let constants = program.constants();
    let mut values = constants.iter().chain(database.dictionary().entries());
    if values.any(|value| matches!(value, Value::Symbol(_) | Value::Compound(_)))
        || program.rules.iter().any(|rule| has(rule, |term| matches!(term, Term::Function(..))))
    {
        return Err(decline("unary minus beside symbols", Some(rule)));
    }
    Ok(())
}

/// A goal with constants becomes a rule, so that the engine can make use of them.
fn select_outputs(program: &Program, rules: &mut Vec<Rule>, invented: &mut Names) -> Outputs {
    let mut outputs = Outputs { relations: BTreeMap::new(), goals: program.goals() };
    for goal in &outputs.goals {
        let mut printed = goal.predicate();
        if goal.arguments.iter().any(|term| term.as_value().is_some()) {
            let mut selected = printed.general_atom();
            goal.arguments
                .iter()
                .zip(&mut selected.arguments)
                .filter(|(term, _)| term.as_value().is_some())
                .for_each(|(a, b)| *b = a.clone());
            printed.name = invented.fresh("query");
            rules.push(Rule::normal(
                Atom::new(printed.name, selected.arguments.clone()),
                vec![Literal::Positive(selected)],
            ));
        }
        outputs.relations.insert(printed, goal.predicate());
    }
    outputs
}

/// Gives each negated atom with such an argument a predicate of its own, which needs no `_`.
fn project_wildcards(rules: &mut Vec<Rule>, invented: &mut Names, is_lacking: fn(&Term) -> bool) {
    let mut projections = Vec::new();
    for literal in rules.iter_mut().flat_map(|rule| &mut rule.body) {
        if let Literal::Negative(atom) = literal
            && atom.arguments.iter().any(is_lacking)
        {
            let ((general, variables, parts), name) = (atom.generalise(), invented.fresh("some"));
            projections
                .extend(Rule::normal(Atom::new(name, variables), vec![Literal::Positive(general)]).desugar());
            *atom = Atom::new(name, parts);
        }
    }
    rules.extend(projections);
}
