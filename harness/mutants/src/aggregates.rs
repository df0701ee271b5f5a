//! Faults in how the rewritings handle aggregates, conditions, costs and the heads that go with them.

use itertools::Itertools;
use rulediff_generate::Profile::{Aggregates, Encodings};
use rulediff_syntax::{
    Aggregate, Directive, Element, Function, Head, HeadView, Literal, Program, Rule, Sign, Term, Value,
};

use crate::Spoil::{Input, Result};
use crate::disguise::{assuming, hidden, hide_globals};
use crate::{Mutant, map_terms, mutant};

pub(crate) const MUTANTS: &[Mutant] = &[
    mutant(
        "sf",
        "no seed in a weak constraint",
        Input(|program| {
            overlook_rules(program, |rule| matches!(rule.head.as_directive(), Some(Directive::Cost { .. })))
        }),
    )
    .on(Encodings),
    mutant(
        "sf",
        "no seed in an #edge",
        Input(|program| {
            overlook_rules(program, |rule| matches!(rule.head.as_directive(), Some(Directive::Edge(..))))
        }),
    )
    .on(Encodings),
    mutant(
        "sf",
        "no seed in a rule whose head is a comparison or a negation",
        Input(|program| {
            overlook_rules(program, |rule| {
                matches!(rule.head.view(), HeadView::Conditional(_)) && rule.head.atoms().is_empty()
            })
        }),
    )
    .on(Encodings),
    mutant(
        "casf",
        "no seed in the conditions of a head",
        Input(|program| {
            for rule in &mut program.rules {
                rule.head =
                    rule.head.with_elements(rule.head.elements().iter().map(hide_condition).collect());
            }
        }),
    )
    .on(Encodings),
    mutant(
        "casf",
        "no seed in the body of a bounded choice",
        Input(|program| overlook_rules(program, |rule| matches!(rule.head.view(), HeadView::Aggregate(_)))),
    )
    .on(Encodings),
    mutant(
        "casf",
        "no seed in a recursion through an aggregate or a condition",
        Input(|program| {
            let dependencies = program.dependencies();
            map_nested(program, |rule, literal| {
                literal.map_atoms(&mut |atom| {
                    if dependencies.is_recursive(rule, atom) { hidden(atom) } else { atom.clone() }
                })
            });
        }),
    )
    .on(Encodings),
    mutant("sf", "pushes no filter into an aggregate", Input(overlook_aggregates)).on(Aggregates),
    mutant(
        "sf",
        "pushes no filter into the C of `L : C`",
        Input(|program| map_conditionals(program, hide_condition)),
    )
    .on(Encodings),
    mutant(
        "sf",
        "takes the L of `L : C` for a filter",
        Input(|program| {
            map_conditionals(program, |element| Element {
                condition: assuming(
                    element.literals.iter().filter(is_comparison).cloned(),
                    &element.condition,
                ),
                ..element.clone()
            })
        }),
    )
    .on(Encodings),
    mutant("sf", "adds the atom of an element to F⁻", Input(assume_elements)).on(Aggregates),
    mutant(
        "casf",
        "takes a local variable for a global, and filters by another element's tests",
        Input(|program| {
            map_nested(program, |rule, literal| {
                let tests = rule
                    .elements()
                    .flat_map(|element| &element.condition)
                    .filter(is_comparison)
                    .collect_vec();
                literal.map_elements(|element| {
                    let fitting =
                        tests.iter().filter(|test| test.variables().is_subset(&element.variables()));
                    Element {
                        condition: assuming(fitting.copied().cloned(), &element.condition),
                        ..element.clone()
                    }
                })
            })
        }),
    )
    .on(Encodings),
    mutant("casf", "folds no equation into an element", Input(hide_globals)).on(Aggregates),
    mutant(
        "sf",
        "takes the tuples of an aggregate for a bag",
        Result(|_, result| {
            map_aggregates(result, |aggregate| {
                let tuples = aggregate.elements.iter_mut().map(|element| &mut element.tuple);
                (0..)
                    .zip(tuples)
                    .filter(|(_, tuple)| !tuple.is_empty())
                    .for_each(|(i, tuple)| tuple.push(Term::integer(i)));
            })
        }),
    )
    .on(Aggregates),
    mutant(
        "sf",
        "takes the tuples of costs for a bag",
        Result(|_, result| map_costs(result, |rule, _, terms| terms.push(Term::integer(rule)))),
    )
    .on(Encodings),
    mutant(
        "casf",
        "drops the priority of a cost",
        Result(|_, result| map_costs(result, |_, priority, _| *priority = Term::integer(0))),
    )
    .on(Encodings),
    mutant(
        "casf",
        "drops the second guard of an aggregate",
        Result(|_, result| map_aggregates(result, |aggregate| aggregate.guards.truncate(1))),
    )
    .on(Encodings),
    mutant(
        "casf",
        "takes `not not a` for `a`",
        Result(|_, result| {
            for literal in result.rules.iter_mut().flat_map(|rule| &mut rule.body) {
                if let Some((Sign::DoubleNegative, atom)) = literal.signed_atom() {
                    *literal = Literal::Positive(atom.clone());
                }
            }
        }),
    )
    .on(Encodings),
    mutant(
        "casf",
        "takes `#inf` for a symbol, which is above the integers",
        Result(|_, result| {
            map_terms(result, |term| {
                (*term.as_value()? == Value::infimum()).then(|| Value::Symbol("inf".into()).into())
            })
        }),
    )
    .on(Aggregates),
    mutant(
        "sf",
        "drops an #external as if it changed no answer",
        Result(|_, result| {
            result.rules.retain(|rule| !matches!(rule.head.as_directive(), Some(Directive::External { .. })))
        }),
    )
    .on(Encodings),
    mutant(
        "edt",
        "computes only what is demanded of a predicate in an aggregate",
        Input(overlook_aggregates),
    )
    .on(Aggregates),
    mutant("edt", "puts an aggregate before the atoms that bind its variables", Input(hide_globals))
        .on(Aggregates),
    mutant(
        "magic",
        "rewrites a predicate under `not not`",
        Input(|program| {
            for literal in program.rules.iter_mut().flat_map(|rule| &mut rule.body) {
                if let Some((Sign::DoubleNegative, _)) = literal.signed_atom() {
                    *literal = literal.map_atoms(&mut hidden);
                }
            }
        }),
    )
    .on(Aggregates),
    mutant(
        "magic",
        "passes demand into an aggregate, as if its atoms stood in the body",
        Input(|program| {
            assume_elements(program);
            overlook_aggregates(program);
        }),
    )
    .on(Aggregates),
    mutant("magic-sup", "a join doesn't carry the global variables of an aggregate", Input(hide_globals))
        .on(Aggregates),
    mutant(
        "magic-sup",
        "takes #sum+ for #sum",
        Result(|_, result| {
            map_aggregates(result, |aggregate| {
                if aggregate.function == Function::SumPlus {
                    aggregate.function = Function::Sum;
                }
            })
        }),
    )
    .on(Aggregates),
];

