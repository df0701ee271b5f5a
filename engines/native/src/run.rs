//! A whole run: evaluates each component in turn, and solves what that leaves open.

use std::collections::BTreeMap;

use itertools::Itertools;
use rulediff_api::{Meter, Mode, Outcome, Stats, Stop, Task};
use rulediff_syntax::{Answer, Cell, Database, Dependencies, Literal, Predicate, Program};
use rustc_hash::FxHashMap;

use crate::compile::Reading;
use crate::core::{Core, core, one_headed};
use crate::evaluation::Evaluation;
use crate::fixpoint::fixpoint;
use crate::ground::{self, Residue};
use crate::solver::{Question, solve};

pub(crate) fn evaluate(task: Task, meter: &Meter) -> Result<Outcome, Stop> {
    let Task { program, database, mode, .. } = task;
    if mode == Mode::WellFounded {
        Stop::unless_normal(program)?;
    }
    let whole = core(program);
    let evaluation = bounded(program, &whole, database, meter)?;
    if mode == Mode::WellFounded
        || (evaluation.certain.is_empty() && program.rules.iter().all(|rule| rule.normal_head().is_some()))
    {
        return Ok(evaluation.outcome(program));
    }
    stable_models(evaluation, &whole, task)
}

/// Finds the facts that may hold, and those that must. `whole` is the core of `program`.
pub(crate) fn bounded<'a>(
    program: &Program,
    whole: &'a [Core<'a>],
    database: &'a Database,
    meter: &'a Meter<'a>,
) -> Result<Evaluation<'a>, Stop> {
    let rules = whole
        .iter()
        .flat_map(|core| one_headed(&core.rule).into_iter().map(|rule| Core { rule, ..*core }))
        .collect_vec();
    let dependencies = Dependencies::of(rules.iter().map(|core| &*core.rule));
    let mut components: Vec<Vec<&Core>> = dependencies.components().iter().map(|_| Vec::new()).collect();
    for core in &rules {
        let component =
            core.rule.head.atoms().first().and_then(|head| dependencies.component(head.predicate()));
        component.into_iter().for_each(|component| components[component].push(core));
    }
    let strata: FxHashMap<Predicate, usize> = program.complements.iter().copied().zip(0..).collect();

    let mut evaluation = Evaluation::new(program, database, meter);
    for component in components.iter().filter(|rules| !rules.is_empty()) {
        evaluation.component(component, &dependencies, &strata)?;
    }
    Ok(evaluation)
}

/// Solves what the bounds of `evaluation` leave open.
fn stable_models<'a>(
    mut evaluation: Evaluation<'a>,
    rules: &[Core<'a>],
    task: Task,
) -> Result<Outcome, Stop> {
    let (Task { program, mode, most_models, .. }, meter) = (task, evaluation.store.meter);
    let goals = program.goals();
    let Residue { program: ground, shown } = ground::residue(&mut evaluation, rules, &goals)?;
    let size = |predicate| {
        (
            predicate,
            evaluation.possible.get(&predicate).map_or(0, |table| evaluation.store.tables[*table].len as u64),
        )
    };
    let mut stats = Stats::default();
    stats.result_bits = Some(evaluation.store.values.result_bits());
    stats.sizes = Some(program.derived().into_iter().map(size).collect());
    let held = evaluation.store.bytes() + ground.bytes();
    // Each model gets a copy, and they share one dictionary, without the values that no output has.
    let mut settled = evaluation.outcome(program).answer.models.remove(0).select(&goals);
    let (facts, shown): (Vec<_>, Vec<_>) =
        shown.into_iter().map(|(fact, atom)| ((fact.name, settled.intern(fact.arguments)), atom)).unzip();
    let cells: usize = settled.relations().map(|(_, relation)| relation.cells.len()).sum();
    let bytes_per_model = 300 + 100 * goals.len() + 8 * (cells + settled.rows()) + 8 * facts.len();
    let check = |models: usize, bytes: usize| meter.check(held + bytes + models * bytes_per_model);
    let solution = solve(ground, Question { shown: &shown, mode, most_models }, &check)?;
    let model = |(number, holding): (usize, Vec<u32>)| {
        (number % 1024 == 1023).then(|| check(number, 0)).transpose()?;
        let mut model = settled.clone();
        holding
            .into_iter()
            .map(|index| &facts[index as usize])
            .for_each(|(name, cells)| model.insert_cells(*name, cells));
        Ok(model)
    };
    let models = solution.models.into_iter().enumerate().map(model).collect::<Result<_, Stop>>()?;
    stats.may_have_more = solution.may_have_more;
    let answer = Answer { models, undefined: Database::default() };
    Ok(Outcome { answer: answer.with_costs(Stop::unless_costs_fit(solution.costs, program)?), stats })
}

impl<'a> Evaluation<'a> {
    fn component(
        &mut self,
        rules: &[&Core<'a>],
        dependencies: &Dependencies,
        strata: &FxHashMap<Predicate, usize>,
    ) -> Result<(), Stop> {
        let stratum = |core: &Core| match (core.rule.normal_head(), &core.rule.body[..]) {
            (Some(head), [Literal::Positive(_), Literal::Negative(_)]) => {
                strata.get(&head.predicate()).copied()
            }
            _ => None,
        };
        let (mut complements, others): (Vec<&Core>, Vec<&Core>) =
            rules.iter().partition(|core| dependencies.recursive_negations(&core.rule).next().is_some());
        complements.sort_by_key(|core| stratum(core));
        let reads_undefined =
            |core: &&Core| core.rule.body_atoms().any(|atom| self.certain.contains_key(&atom.predicate()));
        let is_two_valued = rules.iter().all(|core| core.rule.normal_head().is_some())
            && complements.iter().all(|core| stratum(core).is_some())
            && (self.certain.is_empty() || !rules.iter().any(reads_undefined));
        if is_two_valued && self.bottom_up(rules, &others, &complements)? {
            Ok(())
        } else {
            ground::bound(self, rules, dependencies)
        }
    }

    /// Says whether it succeeded, which it always does without complements.
    fn bottom_up(
        &mut self,
        all: &[&Core<'a>],
        others: &[&Core<'a>],
        complements: &[&Core<'a>],
    ) -> Result<bool, Stop> {
        let heads = self.open_heads(all);
        let mut facts: BTreeMap<usize, Vec<Cell>> = BTreeMap::new();
        let (mut compiled, mut owners) = (Vec::new(), Vec::new());
        for core in others.iter().chain(complements) {
            let Some(head) = core.rule.normal_head() else { continue };
            if core.rule.body.is_empty()
                && !head.arguments.is_empty()
                && head.arguments.iter().all(|term| term.as_value().is_some())
            {
                let cells = head
                    .arguments
                    .iter()
                    .filter_map(|term| term.as_value())
                    .map(|value| self.store.values.intern(value));
                facts.entry(self.possible[&head.predicate()]).or_default().extend(cells);
            } else {
                compiled.push(self.compile(core.source, head, &core.rule.body, Reading::Lenient));
                owners.push(core.counts_for);
            }
        }
        facts.into_iter().for_each(|(table, rows)| self.store.tables[table].load(&rows));
        let (others, complements) = compiled.split_at(compiled.len() - complements.len());
        let Some(firings) = fixpoint(&mut self.store, &heads, others, complements)? else { return Ok(false) };
        owners.into_iter().zip(firings).for_each(|(owner, firings)| self.count_firings(owner, firings));
        Ok(true)
    }
}
