//! The ground instances of a rule, found with the same joins as everything else.

use indexmap::IndexSet;
use itertools::Itertools;
use rulediff_api::Stop;
use rulediff_syntax::{Atom, Cell, Fact, Literal, Term};
use rustc_hash::FxBuildHasher;

use crate::core::Core;
use crate::evaluation::Evaluation;
use crate::fixpoint::fixpoint;
use crate::rounds::Store;
use crate::storage::Table;

/// What one instance takes in a ground program, with its atoms, and then in the solver.
const INSTANCE_BYTES: usize = 200;

/// A ground atom: the table of its predicate's possible facts, and a row.
pub(super) type Ground<'a> = (usize, &'a [Cell]);

/// Numbers for ground atoms.
#[derive(Default)]
pub(crate) struct Atoms {
    /// Each is a row, with the number of its table as one more cell.
    known: IndexSet<Box<[Cell]>, FxBuildHasher>,
    key: Vec<Cell>,
}

impl Atoms {
    pub(super) fn number(&mut self, (table, row): Ground) -> usize {
        self.key.clear();
        self.key.extend(row.iter().chain([&Cell(table as u32)]));
        self.known
            .get_index_of(&self.key[..])
            .unwrap_or_else(|| self.known.insert_full(self.key[..].into()).0)
    }

    pub fn len(&self) -> usize {
        self.known.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Ground<'_>> {
        self.known.iter().filter_map(|key| key.split_last()).map(|(table, row)| (table.0 as usize, row))
    }

    pub fn facts(&self, store: &Store) -> impl Iterator<Item = Fact> {
        self.iter().map(|(table, row)| {
            let predicate = store.tables[table].predicate;
            Fact {
                name: predicate.name,
                arguments: row[..predicate.arity]
                    .iter()
                    .map(|cell| store.values.value(*cell).into_owned())
                    .collect(),
            }
        })
    }
}

/// Calls `visit` for each match of `body`, with the head atoms of `core`, and with those of its
/// positive and of its negated atoms whose tables are `open`.
pub(super) fn for_each<'a>(
    evaluation: &mut Evaluation<'a>,
    core: &Core<'a>,
    body: &[Literal],
    is_open: &dyn Fn(&Evaluation, usize) -> bool,
    visit: &mut dyn FnMut(&Evaluation, [&[Ground]; 3]),
) -> Result<(), Stop> {
    let mut with_table = |atom| (atom, evaluation.table(Atom::predicate(atom)));
    let heads = core.rule.head.atoms().iter().map(&mut with_table).collect_vec();
    let [mut positive, mut negative] = [Literal::as_positive, Literal::as_negative]
        .map(|sign| core.rule.body.iter().filter_map(sign).map(&mut with_table).collect_vec());
    [&mut positive, &mut negative]
        .into_iter()
        .for_each(|atoms| atoms.retain(|(_, table)| is_open(evaluation, *table)));
    let atoms = heads.iter().chain(&positive).chain(&negative).collect_vec();

    // One wide row for each instance, with the variables at its end so that no two are alike.
    let arguments = atoms
        .iter()
        .flat_map(|(atom, _)| atom.arguments.iter().cloned())
        .chain(core.rule.variables().into_iter().map(Term::Variable));
    let name = heads.first().map_or("the grounding of a constraint".to_owned(), |(head, _)| {
        format!("the grounding of a rule for {}", head.predicate())
    });
    let instance = Atom::new(&*name, arguments.collect());
    let table = evaluation.new_table(instance.predicate());
    evaluation.possible.insert(instance.predicate(), table);
    let compiled = evaluation.compile(core.source, &instance, body);
    fixpoint(&mut evaluation.store, &[table], &[compiled], &[])?;
    evaluation.possible.remove(&instance.predicate());
    let instances = std::mem::replace(&mut evaluation.store.tables[table], Table::new(instance.predicate()));
    evaluation.store.add_bytes(instances.len * INSTANCE_BYTES);
    evaluation.store.check()?;

    let mut ground = Vec::new();
    for mut row in instances.rows.chunks_exact(instances.width) {
        ground.clear();
        for (atom, table) in &atoms {
            let cells;
            (cells, row) = row.split_at(atom.arguments.len());
            ground.push((*table, if cells.is_empty() { &[Table::UNIT] } else { cells }));
        }
        let (heads, body) = ground.split_at(heads.len());
        visit(evaluation, [heads, &body[..positive.len()], &body[positive.len()..]]);
    }
    Ok(())
}
