//! A harmless variation of a program. It gains nothing, but leads an engine down other paths.

use std::collections::{BTreeMap, BTreeSet};

use rulediff_syntax::{
    Atom, Constructs, Directive, Element, Head, Literal, Names, Program, Rule, Symbol, Term,
};

use crate::{Contract, Declined, Rewriting, Rewritten};

/// The name of the rewriting that only reorders and renames. It is not among [`all`](crate::all), but a chain
/// can name it.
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
        Contract { class: "all rule programs", constructs: Constructs::ALL, ..Contract::default() }
    }

    fn rewrite(&self, program: &Program) -> Result<Rewritten, Declined> {
        let (mut names, goals) = (Names::of_predicates(program), program.goals());
        // The atoms of `p(1;2,3) : C` have to share their name.
        let pools =
            program.rules.iter().flat_map(Rule::elements).filter(|element| element.literals.len() > 1);
        let pooled = pools.flat_map(|element| &element.literals).filter_map(Literal::atom);
        let kept: BTreeSet<_> = goals.iter().chain(pooled).map(Atom::predicate).collect();
        let hidden = program.derived().into_iter().rev().filter(|hidden| !kept.contains(hidden));
        let renamed: BTreeMap<_, _> = hidden.map(|predicate| (predicate, names.fresh("h"))).collect();
        // Where two `#external` give one atom different values, their order decides.
        let (externals, others): (Vec<&Rule>, Vec<&Rule>) = program
            .rules
            .iter()
            .partition(|rule| matches!(rule.head.as_directive(), Some(Directive::External { .. })));
        let rules = others.into_iter().rev().chain(externals).map(|rule| {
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
                })
                .map_elements(|element| Element {
                    condition: element.condition.iter().rev().cloned().collect(),
                    ..element.clone()
                });
            rule.head = rule.head.with_elements(rule.head.elements().iter().rev().cloned().collect());
            rule.body.reverse();
            if let Head::Disjunction(atoms) | Head::Choice(atoms) = &mut rule.head {
                atoms.reverse();
            }
            rule
        });
        Ok(Rewritten::new(program.with_rules(rules.collect()), Vec::new()))
    }
}
