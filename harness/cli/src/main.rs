//! The `rulediff` binary: arguments, progress and exit codes.

mod campaign;
mod commands;
mod config;
mod data;
mod engines;
mod exit;
mod help;
mod input;
mod models;
mod options;
mod page;
mod scenario;
mod slurm;
mod summary;
mod terminal;
mod trust;
mod watchdog;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::exit::{Exit, Failure};
use crate::options::Global;

/// Differential testing and benchmarks for rewritings of logic programs.
#[derive(Parser)]
#[command(version, after_help = exit::HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: Global,
}

#[derive(Subcommand)]
enum Command {
    /// Evaluate a program and print its outputs.
    Run(commands::run::Arguments),
    /// Print a rewritten program.
    Rewrite(commands::rewrite::Arguments),
    /// Look for a database on which your program and a rewriting of it differ.
    Check(Box<commands::check::Arguments>),
    /// Hunt for faults in rewritings and engines, on random programs.
    Fuzz(commands::fuzz::Arguments),
    /// Check whether a finding still reproduces.
    Replay(commands::replay::Arguments),
    /// Cut a failing program down to its core, in its own syntax.
    Reduce(Box<commands::reduce::Arguments>),
    /// Print a random program with its data, or write a benchmark of dependencies.
    Generate(commands::generate::Arguments),
    /// Time benchmark suites, or find the rewriting that makes your program fastest.
    Bench(commands::bench::Arguments),
    /// Write tables, plots and pages from stored results, and put shards together.
    Report(commands::report::Arguments),
    /// Say what has got wrong or slower since earlier nights.
    Nightly(commands::nightly::Arguments),
    /// List the engines, and say how to install those that are missing; or try one.
    Engines(commands::engines::Arguments),
    /// List the known faults of engines, or confirm one and print a text for its tracker.
    Faults(commands::faults::Arguments),
    /// Print the script with which a shell completes rulediff's commands.
    Completions { shell: clap_complete::Shell },
    /// Print the manual page.
    Man,
    #[command(name = rulediff_external::stopwatch::SUBCOMMAND, hide = true)]
    Stopwatch(commands::stopwatch::Arguments),
    #[command(name = rulediff_measure::resident::SUBCOMMAND, hide = true)]
    Resident(commands::resident::Arguments),
}

fn dispatch(Arguments { command, global }: Arguments, matches: &clap::ArgMatches) -> Result<Exit, Failure> {
    match command {
        Command::Run(arguments) => commands::run::run(arguments, &global),
        Command::Rewrite(arguments) => commands::rewrite::run(&arguments, &global),
        Command::Check(arguments) => commands::check::run(&arguments, &global),
        Command::Fuzz(arguments) => commands::fuzz::run(arguments, &global),
        Command::Replay(arguments) => commands::replay::run(&arguments, &global),
        Command::Generate(arguments) => commands::generate::run(&arguments),
        Command::Bench(arguments) => commands::bench::run(&arguments, matches, &global),
        Command::Report(arguments) => commands::report::run(&arguments),
        Command::Nightly(arguments) => commands::nightly::run(&arguments, &global),
        Command::Engines(arguments) => commands::engines::run(&arguments, &global),
        Command::Faults(arguments) => commands::faults::run(&arguments, &global),
        Command::Reduce(arguments) => commands::reduce::run(&arguments, &global),
        Command::Completions { shell } => help::completions(shell, command_line()),
        Command::Man => help::man(command_line()),
        Command::Stopwatch(arguments) => commands::stopwatch::run(&arguments),
        Command::Resident(arguments) => commands::resident::run(&arguments),
    }
}

fn command_line() -> clap::Command {
    help::with_examples(Arguments::command())
}

fn main() -> ExitCode {
    let matches = command_line().get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    // Deeply nested terms need more stack than a main thread has.
    let worker = std::thread::Builder::new()
        .stack_size(rulediff_syntax::STACK_BYTES)
        .spawn(move || dispatch(arguments, &matches));
    let result = match worker.map(|worker| worker.join()) {
        Ok(Ok(result)) => result,
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(error) => Err(Failure::limit(format!("can't start a thread: {error}"))),
    };
    let exit = result.unwrap_or_else(|failure| {
        terminal::error(&failure.message);
        failure.exit
    });
    ExitCode::from(exit.0)
}
