//! A task in an engine's own terms: the files, the arguments, and how to read what it prints.

use rulediff_api::Stop;
use rulediff_syntax::{Answer, Import};

/// The line with which an engine that takes several files ends its output for each.
pub(crate) const END: &str = "end\n";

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

pub(crate) fn words<const N: usize>(words: [&str; N]) -> Vec<String> {
    words.map(str::to_owned).to_vec()
}
