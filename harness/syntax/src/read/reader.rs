//! The texts of one program, with the settings under which they are read.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::input::lift::Placeholder;
use super::outline::Outline;
use super::syntax::Syntax;
use super::text::decode::{self, Encoding};
use super::text::error::ReadError;
use super::text::source::{Source, Sources};
use crate::{Symbol, Term, Threads};

/// Collects files, and a query, into one [`Input`](crate::Input). If any of them holds dependencies, all are read
/// in that language.
///
/// ```
/// let mut reader = rulediff_syntax::Reader::default();
/// reader.text("path.dl", ".decl e(x:number) .decl p(x:number) p(x) :- e(x), !p(x+1).".to_owned());
/// assert_eq!(reader.finish()?.program.rules[0].to_string(), "p(X) :- e(X), not p(X+1).");
/// # Ok::<(), rulediff_syntax::ReadError>(())
/// ```
#[derive(Clone, Default)]
pub struct Reader {
    /// The syntax of every file. With `None`, each file's name and content decide.
    pub syntax: Option<Syntax>,
    /// The encoding of the files that have no byte-order mark. With `None`, it is guessed.
    pub encoding: Option<Encoding>,
    /// Whether each result of a Soufflé program is cut to 32 bits, even if nothing in the program calls for
    /// that.
    #[doc(hidden)]
    pub wraps: bool,
    /// How many threads may read a long run of facts.
    #[doc(hidden)]
    pub threads: Threads,
    pub(super) sources: Sources,
    pub(super) paths: BTreeSet<PathBuf>,
    pub(super) query: Option<String>,
    pub(super) constants: Vec<String>,
    /// The values of the names that neither the files nor `constants` define.
    pub(super) defaults: Vec<(Symbol, Term)>,
    pub(super) placeholders: Vec<Placeholder>,
    pub(super) warnings: Vec<String>,
    /// Set for the reading of an [`Original`](crate::Original).
    pub(super) outline: Option<Outline>,
}

impl Reader {
    /// Adds a file, unless it has been added before.
    pub fn file(&mut self, path: &Path) -> Result<(), ReadError> {
        if self.paths.insert(path.canonicalize().unwrap_or_else(|_| path.to_owned())) {
            let text = decode::read_file(path, self.encoding, &mut self.warnings)?;
            let (name, folder) = (path.display().to_string(), path.parent().map(Path::to_owned));
            self.sources.0.push(Source { name, text, folder });
        }
        Ok(())
    }

    /// Adds what `input` gives, as if it were a file `name` in the current folder.
    pub fn stream(&mut self, name: &str, input: impl Read) -> Result<(), ReadError> {
        let text = decode::read(name, input, 0, self.encoding, &mut self.warnings)?;
        self.sources.0.push(Source { name: name.to_owned(), text, folder: Some(PathBuf::new()) });
        Ok(())
    }

    /// Adds `text`, which errors will call `name`. It can't include files.
    pub fn text(&mut self, name: &str, text: String) {
        self.sources.0.push(Source { name: name.to_owned(), text, folder: None });
    }

    /// Returns the text of each source so far, with its syntax and the folder in which it finds other files.
    #[doc(hidden)]
    pub fn texts(&self) -> Vec<(&str, Syntax, Option<&Path>)> {
        let sources = self.sources.0.iter().zip(self.syntaxes());
        sources.map(|(source, syntax)| (&*source.text, syntax, source.folder.as_deref())).collect()
    }

    /// Makes a reader with the same settings, which has `text` in place of all its sources.
    #[doc(hidden)]
    pub fn with_text(&self, text: String, syntax: Syntax) -> Self {
        let first = self.sources.0.first();
        let (name, folder) =
            first.map(|source| (source.name.clone(), source.folder.clone())).unwrap_or_default();
        let (query, constants) = (self.query.clone(), self.constants.clone());
        let sources = Sources(vec![Source { name, text, folder }]);
        Self { syntax: Some(syntax), encoding: self.encoding, sources, query, constants, ..Self::default() }
    }

    /// Sets the query, in place of any that the files have.
    pub fn query(&mut self, text: &str) {
        self.query = Some(text.to_owned());
    }

    /// Defines a constant of a rule program, as in `n=5`, in place of any `#const` of that name.
    pub fn constant(&mut self, definition: &str) {
        self.constants.push(definition.to_owned());
    }

    /// Of each source.
    pub(super) fn syntaxes(&self) -> Vec<Syntax> {
        self.sources.0.iter().map(|source| self.syntax.unwrap_or_else(|| Syntax::of(source))).collect()
    }

    /// Makes the query the last source, and gives its number.
    pub(super) fn add_query(&mut self) -> Option<usize> {
        let text = self.query.take()?;
        self.text("--query", text);
        Some(self.sources.0.len() - 1)
    }
}
