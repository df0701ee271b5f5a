//! Rewritings: pure functions from a program to one with the same outputs on every database.
//!
//! ```
//! use rulediff_rewrite::Chain;
//!
//! let input = rulediff_syntax::parse("p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z). p(1,Y)?")?;
//! let rewritten = "casf".parse::<Chain>()?.rewrite(&input.program)?;
//! assert_eq!(rewritten.program.rules[0].to_string(), "p(1,Y) :- e(1,Y).");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chain;
mod complexity;
mod demand;
mod disjunctive;
mod dynamic;
mod edt;
mod externals;
mod filtering;
mod finitely_recursive;
mod goal_driven;
mod magic;
mod project;
mod stratified;
mod supplementary;
mod variation;

use std::sync::Arc;
use std::time::Duration;

pub use chain::{Chain, UnknownRewriting};
#[doc(hidden)]
pub use complexity::Decomposition;
#[doc(hidden)]
pub use filtering::Filters;
#[doc(hidden)]
pub use goal_driven::Axiomatised;
#[doc(hidden)]
pub use project::Projections;
use rulediff_syntax::{Constructs, Database, Language, NotStratified, Predicate, Program, Rule};
#[doc(hidden)]
pub use variation::VARIATION;

/// Returns every rewriting. Campaigns and benchmarks pick up a new one from here.
pub fn all() -> Vec<Arc<dyn Rewriting>> {
    vec![
        Arc::new(filtering::SF),
        Arc::new(filtering::CASF),
        Arc::new(project::Project),
        Arc::new(edt::Edt),
        Arc::new(magic::Magic),
        Arc::new(supplementary::Supplementary),
        Arc::new(stratified::Stratified),
        Arc::new(disjunctive::Disjunctive),
        Arc::new(finitely_recursive::FinitelyRecursive),
        Arc::new(dynamic::Dynamic),
        Arc::new(goal_driven::RELEVANCE),
        Arc::new(goal_driven::MAGIC),
        Arc::new(goal_driven::BOTH),
    ]
}

/// A transformation of programs that keeps their outputs. Only its name and [`rewrite`](Self::rewrite) have
/// to be implemented.
pub trait Rewriting: Send + Sync {
    /// Returns what the user calls it, as in `--with magic`.
    fn name(&self) -> &str;

    /// Returns one line about it for `--help`.
    fn description(&self) -> &str {
        ""
    }

    /// Says which programs it takes, and what it keeps. The default is to keep all models of safe, stratified
    /// programs.
    fn contract(&self) -> Contract {
        Contract::default()
    }

    /// Rewrites `program`, which must be in the contract's language, so that the outputs stay the same on
    /// every database.
    fn rewrite(&self, program: &Program) -> Result<Rewritten, Declined>;

    /// Rewrites `program` so that the outputs need stay the same only on `data`. A rewriting that overrides
    /// this says so in its contract.
    fn rewrite_for(&self, program: &Program, _data: &Database) -> Result<Rewritten, Declined> {
        self.rewrite(program)
    }

    /// Describes the steps that it takes on `program`, in its paper's terms, for `--explain`.
    fn explain(&self, _program: &Program, _data: &Database) -> Result<String, Declined> {
        Ok(String::new())
    }
}

/// Which programs a rewriting takes, and what it keeps of them.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Contract {
    /// The programs that it takes, in words for the user. It declines all others.
    pub class: &'static str,
    /// Whether it takes unsafe rules. Otherwise it must be given a safe program.
    pub takes_unsafe: bool,
    /// Whether it keeps the outputs of each model, and not only the brave and the cautious ones.
    pub keeps_models: bool,
    /// Whether evaluating its result ends only if the query is finitely recursive, which can't be decided.
    pub may_not_end: bool,
    /// Whether it is for logic programs or for dependencies.
    pub language: Language,
    /// Whether it has a [`rewrite_for`](Rewriting::rewrite_for) of its own, so that its result depends on the
    /// data.
    pub reads_data: bool,
    /// Whether it runs in this process, or stands for someone else's command or file.
    pub origin: Origin,
    /// The constructs that it takes beyond the language of release 0.1. rulediff gives it no program with any
    /// other.
    pub constructs: Constructs,
}

/// Where the results of a rewriting come from. A command or a file promises nothing but the same outputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Origin {
    /// They are computed in this process.
    #[default]
    Own,
    /// They are printed by a child process, which may be slow to call.
    Command,
    /// There is one fixed result, such as another encoding that the user wrote.
    File,
}

impl Contract {
    /// Declines a program in the other language, or with a construct that it doesn't take.
    pub fn admit(&self, program: &Program) -> Result<(), Declined> {
        match (self.language, program.language) {
            (Language::Rules, Language::Dependencies) => Err(Declined::new(
                "not a rule program",
                "it is for rule programs, and these are dependencies",
                None,
            )),
            (Language::Dependencies, Language::Rules) => Err(Declined::new(
                "not dependencies",
                "it is for dependencies, and this is a rule program",
                None,
            )),
            _ => program.construct_beyond(self.constructs).map_or(Ok(()), |(construct, rule)| {
                Err(Declined::new(construct.name(), format!("it doesn't take {construct}"), rule))
            }),
        }
    }
}

