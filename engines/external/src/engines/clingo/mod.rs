//! clingo, from version 5.4 on, as a program of its own or as `python3 -m clingo`.

mod output;
mod switches;

use std::borrow::Cow;
use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_api::{Mode, Stop, Task};
use rulediff_syntax::{Answer, Atom, Class, Clingo, Constructs, Database, Directive, Program, Rule, Term};

use self::output::Report;
use crate::job::{Job, Sequel, Setup, words};
use crate::kind::{Batching, Kind, on_path};
use crate::lower::check_integers;
use crate::process::python;

pub(crate) const KIND: Kind = Kind {
    name: "clingo",
    runs: "rule programs with a finite grounding",
    install_hint: "`apt-get install gringo`, `brew install clingo`, or `just engines`",
    is_verified: true,
    variants: &["python"],
    locate: |variant| {
        let module = || Some([python::with_module("clingo")?, words(["-m", "clingo"])].concat());
        on_path(&["clingo"]).filter(|_| variant.is_empty()).or_else(module)
    },
    package: None,
    semantics: Mode::Models,
    constructs: Constructs::ALL.without(Constructs::OWN),
    // Through Python the exit code is 0 whatever happens.
    success: &[0, 10, 20, 30],
    batching: Batching::Apart(256),
    switches: switches::SWITCHES,
    translate,
};

/// The words that start each clingo on the `PATH`, and that of each Python.
pub(crate) fn everywhere() -> Vec<Vec<String>> {
    let programs = which::which_all("clingo")
        .into_iter()
        .flatten()
        .filter_map(|path| path.canonicalize().ok().zip(Some(path)));
    let programs =
        programs.unique_by(|(target, _)| target.clone()).map(|(_, path)| vec![path.display().to_string()]);
    programs
        .chain(python::all_with_module("clingo").map(|python| [python, words(["-m", "clingo"])].concat()))
        .collect()
}

const INPUT: &str = "input.lp";

/// Finds the optimum, and then all models that have it.
const ALL_OPTIMAL: &str = "--opt-mode=optN";

fn translate(task: Task, _: &Setup) -> Result<Job, Stop> {
    Stop::unless_rules(task.program)?;
    if task.mode == Mode::WellFounded && task.program.class() > Class::Stratified {
        let message = "clingo gives stable models, and the well-founded model only of a stratified program";
        return Err(Stop::declined("no well-founded semantics", message, None));
    }
    check_integers(task, 32)?;
    let enumeration = match task.mode {
        Mode::Models | Mode::WellFounded => "--project",
        Mode::Brave => "--enum-mode=brave",
        Mode::Cautious => "--enum-mode=cautious",
        other => unreachable!("{other:?} is newer than this code"),
    };
    let is_estimating = matches!(task.mode, Mode::Brave | Mode::Cautious);
    let most = task.most_models.filter(|_| !is_estimating && can_count_outputs(task.program));
    let mut arguments = words([INPUT, &most.unwrap_or(0).to_string(), enumeration, "--warn=none"]);
    let priorities = task.program.rules.iter().filter_map(priority).collect_vec();
    arguments.extend((!priorities.is_empty()).then(|| ALL_OPTIMAL.to_owned()));
    let constant = |priority: &&Term| priority.constant()?.as_integer();
    let written: BTreeSet<i64> = priorities.iter().map(constant).collect::<Option<_>>().unwrap_or_default();

    let sequel = (!priorities.is_empty() && written.len() != 1).then(|| grounding(written.clone()));
    let mut job = Job::new(INPUT, text(task, most.is_some()), arguments, move |output| {
        let is_enough = |report: &Report| most.is_some_and(|most| report.model_count() >= most);
        let mut report = Report::read(output).filter(|report| !report.is_cut_short || is_enough(report))?;
        // The others were estimates on the way.
        if is_estimating {
            report.keep_last();
        }
        report.answer(&written)
    });
    job.sequel = sequel;
    if most.is_some() {
        job.may_have_more = |output| Report::read(output).is_some_and(|report| report.is_cut_short);
    }
    Ok(job)
}

/// `rules` in place of the task's own. They may show terms, which `--project` knows nothing of.
pub(crate) fn of_text(rules: &str, task: Task) -> Result<Job, Stop> {
    check_integers(task, 32)?;
    let (text, goals) = (format!("{}{rules}", Clingo(task.database)), task.program.goals());
    let mut job = Job::new(INPUT, text, words([INPUT, "0", "--warn=none", ALL_OPTIMAL]), move |output| {
        let report = Report::read(output).filter(|report| !report.is_cut_short)?;
        let models = report.answer(&BTreeSet::new())?.models.into_iter();
        // One by one, so that each keeps its own costs.
        let models = models.flat_map(|model| Answer::single(model).select(&goals).models).collect();
        Some(Answer { models, undefined: Database::default() })
    });
    job.sequel = Some(grounding(BTreeSet::new()));
    Ok(job)
}

/// The task, with what makes clingo tell its models apart by all outputs.
fn text(task: Task, is_counting: bool) -> String {
    let mut program = Cow::Borrowed(task.program);
    // Models that differ only in the program's own projection would be counted as several outputs.
    if is_counting {
        program.to_mut().rules.retain(|rule| !is_projection(rule));
        program.to_mut().keep_predicates(task.program.predicates());
    }
    let mut text = format!("{}{}", Clingo(task.database), Clingo(&*program));
    // Left to itself, `--project` passes over hidden names. And where the program has a projection, that
    // takes the place of the outputs, for consequences too.
    let goals = program.goals();
    if program.rules.iter().any(is_projection) || (task.mode == Mode::Models && goals.iter().any(is_hidden)) {
        text.extend(goals.iter().map(|goal| format!("#project {}.\n", goal.predicate())));
    }
    text
}

/// Whether each model that clingo counts is another output. A projection onto whole predicates may be finer.
fn can_count_outputs(program: &Program) -> bool {
    let goals = program.goals();
    goals.iter().all(Atom::is_general) || !goals.iter().any(is_hidden)
}

fn is_hidden(goal: &Atom) -> bool {
    goal.name.as_str().trim_start_matches('-').starts_with('_')
}

fn is_projection(rule: &Rule) -> bool {
    matches!(rule.head.as_directive(), Some(Directive::Project(_)))
}

fn priority(rule: &Rule) -> Option<&Term> {
    if let Directive::Cost { priority, .. } = rule.head.as_directive()? { Some(priority) } else { None }
}

/// clingo prints a total for each priority that its grounding has met, and doesn't say which those are. Where the
/// `written` ones don't tell, a second run prints the ground program. So the program under test needs no addition.
fn grounding(written: BTreeSet<i64>) -> Sequel {
    let is_needed =
        move |output: &str| Report::read(output).is_some_and(|report| !report.is_explained_by(&written));
    Sequel { arguments: words([INPUT, "--mode=gringo", "--warn=none"]), is_needed: Box::new(is_needed) }
}
