//! The files that hold a program's outputs.

use std::io::Write;
use std::path::{Component, Path, PathBuf};

use flate2::write::GzEncoder;
use itertools::Itertools;

use crate::read::assemble::input::Input;
use crate::read::text::error::{Fault, ReadError, clipped};
use crate::{Database, Predicate, Value};

impl Input {
    /// A file for each output relation in `model`, by its path within the folder of the results. A Soufflé program
    /// gets those that Soufflé writes, and any other gets CSV.
    #[doc(hidden)]
    pub fn output_files(&self, model: &Database) -> Result<Vec<(PathBuf, Vec<u8>)>, ReadError> {
        let outputs = self.program.goals().iter().map(|goal| goal.predicate()).unique().collect_vec();
        let Some(souffle) = self
            .declarations
            .souffle
            .as_ref()
            .filter(|souffle| !souffle.exports.is_empty() || self.program.query.is_none())
        else {
            return outputs.iter().map(|output| self.as_csv(*output, &outputs, model)).collect();
        };
        let mut files = Vec::new();
        for export in souffle.exports.iter().filter(|export| outputs.contains(&export.predicate)) {
            let located = |fault| self.sources.locate(export.place.0, fault);
            let Some((name, text, is_zipped)) = souffle.written(export, model).map_err(located)? else {
                continue;
            };
            if !Path::new(&name)
                .components()
                .all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
            {
                return Err(located(Fault::new(
                    export.place.1,
                    format!("`{}` lies outside the folder of --output", clipped(&name)),
                )));
            }
            let bytes = if is_zipped {
                zipped(&text).map_err(|error| ReadError::new(error.to_string()))?
            } else {
                text.into_bytes()
            };
            files.push((name.into(), bytes));
        }
        Ok(files)
    }

    /// Whether it is a Soufflé program whose answer is Soufflé's only while each result fits in 32 bits.
    #[doc(hidden)]
    pub fn may_wrap(&self) -> bool {
        self.declarations.souffle.as_ref().is_some_and(|souffle| souffle.may_wrap)
    }

    /// Its name has its arity too if that alone tells it from another of `outputs`.
    fn as_csv(
        &self,
        output: Predicate,
        outputs: &[Predicate],
        model: &Database,
    ) -> Result<(PathBuf, Vec<u8>), ReadError> {
        let is_plain = |name: &&String| name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let theirs = self
            .declarations
            .names
            .iter()
            .find(|(_, ours)| **ours == output.name)
            .map(|(theirs, _)| theirs)
            .filter(is_plain);
        let stem = theirs
            .map_or(output.name.as_str(), String::as_str)
            .replace(|c: char| c == '/' || c.is_control(), "_");
        let is_shared = outputs.iter().any(|other| other.name == output.name && *other != output);
        let name = if is_shared { format!("{stem}-{}.csv", output.arity) } else { format!("{stem}.csv") };

        let failed = |error: &dyn std::fmt::Display| ReadError::new(format!("can't write {name}: {error}"));
        let cell = |value: &Value| {
            if let Value::String(text) = value { text.as_str().to_owned() } else { value.to_string() }
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        for fact in model.select(&[output.general_atom()]).facts() {
            writer.write_record(fact.arguments.iter().map(cell)).map_err(|error| failed(&error))?;
        }
        let bytes = writer.into_inner().map_err(|error| failed(&error))?;
        Ok((name.into(), bytes))
    }
}

fn zipped(text: &str) -> std::io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(text.as_bytes())?;
    encoder.finish()
}
