//! A `[true]` or `[free]` external has that value only if the grounder finds an instance of its directive, and none
//! of a rule. With an open input it finds those of all databases, so the directive has to become a rule.

use std::collections::BTreeSet;

use rulediff_api::Stop;
use rulediff_syntax::{Class, Directive, Head, Predicate, Program, Rule, Term, Value};

/// Rules that mean what those of `program` do, whichever facts of the predicates `open` are chosen.
pub(super) fn as_rules(program: &Program, open: &BTreeSet<Predicate>) -> Result<Vec<Rule>, Stop> {
    let as_rule = |rule: &Rule| {
        let Some(Directive::External { atom, value }) = rule.head.as_directive() else {
            return Ok(rule.clone());
        };
        let value = if let Term::Value(Value::Symbol(value)) = value { value.as_str() } else { "" };
        if matches!(value, "false" | "release") {
            return Ok(rule.clone());
        }
        let mut below = rules_below(program, atom.predicate());
        if !below.iter().flat_map(Rule::body_atoms).any(|atom| open.contains(&atom.predicate())) {
            return Ok(rule.clone());
        }
        below.retain(|other| other != rule);
        let mentions_it = below
            .iter()
            .flat_map(Rule::atoms)
            .chain(rule.body_atoms())
            .any(|other| other.predicate() == atom.predicate());
        let is_decided = !mentions_it
            && below.iter().all(|rule| rule.normal_head().is_some())
            && Program::new(below).class() <= Class::Stratified;
        let head = match value {
            "true" if is_decided => Head::Normal(atom.clone()),
            "free" if is_decided => Head::Choice(vec![atom.clone()]),
            _ => {
                return Err(Stop::declined(
                    "an external whose value depends on the grounder",
                    "the value of this external depends on what the grounder works out",
                    Some(rule),
                ));
            }
        };
        Ok(Rule { head, body: rule.body.clone() })
    };
    program.rules.iter().map(as_rule).collect()
}

/// The rules on which `top` depends.
fn rules_below(program: &Program, top: Predicate) -> Vec<Rule> {
    let below = program.dependencies().below([top]);
    let is_below = |rule: &&Rule| rule.head.atoms().iter().any(|head| below.contains(&head.predicate()));
    program.rules.iter().filter(is_below).cloned().collect()
}
