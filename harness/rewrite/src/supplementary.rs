//! Supplementary magic sets: magic sets that store the join before each adorned atom, so that the
//! magic rule and the modified rule share it.

use rulediff_syntax::{Atom, Constructs, Database, Literal, Program, Rule, Term, Variables};

use crate::demand::{Adorned, AdornedRule, Demands, Keep, Sips, assemble, demand_rule, weaken};
use crate::{Contract, Declined, Invariant, Rewriting, Rewritten};

pub(crate) struct Supplementary;

fn adornment(program: &Program) -> Result<Adorned, Declined> {
    Adorned::new(program, Sips::LeftToRight, Keep::Negated)
}

/// The supplementary, magic and modified rules of the `number`th adorned rule.
fn chain(rule: &AdornedRule, number: usize, magic: &mut Demands) -> Vec<Rule> {
    let mut rules = Vec::new();
    // The literals since the last supplementary atom, with that atom first.
    let mut part = vec![magic.guard(rule)];
    // Literals such as `p(X*Y)` that a supplementary rule could test only in part.
    let mut unfinished = Vec::new();
    let mut calls = rule.calls.iter().enumerate().peekable();
    for (position, literal) in rule.body.iter().enumerate() {
        if let Some((nth, call)) = calls.next_if(|(_, call)| call.position == position) {
            if part.len() > 1 {
                let mut bound = Variables::default();
                Literal::bind_all(&part, &mut bound);
                let body: Vec<Literal> = part.iter().map(|literal| weaken(literal, &bound)).collect();
                unfinished.extend(
                    part.iter()
                        .zip(&body)
                        .filter(|(whole, weakened)| whole != weakened)
                        .map(|(whole, _)| whole.clone()),
                );

                let mut needed = Variables::default();
                let later = rule.body[position..].iter().chain(&unfinished).flat_map(Literal::terms);
                rule.head.arguments.iter().chain(later).for_each(|term| term.add_variables(&mut needed));
                let name = magic.names.fresh(&format!("sup_{number}_{}", nth + 1));
                let supplementary =
                    Atom::new(name, bound.intersection(&needed).copied().map(Term::Variable).collect());
                part = vec![Literal::Positive(supplementary.clone())];
                rules.push(Rule::normal(supplementary, body));
            }
            rules.extend(demand_rule(magic.atom(&call.atom, &call.pattern), part.clone()));
        }
        part.push(literal.clone());
    }
    rules.push(Rule::normal(rule.head.clone(), [part, unfinished].concat()));
    rules
}

impl Rewriting for Supplementary {
    fn name(&self) -> &str {
        "magic-sup"
    }

    fn description(&self) -> &str {
        "supplementary magic sets, with bindings passed from left to right"
    }

    fn contract(&self) -> Contract {
        Contract { constructs: Constructs::STRATIFIED, ..Contract::default() }
    }

    fn rewrite(&self, program: &Program) -> Result<Rewritten, Declined> {
        let adorned = adornment(program)?;
        let mut magic = Demands::new("magic", program);
        let mut rules = magic.seeds(&adorned);
        rules.extend((1..).zip(&adorned.rules).flat_map(|(number, rule)| chain(rule, number, &mut magic)));
        Ok(Rewritten::new(
            assemble(program, &adorned, rules),
            vec![Invariant::KeepsStratification, Invariant::NoNewFacts],
        ))
    }

    fn explain(&self, program: &Program, _: &Database) -> Result<String, Declined> {
        let legend = "sup_i_j is the join before the jth adorned atom of the ith of the adorned rules.\n";
        Ok(adornment(program)?.explain("Adornments") + legend)
    }
}
