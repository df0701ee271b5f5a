//! The user's files as one text that stands alone, and the reading of its variants.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rulediff_syntax::{DataFormat, Fact, Input, ReadError, Reader, Syntax};

use super::edits::names;
use super::statements::statements;

/// A program that is to be reduced.
#[derive(Clone)]
pub struct Files<'a> {
    /// A reader that has been given all the program's files.
    pub reader: Reader,
    /// The folders with its data.
    pub folders: &'a [PathBuf],
    /// How the files in those folders are written.
    pub format: DataFormat,
    /// What the user's flags do to a program that has been read.
    pub adjust: &'a dyn Fn(&mut Input),
}

impl Files<'_> {
    /// That of the first.
    pub(super) fn syntax(&self) -> Syntax {
        self.reader.texts().first().map_or(Syntax::Clingo, |(_, syntax, _)| *syntax)
    }

    /// One after the other, as they are.
    pub(super) fn text(&self) -> String {
        self.reader.texts().iter().map(|(text, ..)| *text).join("\n")
    }

    /// Reads `text` in their place.
    pub(super) fn read(&self, text: &str, syntax: Syntax) -> Result<Input, ReadError> {
        self.finish(self.reader.with_text(text.to_owned(), syntax))
    }

    /// Reads them as `run` does.
    pub(super) fn read_all(&self) -> Result<Input, ReadError> {
        self.finish(self.reader.clone())
    }

    fn finish(&self, reader: Reader) -> Result<Input, ReadError> {
        let mut input = reader.finish()?;
        input.add_data(self.folders, &self.format)?;
        (self.adjust)(&mut input);
        Ok(input)
    }

    /// The statements of those in the first one's syntax, with what they include, and with all other data of `whole` as facts.
    pub(super) fn self_contained(&self, whole: &Input) -> Vec<String> {
        let (syntax, mut all, mut included) = (self.syntax(), Vec::new(), BTreeSet::new());
        for (text, _, folder) in self.reader.texts().into_iter().filter(|(_, its, _)| *its == syntax) {
            expand(text, syntax, folder.unwrap_or(Path::new("")), &mut included, &mut all);
        }
        all.retain(|statement| !statement.starts_with(".input") && !statement.starts_with("@import"));
        let Ok(stated) = self.reader.with_text(all.join("\n"), syntax).finish() else { return all };
        if stated.database.rows() == whole.database.rows() {
            return all;
        }
        let rules = all.iter().filter(|statement| statement.starts_with('.') || statement.contains(":-"));
        let words: BTreeSet<_> = rules.flat_map(|rule| names(rule, syntax)).collect();
        let theirs =
            words.into_iter().map(|word| (whole.our_name(word).as_str(), word.to_owned())).into_group_map();
        let written = |fact: Fact| {
            // Data for a derived predicate was moved to one of its own.
            let ours = [fact.name.as_str(), fact.name.as_str().trim_end_matches("_given")];
            let name = ours.iter().find_map(|name| theirs.get(name)).map_or(ours[0], |words| &words[0]);
            match (fact.arguments.is_empty(), syntax) {
                (true, Syntax::Clingo | Syntax::Prolog) => format!("{name}."),
                _ => format!("{name}({}).", fact.arguments.iter().format(",")),
            }
        };
        let stated: HashSet<Fact> = stated.database.iter().collect();
        all.extend(whole.database.iter().filter(|fact| !stated.contains(fact)).map(written));
        all
    }
}

/// Adds the statements of `text` to `all`, with those of each included file in place of the directive.
fn expand(
    text: &str,
    syntax: Syntax,
    folder: &Path,
    included: &mut BTreeSet<PathBuf>,
    all: &mut Vec<String>,
) {
    for statement in statements(text, syntax) {
        let is_include = statement.starts_with("#include") || statement.starts_with(".include");
        let name = is_include.then(|| statement.split('"').nth(1)).flatten();
        let path = name.and_then(|name| folder.join(name).canonicalize().ok());
        let mut reader = Reader::default();
        match path.filter(|path| reader.file(path).is_ok()) {
            Some(path) if included.insert(path.clone()) => {
                let folder = path.parent().unwrap_or(folder);
                reader.texts().iter().for_each(|(text, ..)| expand(text, syntax, folder, included, all));
            }
            Some(_) => {}
            None => all.push(statement),
        }
    }
}
