//! The files that hold a program's outputs.

use std::path::Component;

use itertools::Itertools;

use crate::listing::TableStyle;
use crate::read::dialects::Declarations;
use crate::read::input::Input;
use crate::read::output_file::OutputFile;
use crate::read::text::error::{Fault, ReadError, clipped};
use crate::read::text::source::Place;
use crate::{Database, Predicate, Value};

impl Input {
    /// Plans a file for each output relation in `model`. Soufflé's `.output` and Nemo's `@export` get the
    /// files that those engines write, and any other output gets CSV.
    #[doc(hidden)]
    pub fn output_files(&self, model: &Database) -> Result<Vec<OutputFile>, ReadError> {
        let outputs = self.program.goals().iter().map(|goal| goal.predicate()).unique().collect_vec();
        let Declarations { souffle, exports, iris, .. } = &self.declarations;
        let mut files = Vec::new();
        if let Some(souffle) =
            souffle.as_ref().filter(|souffle| !souffle.exports.is_empty() || self.program.query.is_none())
        {
            for export in souffle.exports.iter().filter(|export| outputs.contains(&export.predicate)) {
                files.extend(self.declared_file(export.place, souffle.file_of(export))?);
            }
            return Ok(files);
        }
        for output in &outputs {
            let exports = exports.iter().filter(|export| export.name == output.name).collect_vec();
            if exports.is_empty() {
                files.push(self.as_csv(*output, &outputs));
            }
            for export in exports {
                let facts = Vec::from_iter(model.select(&[output.general_atom()]).facts());
                files.extend(self.declared_file(export.place, export.file(&facts, iris.as_ref()))?);
            }
        }
        Ok(files)
    }

    /// The file of the directive at `place`, if it may be written.
    fn declared_file(
        &self,
        place: Place,
        file: Result<Option<OutputFile>, Fault>,
    ) -> Result<Option<OutputFile>, ReadError> {
        let Some(file) = file.map_err(|fault| self.sources.locate(place.0, fault))? else { return Ok(None) };
        if !file.path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir)) {
            let name = clipped(&file.path.to_string_lossy());
            return Err(self.sources.error(place, format!("`{name}` lies outside the folder of --output")));
        }
        Ok(Some(file))
    }

    /// Whether it is a Soufflé program whose answer is Soufflé's only while each result fits in 32 bits.
    #[doc(hidden)]
    pub fn may_wrap(&self) -> bool {
        self.declarations.souffle.as_ref().is_some_and(|souffle| souffle.may_wrap)
    }

    /// Its name has its arity too if that alone tells it from another of `outputs`.
    fn as_csv(&self, output: Predicate, outputs: &[Predicate]) -> OutputFile {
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

        let cell = move |value: &Value, table: &mut String| {
            let text = if let Value::String(text) = value { text.as_str() } else { &value.to_string() };
            // An empty line would be no row.
            if text.contains([',', '"', '\n', '\r']) || (text.is_empty() && output.arity == 1) {
                table.extend(["\"", &text.replace('"', "\"\""), "\""]);
            } else {
                *table += text;
            }
        };
        let style = TableStyle { delimiter: ",".to_owned(), nullary: "\"\"", cell: Box::new(cell) };
        OutputFile { path: name.into(), text: String::new(), rows: Some((output, style)), is_zipped: false }
    }
}
