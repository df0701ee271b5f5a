//! `bench` on suites.

use std::io::IsTerminal;
use std::path::Path;
use std::time::{Duration, Instant};

use itertools::Itertools;
use rulediff_corpora::Suite;
use rulediff_measure::{Bench, Progress};
use rulediff_reports::Measurement;
use serde_json::json;

use super::arguments::Arguments;
use super::ending::{comparison, exit};
use crate::commands::report;
use crate::engines::Engines;
use crate::exit::{Exit, Failure};
use crate::options::Global;
use crate::{slurm, terminal};

fn suite(name: &str, ours: &[Suite], engines: &[String], global: &Global) -> Result<Suite, Failure> {
    match ours.iter().find(|suite| suite.name == name) {
        Some(suite) => Ok(suite.clone()),
        None if Path::new(name).exists() || name.ends_with(".toml") => {
            Suite::open(name.as_ref()).map_err(Failure::bad_input)
        }
        None if Engines::find(global)?.0.iter().any(|entry| entry.name == name) => {
            let all = engines.iter().map(String::as_str).chain([name]).join(",");
            Err(Failure::bad_input(format!("`{name}` is an engine, and no suite; write --engine {all}")))
        }
        None => Err(Failure::bad_input(format!(
            "there is no suite or file `{name}`; there are {}",
            ours.iter().map(|suite| &suite.name).join(", ")
        ))),
    }
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Exit, Failure> {
    let Arguments { suites, engine, out, sharing, .. } = arguments;
    let mut bench = arguments.bench(global)?;
    if !suites.is_empty() {
        bench.suites =
            suites.iter().unique().map(|name| suite(name, &bench.suites, engine, global)).try_collect()?;
    }
    if suites.iter().any(|name| name.ends_with(".toml")) {
        // The short limit of the quick scale suits our own workloads alone.
        bench.limits.timeout = global.timeout.or(Some(Duration::from_secs(60)));
    }
    (bench.only, bench.chasebench) = (arguments.only.clone(), arguments.chasebench.clone());
    (bench.time, bench.seed, bench.shard) = (arguments.time, arguments.seed, sharing.shard());
    bench.most_queries = arguments.queries.map_or(usize::MAX, usize::from);
    rulediff_check::require_writable(out).map_err(Failure::bad_input)?;

    let mut unfinished = None;
    let rows = match sharing.slurm {
        None => measure(&bench, out)?,
        Some(shards) => {
            let found = engine.is_empty().then(|| {
                vec![
                    format!("--engine={}", bench.engines().map(|engine| engine.name()).join(",")),
                    "--as-found".to_owned(),
                ]
            });
            let options = vec!["--exclusive".to_owned()];
            let array = slurm::Array { shards, out, added: found.unwrap_or_default(), options };
            unfinished = array
                .run(|| bench.complete_shards(out).map_err(Failure::bad_input), &bench.limits.interrupt)?;
            bench.gathered(out).map_err(Failure::bad_input)?.rows
        }
    };
    let mut notes = if bench.only.is_empty() { bench.omissions() } else { Vec::new() };
    let (mut reported, mut compared) = (Vec::new(), None);
    if rows.is_empty() {
        notes.iter().for_each(|note| terminal::say(format_args!("note: {note}")));
    } else {
        let gathered = bench.gathered(out).map_err(Failure::bad_input)?;
        notes.extend(gathered.notes);
        reported = gathered.rows;
        compared = comparison(&bench, &reported)?;
        if arguments.json {
            rulediff_reports::report_with(&reported, &notes, compared.as_ref(), out)
                .map_err(Failure::bad_input)?;
        } else {
            report::write(&reported, &notes, compared.as_ref(), out)?;
        }
    }
    if arguments.json {
        terminal::print(format_args!(
            "{}\n",
            json!({"measurements": reported, "notes": notes, "comparison": compared})
        ))?;
    }
    let interrupted = "interrupted; run the same command again to resume";
    exit(
        &rows,
        compared.as_ref(),
        bench.limits.interrupt.is_requested().then(|| Failure::limit(interrupted)).or(unfinished),
    )
}

fn measure(bench: &Bench, out: &Path) -> Result<Vec<Measurement>, Failure> {
    let earlier = bench.unfinished(out);
    if !earlier.is_empty() {
        terminal::say(format_args!(
            "resuming after {} instances",
            earlier.iter().map(|row| row.position).unique().count()
        ));
    }
    let (bar, started, mut announced) = (terminal::progress_bar(1000), Instant::now(), None);
    let rows = bench.run_in(out, earlier, &mut |Progress { done, total, job, warnings, .. }| {
        let left =
            Duration::from_secs((started.elapsed().as_secs_f64() * (total as f64 / done - 1.0)) as u64);
        let estimate = if done < 1.0 {
            String::new()
        } else {
            format!(", about {} left", humantime::format_duration(left))
        };
        let text = format!("{} of {total}{estimate}: {}, {}", done as usize + 1, job.workload, job.data)
            .replace(char::is_control, " ");
        bar.set_position((1000.0 * done) as u64 / total as u64);
        bar.set_message(format!("{text}, {} on {}", job.rewriting, job.engine));
        if announced.replace(job.position) != Some(job.position) {
            if !std::io::stderr().is_terminal() {
                terminal::say(text);
            }
            bar.suspend(|| warnings.iter().for_each(terminal::warn));
        }
    });
    bar.finish_and_clear();
    rows.map_err(Failure::bad_input)
}
