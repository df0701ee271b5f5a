//! The user's program and data, as `run` and `rewrite` take them.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use clap::Args;
use rulediff_api::Stop;
use rulediff_rewrite::{Cause, Chain, Declined, Rewritten};
use rulediff_syntax::{
    DataFormat, Guide, Input, Language, Original, ReadError, Reader, Rule, Syntax, Threads,
};

use crate::data::{self, Data};
use crate::exit::{Exit, Failure};
use crate::options::Global;
use crate::terminal;
use crate::watchdog::Watchdog;

#[derive(Args)]
pub struct Files {
    /// Rules and facts, or dependencies, queries and schemas; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// clingo, souffle, nemo, prolog or dependencies [default: found from each file's name and content]
    #[arg(long)]
    syntax: Option<Syntax>,
    /// The outputs are the atoms that match this one, as in 'p(1,X)'
    #[arg(long, value_name = "ATOM", allow_hyphen_values = true)]
    query: Option<String>,
    /// Define a constant, in place of any #const of that name
    #[arg(long = "const", short, value_name = "NAME=TERM")]
    constants: Vec<String>,
    /// Let an unbound variable range over the constants of the program and its data
    #[arg(long)]
    active_domain: bool,
    /// You know that the dependencies never make two constants equal, and relevance may rely on it
    #[arg(long)]
    una: bool,
    #[command(flatten)]
    data: Data,
    /// Those that read large files.
    #[arg(skip)]
    pub threads: Threads,
}

impl Files {
    pub fn paths(&self) -> &[PathBuf] {
        &self.files
    }

    /// The folders of `--facts`.
    pub fn folders(&self) -> &[PathBuf] {
        &self.data.facts
    }

    /// `chain` is what will be applied to it. A command that can do without data says so with `needs_data`.
    pub fn read(&self, chain: &Chain, needs_data: bool, global: &Global) -> Result<Input, Failure> {
        self.finish(self.program_reader()?, chain, needs_data, global)
    }

    /// Reads a Soufflé program again, with arithmetic that wraps. A pipe can't be read twice.
    pub fn read_wrapping(&self, chain: &Chain, global: &Global) -> Result<Input, Failure> {
        let cause = "a result needs more than the 32 bits of Soufflé's number";
        if !self.files.iter().all(|file| file.is_file()) {
            return Err(Failure::limit(format!(
                "{cause}; from a file, the program would be run again with arithmetic that wraps"
            )));
        }
        terminal::say(format_args!("note: {cause}, so the program is run again with arithmetic that wraps"));
        let mut reader = self.program_reader()?;
        reader.wraps = true;
        self.finish(reader, chain, true, global)
    }

    fn finish(
        &self,
        reader: Reader,
        chain: &Chain,
        needs_data: bool,
        global: &Global,
    ) -> Result<Input, Failure> {
        let _watchdog = Watchdog::start("reading", global);
        let mut input = reader.finish().map_err(with_hint)?;
        self.complete(&mut input, chain)?;
        self.warn_of(&input, needs_data);
        Ok(input)
    }

    /// Reads the program in order to give it back, and none of its data.
    pub fn read_original(&self, global: &Global) -> Result<Original, Failure> {
        let _watchdog = Watchdog::start("reading", global);
        let original = self.program_reader()?.finish_original().map_err(with_hint)?;
        original.input.warnings.iter().for_each(terminal::warn);
        let folders = self.data.facts.iter().map(|folder| folder.display().to_string());
        for data in original.left_out().map(str::to_owned).chain(folders) {
            terminal::say(format_args!("note: {data} is data, and so no part of the result"));
        }
        Ok(original)
    }

    pub fn program_reader(&self) -> Result<Reader, ReadError> {
        let mut reader = self.reader(&self.files)?;
        self.query.iter().for_each(|query| reader.query(query));
        Ok(reader)
    }

    /// Adds the data to what the [`program_reader`](Self::program_reader) gave, and checks it.
    pub fn complete(&self, input: &mut Input, chain: &Chain) -> Result<(), Failure> {
        let loaded = input.add_data(&self.data.facts, &self.format());
        input.warnings.iter().for_each(terminal::warn);
        loaded?;
        if self.una && input.program.language == Language::Rules {
            return Err(Failure::bad_input("--una is for dependencies, and this is a rule program"));
        }
        self.adjust(input);
        if !chain.stages().first().is_some_and(|first| first.contract().takes_unsafe) {
            input.check_safety()?;
        }
        Ok(())
    }

