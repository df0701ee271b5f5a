use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use rulediff_check::{Campaign, Length, require_writable};
use rulediff_corpora::Scale;
use rulediff_measure::Nightly;
use rulediff_reports::{History, Outcome};
use rulediff_rewrite::VARIATION;

use super::{bench, report};
use crate::engines::{Engines, ORACLE};
use crate::exit::{Exit, Failure};
use crate::options::{self, Global};
use crate::terminal;

#[derive(Args)]
pub struct Arguments {
    /// One Parquet file for each night
    #[arg(long, value_name = "DIR")]
    history: PathBuf,
    /// [default: every engine that is found]
    #[arg(long, num_args = 1.., value_delimiter = ',')]
    engine: Vec<String>,
    /// How long to fuzz
    #[arg(long, value_parser = options::duration, default_value = "40s")]
    time: Duration,
    /// What to time: short, quick or paper
    #[arg(long, default_value = "short")]
    scale: Scale,
    /// Of the campaign [default: a new one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Threads of the campaign [default: all cores]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// What to record as tonight's commit [default: that of the repository here]
    #[arg(long, value_name = "TEXT")]
    commit: Option<String>,
    /// For trend.html, junit.xml, campaign.html and the findings [default: the history's folder]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the checks as one JSON document
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Exit, Failure> {
    let out = arguments.out.as_ref().unwrap_or(&arguments.history);
    [&arguments.history, out]
        .into_iter()
        .try_for_each(|folder| require_writable(folder))
        .map_err(Failure::bad_input)?;
    let mut history = History::open(&arguments.history).map_err(Failure::bad_input)?;
    let mut bench = bench::new_bench(arguments.scale, &arguments.engine, global)?;
    bench.commit = arguments.commit.clone().unwrap_or(bench.commit);

    let mut campaign = Campaign::new(out);
    campaign.engines = bench.engines().filter(|engine| engine.name() != ORACLE).cloned().collect();
    if arguments.engine.is_empty() {
        campaign.engines.extend(Engines::find(global)?.other_clingos());
    }
    campaign.rewritings.extend(VARIATION.parse());
    (campaign.seed, campaign.length) =
        (arguments.seed.unwrap_or_else(options::fresh_seed), Length::Time(arguments.time));
    (campaign.jobs, campaign.limits) = (options::jobs(arguments.jobs), global.limits(10, 2));
    campaign.shrink_time = Duration::from_secs(20);
    let rows = Nightly::new(campaign, bench).run(&history, &mut |phase| terminal::say(phase));
    let rows = rows
        .map_err(Failure::bad_input)?
        .ok_or_else(|| Failure::limit("interrupted; the night is not stored"))?;
    let mut files = vec![history.add(rows, &arguments.history).map_err(Failure::bad_input)?];
    files.extend(history.report(out).map_err(Failure::bad_input)?);

    let verdict = history.verdict();
    let [passed, failed, skipped] = [Outcome::Passed, Outcome::Failed, Outcome::Skipped]
        .map(|outcome| verdict.with_outcome(outcome).count());
    if arguments.json {
        terminal::print(format_args!("{}\n", serde_json::json!(verdict)))?;
    } else {
        let mut text = String::from_iter(verdict.notes.iter().map(|note| format!("note: {note}\n")));
        let regressions = verdict.with_outcome(Outcome::Failed);
        text.extend(
            regressions
                .map(|check| format!("REGRESSION {}: {}: {}\n", check.group, check.name, check.message)),
        );
        let earlier = verdict.earlier;
        terminal::print(format_args!(
            "{text}checks: {passed} fine, {failed} regressed, {skipped} skipped; earlier nights on this kind of machine: {earlier}\n"
        ))?;
        report::announce(&files)?;
    }
    Ok(if failed > 0 { Exit::FINDING } else { Exit::FINE })
}
