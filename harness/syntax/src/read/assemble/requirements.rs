//! An assumption can't add to a database. What a rule would derive for an input must be there already.

use std::collections::BTreeSet;

use crate::{Aggregate, Atom, Directive, Element, Function, Head, HeadView, Literal, Predicate, Rule, Sign};

/// Rules that say the same of a database as `rule`, and derive none of `inputs`.
pub(super) fn as_requirements(rule: &Rule, inputs: &BTreeSet<Predicate>) -> Result<Vec<Rule>, &'static str> {
    let is_input = |atom: &Atom| inputs.contains(&atom.predicate());
    let has_input =
        |element: &&Element| element.literals.iter().filter_map(Literal::as_positive).any(is_input);
    let with = |head, added: Vec<Literal>| Rule { head, body: [rule.body.clone(), added].concat() };
    Ok(match rule.head.view() {
        HeadView::Directive(Directive::Cost { .. }) => return Err("an assumption can't have a cost"),
        HeadView::Directive(Directive::Heuristic { .. } | Directive::Project(_)) => Vec::new(),
        HeadView::Directive(Directive::External { atom, .. }) if is_input(atom) => {
            return Err("an assumption can't declare an input #external");
        }
        HeadView::Constraint | HeadView::Dependency(_) | HeadView::Directive(_) => vec![rule.clone()],
        HeadView::Normal(_) | HeadView::Disjunction(_) => {
            let (required, own): (Vec<_>, _) = rule.head.atoms().iter().cloned().partition(is_input);
            vec![with(Head::one_of(own), required.into_iter().map(Literal::Negative).collect())]
        }
        HeadView::Choice(atoms) => {
            let own = Vec::from_iter(atoms.iter().filter(|atom| !is_input(atom)).cloned());
            Vec::from_iter((!own.is_empty()).then(|| with(Head::Choice(own), Vec::new())))
        }
        HeadView::Aggregate(aggregate) => {
            let own = aggregate.elements.iter().filter(|element| !has_input(element));
            let own = Vec::from_iter(own.map(|element| Element { tuple: Vec::new(), ..element.clone() }));
            let choice = (!own.is_empty()).then(|| {
                with(Head::aggregate(Aggregate::new(Function::Cardinality, own, Vec::new())), Vec::new())
            });
            let bounds =
                (!aggregate.guards.is_empty()).then(|| with(Head::Constraint, vec![unmet(aggregate)]));
            choice.into_iter().chain(bounds).collect()
        }
        HeadView::Conditional(elements) => {
            let (required, own): (Vec<_>, Vec<_>) = elements.iter().partition(has_input);
            if !required.iter().flat_map(|element| &element.literals).filter_map(Literal::atom).all(is_input)
            {
                return Err("one pool can't stand for both an input and another predicate");
            }
            let head = Head::conditional(own.into_iter().cloned().collect());
            vec![with(head, required.into_iter().map(failed).collect())]
        }
    })
}

/// The body literal that holds where the guards of a head's aggregate don't.
fn unmet(aggregate: &Aggregate) -> Literal {
    let in_body = |element: &Element| match aggregate.function {
        Function::Cardinality => element.clone(),
        _ => Element::of_tuple(element.tuple.clone(), element.all_literals().cloned().collect()),
    };
    let elements = aggregate.elements.iter().map(in_body).collect();
    Aggregate { sign: Sign::Negative, ..aggregate.with_elements(elements) }.into()
}

/// The body literal that holds where an element of a disjunction doesn't.
fn failed(element: &Element) -> Literal {
    let literals = Vec::from_iter(element.literals.iter().filter_map(Literal::negated));
    match &literals[..] {
        [literal] if element.condition.is_empty() => literal.clone(),
        _ => Literal::Conditional(Box::new(Element { literals, ..element.clone() })),
    }
}
