use std::io::{self, Write};
use std::num::NonZeroUsize;

use clap::{Args, ValueEnum};
use itertools::Itertools;
use rulediff_api::{Outcome, Stop, Task};
use rulediff_rewrite::{Chain, Decomposition};
use rulediff_syntax::{Answer, Class, Database, Program};
use serde_json::json;

use crate::engines::Engines;
use crate::exit::{Exit, Failure};
use crate::input::{self, Files};
use crate::options::{self, Global};
use crate::terminal::{self, Out};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// Rewrite the program first, as in casf+edt
    #[arg(long, value_name = "REWRITING", default_value = "none")]
    with: Chain,
    /// See `rulediff engines`
    #[arg(long, default_value = "native")]
    engine: String,
    #[arg(long, value_enum, default_value_t = Mode::Models)]
    mode: Mode,
    /// Threads that the engine may use [default: all cores]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Run the rules in their decomposed form, and show each one's time formula beside its firings
    #[arg(long)]
    explain: bool,
    /// Print the models and the stats as one JSON document
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Mode {
    Models,
    Brave,
    Cautious,
    WellFounded,
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Exit, Failure> {
    let engine = Engines::find(global)?.named(&arguments.engine)?;
    let input = arguments.files.read(&arguments.with)?;
    let program = input::rewrite(&input, &arguments.with)?;
    let decomposition = arguments.explain.then(|| Decomposition::of(&program));
    let evaluated = decomposition.as_ref().map_or(&program, |decomposition| &decomposition.program);
    let mode = match arguments.mode {
        Mode::Models => rulediff_api::Mode::Models,
        Mode::Brave => rulediff_api::Mode::Brave,
        Mode::Cautious => rulediff_api::Mode::Cautious,
        Mode::WellFounded => rulediff_api::Mode::WellFounded,
    };
    let mut limits = global.limits(300, 8);
    limits.threads = options::jobs(arguments.jobs);
    let mut outcome =
        engine.run(Task::new(evaluated, &input.database).in_mode(mode), &limits).map_err(|stop| {
            let rule = match &stop {
                Stop::Declined(declined) => declined.rule.as_ref(),
                Stop::Overflow { rule } => Some(&**rule),
                _ => None,
            };
            // Grounding ignores a negation within a recursion, also one that was meant to end it.
            let cycle = (matches!(stop, Stop::Limit { .. }) && input.program.class() == Class::Normal)
                .then(|| input.program.stratified().err())
                .flatten();
            let may_not_end = matches!(stop, Stop::Limit { .. })
                && arguments.with.stages().iter().any(|stage| stage.contract().may_not_end);
            let cause = if may_not_end {
                Some("the query may not be finitely recursive".to_owned())
            } else {
                cycle.map(|cycle| cycle.to_string())
            };
            let note = cause.map(|cause| format!("\nnote: {cause}")).unwrap_or_default();
            input::failure_at(
                &input,
                rule,
                Exit::from(&stop),
                format_args!("{}: {stop}{note}", engine.name()),
            )
        })?;
    if let Some(decomposition) = decomposition {
        let counts =
            outcome.answer.models.first().map(|model| (model, outcome.stats.firings_by_rule.as_deref()));
        let working = terminal::commented("%", &decomposition.explain(counts));
        if arguments.json {
            terminal::say(working)
        } else {
            terminal::print(working)?
        }
        outcome.answer = outcome.answer.select(&program.goals());
    }
    terminal::write(|out| match arguments.json {
        true => write_json(out, &outcome, &input.program, arguments.mode),
        false => write_text(out, &outcome.answer),
    })?;
    Ok(Exit::FINE)
}

/// The distinct models, sorted. A single one, which may be huge, is not turned into text for that.
fn sorted_models(answer: &Answer) -> Vec<&Database> {
    match &answer.models[..] {
        [only] => vec![only],
        models => models
            .iter()
            .map(|model| (model.lines(), model))
            .sorted_by(|a, b| a.0.cmp(&b.0))
            .dedup_by(|a, b| a.0 == b.0)
            .map(|(_, model)| model)
            .collect(),
    }
}

/// Facts, one on each line, so that the output is a program again.
fn write_text(out: &mut Out, answer: &Answer) -> io::Result<()> {
    let models = sorted_models(answer);
    if models.is_empty() {
        writeln!(out, "% no stable model")?;
    }
    for (number, model) in (1..).zip(&models) {
        if models.len() > 1 {
            writeln!(out, "% model {number}")?;
        }
        model.for_each_line(
            |text| text,
            |line| out.write_all(line.as_bytes()).and_then(|()| out.write_all(b".\n")),
        )?;
    }
    answer.undefined.for_each_line(|text| text, |line| writeln!(out, "% undefined: {line}"))
}

fn write_json(
    out: &mut Out,
    Outcome { answer, stats }: &Outcome,
    original: &Program,
    mode: Mode,
) -> io::Result<()> {
    out.write_all(b"{\"models\": [")?;
    for (i, model) in sorted_models(answer).into_iter().enumerate() {
        out.write_all(if i > 0 { b", " } else { b"" })?;
        write_atoms(out, model)?;
    }
    out.write_all(b"]")?;
    if mode == Mode::WellFounded {
        out.write_all(b", \"undefined\": ")?;
        write_atoms(out, &answer.undefined)?;
    }
    let [derived, useful, firings] =
        [stats.derived(), stats.useful(original), stats.firings].map(|count| json!(count));
    writeln!(out, ", \"stats\": {{\"derived\": {derived}, \"useful\": {useful}, \"firings\": {firings}}}}}")
}

fn write_atoms(out: &mut Out, atoms: &Database) -> io::Result<()> {
    let escape = |text: String| {
        let quoted = json!(text).to_string();
        quoted[1..quoted.len() - 1].to_owned()
    };
    let mut before: &[u8] = b"[\"";
    atoms.for_each_line(escape, |line| {
        out.write_all(std::mem::replace(&mut before, b"\", \"")).and_then(|()| out.write_all(line.as_bytes()))
    })?;
    out.write_all(if atoms.is_empty() { b"[]" } else { b"\"]" })
}
