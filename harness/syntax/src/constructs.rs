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

            /// What rulediff.toml calls it.
            #[doc(hidden)]
            pub fn key(self) -> &'static str {
                match self {
                    $(Self::$variant => $key,)*
                }
            }

            /// What messages and summaries call it.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

constructs! {
    /// `#count { … }` in a body.
    Count "count" "#count",
    /// `#sum { … }` in a body.
    Sum "sum" "#sum",
    /// `#sum+ { … }` in a body.
    SumPlus "sum-plus" "#sum+",
    /// `#min { … }` in a body.
    Min "min" "#min",
    /// `#max { … }` in a body.
    Max "max" "#max",
    /// `{ L : C }` in a body.
    Cardinality "cardinality" "cardinality constraints",
    /// `L : C` in a body.
    ConditionalLiteral "conditional-literals" "conditional literals",
    /// An aggregate of a body that reads what depends on the head.
    RecursiveAggregate "recursive-aggregates" "recursion through aggregates",
    /// A conditional literal of a body that does.
    RecursiveCondition "recursive-conditions" "recursion through conditions",
    /// `not not`, before an atom or an aggregate.
    DoubleNegation "double-negation" "double negation",
    /// `1 { L : C } 2` as a head.
    BoundedChoice "bounded-choices" "choices with bounds or conditions",
    /// `#sum { W : L : C } < 9` and the like as a head.
    HeadAggregate "head-aggregates" "aggregates in heads",
    /// A disjunction with a condition, a negation or a comparison.
    ConditionalHead "conditional-heads" "conditions, negations or comparisons in heads",
    /// A weak constraint, `#minimize` or `#maximize`.
    Cost "costs" "costs",
    /// `#external`.
    External "external" "#external",
    /// `#heuristic`.
    Heuristic "heuristic" "#heuristic",
    /// `#project`.
    Project "project" "#project",
    /// `#edge`.
    Edge "edge" "#edge",
    /// `&`, `?`, `^` and `~`.
    Bitwise "bitwise" "bitwise operators",
    /// `#inf` or `#sup`, written in a program or in its data.
    Extreme "extremes" "#inf and #sup",
    /// What the string functions of Soufflé and Nemo are read as.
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
    /// It grows with the language, so it is only for crates that are released with this one.
    #[doc(hidden)]
    pub const ALL: Self = Self::of(Construct::ALL);

    /// What a stratified program may have in its bodies.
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

    /// What only our own syntax can say, so that no other program is to be handed it.
    #[doc(hidden)]
    pub const OWN: Self = Self::of(&[Construct::StringFunction]);

    /// What stands inside terms, and leaves the form of a rule as it is.
    #[doc(hidden)]
    pub const IN_TERMS: Self = Self::of(&[Construct::Bitwise, Construct::Extreme, Construct::StringFunction]);

    /// The set of just these.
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

    /// Those that aren't in `other`.
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Its members.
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
    /// The constructs that it has.
    pub fn constructs(&self) -> Constructs {
        Constructs(self.constructs_by_rule().fold(0, |all, (constructs, _)| all | constructs.0))
    }

    /// Its first construct that is not among `taken`, with the rule that has it unless a goal does.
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
        let goals = self.query.iter().chain(self.shows.iter().flatten());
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
    for literal in rule.body.iter().chain(rule.elements().flat_map(|element| element.all_literals())) {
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