    pub fn format(&self) -> DataFormat {
        let mut format = self.data.format();
        format.threads = self.threads;
        format
    }

    /// Does what `--una` and `--active-domain` ask for.
    pub fn adjust(&self, input: &mut Input) {
        input.program.una |= self.una;
        if self.active_domain {
            input.use_active_domain();
        }
    }

    pub fn warn_of(&self, input: &Input, needs_data: bool) {
        input.lints(needs_data || !self.data.facts.is_empty()).iter().for_each(terminal::warn);
    }

    /// Another encoding in place of the files that have rules. It shares those that have only facts.
    pub fn rival_reader(&self, file: &Path) -> Result<Reader, ReadError> {
        let has_only_facts = |file: &&PathBuf| {
            let input = (file.as_os_str() != "-").then(|| self.reader([file]).ok()?.finish().ok()).flatten();
            input.is_some_and(|Input { program, .. }| {
                program.rules.is_empty() && program.shows.is_none() && program.query.is_none()
            })
        };
        let instances = self.files[1..].iter().filter(has_only_facts).map(PathBuf::as_path);
        self.other_reader([file].into_iter().chain(instances))
    }

    /// For files that may well be in another syntax than the program.
    pub fn other_reader(&self, files: impl IntoIterator<Item: AsRef<Path>>) -> Result<Reader, ReadError> {
        let mut reader = self.reader(files)?;
        reader.syntax = None;
        Ok(reader)
    }

    pub fn guide(&self, file: &Path) -> Result<Guide, ReadError> {
        Guide::read(file, self.data.encoding)
    }

    fn reader(&self, files: impl IntoIterator<Item: AsRef<Path>>) -> Result<Reader, ReadError> {
        let mut reader = Reader::default();
        (reader.syntax, reader.encoding, reader.threads) = (self.syntax, self.data.encoding, self.threads);
        for file in files {
            match file.as_ref() {
                file if file.as_os_str() == "-" => reader.stream("<stdin>", std::io::stdin().lock())?,
                file => reader.file(file)?,
            }
        }
        self.constants.iter().for_each(|constant| reader.constant(constant));
        Ok(reader)
    }
}

pub fn with_hint(error: ReadError) -> Failure {
    let is_table =
        error.location.as_ref().is_some_and(|location| data::stem(&location.file) != location.file);
    let mut failure = Failure::from(error);
    failure.message += if is_table { "\nnote: a table is read with --facts and its folder" } else { "" };
    failure
}

/// `message` with the source line of `rule`, if the user wrote that rule.
pub fn at_rule(input: &Input, rule: Option<&Rule>, message: impl Display) -> String {
    let location = rule.and_then(|rule| input.locate(rule));
    location.map_or_else(|| message.to_string(), |location| location.annotate(&message))
}

fn failure_at(input: &Input, rule: Option<&Rule>, exit: Exit, message: impl Display) -> Failure {
    Failure { exit, message: at_rule(input, rule, message) }
}

/// Why `engine` gave no answer, with `note` after it.
pub fn stopped(input: &Input, engine: &str, stop: &Stop, note: &str) -> Failure {
    let rule = match stop {
        Stop::Declined(declined) => declined.rule.as_ref(),
        Stop::Overflow { rule } => Some(&**rule),
        _ => None,
    };
    failure_at(input, rule, Exit::from(stop), format_args!("{engine}: {stop}{note}"))
}

pub fn declined(input: &Input, declined: Declined) -> Failure {
    failure_at(
        input,
        declined.rule.as_deref(),
        if declined.cause == Cause::Limit { Exit::LIMIT } else { Exit::BAD_INPUT },
        &declined,
    )
}

pub fn rewrite(input: &Input, chain: &Chain, global: &Global) -> Result<Rewritten, Failure> {
    let _watchdog = Watchdog::start("rewriting", global);
    let rewritten =
        chain.rewrite_for(&input.program, &input.database).map_err(|error| declined(input, error))?;
    rewritten.notes.iter().for_each(|note| terminal::say(format_args!("note: {note}")));
    Ok(rewritten)
}
