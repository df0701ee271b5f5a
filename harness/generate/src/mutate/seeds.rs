//! The programs under some paths, and the files there that can't serve.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rulediff_syntax::{DataFormat, Database, Language, Program, Reader};
use walkdir::WalkDir;

/// In a folder, only files with one of these are taken for programs.
const EXTENSIONS: [&str; 10] = ["lp", "asp", "dlv", "dl", "rls", "pl", "p", "pro", "prolog", "dep"];

const MAX_BYTES: u64 = 1 << 20;

/// Of each predicate of a seed's data, so many first facts are kept.
const MAX_ROWS: usize = 24;

/// Programs to mutate. There is at least one.
pub struct Seeds {
    pub(super) usable: Vec<Seed>,
    /// The other files, by the reason.
    pub unread: BTreeMap<String, Vec<PathBuf>>,
}

pub(super) struct Seed {
    pub path: PathBuf,
    pub program: Program,
    pub database: Database,
}

impl Seeds {
    /// Reads each file of `paths`, and those in each folder. It fails if a path is missing, or if there is no seed.
    pub fn read(paths: &[PathBuf]) -> Result<Self, String> {
        let (mut usable, mut unread) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for root in paths {
            root.metadata().map_err(|error| format!("can't read {}: {error}", root.display()))?;
            let entries = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter();
            for entry in entries.filter_entry(|entry| entry.depth() == 0 || entry.file_name() != ".git") {
                let (path, seed) = match entry {
                    Ok(entry) if entry.file_type().is_dir() => continue,
                    Ok(entry) => (entry.path().to_owned(), Seed::read(entry.path(), entry.depth() == 0)),
                    Err(error) => {
                        (error.path().unwrap_or(root).to_owned(), Err("it can't be opened".to_owned()))
                    }
                };
                match seed {
                    Ok(seed) => usable.push(seed),
                    Err(reason) => unread.entry(reason).or_default().push(path),
                }
            }
        }
        if usable.is_empty() {
            let reasons = unread.iter().map(|(why, files)| format!("\n  {}: {why}", files[0].display()));
            return Err(format!("there is no program to mutate{}", reasons.take(10).join("")));
        }
        Ok(Self { usable, unread })
    }

    /// How many programs there are.
    pub fn count(&self) -> usize {
        self.usable.len()
    }

    /// What a campaign's shards must share.
    pub fn programs(&self) -> impl Iterator<Item = &Program> {
        self.usable.iter().map(|seed| &seed.program)
    }
}

impl Seed {
    fn read(path: &Path, is_named: bool) -> Result<Self, String> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if !is_named && !EXTENSIONS.iter().any(|known| extension == *known) {
            return Err("its name is not that of a program".to_owned());
        }
        if !path.metadata().is_ok_and(|file| file.is_file() && file.len() <= MAX_BYTES) {
            return Err("it is no plain file of at most 1 MiB".to_owned());
        }
        let mut reader = Reader::default();
        let mut input = reader
            .file(path)
            .and_then(|()| reader.finish())
            .map_err(|error| without_particulars(&error.message))?;
        input.check_safety().map_err(|_| "a rule is unsafe")?;
        if input.program.language != Language::Rules {
            return Err("it holds dependencies".to_owned());
        }
        if input.program.rules.is_empty() {
            return Err("it has no rule".to_owned());
        }
        // Soufflé's tests keep their data there. A program without its data is a seed all the same.
        let facts = Some(path.with_file_name("facts")).filter(|folder| folder.is_dir());
        let (plain, loaded) =
            (input.program.clone(), input.add_data(facts.as_slice(), &DataFormat::default()));
        let program = if loaded.is_ok() { input.program } else { plain };
        let mut database = Database::default();
        for (predicate, relation) in input.database.relations() {
            for cells in relation.iter(predicate.arity).take(MAX_ROWS) {
                database.insert(
                    predicate.name,
                    cells.iter().map(|cell| input.database.dictionary().value(*cell)),
                );
            }
        }
        Ok(Self { path: path.to_owned(), program, database })
    }
}

/// The start of a message without what it quotes, so that files with one kind of trouble are counted together.
fn without_particulars(message: &str) -> String {
    let first = message.split(['\n', ';']).next().unwrap_or_default();
    match first.split(' ').next() {
        Some("expected") => "a syntax error".to_owned(),
        _ if first.starts_with("can't read") => "it, or a file that it includes, can't be opened".to_owned(),
        _ => first.split('"').step_by(2).join("…"),
    }
}
