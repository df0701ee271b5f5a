//! The restricted chase with true equality (Tsamoura and Motik, §2), semi-naive and on one thread.
//!
//! Equal elements are merged in a union-find, and the rows that held the loser are rewritten to the
//! representative. That takes tables from which rows can go, so the chase has storage of its own.

mod compile;
mod elements;
mod instance;
mod query;
mod skolem;
mod table;
mod zones;

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_api::{Meter, Outcome, Stats, Stop, Task};
use rulediff_syntax::{Answer, Atom, Database, Fact};

use self::compile::{Compiled, Phase, Target, compile};
use self::instance::{Instance, Name};
use self::query::{Plan, may_match};
pub(crate) use self::skolem::skolemised;

pub(crate) fn certain_answers(task: Task, meter: &Meter) -> Result<Outcome, Stop> {
    let Task { program, database, .. } = task;
    Stop::unless_well_formed(program)?;
    let (mut instance, goals, derived) = (Instance::new(task), program.goals(), program.derived());
    let rules = compile(program, &mut instance);
    for predicate in goals.iter().map(Atom::predicate).chain(derived.iter().copied()) {
        instance.table(Name::Relation(predicate));
    }
    instance.load(database, &derived);
    saturate(&rules, &mut instance, meter)?;

    let mut stats = Stats::default();
    let size = |predicate| {
        let table = instance.table(Name::Relation(predicate));
        (predicate, instance.tables[table].live_rows().count() as u64)
    };
    stats.sizes = Some(derived.into_iter().map(size).collect());
    Ok(Outcome { answer: Answer::single(answers(&mut instance, &goals, meter)?), stats })
}

/// Each sweep applies the waiting rules of the first phase that has any, and then the equalities.
fn saturate(rules: &[Compiled], instance: &mut Instance, meter: &Meter) -> Result<(), Stop> {
    let mut readers = vec![Vec::new(); instance.tables.len()];
    let mut waiting: [BTreeSet<usize>; Phase::COUNT] = Default::default();
    for (number, rule) in rules.iter().enumerate() {
        rule.body.iter().for_each(|atom| readers[atom.table].push(number));
        waiting[rule.phase as usize].insert(number);
    }
    let mut seen = rules.iter().map(|rule| vec![0; rule.body.len()]).collect_vec();
    while let Some(phase) = waiting.iter().position(|rules| !rules.is_empty()) {
        for number in std::mem::take(&mut waiting[phase]) {
            let rule = &rules[number];
            apply(rule, &mut seen[number], instance, meter).map_err(|stop| stop.while_growing(rule.grows))?;
        }
        instance.rewrite_to_representatives(meter)?;
        for number in instance.take_grown().into_iter().flat_map(|table| &readers[table]) {
            waiting[rules[*number].phase as usize].insert(*number);
        }
    }
    Ok(())
}

/// The dependency steps for the matches of a rule that use a row beyond those `seen` for some atom.
fn apply(rule: &Compiled, seen: &mut [u32], instance: &mut Instance, meter: &Meter) -> Result<(), Stop> {
    let ends = rule.body.iter().map(|atom| instance.tables[atom.table].len()).collect_vec();
    let mut registers = vec![0; rule.registers];
    let (mut triggers, mut count) = (Vec::new(), usize::from(rule.body.is_empty()));
    for delta in (0..ends.len()).filter(|i| seen[*i] < ends[*i]) {
        let range = |i: usize| match i.cmp(&delta) {
            std::cmp::Ordering::Less => 0..ends[i],
            std::cmp::Ordering::Equal => seen[i]..ends[i],
            std::cmp::Ordering::Greater => 0..seen[i],
        };
        if may_match(&rule.body, range, instance) {
            let plan = Plan::new(&rule.body, range, &[], &rule.frontier, &mut instance.tables);
            count += plan.collect(instance, &mut registers, &mut triggers, meter)?;
        }
    }
    seen.copy_from_slice(&ends);
    if count == 0 {
        return Ok(());
    }

    let known = rule.frontier.iter().copied().chain(rule.terms.iter().map(|term| term.0)).collect_vec();
    let witness = (!rule.existential.is_empty())
        .then(|| Plan::new(&rule.head, |_| 0..u32::MAX, &known, &[], &mut instance.tables));
    let mut row = Vec::new();
    for trigger in 0..count {
        instance.tick(meter, 4 * triggers.len())?;
        for (register, element) in rule.frontier.iter().zip(&triggers[trigger * rule.frontier.len()..]) {
            registers[*register] = instance.elements.find(*element);
        }
        for (register, target) in &rule.terms {
            registers[*register] = match target {
                Target::Constant(element) => instance.elements.find(*element),
                Target::Value(function) => {
                    instance.value(function.table, function.fill(&registers, &mut row))
                }
            };
        }
        if let Some(witness) = &witness {
            if witness.exists(instance, &mut registers, meter)? {
                continue;
            }
            rule.existential.iter().for_each(|register| registers[*register] = instance.elements.null());
        }
        for atom in &rule.head {
            instance.insert(atom.table, atom.fill(&registers, &mut row));
        }
        rule.equalities
            .iter()
            .try_for_each(|[a, b]| instance.elements.merge(registers[*a], registers[*b]))?;
    }
    Ok(())
}

/// The facts of constants that match a goal, for every constant of each class.
fn answers(instance: &mut Instance, goals: &[Atom], meter: &Meter) -> Result<Database, Stop> {
    let (mut answers, mut held) = (Database::default(), 0);
    let (classes, bytes) = (instance.elements.merged_constants(), instance.bytes());
    for (predicate, goals) in goals.iter().into_group_map_by(|goal| goal.predicate()).into_iter().sorted() {
        let table = instance.table(Name::Relation(predicate));
        let Instance { tables, elements, .. } = &*instance;
        let wants_all = goals.iter().any(|goal| goal.is_general());
        for row in
            tables[table].live_rows().filter(|row| row.iter().all(|element| elements.is_constant(*element)))
        {
            let class = |element| classes.get(element).map_or(std::slice::from_ref(element), Vec::as_slice);
            for members in row.iter().map(class).multi_cartesian_product() {
                held += 1;
                if held % 4096 == 0 {
                    meter.check(bytes + held * 4 * predicate.arity)?;
                }
                let arguments = members.into_iter().map(|member| elements.constant(*member)).collect();
                let fact = Fact { name: predicate.name, arguments };
                answers.extend((wants_all || goals.iter().any(|goal| fact.matches(goal))).then_some(fact));
            }
        }
    }
    Ok(answers)
}
