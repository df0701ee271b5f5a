//! The possible and the certain facts of one component. For normal rules they are the well-founded model.

use std::ops::Range;

use itertools::Itertools;
use rulediff_api::Stop;
use rulediff_syntax::{Aggregate, Atom, Cell, Dependencies, Literal, Predicate, Term};

use super::atoms::{Atoms, Ground};
use super::instances::Instances;
use super::normal::{NormalProgram, Truth};
use crate::compile::Reading;
use crate::core::Core;
use crate::evaluation::Evaluation;
use crate::fixpoint::fixpoint;
use crate::storage::Table;

/// What one instance takes in a ground normal program, with its atoms.
const INSTANCE_BYTES: usize = 120;

/// Fills the tables of the component that `rules`, which have one head atom each, derive.
pub(crate) fn bound<'a>(
    evaluation: &mut Evaluation<'a>,
    rules: &[&Core<'a>],
    dependencies: &Dependencies,
) -> Result<(), Stop> {
    let is_recursive = |core: &Core, literal: &Literal| {
        literal.atoms().any(|atom| dependencies.is_recursive(&core.rule, atom))
    };
    // Where no value is new, the possible facts are finite without the aggregates and conditions within the
    // recursion. Leaving those to the solver saves a pass over the rules for each step that they take.
    let is_finite = !rules.iter().any(|core| may_invent_values(core));
    let relaxed = |core: &&Core| {
        let is_kept = |literal: &&Literal| !(is_finite && literal.is_nested() && is_recursive(core, literal));
        core.rule.body.iter().filter(is_kept).cloned().collect_vec()
    };
    let bodies = rules.iter().map(relaxed).collect_vec();
    let is_iterated = rules
        .iter()
        .zip(&bodies)
        .any(|(core, body)| body.iter().any(|literal| literal.is_nested() && is_recursive(core, literal)));
    let own = possible(evaluation, rules, &bodies, is_iterated)?;

    // The head of a choice is at most undefined, and so is one whose body only the solver can judge.
    let is_judged = |literal: &Literal| {
        !(literal.is_nested() || matches!(literal, Literal::DoubleNegative(_)))
            || !literal.atoms().any(|atom| evaluation.bounds().is_open(atom))
    };
    let is_definite = rules
        .iter()
        .map(|core| core.rule.normal_head().is_some() && core.rule.body.iter().all(is_judged))
        .collect_vec();
    if rules.iter().any(|core| {
        core.rule.body.iter().any(|literal| literal.as_negative().is_some() && is_recursive(core, literal))
    }) {
        well_founded(evaluation, rules, &bodies, &is_definite, own)?;
        evaluation.growing.clear();
        return Ok(());
    }
    evaluation.growing.clear();
    let definite =
        rules.iter().zip(is_definite).filter_map(|(core, is_definite)| is_definite.then_some(*core));
    certain(evaluation, &definite.collect_vec(), own)
}

fn may_invent_values(core: &Core) -> bool {
    core.rule.body.iter().filter_map(Literal::as_aggregate).any(Aggregate::may_bind)
        || core.rule.global_terms().any(|term| term.children().next().is_some() && !term.is_ground())
}

fn head_of<'c>(core: &'c Core) -> &'c Atom {
    &core.rule.head.atoms()[0]
}

/// What follows without the negations within the component. Gives its tables, and leaves them as `growing`.
/// If it `is_iterated`, each pass gives the aggregates and conditions the facts of the one before.
fn possible<'a>(
    evaluation: &mut Evaluation<'a>,
    rules: &[&Core<'a>],
    bodies: &[Vec<Literal>],
    is_iterated: bool,
) -> Result<Range<usize>, Stop> {
    let mut earlier = evaluation.open_heads(rules);
    earlier.iter().for_each(|table| evaluation.store.tables[*table].complete());
    loop {
        let heads = evaluation.open_heads(rules);
        for (&head, &earlier) in heads.iter().zip(&earlier) {
            let Table { predicate, rows, .. } = &evaluation.store.tables[earlier];
            let rows = rows.clone();
            evaluation.growing.insert(*predicate, earlier);
            if !rows.is_empty() {
                evaluation.store.tables[head].load(&rows);
            }
        }
        let compile = |(core, body): (&&Core<'a>, &Vec<Literal>)| {
            evaluation.compile(core.source, head_of(core), body, Reading::Lenient)
        };
        let compiled = rules.iter().zip(bodies).map(compile).collect_vec();
        fixpoint(&mut evaluation.store, &heads, &compiled, &[])?;
        evaluation.store.check()?;
        let mut has_grown = false;
        for (&head, &earlier) in heads.iter().zip(&earlier) {
            let earlier = evaluation.take_table(earlier);
            has_grown |= earlier.len < evaluation.store.tables[head].len;
            evaluation.growing.insert(earlier.predicate, head);
        }
        if !is_iterated || !has_grown {
            return Ok(heads[0]..heads[0] + heads.len());
        }
        earlier = heads;
    }
}

