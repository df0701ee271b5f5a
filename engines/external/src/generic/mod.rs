//! Any engine, behind a command that takes one file and prints what `run --json` does.

pub(crate) mod features;
mod output;

use std::path::PathBuf;

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Mode, Outcome, Script, Stats, Stop, Task};
use rulediff_syntax::{Answer, Atom, Class, Clingo, Constructs, Legend};

use self::features::Features;
use crate::engines::KINDS;
use crate::kind::Kind;
use crate::process::runner::Command;

/// The exit code with which it declines a program.
const DECLINES: i32 = 64;

/// What rulediff.toml says of a generic engine.
#[derive(Clone)]
pub struct Generic {
    dialect: Dialect,
    features: Features,
    semantics: Mode,
}

#[derive(Clone, Copy)]
enum Dialect {
    Clingo,
    Ours,
    Of(&'static Kind),
}

/// The name and the text of the one file, and what another engine's names and values in it stand for.
type File = ((String, String), Option<Legend>);

#[derive(Clone)]
struct Wrapper {
    name: String,
    command: Command,
    generic: Generic,
    known: Vec<PathBuf>,
}

impl Generic {
    /// `dialect` is a syntax that `--to` takes, and each of `features` is a profile or a construct. The error
    /// says which name is unknown.
    pub fn new(dialect: &str, features: &[String], semantics: Mode) -> Result<Self, String> {
        let dialect = match (dialect, Kind::named(dialect)) {
            ("clingo", _) => Dialect::Clingo,
            ("rulediff", _) => Dialect::Ours,
            (_, Some(kind)) => Dialect::Of(kind),
            (_, None) => {
                let dialects = KINDS.iter().map(|kind| kind.name).join(", ");
                return Err(format!("there is no dialect `{dialect}`; there are rulediff, {dialects}"));
            }
        };
        let mut taken = Features::default();
        features.iter().try_for_each(|name| taken.add(name))?;
        Ok(Self { dialect, features: taken, semantics })
    }

    /// The engine behind `command`, called `name`. `None` if the command can't be executed.
    pub fn build(&self, name: &str, command: &[String]) -> Option<Box<dyn Engine>> {
        let (name, command) = (name.to_owned(), Command::find(command)?);
        Some(Box::new(Wrapper { name, command, generic: self.clone(), known: Vec::new() }))
    }

    fn file(&self, task: Task) -> Result<File, Stop> {
        let Task { program, database, .. } = task;
        self.features.admit(task)?;
        if program.shows_terms() {
            return Err(Stop::declined("shown terms", "its outputs have to be atoms", None));
        }
        let wants_well_founded = task.mode == Mode::WellFounded;
        if wants_well_founded != (self.semantics == Mode::WellFounded) && program.class() > Class::Stratified
        {
            return Err(Stop::declined(
                "another semantics",
                "its `mode` is another, and the program is not stratified",
                None,
            ));
        }
        if wants_well_founded {
            Stop::unless_normal(program)?;
        }
        Ok(match self.dialect {
            Dialect::Ours => {
                ((format!("input.{}", program.language.extension()), format!("{program}{database}")), None)
            }
            Dialect::Clingo => {
                Stop::unless_rules(program)?;
                Stop::unless_within(Constructs::ALL.without(Constructs::OWN), task)?;
                (("input.lp".to_owned(), format!("{}{}", program.for_clingo(), Clingo(database))), None)
            }
            // These have no query, and would print its answers under another name.
            Dialect::Of(kind) => {
                let (mut whole, mut task) = (program.clone(), task);
                let outputs = program.goals().iter().map(Atom::predicate).unique().collect_vec();
                (whole.query, whole.shows) = (None, Some(outputs.iter().map(|p| p.general_atom()).collect()));
                task.program = &whole;
                let mut job = kind.job(task, &[])?;
                (job.files.swap_remove(0), job.legend)
            }
        })
    }
}

impl Engine for Wrapper {
    fn name(&self) -> &str {
        &self.name
    }

    /// Two of them may well be builds of one engine, so they are never taken for independent.
    fn kind(&self) -> &str {
        "generic"
    }

    fn version(&self) -> &str {
        self.command.version()
    }

    fn semantics(&self) -> Mode {
        self.generic.semantics
    }

    fn constructs(&self) -> Constructs {
        self.generic.features.constructs()
    }

    fn is_external(&self) -> bool {
        true
    }

    fn run(&self, task: Task, limits: &Limits) -> Result<Outcome, Stop> {
        let (file, legend) = self.generic.file(task)?;
        let run = self.command.run(std::slice::from_ref(&file.0), std::slice::from_ref(&file), limits)?;
        match run.status.code() {
            Some(0) => {}
            Some(DECLINES) => {
                let why = run.stderr.lines().next().map(|line| format!(": {line}")).unwrap_or_default();
                return Err(Stop::declined(
                    "the engine declined",
                    format!("it declined the program{why}"),
                    None,
                ));
            }
            _ => return Err(run.crash(&format!("{} failed", self.name))),
        }
        let mut answer = output::answer(&run.stdout, legend.as_ref()).map_err(Stop::Crash)?;
        if let Dialect::Of(_) = self.generic.dialect {
            answer = answer.select(&task.program.goals());
        }
        let mut stats = Stats::default();
        stats.usage = run.usage;
        Ok(Outcome { answer: in_mode(answer, task.mode), stats })
    }

    fn batches(&self, _: &[Task]) -> Vec<Vec<usize>> {
        Vec::new()
    }

    fn known(&self) -> &[PathBuf] {
        &self.known
    }

    fn with_known(&self, folders: &[PathBuf]) -> Option<Box<dyn Engine>> {
        Some(Box::new(Self { known: folders.to_vec(), ..self.clone() }))
    }

    fn script(&self, task: Task) -> Option<Script> {
        let (file, _) = self.generic.file(task).ok()?;
        Some(Script {
            command: [self.command.portable_words(), vec![file.0.clone()]].concat(),
            files: vec![file],
        })
    }
}

/// It prints all models, so the consequences are worked out here.
fn in_mode(mut answer: Answer, mode: Mode) -> Answer {
    let Some(side) = [Mode::Brave, Mode::Cautious].iter().position(|other| *other == mode) else {
        return answer;
    };
    let costs = answer.take_costs();
    let consequences = answer.brave_and_cautious();
    consequences
        .map_or(answer, |sides| Answer::single(sides[side].iter().cloned().collect()).with_costs(costs))
}
