//! Many tasks in one process, since starting it takes longer than a small task.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_api::{Limits, Script, Stop, Task};
use rulediff_syntax::{Answer, Atom, Class, Database, Fact, Head, Language, Literal, Program, Rule, Symbol};

use super::build::Build;
use super::forks::Forks;
use crate::job::{END, Job};
use crate::kind::Batching;

/// The most programs with guesses in one union. Each model of the union repeats what the others derive
/// without guessing, so the output grows quickly.
const MAX_GUESSING: usize = 8;

/// A fault may show only under a program's own names, or in a small program. So one task in this many is run
/// alone. The number is prime, so that it falls on each rewriting and database in turn.
const ALONE_EVERY: usize = 23;

/// Stands for the minus of a classically negated predicate. It can't clash, since no name starts with a
/// digit.
const NEGATED: &str = "0";

/// For each task, its answer or why it has none. The outer error is that of the whole process.
type Answers = Result<Vec<Result<Answer, Stop>>, Stop>;

/// The groups of `tasks`, by index, that are worth one process each.
pub(crate) fn groups(build: &Build, tasks: &[Task]) -> Vec<Vec<usize>> {
    let (Batching::Apart(most) | Batching::Sequence(most) | Batching::Forks(most)) = build.batching() else {
        return Vec::new();
    };
    let is_apart = matches!(build.batching(), Batching::Apart(_));
    let is_batched = |i: &usize| {
        (!is_apart || (!(i + 1).is_multiple_of(ALONE_EVERY) && can_join(&tasks[*i])))
            && build.translate(tasks[*i], &Limits::default()).is_ok()
    };
    let (guessing, plain): (Vec<_>, Vec<_>) =
        (0..tasks.len()).filter(is_batched).partition(|i| is_apart && !tasks[*i].has_one_model);
    let groups = guessing.chunks(MAX_GUESSING).chain(plain.chunks(most));
    groups.filter(|group| group.len() > 1).map(<[usize]>::to_vec).collect()
}

/// Whether it may be part of a union. Costs, edges and projections would act on the others too. And a solver's
/// faults on aggregates and conditions turn on what it knows to be a fact, which a switch in a body changes.
fn can_join(task: &Task) -> bool {
    task.most_models.is_none()
        && (task.program.constructs().is_empty() || task.program.class() <= Class::Stratified)
}

/// The answers that batches give. `None` for a task that has to be run alone.
pub(crate) fn run_all(build: &Build, tasks: &[Task], limits: &Limits) -> Vec<Option<Answer>> {
    let (mut answers, groups) = (vec![None; tasks.len()], groups(build, tasks));
    let mut waiting = groups.iter().map(Vec::as_slice).collect_vec();
    while let Some(group) = waiting.pop().filter(|_| !limits.interrupt.is_requested()) {
        let members = group.iter().map(|i| tasks[*i]).collect_vec();
        match run(build, &members, &limits.for_batch(group.len())) {
            Ok(found) => group.iter().zip(found).for_each(|(i, answer)| answers[*i] = answer.ok()),
            Err(_) => waiting.extend(group.chunks(group.len().div_ceil(2)).filter(|half| half.len() > 1)),
        }
    }
    answers
}

/// Runs `tasks` in one process.
pub(crate) fn run(build: &Build, tasks: &[Task], limits: &Limits) -> Answers {
    match build.batching() {
        Batching::Alone => Err(Stop::declined("not for a batch", "it takes one program at a time", None)),
        Batching::Sequence(_) => in_sequence(build, tasks, limits),
        Batching::Forks(_) => Forks::new(build, tasks)?.run(build, limits),
        Batching::Apart(_) => {
            let models = build.execute(&union(build, tasks)?, limits)?.answer.models;
            let stray =
                || Stop::Crash(format!("{} printed an atom of no program of the batch", build.kind.name));
            Ok(apart(models, tasks).ok_or_else(stray)?.into_iter().map(Ok).collect())
        }
    }
}

/// The files and the arguments of that process.
pub(crate) fn script(build: &Build, tasks: &[Task]) -> Result<Script, Stop> {
    Ok(match build.batching() {
        Batching::Sequence(_) => build.script(sequence(build, tasks)?.0),
        Batching::Forks(_) => Forks::new(build, tasks)?.script(),
        Batching::Alone | Batching::Apart(_) => build.script(union(build, tasks)?),
    })
}

/// One job with the files of all, and the job of each, which reads its part of the output.
fn sequence(build: &Build, tasks: &[Task]) -> Result<(Job, Vec<Job>), Stop> {
    let jobs: Vec<Job> = tasks.iter().map(|task| build.translate(*task, &Limits::default())).try_collect()?;
    let mut whole = build.translate(tasks[0], &Limits::default())?;
    let programs =
        jobs.iter().enumerate().map(|(i, job)| (format!("t{i}_{}", job.files[0].0), job.files[0].1.clone()));
    whole.files.splice(..1, programs);
    whole.arguments.pop();
    whole.arguments.extend(whole.files[..jobs.len()].iter().map(|(name, _)| name.clone()));
    Ok((whole, jobs))
}

fn in_sequence(build: &Build, tasks: &[Task], limits: &Limits) -> Answers {
    let (whole, jobs) = sequence(build, tasks)?;
    let run = build.command.run(&whole.arguments, &whole.files, limits)?;
    let (mut sections, mut rest) = (Vec::new(), String::new());
    for line in String::from_utf8_lossy(&run.stdout).split_inclusive('\n') {
        rest += line;
        sections.extend((line == END).then(|| std::mem::take(&mut rest)));
    }
    let answers = jobs.iter().zip(&sections).map(|(job, text)| (job.read)(text)).collect_vec();
    // Our drivers go on after a program that failed, and then exit with 1. Any other status is the process's own.
    let is_explained = run.status.code() == Some(1) && answers.iter().any(Option::is_none);
    let failure = match build.output(&run) {
        Err(failure) if !is_explained || sections.len() != jobs.len() => return Err(failure),
        Ok(_) if sections.len() != jobs.len() || !rest.is_empty() => return Err(build.garbled(&run)),
        status => status.err().unwrap_or_else(|| build.garbled(&run)),
    };
    Ok(answers.into_iter().map(|answer| answer.unwrap_or_else(|| Err(failure.clone()))).collect())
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

/// One program that has all of `tasks`.
fn union(build: &Build, tasks: &[Task]) -> Result<Job, Stop> {
    if !tasks.iter().all(can_join) {
        return Err(Stop::declined("not for a batch", "one of the programs has to be run alone", None));
    }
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
    build.translate(task, &Limits::default())
}

/// The answer of each task, from the models of their union.
fn apart(models: Vec<Database>, tasks: &[Task]) -> Option<Vec<Answer>> {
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
    Some(answers)
}