fn is_comparison(literal: &&Literal) -> bool {
    literal.as_comparison().is_some()
}

fn hide_condition(element: &Element) -> Element {
    let condition = element.condition.iter().map(|literal| literal.map_atoms(&mut hidden)).collect();
    Element { condition, ..element.clone() }
}

/// Hides the bodies of the rules that `is_overlooked`.
fn overlook_rules(program: &mut Program, is_overlooked: fn(&Rule) -> bool) {
    for literal in program.rules.iter_mut().filter(|rule| is_overlooked(rule)).flat_map(|rule| &mut rule.body)
    {
        *literal = literal.map_atoms(&mut hidden);
    }
}

fn overlook_aggregates(program: &mut Program) {
    map_aggregates(program, |aggregate| {
        aggregate.elements.iter_mut().for_each(|element| *element = element.map_atoms(&mut hidden))
    });
}

/// Makes the positive atoms of conditions pass for atoms of the body, with `_` for what is local.
fn assume_elements(program: &mut Program) {
    for rule in program.rules.iter_mut().filter(|rule| rule.normal_head().is_some()) {
        let globals = rule.global_variables();
        let open = |term: &Term| if term.is_bound(&globals) { term.clone() } else { Term::Anonymous };
        let atoms = rule.elements().flat_map(|element| &element.condition).filter_map(Literal::as_positive);
        rule.body = assuming(atoms.map(|atom| Literal::Positive(atom.map_terms(open))), &rule.body);
    }
}

/// Changes each aggregate and conditional literal of a body.
fn map_nested(program: &mut Program, map: impl Fn(&Rule, &Literal) -> Literal) {
    for rule in &mut program.rules {
        let mapped =
            |literal: &Literal| if literal.is_nested() { map(rule, literal) } else { literal.clone() };
        rule.body = rule.body.iter().map(mapped).collect();
    }
}

fn map_conditionals(program: &mut Program, map: fn(&Element) -> Element) {
    map_nested(program, |_, literal| match literal.as_aggregate() {
        Some(_) => literal.clone(),
        None => literal.map_elements(map),
    });
}

fn map_aggregates(program: &mut Program, change: fn(&mut Aggregate)) {
    for literal in program.rules.iter_mut().flat_map(|rule| &mut rule.body) {
        if let Literal::Aggregate(aggregate) = literal {
            change(aggregate);
        }
    }
}

/// `change` gets the number of a weak constraint's rule, its priority and its other terms.
fn map_costs(program: &mut Program, change: fn(i64, &mut Term, &mut Vec<Term>)) {
    for (number, rule) in (0..).zip(&mut program.rules) {
        if let Head::Directive(directive) = &mut rule.head
            && let Directive::Cost { priority, terms, .. } = &mut **directive
        {
            change(number, priority, terms);
        }
    }
}
