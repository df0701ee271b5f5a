//! The child's side of [`rulediff_measure::resident`]: it loads a scenario's data once, and answers jobs.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use clap::Args;
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use rulediff_api::{Engine, Limit, Limits, Stop, Task, run_if_taken};
use rulediff_measure::resident::{Ending, Request, Times};
use rulediff_reports::Status;
use rulediff_rewrite::{Cause, Chain};
use rulediff_syntax::{Database, Reader, Syntax, Threads};
use serde_json::json;

use crate::exit::{Exit, Failure};
use crate::models::Listing;
use crate::{engines, terminal};

#[derive(Args)]
pub struct Arguments {
    /// The base instance, as facts
    data: PathBuf,
    /// An embedded engine
    #[arg(long)]
    engine: String,
    /// Threads that reading, the engine and printing may use
    #[arg(long, value_name = "N")]
    jobs: NonZeroUsize,
}

/// Loads the data, and answers jobs until standard input closes.
pub fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    let (engine, requests) = (engines::embedded_named(&arguments.engine)?, requests()?);
    let (clock, mut reader) = (Clock::start(), reader(arguments.jobs));
    reader.file(&arguments.data)?;
    let database = reader.finish()?.database;
    let loading = clock.read();
    terminal::print("\n")?;
    end_with(&Ending::Done(loading))?;

    let resident = Resident { engine: &*engine, database, loading, jobs: arguments.jobs };
    for line in requests {
        let ending = resident.answer(serde_json::from_str(&line).map_err(Failure::bad_input)?)?;
        if let Ending::Stopped(..) = ending {
            terminal::print("\n")?;
        }
        end_with(&ending)?;
    }
    Ok(Exit::FINE)
}

/// The lines of standard input. Its end means that the parent has gone, and ends this process at once.
fn requests() -> Result<Receiver<String>, Failure> {
    let (sender, receiver) = mpsc::channel();
    let listen = move || {
        let _ = std::io::stdin().lines().map_while(Result::ok).try_for_each(|line| sender.send(line));
        std::process::exit(Exit::FINE.0.into())
    };
    let thread = std::thread::Builder::new().spawn(listen);
    thread.map(|_| receiver).map_err(|error| Failure::limit(format!("can't start a thread: {error}")))
}

fn reader(jobs: NonZeroUsize) -> Reader {
    let mut reader = Reader::default();
    (reader.syntax, reader.threads) = (Some(Syntax::Dependencies), Threads::new(jobs.get()));
    reader
}

fn end_with(ending: &Ending) -> Result<(), Failure> {
    terminal::write(|out| writeln!(out, "{}", json!(ending)))
}

struct Resident<'a> {
    engine: &'a dyn Engine,
    database: Database,
    loading: Times,
    jobs: NonZeroUsize,
}

impl Resident<'_> {
    /// Prints the answer, if there is one. Only the data is kept from job to job: each builds its own
    /// indexes, and its own abstraction for `relevance`.
    fn answer(&self, Request { program, chain, mode, timeout }: Request) -> Result<Ending, Failure> {
        let (chain, mut reader) = (chain.parse::<Chain>().map_err(Failure::bad_input)?, reader(self.jobs));
        reader.text("the program", program);
        let original = reader.finish()?.program;

        let clock = Clock::start();
        let program = match chain.rewrite_for(&original, &self.database) {
            Ok(rewritten) => rewritten.program,
            Err(declined) => {
                let status =
                    if declined.cause == Cause::Limit { Status::OverLimit } else { Status::NotApplicable };
                return Ok(Ending::Stopped(status, declined.to_string()));
            }
        };
        let (rewriting, mut limits) = (clock.started.elapsed(), Limits::default());
        (limits.timeout, limits.threads) =
            (timeout.map(|all| all.saturating_sub(rewriting)), self.jobs.get());
        let outcome = run_if_taken(self.engine, Task::new(&program, &self.database).in_mode(mode), &limits);
        let evaluation = clock.started.elapsed() - rewriting;
        let outcome = match (outcome, timeout.filter(|timeout| rewriting + evaluation > *timeout)) {
            (_, Some(timeout)) => return Ok(Stop::from(Limit::Time(timeout)).into()),
            (Err(stop), None) => return Ok(stop.into()),
            (Ok(outcome), None) => outcome,
        };

        let stats = [
            ("derived", json!(outcome.stats.derived())),
            ("useful", json!(outcome.stats.useful(&original))),
            ("firings", json!(outcome.stats.firings)),
            ("rules", json!(program.rules.len())),
            ("phases", json!([self.loading.wall_seconds, rewriting.as_secs_f64(), evaluation.as_secs_f64()])),
        ];
        let listing = Listing::of(outcome.answer, &original, None, Threads::new(self.jobs.get()));
        terminal::write(|out| listing.write_json(out, &stats, false))?;
        Ok(Ending::Done(clock.read()))
    }
}

struct Clock {
    started: Instant,
    cpu: Option<Duration>,
}

impl Clock {
    fn start() -> Self {
        Self { cpu: cpu_time(), started: Instant::now() }
    }

    fn read(&self) -> Times {
        let wall_seconds = self.started.elapsed().as_secs_f64();
        let cpu = cpu_time().zip(self.cpu).map(|(now, before)| now.saturating_sub(before));
        Times { wall_seconds, cpu_seconds: cpu.map(|time| time.as_secs_f64()) }
    }
}

fn cpu_time() -> Option<Duration> {
    let used = getrusage(UsageWho::RUSAGE_SELF).ok()?;
    Some(Duration::from_micros((used.user_time() + used.system_time()).num_microseconds().try_into().ok()?))
}
