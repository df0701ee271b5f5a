//! What `fuzz` and `check` share: the flags of a campaign, its progress and its exit code.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use itertools::Itertools;
use rulediff_check::{Campaign, Length, Merged, Row, Summary};
use rulediff_rewrite::{Chain, VARIATION};

use crate::engines::{Engines, ORACLE};
use crate::exit::{Exit, Failure};
use crate::options::{self, Global, Sharing};
use crate::summary::{Form, Remarks};
use crate::{slurm, summary, terminal, trust};

#[derive(Args)]
pub struct Flags {
    /// A rewriting, or a chain such as casf+edt [default in fuzz: every rewriting]
    #[arg(long, value_name = "REWRITING", num_args = 1.., value_delimiter = ',')]
    with: Vec<Chain>,
    /// A command that reads rules on standard input and prints them rewritten; exit 64 declines
    #[arg(long, value_name = "COMMAND", allow_hyphen_values = true)]
    pub rewriter: Option<String>,
    /// What to compare with the oracle [default: every engine that is found]
    #[arg(long, num_args = 1.., value_delimiter = ',')]
    engine: Vec<String>,
    /// [default: a new one, which the summary gives]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Run so many cases, over all shards
    #[arg(long, value_name = "N", conflicts_with = "time")]
    cases: Option<u64>,
    /// Search for so long
    #[arg(long, value_parser = options::duration, default_value = "10s")]
    time: Duration,
    /// Time for confirming and shrinking one finding, and for all that are left when --time is up
    #[arg(long, value_name = "TIME", value_parser = options::duration, default_value = "45s")]
    shrink_time: Duration,
    /// Let a solver choose databases with up to N values besides the programs' constants; 0 switches it off
    /// [default: 32 in check, 0 in fuzz]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1000))]
    pub bound: Option<u16>,
    /// [default: all cores]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    sharing: Sharing,
    /// For campaign.json, campaign.html and the folder findings
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// Print the summary as one JSON document
    #[arg(long)]
    json: bool,
    /// Print every finding, count and reason for a skip, and not only what fits one screen
    #[arg(long)]
    verbose: bool,
}

impl Flags {
    pub fn chains(&self) -> &[Chain] {
        &self.with
    }

    pub fn campaign(&self, global: &Global) -> Result<Campaign, Failure> {
        let (mut campaign, engines) = (Campaign::new(&self.out), Engines::find(global)?);
        campaign.engines = engines.chosen(&self.engine)?;
        if self.engine.is_empty() {
            campaign.engines.extend(engines.other_clingos());
        }
        campaign.engines.retain(|engine| engine.name() != ORACLE);
        campaign.seed = match (self.seed, self.sharing.slurm) {
            (Some(seed), _) => seed,
            (None, Some(shards)) => slurm::steady_seed(&self.out, shards, options::fresh_seed())?,
            (None, None) => options::fresh_seed(),
        };
        campaign.length = self.cases.map_or(Length::Time(self.time), Length::Cases);
        (campaign.shard, campaign.shrink_time) = (self.sharing.shard(), self.shrink_time);
        (campaign.jobs, campaign.limits) = (options::jobs(self.jobs), global.limits(10, 2));
        if let Some(bound) = self.bound {
            (campaign.bound, campaign.solver_time) = (bound.into(), self.shrink_time);
        }
        if !self.with.is_empty() || self.rewriter.is_some() {
            campaign.rewritings = self.with.clone();
        }
        if let Some(command) = &self.rewriter {
            campaign.rewritings.push(options::rewriter(command, &campaign.limits)?);
            campaign.clingo = engines.newest_clingo();
            trust::remember(command);
        }
        Ok(campaign)
    }

    /// How long the search is to take, if it goes by time, and how long the whole campaign may.
    pub fn times(&self) -> (Option<Duration>, Duration) {
        (self.cases.is_none().then_some(self.time), self.time + self.shrink_time)
    }

