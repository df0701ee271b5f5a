//! The databases that count for one program: they keep to its column types, and meet the user's assumptions.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use itertools::Itertools;
use rulediff_api::{Limits, Stop};
use rulediff_generate::{Breadth, ForProgram};
use rulediff_native::Choice;
use rulediff_syntax::{Assumptions, Column, Database, Fact, Predicate, Program, Rule, Symbol, Value};

use crate::assumed::are_met;

/// The solver isn't given more facts to choose from.
const MOST_CANDIDATES: usize = 100_000;

/// Nor more facts of one predicate for mending a database.
const MOST_FOR_MENDING: usize = 1000;

/// A first database that meets the assumptions is sought with each of these numbers of values in turn.
const FOR_AN_EXAMPLE: [usize; 12] = [0, 1, 2, 3, 4, 6, 8, 12, 16, 32, 64, 128];

/// What a placeholder is in the databases that are made up, in turn. The first goes with the user's own data.
const USUAL_VALUES: [i64; 11] = [3, 2, 1, 4, 2, 3, 0, 5, 2, 1, 6];
const GREATEST_VALUE: i64 = 32;

/// The databases that may be tried on a given program.
pub(crate) struct Space {
    databases: ForProgram,
    /// Of the columns, where the program declares them.
    types: HashMap<Symbol, Vec<Column>>,
    assumptions: Option<Assumptions>,
    /// It meets the assumptions.
    example: Database,
    /// With fewer values, no database is known to meet them.
    pub fewest_values: usize,
}

/// For one of many small questions.
pub(super) fn brief(limits: &Limits, time: Duration) -> Limits {
    let mut limits = limits.clone();
    (limits.timeout, limits.memory, limits.threads) =
        (Some(time), Some(limits.memory.unwrap_or(u64::MAX).min(128 << 20)), 1);
    limits
}

impl Space {
    /// The databases are also made to suit the rules of `others`, and take `given` for an example.
    pub fn new(
        program: &Program,
        others: &[Rule],
        given: &Database,
        types: HashMap<Symbol, Vec<Column>>,
    ) -> Self {
        let databases = ForProgram::new(program, others, given);
        Self { databases, types, assumptions: None, example: Database::default(), fewest_values: 0 }
    }

    /// Only what meets `assumptions`, whose rules must have been among the others. `given` is known to, if there is one.
    pub fn assuming(
        mut self,
        assumptions: &Assumptions,
        given: Option<&Database>,
        limits: &Limits,
    ) -> Result<Self, Unmet> {
        self.assumptions = Some(assumptions.clone());
        let (none, limits, mut unmet) = (Database::default(), brief(limits, Duration::from_secs(5)), None);
        for more in FOR_AN_EXAMPLE {
            let Some(optional) =
                self.candidates(more, Breadth::Every).or_else(|| self.candidates(more, Breadth::Fitting))
            else {
                break;
            };
            match (Choice { fixed: &none, optional: &optional }).nearest(&assumptions.program, &[], &limits) {
                Ok(Some(example)) => return Ok(Self { example, fewest_values: more, ..self }),
                Ok(None) => unmet = Some(Unmet::Within(more)),
                Err(stop) => {
                    unmet = Some(unmet.filter(|_| more > 4).unwrap_or(Unmet::Untold(stop.to_string())));
                    break;
                }
            }
        }
        let example = given
            .cloned()
            .ok_or(unmet.unwrap_or(Unmet::Untold("there are too many possible facts".to_owned())))?;
        Ok(Self { example, fewest_values: usize::MAX, ..self })
    }

    pub fn assumptions(&self) -> Option<&Program> {
        self.assumptions.as_ref().map(|assumptions| &assumptions.program)
    }

    /// The facts of all databases with `more` values besides the constants, unless they are too many.
    pub fn candidates(&self, more: usize, breadth: Breadth) -> Option<Vec<Fact>> {
        let facts = self.databases.candidates(more, breadth, MOST_CANDIDATES)?;
        let ordinary = facts.into_iter().filter(|fact| !self.placeholders().contains(&fact.predicate()));
        let placeholders =
            self.assumptions.iter().flat_map(|assumptions| placeholder_facts(assumptions, more));
        Some(ordinary.filter_map(|fact| self.typed(fact)).chain(placeholders).sorted().dedup().collect())
    }

    pub fn constants(&self) -> BTreeSet<Value> {
        self.databases.constants()
    }

    /// Database number `index` of a campaign.
    pub fn generated(&self, seed: u64, index: u64, limits: &Limits) -> Database {
        let database = self.databases.database(seed, index);
        if self.types.is_empty() && self.assumptions.is_none() {
            return database;
        }
        let ordinary = database.iter().filter(|fact| !self.placeholders().contains(&fact.predicate()));
        // Each placeholder is one digit of the index.
        let placeholders = self.placeholders().scan(index, |rest, predicate| {
            let value = USUAL_VALUES[(*rest % USUAL_VALUES.len() as u64) as usize];
            *rest = *rest / USUAL_VALUES.len() as u64 + *rest % 7;
            Some(holding(predicate, value))
        });
        self.nearest_allowed(ordinary.chain(placeholders), limits)
    }

