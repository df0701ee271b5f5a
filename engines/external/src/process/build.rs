//! One installed copy of an engine: translates a task for it, runs it, and reads its answer.

use std::borrow::Cow;
use std::time::{Duration, Instant};

use rulediff_api::{Limits, Outcome, Script, Stats, Stop, Task, option_of};

use super::python;
use super::runner::{Command, Finished};
use crate::job::{BINARY, Compilation, Job, Setup};
use crate::kind::{Batching, Kind};
use crate::switches::is_argument;

/// A compiler takes far longer than the small programs that campaigns allow time for.
const COMPILE_TIME: Duration = Duration::from_secs(900);

/// A kind of engine with the command that starts it here, in one variant and under some switches.
#[derive(Clone)]
pub(crate) struct Build {
    pub kind: &'static Kind,
    pub variant: &'static str,
    pub command: Command,
    pub switches: Vec<String>,
}

impl Build {
    /// `None` if `command` is a Python that lacks the engine's package.
    pub fn new(kind: &'static Kind, variant: &'static str, mut command: Command) -> Option<Self> {
        if let Some(package) = kind.package.filter(|_| is_python(&command)) {
            command.version_arguments = python::version_arguments(package);
            command.stated_version()?;
        }
        Some(Self { kind, variant, command, switches: Vec::new() })
    }

    /// The job for `task`, with this build's switches among its arguments.
    pub fn translate(&self, task: Task, limits: &Limits) -> Result<Job, Stop> {
        Stop::unless_within(self.kind.constructs, task)?;
        let (threads, is_timed, is_python) =
            (limits.threads, limits.stopwatch.is_some(), is_python(&self.command));
        let setup = Setup {
            variant: self.variant,
            threads,
            is_python,
            is_one_file: false,
            is_timed,
            imports: &[],
            switches: &self.switches,
        };
        let mut job = (self.kind.translate)(task, &setup)?;
        // What the task itself needs, such as clingo's mode of enumeration, goes before a switch.
        let is_free =
            |switch: &&String| job.arguments.iter().all(|word| option_of(word) != option_of(switch));
        let added: Vec<_> =
            self.switches.iter().filter(|switch| is_argument(switch)).filter(is_free).cloned().collect();
        // A wrapper may count on a file that comes first.
        let start = usize::from(job.arguments.first() == job.files.first().map(|(name, _)| name));
        job.arguments.splice(start..start, added);
        Ok(job)
    }

    /// Runs `job`, with its compilation and its second run if it has those, and reads the answer.
    pub fn execute(&self, job: &Job, limits: &Limits) -> Result<Outcome, Stop> {
        let mut stats = Stats::default();
        let run = match &job.compilation {
            Some(compilation) => self.compile_and_run(job, compilation, limits, &mut stats)?,
            None => self.command.run(&job.arguments, &job.files, limits)?,
        };
        if let Some(reason) = (job.usage_error)(&run.stderr).filter(|_| !run.status.success()) {
            return Err(Stop::declined(reason, run.stderr.trim(), None));
        }
        let mut output = Cow::Borrowed(self.output(&run)?);
        if let Some(sequel) = job.sequel.as_ref().filter(|sequel| (sequel.is_needed)(&output)) {
            *output.to_mut() += self.output(&self.command.run(&sequel.arguments, &job.files, limits)?)?;
        }
        let answer = (job.read)(&output);
        stats.may_have_more = (job.may_have_more)(&output);
        stats.usage = run.usage;
        Ok(Outcome { answer: answer.ok_or_else(|| self.garbled(&run))??, stats })
    }

    /// The files and the command with which a person can run the job.
    pub fn script(&self, Job { files, arguments, .. }: Job) -> Script {
        Script { files, command: [self.command.words.clone(), arguments].concat() }
    }

    /// The crash to report for a run whose output can't be read.
    pub fn garbled(&self, run: &Finished) -> Stop {
        run.crash(&format!("the output of {} is garbled or incomplete", self.kind.name))
    }

    /// Only our driver takes several files. Nemo's own binary takes one.
    pub fn batching(&self) -> Batching {
        if self.kind.package.is_some() && !is_python(&self.command) {
            Batching::Alone
        } else if self.command.as_module().is_some_and(|(_, module)| module == self.kind.name) {
            Batching::Forks(128)
        } else {
            self.kind.batching
        }
    }

    /// What `run` printed, or the crash that it is if it failed.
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
