//! Finds a Python that has an engine's package, and runs our drivers in it.

use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

use rulediff_api::{Limits, Stop};
use rulediff_syntax::Answer;

use super::runner::Command;
use crate::job::{END, Job, words};
use crate::lower::{Lowered, Values};

/// This line of a driver gives way to the module's text, so that a finding holds the driver as one file.
const IMPORT_OF_LOOP: &str = "from driver_loop import run_each";

/// The path of each Python, then those of the engines' modules that it has.
static PYTHONS: LazyLock<Vec<Vec<String>>> = LazyLock::new(|| {
    // The path spares each run the start-up of a shim such as pyenv's, which takes longer than the run.
    let probe = "import sys, importlib.util as u; \
                 modules = ['clingo', 'nmo_python', 'cozo_embedded', 'duckdb', 'egglog']; \
                 print(sys.executable, *filter(u.find_spec, modules), sep='\\n')";
    let mut limits = Limits::default();
    limits.timeout = Some(Duration::from_secs(20));
    let ask = |python: String| {
        let run = Command::find(&[python])?.run(&words(["-c", probe]), &[], &limits).ok()?;
        Some(String::from_utf8(run.stdout).ok()?.lines().map(str::to_owned).collect())
    };
    let own = own_environment().map(|folder| folder.join("bin/python3").display().to_string());
    ["python3".to_owned()].into_iter().chain(own).filter_map(ask).collect()
});

/// Where `just engines` puts the engines that come from PyPI.
pub(crate) fn own_environment() -> Option<PathBuf> {
    let data = std::env::var_os("XDG_DATA_HOME").map(PathBuf::from);
    Some(data.or_else(|| Some(std::env::home_dir()?.join(".local/share")))?.join("rulediff/python"))
}

/// The command of each Python that can import `module`. The one on the `PATH` comes first.
pub(crate) fn all_with_module(module: &str) -> impl Iterator<Item = Vec<String>> {
    let pythons = PYTHONS.iter().filter(move |lines| lines.iter().skip(1).any(|line| line == module));
    pythons.map(|lines| vec![lines[0].clone()])
}

pub(crate) fn with_module(module: &str) -> Option<Vec<String>> {
    all_with_module(module).next()
}

/// The arguments with which a Python prints the version of `package`.
pub(crate) fn version_arguments(package: &str) -> Vec<String> {
    words(["-c", &format!("import importlib.metadata as m; print(m.version('{package}'))")])
}

/// A driver prints a line for each row, with its relation and cells between tabs. If the engine finds
/// the program invalid, it prints `refused` and the reason instead. That is a fault, since
/// we give an engine only what its manual allows.
pub(crate) fn job(
    driver: &str,
    file: &str,
    text: String,
    read: impl Fn(&mut dyn Iterator<Item = &str>) -> Option<Answer> + 'static,
) -> Job {
    let read = move |output: &str| {
        let rows = output.strip_suffix(END)?;
        match rows.strip_prefix("refused\t") {
            Some(reason) => {
                Some(Err(Stop::Crash(format!("it refuses a valid program\n{}", reason.trim_end()))))
            }
            None => read(&mut rows.lines()).map(Ok),
        }
    };
    let driver = driver.replacen(IMPORT_OF_LOOP, include_str!("driver_loop.py"), 1);
    let files = vec![(file.to_owned(), text), ("driver.py".to_owned(), driver)];
    Job::of_files(files, words(["driver.py", file]), Box::new(read))
}

/// The [`job`] for a driver that prints each cell as `values` wrote it, and a text without its quotes.
pub(crate) fn job_with_values(
    driver: &str,
    file: &str,
    text: String,
    lowered: &Lowered,
    values: Values,
) -> Job {
    let legend = values.legend(lowered);
    let job = job(driver, file, text, move |lines| {
        let rows = lines.map(|line| line.split('\t'));
        values.answer(rows.filter_map(|mut cells| Some((cells.next()?, cells))))
    });
    job.with_legend(legend)
}
