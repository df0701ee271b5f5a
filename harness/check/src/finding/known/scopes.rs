//! Shows the body of a rule, and the condition of each of its elements, as a plain rule of its own. So a trigger
//! or a cure that is written for plain rules reaches into aggregates, and leaves each variable in its scope.

use rulediff_syntax::{Atom, Element, Head, Literal, Names, Rule, Term, Variables};

/// The rule without what is inside its elements, and then a rule for each element.
pub(super) fn scopes(rule: &Rule) -> Vec<Rule> {
    let globals = rule.global_variables();
    let inner = roles(rule).filter_map(|(element, role)| Some(Inner::new(element, role?, &globals).rule));
    std::iter::once(outer(rule)).chain(inner).collect()
}

/// The same desugared rule with `change` applied to each of its [`scopes`]. `None` says that a scope never applies.
pub(super) fn map_scopes(rule: &Rule, mut change: impl FnMut(Rule) -> Option<Rule>) -> Option<Rule> {
    let globals = rule.global_variables();
    let mut elements = Vec::new();
    for (element, role) in roles(rule) {
        elements.push(role.map(|role| {
            let inner = Inner::new(element, role, &globals);
            let changed = change(inner.rule.clone());
            (changed.map_or_else(|| never(element), |changed| inner.restore(changed)), element.variables())
        }));
    }
    let changed = change(outer(rule))?;
    let (invented, mut elements) = (&changed.variables() - &globals, elements.into_iter());
    Some(changed.map_elements(|placeholder| {
        let Some((element, variables)) = elements.next().flatten() else { return placeholder.clone() };
        // A new global variable must not capture a local one.
        let mut names: Names =
            element.variables().into_iter().chain(changed.variables()).chain(globals.clone()).collect();
        let element = element.renamed(|variable| invented.contains(&variable), &mut names);
        let parameters = &globals & &variables;
        element.map_terms(&mut |term| substitute(term, &parameters, &placeholder.tuple))
    }))
}

/// What becomes of an element if a term of its literal is undefined.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// It is left out, as if its condition were false.
    Aggregated,
    /// It is a conditional literal, whose literal then has no instance.
    Conditional,
}

/// The elements of `rule`. A disjunct without a condition has no role, since it is no scope.
pub(super) fn roles(rule: &Rule) -> impl Iterator<Item = (&Element, Option<Role>)> {
    let is_disjunction = matches!(rule.head, Head::Conditional(_));
    let in_head = rule.head.elements().iter().map(move |element| match is_disjunction {
        true => (element, (!element.condition.is_empty()).then_some(Role::Conditional)),
        false => (element, Some(Role::Aggregated)),
    });
    let in_body = rule.body.iter().flat_map(|literal| {
        let role = if literal.as_aggregate().is_some() { Role::Aggregated } else { Role::Conditional };
        literal.elements().iter().map(move |element| (element, Some(role)))
    });
    in_head.chain(in_body)
}

/// In place of each element stands a tuple of its global variables.
fn outer(rule: &Rule) -> Rule {
    let (globals, mut roles) = (rule.global_variables(), roles(rule).map(|(_, role)| role));
    rule.map_elements(|element| match roles.next().flatten() {
        Some(_) => {
            Element::of_tuple(as_terms(&(&globals & &element.variables())), vec![Literal::boolean(true)])
        }
        None => element.clone(),
    })
}

/// An element as a rule. Its first literal binds the variables that come from outside, and its head has the terms
/// that the element passes on.
struct Inner<'a> {
    element: &'a Element,
    /// Whether the head has the terms of the element's literal, and not just their variables.
    has_terms: bool,
    rule: Rule,
}

impl<'a> Inner<'a> {
    fn new(element: &'a Element, role: Role, globals: &Variables) -> Self {
        // Comparisons are counted by the values of their variables, and so must keep those.
        let has_terms = role == Role::Aggregated && element.literals.iter().all(|l| l.atom().is_some());
        let in_condition: Variables = element.condition.iter().flat_map(Literal::variables).collect();
        let outside = globals | &(&element.variables() - &in_condition);
        let mut passed = element.tuple.clone();
        for literal in &element.literals {
            passed.extend(if has_terms {
                literal.terms().cloned().collect()
            } else {
                as_terms(&literal.variables())
            });
        }
        let binder = Literal::Positive(Atom::new(NO_PREDICATE, as_terms(&outside)));
        let body = std::iter::once(binder).chain(element.condition.iter().cloned()).collect();
        Self { element, has_terms, rule: Rule::normal(Atom::new(NO_PREDICATE, passed), body) }
    }

    /// The element that `changed` stands for. It stays as it was if the change has merged two variables from outside.
    fn restore(&self, changed: Rule) -> Element {
        // One of them may have got the name of its local alias.
        let outside = |rule: &Rule| rule.body.first().map(Literal::variables).unwrap_or_default();
        let (new, old) = (outside(&changed), as_terms(&outside(&self.rule)));
        let changed = changed.map_terms(|term| substitute(term, &new, &old));
        let (Some(head), Some((binder, condition))) = (changed.normal_head(), changed.body.split_first())
        else {
            return self.element.clone();
        };
        if *binder != self.rule.body[0] {
            return self.element.clone();
        }
        let mut passed = head.arguments.iter();
        let mut next = |old: &Term| passed.next().unwrap_or(old).clone();
        let tuple = self.element.tuple.iter().map(&mut next).collect();
        let restore = |literal: &Literal| {
            if self.has_terms {
                return literal.map_terms(&mut next);
            }
            let old = literal.variables();
            let new: Vec<_> = as_terms(&old).iter().map(&mut next).collect();
            literal.map_terms(|term| substitute(term, &old, &new))
        };
        let literals = self.element.literals.iter().map(restore).collect();
        // Without a condition, the variables of a disjunct would be global.
        let is_lost = condition.is_empty() && !self.element.condition.is_empty();
        let condition = if is_lost { vec![Literal::boolean(true)] } else { condition.to_vec() };
        Element { tuple, literals, condition }
    }
}

/// No program can have this name.
const NO_PREDICATE: &str = "#scope";

fn never(element: &Element) -> Element {
    let mut element = element.clone();
    element.condition.push(Literal::boolean(false));
    element
}

pub(super) fn as_terms(variables: &Variables) -> Vec<Term> {
    variables.iter().copied().map(Term::Variable).collect()
}

/// Puts in each of `new` for its variable of `old`, all at once.
fn substitute(term: &Term, old: &Variables, new: &[Term]) -> Term {
    term.replace(&mut |term| new.get(old.get_index_of(&term.as_variable()?)?).cloned())
}
