//! The constructs that came after the first release, so that nothing is handed one that it can't know.

use std::fmt;

use crate::{
    Database, Dependencies, Directive, Function, HeadView, Literal, LiteralView, Operator, Program, Rule,
    Sign, Term, Value,
};

macro_rules! constructs {
    ($($(#[$doc:meta])* $variant:ident $key:literal $name:literal,)*) => {
        /// A part of clingo's language that an engine or a rewriting may not take.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Construct {
            $($(#[$doc])* $variant,)*
        }

        impl Construct {
            const ALL: &[Self] = &[$(Self::$variant),*];

            /// Returns its name in the `features` of rulediff.toml.
            #[doc(hidden)]
            pub fn key(self) -> &'static str {
                match self {
                    $(Self::$variant => $key,)*
                }
            }

            /// Returns the words that messages and summaries use for it.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

constructs! {
    /// A body has a `#count { … }`.
    Count "count" "#count",
    /// A body has a `#sum { … }`.
    Sum "sum" "#sum",
    /// A body has a `#sum+ { … }`, which adds up only positive weights.
    SumPlus "sum-plus" "#sum+",
    /// A body has a `#min { … }`.
    Min "min" "#min",
    /// A body has a `#max { … }`.
    Max "max" "#max",
    /// A body has a `{ L : C }`, which counts the literals that hold.
    Cardinality "cardinality" "cardinality constraints",
    /// A body has an `L : C`, which requires `L` for each instance of `C`.
    ConditionalLiteral "conditional-literals" "conditional literals",
    /// An aggregate in a body reads a predicate that depends on the head.
    RecursiveAggregate "recursive-aggregates" "recursion through aggregates",
    /// A conditional literal in a body reads a predicate that depends on the head.
    RecursiveCondition "recursive-conditions" "recursion through conditions",
    /// An atom or an aggregate stands under `not not`.
    DoubleNegation "double-negation" "double negation",
    /// A choice has a bound or a condition, as in `1 { L : C } 2`.
    BoundedChoice "bounded-choices" "choices with bounds or conditions",
    /// A head is an aggregate such as `#sum { W : L : C } < 9`.
    HeadAggregate "head-aggregates" "aggregates in heads",
    /// A disjunction has a condition, a negation or a comparison.
    ConditionalHead "conditional-heads" "conditions, negations or comparisons in heads",
    /// A weak constraint, `#minimize` or `#maximize` gives models a cost.
    Cost "costs" "costs",
    /// An `#external` gives an atom a truth value that needs no rule.
    External "external" "#external",
    /// A `#heuristic` steers the solver's search.
    Heuristic "heuristic" "#heuristic",
    /// A `#project` names atoms for projected enumeration.
    Project "project" "#project",
    /// An `#edge` adds to a graph that must have no cycle.
    Edge "edge" "#edge",
    /// A term has one of the operators `&`, `?`, `^` and `~`.
    Bitwise "bitwise" "bitwise operators",
    /// The value `#inf` or `#sup` is written in a program or in its data.
    Extreme "extremes" "#inf and #sup",
    /// A term has a function on strings, as programs of Soufflé and Nemo may.
    StringFunction "string-functions" "functions on strings",
}

/// A set of constructs. The default is the empty one, which leaves the language of release 0.1.
///
/// ```
/// use rulediff_syntax::{Construct, Constructs};
///
/// let input = rulediff_syntax::parse("busy(X) :- n(X), #count { Y : e(X,Y) } > 2.")?;
/// assert_eq!(input.program.constructs(), Constructs::of(&[Construct::Count]));
/// # Ok::<(), rulediff_syntax::ReadError>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Constructs(u64);

impl Constructs {
    /// Every construct. The set grows with the language, so it is only for crates that are released with this
    /// one.
    #[doc(hidden)]
    pub const ALL: Self = Self::of(Construct::ALL);

    /// The constructs that a stratified program may have in its bodies.
    #[doc(hidden)]
    pub const STRATIFIED: Self = {
        use Construct::*;
        Self::of(&[
            Count,
            Sum,
            SumPlus,
            Min,
            Max,
            Cardinality,
            ConditionalLiteral,
            DoubleNegation,
            Bitwise,
            Extreme,
            StringFunction,
        ])
    };

    /// The constructs that only rulediff's own syntax can express, and that no outside tool may therefore be
    /// given.
    #[doc(hidden)]
    pub const OWN: Self = Self::of(&[Construct::StringFunction]);

    /// The constructs that stand inside terms, and leave the form of a rule as it is.
    #[doc(hidden)]
    pub const IN_TERMS: Self = Self::of(&[Construct::Bitwise, Construct::Extreme, Construct::StringFunction]);

    /// Makes the set that holds exactly `constructs`.
    pub const fn of(constructs: &[Construct]) -> Self {
        match constructs {
            [] => Self(0),
            [first, rest @ ..] => Self(1 << *first as u32 | Self::of(rest).0),
        }
    }

    /// Whether `construct` is in it.
    pub fn contains(self, construct: Construct) -> bool {
        self.0 >> construct as u32 & 1 == 1
    }

    /// Whether nothing is in it.
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Returns the set of its members that aren't in `other`.
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Iterates over its members, in the order in which [`Construct`] declares them.
    pub fn iter(self) -> impl Iterator<Item = Construct> {
        Construct::ALL.iter().copied().filter(move |construct| self.contains(*construct))
    }

    fn add(&mut self, construct: Construct) {
        self.0 |= 1 << construct as u32;
    }
}

impl fmt::Debug for Constructs {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

impl fmt::Display for Construct {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Program {
    /// Returns the constructs that occur in its rules and goals.
    pub fn constructs(&self) -> Constructs {
        Constructs(self.constructs_by_rule().fold(0, |all, (constructs, _)| all | constructs.0))
    }

    /// Finds its first construct that is not among `taken`, with the rule that has it. There is no rule if a
    /// goal has it.
    #[doc(hidden)]
    pub fn construct_beyond(&self, taken: Constructs) -> Option<(Construct, Option<&Rule>)> {
        if taken == Constructs::ALL {
            return None;
        }
        self.constructs_by_rule()
            .find_map(|(constructs, rule)| Some((constructs.without(taken).iter().next()?, rule)))
    }

    fn constructs_by_rule(&self) -> impl Iterator<Item = (Constructs, Option<&Rule>)> {
        let has_nested = self.rules.iter().flat_map(|rule| &rule.body).any(Literal::is_nested);
        let dependencies = has_nested.then(|| self.dependencies());
        let goals = self.written_goals();
        let of_rules = self.rules.iter().map(move |rule| (of_rule(rule, dependencies.as_ref()), Some(rule)));
        of_rules.chain([(of_terms(goals.flat_map(|goal| &goal.arguments)), None)])
    }
}

impl Database {
    /// Whether it holds `#inf` or `#sup`.
    #[doc(hidden)]
    pub fn has_extreme(&self) -> bool {
        self.dictionary.entries().any(Value::has_extreme)
    }
}

fn of_rule(rule: &Rule, dependencies: Option<&Dependencies>) -> Constructs {
    let mut found = of_terms(rule.terms());
    of_head(rule.head.view()).into_iter().for_each(|construct| found.add(construct));
    for literal in rule.all_literals() {
        let (construct, recursive) = match literal.view() {
            LiteralView::Positive(_) | LiteralView::Negative(_) | LiteralView::Comparison(_) => continue,
            LiteralView::DoubleNegative(_) => (Construct::DoubleNegation, Construct::DoubleNegation),
            LiteralView::Conditional(_) => (Construct::ConditionalLiteral, Construct::RecursiveCondition),
            LiteralView::Aggregate(aggregate) => {
                if aggregate.sign == Sign::DoubleNegative {
                    found.add(Construct::DoubleNegation);
                }
                (of_function(aggregate.function), Construct::RecursiveAggregate)
            }
        };
        found.add(construct);
        if dependencies.is_some_and(|graph| literal.atoms().any(|atom| graph.is_recursive(rule, atom))) {
            found.add(recursive);
        }
    }
    found
}

fn of_head(head: HeadView) -> Option<Construct> {
    Some(match head {
        HeadView::Normal(_)
        | HeadView::Disjunction(_)
        | HeadView::Choice(_)
        | HeadView::Constraint
        | HeadView::Dependency(_) => return None,
        HeadView::Aggregate(aggregate) if aggregate.function == Function::Cardinality => {
            Construct::BoundedChoice
        }
        HeadView::Aggregate(_) => Construct::HeadAggregate,
        HeadView::Conditional(_) => Construct::ConditionalHead,
        HeadView::Directive(Directive::Cost { .. }) => Construct::Cost,
        HeadView::Directive(Directive::External { .. }) => Construct::External,
        HeadView::Directive(Directive::Heuristic { .. }) => Construct::Heuristic,
        HeadView::Directive(Directive::Project(_)) => Construct::Project,
        HeadView::Directive(Directive::Edge(..)) => Construct::Edge,
    })
}

fn of_function(function: Function) -> Construct {
    match function {
        Function::Count => Construct::Count,
        Function::Sum => Construct::Sum,
        Function::SumPlus => Construct::SumPlus,
        Function::Min => Construct::Min,
        Function::Max => Construct::Max,
        Function::Cardinality => Construct::Cardinality,
    }
}

fn of_terms<'a>(terms: impl Iterator<Item = &'a Term>) -> Constructs {
    let mut found = Constructs::default();
    let mut note = |term: &Term| match term {
        Term::Binary(Operator::And | Operator::Or | Operator::Xor, ..) => found.add(Construct::Bitwise),
        Term::Binary(operator, ..) if operator.is_on_strings() => found.add(Construct::StringFunction),
        Term::Value(value) if value.has_extreme() => found.add(Construct::Extreme),
        _ => {}
    };
    terms.for_each(|term| term.visit(&mut note));
    found
}
