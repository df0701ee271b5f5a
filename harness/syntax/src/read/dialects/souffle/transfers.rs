//! `.input` and `.output`, and what is kept of a program for reading and writing its files.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use super::schema::{Schema, Type};
use super::tree::Setting;
use super::uninterpreted::Functors;
use super::values::Writer;
use crate::listing::TableStyle;
use crate::read::OutputFile;
use crate::read::imports::Import;
use crate::read::text::error::{Fault, ReadError, clipped};
use crate::read::text::source::Place;
use crate::{Database, Predicate, Symbol, Value};

/// What a Soufflé program says of its files.
#[derive(Default)]
pub(in crate::read) struct Files {
    pub schema: Schema,
    /// The relations that are declared, and that no file is read for. By our names, as is the next.
    pub closed: HashSet<Symbol>,
    /// The imports with records or branches, with their own names.
    pub(super) structured: HashMap<Symbol, Symbol>,
    pub exports: Vec<Export>,
    /// Its arithmetic is plain, and so is right only while each result fits in 32 bits.
    pub may_wrap: bool,
    pub functors: Functors,
}

/// One `.output`.
pub(in crate::read) struct Export {
    pub predicate: Predicate,
    pub place: Place,
    pub(super) theirs: Symbol,
    pub(super) settings: Vec<Setting>,
}

pub(super) fn import(
    name: Symbol,
    theirs: Symbol,
    settings: &[Setting],
    place: Place,
) -> Result<Import, Fault> {
    let mut import = Import::new(name, format!("{theirs}.facts"), 0, place);
    // Soufflé reads the first row as a fact, whatever it looks like.
    import.has_header = Some(false);
    for Setting { key, value, offset } in settings {
        match (key.as_str(), value.as_str()) {
            ("IO", "file") | ("compress", _) => {}
            ("filename", file) => import.file = file.to_owned(),
            ("delimiter", delimiter) if let [byte] = delimiter.as_bytes() => import.delimiter = *byte,
            ("headers", flag) => import.has_header = Some(flag == "true"),
            ("rfc4180", flag) => import.is_quoted = flag == "true",
            _ => {
                return Err(Fault::unsupported(
                    *offset,
                    &format!("input with {}={}", clipped(key), clipped(value)),
                ));
            }
        }
    }
    import.is_verbatim = !import.is_quoted;
    if import.delimiter == 0 {
        import.delimiter = if import.is_quoted { b',' } else { b'\t' };
    }
    Ok(import)
}

impl Files {
    /// Turns the cells that were loaded as text into the records and branches that they stand for.
    pub fn parse_cells(&self, database: &mut Database) -> Result<(), ReadError> {
        for (ours, theirs) in self.structured.iter().sorted() {
            let (attributes, types) = &self.schema.relations[theirs];
            let Some(relation) = database.relations.get_mut(&Predicate::new(*ours, types.len())) else {
                continue;
            };
            let columns = attributes.iter().zip(types).cycle();
            for (cell, (attribute, expected)) in
                relation.cells.iter_mut().zip(columns).filter(|(_, (_, expected))| expected.is_structured())
            {
                let Value::String(text) = database.dictionary.value(*cell) else { continue };
                let value = self.schema.parse(text.as_str(), *expected).ok_or_else(|| {
                    let name = if let Type::Record(name) | Type::Branches(name) = expected { name.as_str() } else { "" };
                    ReadError::new(format!("in the data of {theirs}, `{}` is no value of {name}, the type of its attribute {attribute}", clipped(text.as_str())))
                })?;
                *cell = database.dictionary.intern(value);
            }
        }
        Ok(())
    }

    /// The file that Soufflé writes for `export`, if it writes one.
    pub fn file_of(&self, export: &Export) -> Result<Option<OutputFile>, Fault> {
        let setting = |key: &str| export.settings.iter().rfind(|setting| setting.key == key);
        let value = |key: &str| setting(key).map(|setting| setting.value.as_str());
        match setting("IO") {
            Some(Setting { value, .. }) if value.starts_with("stdout") => return Ok(None),
            Some(Setting { value, offset, .. }) if value != "file" => {
                return Err(Fault::unsupported(*offset, &format!("output with IO={}", clipped(value))));
            }
            _ => {}
        }
        let (is_quoted, writer) = (value("rfc4180") == Some("true"), Writer::new(&self.schema));
        let delimiter = value("delimiter").unwrap_or(if is_quoted { "," } else { "\t" });
        let declared = self.schema.relations.get(&export.theirs).filter(|_| value("headers") == Some("true"));
        let cell = Box::new(move |value: &Value, text: &mut String| writer.cell(value, is_quoted, text));
        Ok(Some(OutputFile {
            path: value("filename").map_or_else(|| format!("{}.csv", export.theirs), str::to_owned).into(),
            text: declared
                .map(|(attributes, _)| attributes.iter().join(delimiter) + "\n")
                .unwrap_or_default(),
            rows: Some((
                export.predicate,
                TableStyle { delimiter: delimiter.to_owned(), nullary: "()", cell },
            )),
            is_zipped: setting("compress").is_some(),
        }))
    }
}
