//! What a program has in it. Campaigns steer by that, and a generic engine lists what it takes.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_syntax::{
    Atom, Comparator, Construct, Database, Head, Language, Literal, Operator, Program, Rule, Term, Value,
};

/// So many of a thing are more than fixed-size tables and masks tend to hold.
const MANY: usize = 64;

/// Something that a program or its data may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Feature {
    /// The program consists of dependencies.
    Dependencies,
    /// A dependency has a function symbol.
    UninterpretedFunction,
    /// A rule has an empty head.
    Constraint,
    /// A rule has a choice without bounds or conditions as its head.
    Choice,
    /// A rule has a disjunction of atoms as its head.
    Disjunction,
    /// A predicate depends on itself.
    Recursion,
    /// An atom stands under `not`.
    Negation,
    /// A predicate depends on itself through `not`.
    RecursiveNegation,
    /// A predicate has a minus before its name.
    ClassicalNegation,
    /// A literal compares two terms in this way.
    Comparison(Comparator),
    /// A term has this operator of arithmetic.
    Operation(Operator),
    /// A unary minus stands before a term that is no value.
    Minus,
    /// A term has the form `low..high`.
    Interval,
    /// There is a function term, a tuple or another compound value.
    Function,
    /// There is a value in quotes.
    String,
    /// There is this construct, which came after release 0.1.
    Later(Construct),
    /// The program has a query. Every engine has to take this feature, and all that follow it.
    Query,
    /// A term is the anonymous variable `_`.
    Wildcard,
    /// One variable is two arguments of an atom, as in `p(X,X)`.
    RepeatedVariable,
    /// An atom has no arguments.
    Nullary,
    /// An integer below 0 is written in the program.
    NegativeInteger,
    /// The program has more than 64 rules.
    ManyRules,
    /// An atom has more than 64 arguments.
    ManyColumns,
    /// A body has more than 64 literals.
    ManyLiterals,
    /// A database has more than 64 facts.
    ManyFacts,
}

impl Feature {
    /// Returns its name in the `features` of rulediff.toml. One that every engine has to take has none.
    pub fn name(self) -> Option<&'static str> {
        Some(match self {
            Self::Dependencies => "dependencies",
            Self::UninterpretedFunction => "uninterpreted-functions",
            Self::Constraint => "constraints",
            Self::Choice => "choices",
            Self::Disjunction => "disjunction",
            Self::Recursion => "recursion",
            Self::Negation => "negation",
            Self::RecursiveNegation => "recursive-negation",
            Self::ClassicalNegation => "classical-negation",
            Self::Comparison(_) => "comparisons",
            Self::Operation(_) | Self::Minus => "arithmetic",
            Self::Interval => "intervals",
            Self::Function => "function-terms",
            Self::String => "strings",
            Self::Later(construct) => construct.key(),
            _ => return None,
        })
    }

    /// Finds the features that `program` or any of `databases` has.
    pub fn of(program: &Program, databases: &[Database]) -> BTreeSet<Self> {
        let mut found = BTreeSet::from_iter(present([
            (program.language == Language::Dependencies, Self::Dependencies),
            (program.query.is_some(), Self::Query),
            (program.rules.len() > MANY, Self::ManyRules),
            (databases.iter().any(|database| database.rows() > MANY), Self::ManyFacts),
            (databases.iter().any(Database::has_extreme), Self::Later(Construct::Extreme)),
            (program.predicates().iter().any(|p| p.name.as_str().starts_with('-')), Self::ClassicalNegation),
        ]));
        found.extend(program.constructs().iter().map(Self::Later));
        let dependencies = program.dependencies();
        for rule in &program.rules {
            let is_recursive = |atom: &Atom| dependencies.is_recursive(rule, atom);
            found.extend(present([
                (rule.body_atoms().any(is_recursive), Self::Recursion),
                (
                    rule.body.iter().filter_map(Literal::as_negative).any(is_recursive),
                    Self::RecursiveNegation,
                ),
            ]));
            found.extend(of_rule(rule));
        }
        let goals = program.written_goals().flat_map(|goal| &goal.arguments);
        for term in program.rules.iter().flat_map(Rule::terms).chain(goals) {
            term.visit(&mut |term| found.extend(of_term(term)));
        }
        let (constants, data) =
            (program.constants(), databases.iter().flat_map(|data| data.dictionary().entries()));
        constants
            .iter()
            .chain(data)
            .for_each(|value| value.visit(&mut |value| found.extend(of_value(value))));
        found
    }
}

fn present<const N: usize>(features: [(bool, Feature); N]) -> impl Iterator<Item = Feature> {
    features.into_iter().filter_map(|(is_there, feature)| is_there.then_some(feature))
}

fn of_rule(rule: &Rule) -> impl Iterator<Item = Feature> {
    let repeats = |atom: &Atom| !atom.arguments.iter().filter_map(Term::as_variable).all_unique();
    let comparisons = rule
        .all_literals()
        .filter_map(Literal::as_comparison)
        .map(|test| Feature::Comparison(test.comparator));
    comparisons.chain(present([
        (rule.head == Head::Constraint, Feature::Constraint),
        (matches!(rule.head, Head::Choice(_)), Feature::Choice),
        (matches!(rule.head, Head::Disjunction(_)), Feature::Disjunction),
        (rule.all_literals().any(|literal| literal.as_negative().is_some()), Feature::Negation),
        (rule.body.len() > MANY, Feature::ManyLiterals),
        (rule.atoms().any(|atom| atom.arguments.len() > MANY), Feature::ManyColumns),
        (rule.atoms().any(|atom| atom.arguments.is_empty()), Feature::Nullary),
        (rule.atoms().any(repeats), Feature::RepeatedVariable),
    ]))
}

fn of_term(term: &Term) -> Option<Feature> {
    match term {
        Term::Binary(operator, ..) if !operator.is_on_strings() => Some(Feature::Operation(*operator)),
        Term::Minus(_) => Some(Feature::Minus),
        Term::Interval(..) => Some(Feature::Interval),
        Term::Function(..) => Some(Feature::Function),
        Term::Apply(..) => Some(Feature::UninterpretedFunction),
        Term::Anonymous => Some(Feature::Wildcard),
        _ => None,
    }
}

fn of_value(value: &Value) -> Option<Feature> {
    match value {
        Value::Compound(_) if !value.is_extreme() => Some(Feature::Function),
        Value::String(_) => Some(Feature::String),
        Value::Integer(..0) => Some(Feature::NegativeInteger),
        _ => None,
    }
}
