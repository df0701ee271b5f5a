//! A task in an engine's own terms: the files, the arguments, and how to read what it prints.

use rulediff_api::{Stop, option_of};
use rulediff_syntax::{Answer, Import, Legend};

/// The line with which an engine that takes several files ends its output for each.
pub(crate) const END: &str = "end\n";

/// How a task is to be run, as far as that changes its translation.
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
    pub switches: &'a [String],
}

impl Setup<'_> {
    /// Whether one of its switches sets `option`.
    pub fn has(&self, option: &str) -> bool {
        self.switches.iter().any(|switch| option_of(switch) == option)
    }
}

/// From all that the engine printed to its answer. `None` if that is garbled or cut off.
pub(crate) type Read = Box<dyn Fn(&str) -> Option<Result<Answer, Stop>>>;

/// All that it takes to run one task on one engine, and to read its answer.
pub(crate) struct Job {
    /// The program comes first.
    pub files: Vec<(String, String)>,
    pub arguments: Vec<String>,
    pub compilation: Option<Compilation>,
    pub sequel: Option<Sequel>,
    pub read: Read,
    /// Whether an output says that the engine stopped at the task's `most_models`.
    pub may_have_more: fn(&str) -> bool,
    /// What the names and codes in its file stand for. Only clingo has none, since it gets ours.
    pub legend: Option<Legend>,
    /// Given what a failed run wrote to standard error, why that is our mistake and no fault, if it is.
    pub usage_error: fn(&str) -> Option<&'static str>,
}

/// A second run on the same files, whose output is read after that of the first.
pub(crate) struct Sequel {
    pub arguments: Vec<String>,
    /// Given the output of the first.
    pub is_needed: Box<dyn Fn(&str) -> bool>,
}

/// For an engine that compiles the program to a binary, which is then run.
pub(crate) struct Compilation {
    /// The compiler's arguments. [`BINARY`] stands for the path of its output.
    pub arguments: Vec<String>,
    pub binary_arguments: Vec<String>,
}

/// The placeholder for the compiled program's path.
pub(crate) const BINARY: &str = "<binary>";

impl Job {
    /// A job with one file, whose output is either an answer or garbled.
    pub fn new(
        file: &str,
        text: String,
        arguments: Vec<String>,
        read: impl Fn(&str) -> Option<Answer> + 'static,
    ) -> Self {
        Self::of_files(vec![(file.to_owned(), text)], arguments, Box::new(move |text| read(text).map(Ok)))
    }

    pub fn of_files(files: Vec<(String, String)>, arguments: Vec<String>, read: Read) -> Self {
        Self {
            files,
            arguments,
            compilation: None,
            sequel: None,
            read,
            may_have_more: |_| false,
            legend: None,
            usage_error: |_| None,
        }
    }

    pub fn with_legend(self, legend: Legend) -> Self {
        Self { legend: Some(legend), ..self }
    }
}

pub(crate) fn words<const N: usize>(words: [&str; N]) -> Vec<String> {
    words.map(str::to_owned).to_vec()
}
