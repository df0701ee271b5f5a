//! The [`Engine`] that every external engine is.

use rulediff_api::{Engine, Limits, Mode, Outcome, Script, Stop, Task};
use rulediff_syntax::{Answer, Constructs};

use crate::engines::clingo;
use crate::kind::{Batching, Kind};
use crate::process::batch;
use crate::process::build::Build;
use crate::process::runner::Command;

#[derive(Clone)]
struct Adapter {
    name: String,
    build: Build,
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
            Some(Box::new(Adapter { name, build }) as _)
        };
        commands.into_iter().filter_map(build).collect()
    }

    /// Another build of it, if `command` can be executed.
    pub fn build(
        &'static self,
        name: &str,
        variant: Option<&'static str>,
        command: &[String],
    ) -> Option<Box<dyn Engine>> {
        let variant = variant.unwrap_or_default();
        let name = if variant.is_empty() { name.to_owned() } else { format!("{name}:{variant}") };
        Some(Box::new(Adapter { name, build: Build::new(self, variant, Command::find(command)?)? }))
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
        (!std::mem::take(&mut plain.build.variant).is_empty()).then(|| Box::new(plain) as _)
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
        other.build.switches.push(switch.to_owned());
        Some(Box::new(other))
    }

    fn script(&self, task: Task) -> Option<Script> {
        Some(self.build.script(self.build.translate(task, &Limits::default()).ok()?))
    }
}
