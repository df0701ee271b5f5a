//! Hidden copies of predicates, each read by one rule alone.
//!
//! A predicate that is shown, guessed or read in many places is needed whole. A rewriting that overlooks an
//! atom in a cost, a condition or an aggregate goes wrong only if nothing else needs that atom.

use std::collections::BTreeMap;

use rulediff_syntax::{Atom, Directive, Element, Literal, Names, Rule};

use crate::case::Case;
use crate::dice::Dice;

/// In some cases, makes rules with the newer constructs read `view` for `p`, and adds `view(X) :- p(X).`
pub(crate) fn interpose(dice: &mut Dice, mut case: Case) -> Case {
    if !dice.percent(25) {
        return case;
    }
    let (mut names, mut rules) = (Names::of_predicates(&case.program), Vec::new());
    for rule in &case.program.rules {
        let is_plain = rule.head.is_plain() && !rule.body.iter().any(Literal::is_nested);
        // Only facts may decide the body of an external, or grounders would differ on it.
        let is_external = matches!(rule.head.as_directive(), Some(Directive::External { .. }));
        if is_plain || is_external || dice.percent(30) {
            rules.push(rule.clone());
            continue;
        }
        let (mut named, mut views) = (BTreeMap::new(), BTreeMap::new());
        let mut view = |atom: &Atom| {
            let name = *named.entry(atom.name).or_insert_with(|| names.fresh("view"));
            views.insert(atom.predicate(), name);
            Atom::new(name, atom.arguments.clone())
        };
        let mut through_views =
            |literals: &[Literal]| literals.iter().map(|literal| literal.map_atoms(&mut view)).collect();
        let element =
            |element: &Element| Element { condition: through_views(&element.condition), ..element.clone() };
        let head = rule.head.with_elements(rule.head.elements().iter().map(element).collect());
        rules.push(Rule { head, body: through_views(&rule.body) });
        rules.extend(views.into_iter().map(|(predicate, name)| {
            let atom = predicate.general_atom();
            Rule::normal(Atom::new(name, atom.arguments.clone()), vec![Literal::Positive(atom)])
        }));
    }
    case.program = case.program.with_rules(rules);
    case
}
