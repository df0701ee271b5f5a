//! What only Nemo has.

mod aggregates;
mod directives;
mod existentials;
mod exports;
mod functions;
mod iris;

pub(in crate::read) use self::existentials::as_dependencies;
pub(in crate::read) use self::exports::Export;
pub(in crate::read) use self::functions::{numeric, truth_value};
pub(in crate::read) use self::iris::{IRI, Iris};
use super::File;
use super::disjunction::Disjunction;
use crate::read::text::error::Fault;
use crate::{Atom, Rule};

impl File<'_, '_> {
    /// Adds what a rule with `heads` stands for. Each head comes with its own bodies.
    pub(super) fn nemo_rule(&mut self, heads: Vec<(Atom, Disjunction)>, offset: usize) -> Result<(), Fault> {
        if self.variables.keys().any(|name| name.starts_with('!')) {
            return self.existential_rule(heads, offset);
        }
        for (head, bodies) in heads {
            let (head, bodies) = self.with_aggregate(head, bodies, offset)?;
            bodies
                .into_iter()
                .try_for_each(|body| self.add_rule(Rule::normal(head.clone(), body), offset))?;
        }
        Ok(())
    }
}
