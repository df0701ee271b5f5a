//! Where the cases of a campaign come from.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use rulediff_generate::{ForProgram, Profile, generate, generate_dense};
use rulediff_syntax::{Column, Database, Fact, Input, Program, Rule, Symbol};

use super::firings::Firings;
use crate::compare::own_text::OwnText;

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
    databases: ForProgram,
    /// Of the columns, where the program declares them.
    types: HashMap<Symbol, Vec<Column>>,
    pub(super) firings: Firings,
    pub(super) own_text: Option<Arc<OwnText>>,
}

impl Source {
    /// The databases are also made to suit the rules of `others`.
    pub fn given(input: &Input, others: &[Rule]) -> Self {
        let (program, database) = (input.program.clone(), input.database.clone());
        let types = input.imports().iter().map(|import| (import.name, import.columns.clone())).collect();
        let databases = ForProgram::new(&program, others, &database);
        let own = |text| OwnText { text, database: database.clone() };
        let (firings, own_text) = (Firings::of(&program), input.own_text().map(own).map(Arc::new));
        Self::Given(Box::new(Given { program, database, databases, types, firings, own_text }))
    }

    pub(super) fn case(&self, profile: Profile, seed: u64, index: u64) -> Case {
        let case = match self {
            Self::Generated => generate(profile, seed, index),
            Self::Dense => generate_dense(profile, seed, index),
            Self::Given(given) => {
                let database = if index == 0 {
                    given.database.clone()
                } else {
                    given.typed(given.databases.database(seed, index))
                };

                return (given.program.clone(), vec![database]);
            }
        };
        (case.program, case.databases)
    }

    pub(super) fn as_given(&self) -> Option<&Given> {
        if let Self::Given(given) = self { Some(given) } else { None }
    }
}

impl Given {
    pub(super) fn has_data(&self) -> bool {
        !self.database.is_empty()
    }

    pub(super) fn reads_data(&self) -> bool {
        self.has_data() || !self.program.inputs().is_empty() || !self.program.defined.is_empty()
    }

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
}
