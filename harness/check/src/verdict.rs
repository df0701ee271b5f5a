//! How one comparison ends.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;

use itertools::Itertools;
use rulediff_syntax::{Answer, Fact};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    WrongAnswer,
    Crash,
    Invariant,
    Hang,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Blame {
    /// The oracle answers differently for the rewritten program.
    Rewriting,
    /// It differs from the oracle on the same program.
    Engine,
    /// Two independent engines agree with each other, and none with the oracle.
    Reference,
}

#[derive(Clone)]
pub(crate) enum Verdict {
    Agree,
    /// Never counts as agreement.
    Skip(Cow<'static, str>),
    Fault(Box<Fault>),
}

#[derive(Clone)]
pub(crate) struct Fault {
    pub identity: Identity,
    pub message: String,
    pub expected: Option<Answer>,
    pub actual: Option<Answer>,
}

/// What stays the same while a case is shrunk, and what findings are first grouped by.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Identity {
    pub kind: Kind,
    pub blame: Blame,
    pub subject: String,
    /// The invariant that broke, or where it crashed.
    pub site: String,
    /// The known fault that this is.
    pub known: Option<&'static str>,
}

impl Fault {
    pub fn new(kind: Kind, blame: Blame, subject: &str, site: &str, message: String) -> Box<Self> {
        let identity =
            Identity { kind, blame, subject: subject.to_owned(), site: site.to_owned(), known: None };
        Box::new(Self { identity, message, expected: None, actual: None })
    }

    pub fn wrong_answer(blame: Blame, subject: &str, expected: &Answer, actual: &Answer) -> Box<Self> {
        let mut fault = Self::new(Kind::WrongAnswer, blame, subject, "", difference(expected, actual));
        (fault.expected, fault.actual) = (Some(expected.clone()), Some(actual.clone()));
        fault
    }

    /// The site is the message's start without the numbers, names and folders, which vary with the case.
    pub fn crash(blame: Blame, subject: &str, message: String) -> Box<Self> {
        let mut lines = message.lines();
        let (first, second) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
        let is_plain = |word: &&str| word.len() > 2 && word.chars().all(char::is_alphabetic);
        // The words of a function's signature must not crowd out those of the assertion that follows it.
        let mut words = second.splitn(2, "Assertion").flat_map(|part| {
            let unfoldered = part.split_whitespace().filter_map(|word| word.rsplit('/').next());
            let words = unfoldered.flat_map(|word| word.split(|c: char| !c.is_alphanumeric() && c != '_'));
            words.filter(is_plain).take(12)
        });
        let site = format!("{} {}", first.chars().take(200).collect::<String>(), words.join(" "));
        Self::new(Kind::Crash, blame, subject, &site, message)
    }
}

impl Verdict {
    pub fn skip(reason: impl Into<Cow<'static, str>>) -> Self {
        Self::Skip(reason.into())
    }

    /// The outputs agree, but the promise of this name doesn't hold.
    pub fn broken(blame: Blame, subject: &str, promise: &str, how: String) -> Self {
        Fault::new(Kind::Invariant, blame, subject, promise, format!("{promise}: {how}")).into()
    }

    pub fn is_fault(&self) -> bool {
        matches!(self, Self::Fault(_))
    }
}

impl From<Box<Fault>> for Verdict {
    fn from(fault: Box<Fault>) -> Self {
        Self::Fault(fault)
    }
}

/// What `actual` lacks and what it has too much: atoms if each answer is one model, else models.
fn difference(expected: &Answer, actual: &Answer) -> String {
    let items = |answer: &Answer| -> BTreeSet<String> {
        let undefined = answer.undefined.iter().map(|fact| format!("undefined {fact}"));
        let whole = |model: &Vec<Fact>| format!("{{{}}}", model.iter().join(", "));
        match (&expected.models[..], &actual.models[..]) {
            ([_], [_]) => answer.models[0].iter().map(|fact| fact.to_string()).chain(undefined).collect(),
            _ => answer.distinct_models().iter().map(whole).chain(undefined).collect(),
        }
    };
    let (expected, actual) = (items(expected), items(actual));
    let lines = [("missing", &expected - &actual), ("extra", &actual - &expected)];
    lines
        .iter()
        .filter(|(_, items)| !items.is_empty())
        .map(|(label, items)| format!("{label}: {}", items.iter().join(" ")))
        .join("\n")
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}

impl fmt::Display for Blame {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crash_site_goes_by_the_assertion_and_not_by_the_folder() {
        let site = |folder: &str, claim: &str| {
            let signature = "const engine::Term&, ".repeat(9);
            let message =
                format!("it failed\n{folder}/join.cpp:48: join({signature}): Assertion `{claim}' failed.");
            Fault::crash(Blame::Engine, "engine", message).identity.site
        };
        assert_eq!(site("/build", "isGround()"), site("/home/some/other/src", "isGround()"));
        assert_ne!(site("/build", "isGround()"), site("/build", "isSorted()"));
    }
}