    /// `describe` gives what the text says besides the findings and the counts.
    pub fn run(
        &self,
        campaign: &Campaign,
        describe: impl FnOnce(&Summary) -> Remarks,
    ) -> Result<Exit, Failure> {
        let (summary, unfinished) = match self.sharing.slurm {
            None => (self.run_here(campaign)?, None),
            Some(shards) => self.run_on_slurm(campaign, shards)?,
        };
        let exit = match unfinished {
            Some(failure) if summary.has_new_finding() => Err(Failure { exit: Exit::FINDING, ..failure }),
            Some(failure) => Err(failure),
            None => self.exit(campaign, &summary),
        };
        let form = match (self.json, self.verbose) {
            (true, _) => Form::Json,
            (_, true) => Form::Verbose,
            _ => Form::Short,
        };
        let doubt = exit.as_ref().err().map(|failure| failure.message.clone());
        summary::print(&summary, form, Remarks { doubt, ..describe(&summary) })?;
        let merged = Merged::of(campaign.stored_shards().map_err(Failure::bad_input)?);
        rulediff_reports::campaign_page(&merged, &self.out).map_err(Failure::bad_input)?;
        exit
    }

    fn run_here(&self, campaign: &Campaign) -> Result<Summary, Failure> {
        let bar = terminal::progress_bar(campaign.cases().unwrap_or(self.time.as_millis() as u64));
        let summary = campaign.run(&mut |summary| {
            bar.set_position(if self.cases.is_some() {
                summary.cases
            } else {
                (summary.seconds * 1000.0) as u64
            });
            bar.set_message(format!("{} cases, {} findings", summary.cases, summary.findings.len()));
        });
        bar.finish_and_clear();
        summary.map_err(Failure::bad_input)
    }

    /// The sum of the shards, and the failure of those that didn't finish.
    fn run_on_slurm(&self, campaign: &Campaign, shards: u64) -> Result<(Summary, Option<Failure>), Failure> {
        let engines = campaign.engines.iter().map(|engine| engine.name()).join(",");
        let added = [
            self.seed.is_none().then(|| format!("--seed={}", campaign.seed)),
            self.engine.is_empty().then(|| format!("--engine={engines}")),
            self.jobs.is_none().then(|| "--jobs=1".to_owned()),
        ];
        let options = vec![format!("--cpus-per-task={}", self.jobs.map_or(1, usize::from))];
        let array =
            slurm::Array { shards, out: &self.out, added: added.into_iter().flatten().collect(), options };
        let stored_shards = || campaign.stored_shards().map_err(Failure::bad_input);
        let complete = || {
            Ok(stored_shards()?
                .iter()
                .filter(|stored| stored.is_complete)
                .map(|stored| stored.shard.number)
                .collect())
        };
        let unfinished = array.run(complete, &campaign.limits.interrupt)?;
        Ok((Merged::of(stored_shards()?).summary, unfinished))
    }

    fn exit(&self, campaign: &Campaign, summary: &Summary) -> Result<Exit, Failure> {
        let compared = summary.table.iter().filter(|row| row.agreed + row.disagreed + row.crashed > 0);
        let compared = compared.flat_map(|row| [&row.rewriting, &row.engine]).collect_vec();
        let was_asked = !self.with.is_empty() || self.rewriter.is_some() || summary.checked.is_some();
        let asked = campaign
            .rewritings
            .iter()
            .filter(|_| was_asked && summary.checked.as_ref().is_none_or(|checked| checked.bound.is_none()))
            .map(Chain::to_string)
            .chain(self.engine.iter().cloned());
        let unused = asked
            .filter(|name| !compared.contains(&name) && ![ORACLE, "none", VARIATION].contains(&name.as_str()))
            .collect_vec();
        let mut idle = summary
            .table
            .iter()
            .filter(|row| unused.contains(&row.rewriting) || unused.contains(&row.engine));
        let (is_limited, unused) = (idle.any(Row::has_reached_a_limit), unused.join(", "));
        if summary.has_new_finding() {
            return Ok(Exit::FINDING);
        }
        summary::nothing_compared(summary).map_or(Ok(()), |doubt| Err(Failure::limit(doubt)))?;
        match (unused.is_empty() || summary.interrupted, is_limited) {
            (false, true) => {
                Err(Failure::limit(format!("{unused} could be compared on no case; the skips say why")))
            }
            (false, false) => {
                Err(Failure::bad_input(format!("{unused} applied to no case; the skips say why")))
            }
            (true, _) => {
                summary::nothing_shown(summary).map_or(Ok(Exit::FINE), |doubt| Err(Failure::limit(doubt)))
            }
        }
    }
}
