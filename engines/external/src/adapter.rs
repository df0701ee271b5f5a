//! What all external engines have in common: translate a task, run the engine, and read its answer.

use std::time::{Duration, Instant};

use rulediff_api::{Engine, Limits, Mode, Outcome, Script, Stats, Stop, Task};
use rulediff_syntax::{Answer, Import};

use crate::runner::{Command, Finished};
use crate::{Kind, batch, clingo, python};

/// A compiler takes far longer than the small programs that campaigns allow time for.
const COMPILE_TIME: Duration = Duration::from_secs(900);

pub(crate) struct Adapter {
    pub kind: &'static Kind,
    name: String,
    pub variant: &'static str,
    pub command: Command,
    switches: Vec<String>,
}

pub(crate) struct Setup<'a> {
    pub variant: &'a str,
    pub threads: usize,
    pub is_python: bool,
    /// The data must be in the program's own file.
    pub is_one_file: bool,
    /// The data should go the way that the engine loads fastest.
    pub is_timed: bool,
    /// Files that the engine is to read by itself.
    pub imports: &'a [Import],
}

/// From all that the engine printed to its answer. `None` if that is garbled or cut off.
pub(crate) type Read = Box<dyn Fn(&str) -> Option<Result<Answer, Stop>>>;

pub(crate) struct Job {
    /// The program comes first.
    pub files: Vec<(String, String)>,
    pub arguments: Vec<String>,
    pub compilation: Option<Compilation>,
    pub read: Read,
}

/// The engine is run with these arguments, which have the placeholder [`BINARY`], and then that is run.
pub(crate) struct Compilation {
    pub arguments: Vec<String>,
    pub binary_arguments: Vec<String>,
}

pub(crate) const BINARY: &str = "<binary>";

impl Job {
    pub fn new(
        file: &str,
        text: String,
        arguments: Vec<String>,
        read: impl Fn(&str) -> Option<Answer> + 'static,
    ) -> Self {
        Self {
            files: vec![(file.to_owned(), text)],
            arguments,
            compilation: None,
            read: Box::new(move |text| read(text).map(Ok)),
        }
    }
}

impl Adapter {
    /// `None` if `command` is a Python that lacks the engine's package.
    pub fn new(kind: &'static Kind, name: &str, variant: &'static str, mut command: Command) -> Option<Self> {
        if let Some(package) = kind.package.filter(|_| is_python(&command)) {
            command.version_arguments = python::version_arguments(package);
            command.stated_version()?;
        }
        let name = if variant.is_empty() { name.to_owned() } else { format!("{name}:{variant}") };
        Some(Self { kind, name, variant, command, switches: Vec::new() })
    }

    pub fn translate(&self, task: Task, limits: &Limits) -> Result<Job, Stop> {
        let (threads, is_timed, is_python) =
            (limits.threads, limits.stopwatch.is_some(), is_python(&self.command));
        let setup =
            Setup { variant: self.variant, threads, is_python, is_one_file: false, is_timed, imports: &[] };
        let mut job = (self.kind.translate)(task, &setup)?;
        job.arguments.splice(..0, self.switches.iter().cloned());
        Ok(job)
    }

    pub fn execute(&self, job: &Job, limits: &Limits) -> Result<Outcome, Stop> {
        let mut stats = Stats::default();
        let run = match &job.compilation {
            Some(compilation) => self.compile_and_run(job, compilation, limits, &mut stats)?,
            None => self.command.run(&job.arguments, &job.files, limits)?,
        };
        let answer = (job.read)(self.output(&run)?);
        stats.usage = run.usage;
        let garbled = || run.crash(&format!("the output of {} is garbled or incomplete", self.kind.name));
        Ok(Outcome { answer: answer.ok_or_else(garbled)??, stats })
    }

    pub fn output<'r>(&self, run: &'r Finished) -> Result<&'r str, Stop> {
        if !run.status.code().is_some_and(|code| self.kind.success.contains(&code)) {
            return Err(run.crash(&format!("{} failed", self.kind.name)));
        }
        std::str::from_utf8(&run.stdout)
            .map_err(|_| run.crash(&format!("the output of {} is not UTF-8", self.kind.name)))
    }

    fn compile_and_run(
        &self,
        job: &Job,
        compilation: &Compilation,
        limits: &Limits,
        stats: &mut Stats,
    ) -> Result<Finished, Stop> {
        let folder = tempfile::Builder::new()
            .prefix("rulediff-")
            .tempdir()
            .map_err(|error| Stop::Unavailable(error.to_string()))?;
        let binary = folder.path().join("program").display().to_string();
        let arguments: Vec<String> =
            compilation.arguments.iter().map(|word| word.replace(BINARY, &binary)).collect();
        let (mut own_limits, started) = (limits.clone(), Instant::now());
        (own_limits.timeout, own_limits.memory, own_limits.stopwatch) = (Some(COMPILE_TIME), None, None);
        let compiled = self.command.run(&arguments, &job.files, &own_limits)?;
        stats.compile_seconds = Some(started.elapsed().as_secs_f64());
        if compiled.stderr.starts_with("failed to locate") {
            return Err(Stop::Unavailable(format!("it is not installed whole: {}", compiled.stderr.trim())));
        }
        self.output(&compiled)?;
        let command =
            Command::find(&[binary]).ok_or_else(|| compiled.crash("the compiler wrote no binary"))?;
        command.run(&compilation.binary_arguments, &job.files, limits)
    }
}

/// Anything but Nemo's own binary is taken for a Python, by the kinds that have a package.
fn is_python(command: &Command) -> bool {
    !command.name().starts_with("nmo")
}

impl Engine for Adapter {
    fn name(&self) -> &str {
        &self.name
    }

    fn kind(&self) -> &str {
        self.kind.name
    }

    fn version(&self) -> &str {
        self.command.version()
    }

    fn semantics(&self) -> Mode {
        self.kind.semantics
    }

    fn is_external(&self) -> bool {
        true
    }

    fn run(&self, task: Task, limits: &Limits) -> Result<Outcome, Stop> {
        self.execute(&self.translate(task, limits)?, limits)
    }

    fn run_batch(&self, tasks: &[Task], limits: &Limits) -> Vec<Option<Answer>> {
        batch::run(self, tasks, limits)
    }

    fn run_text(&self, rules: &str, task: Task, limits: &Limits) -> Result<Outcome, Stop> {
        if self.kind.name != clingo::KIND.name {
            return Err(Stop::declined("not clingo", "only clingo reads rules as text", None));
        }
        let mut job = clingo::of_text(rules, task)?;
        job.arguments.extend(self.switches.iter().cloned());
        self.execute(&job, limits)
    }

    fn with_switch(&self, switch: &str) -> Option<Box<dyn Engine>> {
        let switches = self.switches.iter().cloned().chain([switch.to_owned()]).collect();
        Some(Box::new(Self { name: self.name.clone(), command: self.command.clone(), switches, ..*self }))
    }

    fn script(&self, task: Task) -> Option<Script> {
        let Job { files, arguments, .. } = self.translate(task, &Limits::default()).ok()?;
        Some(Script { files, command: [self.command.words.clone(), arguments].concat() })
    }
}
