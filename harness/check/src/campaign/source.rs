//! Where the cases of a campaign come from.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::{Mutex, PoisonError};

use rulediff_api::{Limits, Mode, Task};
use rulediff_generate::{Profile, Suited, generate, generate_dense};
use rulediff_native::Native;
use rulediff_syntax::{Atom, Column, Database, Fact, Head, Input, Language, Names, Program, Rule, Symbol};

use crate::oracle::run;

pub(super) type Case = (Program, Vec<Database>);

#[non_exhaustive]
pub enum Source {
    Generated,
    /// Larger programs with more databases, for a rewriter that is slow to call.
    Dense,
    /// One program. A case is one database, and shrinking leaves the program as it is.
    Given(Box<Given>),
}

pub struct Given {
    program: Program,
    /// The first case.
    database: Database,
    suited: Suited,
    /// Of the columns, where the program declares them.
    types: HashMap<Symbol, Vec<Column>>,
    /// The numbers of the rules whose bodies haven't held yet.
    unfired: Mutex<Vec<usize>>,
}

impl Source {
    /// The databases are also made to suit the rules of `others`.
    pub fn given(input: &Input, others: &[Rule]) -> Self {
        let (program, database) = (input.program.clone(), input.database.clone());
        let unfired =
            Mutex::new((0..program.rules.len()).filter(|i| !program.rules[*i].body.is_empty()).collect());
        let types = input.imports().iter().map(|import| (import.name, import.columns.clone())).collect();
        let suited = Suited::new(&program, others, &database);
        Self::Given(Box::new(Given { program, database, suited, types, unfired }))
    }

    pub(super) fn case(&self, profile: Profile, seed: u64, index: u64, limits: &Limits) -> Case {
        let case = match self {
            Self::Generated => generate(profile, seed, index),
            Self::Dense => generate_dense(profile, seed, index),
            Self::Given(given) => {
                let database = if index == 0 {
                    given.database.clone()
                } else {
                    given.typed(given.suited.database(seed, index))
                };
                given.note_firings(&database, limits);
                return (given.program.clone(), vec![database]);
            }
        };
        (case.program, case.databases)
    }

    /// The rules of a given program that fired on no database so far.
    pub(crate) fn unfired(&self) -> Option<Vec<Rule>> {
        let Self::Given(given) = self else { return None };
        Some(given.unfired().iter().map(|i| given.program.rules[*i].clone()).collect())
    }
}

impl Given {
    pub(crate) fn describe(&self) -> String {
        let hash =
            BuildHasherDefault::<DefaultHasher>::default().hash_one((&self.program, self.database.rows()));
        format!("the program {:08x}", hash as u32)
    }

    /// A difference on values that the program rules out would be none.
    fn typed(&self, database: Database) -> Database {
        if self.types.is_empty() {
            return database;
        }
        let cast = |Fact { name, arguments }: Fact| {
            let columns = self.types.get(&name).into_iter().flatten().chain(std::iter::repeat(&Column::Any));
            let arguments = arguments.into_iter().zip(columns).map(|(value, column)| column.cast(value));
            Some(Fact { name, arguments: arguments.collect::<Option<_>>()? })
        };
        database.iter().filter_map(cast).collect()
    }

    fn unfired(&self) -> std::sync::MutexGuard<'_, Vec<usize>> {
        self.unfired.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A rule fires if its body holds in some model of the program without its constraints.
    fn note_firings(&self, database: &Database, limits: &Limits) {
        let mut names = Names::of_predicates(&self.program);
        let probes: Vec<(usize, Atom)> =
            self.unfired().iter().map(|i| (*i, Atom::new(names.fresh("fired"), Vec::new()))).collect();
        if probes.is_empty() {
            return;
        }
        let probe = |(i, atom): &(usize, Atom)| {
            let is_rules = self.program.language == Language::Rules;
            let head =
                if is_rules { Head::Normal(atom.clone()) } else { Head::Dependency(vec![atom.clone()]) };
            Rule { head, body: self.program.rules[*i].body.clone() }
        };
        let rules = self.program.rules.iter().filter(|rule| rule.head != Head::Constraint).cloned();
        let mut program = self.program.with_rules(rules.chain(probes.iter().map(probe)).collect());
        (program.query, program.shows) = (None, Some(probes.iter().map(|(_, atom)| atom.clone()).collect()));
        // A program that is endless on this database shouldn't cost a whole time-out here too.
        let mut limits = limits.clone();
        limits.memory = Some((16 << 20) + 1000 * database.rows() as u64);
        let Ok(outcome) = run(&Native, Task::new(&program, database).in_mode(Mode::Brave), &limits) else {
            return;
        };
        let holds = |atom: &Atom| {
            outcome.answer.models.iter().any(|model| model.relation(atom.predicate()).is_some())
        };
        let fired: HashSet<usize> = probes.iter().filter(|(_, atom)| holds(atom)).map(|(i, _)| *i).collect();
        self.unfired().retain(|number| !fired.contains(number));
    }
}
