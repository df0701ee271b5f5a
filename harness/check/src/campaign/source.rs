//! Where the cases of a campaign come from.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;
use rulediff_api::Limits;
use rulediff_generate::{Profile, Seeds, generate, generate_dense};
use rulediff_syntax::{Assumptions, Database, Input, Program, Rule};

use crate::compare::own_text::OwnText;
use crate::search::firings::Firings;
use crate::search::space::{Space, Unmet, completed};

/// A program, with the databases to run it on.
pub(super) type Case = (Program, Vec<Database>);

/// Where the cases of a campaign come from.
#[non_exhaustive]
pub enum Source {
    /// Random programs of the campaign's profiles, each with a few databases.
    Generated,
    /// Larger programs with more databases, for a rewriter that is slow to call.
    Dense,
    /// One program. A case is one database, and shrinking leaves the program as it is.
    Given(Box<Given>),
    /// Other people's programs, after a few small changes.
    #[doc(hidden)]
    Mutated(Seeds),
}

/// A user's program, with what is needed to make databases for it.
pub struct Given {
    pub(super) program: Program,
    /// The database of the first case.
    pub(super) database: Database,
    pub(super) own_data: OwnData,
    pub(super) space: Space,
    /// What the solver has found worth judging. These come before any that is generated.
    offered: Mutex<Vec<Database>>,
    pub(super) firings: Firings,
    pub(super) own_text: Option<Arc<OwnText>>,
}

/// What becomes of the user's own data.
#[derive(PartialEq)]
pub(super) enum OwnData {
    None,
    FirstCase,
    /// For this reason.
    Skipped(String),
}

impl Source {
    /// The user's own program, on its own data first and then on generated databases. Those also get facts
    /// for what the rules of `others` read, such as those of another encoding.
    pub fn given(input: &Input, others: &[Rule]) -> Self {
        Self::Given(Box::new(Given::new(input, others)))
    }

    /// The same, with only the databases that meet `assumptions`.
    #[doc(hidden)]
    pub fn assuming(
        input: &Input,
        others: &[Rule],
        assumptions: &Assumptions,
        limits: &Limits,
    ) -> Result<Self, Unmet> {
        let mut given = Given::new(input, &[others, &assumptions.program.rules].concat());
        let first = completed(&given.database, assumptions, limits);
        given.space =
            given.space.assuming(assumptions, first.as_ref().ok().and_then(Option::as_ref), limits)?;
        let reason = match first {
            Ok(Some(first)) => return Ok(Self::Given(Box::new(Given { database: first, ..given }))),
            Ok(None) => "it doesn't meet the assumptions".to_owned(),
            Err(stop) => format!("it couldn't be told whether it meets the assumptions: the solver {stop}"),
        };
        given.own_data = if given.has_data() { OwnData::Skipped(reason) } else { OwnData::None };
        given.database = given.space.generated(0, 0, limits);
        Ok(Self::Given(Box::new(given)))
    }

    pub(super) fn case(&self, profile: Profile, seed: u64, index: u64, limits: &Limits) -> Case {
        let case = match self {
            Self::Generated => generate(profile, seed, index),
            Self::Dense => generate_dense(profile, seed, index),
            Self::Mutated(seeds) => seeds.mutant(seed, index),
            Self::Given(given) => return (given.program.clone(), vec![given.database(seed, index, limits)]),
        };
        (case.program, case.databases)
    }

    /// What tells its cases from those of another source, beside the seed.
    pub(super) fn describe(&self, profiles: &[Profile]) -> String {
        match self {
            Self::Generated | Self::Dense => profiles.iter().join(", "),
            Self::Given(given) => given.describe(),
            Self::Mutated(seeds) => {
                format!("mutants of the programs {:08x}", fingerprint(seeds.programs().collect_vec()))
            }
        }
    }

    pub(super) fn as_given(&self) -> Option<&Given> {
        if let Self::Given(given) = self { Some(given) } else { None }
    }
}

impl Given {
    fn new(input: &Input, others: &[Rule]) -> Self {
        let (program, database) = (input.program.clone(), input.database.clone());
        let types = input.imports().iter().map(|import| (import.name, import.columns.clone())).collect();
        let own = |text| OwnText { text, database: database.clone() };
        Self {
            own_data: if database.is_empty() { OwnData::None } else { OwnData::FirstCase },
            space: Space::new(&program, others, &database, types),
            offered: Mutex::default(),
            firings: Firings::of(&program),
            own_text: input.own_text().map(own).map(Arc::new),
            program,
            database,
        }
    }

    fn database(&self, seed: u64, index: u64, limits: &Limits) -> Database {
        if index == 0 {
            return self.database.clone();
        }
        let offered = self.offered.lock().unwrap_or_else(PoisonError::into_inner).pop();
        offered.unwrap_or_else(|| self.space.generated(seed, index, limits))
    }

    /// Queues a database that the solver has found, to be the next case.
    pub(super) fn offer(&self, database: Database) {
        self.offered.lock().unwrap_or_else(PoisonError::into_inner).push(database);
    }

    /// Whether the first case is the user's own data.
    pub(super) fn has_data(&self) -> bool {
        self.own_data == OwnData::FirstCase
    }

    /// Whether the answer can depend on the database at all.
    pub(super) fn reads_data(&self) -> bool {
        self.has_data() || !self.program.inputs().is_empty() || !self.program.defined.is_empty()
    }

    fn describe(&self) -> String {
        let hash = |program: &Program| fingerprint((program, self.database.rows()));
        format!("the program {:08x}", hash(&self.program) ^ self.space.assumptions().map_or(0, hash))
    }
}

fn fingerprint(thing: impl Hash) -> u32 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(thing) as u32
}
