//! A harmless variation of a program. It gains nothing, but leads an engine down other paths.

use std::collections::{BTreeMap, BTreeSet};

use rulediff_syntax::{Atom, Head, Names, Program, Symbol, Term};

use crate::{Contract, Declined, Rewriting, Rewritten};

pub const VARIATION: &str = "variation";

pub(crate) struct Variation;

impl Rewriting for Variation {
    fn name(&self) -> &str {
        VARIATION
    }

    fn description(&self) -> &str {
        "rules, literals and head atoms in reverse order, with new names for variables and hidden predicates"
    }

    fn contract(&self) -> Contract {
        Contract { class: "all rule programs", ..Contract::default() }
    }

    fn rewrite(&self, program: &Program) -> Result<Rewritten, Declined> {
        let (mut names, goals) = (Names::of_predicates(program), program.goals());
        let outputs: BTreeSet<_> = goals.iter().map(Atom::predicate).collect();
        let hidden = program.derived().into_iter().rev().filter(|hidden| !outputs.contains(hidden));
        let renamed: BTreeMap<_, _> = hidden.map(|predicate| (predicate, names.fresh("h"))).collect();
        let rules = program.rules.iter().rev().map(|rule| {
            let variables = rule.variables();
            let number = |term: &Term| Some(variables.len() - variables.get_index_of(&term.as_variable()?)?);
            let mut rule = rule
                .map_terms(|term| {
                    term.replace(&mut |term| {
                        Some(Term::Variable(Symbol::new(&format!("V{}", number(term)?))))
                    })
                })
                .map_atoms(|atom| {
                    Atom::new(*renamed.get(&atom.predicate()).unwrap_or(&atom.name), atom.arguments.clone())
                });
            rule.body.reverse();
            if let Head::Disjunction(atoms) | Head::Choice(atoms) = &mut rule.head {
                atoms.reverse();
            }
            rule
        });
        Ok(Rewritten::new(program.with_rules(rules.collect()), Vec::new()))
    }
}
