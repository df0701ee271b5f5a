use std::time::{Duration, Instant};

use clap::{ArgGroup, Args};
use rulediff_api::Limits;
use rulediff_check::{Irreducible, NotShown, Progress, Test, UnderTest};
use rulediff_external::Command;
use rulediff_rewrite::Chain;

use crate::engines::{Engines, ORACLE};
use crate::exit::{Exit, Failure};
use crate::input::{self, Files};
use crate::options::{self, Global};
use crate::summary::counted;
use crate::terminal;

/// Where no bar can be shown, a line of progress comes so often.
const EVERY: Duration = Duration::from_secs(2);

#[derive(Args)]
#[command(
    group = ArgGroup::new("judge").required(true).multiple(true),
    after_help = "Prints the smallest program that still shows the fault, and exits 2 if the input shows none. Ctrl-C prints the best so far.",
)]
pub struct Arguments {
    /// Keep a fault of this engine, which is judged against the oracle
    #[arg(long, group = "judge")]
    engine: Option<String>,
    /// Keep a fault of this rewriting; with --engine, also one that the engine has on its result
    #[arg(long, value_name = "REWRITING", group = "judge")]
    with: Option<Chain>,
    /// Keep a fault of this command, which reads rules on standard input and prints them rewritten
    #[arg(
        long,
        value_name = "COMMAND",
        allow_hyphen_values = true,
        group = "judge",
        conflicts_with = "with"
    )]
    rewriter: Option<String>,
    /// A command that gets a candidate's file as its last argument, and exits 0 if the fault still shows
    #[arg(long, value_name = "COMMAND", allow_hyphen_values = true, group = "judge", conflicts_with_all = ["engine", "with", "rewriter"])]
    test: Option<String>,
    #[command(flatten)]
    files: Files,
}

impl Arguments {
    fn test(&self, global: &Global, limits: &Limits) -> Result<Test, Failure> {
        if let Some(test) = &self.test {
            let words =
                shell_words::split(test).map_err(|error| Failure::bad_input(format!("--test: {error}")))?;
            let missing =
                || Failure::bad_input(format!("--test: {:?} can't be run", words.first().unwrap_or(test)));
            let extension =
                self.files.paths()[0].extension().map_or("lp".into(), |ending| ending.to_string_lossy());
            return Ok(Test::Command(
                Command::find(&words).ok_or_else(missing)?,
                format!("candidate.{extension}"),
            ));
        }
        if self.engine.as_deref() == Some(ORACLE) && self.with.is_none() && self.rewriter.is_none() {
            return Err(Failure::bad_input("the oracle can't be judged against itself; name another engine"));
        }
        let engines = Engines::find(global)?;
        let engine =
            self.engine.iter().find(|name| *name != ORACLE).map(|name| engines.named(name)).transpose()?;
        let (chain, clingo) = match &self.rewriter {
            Some(command) => (options::rewriter(command, limits)?, engines.newest_clingo()),
            None => (self.with.clone().unwrap_or_default(), None),
        };
        Ok(Test::Oracle(UnderTest { chain, engine, clingo }))
    }
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Exit, Failure> {
    let limits = global.limits(30, 8);
    let test = arguments.test(global, &limits)?;
    let adjust = |input: &mut _| arguments.files.adjust(input);
    let (reader, folders, format) =
        (arguments.files.program_reader()?, arguments.files.folders(), arguments.files.format());
    let files = rulediff_check::Files { reader, folders, format, adjust: &adjust };

    let (bar, started, mut said) = (terminal::status_line(), Instant::now(), Instant::now());
    let mut report = |progress| {
        bar.set_message(describe(progress));
        if bar.is_hidden() && said.elapsed() > EVERY {
            terminal::say(describe(progress));
            said = Instant::now();
        }
    };
    let reduced = rulediff_check::reduce(files, test, &limits, &mut report);
    bar.finish_and_clear();
    let reduced = reduced.map_err(|error| match error {
        Irreducible::Unreadable(error) => {
            let failure = input::with_hint(error);
            Failure { message: failure.message + "\nnote: with --test, any text can be reduced", ..failure }
        }
        Irreducible::NotShown(NotShown::Fine(seen)) => {
            Failure::bad_input(format!("the input shows no fault: {seen}"))
        }
        Irreducible::NotShown(NotShown::Unknown(why)) => {
            Failure::bad_input(format!("the input shows no fault, since it couldn't be judged: {why}"))
        }
    })?;

    if let Some(error) = &reduced.unread {
        terminal::say(format_args!(
            "note: only statements and lines were dropped, since it can't be read: {}",
            error.message
        ));
    }
    if reduced.needs_files {
        terminal::say(
            "note: the fault doesn't show with the data as facts, so the result still needs the data's files",
        );
    }
    let ending = if limits.interrupt.is_requested() { "interrupted" } else { "done" };
    terminal::say(format_args!(
        "{ending} in {:.1} s: {}",
        started.elapsed().as_secs_f64(),
        describe(reduced.progress)
    ));
    reduced.fault.iter().for_each(terminal::say);
    terminal::print(reduced.text).map(|()| Exit::FINE)
}

fn describe(Progress { statements, tests }: Progress) -> String {
    format!("{} after {}", counted(statements as u64, "statement"), counted(tests, "test"))
}
