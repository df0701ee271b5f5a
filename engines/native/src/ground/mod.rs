//! A component that isn't stratified, or that reads undefined facts, is grounded with the same
//! joins, and its well-founded model is worked out on the ground rules.

mod program;

use indexmap::IndexSet;
use itertools::Itertools;
use rulediff_api::Stop;
use rulediff_syntax::{Atom, Cell, Dependencies, Literal, Symbol};
use rustc_hash::FxBuildHasher;

use self::program::{GroundProgram, Truth};
use crate::evaluation::{Core, Evaluation};
use crate::fixpoint::fixpoint;
use crate::storage::Table;

/// The ground atoms, each a table and a row.
type Atoms = IndexSet<(usize, Box<[Cell]>), FxBuildHasher>;

pub(crate) fn well_founded<'a>(
    evaluation: &mut Evaluation<'a>,
    rules: &[&Core<'a>],
    dependencies: &Dependencies,
) -> Result<(), Stop> {
    // What may hold is what follows without the negations within the component.
    let relaxed = |core: &Core| {
        let recursive = dependencies.recursive_negations(&core.rule).collect_vec();
        core.rule
            .body
            .iter()
            .filter(|literal| literal.as_negative().is_none_or(|atom| !recursive.contains(&atom)))
            .cloned()
            .collect_vec()
    };
    let bodies = rules.iter().map(|core| relaxed(core)).collect_vec();
    let heads = evaluation.open_heads(rules);
    let own = heads[0]..heads[0] + heads.len();
    let compiled = rules
        .iter()
        .zip(&bodies)
        .map(|(core, body)| evaluation.compile(core.source, &core.rule.head.atoms()[0], body))
        .collect_vec();
    fixpoint(&mut evaluation.store, &heads, &compiled, &[])?;

    let (mut atoms, mut program, mut origins) = (Atoms::default(), GroundProgram::default(), Vec::new());
    for (core, body) in rules.iter().zip(&bodies) {
        let before = program.rules();
        instantiate(evaluation, core, body, &own, &mut atoms, &mut program)?;
        origins.push((core.counts_for, before..program.rules()));
    }
    // Atoms of lower components keep the truth that they have.
    for (atom, (table, row)) in atoms.iter().enumerate().filter(|(_, (table, _))| !own.contains(table)) {
        let tables = &evaluation.store.tables;
        if tables[evaluation.certain[&tables[*table].predicate]].set.contains(row) {
            program.add(atom, [], []);
        } else if tables[*table].set.contains(row) {
            program.add(atom, [], [atom]);
        }
    }
    let truths = program.well_founded(atoms.len(), &|| evaluation.store.check())?;
    for (owner, instances) in origins.into_iter().filter_map(|(owner, instances)| Some((owner?, instances))) {
        evaluation.firings[owner] +=
            instances.filter(|rule| program.is_body_true(*rule, &truths)).count() as u64;
    }

    let mut rows = vec![(Vec::new(), Vec::new()); heads.len()];
    for ((table, row), truth) in
        atoms.iter().zip(&truths).filter(|((table, _), truth)| own.contains(table) && **truth != Truth::False)
    {
        let (possible, certain) = &mut rows[table - heads[0]];
        possible.extend_from_slice(row);
        certain.extend_from_slice(if *truth == Truth::True { row } else { &[] });
    }
    for (head, (possible, certain)) in heads.into_iter().zip(rows) {
        let predicate = evaluation.store.tables[head].predicate;
        let filled = |rows: &[Cell]| {
            let mut table = Table::new(predicate);
            table.load(rows);
            table.complete();
            table
        };
        evaluation.store.tables[head] = filled(&possible);
        if certain.len() < possible.len() {
            evaluation.certain.insert(predicate, evaluation.store.tables.len());
            evaluation.store.tables.push(filled(&certain));
        }
    }
    Ok(())
}

/// Adds the instances of a rule whose `relaxed` body holds, without the literals that are settled.
/// The tables of the component are `own`.
fn instantiate<'a>(
    evaluation: &mut Evaluation<'a>,
    core: &Core<'a>,
    relaxed: &[Literal],
    own: &std::ops::Range<usize>,
    atoms: &mut Atoms,
    program: &mut GroundProgram,
) -> Result<(), Stop> {
    let is_open = |atom: &&Atom| {
        own.contains(&evaluation.possible[&atom.predicate()])
            || evaluation.certain.contains_key(&atom.predicate())
    };
    let positive = core.rule.body.iter().filter_map(Literal::as_positive).filter(is_open).collect_vec();
    let negative = core.rule.body.iter().filter_map(Literal::as_negative).filter(is_open).collect_vec();
    let open = core.rule.head.atoms().iter().chain(positive.iter().copied()).chain(negative).collect_vec();

    // One wide row for each instance, with the variables at its end so that no two are alike.
    let variables = core.rule.variables().into_iter().map(rulediff_syntax::Term::Variable);
    let instance = Atom::new(
        Symbol::new(&format!("instances of {}", open[0].name)),
        open.iter().flat_map(|atom| atom.arguments.clone()).chain(variables).collect(),
    );
    let table = evaluation.new_table(instance.predicate());
    evaluation.possible.insert(instance.predicate(), table);
    let compiled = evaluation.compile(core.source, &instance, relaxed);
    fixpoint(&mut evaluation.store, &[table], &[compiled], &[])?;
    evaluation.possible.remove(&instance.predicate());
    let instances = std::mem::replace(&mut evaluation.store.tables[table], Table::new(instance.predicate()));

    let shapes =
        open.iter().map(|atom| (evaluation.possible[&atom.predicate()], atom.arguments.len())).collect_vec();
    let mut numbers = Vec::new();
    for mut row in instances.rows.chunks_exact(instances.width) {
        numbers.clear();
        for &(table, arity) in &shapes {
            let cells;
            (cells, row) = row.split_at(arity);
            numbers.push(
                atoms.insert_full((table, if arity == 0 { [Table::UNIT].into() } else { cells.into() })).0,
            );
        }
        let (positive, negative) = numbers[1..].split_at(positive.len());
        program.add(numbers[0], positive.iter().copied(), negative.iter().copied());
    }
    evaluation.store.check()
}
