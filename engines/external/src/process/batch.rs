//! Many tasks in one process, since starting it takes longer than a small task.

use std::collections::BTreeSet;
use std::time::Duration;

use itertools::Itertools;
use rulediff_api::{Limits, Task};
use rulediff_syntax::{Answer, Atom, Database, Fact, Head, Language, Literal, Program, Rule, Symbol};

use super::build::Build;
use crate::job::{END, Job};
use crate::kind::Batching;

/// So many programs that may not have exactly one model go into one. Each model repeats all else.
const MAX_GUESSING: usize = 8;

/// A fault may show only under a program's own names, or in a small program. So every so many are
/// left to be run alone. It is prime, so that it falls on each rewriting and database in turn.
const ALONE_EVERY: usize = 23;

/// In place of a sign. No name starts with a digit.
const NEGATED: &str = "0";

/// `None` for a task that has to be run alone.
pub(crate) fn run(build: &Build, tasks: &[Task], limits: &Limits) -> Vec<Option<Answer>> {
    let mut answers = vec![None; tasks.len()];
    let (Batching::Apart(most) | Batching::Sequence(most)) = build.kind.batching else { return answers };
    let is_apart = matches!(build.kind.batching, Batching::Apart(_));
    let batched = tasks.iter().enumerate().filter(|(i, _)| !is_apart || (i + 1) % ALONE_EVERY > 0);
    let jobs =
        batched.filter_map(|(i, task)| Some((i, *task, build.translate(*task, &Limits::default()).ok()?)));
    let is_guessing = |task: &Task| is_apart && !task.has_one_model;
    let (guessing, plain): (Vec<_>, Vec<_>) = jobs.partition(|(_, task, _)| is_guessing(task));
    let mut waiting = guessing.chunks(MAX_GUESSING).chain(plain.chunks(most)).collect_vec();
    while let Some(group) = waiting.pop().filter(|_| !limits.interrupt.is_requested()) {
        if group.len() == 1 {
            continue;
        }
        // If one of them hangs, every half that has it will wait this long.
        let mut limits = limits.clone();
        let enough = Duration::from_secs(1) + Duration::from_millis(100) * group.len() as u32;
        limits.timeout = Some(limits.timeout.map_or(enough, |timeout| timeout.min(enough)));
        let found = match build.kind.batching {
            Batching::Sequence(_) => {
                in_sequence(build, &group.iter().map(|(.., job)| job).collect_vec(), &limits)
            }
            _ => apart(build, &group.iter().map(|(_, task, _)| *task).collect_vec(), &limits),
        };
        match found {
            Some(found) => group.iter().zip(found).for_each(|((i, ..), answer)| answers[*i] = answer),
            None => waiting.extend(group.chunks(group.len().div_ceil(2))),
        }
    }
    answers
}

fn in_sequence(build: &Build, jobs: &[&Job], limits: &Limits) -> Option<Vec<Option<Answer>>> {
    let (_, common) = jobs[0].arguments.split_last()?;
    let programs =
        jobs.iter().enumerate().map(|(i, job)| (format!("t{i}_{}", job.files[0].0), job.files[0].1.clone()));
    let mut files = programs.collect_vec();
    let arguments = common.iter().chain(files.iter().map(|(name, _)| name)).cloned().collect_vec();
    files.extend_from_slice(&jobs[0].files[1..]);
    let run = build.command.run(&arguments, &files, limits).ok()?;

    let (mut sections, mut section) = (Vec::new(), String::new());
    for line in std::str::from_utf8(&run.stdout).ok()?.split_inclusive('\n') {
        section += line;
        sections.extend((line == END).then(|| std::mem::take(&mut section)));
    }
    // The exit code speaks of the worst of them, and a section that is whole speaks for itself.
    (sections.len() == jobs.len())
        .then(|| jobs.iter().zip(sections).map(|(job, text)| (job.read)(&text)?.ok()).collect())
}

/// A classically negated predicate becomes an ordinary one. The program has the constraints for it.
fn prefixed(task: usize, name: Symbol) -> Symbol {
    Symbol::new(&format!("t{task}_{}", name.as_str().replace('-', NEGATED)))
}

fn unprefixed(name: &str) -> Symbol {
    name.strip_prefix(NEGATED).map_or_else(|| Symbol::new(name), |name| Symbol::new(&format!("-{name}")))
}

/// The atom that switches on the guesses of a task. With at most one on, the tasks' models add up,
/// and don't multiply or kill each other.
fn switch(task: usize) -> Atom {
    Atom::new(format!("on{task}").as_str(), Vec::new())
}

fn apart(build: &Build, tasks: &[Task], limits: &Limits) -> Option<Vec<Option<Answer>>> {
    let (mut union, mut database, mut goals) = (Program::default(), Database::default(), Vec::new());
    for (i, task) in tasks.iter().enumerate() {
        debug_assert!(task.program.language == Language::Rules);
        let rename = |atom: &Atom| Atom::new(prefixed(i, atom.name), atom.arguments.clone());
        let dependencies = (!task.has_one_model).then(|| task.program.dependencies());
        for rule in &task.program.rules {
            let guesses = dependencies.as_ref().is_some_and(|dependencies| {
                rule.normal_head().is_none() || dependencies.recursive_negations(rule).next().is_some()
            });
            let mut rule = rule.map_atoms(rename);
            rule.body.extend(guesses.then(|| Literal::Positive(switch(i))));
            union.rules.push(rule);
        }
        if !task.has_one_model {
            union.rules.push(Rule { head: Head::Choice(vec![switch(i)]), body: Vec::new() });
            let both = |other| Rule {
                head: Head::Constraint,
                body: [i, other].map(switch).map(Literal::Positive).to_vec(),
            };
            union.rules.extend((0..i).map(both));
            goals.push(switch(i));
        }
        goals.extend(task.program.goals().iter().map(rename));
        for (predicate, relation) in task.database.relations() {
            let name = prefixed(i, predicate.name);
            for cells in relation.iter(predicate.arity) {
                database.insert(name, cells.iter().map(|cell| task.database.dictionary().value(*cell)));
            }
        }
    }
    union.shows = Some(goals);
    let mut task = Task::new(&union, &database);
    task.integer_bits = tasks.iter().filter_map(|task| task.integer_bits).max();
    let models = build.execute(&build.translate(task, &Limits::default()).ok()?, limits).ok()?.answer.models;
    if tasks[0].has_one_model && models.len() != 1 {
        return None;
    }

    let mut answers = vec![Answer::default(); tasks.len()];
    for model in models {
        let (mut parts, mut on) = (vec![Database::default(); tasks.len()], BTreeSet::new());
        for Fact { name, arguments } in model.iter() {
            match name.as_str().strip_prefix('t').and_then(|name| name.split_once('_')) {
                Some((i, name)) => {
                    parts.get_mut(i.parse::<usize>().ok()?)?.insert(unprefixed(name), arguments.into_iter())
                }
                None => drop(on.insert(name.as_str().strip_prefix("on")?.parse::<usize>().ok()?)),
            }
        }
        let counted =
            parts.into_iter().enumerate().filter(|(i, _)| tasks[*i].has_one_model || on.contains(i));
        counted.for_each(|(i, part)| answers[i].models.push(part));
    }
    Some(answers.into_iter().map(Some).collect())
}
