//! Random programs and databases. Each is safe and finite by construction, or in the profile
//! `functions` finitely recursive.
//!
//! ```
//! use rulediff_generate::{Profile, generate};
//!
//! let case = generate(Profile::Stratified, 7, 0);
//! assert!(case.program.stratified().is_ok());
//! assert_eq!(case, generate(Profile::Stratified, 7, 0));
//! ```

mod benchmark;
mod databases;
mod dice;
mod features;
mod guards;
mod mutate;
mod programs;
mod rule;

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;
use proptest::prelude::{Strategy, any};
use rulediff_syntax::{Database, Program};

pub use crate::benchmark::{Benchmark, Parameters, Query};
use crate::databases::data::Schema;
#[doc(hidden)]
pub use crate::databases::for_program::{Breadth, ForProgram};
use crate::dice::Dice;
#[doc(hidden)]
pub use crate::mutate::Seeds;
pub use crate::programs::dense::generate_dense;
#[doc(hidden)]
pub use crate::programs::large::is_large;
use crate::programs::layers::Layers;
use crate::programs::{
    aggregates, dependencies, encodings, functions, guesses, knots, large, naming, negation_cycles, outputs,
    spare_column, typed, views,
};

/// A kind of program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Profile {
    /// No negation.
    Positive,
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

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Case {
    pub program: Program,
    /// The program was built around the first. The others vary it.
    pub databases: Vec<Database>,
}

/// Case number `index` of a campaign. It depends on these three, and on nothing else but the
/// version of this crate.
pub fn generate(profile: Profile, seed: u64, index: u64) -> Case {
    large::case(profile, seed, index).unwrap_or_else(|| small(profile, seed, index))
}

fn small(profile: Profile, seed: u64, index: u64) -> Case {
    let mut dice = Dice::new(profile, seed, index);
    if let Profile::Tgd | Profile::SecondOrder = profile {
        return dependencies::case(&mut dice, profile == Profile::SecondOrder);
    }
    if profile == Profile::Encodings {
        let case = if dice.percent(50) { encodings::case(&mut dice, 3) } else { knots::case(&mut dice) };
        let case = naming::disguise(&mut dice, case);
        return views::interpose(&mut dice, case);
    }
    if profile == Profile::Typed {
        let case = typed::case(&mut dice);
        return naming::disguise(&mut dice, case);
    }
    if profile == Profile::Aggregates {
        aggregates::narrow(&mut dice);
    }
    let cycles = match profile {
        Profile::Asp => 30,
        Profile::Disjunctive => 15,
        _ => 0,
    };
    if cycles > 0 && dice.percent(cycles) {
        return negation_cycles::case(&mut dice, profile == Profile::Disjunctive);
    }
    let schema = Schema::random(&mut dice);
    let first = schema.database(&mut dice);
    let mut program = match profile {
        Profile::Asp | Profile::Disjunctive => guesses::program(&mut dice, profile, &schema, &first),
        Profile::Functions => functions::program(&mut dice, &schema, &first),
        Profile::Aggregates => aggregates::program(&mut dice, &schema, &first),
        _ => {
            let layers = Layers::random(&mut dice, &schema, &first);
            outputs::program(&mut dice, layers)
        }
    };
    program.defined.extend(schema.predicates());
    let others = schema.variations(&mut dice, &first, &program);
    let case = naming::disguise(
        &mut dice,
        Case { program, databases: std::iter::once(first).chain(others).collect() },
    );
    match profile {
        Profile::Aggregates => views::interpose(&mut dice, case),
        Profile::Functions => case,
        _ => spare_column::add(&mut dice, case),
    }
}

/// The cases of a profile, for property tests. proptest doesn't shrink them; a campaign does.
pub fn cases(profile: Profile) -> impl Strategy<Value = Case> {
    any::<u64>().no_shrink().prop_map(move |seed| generate(profile, seed, 0))
}

impl Profile {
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
