//! clingo, from version 5.4 on, as a program of its own or as `python3 -m clingo`.

use itertools::Itertools;
use rulediff_api::{Mode, Stop, Task};
use rulediff_syntax::{Answer, Class, Clingo, Database, parse_model};

use crate::job::{Job, Setup, words};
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
    // Through Python the exit code is 0 whatever happens.
    success: &[0, 10, 20, 30],
    batching: Batching::Apart(256),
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

fn translate(task: Task, _: &Setup) -> Result<Job, Stop> {
    Stop::unless_rules(task.program)?;
    if task.mode == Mode::WellFounded && task.program.class() > Class::Stratified {
        let message = "clingo gives stable models, and the well-founded model only of a stratified program";
        return Err(Stop::declined("no well-founded semantics", message, None));
    }
    check_integers(task, 32)?;
    let mut text = format!("{}{}", Clingo(task.database), Clingo(task.program));
    // Left to itself, `--project` passes over the atoms whose names start with an underscore.
    let goals = task.program.goals();
    if task.mode == Mode::Models
        && goals.iter().any(|goal| goal.name.as_str().trim_start_matches('-').starts_with('_'))
    {
        text.extend(goals.iter().map(|goal| format!("#project {}.\n", goal.predicate())));
    }
    let enumeration = match task.mode {
        Mode::Models | Mode::WellFounded => "--project",
        Mode::Brave => "--enum-mode=brave",
        Mode::Cautious => "--enum-mode=cautious",
        other => unreachable!("{other:?} is newer than this code"),
    };
    let is_estimating = matches!(task.mode, Mode::Brave | Mode::Cautious);
    Ok(Job::new(INPUT, text, words([INPUT, "0", enumeration, "--warn=none"]), move |output| {
        let mut answer = answer(output)?;
        // The others were estimates on the way.
        answer.models.drain(..if is_estimating { answer.models.len().saturating_sub(1) } else { 0 });
        Some(answer)
    }))
}

/// `rules` in place of the task's own. They may show terms, which `--project` knows nothing of.
pub(crate) fn of_text(rules: &str, task: Task) -> Result<Job, Stop> {
    check_integers(task, 32)?;
    let (text, goals) = (format!("{}{rules}", Clingo(task.database)), task.program.goals());
    Ok(Job::new(INPUT, text, words([INPUT, "0", "--warn=none"]), move |output| {
        Some(answer(output)?.select(&goals))
    }))
}

/// Reads the text output, since 5.4.1 escapes strings ambiguously in JSON. Only a finished search
/// whose summary counts exactly the models that were printed is an answer.
fn answer(output: &str) -> Option<Answer> {
    let (mut models, mut is_satisfiable, mut count) = (Vec::new(), None, None);
    let mut lines = output.split('\n');
    while let Some(line) = lines.next() {
        if line.starts_with("Answer: ") {
            models.push(parse_model(lines.next()?).ok()?);
        } else if let "SATISFIABLE" | "UNSATISFIABLE" = line {
            is_satisfiable = Some(line == "SATISFIABLE");
        } else if let Some(("Models", number)) =
            line.split_once(':').map(|(key, value)| (key.trim_end(), value.trim()))
        {
            // An unfinished search says `3+`.
            count = number.parse::<usize>().ok();
        }
    }
    (is_satisfiable == Some(!models.is_empty()) && count == Some(models.len()))
        .then(|| Answer { models, undefined: Database::default() })
}
