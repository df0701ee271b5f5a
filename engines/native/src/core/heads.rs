//! Heads in the few forms that the grounder knows.

use std::borrow::Cow;

use rulediff_syntax::{
    Aggregate, Atom, Comparator, Directive, Element, Head, HeadView, Literal, Names, Predicate, Rule, Sign,
    Term,
};

/// The weight, the priority and the other terms of each tuple that costs something.
pub(crate) fn cost() -> Predicate {
    Predicate::new("the costs", 3)
}

/// The two ends of each `#edge`.
pub(crate) fn edge() -> Predicate {
    Predicate::new("the edges", 2)
}

/// Rules that say what the desugared `rule` does. Their heads are plain, or `#external`, or a disjunction in
/// which only atoms stand without a condition.
pub(super) fn simplified(rule: Cow<'_, Rule>) -> Vec<Cow<'_, Rule>> {
    let derive =
        |predicate: Predicate, terms| vec![Rule::normal(Atom::new(predicate.name, terms), rule.body.clone())];
    let rules = match rule.head.view() {
        HeadView::Aggregate(aggregate) => choices_and_constraint(aggregate, &rule.body),
        HeadView::Conditional(elements) => vec![shifted(elements, &rule.body)],
        HeadView::Directive(Directive::Cost { weight, priority, terms }) => {
            derive(cost(), vec![weight.clone(), priority.clone(), Term::function("".into(), terms.clone())])
        }
        HeadView::Directive(Directive::Edge(from, to)) => derive(edge(), vec![from.clone(), to.clone()]),
        HeadView::Directive(Directive::Heuristic { .. } | Directive::Project(_)) => Vec::new(),
        HeadView::Normal(_)
        | HeadView::Disjunction(_)
        | HeadView::Choice(_)
        | HeadView::Constraint
        | HeadView::Dependency(_)
        | HeadView::Directive(Directive::External { .. }) => return vec![rule],
    };
    rules.into_iter().map(Cow::Owned).collect()
}

fn choices_and_constraint(aggregate: &Aggregate, body: &[Literal]) -> Vec<Rule> {
    let choice = |element: &Element| {
        let atom = element.literals.first()?.as_positive()?;
        let terms = aggregate.guards.iter().map(|guard| &guard.term).chain(&element.tuple);
        let operations = terms.filter(|term| term.children().next().is_some());
        let are_defined =
            operations.map(|term| Literal::comparison(term.clone(), Comparator::Equal, term.clone()));
        let body = body.iter().chain(&element.condition).cloned().chain(are_defined).collect();
        Some(Rule { head: Head::Choice(vec![atom.clone()]), body })
    };
    let broken = Aggregate { sign: Sign::Negative, ..aggregate.clone() };
    let constraint = Rule { head: Head::Constraint, body: [body, &[broken.into()]].concat() };
    aggregate
        .elements
        .iter()
        .filter_map(choice)
        .chain((!aggregate.guards.is_empty()).then_some(constraint))
        .collect()
}

/// `a | not b :- c.` becomes `a :- c, not not b.`
fn shifted(elements: &[Element], body: &[Literal]) -> Rule {
    let is_shifted = |element: &Element| {
        element.condition.is_empty() && element.literals.iter().all(|literal| literal.as_positive().is_none())
    };
    let (moved, kept): (Vec<Element>, Vec<Element>) = elements.iter().cloned().partition(is_shifted);
    let negations = moved.iter().flat_map(|element| &element.literals).filter_map(Literal::negated);
    Rule { head: Head::conditional(kept), body: body.iter().cloned().chain(negations).collect() }
}

/// Rules with one head atom that can derive all that a [`simplified`] one can.
pub(crate) fn one_headed(rule: &Rule) -> Vec<Cow<'_, Rule>> {
    let choice = |atom: &Atom, more: [&[Literal]; 2]| {
        Cow::Owned(Rule {
            head: Head::Choice(vec![atom.clone()]),
            body: [&rule.body, more[0], more[1]].concat(),
        })
    };
    if rule.head.is_plain() {
        return rule.as_choices();
    }
    if rule.head.as_directive().is_some() {
        return rule.head.atoms().iter().map(|atom| choice(atom, [&[], &[]])).collect();
    }
    let (mut choices, mut names) = (Vec::new(), Names::of_variables(rule));
    for element in rule.head.elements() {
        for literals in element.consequents(&mut names) {
            if let [equations @ .., Literal::Positive(atom)] = &literals[..] {
                choices.push(choice(atom, [&element.condition, equations]));
            }
        }
    }
    choices
}
