//! Why a run gave no answer: the engine declined, reached a limit, or failed.

use std::fmt;
use std::time::Duration;

use rulediff_syntax::{
    Class, Construct, Constructs, Directive, Language, MAX_DEPTH, NotStratified, Predicate, Program, Rule,
    Term, Value,
};

use crate::Task;

/// Why a run gave no answer.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The program is outside what the engine runs, which is no fault of the engine.
    #[error("{}", .0.message)]
    Declined(Box<Declined>),
    /// The run was ended because it reached a limit.
    #[error("reached {limit}{}", growing.map(while_growing).unwrap_or_default())]
    Limit {
        /// Which limit it was, with its amount.
        limit: Limit,
        /// The predicate that was getting facts at the time, if the engine can tell.
        growing: Option<Predicate>,
    },
    /// A result of arithmetic doesn't fit in 64 bits.
    #[error("integer overflow: a result passes 64 bits in {rule}")]
    Overflow {
        /// The rule that computed it.
        rule: Box<Rule>,
    },
    /// The engine failed, or printed something that is no answer.
    #[error("{0}")]
    Crash(String),
    /// The engine could not be started, through no fault of its own.
    #[error("{0}")]
    Unavailable(String),
    /// The run was asked to stop, or its campaign ran out of time.
    #[error("interrupted")]
    Interrupted,
}

/// A table of an engine's own has words for a name, and an arity that means nothing to a user.
fn while_growing(table: Predicate) -> String {
    let name = if table.name.as_str().contains(' ') { table.name.to_string() } else { table.to_string() };
    format!(" while {name} was growing")
}

/// Why a program is outside what an engine runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Declined {
    /// A few words, under which a campaign counts its skips.
    pub reason: &'static str,
    /// The whole explanation, for the user.
    pub message: String,
    /// The rule that the engine can't take, if one is to blame.
    pub rule: Option<Rule>,
}

impl Stop {
    /// Makes a [`Stop::Declined`]. The fields of [`Declined`] explain the arguments.
    pub fn declined(reason: &'static str, message: impl Into<String>, rule: Option<&Rule>) -> Self {
        Self::Declined(Box::new(Declined { reason, message: message.into(), rule: rule.cloned() }))
    }

    /// Declines a program that has no well-founded semantics.
    pub fn unless_normal(program: &Program) -> Result<(), Self> {
        let message =
            "the well-founded model is for normal rules, and this is a disjunction, a choice or a constraint";
        let other = program.rules.iter().find(|rule| rule.normal_head().is_none());
        if let Some(rule) = other {
            return Err(Self::declined("not a normal program", message, Some(rule)));
        }
        match program.construct_beyond(Constructs::IN_TERMS) {
            Some((construct, rule)) if program.class() > Class::Normal => {
                let message = format!(
                    "the well-founded model is defined with {construct} only for a stratified program"
                );
                Err(Self::declined("not a normal program", message, rule))
            }
            _ => Ok(()),
        }
    }

    /// Declines a task that has a construct beyond `taken`, in its program or its data.
    #[doc(hidden)]
    pub fn unless_within(taken: Constructs, task: Task) -> Result<(), Self> {
        let in_data = || {
            (!taken.contains(Construct::Extreme) && task.database.has_extreme())
                .then_some((Construct::Extreme, None))
        };
        match task.program.construct_beyond(taken).or_else(in_data) {
            Some((construct, rule)) => {
                Err(Self::declined(construct.name(), format!("it doesn't take {construct}"), rule))
            }
            None => Ok(()),
        }
    }

    /// Narrows the total cost at each priority to 64 bits, or reports an overflow in a cost of `program`.
    #[doc(hidden)]
    pub fn unless_costs_fit(
        costs: impl IntoIterator<Item = (i64, i128)>,
        program: &Program,
    ) -> Result<Vec<(i64, i64)>, Self> {
        let fit = |(priority, total): (i64, i128)| Some((priority, i64::try_from(total).ok()?));
        let is_cost = |rule: &&Rule| matches!(rule.head.as_directive(), Some(Directive::Cost { .. }));
        let fitting = costs.into_iter().map(fit).collect::<Option<_>>();
        fitting.map_or_else(
            || program.rules.iter().find(is_cost).map_or(Ok(Vec::new()), |rule| Err(Self::overflow(rule))),
            Ok,
        )
    }

    /// Names the predicate that was growing, if this is a limit that doesn't name one yet.
    pub fn while_growing(self, predicate: Option<Predicate>) -> Self {
        match self {
            Self::Limit { limit, growing } => Self::Limit { limit, growing: growing.or(predicate) },
            other => other,
        }
    }

    /// Names the rule whose aggregate or conditional literal was being grounded, if this is a limit.
    #[doc(hidden)]
    pub fn in_aggregate_of(self, rule: &Rule) -> Self {
        let Self::Limit { limit, .. } = self else { return self };
        let name = format!("an aggregate or a condition of `{rule}`");
        Self::Limit { limit, growing: Some(Predicate::new(name.as_str(), 0)) }
    }

    /// Declines dependencies, for an engine that has no chase.
    pub fn unless_rules(program: &Program) -> Result<(), Self> {
        match program.language {
            Language::Rules => Ok(()),
            _ => Err(Self::declined("not a rule program", "it has no chase for dependencies", None)),
        }
    }

