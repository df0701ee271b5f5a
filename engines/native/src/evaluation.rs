//! The state of a run: the tables of each predicate, from loading the data to selecting the outputs.

use itertools::Itertools;
use rulediff_api::{Meter, Outcome, Stats};
use rulediff_syntax::{
    Answer, Atom, Cell, Database, Fact, Literal, Predicate, Program, Relation, Rule, Threads,
};
use rustc_hash::FxHashMap;

use crate::compile::{Bounds, Compiled, Reading, compile};
use crate::core::Core;
use crate::rounds::Store;
use crate::storage::{Table, Values, ranks};

pub(crate) struct Evaluation<'a> {
    pub store: Store<'a>,
    database: &'a Database,
    /// For each predicate, the facts that may hold.
    pub possible: FxHashMap<Predicate, usize>,
    /// For a predicate with undefined facts, those that surely hold.
    pub certain: FxHashMap<Predicate, usize>,
    /// See [`Bounds::growing`].
    pub growing: FxHashMap<Predicate, usize>,
    firings: Vec<u64>,
}

impl<'a> Evaluation<'a> {
    /// It has no tables yet. Those of `database` are loaded when a rule first reads them.
    pub fn new(program: &Program, database: &'a Database, meter: &'a Meter<'a>) -> Self {
        let ranks = ranks(program, database, Threads::new(meter.limits.threads));
        let store = Store::new(
            Values::new(database.dictionary(), ranks, meter.limits.memory),
            database.rows(),
            meter,
        );
        let (possible, certain, growing) = Default::default();
        Self { store, database, possible, certain, growing, firings: vec![0; program.rules.len()] }
    }

    pub fn new_table(&mut self, predicate: Predicate) -> usize {
        self.store.tables.push(Table::new(predicate));
        self.store.tables.len() - 1
    }

    /// The table of a predicate. One that has none by now is an input, and is loaded.
    pub fn table(&mut self, predicate: Predicate) -> usize {
        if let Some(table) = self.possible.get(&predicate) {
            return *table;
        }
        let table = self.new_table(predicate);
        match self.database.relation(predicate) {
            Some(_) if predicate.arity == 0 => self.store.tables[table].load(&[Table::UNIT]),
            Some(relation) => {
                let threads = Threads::new(self.store.meter.limits.threads);
                self.store.tables[table]
                    .load_all(self.store.values.import(&relation.cells, threads), threads);
            }
            None => {}
        }
        self.store.tables[table].complete();
        self.store.add_bytes(self.store.tables[table].bytes());
        self.possible.insert(predicate, table);
        table
    }

    /// New, empty tables for the heads of `rules`.
    pub fn open_heads(&mut self, rules: &[&Core]) -> Vec<usize> {
        let heads =
            rules.iter().flat_map(|core| core.rule.head.atoms()).map(Atom::predicate).unique().collect_vec();
        let open = |predicate| {
            let table = self.new_table(predicate);
            self.possible.insert(predicate, table);
            table
        };
        heads.into_iter().map(open).collect()
    }

    /// Frees a table that nothing reads any longer.
    pub fn take_table(&mut self, table: usize) -> Table {
        let predicate = self.store.tables[table].predicate;
        std::mem::replace(&mut self.store.tables[table], Table::new(predicate))
    }

    pub fn bounds(&self) -> Bounds<'_> {
        Bounds { possible: &self.possible, certain: &self.certain, growing: &self.growing }
    }

    pub fn compile(
        &mut self,
        source: &'a Rule,
        head: &Atom,
        body: &[Literal],
        reading: Reading,
    ) -> Compiled<'a> {
        for atom in body.iter().flat_map(Literal::atoms) {
            self.table(atom.predicate());
        }
        compile(source, head, body, reading, self.bounds(), &self.store.values)
    }

    /// Adds to the firings of the program's rule of this number, if there is one.
    pub fn count_firings(&mut self, owner: Option<usize>, firings: u64) {
        owner.into_iter().for_each(|owner| self.firings[owner] = self.firings[owner].saturating_add(firings));
    }

    pub fn outcome(mut self, program: &Program) -> Outcome {
        let truths = |evaluation: &Self, predicate| {
            evaluation.certain.get(&predicate).or(evaluation.possible.get(&predicate)).copied()
        };
        let mut stats = Stats::default();
        let size = |predicate| {
            (predicate, truths(&self, predicate).map_or(0, |table| self.store.tables[table].len as u64))
        };
        stats.sizes = Some(program.derived().into_iter().map(size).collect());
        stats.result_bits = Some(self.store.values.result_bits());
        let firings = self.firings.iter().copied().fold(0, u64::saturating_add);
        // A count that was cut short depends on the plans and the threads, and so is not shown.
        stats.counts_facts = firings == u64::MAX || !self.store.has_counted();
        stats.firings = if stats.counts_facts { stats.derived() } else { Some(firings) };

        let (mut model, mut undefined) = (Vec::new(), Vec::new());
        for (predicate, goals) in program.goals().into_iter().into_group_map_by(Atom::predicate) {
            let possible = self.table(predicate);
            let certain = truths(&self, predicate).unwrap_or(possible);
            let Store { tables, values, .. } = &mut self.store;
            if certain != possible {
                let rows = tables[possible]
                    .rows
                    .chunks_exact(tables[possible].width)
                    .filter(|row| !tables[certain].contains(row));
                undefined.push((predicate, select(rows.flatten().copied().collect(), &goals, values)));
            }
            model.push((predicate, select(std::mem::take(&mut tables[certain].rows), &goals, values)));
        }
        stats.firings_by_rule = (!stats.counts_facts).then_some(self.firings);
        let database = |mut relations: Vec<(Predicate, Relation)>| {
            relations.sort_by_key(|(predicate, _)| *predicate);
            if relations.is_empty() {
                Database::default()
            } else {
                self.store.values.export(relations, Threads::new(self.store.meter.limits.threads))
            }
        };
        Outcome { answer: Answer { models: vec![database(model)], undefined: database(undefined) }, stats }
    }
}

/// The rows that match one of `goals`, which share a predicate.
fn select(mut cells: Vec<Cell>, goals: &[Atom], values: &Values) -> Relation {
    let (name, arity) = (goals[0].name, goals[0].arguments.len());
    if arity == 0 {
        return Relation { rows: cells.len(), cells: Vec::new() };
    }
    if !goals.iter().any(Atom::is_general) {
        // Constants rule out most rows before any is turned into values.
        let constants = |goal: &Atom| {
            goal.arguments
                .iter()
                .enumerate()
                .filter_map(|(i, term)| Some((i, values.intern(term.as_value()?))))
                .collect_vec()
        };
        let goals = goals.iter().map(|goal| (goal, constants(goal))).collect_vec();
        let fact = |row: &[Cell]| Fact {
            name,
            arguments: row.iter().map(|cell| values.value(*cell).into_owned()).collect(),
        };
        let matches = |row: &&[Cell]| {
            goals.iter().any(|(goal, constants)| {
                constants.iter().all(|(i, cell)| row[*i] == *cell) && fact(row).matches(goal)
            })
        };
        cells = cells.chunks_exact(arity).filter(matches).flatten().copied().collect();
    }
    Relation { rows: cells.len() / arity, cells }
}
