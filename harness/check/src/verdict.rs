//! How one comparison ends.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;

use itertools::Itertools;
use rulediff_api::{Mode, Task, option_of};
use rulediff_syntax::{Answer, Database, Fact, Predicate, Program};
use serde::{Deserialize, Serialize};

/// The site of a hang in the rewriting itself, as opposed to one in the program that it gives.
pub(crate) const ITSELF: &str = "itself";

/// The reason of a skip that the end of a campaign, or of the time for a finding, has caused.
pub(crate) const TIME_IS_UP: &str = "the time was up";

/// What went wrong in a finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// The outputs differ from the expected ones.
    WrongAnswer,
    /// The run ended without an answer: it failed, printed nonsense, or exceeded an ample limit on memory or
    /// output.
    Crash,
    /// The outputs agree, but another promise is broken, such as that a stratified program stays stratified.
    Invariant,
    /// The run didn't end, though the same question was answered within the limits elsewhere.
    Hang,
}

/// Which party is at fault in a finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Blame {
    /// The oracle answers differently for the rewritten program.
    Rewriting,
    /// An engine differs from the oracle on the same program.
    Engine,
    /// Two independent engines agree with each other, and none with the oracle.
    Reference,
}

/// How one comparison ended.
#[derive(Clone)]
pub(crate) enum Verdict {
    Agree,
    /// Nothing could be compared, for this reason. It never counts as agreement.
    Skip(Cow<'static, str>),
    Fault(Box<Fault>),
}

/// Something that was seen to go wrong, with the evidence.
#[derive(Clone)]
pub(crate) struct Fault {
    pub identity: Identity,
    pub message: String,
    pub expected: Option<Answer>,
    pub actual: Option<Answer>,
    pub judges: Judges,
    /// A hang that has outlasted only a limit shorter than the user's.
    pub is_tentative: bool,
    pub input: Shown,
    /// The switches of the engine without which it doesn't show.
    pub switches: Vec<String>,
}

/// The input on which a fault showed.
#[derive(Clone)]
pub(crate) enum Shown {
    /// The program and the database of its case.
    Case,
    /// These programs in one process. The number is that of the one whose answer was wrong, or else 0.
    Batch(Vec<Member>, usize),
    /// The user's own text, with the data.
    OwnText(String),
}

/// One program of a batch, with its right answer.
#[derive(Clone)]
pub(crate) struct Member {
    pub program: Program,
    pub database: Database,
    pub expected: Answer,
    mode: Mode,
    integer_bits: Option<u32>,
    has_one_model: bool,
}

/// Who said what the right answer is.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Judges {
    #[default]
    Oracle,
    /// The oracle for the original, and `native` for the rewritten program.
    Screen,
    /// `native`, and an engine of another kind if one gave the same answers.
    Native(Option<String>),
    /// Two engines that agree against `native`.
    Others(String, String),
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
    /// The options that the fault's switches set, whatever their values are.
    pub options: BTreeSet<String>,
}

impl Identity {
    /// How the site of a fault begins that shows only when several programs share a process.
    pub const IN_A_BATCH: &str = "in a batch";

    /// Marks it as showing only when several programs share a process.
    pub fn move_to_batch(&mut self) {
        self.site = format!("{} {}", Self::IN_A_BATCH, self.site).trim_end().to_owned();
    }

    pub fn is_of_batch(&self) -> bool {
        self.site.starts_with(Self::IN_A_BATCH)
    }
}

impl Fault {
    pub fn new(kind: Kind, blame: Blame, subject: &str, site: &str, message: String) -> Box<Self> {
        let identity = Identity {
            kind,
            blame,
            subject: subject.to_owned(),
            site: site.to_owned(),
            known: None,
            options: BTreeSet::new(),
        };
        let (judges, input) = (Judges::Oracle, Shown::Case);
        Box::new(Self {
            identity,
            message,
            expected: None,
            actual: None,
            judges,
            is_tentative: false,
            input,
            switches: Vec::new(),
        })
    }

    /// The predicates whose facts differ.
    pub fn culprits(&self) -> BTreeSet<Predicate> {
        let facts = |answer: &Option<Answer>| -> BTreeSet<Fact> {
            let models = answer.iter().flat_map(|answer| &answer.models);
            models.flat_map(Database::iter).filter(|fact| !fact.is_cost()).collect()
        };
        (&facts(&self.expected) ^ &facts(&self.actual)).iter().map(Fact::predicate).collect()
    }

    /// Records the switches that it needs, in its identity too.
    pub fn set_switches(&mut self, switches: &[String]) {
        self.identity.options = switches.iter().map(|switch| option_of(switch).to_owned()).collect();
        self.switches = switches.to_vec();
    }

    pub fn wrong_answer(blame: Blame, subject: &str, expected: &Answer, actual: &Answer) -> Box<Self> {
        let mut fault = Self::new(Kind::WrongAnswer, blame, subject, "", difference(expected, actual));
        (fault.expected, fault.actual) = (Some(expected.clone()), Some(actual.clone()));
        fault
    }

    /// A crash. Its site, by which repeats are told, is the start of `message` without the numbers, names and
    /// folders that vary with the case.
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

impl Member {
    pub fn new(task: Task, expected: &Answer) -> Self {
        let Task { program, database, mode, integer_bits, has_one_model, .. } = task;
        let (program, database, expected) = (program.clone(), database.clone(), expected.clone());
        Self { program, database, expected, mode, integer_bits, has_one_model }
    }

    pub fn task(&self) -> Task<'_> {
        let mut task = Task::new(&self.program, &self.database).in_mode(self.mode);
        (task.integer_bits, task.has_one_model) = (self.integer_bits, self.has_one_model);
        task
    }
}

impl Judges {
    /// Whether the case was too large for the oracle, so that others had to judge.
    pub fn is_beyond_oracle(&self) -> bool {
        matches!(self, Self::Native(_) | Self::Others(..))
    }
}

impl fmt::Display for Judges {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Oracle | Self::Screen => f.write_str("reference"),
            Self::Native(None) => f.write_str("native alone"),
            Self::Native(Some(other)) => write!(f, "native and {other}"),
            Self::Others(a, b) => write!(f, "{a} and {b}"),
        }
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

    pub fn agrees(&self) -> bool {
        matches!(self, Self::Agree)
    }

    pub fn fault(&self) -> Option<&Fault> {
        if let Self::Fault(fault) = self { Some(fault) } else { None }
    }

    /// Whether it is a skip because a deadline of ours had passed, which says nothing of the engine.
    pub fn is_out_of_time(&self) -> bool {
        matches!(self, Self::Skip(reason) if reason == TIME_IS_UP)
    }
}

impl From<Box<Fault>> for Verdict {
    fn from(fault: Box<Fault>) -> Self {
        Self::Fault(fault)
    }
}

/// Whether a skip for this reason is for a limit, and not because something doesn't apply.
pub(crate) fn is_of_a_limit(reason: &str) -> bool {
    ["limit", "slow", "time", "too large"].iter().any(|word| reason.contains(word))
}

/// What `actual` lacks and what it has too much: atoms if each answer is one model, else models.
fn difference(expected: &Answer, actual: &Answer) -> String {
    let items = |answer: &Answer| -> BTreeSet<String> {
        let mut answer = answer.clone();
        let costs =
            answer.take_costs().into_iter().map(|(priority, total)| format!("cost {total}@{priority}"));
        let undefined = answer.undefined.iter().map(|fact| format!("undefined {fact}")).chain(costs);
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

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Identity { kind, blame, subject, .. } = &self.identity;
        write!(f, "{kind} in {blame} {subject}\n{}", self.message)
    }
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
