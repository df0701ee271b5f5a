//! relRules(Q,P), Definition 5.2 of Calimeri et al.: the ground rules that a query depends on.

use std::collections::BTreeSet;

use rulediff_api::{Limits, Stop, Task};
use rulediff_syntax::{Atom, Constructs, Fact, Head, Literal, Program, Rule};

use crate::budget::Budget;
use crate::instances::{Instances, Truth};
use crate::interpretation::Interpretation;

/// No predicate of the user's can have this name.
const GOAL: &str = "the goal";

/// Builds a ground program with the same brave and cautious answers to the task's ground query. It is built
/// top-down, so the original may be unsafe, or infinite bottom-up. Its input atoms and comparisons are
/// evaluated on the way, and may bind local variables.
pub fn relevant_rules(task: Task, limits: &Limits) -> Result<Program, Stop> {
    let Task { program, database, .. } = task;
    Stop::unless_within(Constructs::IN_TERMS, task)?;
    let query = program
        .query
        .as_ref()
        .and_then(Atom::as_fact)
        .ok_or_else(|| Stop::declined("no ground query", "there is no ground query", None))?;
    let derived = program.derived();
    let is_derived = |atom: &Atom| derived.contains(&atom.predicate());

    // For each head atom of each rule, a rule whose instances list that rule's derived atoms.
    let mut listings = Vec::new();
    for rule in program.desugared_rules() {
        let (calls, given): (Vec<&Literal>, Vec<&Literal>) =
            rule.body.iter().partition(|literal| literal.atom().is_some_and(is_derived));
        if matches!(rule.head, Head::Choice(_) | Head::Constraint)
            || calls.iter().any(|call| call.as_negative().is_some())
        {
            return Err(Stop::declined(
                "not positive",
                "relevant rules are defined for positive programs",
                Some(&rule),
            ));
        }
        for head in rule.head.atoms() {
            let goal = Literal::Positive(Atom::new(GOAL, head.arguments.clone()));
            let listing = Head::Choice(rule.atoms().filter(|atom| is_derived(atom)).cloned().collect());
            listings.push((
                head.predicate(),
                rule.head.atoms().len(),
                Rule {
                    head: listing,
                    body: [goal].into_iter().chain(given.iter().copied().cloned()).collect(),
                },
            ));
        }
    }

    let mut budget = Budget::new(limits, task)?;
    let mut facts = Interpretation::from_iter(database.iter());
    let (mut relevant, mut waiting, mut rules) =
        (BTreeSet::from([query.clone()]), vec![query], BTreeSet::new());
    while let Some(atom) = waiting.pop() {
        budget.store(&atom)?;
        let goal = Fact { name: GOAL.into(), arguments: atom.arguments.clone() };
        facts.copy(goal.predicate(), &Interpretation::from_iter([goal.clone()]));
        for (_, heads, listing) in listings.iter().filter(|(predicate, ..)| *predicate == atom.predicate()) {
            Instances::of(listing, &budget)?.for_each(
                Truth::between(&facts, &facts),
                &mut budget,
                &mut |_, atoms| {
                    let (head, body) = atoms.split_at(*heads);
                    let body = body.iter().map(|fact| Literal::Positive(fact.to_atom())).collect();
                    rules.insert(Rule { head: Head::one_of(head.iter().map(Fact::to_atom).collect()), body });
                    waiting.extend(atoms.into_iter().filter(|fact| relevant.insert(fact.clone())));
                    Ok(())
                },
            )?;
        }
    }
    Ok(program.with_rules(Vec::from_iter(rules)))
}
