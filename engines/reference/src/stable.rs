//! Stable models: ground the program, and keep each model that is a minimal model of its reduct.

use std::collections::BTreeMap;

use rulediff_api::Stop;
use rulediff_syntax::{Fact, Head};

use crate::budget::Budget;
use crate::instances::{Instances, Truth};
use crate::interpretation::Interpretation;
use crate::models::Model;

/// Its atoms are positions in the list of undefined facts.
struct GroundRule {
    heads: Vec<usize>,
    is_choice: bool,
    positive: Vec<usize>,
    negative: Vec<usize>,
}

/// The truth of the first so many atoms. The others are still open.
type Partial = [bool];

/// The undefined facts of `bounds` that each stable model holds. Every stable model holds its true
/// facts, and none of its false ones. `order` lists the undefined facts, lower components first.
pub(crate) fn stable_models(
    rules: &[Instances],
    bounds: &Model,
    order: &[Fact],
    budget: &mut Budget,
) -> Result<Vec<Vec<Fact>>, Stop> {
    let rules = ground(rules, bounds, order, budget)?;
    let mut models = Vec::new();
    // A true atom of a stable model has a rule that holds it up. That only prunes the search.
    let is_supported = |atom: usize, set: &Partial| {
        rules.iter().any(|rule| {
            rule.heads.contains(&atom)
                && !any(&rule.positive, set, false)
                && !any(&rule.negative, set, true)
                && rule.heads.iter().all(|other| *other == atom || set.get(*other) != Some(&true))
        })
    };
    let may_be_stable = |set: &Partial| {
        let is_broken = |rule: &GroundRule| {
            !rule.is_choice
                && all(&rule.positive, set, true)
                && all(&rule.negative, set, false)
                && all(&rule.heads, set, false)
        };
        !rules.iter().any(is_broken) && (0..set.len()).all(|atom| !set[atom] || is_supported(atom, set))
    };
    search(&mut Vec::new(), order.len(), rules.len(), &may_be_stable, budget, &mut |model, budget| {
        if is_minimal(model, &rules, budget)? {
            let facts: Vec<Fact> =
                order.iter().zip(model).filter(|(_, holds)| **holds).map(|(fact, _)| fact.clone()).collect();
            budget.bytes += 100 * (facts.len() + bounds.truths.len());
            models.push(facts);
        }
        Ok(())
    })?;
    Ok(models)
}

fn all(atoms: &[usize], set: &Partial, truth: bool) -> bool {
    atoms.iter().all(|atom| set.get(*atom) == Some(&truth))
}

fn any(atoms: &[usize], set: &Partial, truth: bool) -> bool {
    atoms.iter().any(|atom| set.get(*atom) == Some(&truth))
}

/// The reduct has the rules whose negated atoms are outside `model`, without those atoms. A choice
/// is in it, as a normal rule, if `model` holds its head.
fn is_minimal(model: &[bool], rules: &[GroundRule], budget: &mut Budget) -> Result<bool, Stop> {
    let is_in_reduct = |rule: &&GroundRule| {
        all(&rule.negative, model, false) && (!rule.is_choice || all(&rule.heads, model, true))
    };
    let reduct: Vec<&GroundRule> = rules.iter().filter(is_in_reduct).collect();
    let may_be_model = |subset: &Partial| {
        let is_outside = |atom: &usize| !model[*atom] || subset.get(*atom) == Some(&false);
        subset.iter().zip(model).all(|(part, whole)| part <= whole)
            && !reduct
                .iter()
                .any(|rule| all(&rule.positive, subset, true) && rule.heads.iter().all(is_outside))
    };
    let mut is_minimal = true;
    search(&mut Vec::new(), model.len(), reduct.len(), &may_be_model, budget, &mut |subset, _| {
        is_minimal &= subset == model;
        Ok(())
    })?;
    Ok(is_minimal)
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

/// The instances that `bounds` doesn't settle, without their settled literals.
fn ground(
    rules: &[Instances],
    bounds: &Model,
    order: &[Fact],
    budget: &mut Budget,
) -> Result<Vec<GroundRule>, Stop> {
    let numbers: BTreeMap<&Fact, usize> = order.iter().zip(0..).collect();
    let undefined = |facts: Vec<Fact>| facts.iter().filter_map(|fact| numbers.get(fact).copied()).collect();
    let mut possible: Interpretation = bounds.truths.clone();
    possible.extend(order.iter().cloned());
    let mut ground = Vec::new();
    for instances in rules {
        let is_choice = matches!(instances.rule.head, Head::Choice(_));
        instances.for_each_ground(
            Truth { positive: &possible, negative: &bounds.truths },
            budget,
            &mut |[heads, positive, negative], budget| {
                if !heads.iter().any(|head| bounds.truths.contains(head)) {
                    budget.bytes += 200;
                    ground.push(GroundRule {
                        heads: undefined(heads),
                        is_choice,
                        positive: undefined(positive),
                        negative: undefined(negative),
                    });
                }
                Ok(())
            },
        )?;
    }
    Ok(ground)
}
