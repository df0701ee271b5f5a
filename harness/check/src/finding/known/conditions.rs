//! Cures inside the aggregates and conditional literals of a body, where variables may be local.

use rulediff_syntax::{Comparator, Element, Literal, Rule, Term, Variables};

use super::equations::{alias, identity};

/// The literals of its body, and those of its elements.
pub(super) fn all_literals(rule: &Rule) -> impl Iterator<Item = &Literal> {
    rule.body.iter().chain(rule.elements().flat_map(Element::all_literals))
}

/// The same rule with `cure` applied to each element of its body. The `L` of `L : C` is taken off meanwhile, unless
/// `with_consequents`, since what makes it undefined must not make the condition fail.
fn map_elements(mut rule: Rule, with_consequents: bool, cure: impl Fn(Element) -> Element) -> Rule {
    for literal in &mut rule.body {
        let is_whole = with_consequents || literal.as_aggregate().is_some();
        *literal = literal.map_elements(|element| match is_whole {
            true => cure(element.clone()),
            false => Element {
                literals: element.literals.clone(),
                ..cure(Element::of_tuple(Vec::new(), element.condition.clone()))
            },
        });
    }
    rule
}

/// Turns `X+0` into `X` in each element, whose condition gets `is_integer` of `X`.
pub(super) fn without_identities(rule: Rule, is_integer: fn(&Term) -> Literal) -> Rule {
    map_elements(rule, false, |element| {
        let mut variables = Variables::default();
        let mut plain = |term: &Term| {
            let variable = identity(term)?;
            variables.insert(variable);
            Some(Term::Variable(variable))
        };
        let mut element = element.map_terms(&mut |term| term.replace(&mut plain));
        element.condition.extend(variables.into_iter().map(|x| is_integer(&Term::Variable(x))));
        element
    })
}

/// Substitutes each local alias of a condition. One between global variables becomes two comparisons.
pub(super) fn without_aliases(rule: Rule) -> Rule {
    let globals = rule.global_variables();
    map_elements(rule, true, |mut element| {
        while let Some((i, (x, y))) =
            element.condition.iter().enumerate().find_map(|(i, l)| Some((i, alias(l)?)))
        {
            element.condition.remove(i);
            let (old, new) = if globals.contains(&x) { (y, x) } else { (x, y) };
            let (old_term, new) = (Term::Variable(old), Term::Variable(new));
            if globals.contains(&old) {
                let bounds = [Comparator::LessOrEqual, Comparator::GreaterOrEqual];
                element
                    .condition
                    .extend(bounds.map(|bound| Literal::comparison(old_term.clone(), bound, new.clone())));
            } else {
                let replacement = &mut |term: &Term| (*term == old_term).then(|| new.clone());
                element = element.map_terms(&mut |term| term.replace(replacement));
            }
        }
        element
    })
}
