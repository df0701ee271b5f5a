//! Faults in input relations as filters, in `project`, in `magic-strat` and in `magic-dynamic`.

use rulediff_generate::Profile::{Aggregates, Asp, Disjunctive, Encodings};
use rulediff_syntax::{Atom, Element, Head, Literal, Program, Rule, Term};

use crate::Spoil::{Input, Overlook, Result};
use crate::disguise::hidden;
use crate::rules::{is_negated, is_recursive, is_second};
use crate::{Mutant, is_invented, mutant};

pub(crate) const MUTANTS: &[Mutant] = &[
    mutant(
        "casf",
        "an input filter loses its `not`",
        Result(|original, result| {
            respell_lookups(original, result, |lookup| lookup.atom().cloned().map(Literal::Positive))
        }),
    ),
    mutant(
        "casf",
        "an input filter has its arguments in reverse",
        Result(|original, result| {
            respell_lookups(original, result, |lookup| {
                Some(lookup.map_atoms(&mut |atom| {
                    Atom::new(atom.name, atom.arguments.iter().rev().cloned().collect())
                }))
            })
        }),
    ),
    mutant(
        "sf",
        "drops an input atom, and never tests it below",
        Result(|original, result| respell_lookups(original, result, |_| None)),
    ),
    mutant(
        "sf",
        "an input filter under `not` has `_` for its last argument",
        Result(|original, result| {
            respell_lookups(original, result, |lookup| {
                let mut lookup = lookup.clone();
                if let Literal::Negative(atom) = &mut lookup {
                    atom.arguments.iter_mut().skip(1).rev().take(1).for_each(|last| *last = Term::Anonymous);
                }
                Some(lookup)
            })
        }),
    ),
    mutant("project", "needs no column for a recursive call", Overlook(is_recursive)),
    mutant("project", "needs no column for a negation", Overlook(|_, rule, i| is_negated(rule, i))),
    mutant(
        "project",
        "needs no column for a constraint",
        Overlook(|_, rule, _| rule.head == Head::Constraint),
    )
    .on(Asp),
    mutant("project", "needs no column for a condition", Input(hide_conditions)).on(Aggregates),
    mutant(
        "project",
        "drops an undefined operation with its column",
        Result(|_, result| forget_definedness(result)),
    ),
    mutant("magic-strat", "no demand under a negation", Overlook(|_, rule, i| is_negated(rule, i))),
    mutant("magic-strat", "no demand in a condition", Input(hide_conditions)).on(Aggregates),
    mutant(
        "magic-strat",
        "no demand for the second call of a predicate",
        Overlook(|_, rule, i| is_second(rule, i)),
    ),
    mutant(
        "magic-strat",
        "a negated atom passes bindings to itself",
        Result(|original, result| {
            let negated: Vec<Atom> = original
                .rules
                .iter()
                .flat_map(|rule| &rule.body)
                .filter_map(Literal::as_negative)
                .cloned()
                .collect();
            for rule in &mut result.rules {
                let Some(demand) = rule.normal_head().filter(|head| is_invented(head, "magic_", original))
                else {
                    continue;
                };
                let is_its = |atom: &&Atom| {
                    atom.arguments == demand.arguments
                        && demand.name.as_str().starts_with(&format!("magic_{}_", atom.name))
                };
                let own = negated.iter().find(is_its).cloned();
                rule.body.extend(own.map(Literal::Negative));
            }
        }),
    ),
    mutant(
        "magic-dynamic",
        "leaves out the constraints",
        Input(|program| program.rules.retain(|rule| rule.head != Head::Constraint)),
    )
    .on(Asp),
    mutant(
        "magic-dynamic",
        "overlooks an odd cycle",
        Overlook(|program, rule, i| is_negated(rule, i) && is_recursive(program, rule, i)),
    )
    .on(Asp),
    mutant(
        "magic-dynamic",
        "demands nothing for a cost",
        Input(|program| {
            let derived = program.derived();
            for rule in program
                .rules
                .iter_mut()
                .filter(|rule| rule.head.as_directive().is_some() && rule.head.atoms().is_empty())
            {
                *rule = rule.map_atoms(|atom| {
                    if derived.contains(&atom.predicate()) { hidden(atom) } else { atom.clone() }
                });
            }
        }),
    )
    .on(Encodings),
    mutant(
        "magic-dynamic",
        "takes a disjunction for a choice",
        Input(|program| {
            for rule in &mut program.rules {
                if let Head::Disjunction(atoms) = &rule.head {
                    rule.head = Head::Choice(atoms.clone());
                }
            }
        }),
    )
    .on(Disjunctive),
];

/// Changes or drops each input atom that the rewriting has added to a rule.
fn respell_lookups(original: &Program, result: &mut Program, respell: fn(&Literal) -> Option<Literal>) {
    let inputs = original.inputs();
    for rule in &mut result.rules {
        let head = rule.normal_head().map(Atom::predicate);
        let sources: Vec<&Rule> = original
            .rules
            .iter()
            .filter(|source| source.normal_head().map(Atom::predicate) == head)
            .collect();
        let is_added = |literal: &Literal| {
            let predicate =
                literal.atom().map(Atom::predicate).filter(|predicate| inputs.contains(predicate));
            predicate.is_some_and(|predicate| {
                sources
                    .iter()
                    .flat_map(|source| source.body_atoms())
                    .all(|atom| atom.predicate() != predicate)
            })
        };
        rule.body = rule
            .body
            .iter()
            .filter_map(|literal| if is_added(literal) { respell(literal) } else { Some(literal.clone()) })
            .collect();
    }
}

/// Drops the equations with which `project` tests that an operation is defined.
fn forget_definedness(result: &mut Program) {
    let is_test = |literal: &Literal| {
        let variable = literal.as_comparison().and_then(|equation| equation.left.as_variable());
        variable.is_some_and(|name| name.as_str().starts_with("Defined"))
    };
    result.rules.iter_mut().for_each(|rule| rule.body.retain(|literal| !is_test(literal)));
}

/// Makes the derived atoms in the conditions of bodies look like inputs.
fn hide_conditions(program: &mut Program) {
    let derived = program.derived();
    let mut hide =
        |atom: &Atom| if derived.contains(&atom.predicate()) { hidden(atom) } else { atom.clone() };
    for literal in program.rules.iter_mut().flat_map(|rule| &mut rule.body) {
        *literal = literal.map_elements(|element| Element {
            condition: element.condition.iter().map(|literal| literal.map_atoms(&mut hide)).collect(),
            ..element.clone()
        });
    }
}
