//! `bench --program`: which rewriting makes this program fastest?

use std::collections::BTreeMap;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use clap::ArgMatches;
use itertools::Itertools;
use rulediff_api::{Engine, Stop, Task, run_if_taken};
use rulediff_measure::{Bench, Contest};
use rulediff_native::Native;
use rulediff_rewrite::Chain;
use rulediff_syntax::Input;
use serde_json::json;

use super::arguments::{Arguments, Mode, Program};
use super::command::RewriteCommand;
use super::ending;
use super::verdict::Verdict;
use crate::commands::report;
use crate::engines::ORACLE;
use crate::exit::{Exit, Failure};
use crate::input::Files;
use crate::options::Global;
use crate::terminal;

pub fn run(arguments: &Arguments, matches: &ArgMatches, global: &Global) -> Result<Exit, Failure> {
    let Arguments { engine: named, out, program: Program { mode, exhaustive, files }, .. } = arguments;
    let mut bench = arguments.bench(global)?;
    bench.limits.timeout = global.limits(30, 8).timeout;
    if named.is_empty() {
        // The oracle is slow by design. It still verifies.
        let engines = bench.engines().filter(|engine| engine.name() != ORACLE);
        bench.contenders = engines.cloned().map(Into::into).collect();
    }
    let mut input = read(files, global)?;
    let wraps = input.may_wrap() && passes_32_bits(&input, &bench);
    if wraps {
        input = files.read_wrapping(&Chain::default(), global)?;
    }
    rulediff_check::require_writable(out).map_err(Failure::bad_input)?;

    let command = RewriteCommand::new(files, matches, wraps);
    let is_favourite = |engine: &dyn Engine| {
        !named.is_empty() || engine.name() == Native.name() || command.is_own_engine(engine)
    };
    let favourites = bench.engines().filter(|engine| is_favourite(engine.as_ref()));
    let favourites = favourites.map(|engine| engine.name().to_owned()).collect_vec();
    let names = |paths: &[PathBuf]| paths.iter().map(|path| path.display()).join(" ");
    let contest = Contest {
        name: names(files.paths()),
        data: if files.folders().is_empty() { "its own facts".to_owned() } else { names(files.folders()) },
        program: &input.program,
        database: &input.database,
        mode: mode.map(|mode| match mode {
            Mode::Models => rulediff_api::Mode::Models,
            Mode::Brave => rulediff_api::Mode::Brave,
            Mode::Cautious => rulediff_api::Mode::Cautious,
        }),
        favourites: &favourites,
        is_exhaustive: *exhaustive,
    };

    let (bar, mut announced) = (terminal::progress_bar(1000), Vec::new());
    let held = bench.hold(&contest, out, &mut |job, share| {
        let text = format!("{} on {}", job.workload, job.engine).replace(char::is_control, " ");
        bar.set_position((1000.0 * share) as u64);
        bar.set_message(format!("{text}: {}", job.rewriting));
        if !std::io::stderr().is_terminal() && !announced.contains(&text) {
            terminal::say(format_args!("timing {text}"));
            announced.push(text);
        }
    });
    bar.finish_and_clear();
    let (heats, rows) = held.map_err(Failure::bad_input)?;
    let start_up: BTreeMap<String, f64> =
        rows.iter().filter_map(|row| Some((row.engine.clone(), row.start_up_seconds?))).collect();
    let comparison = ending::comparison(&bench, &rows)?;
    let verdicts = heats.iter().map(|heat| Verdict::of(heat, &bench, &favourites, &start_up, &command));
    let verdicts: Vec<_> = verdicts.try_collect()?;

    if let Some((main, others)) = verdicts.split_first() {
        let notes = verdicts.iter().flat_map(Verdict::notes).collect_vec();
        let report = rulediff_reports::report_with(&rows, &notes, comparison.as_ref(), out)
            .map_err(Failure::bad_input)?;
        if arguments.json {
            let mut document = json!(main);
            (document["brave"], document["start_up_seconds"]) = (json!(others.first()), json!(start_up));
            document["comparison"] = json!(comparison);
            terminal::print(format_args!("{document}\n"))?;
        } else {
            report::announce(&report.files)?;
            verdicts.iter().rev().try_for_each(terminal::print)?;
            comparison.iter().try_for_each(|comparison| terminal::print(format_args!("\n{comparison}")))?;
        }
    }
    ending::exit(
        &rows,
        comparison.as_ref(),
        bench.limits.interrupt.is_requested().then(|| Failure::limit("interrupted")),
    )
}

/// As `run` reads it, except that it may be unsafe if some rewriting can make it safe.
fn read(files: &Files, global: &Global) -> Result<Input, Failure> {
    let binding = rulediff_rewrite::all().into_iter().filter(|rewriting| rewriting.contract().takes_unsafe);
    let binding = binding.map(|rewriting| Chain::new(vec![rewriting])).collect_vec();
    let input = files.read(&binding.first().cloned().unwrap_or_default(), true, global)?;
    if let Err(error) = input.check_safety() {
        let is_unsafe = input.program.rules.iter().any(|rule| !rule.unsafe_variables().is_empty());
        let is_mended = is_unsafe && binding.iter().any(|chain| chain.rewrite(&input.program).is_ok());
        if !is_mended {
            return Err(error.into());
        }
    }
    Ok(input)
}

/// As far as a short run shows, since the original may never end.
fn passes_32_bits(input: &Input, bench: &Bench) -> bool {
    let mut limits = bench.limits.clone();
    limits.timeout = limits.timeout.min(Some(Duration::from_secs(5)));
    match run_if_taken(&Native, Task::new(&input.program, &input.database), &limits) {
        Ok(outcome) => outcome.stats.result_bits.or(outcome.stats.integer_bits) > Some(32),
        Err(stop) => matches!(stop, Stop::Overflow { .. }),
    }
}
