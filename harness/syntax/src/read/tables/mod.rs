//! Data files.

mod body;
mod cells;
mod delimiter;
mod export;
mod files;
mod format;
mod header;
mod loader;
mod rows;
mod zeros;

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use itertools::Itertools;

use self::files::Table;
pub use self::format::{Cells, DataFormat, LeadingZeros, PerFile, Ragged};
use self::loader::Loader;
use crate::read::chasebench::is_identifier;
use crate::read::input::Input;
use crate::read::text::error::{ReadError, clipped};
use crate::read::text::hints::{first_few, nearest};
use crate::symbol::is_name;
use crate::{Language, Predicate, Symbol};

impl Input {
    /// Adds the data files of `folders`, and those that the program imports. In a rule program, data for
    /// a derived predicate goes to a new input predicate, which a new rule copies from.
    pub fn add_data(&mut self, folders: &[impl AsRef<Path>], format: &DataFormat) -> Result<(), ReadError> {
        if folders.is_empty() && self.declarations.imports.is_empty() {
            return Ok(());
        }
        let before = self.row_counts();
        load(self, &folders.iter().map(AsRef::as_ref).collect_vec(), format)?;
        self.settle_imported_names(&before);
        self.program.defined.extend(self.database.relations.keys());
        if self.program.language == Language::Rules {
            self.split_off_data();
            self.forbid_contradictions();
        }
        Ok(())
    }
}

/// Adds the data files of `folders`, and those that the program imports, to the database.
fn load(input: &mut Input, folders: &[&Path], format: &DataFormat) -> Result<(), ReadError> {
    let mut tables = files::find(folders, input)?;
    check_names(&tables, input, format)?;
    drop_results(&mut tables, input);
    drop_closed(&mut tables, input);
    let mut known = input.program.predicates();
    known.extend(input.schema.iter().copied().chain(input.declarations.predicates()));
    let arities: HashMap<Symbol, Vec<usize>> = known.iter().map(|p| (p.name, p.arity)).into_group_map();
    let (language, imported) = (input.program.language, input.declarations.imported());
    let is_stray = |table: &&Table| !arities.contains_key(&table.name) && !imported.contains(&table.name);
    input.warnings.extend(strays(tables.iter().filter(is_stray).collect(), &tables, &known, language));

    // Nemo's cells are read in one way, whatever its rules are.
    let cells = if input.declarations.iris.is_some() { Language::Rules } else { language };
    let mut loader = Loader::new(format, cells, &mut input.database, &mut input.warnings);
    for table in tables.iter().filter(|table| names_a_predicate(table, language)) {
        let columns = input.declarations.columns.get(&table.name).map_or(&[][..], Vec::as_slice);
        let arities = arities.get(&table.name).map_or(&[][..], Vec::as_slice);
        loader.load(table, arities, columns)?;
        input.loaded.insert(table.name);
    }
    // An empty file is data too, and so is one that is still to come.
    for name in input.loaded.iter().chain(&imported) {
        if let Some([arity]) = arities.get(name).map(Vec::as_slice) {
            input.program.defined.insert(Predicate::new(*name, *arity));
        }
    }
    loader.finish()?;
    input.declarations.souffle.iter().try_for_each(|files| files.parse_cells(&mut input.database))
}

/// Soufflé reads no file for a relation without `.input`.
fn drop_closed(tables: &mut Vec<Table>, input: &mut Input) {
    let Some(files) = &input.declarations.souffle else { return };
    let closed = tables.extract_if(.., |table| files.closed.contains(&table.name)).collect();
    input.warnings.extend(first_few(closed, "files of relations without .input are not read", |table| {
        format!("{} is not read: the program declares {} without .input", table.path.display(), table.name)
    }));
}

fn check_names(tables: &[Table], input: &Input, format: &DataFormat) -> Result<(), ReadError> {
    let mut named =
        format.has_header.names().chain(format.skipped_rows.names()).chain(format.delimiter.names());
    if let Some(name) = named.find(|name| tables.iter().all(|table| table.stem != **name)) {
        let message = format!("a flag names the data file `{}`, and there is none", clipped(name));
        return Err(ReadError::new(message));
    }
    if let Some(table) = tables.iter().find(|table| input.auxiliary.iter().any(|p| p.name == table.name)) {
        let message = "the reader took this name for a nested function term; name the relation in a schema";
        return Err(ReadError::new(format!("{}: {message}", table.path.display())));
    }
    Ok(())
}

/// Soufflé and Nemo write their results beside the data. Read as data, those would outlive a change of the
/// program. So a program that imports files gets none for a derived predicate that it doesn't import.
fn drop_results(tables: &mut Vec<Table>, input: &mut Input) {
    let imported = input.declarations.imported();
    if imported.is_empty() || tables.is_empty() {
        return;
    }
    let derived: BTreeSet<Symbol> = input.program.derived().iter().map(|predicate| predicate.name).collect();
    let is_result = |table: &mut Table| derived.contains(&table.name) && !imported.contains(&table.name);
    let results = tables.extract_if(.., is_result).collect();
    input.warnings.extend(first_few(results, "files of derived predicates are not read", |table| {
        format!(
            "{} is not read: the program derives {}, and doesn't import it",
            table.path.display(),
            table.name
        )
    }));
}

fn names_a_predicate(table: &Table, language: Language) -> bool {
    let name = table.name.as_str();
    match language {
        Language::Rules => is_name(name.strip_prefix('-').unwrap_or(name)),
        Language::Dependencies => is_identifier(name),
    }
}

/// Warnings on those of `tables` that match no predicate.
fn strays(
    strays: Vec<&Table>,
    tables: &[Table],
    known: &BTreeSet<Predicate>,
    language: Language,
) -> Vec<String> {
    // Of two that are as near, one without a file is what a stray file was more likely meant for.
    let filed: BTreeSet<Symbol> = tables.iter().map(|table| table.name).collect();
    let with_file = |has_file| {
        let filed = &filed;
        known.iter().copied().filter(move |predicate| filed.contains(&predicate.name) == has_file)
    };
    first_few(strays, "data files match no predicate", |table| {
        let fate =
            if names_a_predicate(table, language) { "" } else { ", and can't name one, so it is not read" };
        let nearest = nearest(&table.stem, with_file(false).chain(with_file(true)));
        format!("{} matches no predicate{fate}{nearest}", table.path.display())
    })
}
