//! Reads the programs in a finding's folder.

use std::path::Path;

use rulediff_syntax::{Database, Input, Language, Program, Reader, Syntax};

use super::record::Record;
use super::texts;
use crate::shrink::sample::Sample;
use crate::store::StoreError;

/// A finding as its folder holds it, ready to be [replayed](Self::replay).
#[non_exhaustive]
pub struct Finding {
    /// What went wrong, and who is to blame.
    pub record: Record,
    /// The shrunk program, before any rewriting.
    pub program: Program,
    /// The shrunk data on which the fault shows.
    pub database: Database,
    /// The programs of its batch, if it has one.
    pub(super) members: Vec<Sample>,
    /// The user's own text, if the fault shows only on that.
    pub(super) own_text: Option<String>,
}

fn read(folder: &Path, files: &[String], language: Language) -> Result<Input, StoreError> {
    let mut reader = Reader::default();
    reader.syntax = Some(if language == Language::Rules { Syntax::Clingo } else { Syntax::Dependencies });
    files.iter().try_for_each(|name| reader.file(&folder.join(name)))?;
    Ok(reader.finish()?)
}

impl Finding {
    /// Reads the folder of any release.
    pub fn open(folder: &Path) -> Result<Self, StoreError> {
        let record = Record::open(folder)?;
        let open = |names: &dyn Fn(Language) -> [String; 2]| {
            let is_there = folder.join(&names(Language::Dependencies)[0]).exists();
            let language = if is_there { Language::Dependencies } else { Language::Rules };
            read(folder, &names(language), language)
        };
        let member = |number| {
            let Input { program, database, .. } = open(&|language| texts::of_member(number, language))?;
            Ok(Sample { program, facts: database.facts() })
        };
        let members = (1..=record.batch.unwrap_or(0)).map(member).collect::<Result<_, StoreError>>()?;
        let (input, own_text) = if record.own_text {
            // It is the reader that is to be tried again.
            let path = folder.join(texts::OWN_TEXT);
            let text = std::fs::read_to_string(&path)
                .map_err(|error| StoreError::Unreadable { path, reason: error.to_string() })?;
            (read(folder, &[texts::OWN_TEXT.to_owned()], Language::Rules)?, Some(text))
        } else {
            (
                open(&|language| ["program", "data"].map(|stem| format!("{stem}.{}", language.extension())))?,
                None,
            )
        };
        Ok(Self { record, program: input.program, database: input.database, members, own_text })
    }

    /// With the program that the engine was given, if that is a rewritten one.
    pub(super) fn into_evaluated(mut self, folder: &Path) -> Result<Self, StoreError> {
        if self.record.rewriting != "none" {
            let language = self.program.language;
            let files = ["rewritten", "data"].map(|stem| format!("{stem}.{}", language.extension()));
            let input = read(folder, &files, language)?;
            (self.program, self.database) = (input.program, input.database);
        }
        Ok(self)
    }

    /// What is run in one process.
    pub(super) fn samples(&self) -> Vec<Sample> {
        match self.members.is_empty() {
            true => vec![Sample { program: self.program.clone(), facts: self.database.facts() }],
            false => self.members.clone(),
        }
    }
}