    /// `database` with a few small changes.
    pub fn varied(&self, database: &Database, seed: u64, index: u64, limits: &Limits) -> Database {
        let is_small = |fact: &Fact| {
            !self.placeholders().contains(&fact.predicate())
                || fact.arguments[0].as_integer().is_some_and(|value| value.abs() <= GREATEST_VALUE)
        };
        self.nearest_allowed(self.databases.varied(database, seed, index).iter().filter(is_small), limits)
    }

    /// The predicates that hold the values of the placeholders.
    pub fn placeholders(&self) -> impl Iterator<Item = Predicate> {
        self.assumptions
            .iter()
            .flat_map(|assumptions| &assumptions.placeholders)
            .map(|(_, predicate)| *predicate)
    }

    /// The database nearest to `facts` that keeps to the column types and meets the assumptions.
    fn nearest_allowed(&self, facts: impl Iterator<Item = Fact>, limits: &Limits) -> Database {
        let facts = facts.filter_map(|fact| self.typed(fact)).unique().collect_vec();
        let (database, limits) = (facts.iter().cloned().collect(), brief(limits, Duration::from_secs(2)));
        let is_unmet =
            |assumptions: &&Program| !are_met(assumptions, &database, &limits).is_ok_and(|are_met| are_met);
        let Some(assumptions) = self.assumptions().filter(is_unmet) else { return database };

        let values = facts.iter().flat_map(|fact| &fact.arguments).sorted().dedup().collect_vec();
        let over_values = |predicate: Predicate| {
            let rows = std::iter::repeat_n(values.iter().copied().cloned(), predicate.arity)
                .multi_cartesian_product();
            rows.take(MOST_FOR_MENDING)
                .filter_map(move |arguments| self.typed(Fact { name: predicate.name, arguments }))
        };
        let read = assumptions.inputs().into_iter().filter(|input| !self.placeholders().contains(input));
        let optional =
            facts.iter().cloned().chain(read.flat_map(over_values)).chain(self.example.iter()).collect_vec();
        let choice = Choice { fixed: &Database::default(), optional: &optional };
        choice.nearest(assumptions, &facts, &limits).ok().flatten().unwrap_or_else(|| self.example.clone())
    }

    /// A difference on values that the program rules out would be none.
    fn typed(&self, Fact { name, arguments }: Fact) -> Option<Fact> {
        let columns = self.types.get(&name).into_iter().flatten().chain(std::iter::repeat(&Column::Any));
        let arguments = arguments.into_iter().zip(columns).map(|(value, column)| column.cast(value));
        Some(Fact { name, arguments: arguments.collect::<Option<_>>()? })
    }
}

/// The user's own data with values for the placeholders, if that meets the assumptions.
pub(crate) fn completed(
    given: &Database,
    assumptions: &Assumptions,
    limits: &Limits,
) -> Result<Option<Database>, Stop> {
    if assumptions.placeholders.is_empty() {
        return Ok(are_met(&assumptions.program, given, limits)?.then(|| given.clone()));
    }
    let wanted = assumptions
        .placeholders
        .iter()
        .map(|(_, predicate)| holding(*predicate, USUAL_VALUES[0]))
        .collect_vec();
    let optional = placeholder_facts(assumptions, GREATEST_VALUE as usize);
    Choice { fixed: given, optional: &optional }.nearest(&assumptions.program, &wanted, limits)
}

/// A placeholder is a small integer, or beside one that the assumptions name.
fn placeholder_facts(assumptions: &Assumptions, more: usize) -> Vec<Fact> {
    let named = assumptions.program.constants().into_iter().filter_map(|value| value.as_integer());
    let beside =
        named.filter(|n| n.unsigned_abs() > 1).flat_map(|n| [n.saturating_sub(1), n, n.saturating_add(1)]);
    let values = (0..=more as i64 + 1).chain([-1]).chain(beside).collect_vec();
    let predicates = assumptions.placeholders.iter().map(|(_, predicate)| *predicate);
    predicates.cartesian_product(values).map(|(predicate, value)| holding(predicate, value)).collect()
}

fn holding(predicate: Predicate, value: i64) -> Fact {
    Fact { name: predicate.name, arguments: vec![Value::Integer(value)] }
}

/// Why no database is known to meet the assumptions.
#[derive(Debug, thiserror::Error)]
pub enum Unmet {
    #[error(
        "no database meets the assumptions: the solver has ruled out all with the programs' constants and up to {0} more values"
    )]
    /// The solver has ruled out every database with up to this many values besides the constants.
    Within(usize),
    /// The solver gave up, for this reason.
    #[error("no database was found that meets the assumptions: {0}; give one as data")]
    Untold(String),
}
