//! Chang's DOM: an unbound variable ranges over the constants of the program and its data.

use crate::{Atom, Comparator, Database, Literal, Names, Program, Rule, Term};

/// Makes every rule safe with a new input predicate. Its facts are data, so a rewriting that drops
/// a constant doesn't shrink the domain. Tells whether any rule needed it.
pub(crate) fn close(program: &mut Program, database: &mut Database) -> bool {
    let is_safe = |rule: &Rule| rule.unsafe_variables().is_empty();
    if program.rules.iter().all(is_safe) {
        return false;
    }
    let dom = Names::of_predicates(program).fresh("dom");
    let mut constants = program.constants();
    for value in database.iter().flat_map(|fact| fact.arguments) {
        value.visit(&mut |value| constants.extend([value.clone()]));
    }
    for constant in constants {
        database.insert(dom, [constant].into_iter());
    }

    let guard = |mut rule: Rule| {
        let in_domain = |variable| Literal::Positive(Atom::new(dom, vec![Term::Variable(variable)]));
        // In `Y = X+1` only `X` ranges over the domain, and the equation then binds `Y`.
        let is_defined = |rule: &Rule, variable| {
            let mut equations = rule
                .body
                .iter()
                .filter_map(Literal::as_comparison)
                .filter(|c| c.comparator == Comparator::Equal);
            equations.any(|c| [&c.left, &c.right].contains(&&Term::Variable(variable)))
        };
        while let Some(variable) =
            rule.unbound().into_iter().min_by_key(|variable| is_defined(&rule, *variable))
        {
            rule.body.push(in_domain(variable));
        }
        rule.resugar()
    };
    let rules = program.rules.iter().flat_map(|rule| {
        if is_safe(rule) { vec![rule.clone()] } else { rule.desugar().into_iter().map(guard).collect() }
    });
    *program = program.with_rules(rules.collect());
    program.defined.insert(crate::Predicate::new(dom, 1));
    true
}
