//! Literals and rules as text.

use std::fmt::{Display, Formatter, Result, Write};

use itertools::Itertools;

use super::separated;
use crate::{
    Aggregate, Comparator, Directive, Element, Function, Guard, Head, HeadView, Literal, Rule, Sign, Term,
    dependency,
};

impl Display for Sign {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(match self {
            Self::Positive => "",
            Self::Negative => "not ",
            Self::DoubleNegative => "not not ",
        })
    }
}

impl Display for Function {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(match self {
            Self::Count => "#count",
            Self::Sum => "#sum",
            Self::SumPlus => "#sum+",
            Self::Min => "#min",
            Self::Max => "#max",
            Self::Cardinality => "",
        })
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Positive(atom) => atom.fmt(f),
            Self::Negative(atom) => Sign::Negative.fmt(f).and_then(|()| atom.fmt(f)),
            Self::DoubleNegative(atom) => Sign::DoubleNegative.fmt(f).and_then(|()| atom.fmt(f)),
            Self::Comparison(comparison) => comparison.fmt(f),
            Self::Aggregate(aggregate) => aggregate.fmt(f),
            // Without a colon its variables would be global.
            Self::Conditional(element) if element.condition.is_empty() => {
                element.fmt(f).and_then(|()| f.write_str(" : #true"))
            }
            Self::Conditional(element) => element.fmt(f),
        }
    }
}

/// The literals that one with a pool stands for. They differ only in their terms.
fn pooled(f: &mut Formatter, literals: &[Literal]) -> Result {
    let [first, _, ..] = literals else { return separated(f, literals, "") };
    if let Some((sign, atom)) = first.signed_atom() {
        write!(f, "{sign}{}(", atom.name)?;
        for (i, atom) in literals.iter().filter_map(Literal::atom).enumerate() {
            f.write_str(if i > 0 { ";" } else { "" })?;
            separated(f, &atom.arguments, ",")?;
        }
        return f.write_char(')');
    }
    let comparisons = literals.iter().filter_map(Literal::as_comparison).collect_vec();
    let Some(first) = comparisons.first() else { return separated(f, literals, "; ") };
    f.write_char('(')?;
    separated(f, &comparisons.iter().map(|c| &c.left).unique().collect_vec(), ";")?;
    write!(f, ") {} (", first.comparator)?;
    separated(f, &comparisons.iter().map(|c| &c.right).unique().collect_vec(), ";")?;
    f.write_char(')')
}

/// With its tuple, if that isn't empty.
impl Display for Element {
    fn fmt(&self, f: &mut Formatter) -> Result {
        separated(f, &self.tuple, ",")?;
        if !self.tuple.is_empty() && !self.literals.is_empty() {
            f.write_str(" : ")?;
        }
        pooled(f, &self.literals)?;
        let is_bare = self.tuple.is_empty() && self.literals.is_empty();
        match (is_bare, self.condition.is_empty()) {
            (true, true) => f.write_str(": #true")?,
            (true, false) => f.write_str(": ")?,
            (false, true) => {}
            (false, false) => f.write_str(" : ")?,
        }
        separated(f, &self.condition, ", ")
    }
}

impl Display for Aggregate {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.sign.fmt(f)?;
        let (left, right) = match &self.guards[..] {
            [only @ Guard { comparator: Comparator::Equal, term: Term::Variable(_) }] => {
                (Some(only), &[][..])
            }
            [first, rest @ ..] if !rest.is_empty() => (Some(first), rest),
            guards => (None, guards),
        };
        if let Some(Guard { comparator, term }) = left {
            term.fmt(f)?;
            write!(f, " {} ", comparator.mirrored())?;
        }
        let has_tuples = self.function != Function::Cardinality;
        write!(f, "{}{}{{", self.function, if has_tuples { " " } else { "" })?;
        for (i, element) in self.elements.iter().enumerate() {
            f.write_str(if i > 0 { "; " } else { " " })?;
            if has_tuples && element.tuple.is_empty() && !element.literals.is_empty() {
                f.write_str(": ")?;
            }
            element.fmt(f)?;
        }
        f.write_str(" }")?;
        right
            .iter()
            .try_for_each(|Guard { comparator, term }| write!(f, " {comparator} ").and_then(|()| term.fmt(f)))
    }
}

/// `neck` and the literals, if there are any. A comma would continue a condition, so `;` ends one.
fn body(f: &mut Formatter, neck: &str, literals: &[Literal]) -> Result {
    let mut separator = neck;
    for literal in literals {
        f.write_str(separator)?;
        literal.fmt(f)?;
        separator = if matches!(literal, Literal::Conditional(_)) { "; " } else { ", " };
    }
    f.write_char('.')
}

/// `[weight@priority,terms]`.
fn weighted(f: &mut Formatter, weight: &Term, priority: &Term, terms: &[Term]) -> Result {
    f.write_str(" [")?;
    separated(f, &[weight, priority], "@")?;
    terms.iter().try_for_each(|term| f.write_char(',').and_then(|()| term.fmt(f)))?;
    f.write_char(']')
}

fn directive(f: &mut Formatter, directive: &Directive, literals: &[Literal]) -> Result {
    let mut about = |word: &str, subject: &dyn Display| {
        write!(f, "{word} ")?;
        subject.fmt(f)?;
        body(f, " : ", literals)
    };
    match directive {
        Directive::Cost { weight, priority, terms } => {
            f.write_str(":~ ")?;
            body(f, "", literals)?;
            weighted(f, weight, priority, terms)
        }
        Directive::External { atom, value } => {
            about("#external", atom)?;
            f.write_str(" [")?;
            value.fmt(f)?;
            f.write_char(']')
        }
        Directive::Heuristic { atom, weight, priority, modifier } => {
            about("#heuristic", atom)?;
            weighted(f, weight, priority, std::slice::from_ref(modifier))
        }
        Directive::Project(atom) => about("#project", atom),
        Directive::Edge(from, to) => {
            about("#edge", &Term::Function("".into(), vec![from.clone(), to.clone()]))
        }
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self.head.view() {
            HeadView::Normal(atom) => atom.fmt(f)?,
            HeadView::Disjunction(atoms) => separated(f, atoms, " | ")?,
            HeadView::Choice(atoms) => {
                f.write_str("{ ")?;
                separated(f, atoms, "; ")?;
                f.write_str(" }")?;
            }
            HeadView::Constraint if self.body.is_empty() => f.write_str(":- #true")?,
            HeadView::Constraint => {}
            HeadView::Dependency(_) => return dependency::print::dependency(f, self),
            HeadView::Aggregate(aggregate) => aggregate.fmt(f)?,
            HeadView::Conditional(elements) => separated(f, elements, "; ")?,
            HeadView::Directive(said) => return directive(f, said, &self.body),
        }
        body(f, if self.head == Head::Constraint { ":- " } else { " :- " }, &self.body)
    }
}
