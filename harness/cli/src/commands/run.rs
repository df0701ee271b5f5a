use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{Args, ValueEnum};
use itertools::Itertools;
use rulediff_api::{Engine, Stop, Task, run_if_taken};
use rulediff_rewrite::{Chain, Decomposition, Rewritten};
use rulediff_syntax::{Answer, Class, Input, Language, Program, Threads};
use serde_json::json;

use crate::engines::Engines;
use crate::exit::{Exit, Failure};
use crate::input::{self, Files};
use crate::models::Listing;
use crate::options::{self, Global};
use crate::terminal;
use crate::watchdog::Watchdog;

#[derive(Args)]
pub struct Arguments {
    /// Rewrite the program first, as in casf+edt
    #[arg(long, value_name = "REWRITING", default_value = "none")]
    with: Chain,
    /// See `rulediff engines`
    #[arg(long, default_value = "native")]
    engine: String,
    #[arg(long, value_enum, default_value_t = Mode::Models)]
    mode: Mode,
    /// Stop after this many distinct outputs [default: all]
    #[arg(long, value_name = "N")]
    models: Option<usize>,
    /// Threads that reading, the engine and printing may use [default: all cores]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Run the rules in their decomposed form, and show each one's time formula beside its firings.
    /// For dependencies, show the program after each step of the rewriting
    #[arg(long)]
    explain: bool,
    /// Also write each output relation to a file in this folder: for a Soufflé program as Soufflé does, and else as CSV
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Print the models and the stats as one JSON document
    #[arg(long)]
    json: bool,
    /// Add to the stats the number of rules, and the seconds of loading, rewriting and evaluation
    #[arg(long, requires = "json")]
    phases: bool,
    #[command(flatten)]
    files: Files,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Mode {
    Models,
    Brave,
    Cautious,
    WellFounded,
}

impl From<Mode> for rulediff_api::Mode {
    fn from(mode: Mode) -> Self {
        match mode {
            Mode::Models => Self::Models,
            Mode::Brave => Self::Brave,
            Mode::Cautious => Self::Cautious,
            Mode::WellFounded => Self::WellFounded,
        }
    }
}

/// Reads, rewrites and evaluates the program, and prints its outputs.
pub fn run(mut arguments: Arguments, global: &Global) -> Result<Exit, Failure> {
    arguments.files.threads = Threads::new(options::jobs(arguments.jobs));
    let engine = Engines::find(global)?.named(&arguments.engine)?;
    let started = Instant::now();
    run_on(arguments.files.read(&arguments.with, true, global)?, started, &*engine, &arguments, global)
}

/// The reading of `input` has `started` then.
fn run_on(
    input: Input,
    started: Instant,
    engine: &dyn Engine,
    arguments: &Arguments,
    global: &Global,
) -> Result<Exit, Failure> {
    let (loading, is_rules) = (started.elapsed(), input.program.language == Language::Rules);
    if let Some(cycle) = (!is_rules).then(|| input.program.weakly_acyclic().err()).flatten() {
        let message = format_args!("{cycle}, so the chase may not end");
        terminal::warn(input::at_rule(&input, Some(&cycle.rule), message));
    }
    let show = |working: &str| {
        let working = terminal::commented("%", working);
        if !arguments.json {
            return terminal::print(working);
        }
        terminal::say(working);
        Ok(())
    };
    let started = Instant::now();
    let Rewritten { program, steps, .. } = input::rewrite(&input, &arguments.with, global)?;
    let rewriting = started.elapsed();
    let lossy = arguments.with.stages().iter().find(|stage| !stage.contract().keeps_models);
    if let Some(stage) = lossy.filter(|_| {
        matches!(arguments.mode, Mode::Models | Mode::WellFounded)
            && input.program.class() > Class::Stratified
    }) {
        let name = stage.name();
        terminal::say(format_args!(
            "note: {name} keeps only what --mode brave and --mode cautious give, so the original's models may be others"
        ));
    }
    if arguments.explain && !is_rules {
        show(
            &arguments
                .with
                .explain(&input.program, &input.database)
                .map_err(|error| input::declined(&input, error))?,
        )?;
    }
    let decomposition = (arguments.explain && is_rules).then(|| Decomposition::of(&program));
    let evaluated = decomposition.as_ref().map_or(&program, |decomposition| &decomposition.program);
    let mut limits = global.limits_of_one_run();
    limits.threads = options::jobs(arguments.jobs);
    // An external engine is ended by its runner, which also clears up after it.
    let watchdog = (!engine.is_external()).then(|| Watchdog::start(engine.name(), global));
    let started = Instant::now();
    let mut task = Task::new(evaluated, &input.database).in_mode(arguments.mode.into());
    // As in clingo, 0 asks for all.
    task.most_models = arguments.models.filter(|most| *most > 0 && arguments.mode == Mode::Models);
    let (outcome, evaluation) = (run_if_taken(engine, task, &limits), started.elapsed());
    drop(watchdog);
    let is_wide = match &outcome {
        Ok(outcome) => outcome.stats.result_bits.or(outcome.stats.integer_bits) > Some(32),
        Err(stop) => matches!(stop, Stop::Overflow { .. }),
    };
    if is_wide && input.may_wrap() {
        drop((outcome, input));
        let started = Instant::now();
        return run_on(
            arguments.files.read_wrapping(&arguments.with, global)?,
            started,
            engine,
            arguments,
            global,
        );
    }
    let mut outcome = outcome.map_err(|stop| {
        input::stopped(&input, engine.name(), &stop, &likely_cause(&stop, &input.program, &arguments.with))
    })?;
    let steps =
        [("loading".to_owned(), loading)].into_iter().chain(steps).chain([("chase".to_owned(), evaluation)]);
    let mut stats = vec![
        ("derived", json!(outcome.stats.derived())),
        ("useful", json!(outcome.stats.useful(&input.program))),
        ("firings", json!(outcome.stats.firings)),
    ];
    stats.extend(outcome.stats.counts_facts.then_some(("firings_are_facts", json!(true))));
    stats.extend((arguments.phases || !is_rules).then(|| ("rules", json!(program.rules.len()))));
    stats.extend(
        arguments
            .phases
            .then(|| ("phases", json!([loading, rewriting, evaluation].map(|time| time.as_secs_f64())))),
    );
    if !is_rules {
        let seconds = steps.map(|(step, time)| (step, time.as_secs_f64())).into_grouping_map().sum();
        stats.push(("seconds", json!(seconds)));
    }
    if let Some(decomposition) = &decomposition {
        let counts =
            outcome.answer.models.first().map(|model| (model, outcome.stats.firings_by_rule.as_deref()));
        show(&decomposition.explain(counts))?;
        outcome.answer = outcome.answer.select(&program.goals());
    }
    let threads = arguments.files.threads;
    arguments.output.iter().try_for_each(|folder| write_outputs(&outcome.answer, &input, folder, threads))?;
    let mut listing = Listing::of(outcome.answer, &input.program, task.most_models, threads);
    listing.may_have_more |= outcome.stats.may_have_more;
    terminal::write(|out| match arguments.json {
        true => listing.write_json(out, &stats, arguments.mode == Mode::WellFounded),
        false => listing.write_text(out),
    })?;
    Ok(Exit::FINE)
}

fn write_outputs(answer: &Answer, input: &Input, folder: &Path, threads: Threads) -> Result<(), Failure> {
    let [model] = &answer.models[..] else {
        let count = answer.models.len();
        return Err(Failure::bad_input(format!(
            "--output writes one model, and there are {count}; --mode brave, --mode cautious and --models 1 give at most one"
        )));
    };
    let failed = |path: &Path, error| Failure::bad_input(format!("can't write {}: {error}", path.display()));
    std::fs::create_dir_all(folder).map_err(|error| failed(folder, error))?;
    for file in input.output_files(model)? {
        let path = folder.join(&file.path);
        path.parent()
            .map_or(Ok(()), std::fs::create_dir_all)
            .and_then(|()| std::fs::File::create(&path))
            .and_then(|out| file.write(model, threads, out))
            .map_err(|error| failed(&path, error))?;
    }
    Ok(())
}

/// A note on why a run may have reached a limit, or else nothing.
fn likely_cause(stop: &Stop, program: &Program, chain: &Chain) -> String {
    let cause = match stop {
        Stop::Limit { .. } if chain.stages().iter().any(|stage| stage.contract().may_not_end) => {
            Some("the query may not be finitely recursive".to_owned())
        }
        // Grounding ignores a negation within a recursion, also one that was meant to end it.
        Stop::Limit { .. } if program.class() == Class::Normal => {
            program.stratified().err().map(|cycle| cycle.to_string())
        }
        _ => None,
    };
    cause.map(|cause| format!("\nnote: {cause}")).unwrap_or_default()
}
