//! Many runs of `python -m MODULE` for one start of Python. Each is a forked process that gets the same text
//! and arguments as it would alone.

use itertools::Itertools;
use rulediff_api::{Limits, Script, Stop, Task};
use rulediff_syntax::Answer;
use serde_json::{Value, json};

use super::build::Build;
use super::runner::Command;
use crate::job::{Job, words};

const DRIVER: &str = "forks.py";
const RUNS: &str = "runs.json";

/// A batch of jobs, with the files that `forks.py` needs to run them.
pub(super) struct Forks {
    python: Command,
    files: Vec<(String, String)>,
    jobs: Vec<Job>,
}

impl Forks {
    pub fn new(build: &Build, tasks: &[Task]) -> Result<Self, Stop> {
        let no_module = || Stop::declined("not for a batch", "it is no module of Python", None);
        let (python, module) = build.command.as_module().ok_or_else(no_module)?;
        let jobs: Vec<Job> =
            tasks.iter().map(|task| build.translate(*task, &Limits::default())).try_collect()?;
        let (mut files, mut runs) = (Vec::new(), Vec::new());
        for (i, job) in jobs.iter().enumerate() {
            let own = |word: &String| {
                let is_file = job.files.iter().any(|(name, _)| name == word);
                if is_file { format!("t{i}_{word}") } else { word.clone() }
            };
            files.extend(job.files.iter().map(|(name, text)| (own(name), text.clone())));
            runs.extend(argument_lists(job).map(|arguments| arguments.iter().map(own).collect_vec()));
        }
        let order = json!({ "module": module, "success": build.kind.success, "runs": runs });
        files.push((RUNS.to_owned(), order.to_string()));
        files.push((DRIVER.to_owned(), include_str!("forks.py").to_owned()));
        Ok(Self { python, files, jobs })
    }

    pub fn script(self) -> Script {
        Script { files: self.files, command: [self.python.words, words([DRIVER, RUNS])].concat() }
    }

    /// The outer error is that of the whole process.
    pub fn run(self, build: &Build, limits: &Limits) -> Result<Vec<Result<Answer, Stop>>, Stop> {
        let run = self.python.run(&words([DRIVER, RUNS]), &self.files, limits)?;
        let outputs: Result<Vec<Value>, _> = build.output(&run)?.lines().map(serde_json::from_str).collect();
        let is_whole = |outputs: &Vec<_>| outputs.len() == self.jobs.iter().flat_map(argument_lists).count();
        let mut outputs = outputs.ok().filter(is_whole).ok_or_else(|| build.garbled(&run))?.into_iter();
        let answer = |job: &Job| {
            let own = outputs.by_ref().take(argument_lists(job).count()).collect_vec();
            if own.contains(&Value::Bool(false)) {
                return Err(Stop::declined("not for a batch", "it takes too long", None));
            }
            let output: Option<String> = own.iter().map(Value::as_str).collect();
            output.and_then(|output| (job.read)(&output)).unwrap_or_else(|| Err(build.garbled(&run)))
        };
        Ok(self.jobs.iter().map(answer).collect())
    }
}

/// A fork is cheap, so a sequel is run whether it will be needed or not.
fn argument_lists(job: &Job) -> impl Iterator<Item = &Vec<String>> {
    [&job.arguments].into_iter().chain(job.sequel.as_ref().map(|sequel| &sequel.arguments))
}
