//! The kinds of program that can be asked for.

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;

/// A kind of program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Profile {
    /// Recursion, comparisons and arithmetic, but no negation.
    Positive,
    /// Negation too, but not within a recursion.
    Stratified,
    /// Negation within recursions, choices and constraints.
    Asp,
    /// Disjunctions too, with head cycles.
    Disjunctive,
    /// Finitely recursive programs with a ground query. Most are unsafe, or infinite bottom-up.
    Functions,
    /// Weakly acyclic tuple- and equality-generating dependencies.
    Tgd,
    /// Function terms too, and equalities in bodies.
    SecondOrder,
    /// Stratified, with aggregates, conditional literals and `not not` over lower strata.
    Aggregates,
    /// The whole language of one-shot clingo: bounded choices, recursive aggregates, costs and directives.
    Encodings,
    /// Stratified, with one type for each column: strings, records and aggregates as Soufflé has them.
    Typed,
}

impl Profile {
    /// Every profile of this version. Later versions may add to them.
    pub const ALL: &[Self] = &[
        Self::Positive,
        Self::Stratified,
        Self::Asp,
        Self::Disjunctive,
        Self::Functions,
        Self::Tgd,
        Self::SecondOrder,
        Self::Aggregates,
        Self::Encodings,
        Self::Typed,
    ];

    /// What `--profile` calls it, such as `second-order`. It parses back to the profile.
    pub fn name(self) -> &'static str {
        match self {
            Self::Positive => "positive",
            Self::Stratified => "stratified",
            Self::Asp => "asp",
            Self::Disjunctive => "disjunctive",
            Self::Functions => "functions",
            Self::Tgd => "tgd",
            Self::SecondOrder => "second-order",
            Self::Aggregates => "aggregates",
            Self::Encodings => "encodings",
            Self::Typed => "typed",
        }
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Profile {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.iter().copied().find(|profile| profile.name() == name);
        found
            .ok_or_else(|| format!("there is no profile `{name}`; there are {}", Self::ALL.iter().join(", ")))
    }
}
