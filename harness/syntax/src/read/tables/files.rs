//! Which data files there are, and which predicate each is for.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::Symbol;
use crate::read::dialects::Declarations;
use crate::read::imports::Import;
use crate::read::input::Input;
use crate::read::text::decode::unzipped;
use crate::read::text::error::ReadError;

pub(super) struct Table {
    pub path: PathBuf,
    /// What flags call it.
    pub stem: String,
    pub name: Symbol,
    /// What its extension or the program says.
    pub delimiter: u8,
    pub is_quoted: bool,
    pub has_header: Option<bool>,
    /// See [`Import::is_verbatim`].
    pub is_verbatim: bool,
}

/// The data files of `folders`, and the imported ones that aren't among them.
pub(super) fn find(folders: &[&Path], input: &mut Input) -> Result<Vec<Table>, ReadError> {
    let mut tables = Vec::new();
    for folder in folders {
        let found = list(folder, &input.declarations)?;
        if found.is_empty() && input.declarations.imports.is_empty() {
            input.warnings.push(format!("{} holds no .csv, .tsv or .facts file", folder.display()));
        }
        tables.extend(found);
    }
    add_imports(&mut tables, folders, input);
    Ok(tables)
}

/// By name.
fn list(folder: &Path, declarations: &Declarations) -> Result<Vec<Table>, ReadError> {
    let unreadable = |error| ReadError::new(format!("can't read the folder {}: {error}", folder.display()));
    let entries = std::fs::read_dir(folder).map_err(unreadable)?.map_ok(|entry| entry.path());
    let paths: Vec<PathBuf> = entries.try_collect().map_err(unreadable)?;
    let imports: HashMap<&str, Vec<&Import>> =
        declarations.imports.iter().into_group_map_by(|import| unzipped(&import.file));
    let tables = |path: PathBuf| {
        let file = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        match imports.get(unzipped(&file)) {
            Some(imports) => imports.iter().map(|import| imported(import, path.clone())).collect(),
            None => Vec::from_iter(by_extension(&file, path, declarations)),
        }
    };
    Ok(paths.into_iter().sorted().flat_map(tables).collect())
}

fn by_extension(file: &str, path: PathBuf, declarations: &Declarations) -> Option<Table> {
    // Editors and spreadsheets leave hidden files and locks beside the data.
    let (stem, extension) = unzipped(file).rsplit_once('.').filter(|_| !file.starts_with(['.', '~']))?;
    let (delimiter, is_quoted) = match extension.to_ascii_lowercase().as_str() {
        "csv" => (b',', true),
        "tsv" => (b'\t', true),
        "facts" => (b'\t', false),
        _ => return None,
    };
    let name = declarations.names.get(stem).copied().unwrap_or_else(|| Symbol::new(stem));
    Some(Table {
        stem: stem.to_owned(),
        name,
        path,
        delimiter,
        is_quoted,
        has_header: None,
        is_verbatim: false,
    })
}

fn imported(import: &Import, path: PathBuf) -> Table {
    let stem =
        Path::new(unzipped(&import.file)).file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let Import { name, delimiter, is_quoted, has_header, is_verbatim, .. } = *import;
    Table { path, stem, name, delimiter, is_quoted, has_header, is_verbatim }
}

/// An imported file is looked for in `folders`, beside the program, and in the current folder. A file of
/// `folders` that has just the predicate's name takes the place of all its imports.
fn add_imports(tables: &mut Vec<Table>, folders: &[&Path], input: &mut Input) {
    let imports = &input.declarations.imports;
    let stated: BTreeSet<(Symbol, &str)> =
        imports.iter().map(|import| (import.name, unzipped(&import.file))).collect();
    let file_of = |table: &Table| table.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let listed: BTreeSet<(Symbol, String)> =
        tables.iter().map(|table| (table.name, unzipped(&file_of(table)).to_owned())).collect();
    let replaced: BTreeSet<Symbol> = listed
        .iter()
        .filter(|(name, file)| !stated.contains(&(*name, file)))
        .map(|(name, _)| *name)
        .collect();
    let mut missing = Vec::new();
    for (number, import) in imports.iter().enumerate() {
        if replaced.contains(&import.name)
            || listed.contains(&(import.name, unzipped(&import.file).to_owned()))
        {
            continue;
        }
        let beside = input.sources.0[import.place.0].folder.iter().flat_map(|folder| [folder, Path::new("")]);
        let mut paths = folders.iter().copied().chain(beside).map(|folder| folder.join(&import.file));
        match paths.find(|path| path.is_file()) {
            Some(path) => tables.push(imported(import, path)),
            None => missing.push(number),
        }
    }
    missing.into_iter().for_each(|number| input.declarations.imports[number].is_missing = true);
}
