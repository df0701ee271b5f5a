//! Grounding. A component that isn't stratified, guesses, or reads undefined facts, gets its
//! well-founded model worked out on ground rules. The residue is what that leaves open.

mod instances;
mod program;

use itertools::Itertools;
use rulediff_api::Stop;
use rulediff_syntax::{Cell, Dependencies, Head};

use self::instances::{Atoms, Ground};
use self::program::{GroundProgram, Truth};
use crate::core::Core;
use crate::evaluation::Evaluation;
use crate::fixpoint::fixpoint;
use crate::storage::Table;

/// A choice has one head.
pub(crate) struct GroundRule {
    pub heads: Vec<usize>,
    pub is_choice: bool,
    pub positive: Vec<usize>,
    pub negative: Vec<usize>,
}

fn has_undefined(evaluation: &Evaluation, table: usize) -> bool {
    evaluation.certain.contains_key(&evaluation.store.tables[table].predicate)
}

fn truth(evaluation: &Evaluation, (table, row): Ground) -> Truth {
    let tables = &evaluation.store.tables;
    match evaluation.certain.get(&tables[table].predicate) {
        _ if !tables[table].set.contains(row) => Truth::False,
        Some(certain) if !tables[*certain].set.contains(row) => Truth::Undefined,
        _ => Truth::True,
    }
}

/// The instances of `rules` that the well-founded bounds don't settle, over the undefined atoms.
pub(crate) fn residue<'a>(
    evaluation: &mut Evaluation<'a>,
    rules: &[Core<'a>],
) -> Result<(Atoms, Vec<GroundRule>), Stop> {
    let (mut atoms, mut residue) = (Atoms::default(), Vec::new());
    for core in rules {
        if core.rule.normal_head().is_some_and(|head| !evaluation.certain.contains_key(&head.predicate())) {
            continue;
        }
        let is_choice = matches!(core.rule.head, Head::Choice(_));
        instances::for_each(evaluation, core, &core.rule.body, &has_undefined, &mut |evaluation, parts| {
            if parts[0].iter().all(|head| truth(evaluation, *head) != Truth::True) {
                let undefined = |part: &[Ground]| {
                    let open = part.iter().filter(|atom| truth(evaluation, **atom) == Truth::Undefined);
                    open.map(|atom| atoms.number(*atom)).sorted_unstable().dedup().collect()
                };
                let [heads, positive, negative] = parts.map(undefined);
                residue.push(GroundRule { heads, is_choice, positive, negative });
            }
        })?;
    }
    Ok((atoms, residue))
}

/// Fills the tables of one component. The head of a choice is at most undefined.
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
    let unknown = atoms.number((u32::MAX as usize, &[]));
    program.add(unknown, [], [unknown]);
    for (core, body) in rules.iter().zip(&bodies) {
        let before = program.rules();
        let guess = core.rule.normal_head().is_none().then_some(unknown);
        let is_open =
            |evaluation: &Evaluation, table| own.contains(&table) || has_undefined(evaluation, table);
        let mut numbers = Vec::new();
        instances::for_each(evaluation, core, body, &is_open, &mut |_, parts| {
            numbers.clear();
            numbers.extend(parts.into_iter().flatten().map(|atom| atoms.number(*atom)));
            let (positive, negative) = numbers[1..].split_at(parts[1].len());
            program.add(numbers[0], positive.iter().copied(), negative.iter().copied().chain(guess));
        })?;
        origins.push((core.counts_for, before..program.rules()));
    }
    // Atoms of lower components keep the truth that they have.
    for (number, atom) in
        atoms.iter().enumerate().filter(|(number, (table, _))| *number != unknown && !own.contains(table))
    {
        match truth(evaluation, atom) {
            Truth::True => program.add(number, [], []),
            Truth::Undefined => program.add(number, [], [unknown]),
            Truth::False => {}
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
