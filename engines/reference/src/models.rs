//! The perfect model and the well-founded model.

use std::borrow::Cow;
use std::collections::BTreeSet;

use rulediff_api::Stop;
use rulediff_syntax::{Dependencies, Element, Head, HeadView, Literal, Names, Predicate, Rule};

use crate::budget::Budget;
use crate::instances::{Instances, Truth};
use crate::interpretation::Interpretation;

/// The rules of some mutually recursive predicates.
#[derive(Default)]
pub(crate) struct Component<'a> {
    predicates: BTreeSet<Predicate>,
    rules: Vec<Instances<'a>>,
    is_recursive: bool,
    negates_itself: bool,
}

pub(crate) struct Model {
    pub truths: Interpretation,
    pub undefined: Interpretation,
    /// The rule instances whose bodies are true in it.
    pub firings: u64,
}

/// Rules with one head atom that derive all that the desugared `rule` can. What it may or may not derive is
/// chosen.
pub(crate) fn one_headed(rule: &Rule) -> Vec<Cow<'_, Rule>> {
    let chosen = |element: &Element| {
        let consequents = element.consequents(&mut Names::of_variables(rule));
        let choice = |literals: Vec<Literal>| {
            let (literal, equations) = literals.split_last()?;
            let head = Head::Choice(vec![literal.as_positive()?.clone()]);
            Some(Cow::Owned(Rule { head, body: [&rule.body, &element.condition, equations].concat() }))
        };
        consequents.into_iter().filter_map(choice).collect::<Vec<_>>()
    };
    match rule.head.view() {
        HeadView::Normal(_) => vec![Cow::Borrowed(rule)],
        HeadView::Aggregate(_) | HeadView::Conditional(_) => {
            rule.head.elements().iter().flat_map(chosen).collect()
        }
        HeadView::Disjunction(_)
        | HeadView::Choice(_)
        | HeadView::Constraint
        | HeadView::Dependency(_)
        | HeadView::Directive(_) => {
            let choice = |atom| Cow::Owned(Rule { head: Head::Choice(vec![atom]), body: rule.body.clone() });
            rule.head.atoms().iter().cloned().map(choice).collect()
        }
    }
}

/// Groups rules with one head atom by component, each after those that it depends on.
pub(crate) fn components<'a>(rules: &'a [Cow<Rule>], budget: &Budget) -> Result<Vec<Component<'a>>, Stop> {
    let dependencies = Dependencies::of(rules.iter().map(AsRef::as_ref));
    let mut components: Vec<Component> =
        dependencies.components().iter().map(|_| Component::default()).collect();
    for rule in rules {
        let Some(head) = rule.head.atoms().first().map(|atom| atom.predicate()) else { continue };
        let Some(index) = dependencies.component(head) else { continue };
        let component = &mut components[index];
        component.predicates.insert(head);
        component.rules.push(Instances::of(rule, budget)?);
        component.is_recursive |=
            rule.body_atoms().any(|atom| dependencies.are_mutual(head, atom.predicate()));
        component.negates_itself |= dependencies.recursive_negations(rule).next().is_some();
    }
    components.retain(|component| !component.rules.is_empty());
    Ok(components)
}

/// Apt, Blair and Walker's iterated fixpoint: each stratum closes the model of those below it.
pub(crate) fn perfect(
    strata: &[Component],
    mut truths: Interpretation,
    budget: &mut Budget,
) -> Result<Model, Stop> {
    let mut firings = 0;
    for stratum in strata {
        firings += least_fixpoint(stratum, false, &mut truths, None, budget)?;
    }
    Ok(Model { truths, undefined: Interpretation::default(), firings })
}

/// Van Gelder's alternating fixpoint. What is possible follows from assuming that whatever isn't
/// yet true is false. What is true follows from assuming so only of what isn't possible.
///
/// A choice makes its head possible, and never true. The result then bounds the stable models.
///
/// It goes a component at a time. On the whole program at once, the first estimate would ignore
/// every negation, also one that ends a recursion.
pub(crate) fn well_founded(
    components: &[Component],
    mut truths: Interpretation,
    budget: &mut Budget,
) -> Result<Model, Stop> {
    let mut possible = truths.clone();
    let mut firings = 0;
    for component in components {
        let count =
            |truths: &Interpretation| component.predicates.iter().map(|p| truths.size(*p)).sum::<usize>();
        firings += loop {
            let before = count(&truths);
            let held = budget.bytes;
            component.predicates.iter().for_each(|predicate| possible.copy(*predicate, &truths));
            least_fixpoint(component, true, &mut possible, Some(&truths), budget)?;
            // The next round throws this estimate away.
            budget.bytes = held;
            let firings = least_fixpoint(component, false, &mut truths, Some(&possible), budget)?;
            if !component.negates_itself || count(&truths) == before {
                break firings;
            }
        };
    }
    let undefined = possible.into_facts().filter(|fact| !truths.contains(fact)).collect();
    Ok(Model { truths, undefined, firings })
}

/// Applies the immediate consequence operator until it adds nothing, and counts the instances that
/// apply in the end. `not a` holds if `a` is not in `assumed`, or without that, not in `model`.
fn least_fixpoint(
    component: &Component,
    with_choices: bool,
    model: &mut Interpretation,
    assumed: Option<&Interpretation>,
    budget: &mut Budget,
) -> Result<u64, Stop> {
    loop {
        let truth = Truth {
            positive: model,
            negative: assumed.unwrap_or(model),
            is_lenient: with_choices,
            growing: &component.predicates,
        };
        let (mut new, mut firings) = (Interpretation::default(), 0);
        for instances in
            component.rules.iter().filter(|instances| with_choices || instances.rule.normal_head().is_some())
        {
            instances.for_each(truth, budget, &mut |substitution, heads| {
                firings += u64::from(!instances.rule.body.is_empty());
                for fact in heads.into_iter().filter(|fact| !model.contains(fact)) {
                    if !new.contains(&fact) {
                        substitution.budget.store(&fact)?;
                        new.insert(fact);
                    }
                }
                Ok(())
            })?;
        }
        let is_closed = new.is_empty() || !component.is_recursive;
        model.extend(new.into_facts());
        if is_closed {
            return Ok(firings);
        }
    }
}
