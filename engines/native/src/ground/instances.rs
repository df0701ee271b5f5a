//! The ground instances of a rule or an element, found with the same joins as everything else.

use rulediff_api::Stop;
use rulediff_syntax::{Atom, Cell, Literal, Rule, Term};

use super::atoms::Ground;
use crate::compile::Reading;
use crate::evaluation::Evaluation;
use crate::fixpoint::fixpoint;
use crate::storage::Table;

/// One wide row for each instance: some values that the caller asked for, and then the arguments of some atoms.
pub(super) struct Instances {
    rows: Vec<Cell>,
    width: usize,
    key: usize,
    /// The table and the arity of each atom.
    atoms: Vec<(usize, usize)>,
}

impl Instances {
    /// The instances of `body` that may hold, as far as `key` and `atoms` tell them apart.
    pub fn find<'a>(
        evaluation: &mut Evaluation<'a>,
        source: &'a Rule,
        key: &[Term],
        atoms: &[&Atom],
        body: &[Literal],
    ) -> Result<Self, Stop> {
        let name = source.head.atoms().first().map_or("the grounding of a constraint".to_owned(), |head| {
            format!("the grounding of a rule for {}", head.predicate())
        });
        let instance = Atom::new(
            &*name,
            key.iter().chain(atoms.iter().flat_map(|atom| &atom.arguments)).cloned().collect(),
        );
        let table = evaluation.new_table(instance.predicate());
        evaluation.possible.insert(instance.predicate(), table);
        let compiled = evaluation.compile(source, &instance, body, Reading::Lenient);
        fixpoint(&mut evaluation.store, &[table], &[compiled], &[])?;
        evaluation.possible.remove(&instance.predicate());
        let Table { rows, width, .. } = evaluation.take_table(table);
        let atoms =
            atoms.iter().map(|atom| (evaluation.table(atom.predicate()), atom.arguments.len())).collect();
        Ok(Self { rows, width, key: key.len(), atoms })
    }

    pub fn len(&self) -> usize {
        self.rows.len() / self.width
    }

    /// The values of the key, and the ground atoms, of each instance.
    pub fn iter(&self) -> impl Iterator<Item = (&[Cell], impl Iterator<Item = Ground<'_>>)> {
        self.rows.chunks_exact(self.width).map(|row| {
            let (key, mut rest) = row.split_at(self.key);
            let atoms = self.atoms.iter().map(move |(table, arity)| {
                let cells;
                (cells, rest) = rest.split_at(*arity);
                (*table, if cells.is_empty() { &[Table::UNIT][..] } else { cells })
            });
            (key, atoms)
        })
    }
}
