//! Classic magic sets (Calimeri et al., §4.1).

use std::iter::once;

use rulediff_syntax::{Constructs, Database, Program, Rule};

use crate::demand::{Adorned, Demands, Keep, Sips, assemble, demand_rule};
use crate::{Contract, Declined, Invariant, Rewriting, Rewritten};

pub(crate) struct Magic;

fn adornment(program: &Program) -> Result<Adorned, Declined> {
    Adorned::new(program, Sips::ThroughInputs, Keep::Negated)
}

/// A magic rule for each adorned atom of a body.
pub(crate) fn generation(adorned: &Adorned, magic: &mut Demands) -> Vec<Rule> {
    let calls = adorned.rules.iter().flat_map(|rule| rule.calls.iter().map(move |call| (rule, call)));
    let magic_rules = calls.filter_map(|(rule, call)| {
        let body = once(magic.guard(rule)).chain(call.senders.iter().cloned());
        demand_rule(magic.atom(&call.atom, &call.pattern), body.collect())
    });
    magic_rules.collect()
}

/// Each adorned rule, with the magic atom of its head and without its adornments.
fn modification(adorned: &Adorned, magic: &mut Demands) -> Vec<Rule> {
    let modified = adorned.rules.iter().map(|rule| {
        Rule::normal(rule.head.clone(), once(magic.guard(rule)).chain(rule.body.iter().cloned()).collect())
    });
    modified.collect()
}

/// The seeds, the magic rules and the modified rules.
pub(crate) fn magic_program(adorned: &Adorned, magic: &mut Demands) -> Vec<Rule> {
    let steps = [magic.seeds(adorned), generation(adorned, magic), modification(adorned, magic)];
    steps.into_iter().flatten().collect()
}

impl Rewriting for Magic {
    fn name(&self) -> &str {
        "magic"
    }

    fn description(&self) -> &str {
        "classic magic sets (Calimeri et al., §4.1)"
    }

    fn contract(&self) -> Contract {
        Contract { constructs: Constructs::STRATIFIED, ..Contract::default() }
    }

    fn rewrite(&self, program: &Program) -> Result<Rewritten, Declined> {
        let adorned = adornment(program)?;
        let rules = magic_program(&adorned, &mut Demands::new("magic", program));
        let program = assemble(program, &adorned, rules);
        Ok(Rewritten::new(program, vec![Invariant::KeepsStratification, Invariant::NoNewFacts]))
    }

    fn explain(&self, program: &Program, _: &Database) -> Result<String, Declined> {
        Ok(adornment(program)?.explain("Adornments"))
    }
}
