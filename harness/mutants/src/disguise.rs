//! Ways to mislead a sound rewriting about its input. [`reveal`] undoes them in its result, so all that is left
//! is what the rewriting has concluded.

use rulediff_syntax::{Atom, Element, Literal, Program, Symbol, Term};

use crate::map_terms;

const HIDDEN: &str = "hidden_";
const HIDDEN_VARIABLE: &str = "Hidden_";

/// An atom of an input predicate in its place.
pub(crate) fn hidden(atom: &Atom) -> Atom {
    Atom::new(format!("{HIDDEN}{}", atom.name).as_str(), atom.arguments.clone())
}

/// Makes the global variables in the elements of bodies look local.
pub(crate) fn hide_globals(program: &mut Program) {
    for rule in &mut program.rules {
        let globals = rule.global_variables();
        let rename = &mut |term: &Term| {
            let name = term.as_variable().filter(|name| globals.contains(name))?;
            Some(Term::Variable(Symbol::new(&format!("{HIDDEN_VARIABLE}{name}"))))
        };
        for literal in &mut rule.body {
            *literal = literal.map_elements(|element| element.map_terms(&mut |term| term.replace(rename)));
        }
    }
}

/// Marks the ends of what is assumed.
fn bracket() -> Literal {
    Literal::Positive(Atom::new("hidden bracket", Vec::new()))
}

/// A body or a condition that seems to have `assumed` too.
pub(crate) fn assuming(assumed: impl Iterator<Item = Literal>, literals: &[Literal]) -> Vec<Literal> {
    [bracket()].into_iter().chain(assumed).chain([bracket()]).chain(literals.iter().cloned()).collect()
}

fn unassumed(literals: &[Literal]) -> Vec<Literal> {
    literals.split(|literal| *literal == bracket()).step_by(2).flatten().cloned().collect()
}

pub(crate) fn reveal(result: &mut Program) {
    for rule in &mut result.rules {
        *rule = rule
            .map_elements(|element| Element { condition: unassumed(&element.condition), ..element.clone() });
        rule.body = unassumed(&rule.body);
    }
    result.defined.retain(|predicate| Literal::Positive(predicate.general_atom()) != bracket());
    map_terms(result, |term| {
        Some(Term::Variable(term.as_variable()?.as_str().strip_prefix(HIDDEN_VARIABLE)?.into()))
    });
    *result = result.map_atoms(|atom| {
        Atom::new(
            atom.name.as_str().strip_prefix(HIDDEN).unwrap_or(atom.name.as_str()),
            atom.arguments.clone(),
        )
    });
}
