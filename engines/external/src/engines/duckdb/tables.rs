//! Where the facts of each predicate are. DuckDB has no mutual recursion, so predicates that depend on each
//! other share one table, and a tag says whose each row is.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use itertools::Itertools;
use rulediff_syntax::{Dependencies, Literal, Names, Predicate, Rule, Symbol};

use crate::lower::{Clause, Goal, Lowered, Values};

/// A column of a table that several predicates may share.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Column {
    /// Says which of the table's predicates a row belongs to.
    Tag,
    /// The argument at this position, of the predicates that have a number there.
    Number(usize),
    Text(usize),
}

/// The table of one predicate, or of several that depend on each other.
pub(super) struct Table<'a> {
    pub name: Symbol,
    /// The position of each is its tag.
    pub predicates: Vec<Predicate>,
    /// A row has NULL in those that its predicate lacks.
    pub columns: BTreeSet<Column>,
    /// The rules that define it. Without any, it holds the data of one predicate.
    pub clauses: Vec<&'a Clause>,
}

/// The tables of a whole program.
pub(super) struct Tables<'a> {
    /// Each comes after those that it reads.
    tables: Vec<Table<'a>>,
    index: BTreeMap<Predicate, usize>,
    values: &'a Values,
}

impl Column {
    pub fn sql_type(self) -> &'static str {
        match self {
            Self::Tag => "INTEGER",
            Self::Number(_) => "BIGINT",
            Self::Text(_) => "VARCHAR",
        }
    }

    pub fn null(self) -> String {
        format!("NULL::{}", self.sql_type())
    }
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Tag => f.write_str("tag"),
            Self::Number(position) => write!(f, "n{position}"),
            Self::Text(position) => write!(f, "s{position}"),
        }
    }
}

impl Table<'_> {
    /// `None` if the table has no such column.
    pub fn tag(&self, predicate: Predicate) -> Option<usize> {
        let position = self.predicates.iter().position(|member| *member == predicate);
        position.filter(|_| self.columns.contains(&Column::Tag))
    }

    /// The positions of the atoms of `clause` that read this table.
    pub fn recursive_goals(&self, clause: &Clause) -> impl Iterator<Item = usize> {
        let body = clause.body.iter();
        body.positions(|goal| matches!(goal, Goal::Atom(atom) if self.predicates.contains(&atom.predicate())))
    }
}

impl<'a> Tables<'a> {
    pub fn new(lowered: &'a Lowered, values: &'a Values) -> Self {
        let (mut all, mut names) =
            (Self { tables: Vec::new(), index: BTreeMap::new(), values }, Names::default());
        for predicates in components(lowered) {
            let mut columns = BTreeSet::from_iter(predicates.iter().flat_map(|member| all.columns(*member)));
            // A table needs a column, so a nullary predicate has a tag too.
            if predicates.len() > 1 || columns.is_empty() {
                columns.insert(Column::Tag);
            }
            // SQL doesn't tell `r_aB` from `r_ab`, even in quotes.
            let name = names.fresh(&lowered.names[&predicates[0]].as_str().to_ascii_lowercase());
            all.index.extend(predicates.iter().map(|member| (*member, all.tables.len())));
            all.tables.push(Table { name, predicates, columns, clauses: Vec::new() });
        }
        for clause in &lowered.clauses {
            all.tables[all.index[&clause.head.atoms()[0].predicate()]].clauses.push(clause);
        }
        all
    }

    pub fn iter(&self) -> impl Iterator<Item = &Table<'a>> {
        self.tables.iter()
    }

    pub fn of(&self, predicate: Predicate) -> &Table<'a> {
        &self.tables[self.index[&predicate]]
    }

    /// The column of each argument.
    pub fn columns(&self, predicate: Predicate) -> impl Iterator<Item = Column> {
        (0..predicate.arity)
            .map(move |i| if self.values.is_text(predicate, i) { Column::Text(i) } else { Column::Number(i) })
    }
}

/// All predicates, in groups that depend on each other, and each group after those that it reads.
fn components(lowered: &Lowered) -> Vec<Vec<Predicate>> {
    let skeleton = |clause: &Clause| Rule {
        head: clause.head.clone(),
        body: clause.atoms().skip(1).cloned().map(Literal::Positive).collect(),
    };
    let dependencies = Dependencies::of(&lowered.clauses.iter().map(skeleton).collect_vec());
    let unread = lowered.names.keys().filter(|predicate| dependencies.component(**predicate).is_none());
    unread.map(|predicate| vec![*predicate]).chain(dependencies.components().iter().cloned()).collect()
}
