//! Whether every grounder can take a program that was edited, and so is no longer sound by construction.

use rulediff_api::{Engine, Limits, Task};
use rulediff_reference::Reference;
use rulediff_syntax::{Database, Directive, Program};

/// A program that needs more than this on a database counts as infinite there.
pub(crate) fn budget() -> Limits {
    let mut limits = Limits::default();
    (limits.steps, limits.values) = (Some(100_000), Some(200));
    limits
}

/// Whether the oracle ends within the [`budget`].
pub(crate) fn is_finite(program: &Program, database: &Database) -> bool {
    let ends =
        |program: &Program| Reference.run(Task::new(&program.showing_all(), database), &budget()).is_ok();
    ends(program) && relaxed(program).as_ref().is_none_or(ends)
}

/// An external may be true only if no rule derives it and facts decide its body. Else grounders differ on it.
pub(crate) fn has_plain_externals(program: &Program) -> bool {
    let derived = program.derived();
    program.rules.iter().all(|rule| {
        let Some(Directive::External { atom, value }) = rule.head.as_directive() else { return true };
        let definitions = program.rules.iter().flat_map(|rule| rule.head.atoms());
        value.to_string() == "false"
            || (["true", "free"].contains(&&*value.to_string())
                && definitions.filter(|head| head.predicate() == atom.predicate()).count() == 1
                && rule.body_atoms().all(|atom| !derived.contains(&atom.predicate())))
    })
}

/// Without its recursive aggregates and conditions, if it has any. A grounder may take those to hold where the oracle sees that they can't.
fn relaxed(program: &Program) -> Option<Program> {
    let (mut relaxed, dependencies) = (program.clone(), program.dependencies());
    for (rule, old) in relaxed.rules.iter_mut().zip(&program.rules) {
        rule.body.retain(|literal| {
            !literal.is_nested() || !literal.atoms().any(|atom| dependencies.is_recursive(old, atom))
        });
        if !rule.unsafe_variables().is_empty() {
            *rule = old.clone();
        }
    }
    (relaxed != *program).then_some(relaxed)
}
