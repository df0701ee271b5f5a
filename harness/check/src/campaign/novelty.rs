//! How new a case is to an engine: by the pairs of constructs that it has, since most faults take two.

use std::collections::HashMap;

use itertools::Itertools;
use rulediff_syntax::{
    Atom, Comparator, Database, Head, Language, Literal, Operator, Program, Rule, Term, Value,
};

/// So many of a thing are more than fixed-size tables and masks tend to hold.
const MANY: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Construct {
    Dependencies,
    Query,
    Constraint,
    Choice,
    Disjunction,
    Recursion,
    Negation,
    RecursiveNegation,
    Comparison(Comparator),
    Operation(Operator),
    Minus,
    Interval,
    Function,
    Wildcard,
    RepeatedVariable,
    Nullary,
    String,
    NegativeInteger,
    ManyRules,
    ManyColumns,
    ManyLiterals,
    ManyFacts,
    Later(rulediff_syntax::Construct),
}

/// Those that a case has, each once.
pub(super) fn constructs(program: &Program, databases: &[Database]) -> Vec<Construct> {
    let dependencies = program.dependencies();
    let of_whole = [
        (program.language == Language::Dependencies, Construct::Dependencies),
        (program.query.is_some(), Construct::Query),
        (program.rules.len() > MANY, Construct::ManyRules),
        (databases.iter().any(|database| database.rows() > MANY), Construct::ManyFacts),
    ];
    let mut found = present(of_whole).collect_vec();
    found.extend(program.constructs().iter().map(Construct::Later));
    for rule in &program.rules {
        let is_recursive = |atom: &Atom| dependencies.is_recursive(rule, atom);
        found.extend(present([
            (rule.body.iter().filter_map(Literal::as_positive).any(is_recursive), Construct::Recursion),
            (
                rule.body.iter().filter_map(Literal::as_negative).any(is_recursive),
                Construct::RecursiveNegation,
            ),
        ]));
        add_from_rule(rule, &mut found);
    }
    found.into_iter().unique().collect()
}

fn present<const N: usize>(constructs: [(bool, Construct); N]) -> impl Iterator<Item = Construct> {
    constructs.into_iter().filter_map(|(is_there, construct)| is_there.then_some(construct))
}

fn add_from_rule(rule: &Rule, found: &mut Vec<Construct>) {
    let repeats = |atom: &Atom| !atom.arguments.iter().filter_map(Term::as_variable).all_unique();
    found.extend(present([
        (rule.head == Head::Constraint, Construct::Constraint),
        (matches!(rule.head, Head::Choice(_)), Construct::Choice),
        (matches!(rule.head, Head::Disjunction(_)), Construct::Disjunction),
        (rule.body.iter().any(|literal| literal.as_negative().is_some()), Construct::Negation),
        (rule.body.len() > MANY, Construct::ManyLiterals),
        (rule.atoms().any(|atom| atom.arguments.len() > MANY), Construct::ManyColumns),
        (rule.atoms().any(|atom| atom.arguments.is_empty()), Construct::Nullary),
        (rule.atoms().any(repeats), Construct::RepeatedVariable),
    ]));
    found.extend(
        rule.body
            .iter()
            .filter_map(Literal::as_comparison)
            .map(|test| Construct::Comparison(test.comparator)),
    );
    for term in rule.terms() {
        term.visit(&mut |term| {
            found.extend(match term {
                Term::Binary(operator, ..) => Some(Construct::Operation(*operator)),
                Term::Minus(_) => Some(Construct::Minus),
                Term::Interval(..) => Some(Construct::Interval),
                Term::Function(..) | Term::Apply(..) | Term::Value(Value::Compound(_)) => {
                    Some(Construct::Function)
                }
                Term::Anonymous => Some(Construct::Wildcard),
                Term::Value(Value::String(_)) => Some(Construct::String),
                Term::Value(Value::Integer(..0)) => Some(Construct::NegativeInteger),
                _ => None,
            });
        });
    }
}

/// How often one engine has been given each pair.
#[derive(Default)]
pub(super) struct Seen(HashMap<(Construct, Construct), u32>);

impl Seen {
    /// The mean rarity of the pairs, so that a case doesn't win by its size alone.
    pub fn novelty(&self, constructs: &[Construct]) -> f64 {
        let rarity = |pair| 1.0 / f64::from(1 + self.0.get(&pair).unwrap_or(&0));
        pairs(constructs).map(rarity).sum::<f64>() / constructs.len().max(1).pow(2) as f64
    }

    pub fn add(&mut self, constructs: &[Construct]) {
        pairs(constructs).for_each(|pair| *self.0.entry(pair).or_default() += 1);
    }
}

fn pairs(constructs: &[Construct]) -> impl Iterator<Item = (Construct, Construct)> {
    constructs.iter().copied().cartesian_product(constructs.iter().copied())
}

#[test]
fn a_new_pair_of_old_constructs_is_news() {
    let of = |text: &str| constructs(&rulediff_syntax::parse(text).unwrap().program, &[]);
    let mut seen = Seen::default();
    let (negation, interval) = ("p(X) :- e(X), not f(X).", "q(1..X) :- e(X).");
    seen.add(&of(negation));
    seen.add(&of(interval));
    assert!(seen.novelty(&of("p(1..X) :- e(X), not f(X).")) > seen.novelty(&of(negation)));
    assert!(seen.novelty(&of("p(X) :- e(X), p(X).")) > seen.novelty(&of("p(1..X) :- e(X), not f(X).")));
}
