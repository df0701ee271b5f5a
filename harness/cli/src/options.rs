//! The flags that every command takes, and the syntax of their values.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Arc, LazyLock};
use std::time::{Duration, SystemTime};

use clap::Args;
use rulediff_api::{Interrupt, Limits};
use rulediff_check::{Rewriter, Shard};
use rulediff_rewrite::Chain;

use crate::exit::Failure;

#[derive(Args)]
#[command(next_help_heading = "Everywhere")]
pub struct Global {
    /// Names other builds of engines [default: rulediff.toml, if there is one]
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Limit on one run of an engine, as in 30s or 2m [default: 5m; 10s in fuzz, check and replay; 30s in reduce; in bench 20s, 30s with --program, and 60s at paper scale and for your own suites]
    #[arg(long, global = true, value_parser = duration)]
    pub timeout: Option<Duration>,
    /// Limit on one run of an engine, as in 500M or 2G [default: 8G; 2G in fuzz, check and replay]
    #[arg(long, global = true, value_parser = bytes)]
    memory: Option<u64>,
}

#[derive(Args)]
pub struct Sharing {
    /// Run the Ith of N parts, I from 1; `rulediff report` puts them together
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    /// Run N shards as a job array of Slurm's, wait, and put them together; a repeat redoes those that failed
    #[arg(long, value_name = "N", conflicts_with = "shard", value_parser = clap::value_parser!(u64).range(1..=100_000))]
    pub slurm: Option<u64>,
}

/// Ctrl-C requests it, so that child processes are ended and results are kept. A second one exits at once.
static INTERRUPT: LazyLock<Interrupt> = LazyLock::new(|| {
    let interrupt = Interrupt::default();
    let requested = interrupt.clone();
    // Without a handler, Ctrl-C just ends the process.
    let _ = ctrlc::set_handler(move || {
        if requested.is_requested() {
            // Long enough for the runner to end its children.
            std::thread::sleep(Duration::from_secs(1));
            std::process::exit(130);
        }
        requested.request();
    });
    interrupt
});

impl Global {
    /// The limits, given the command's defaults.
    pub fn limits(&self, seconds: u64, gibibytes: u64) -> Limits {
        let mut limits = Limits::default();
        limits.timeout = self.timeout.or(Some(Duration::from_secs(seconds)));
        (limits.memory, limits.interrupt) = (self.memory.or(Some(gibibytes << 30)), INTERRUPT.clone());
        limits
    }

    /// With the defaults of `run`.
    pub fn limits_of_one_run(&self) -> Limits {
        self.limits(300, 8)
    }
}

impl Sharing {
    pub fn shard(&self) -> Shard {
        self.shard.unwrap_or(Shard { number: 1, of: self.slurm.unwrap_or(1) })
    }
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers = text.split_once('/').and_then(|(number, of)| number.parse().ok().zip(of.parse().ok()));
    let shard = numbers.map(|(number, of)| Shard { number, of });
    shard.filter(|shard| (1..=shard.of).contains(&shard.number)).ok_or("write I/N, with I from 1 to N")
}

pub fn fresh_seed() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros() as u64 % 1_000_000_000
}

/// The command of `--rewriter`, as a chain of one rewriting.
pub fn rewriter(command: &str, limits: &Limits) -> Result<Chain, Failure> {
    Ok(Chain::new(vec![Arc::new(Rewriter::new(command, limits).map_err(Failure::bad_input)?)]))
}

/// The value of `--jobs`, or else all cores.
pub fn jobs(flag: Option<NonZeroUsize>) -> usize {
    const MOST: usize = 1024;
    flag.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from).min(MOST)
}

/// A bare number is seconds.
pub fn duration(text: &str) -> Result<Duration, String> {
    const MOST: Duration = Duration::from_secs(1 << 32);
    let duration = match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).map_err(|error| error.to_string()),
        Err(_) => humantime::parse_duration(text)
            .map_err(|error| format!("{error}; write a time as in 500ms, 30s or 2m")),
    };
    duration.map(|duration| duration.min(MOST))
}

/// A bare number is mebibytes, unless that would be over a tebibyte.
fn bytes(text: &str) -> Result<u64, String> {
    let bytes = parse_size::Config::new()
        .with_binary()
        .parse_size(text)
        .map_err(|error| format!("{error}; write a size as in 500M or 2G"))?;
    Ok(if bytes < 1 << 20 && text.bytes().all(|byte| byte.is_ascii_digit()) { bytes << 20 } else { bytes })
}