    /// Declines dependencies that weren't brought to the paper's form, as the reader does.
    #[doc(hidden)]
    pub fn unless_well_formed(program: &Program) -> Result<(), Self> {
        let is_skolem = |term: &Term| matches!(term, Term::Apply(name, _) if program.skolem.contains(name));
        for rule in &program.rules {
            if !rule.is_well_formed() {
                return Err(Self::declined(
                    "not well-formed",
                    format!("this is no well-formed dependency: {rule}"),
                    Some(rule),
                ));
            }
            if rule.body_atoms().flat_map(|atom| &atom.arguments).any(is_skolem) {
                return Err(Self::declined(
                    "not well-formed",
                    "a Skolem symbol can occur only in heads",
                    Some(rule),
                ));
            }
        }
        Ok(())
    }

    /// Declines because the chase has equated the constants `a` and `b`, although the user stated that it
    /// never would.
    #[doc(hidden)]
    pub fn breaks_una(a: &Value, b: &Value) -> Self {
        let (a, b) = (a.min(b), a.max(b));
        let message = format!("the dependencies make {a} equal to {b}, against the unique name assumption");
        Self::declined("the data breaks UNA", message, None)
    }

    /// Declines because `text` was to be cut after so many bytes, which is inside a character.
    #[doc(hidden)]
    pub fn cut_character(text: &str, bytes: usize) -> Self {
        Self::bad_string(text, &format!("can't be cut after byte {bytes}, which is inside a character"))
    }

    /// Declines because `text` was to be read as an integer, and doesn't begin with one.
    #[doc(hidden)]
    pub fn no_integer(text: &str) -> Self {
        Self::bad_string(text, "doesn't begin with an integer of 64 bits")
    }

    pub(crate) fn bad_string(text: &str, why: &str) -> Self {
        let shown: String = text.chars().take(60).collect();
        let more = if shown.len() < text.len() { "…" } else { "" };
        Self::declined("a function on strings fails", format!("the string {shown:?}{more} {why}"), None)
    }

    /// Names the rule that was running, if the engine declined without naming one.
    #[doc(hidden)]
    pub fn in_rule(mut self, rule: &Rule) -> Self {
        if let Self::Declined(declined) = &mut self {
            declined.rule.get_or_insert_with(|| rule.clone());
        }
        self
    }

    /// Declines because `rule` has a variable that nothing binds.
    pub fn unsafe_rule(rule: &Rule) -> Self {
        Self::declined("unsafe", format!("this rule is unsafe: {rule}"), Some(rule))
    }

    /// Reports that a result of the arithmetic in `rule` doesn't fit in 64 bits.
    pub fn overflow(rule: &Rule) -> Self {
        Self::Overflow { rule: Box::new(rule.clone()) }
    }
}

impl From<Box<NotStratified>> for Stop {
    fn from(error: Box<NotStratified>) -> Self {
        Self::declined("not stratified", error.to_string(), Some(&error.rule))
    }
}

/// How many nodes a value that a rule builds may have. Sharing lets them double at each step.
const MAX_TERM_SIZE: u32 = 10_000_000;

/// The limit that a run reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The run took longer than this.
    Time(Duration),
    /// The run held more than so many bytes.
    Memory(u64),
    /// The reference engine did more than so many units of work.
    Steps(u64),
    /// The reference engine derived more than so many distinct values.
    Values(usize),
    /// A rule built a term that is too deep or too large to print and compare.
    Nesting,
    /// A child process printed more than so many bytes.
    Output(u64),
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mebibytes = |bytes: &u64| (*bytes as f64 / f64::from(1 << 20) * 10.0).round() / 10.0;
        match self {
            Self::Time(timeout) => write!(f, "the time limit of {timeout:?} (--timeout)"),
            Self::Memory(bytes) => write!(f, "the memory limit of {} MiB (--memory)", mebibytes(bytes)),
            Self::Steps(steps) => write!(f, "the limit of {steps} steps"),
            Self::Values(values) => write!(f, "the limit of {values} distinct values"),
            Self::Nesting => {
                write!(f, "the nesting limit for a term ({MAX_DEPTH} deep, {MAX_TERM_SIZE} nodes or bytes)")
            }
            Self::Output(bytes) => write!(f, "the output limit of {} MiB", mebibytes(bytes)),
        }
    }
}

impl Limit {
    /// Makes a value of a string that a rule has built, or fails if that is too long. Each byte counts as a
    /// node of a term.
    #[doc(hidden)]
    pub fn string(text: &str) -> Result<Value, Stop> {
        if text.len() > MAX_TERM_SIZE as usize {
            Err(Self::Nesting.into())
        } else {
            Ok(Value::String(text.into()))
        }
    }

    /// Fails if a value that a rule has built is too large to print or compare.
    pub fn check_nesting(value: &Value) -> Result<(), Stop> {
        if value.depth() > MAX_DEPTH || value.size() > MAX_TERM_SIZE {
            Err(Self::Nesting.into())
        } else {
            Ok(())
        }
    }
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit { limit, growing: None }
    }
}
