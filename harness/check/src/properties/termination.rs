//! Tsamoura and Motik's Theorem 22, and whether a run ends. Both run on `native`, since the
//! fixpoints of equality axioms are too large for the oracle.

use rulediff_api::{Limit, Limits, Stop, Task};
use rulediff_native::Native;
use rulediff_rewrite::Invariant;
use rulediff_syntax::{Aggregate, Database, Literal, Program, Term, Value};

use super::property::{Property, Run, says_nothing};
use crate::oracle::run;
use crate::verdict::{Blame, Verdict};

/// A fixpoint that fits in this is finite. Magic sets can't make it many times as large.
const FINITE_BYTES: u64 = 4 << 20;
const ENDLESS_BYTES: u64 = 64 * FINITE_BYTES;

fn within(bytes: u64, program: &Program, database: &Database, limits: &Limits) -> Result<Database, Stop> {
    let mut limits = limits.clone();
    limits.memory = Some(bytes);
    Ok(run(&Native, Task::new(program, database), &limits)?.answer.models.pop().unwrap_or_default())
}

/// The proof says more than that the fixpoint stays finite: its terms get deeper by one at most.
pub(super) struct KeepsTermination;

impl Property<Run<'_>> for KeepsTermination {
    fn name(&self) -> &'static str {
        "Theorem 22"
    }

    fn applies_to(&self, run: &Run) -> bool {
        run.promises.iter().any(|promise| matches!(promise, Invariant::KeepsTermination(_)))
    }

    fn check(&self, &Run { name, promises, database, limits, .. }: &Run) -> Verdict {
        let programs = promises.iter().find_map(|promise| match promise {
            Invariant::KeepsTermination(axiomatised) => Some(axiomatised.programs()),
            _ => None,
        });
        let Some([before, after]) = programs else { return says_nothing() };
        let depth = |model: Database| model.dictionary().entries().map(Value::depth).max().unwrap_or(0);
        let Ok(bound) = within(FINITE_BYTES, &before, database, limits).map(depth) else {
            return says_nothing();
        };
        let how = match within(ENDLESS_BYTES, &after, database, limits).map(depth) {
            Ok(depth) if depth <= bound + 1 => return Verdict::Agree,
            Ok(depth) => format!("it has one of depth {depth}"),
            Err(stop @ Stop::Limit { limit: Limit::Memory(_) | Limit::Nesting, .. }) => format!("it {stop}"),
            Err(_) => return says_nothing(),
        };
        let how = format!("the fixpoint has terms of depth {bound} at most, but with magic sets {how}");
        Verdict::broken(Blame::Rewriting, name, self.name(), how)
    }
}

/// Whether a recursion of a rule program can make new values. If none can, it ends, however large it is.
pub(crate) fn may_be_endless(program: &Program) -> bool {
    let dependencies = program.dependencies();
    let is_computed = |term: &Term| !term.is_ground() && !matches!(term, Term::Variable(_) | Term::Anonymous);

    program.rules.iter().any(|rule| {
        rule.body_atoms().any(|atom| dependencies.is_recursive(rule, atom))
            && (rule.terms().any(is_computed)
                || rule.body.iter().filter_map(Literal::as_aggregate).any(Aggregate::may_bind))
    })
}

/// Whether a run that is too large for the oracle is taken to have no end.
pub(crate) fn is_endless(program: &Program, database: &Database, limits: &Limits) -> bool {
    matches!(
        within(ENDLESS_BYTES, program, database, limits),
        Err(Stop::Limit { limit: Limit::Memory(_) | Limit::Nesting, .. })
    )
}
