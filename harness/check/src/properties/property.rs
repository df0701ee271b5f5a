//! The `Property` trait, and the three kinds of evidence that a promise can be checked on.

use std::borrow::Cow;

use rulediff_api::Limits;
use rulediff_rewrite::Invariant;
use rulediff_syntax::{Database, Program};

use crate::oracle::Oracle;
use crate::truth::{Subject, Truth};
use crate::verdict::Verdict;

/// A promise that a campaign checks, besides equal outputs.
pub(crate) trait Property<Evidence> {
    /// What findings and summaries call it.
    fn name(&self) -> &'static str;

    /// Whether the promise is made here at all. This is cheap.
    fn applies_to(&self, evidence: &Evidence) -> bool;

    /// Whether it takes so long that a screened case goes without it.
    fn is_costly(&self) -> bool {
        true
    }

    /// A skip is [`says_nothing`], or else says why a promise that was made can't be checked.
    fn check(&self, evidence: &Evidence) -> Verdict;
}

/// A guarantee that applied to a case.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Guarantee {
    pub name: &'static str,
    /// Why it wasn't checked, if it wasn't.
    pub skipped: Option<Cow<'static, str>>,
}

/// The rules before and after a rewriting.
pub(crate) struct Rewrite<'a> {
    pub name: &'a str,
    pub original: &'a Program,
    pub result: &'a Program,
    pub promises: &'a [Invariant],
}

/// The models before and after a rewriting, on one database. Their outputs agree.
pub(crate) struct Run<'a> {
    pub name: &'a str,
    pub original: &'a Subject,
    pub result: &'a Subject,
    pub promises: &'a [Invariant],
    pub database: &'a Database,
    pub before: &'a Truth,
    pub after: &'a Truth,
    /// Of the rewriting that [`Invariant::Refines`] names.
    pub rival: Option<&'a Truth>,
    pub limits: &'a Limits,
}

/// One program, rewritten or not, on one database.
pub(crate) struct Evaluation<'a> {
    pub subject: &'a Subject,
    pub is_original: bool,
    pub database: &'a Database,
    pub truth: &'a Truth,
    pub oracle: &'a Oracle,
}

/// The reason of [`says_nothing`]. Such a skip isn't counted.
pub(super) const NOTHING: &str = "the promise says nothing of this case";

/// The verdict of a promise whose premise doesn't hold.
pub(super) fn says_nothing() -> Verdict {
    Verdict::skip(NOTHING)
}
