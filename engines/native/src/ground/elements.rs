//! The ground elements of an aggregate or a conditional literal, for all the instances of its rule at once.

use itertools::Itertools;
use rulediff_api::Stop;
use rulediff_syntax::{Aggregate, Atom, Cell, Element, Literal, Names, Rule, Sign, Term, Variables};
use rustc_hash::FxHashMap;

use super::bounds::filled;
use super::gates;
use super::grounder::Grounder;
use super::instances::Instances;
use crate::compile::local_variables;
use crate::solver::Literal as Ground;
use crate::storage::Table;

/// Something for each row of values that the global variables of some elements take.
pub(super) type ByParameters<T> = FxHashMap<Box<[Cell]>, Vec<T>>;

/// What a row of a conditional literal stands for.
const CONDITION: i64 = 0;
const ATOM: i64 = 1;
const OTHER: i64 = 2;

/// The instances of a rule, as far as some elements can tell them apart.
pub(super) struct Context<'a> {
    source: &'a Rule,
    parameters: Variables,
    /// It holds of the values of the parameters.
    atom: Atom,
}

/// Rows of one width that begin with the parameters, each with a ground literal.
#[derive(Default)]
struct Rows {
    cells: Vec<Cell>,
    literals: Vec<Ground>,
}

impl Rows {
    fn sorted(&self) -> Vec<(&[Cell], Ground)> {
        let width = (self.cells.len() / self.literals.len().max(1)).max(1);
        self.cells.chunks_exact(width).zip(self.literals.iter().copied()).sorted_unstable().collect()
    }
}

impl<'a> Grounder<'a, '_> {
    /// `rows` are the values of `parameters`. It replaces any earlier context.
    pub(super) fn context<'r>(
        &mut self,
        source: &'a Rule,
        parameters: Variables,
        rows: impl Iterator<Item = &'r [Cell]>,
    ) -> Context<'a> {
        let atom =
            Atom::new("the instances of a rule", parameters.iter().copied().map(Term::Variable).collect());
        let cells =
            rows.flat_map(|row| if row.is_empty() { &[Table::UNIT][..] } else { row }).copied().collect_vec();
        let tables = &mut self.evaluation.store.tables;
        tables.push(filled(atom.predicate(), &cells));
        if let Some(earlier) = self.evaluation.possible.insert(atom.predicate(), tables.len() - 1) {
            self.evaluation.take_table(earlier);
        }
        Context { source, parameters, atom }
    }

    /// Adds a row for each instance of `body` that may hold, with the conjunction of `wanted` in that instance.
    fn add_rows(
        &mut self,
        rows: &mut Rows,
        context: &Context<'a>,
        key: &[Term],
        body: &[&[Literal]],
        wanted: &[(Sign, &Atom)],
    ) -> Result<(), Stop> {
        let body = [vec![Literal::Positive(context.atom.clone())], body.concat()].concat();
        let (key, atoms) =
            ([&context.atom.arguments, key].concat(), wanted.iter().map(|(_, atom)| *atom).collect_vec());
        let mut literals = Vec::new();
        for (key, atoms) in Instances::find(self.evaluation, context.source, &key, &atoms, &body)?.iter() {
            literals.clear();
            literals.extend(wanted.iter().zip(atoms).map(|((sign, _), atom)| self.literal(*sign, atom)));
            rows.cells.extend_from_slice(key);
            rows.literals.push(self.program.all(&literals));
            self.tick(1, 64 * rows.literals.len())?;
        }
        Ok(())
    }

    /// The first term of each distinct tuple, and when that tuple is in the set.
    pub(super) fn tuples(
        &mut self,
        aggregate: &Aggregate,
        context: &Context<'a>,
    ) -> Result<ByParameters<(Cell, Ground)>, Stop> {
        let mut rows = Rows::default();
        for Element { tuple, condition, .. } in &aggregate.elements {
            self.add_rows(&mut rows, context, tuple, &[condition], &self.open_atoms(condition))?;
        }
        let (known, mut found) = (context.parameters.len(), ByParameters::default());
        for group in rows.sorted().chunk_by(|a, b| a.0[..known] == b.0[..known]) {
            let tuple = |same: &[(&[Cell], Ground)]| {
                (same[0].0[known], self.program.any(&same.iter().map(|(_, literal)| *literal).collect_vec()))
            };
            found.insert(group[0].0[..known].into(), group.chunk_by(|a, b| a.0 == b.0).map(tuple).collect());
        }
        Ok(found)
    }

    /// For `L : C` in a body, `C → L` for each instance of `C`. In a head, what stands for that instance.
    pub(super) fn conditionals(
        &mut self,
        element: &Element,
        context: &Context<'a>,
        mut names: Names,
        is_head: bool,
    ) -> Result<ByParameters<Ground>, Stop> {
        let (condition, mut rows) = (&element.condition[..], Rows::default());
        let key =
            |part| [local_variables(condition, &context.parameters), vec![Term::integer(part)]].concat();
        self.add_rows(&mut rows, context, &key(CONDITION), &[condition], &self.open_atoms(condition))?;
        for consequent in element.consequents(&mut names) {
            let Some((literal, equations)) = consequent.split_last() else { continue };
            match literal.signed_atom() {
                _ if !is_head => self.add_rows(
                    &mut rows,
                    context,
                    &key(OTHER),
                    &[condition, &consequent],
                    &self.open_atoms(&consequent),
                )?,
                Some(atom) => {
                    let part = if atom.0 == Sign::Positive { ATOM } else { OTHER };
                    self.add_rows(&mut rows, context, &key(part), &[condition, equations], &[atom])?;
                }
                None => {
                    let (before, broken) = (rows.literals.len(), Vec::from_iter(literal.negated()));
                    self.add_rows(&mut rows, context, &key(OTHER), &[condition, equations, &broken], &[])?;
                    rows.literals[before..].fill(Ground::FALSE);
                }
            }
        }
        let (known, mut found) = (context.parameters.len(), ByParameters::default());
        let parts = [CONDITION, ATOM, OTHER].map(|part| self.evaluation.store.values.intern_integer(part));
        for instance in rows.sorted().chunk_by(|a, b| a.0[..a.0.len() - 1] == b.0[..b.0.len() - 1]) {
            let [conditions, atoms, others] = parts.map(|part| {
                instance
                    .iter()
                    .filter(|(row, _)| row.last() == Some(&part))
                    .map(|(_, literal)| *literal)
                    .collect_vec()
            });
            let condition = self.program.any(&conditions);
            let literal = if is_head {
                self.derived.extend(&atoms);
                gates::disjunct(&mut self.program, condition, &atoms, &others)
            } else {
                let conclusion = self.program.any(&others);
                gates::implication(&mut self.program, condition, conclusion)
            };
            found.entry(instance[0].0[..known].into()).or_default().push(literal);
            self.tick(1, 0)?;
        }
        Ok(found)
    }
}
