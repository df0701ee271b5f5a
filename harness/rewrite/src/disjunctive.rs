//! Disjunctive magic sets (Calimeri et al., §4.2).

use std::iter::once;

use itertools::Itertools;
use rulediff_syntax::{Atom, Constructs, Database, Head, HeadView, Literal, Program, Rule};

use crate::demand::{Adorned, AdornedRule, Demands, Keep, Sips, assemble, check_growth};
use crate::magic::generation;
use crate::{Contract, Declined, Invariant, Rewriting, Rewritten};

pub(crate) struct Disjunctive;

pub(crate) const CLASS: &str = "normal and disjunctive rules that negate only inputs";

/// They are mere terms to magic sets.
pub(crate) const CONSTRUCTS: Constructs = Constructs::IN_TERMS;

/// Declines a rule that could take a model away, or make one atom depend on another's absence.
pub(crate) fn require_positive(program: &Program) -> Result<(), Declined> {
    let derived = program.derived();
    for rule in &program.rules {
        let mut negated = rule.body.iter().filter_map(Literal::as_negative);
        let what = match rule.head.view() {
            HeadView::Choice(_) | HeadView::Aggregate(_) => "is a choice",
            HeadView::Constraint => "is a constraint",
            HeadView::Conditional(_) | HeadView::Directive(_) | HeadView::Dependency(_) => {
                "has another kind of head"
            }
            HeadView::Normal(_) | HeadView::Disjunction(_) => {
                if !negated.any(|atom| derived.contains(&atom.predicate())) {
                    continue;
                }
                "negates a derived predicate"
            }
        };
        return Err(Declined::new(
            "not positive",
            format!("it takes {CLASS}, and this rule {what}: {rule}"),
            Some(rule),
        ));
    }
    Ok(())
}

/// The magic atoms bind what the rules of an unsafe program leave open. If they don't, it declines.
pub(crate) fn require_safe(result: &Program, original: &Program) -> Result<(), Declined> {
    let Some(rule) = result.rules.iter().find(|rule| !rule.unsafe_variables().is_empty()) else {
        return Ok(());
    };
    let source = original.rules.iter().find(|source| !source.unsafe_variables().is_empty());
    let message = format!(
        "the query doesn't bind `{}`, so this rule would be unsafe: {rule}",
        rule.unsafe_variables().iter().join("`, `")
    );
    Err(Declined::new("unbound variable", message, source))
}

/// The paper's r': a normal rule for each head atom, with the others at the end of its body, as `sign` makes them.
pub(crate) fn turned(rule: &Rule, sign: fn(Atom) -> Literal) -> impl Iterator<Item = Rule> {
    let heads = rule.head.atoms();
    heads.iter().enumerate().map(move |(i, head)| {
        let others = heads[..i].iter().chain(&heads[i + 1..]).cloned().map(sign);
        Rule::normal(head.clone(), rule.body.iter().cloned().chain(others).collect())
    })
}

struct Turned {
    program: Program,
    /// For each of its rules, how many atoms at the end of the body came from a head.
    moved: Vec<usize>,
}

fn turn(program: &Program) -> Result<Turned, Declined> {
    require_positive(program)?;
    check_growth(&program.rules)?;
    let desugared = program.desugared_rules();
    let (rules, moved) = desugared
        .iter()
        .flat_map(|rule| turned(rule, Literal::Positive).map(|normal| (normal, rule.head.atoms().len() - 1)))
        .unzip();
    Ok(Turned { program: program.with_rules(rules), moved })
}

fn adornment(turned: &Turned) -> Result<Adorned, Declined> {
    Adorned::new(&turned.program, Sips::ThroughInputs, Keep::Negated)
}

/// The original rule, with a magic atom for each atom of its head.
pub(crate) fn modify(rule: &AdornedRule, moved: usize, magic: &mut Demands) -> Rule {
    let kept = rule.body.len() - moved;
    let others =
        rule.calls.iter().filter(|call| call.position >= kept).map(|call| (&call.atom, &call.pattern));
    let heads = once((&rule.head, &rule.pattern))
        .chain(others)
        .map(|(atom, pattern)| (atom.clone(), magic.atom(atom, pattern)));
    // Sorted, so that the copies for different head atoms come out alike.
    let (heads, guards): (Vec<Atom>, Vec<Atom>) = heads.sorted().unzip();
    Rule {
        head: Head::one_of(heads),
        body: guards.into_iter().map(Literal::Positive).chain(rule.body[..kept].iter().cloned()).collect(),
    }
}

impl Rewriting for Disjunctive {
    fn name(&self) -> &str {
        "magic-disj"
    }

    fn description(&self) -> &str {
        "disjunctive magic sets (Calimeri et al., §4.2)"
    }

    fn contract(&self) -> Contract {
        Contract {
            class: CLASS,
            takes_unsafe: true,
            keeps_models: false,
            constructs: CONSTRUCTS,
            ..Contract::default()
        }
    }

    fn rewrite(&self, program: &Program) -> Result<Rewritten, Declined> {
        let turned = turn(program)?;
        let adorned = adornment(&turned)?;
        let mut magic = Demands::new("magic", program);
        let mut rules = [magic.seeds(&adorned), generation(&adorned, &mut magic)].concat();
        rules.extend(adorned.rules.iter().map(|rule| modify(rule, turned.moved[rule.source], &mut magic)));
        let result = assemble(program, &adorned, rules);
        require_safe(&result, program)?;
        Ok(Rewritten::new(result, vec![Invariant::KeepsStratification, Invariant::NoNewFacts]))
    }

    fn explain(&self, program: &Program, _: &Database) -> Result<String, Declined> {
        Ok(adornment(&turn(program)?)?
            .explain("Adornments, with the other atoms of a head moved to the end of its body"))
    }
}
