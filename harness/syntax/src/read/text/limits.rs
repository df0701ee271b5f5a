//! Limits on what is read. docs/language.md lists them.

use super::error::Fault;
use crate::{Head, Rule, Term};

/// After it is unzipped.
pub(in crate::read) const MAX_FILE_BYTES: u64 = 2 << 30;

/// How many literals a body may have, and how many atoms a head that is no choice. Join planning and
/// demand rules grow faster than that number.
const MAX_LENGTH: usize = 2000;

/// Filters relate each two arguments of an atom.
pub(in crate::read) const MAX_ARITY: usize = 10_000;

/// How many facts the intervals of one statement may stand for.
pub(in crate::read) const MAX_INTERVAL_FACTS: usize = 20_000_000;

/// How deeply the connectives, quantifiers and terms of a guide's formula may nest.
pub(in crate::read) const MAX_FORMULA_DEPTH: usize = 200;

/// How many parts such a formula may have in normal form, which can be exponentially longer.
pub(in crate::read) const MAX_FORMULA_SIZE: usize = 10_000;

/// How deeply Soufflé's components may be instantiated in, or derived from, each other.
pub(in crate::read) const MAX_COMPONENT_DEPTH: usize = 100;

/// How many statements all their instances may have, where looking a component up counts as one.
pub(in crate::read) const MAX_COMPONENT_STEPS: usize = 1_000_000;

/// How deeply its aggregates may nest. Each level can double the work.
pub(in crate::read) const MAX_AGGREGATE_DEPTH: usize = 8;

/// What the C preprocessor may write for one file, and what it may use for that.
pub(in crate::read) const MAX_EXPANDED_BYTES: u64 = 64 << 20;
pub(in crate::read) const PREPROCESSOR_KIBIBYTES: u64 = 1 << 20;
pub(in crate::read) const PREPROCESSOR_SECONDS: u64 = 10;

/// How many symbols the pools and disjunctions of a file may stand for, beyond ten for each byte.
const MAX_EXPANSION: usize = 2_000_000;

pub(in crate::read) fn check_rule_length(literals: usize, offset: usize) -> Result<(), Fault> {
    if literals > MAX_LENGTH {
        return Err(Fault::limit(
            offset,
            format!("this passes the rule length limit of {MAX_LENGTH} literals"),
        ));
    }
    Ok(())
}

pub(in crate::read) fn check_arity(arity: usize, offset: usize) -> Result<(), Fault> {
    if arity > MAX_ARITY {
        return Err(Fault::limit(offset, format!("this passes the arity limit of {MAX_ARITY} arguments")));
    }
    Ok(())
}

pub(in crate::read) fn check_rule(rule: &Rule, offset: usize) -> Result<(), Fault> {
    let head = if let Head::Choice(_) | Head::Aggregate(_) = rule.head { 1 } else { rule.head.atoms().len() };
    check_rule_length(rule.body.len().max(head), offset)?;
    rule.atoms().try_for_each(|atom| check_arity(atom.arguments.len(), offset))
}

/// What is left of [`MAX_EXPANSION`] for one file.
pub(in crate::read) struct Allowance(usize);

impl Allowance {
    pub fn of(text: &str) -> Self {
        Self::of_bytes(text.len())
    }

    pub fn of_bytes(bytes: usize) -> Self {
        Self(MAX_EXPANSION + 10 * bytes)
    }

    /// Pays for a copy of so many atoms and of `terms`.
    pub fn spend<'a>(
        &mut self,
        mut symbols: usize,
        terms: impl IntoIterator<Item = &'a Term>,
        offset: usize,
    ) -> Result<(), Fault> {
        terms.into_iter().for_each(|term| term.visit(&mut |_| symbols += 1));
        self.0 = self.0.checked_sub(symbols.max(1)).ok_or_else(|| {
            Fault::limit(
                offset,
                format!("written out, this passes the expansion limit of {MAX_EXPANSION} symbols"),
            )
        })?;
        Ok(())
    }
}
