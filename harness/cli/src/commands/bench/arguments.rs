//! The flags of `bench`, and the benchmark that they describe.

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use clap::{Arg, Args, ValueEnum};
use rulediff_corpora::Scale;
use rulediff_measure::Bench;

use crate::engines::Engines;
use crate::exit::Failure;
use crate::input::Files;
use crate::options::{self, Global, Sharing};

#[derive(Args)]
#[command(mut_args(adapt))]
pub struct Arguments {
    /// asp, chase, dfrp, edt, engines, filtering, wordnet, or a TOML file of your own [default: all of ours]
    #[arg(value_name = "SUITE")]
    pub(super) suites: Vec<String>,
    /// quick, for ladders of sizes that each engine climbs for a few seconds, or paper, for the papers' own sizes
    #[arg(long, default_value = "quick")]
    pub(super) scale: Scale,
    /// How long the run may take; each engine then stops at the size where its share is spent [default: under 5m for all our suites at the quick scale, and otherwise no limit]
    #[arg(long, value_parser = options::duration)]
    pub(super) time: Option<Duration>,
    /// The engines to time [default: every engine that is found]
    #[arg(long, value_delimiter = ',')]
    pub(super) engine: Vec<String>,
    /// The engines are those that were found where a job array was submitted, and no choice of the user's
    #[arg(long, hide = true)]
    as_found: bool,
    /// Say what is faster or slower on the other engines than on this one, and exit 1 for a slowdown
    #[arg(long, value_name = "ENGINE")]
    pub(super) baseline: Option<String>,
    /// Run only the instances whose suite/workload/data holds this text
    #[arg(long, value_name = "TEXT")]
    pub(super) only: Vec<String>,
    /// A copy of ChaseBench, or of one of its scenarios, for the suite chase
    #[arg(long, value_name = "DIR")]
    pub(super) chasebench: Option<PathBuf>,
    /// Take only the first N queries of each scenario
    #[arg(long, value_name = "N")]
    pub(super) queries: Option<NonZeroUsize>,
    /// Timed runs of each job; with --baseline, a job that seems to differ gets more
    #[arg(long, value_name = "N", default_value = "3")]
    pub(super) repetitions: NonZeroU32,
    /// The seed of the generated data
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub(super) seed: u64,
    /// Threads that an engine may use [default: all cores]
    #[arg(long, value_name = "N")]
    pub(super) jobs: Option<NonZeroUsize>,
    /// An unfinished run of the same command here is resumed
    #[arg(long, value_name = "DIR", default_value = "out/bench")]
    pub(super) out: PathBuf,
    /// Print one JSON document in place of the tables
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    pub(super) sharing: Sharing,
    #[command(flatten)]
    pub(super) program: Program,
}

/// With `names` or else all the engines, and the default limits of `scale`.
pub fn new_bench(scale: Scale, names: &[String], global: &Global) -> Result<Bench, Failure> {
    let binary = std::env::current_exe()
        .map_err(|error| Failure::bad_input(format!("can't find the rulediff binary: {error}")))?;
    let mut bench = Bench::new(&binary);
    bench.contenders = Engines::find(global)?.chosen(names)?.into_iter().map(Into::into).collect();
    let seconds = match scale {
        Scale::Quick => 20,
        Scale::Short => 5,
        _ => 60,
    };
    (bench.scale, bench.limits) = (scale, global.limits(seconds, 8));
    bench.has_all_engines = names.is_empty();
    Ok(bench)
}

impl Arguments {
    /// The benchmark with the settings that suites and programs share.
    pub fn bench(&self, global: &Global) -> Result<Bench, Failure> {
        let mut names = self.engine.clone();
        if let Some(baseline) = &self.baseline {
            if names.iter().all(|name| name == baseline) {
                return Err(Failure::bad_input(format!(
                    "name an engine to compare with {baseline}, as in --engine new"
                )));
            }
            names.insert(0, baseline.clone());
        }
        let mut bench = new_bench(self.scale, &names, global)?;
        let named = self.baseline.as_ref().and(bench.engines().next()).map(|engine| engine.name().to_owned());
        (bench.baseline, bench.repetitions) = (named, self.repetitions.get());
        bench.has_all_engines |= self.as_found;
        bench.limits.threads = options::jobs(self.jobs);
        Ok(bench)
    }
}

/// The arguments that only suites have.
const OF_SUITES: [&str; 9] =
    ["suites", "scale", "time", "only", "chasebench", "queries", "seed", "shard", "slurm"];

#[derive(Args)]
#[group(skip)]
#[command(next_help_heading = "Your own program")]
pub(super) struct Program {
    /// The answers that you need [default: models, and apart from them brave, if more rewritings keep those]
    #[arg(long, value_enum)]
    pub mode: Option<Mode>,
    /// Give every run the whole time limit and all repetitions, also when it has clearly lost
    #[arg(long)]
    pub exhaustive: bool,
    #[command(flatten)]
    pub files: Files,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Mode {
    Models,
    Brave,
    Cautious,
}

impl Program {
    pub fn is_given(&self) -> bool {
        !self.files.paths().is_empty()
    }
}

/// Makes the files of `run` the values of `--program`, and keeps what goes with them apart from suites.
fn adapt(argument: Arg) -> Arg {
    let own = Program::augment_args(clap::Command::new("bench"));
    if argument.get_id() == "files" {
        let help = "Time every rewriting of this program in place of suites, and rank them; it takes what `run` takes";
        argument.long("program").required(false).help(help).display_order(0).conflicts_with_all(OF_SUITES)
    } else if own.get_arguments().any(|other| other.get_id() == argument.get_id()) {
        argument.requires("files").conflicts_with_all(OF_SUITES)
    } else {
        argument
    }
}
