//! The [`Engine`] that every external engine is.

use std::mem::take;
use std::path::PathBuf;

use rulediff_api::{Engine, Limits, Mode, Outcome, Script, Stop, Task, option_of};
use rulediff_syntax::{Answer, Constructs};

use crate::engines::clingo;
use crate::kind::{Batching, Kind};
use crate::process::batch;
use crate::process::build::Build;
use crate::process::runner::Command;
use crate::switches::{self, Choice};

/// A build of an external engine, under the name by which the user knows it.
#[derive(Clone)]
struct Adapter {
    name: String,
    build: Build,
    known: Vec<PathBuf>,
}

impl Kind {
    /// The engine of this kind that is installed, in one of its variants or else plain.
    pub fn find(&'static self, variant: Option<&'static str>) -> Option<Box<dyn Engine>> {
        self.build(self.name, variant, &(self.locate)(variant.unwrap_or_default())?)
    }

    /// Every build of it that is installed, each named `name@version`. Only clingo is looked for in more
    /// than one place.
    #[doc(hidden)]
    pub fn find_all(&'static self) -> Vec<Box<dyn Engine>> {
        let commands = if self.name == clingo::KIND.name { clingo::everywhere() } else { Vec::new() };
        let build = |words: Vec<String>| {
            let build = Build::new(self, "", Command::find(&words)?)?;
            let name = format!("{}@{}", self.name, build.command.stated_version()?);
            Some(Box::new(Adapter { name, build, known: Vec::new() }) as _)
        };
        commands.into_iter().filter_map(build).collect()
    }

    /// The engine of this kind that `command` starts, called `name`. `None` if the command can't be executed.
    pub fn build(
        &'static self,
        name: &str,
        variant: Option<&'static str>,
        command: &[String],
    ) -> Option<Box<dyn Engine>> {
        let variant = variant.unwrap_or_default();
        let name = if variant.is_empty() { name.to_owned() } else { format!("{name}:{variant}") };
        Some(Box::new(Adapter {
            name,
            build: Build::new(self, variant, Command::find(command)?)?,
            known: Vec::new(),
        }))
    }
}

impl Adapter {
    fn choices(&self) -> Vec<&'static Choice> {
        switches::open(self.build.kind.switches, &self.build.command.words[1..])
    }
}

impl Engine for Adapter {
    fn name(&self) -> &str {
        &self.name
    }

    fn kind(&self) -> &str {
        self.build.kind.name
    }

    fn version(&self) -> &str {
        self.build.command.version()
    }

    fn semantics(&self) -> Mode {
        self.build.kind.semantics
    }

    fn constructs(&self) -> Constructs {
        self.build.kind.constructs
    }

    fn is_external(&self) -> bool {
        true
    }

    fn run(&self, task: Task, limits: &Limits) -> Result<Outcome, Stop> {
        self.build.execute(&self.build.translate(task, limits)?, limits)
    }

    fn run_batch(&self, tasks: &[Task], limits: &Limits) -> Vec<Option<Answer>> {
        batch::run_all(&self.build, tasks, limits)
    }

    fn batches(&self, tasks: &[Task]) -> Vec<Vec<usize>> {
        batch::groups(&self.build, tasks)
    }

    fn isolates_tasks(&self) -> bool {
        matches!(self.build.batching(), Batching::Forks(_))
    }

    fn run_together(&self, tasks: &[Task], limits: &Limits) -> Result<Vec<Result<Answer, Stop>>, Stop> {
        batch::run(&self.build, tasks, limits)
    }

    fn batch_script(&self, tasks: &[Task]) -> Option<Script> {
        batch::script(&self.build, tasks).ok()
    }

    fn without_variant(&self) -> Option<Box<dyn Engine>> {
        let mut plain = self.clone();
        let (variant, switches) = (take(&mut plain.build.variant), take(&mut plain.build.switches));
        (!variant.is_empty() || !switches.is_empty()).then(|| Box::new(plain) as _)
    }

    fn run_text(&self, rules: &str, task: Task, limits: &Limits) -> Result<Outcome, Stop> {
        if self.build.kind.name != clingo::KIND.name {
            return Err(Stop::declined("not clingo", "only clingo reads rules as text", None));
        }
        let mut job = clingo::of_text(rules, task)?;
        job.arguments.extend(self.build.switches.iter().cloned());
        self.build.execute(&job, limits)
    }

    fn with_switch(&self, switch: &str) -> Option<Box<dyn Engine>> {
        let mut other = self.clone();
        other.build.switches.retain(|earlier| option_of(earlier) != option_of(switch));
        other.build.switches.push(switch.to_owned());
        Some(Box::new(other))
    }

    fn switches(&self) -> Vec<&'static str> {
        self.choices().iter().flat_map(|choice| choice.switches).copied().collect()
    }

    fn draw_switches(&self, number: u64) -> Vec<String> {
        switches::draw(&self.choices(), number)
    }

    fn known(&self) -> &[PathBuf] {
        &self.known
    }

    fn with_known(&self, folders: &[PathBuf]) -> Option<Box<dyn Engine>> {
        Some(Box::new(Self { known: folders.to_vec(), ..self.clone() }))
    }

    fn script(&self, task: Task) -> Option<Script> {
        Some(self.build.script(self.build.translate(task, &Limits::default()).ok()?))
    }
}
