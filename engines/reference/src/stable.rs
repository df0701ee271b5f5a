//! Stable models: T is one if the rules hold in it, and in no smaller H ⊂ T of here-and-there.

use std::collections::{BTreeMap, BTreeSet};

use rulediff_api::Stop;
use rulediff_syntax::Value;

use crate::budget::Budget;
use crate::formula::{Formula, Partial};
use crate::ground::GroundProgram;

/// The total at each priority.
pub(crate) type Costs = BTreeMap<i64, i128>;

/// The optimal stable models of `program`, and their costs. Each takes `bytes` to hold.
pub(crate) fn optimal_models(
    program: &GroundProgram,
    bytes: usize,
    budget: &mut Budget,
) -> Result<(Vec<Vec<bool>>, Costs), Stop> {
    let (mut models, mut least) = (Vec::new(), Costs::new());
    let may_hold = |formula: &Formula, set: &Partial| formula.there(set) != Some(false);
    // A true atom of a stable model has a rule that holds it up. That only prunes the search.
    let may_be_stable = |set: &Partial| {
        program.rules.iter().all(|rule| may_hold(rule, set))
            && set
                .iter()
                .zip(&program.supports)
                .all(|(holds, supports)| !holds || supports.iter().any(|support| may_hold(support, set)))
    };
    let work = program.rules.iter().map(Formula::nested_size).sum();
    search(&mut Vec::new(), program.supports.len(), work, &may_be_stable, budget, &mut |model, budget| {
        let costs = costs(program, model);
        let order = if models.is_empty() {
            std::cmp::Ordering::Less
        } else {
            costs.values().rev().cmp(least.values().rev())
        };
        if order.is_le() && is_acyclic(program, model) && is_minimal(model, &program.rules, budget)? {
            if order.is_lt() {
                (models, least) = (Vec::new(), costs);
            }
            budget.bytes += bytes + 100 * model.iter().filter(|holds| **holds).count();
            models.push(model.to_vec());
        }
        Ok(())
    })?;
    Ok((models, least))
}

fn is_minimal(model: &[bool], rules: &[Formula], budget: &mut Budget) -> Result<bool, Stop> {
    // A rule whose body fails there holds here in any case.
    let applies =
        |rule: &&Formula| !matches!(rule, Formula::Implies(sides) if sides[0].there(model) == Some(false));
    let rules: Vec<&Formula> = rules.iter().filter(applies).collect();
    let may_be_model = |subset: &Partial| {
        subset.iter().zip(model).all(|(part, whole)| part <= whole)
            && rules.iter().all(|rule| rule.here(subset, model) != Some(false))
    };
    let (work, mut is_minimal) = (rules.iter().map(|rule| rule.nested_size()).sum(), true);
    search(&mut Vec::new(), model.len(), work, &may_be_model, budget, &mut |subset, _| {
        is_minimal &= subset == model;
        Ok(())
    })?;
    Ok(is_minimal)
}

/// It has every priority of the program, so that the costs of two models can be compared in order.
fn costs(program: &GroundProgram, model: &[bool]) -> Costs {
    let mut costs = Costs::new();
    for ((weight, priority, _), bodies) in &program.costs {
        let counts = bodies.iter().any(|body| body.there(model) == Some(true));
        *costs.entry(*priority).or_default() += if counts { i128::from(*weight) } else { 0 };
    }
    costs
}

/// The edges that hold form no cycle if taking away those that start at a source takes them all.
fn is_acyclic(program: &GroundProgram, model: &[bool]) -> bool {
    let holding = program.edges.iter().filter(|(.., body)| body.there(model) == Some(true));
    let mut edges: Vec<(&Value, &Value)> = holding.map(|(from, to, _)| (from, to)).collect();
    loop {
        let (before, entered) = (edges.len(), edges.iter().map(|(_, to)| *to).collect::<BTreeSet<_>>());
        edges.retain(|(from, _)| entered.contains(from));
        if edges.len() == before {
            return edges.is_empty();
        }
    }
}

type Found<'a> = dyn FnMut(&[bool], &mut Budget) -> Result<(), Stop> + 'a;

/// Calls `found` on each way to extend `set` to `atoms` atoms such that every step is `viable`.
fn search(
    set: &mut Vec<bool>,
    atoms: usize,
    cost: usize,
    viable: &dyn Fn(&Partial) -> bool,
    budget: &mut Budget,
    found: &mut Found,
) -> Result<(), Stop> {
    (0..=cost).try_for_each(|_| budget.step())?;
    if !viable(set) {
        return Ok(());
    }
    if set.len() == atoms {
        return found(set, budget);
    }
    for truth in [false, true] {
        set.push(truth);
        search(set, atoms, cost, viable, budget, found)?;
        set.pop();
    }
    Ok(())
}
