//! From files to a program and its database.

mod assemble;
mod chasebench;
mod clingo;
mod dialects;
mod drop_in;
mod guide;
mod syntax;
mod tables;
mod text;

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};

pub use self::assemble::imports::{Column, Import};
pub use self::assemble::input::Input;
use self::assemble::lift::Placeholder;
use self::assemble::rules;
use self::clingo::lexer::Kind;
pub(crate) use self::clingo::lexer::is_name;
pub use self::clingo::own_text::OwnText;
pub(crate) use self::clingo::statements::as_atom;
use self::clingo::terms::Parser;
pub use self::dialects::Legend;
use self::drop_in::outline::Outline;
pub use self::drop_in::{NoDropIn, Original};
pub use self::guide::Guide;
pub use self::syntax::Syntax;
pub use self::tables::{Cells, DataFormat, LeadingZeros, OutputFile, PerFile, Ragged};
use self::text::decode;
pub use self::text::decode::Encoding;
use self::text::error::Fault;
pub use self::text::error::{Location, ReadError};
use self::text::source::{Source, Sources};
use crate::{Database, Symbol, Term, Threads};

/// Reads one text, and checks that its rules are safe.
pub fn parse(text: &str) -> Result<Input, ReadError> {
    let mut reader = Reader::default();
    reader.text("<text>", text.to_owned());
    let input = reader.finish()?;
    input.check_safety()?;
    Ok(input)
}

/// Reads ground atoms with white space between them, as engines print a model.
pub fn parse_model(text: &str) -> Result<Database, ReadError> {
    let read = || {
        let (mut parser, mut model) = (Parser::new(text)?, Database::default());
        while parser.token.kind != Kind::End {
            let offset = parser.token.offset;
            let fact = as_atom(parser.single_term()?, offset)?
                .as_fact()
                .ok_or_else(|| Fault::new(offset, "expected a ground atom"))?;
            model.extend([fact]);
        }
        Ok(model)
    };
    read().map_err(|fault: Fault| fault.locate("<model>", text.as_bytes()))
}

/// Collects files, and a query, into one [`Input`]. If any of them holds dependencies, all are read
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
    /// Of every file. By default, each one's name and content tell.
    pub syntax: Option<Syntax>,
    /// Of the files that have no byte-order mark.
    pub encoding: Option<Encoding>,
    /// Cuts each result of a Soufflé program to 32 bits, even if nothing in it calls for that.
    #[doc(hidden)]
    pub wraps: bool,
    /// Those that read a long run of facts.
    #[doc(hidden)]
    pub threads: Threads,
    sources: Sources,
    paths: BTreeSet<PathBuf>,
    query: Option<String>,
    constants: Vec<String>,
    /// The values of the names that neither the files nor `constants` define.
    defaults: Vec<(Symbol, Term)>,
    placeholders: Vec<Placeholder>,
    warnings: Vec<String>,
    /// Set for the reading of an [`Original`].
    outline: Option<Outline>,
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

    /// The text of each source so far, with its syntax and the folder in which it finds other files.
    #[doc(hidden)]
    pub fn texts(&self) -> Vec<(&str, Syntax, Option<&Path>)> {
        let sources = self.sources.0.iter().zip(self.syntaxes());
        sources.map(|(source, syntax)| (&*source.text, syntax, source.folder.as_deref())).collect()
    }

    /// A reader with the same settings, that has `text` in place of all its sources.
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

    pub fn finish(mut self) -> Result<Input, ReadError> {
        let syntaxes = self.syntaxes();
        if !syntaxes.contains(&Syntax::Dependencies) {
            return rules::read(self, syntaxes);
        }
        if !self.constants.is_empty() {
            return Err(ReadError::new(
                "--const is for rule programs, and these are dependencies".to_owned(),
            ));
        }
        let query = self.add_query();
        Ok(Input { warnings: self.warnings, ..chasebench::read(self.sources, query, self.threads)? })
    }

    /// Of each source.
    fn syntaxes(&self) -> Vec<Syntax> {
        self.sources.0.iter().map(|source| self.syntax.unwrap_or_else(|| Syntax::of(source))).collect()
    }

    /// Makes the query the last source, and gives its number.
    fn add_query(&mut self) -> Option<usize> {
        let text = self.query.take()?;
        self.text("--query", text);
        Some(self.sources.0.len() - 1)
    }
}
