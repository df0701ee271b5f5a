//! Dynamic magic sets, in which a demand may depend on the guesses. The idea is that of Alviano, Faber, Greco and Leone, and the
//! formulation is ours.
//!
//! Leaving out what isn't demanded is right only if that part has a model whatever the rest is. So the program is split. All
//! that can remove a model or give it a cost stays whole, with what it depends on. The rules above that are rewritten.

use itertools::Itertools;
use rulediff_syntax::{
    Atom, Constructs, Database, Dependencies, Function, Head, HeadView, Literal, Polarity, Predicate,
    Program, Rule,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::demand::{
    Adorned, Definitions, Demands, Keep, Kept, Passing, Restrictions, check_growth, distinct, takes_no_demand,
};
use crate::disjunctive::{modify, turned};
use crate::magic::generation;
use crate::{Contract, Declined, Invariant, Rewriting, Rewritten};

pub(crate) struct Dynamic;

/// A rule of the program, as desugared rules with plain heads. `None` if it has to stay as it is in any case.
fn plain_rules(rule: &Rule) -> Option<Vec<Rule>> {
    match rule.head.view() {
        HeadView::Normal(_) | HeadView::Disjunction(_) | HeadView::Choice(_) => Some(rule.desugar()),
        HeadView::Aggregate(choice)
            if choice.guards.is_empty() && choice.function == Function::Cardinality =>
        {
            Some(rule.desugar().into_iter().flat_map(unconditional_choices).collect())
        }
        HeadView::Aggregate(_)
        | HeadView::Constraint
        | HeadView::Conditional(_)
        | HeadView::Directive(_)
        | HeadView::Dependency(_) => None,
    }
}

/// Without bounds, `{ a : C } :- B` is `{ a } :- B, C`.
fn unconditional_choices(rule: Rule) -> Vec<Rule> {
    if rule.head.is_plain() {
        return vec![rule];
    }
    let chosen = rule.head.elements().iter().flat_map(|element| {
        let body = [&rule.body[..], &element.condition].concat();
        element
            .literals
            .iter()
            .filter_map(Literal::as_positive)
            .map(move |atom| Rule { head: Head::Choice(vec![atom.clone()]), body: body.clone() })
    });
    chosen.collect()
}

/// A predicate of each component that has a cycle through an odd number of negations. Any other component can be split into two
/// sides, with just its negations between them.
fn on_odd_cycles(rules: &[&Rule]) -> Vec<Predicate> {
    let dependencies = Dependencies::of(rules.iter().copied());
    let edges = rules
        .iter()
        .flat_map(|rule| rule.head.atoms().iter().cartesian_product(rule.readings().collect_vec()));
    let edges = edges.map(|(head, (atom, polarity))| {
        (head.predicate(), (atom.predicate(), polarity == Polarity::Negative))
    });
    let reads = edges.filter(|(head, (read, _))| dependencies.are_mutual(*head, *read)).into_group_map();
    let is_odd = |start: &Predicate| {
        let (mut sides, mut waiting) = (FxHashMap::from_iter([(*start, false)]), vec![(*start, false)]);
        while let Some((predicate, side)) = waiting.pop() {
            for &(read, is_negated) in reads.get(&predicate).into_iter().flatten() {
                match sides.insert(read, side != is_negated) {
                    None => waiting.push((read, side != is_negated)),
                    Some(known) if known != (side != is_negated) => return true,
                    Some(_) => {}
                }
            }
        }
        false
    };
    dependencies.components().iter().map(|component| component[0]).filter(is_odd).collect()
}

/// The program, split into what stays whole and what is adorned.
struct Split {
    whole: Vec<Rule>,
    adorned: Adorned,
    /// For each rule that was given to the adornment, the head that it came from.
    heads: Vec<Head>,
}

fn split(program: &Program) -> Result<Split, Declined> {
    let expanded = program.rules.iter().map(plain_rules).collect_vec();
    let plain = expanded.iter().flatten().flatten().collect_vec();
    check_growth(plain.iter().copied())?;
    // The other atoms of a head are negated, so that they are demanded and pass nothing.
    let (normal, heads): (Vec<Rule>, Vec<Head>) = plain
        .iter()
        .flat_map(|rule| turned(rule, Literal::Negative).map(|normal| (normal, rule.head.clone())))
        .unzip();
    let fixed =
        program.rules.iter().zip(&expanded).filter(|(_, expanded)| expanded.is_none()).map(|(rule, _)| rule);
    let (dependencies, derived) = (Dependencies::of(&normal), FxHashSet::from_iter(program.derived()));

    let mut kept = Kept::default();
    let checked = fixed.flat_map(Rule::atoms).map(Atom::predicate);
    kept.add(
        "as a constraint, a bound, a cost or a directive depends on them",
        checked,
        &dependencies,
        &derived,
    );
    kept.add(
        "as a cycle through an odd number of negations depends on them",
        on_odd_cycles(&plain),
        &dependencies,
        &derived,
    );
    let nested = plain.iter().flat_map(|rule| {
        rule.body
            .iter()
            .filter(|literal| takes_no_demand(literal))
            .flat_map(Literal::atoms)
            .filter(|atom| dependencies.is_recursive(rule, atom))
    });
    kept.add(
        "as a cycle through an aggregate, a condition or `not not` depends on them",
        nested.map(Atom::predicate),
        &dependencies,
        &derived,
    );
    kept.add_unreachable_by_demand(
        Keep::NegatedUnderInvention,
        &plain,
        &program.goals(),
        &dependencies,
        &derived,
    );

    let stays = |rule: &Rule| rule.head.atoms().iter().all(|head| kept.contains(head.predicate()));
    let whole = program.rules.iter().zip(&expanded).flat_map(|(rule, expanded)| match expanded {
        Some(expanded) if !stays(rule) => {
            expanded.iter().filter(|part| stays(part)).cloned().map(Rule::resugar).collect()
        }
        _ => vec![rule.clone()],
    });
    let (whole, definitions) =
        (whole.collect(), Definitions::new(program, normal.iter().collect(), &dependencies));
    let adorned = Restrictions::default()
        .settled(|restrictions| definitions.adorn(Passing::BoundFirst(restrictions), kept.clone()))?;
    Ok(Split { whole, adorned, heads })
}

impl Rewriting for Dynamic {
    fn name(&self) -> &str {
        "magic-dynamic"
    }

    fn description(&self) -> &str {
        "dynamic magic sets, whose demands depend on the guesses"
    }

    fn contract(&self) -> Contract {
        Contract {
            class: "all programs",
            keeps_models: false,
            constructs: Constructs::ALL,
            ..Contract::default()
        }
    }

    fn rewrite(&self, program: &Program) -> Result<Rewritten, Declined> {
        let Split { whole, adorned, heads } = split(program)?;
        let mut magic = Demands::new("magic", program);
        let mut rules = [magic.seeds(&adorned), generation(&adorned, &mut magic)].concat();
        for rule in &adorned.rules {
            let head = &heads[rule.source];
            let modified = modify(rule, head.atoms().len() - 1, &mut magic);
            rules.push(if let Head::Choice(_) = head {
                Rule { head: head.clone(), ..modified }
            } else {
                modified
            });
        }
        let result = program.with_rules(whole.into_iter().chain(distinct(rules)).collect());
        Ok(Rewritten::new(result, vec![Invariant::PartOfModel]))
    }

    fn explain(&self, program: &Program, _: &Database) -> Result<String, Declined> {
        Ok(split(program)?.adorned.explain("Adornments, with a choice as a plain head and the other atoms of a disjunction negated in its body"))
    }
}
