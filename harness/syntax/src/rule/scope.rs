//! The one walk over a rule that knows its scopes: how each atom is read, and which variables are global.

use crate::term::variables_of;
use crate::{Atom, Directive, Element, Head, HeadView, Literal, Names, Rule, Symbol, Term, Variables};

/// How a rule reads an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polarity {
    /// The rule applies only if the atom holds.
    Positive,
    /// The atom stands under `not` or `not not`, in the body or in the head.
    Negative,
    /// The atom stands in an aggregate or a condition, where its truth may count for the rule or against it.
    Nested,
}

impl Rule {
    /// Iterates over the atoms that it reads, each with how it is read. They are those of its body, and those
    /// in its head that it doesn't derive.
    #[doc(hidden)]
    pub fn readings(&self) -> impl Iterator<Item = (&Atom, Polarity)> {
        let has_nested = !self.head.is_plain() || self.body.iter().any(Literal::is_nested);
        let outer = self.body.iter().filter_map(|literal| {
            let polarity =
                if literal.as_positive().is_some() { Polarity::Positive } else { Polarity::Negative };
            Some((literal.atom()?, polarity))
        });
        outer.chain(if has_nested { self.inner_readings() } else { Vec::new() })
    }

    fn inner_readings(&self) -> Vec<(&Atom, Polarity)> {
        let in_head = self.head.elements();
        let negated = in_head.iter().flat_map(|element| &element.literals);
        let negated = negated.filter(|literal| literal.as_positive().is_none()).filter_map(Literal::atom);
        let conditions = in_head.iter().flat_map(|element| &element.condition).filter_map(Literal::atom);
        let nested = self.body.iter().flat_map(Literal::elements).flat_map(Element::atoms).chain(conditions);
        let subject = self.head.as_directive().and_then(Directive::subject);
        (nested.map(|atom| (atom, Polarity::Nested)))
            .chain(negated.map(|atom| (atom, Polarity::Negative)))
            .chain(subject.map(|atom| (atom, Polarity::Positive)))
            .collect()
    }

    /// Iterates over the elements of its head, and then over those of its body.
    #[doc(hidden)]
    pub fn elements(&self) -> impl Iterator<Item = &Element> {
        self.head.elements().iter().chain(self.body.iter().flat_map(Literal::elements))
    }

    /// Returns a copy with `map` applied to each of its [`elements`](Self::elements).
    #[doc(hidden)]
    pub fn map_elements(&self, mut map: impl FnMut(&Element) -> Element) -> Self {
        let head = self.head.with_elements(self.head.elements().iter().map(&mut map).collect());
        Self { head, body: self.body.iter().map(|literal| literal.map_elements(&mut map)).collect() }
    }

    /// Iterates over its terms outside every aggregate element and conditional literal.
    #[doc(hidden)]
    pub fn global_terms(&self) -> impl Iterator<Item = &Term> {
        self.head.global_terms().into_iter().chain(self.body.iter().flat_map(Literal::global_terms))
    }

    /// Returns the variables that have one value in a whole instance. Any other is local to each element that
    /// has it.
    #[doc(hidden)]
    pub fn global_variables(&self) -> Variables {
        variables_of(self.global_terms())
    }
}

impl Head {
    fn global_terms(&self) -> Vec<&Term> {
        match self.view() {
            HeadView::Aggregate(aggregate) => aggregate.guards.iter().map(|guard| &guard.term).collect(),
            HeadView::Conditional(elements) => elements
                .iter()
                .filter(|element| element.condition.is_empty())
                .flat_map(Element::terms)
                .collect(),
            HeadView::Normal(_)
            | HeadView::Disjunction(_)
            | HeadView::Choice(_)
            | HeadView::Constraint
            | HeadView::Dependency(_)
            | HeadView::Directive(_) => self.terms().collect(),
        }
    }
}

impl Element {
    /// Returns its named variables, whether they are global or local.
    pub fn variables(&self) -> Variables {
        variables_of(self.terms())
    }

    /// Returns a copy with a fresh name from `names` for each variable that `is_renamed` picks.
    pub fn renamed(&self, is_renamed: impl Fn(Symbol) -> bool, names: &mut Names) -> Self {
        let renamed = self.variables().into_iter().filter(|variable| is_renamed(*variable));
        renamed.fold(self.clone(), |element, old| {
            let new = Term::Variable(names.fresh(old.as_str()));
            let replacement = &mut |term: &Term| (term.as_variable() == Some(old)).then(|| new.clone());
            element.map_terms(&mut |term| term.replace(replacement))
        })
    }
}

impl Literal {
    /// Returns those of `globals` that its elements have. It can be evaluated once they have values.
    #[doc(hidden)]
    pub fn parameters(&self, globals: &Variables) -> Variables {
        let mut variables = variables_of(self.elements().iter().flat_map(Element::terms));
        variables.retain(|variable| globals.contains(variable));
        variables
    }
}

impl Names {
    /// Starts from the variables of `rule`, in order to invent others.
    pub fn of_variables(rule: &Rule) -> Self {
        rule.variables().into_iter().collect()
    }
}