/// What follows by `rules` from certain facts, where nothing in the component is negated.
fn certain<'a>(evaluation: &mut Evaluation<'a>, rules: &[&Core<'a>], own: Range<usize>) -> Result<(), Stop> {
    let predicates = own.clone().map(|table| evaluation.store.tables[table].predicate).collect_vec();
    let heads = predicates.iter().map(|predicate| evaluation.new_table(*predicate)).collect_vec();
    evaluation.certain.extend(predicates.iter().copied().zip(heads.iter().copied()));
    let compiled = rules
        .iter()
        .map(|core| evaluation.compile(core.source, head_of(core), &core.rule.body, Reading::Strict))
        .collect_vec();
    let firings = fixpoint(&mut evaluation.store, &heads, &compiled, &[])?.unwrap_or_default();
    rules.iter().zip(firings).for_each(|(core, firings)| evaluation.count_firings(core.counts_for, firings));
    for ((predicate, certain), possible) in predicates.iter().zip(heads).zip(own) {
        if evaluation.store.tables[certain].len == evaluation.store.tables[possible].len {
            evaluation.certain.remove(predicate);
            evaluation.take_table(certain);
        }
    }
    Ok(())
}

/// Narrows the tables `own` to the well-founded model of the ground rules.
fn well_founded<'a>(
    evaluation: &mut Evaluation<'a>,
    rules: &[&Core<'a>],
    bodies: &[Vec<Literal>],
    is_definite: &[bool],
    own: Range<usize>,
) -> Result<(), Stop> {
    let (mut atoms, mut program, mut origins) = (Atoms::default(), NormalProgram::default(), Vec::new());
    let unknown = atoms.number((usize::MAX, &[]));
    program.add(unknown, [], [unknown]);
    for ((core, body), is_definite) in rules.iter().zip(bodies).zip(is_definite) {
        let [positive, negative] = [Literal::as_positive, Literal::as_negative].map(|sign| {
            body.iter().filter_map(sign).filter(|atom| evaluation.bounds().is_open(atom)).collect_vec()
        });
        // With the variables no two instances are alike, so that the firings can be counted.
        let variables = core.rule.global_variables().into_iter().map(Term::Variable).collect_vec();
        let instances = Instances::find(
            evaluation,
            core.source,
            &variables,
            &[&[head_of(core)][..], &positive, &negative].concat(),
            body,
        )?;
        evaluation.store.add_bytes(instances.len() * INSTANCE_BYTES);
        evaluation.store.check()?;
        let (before, mut numbers) = (program.rules(), Vec::new());
        for (_, ground) in instances.iter() {
            numbers.clear();
            numbers.extend(ground.map(|atom| atoms.number(atom)));
            let (positive, negative) = numbers[1..].split_at(positive.len());
            program.add(
                numbers[0],
                positive.iter().copied(),
                negative.iter().copied().chain((!is_definite).then_some(unknown)),
            );
        }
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
    for (owner, instances) in origins {
        evaluation.count_firings(
            owner,
            instances.filter(|rule| program.is_body_true(*rule, &truths)).count() as u64,
        );
    }

    let mut rows = vec![(Vec::new(), Vec::new()); own.len()];
    for ((table, row), truth) in
        atoms.iter().zip(&truths).filter(|((table, _), truth)| own.contains(table) && **truth != Truth::False)
    {
        let (possible, certain) = &mut rows[table - own.start];
        possible.extend_from_slice(row);
        certain.extend_from_slice(if *truth == Truth::True { row } else { &[] });
    }
    for (head, (possible, certain)) in own.zip(rows) {
        let predicate = evaluation.store.tables[head].predicate;
        evaluation.store.tables[head] = filled(predicate, &possible);
        if certain.len() < possible.len() {
            evaluation.certain.insert(predicate, evaluation.store.tables.len());
            evaluation.store.tables.push(filled(predicate, &certain));
        }
    }
    Ok(())
}

/// A complete table of these rows.
pub(super) fn filled(predicate: Predicate, rows: &[Cell]) -> Table {
    let mut table = Table::new(predicate);
    table.load(rows);
    table.complete();
    table
}

/// What the bounds say of a ground atom.
pub(super) fn truth(evaluation: &Evaluation, (table, row): Ground) -> Truth {
    let tables = &evaluation.store.tables;
    match evaluation.certain.get(&tables[table].predicate) {
        _ if !tables[table].contains(row) => Truth::False,
        Some(certain) if !tables[*certain].contains(row) => Truth::Undefined,
        _ => Truth::True,
    }
}