impl Default for Contract {
    fn default() -> Self {
        Self {
            class: "stratified programs",
            takes_unsafe: false,
            keeps_models: true,
            may_not_end: false,
            language: Language::Rules,
            reads_data: false,
            origin: Origin::Own,
            constructs: Constructs::default(),
        }
    }
}

/// The result of a rewriting, with what it promises and what the user should know.
#[derive(Clone)]
#[non_exhaustive]
pub struct Rewritten {
    /// The program to run in the original's place.
    pub program: Program,
    /// What it promises beyond a safe program with the same outputs and input predicates.
    pub invariants: Vec<Invariant>,
    /// Messages on where it did less than the user may expect.
    pub notes: Vec<String>,
    /// How long each of its steps took, if it has several.
    pub steps: Vec<(String, Duration)>,
    /// Rules in clingo's syntax that stand in for those of `program`, if a command printed more than rulediff
    /// can read.
    pub text: Option<String>,
}

impl Rewritten {
    /// Makes a result with no notes, timings or text.
    pub fn new(program: Program, invariants: Vec<Invariant>) -> Self {
        Self { program, invariants, notes: Vec::new(), steps: Vec::new(), text: None }
    }
}

/// A promise about a result, which the fuzzer checks.
#[derive(Clone)]
#[non_exhaustive]
pub enum Invariant {
    /// It is stratified if the original is.
    KeepsStratification,
    /// Its well-founded model leaves nothing undefined, so it is the only stable model.
    TwoValued,
    /// It mentions no predicate that the original doesn't.
    NoNewPredicates,
    /// Of the original's predicates, it derives no fact that the original doesn't.
    NoNewFacts,
    /// Its size is at most quadratic in that of each rule. This is Calimeri et al.'s Theorem 6.3, corrected.
    QuadraticSize,
    /// Its models are the original's, less the atoms that fail these filters.
    #[doc(hidden)]
    Filtered(Filters),
    /// Its models are the original's, with these columns dropped.
    #[doc(hidden)]
    Projected(Projections),
    /// Each of its models, less the atoms of invented predicates, is part of one of the original's.
    PartOfModel,
    /// It derives no fact that this other rewriting's result doesn't.
    Refines(Arc<dyn Rewriting>),
    /// Tekle and Liu's Theorem 1: it infers exactly the facts, and demands exactly the subqueries,
    /// that top-down evaluation of the original with variant tabling does.
    #[doc(hidden)]
    MatchesTopDown(Vec<Demanded>),
    /// No body has an equality, a function symbol or a constant. This is Tsamoura and Motik's Theorem 30.
    PlainBodies,
    /// If the first of these programs has a finite fixpoint, so has the second, which magic sets made of it.
    /// This is Tsamoura and Motik's Theorem 22.
    #[doc(hidden)]
    KeepsTermination(Axiomatised),
}

/// A demand predicate, whose facts are the bound arguments of the subqueries on one predicate with one
/// pattern.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Demanded {
    /// The predicate that the rewriting invented, such as `d_p_bf`.
    pub demands: Predicate,
    /// The predicate of the original that is demanded.
    pub predicate: Predicate,
    /// For each argument of `predicate`, whether the pattern binds it.
    pub is_bound: Vec<bool>,
}

/// Why a rewriting doesn't take a program.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Declined {
    /// A few words, under which a campaign counts its skips.
    pub reason: &'static str,
    /// The whole explanation, for the user.
    pub message: String,
    /// The rule that the rewriting can't take, if one is to blame.
    pub rule: Option<Box<Rule>>,
    /// What kind of reason it is, which decides whether the case is a skip or a finding.
    pub cause: Cause,
}

/// The kinds of reason for which a rewriting gives no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The program is not of the class that the rewriting is defined for.
    OutsideClass,
    /// The result would be too large.
    Limit,
    /// Someone else's rewriter failed.
    Crash,
    /// Someone else's rewriter didn't end in time.
    Hang,
}

impl Cause {
    /// Whether the rewriter is at fault, so that a campaign reports a finding and not a skip.
    pub fn is_fault(self) -> bool {
        matches!(self, Self::Crash | Self::Hang)
    }
}

impl Declined {
    /// Declines a program as outside the rewriting's class. [`because`](Self::because) gives another cause.
    pub fn new(reason: &'static str, message: impl Into<String>, rule: Option<&Rule>) -> Self {
        Self {
            reason,
            message: message.into(),
            rule: rule.cloned().map(Box::new),
            cause: Cause::OutsideClass,
        }
    }

    /// Replaces the cause, and keeps the rest.
    pub fn because(self, cause: Cause) -> Self {
        Self { cause, ..self }
    }
}

impl From<Box<NotStratified>> for Declined {
    fn from(error: Box<NotStratified>) -> Self {
        Self::new("not stratified", error.to_string(), Some(&error.rule))
    }
}
