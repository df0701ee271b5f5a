//! Chang's DOM: an unbound variable ranges over the constants of the program and its data.

use crate::safety::Role;
use crate::{Atom, Comparator, Database, Literal, Names, Program, Rule, Symbol, Term, Variables};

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
        while let Some(guard) = next_guard(dom, rule.unbound_globals(), &rule.body) {
            rule.body.push(guard);
        }
        let (globals, mut names) = (rule.global_variables(), Names::of_variables(&rule));
        let mut roles = rule.scopes().map(|(_, role)| role);
        let guarded = rule.map_elements(|element| {
            let (mut element, role) = (element.clone(), roles.next().unwrap_or(Role::Derived));
            // An interval or `_` in a conditional literal has variables that its condition can't bind.
            let written = element.variables();
            while let Some(guard) =
                next_guard(dom, &element.unbound(role, &globals, &mut names) & &written, &element.condition)
            {
                element.condition.push(guard);
            }
            element
        });
        guarded.resugar()
    };
    let rules = program.rules.iter().flat_map(|rule| {
        if is_safe(rule) { vec![rule.clone()] } else { rule.desugar().into_iter().map(guard).collect() }
    });
    *program = program.with_rules(rules.collect());
    program.defined.insert(crate::Predicate::new(dom, 1));
    true
}

/// `dom(X)` for one of `unbound`. In `Y = X+1` only `X` ranges over the domain, and the equation then binds `Y`.
fn next_guard(dom: Symbol, unbound: Variables, literals: &[Literal]) -> Option<Literal> {
    let is_defined = |variable: &Symbol| {
        let equations =
            literals.iter().filter_map(Literal::as_comparison).filter(|c| c.comparator == Comparator::Equal);
        let assigned =
            literals.iter().filter_map(Literal::as_aggregate).flat_map(|aggregate| aggregate.assigned());
        equations
            .flat_map(|c| [&c.left, &c.right])
            .chain(assigned)
            .any(|term| term.as_variable() == Some(*variable))
    };
    let variable = unbound.into_iter().min_by_key(is_defined)?;
    Some(Literal::Positive(Atom::new(dom, vec![Term::Variable(variable)])))
}
