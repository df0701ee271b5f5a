//! WordNet's nouns as facts: real strings, and a real hierarchy.

use std::path::{Path, PathBuf};

use rulediff_syntax::{Database, Symbol, Value};

use crate::instances::Result;

/// Where Debian's `wordnet-base` puts its files.
const INSTALLED: &str = "/usr/share/wordnet";

/// The file of nouns in `folder`, or else the installed one.
pub(crate) fn nouns(folder: Option<&Path>) -> PathBuf {
    folder.unwrap_or(Path::new(INSTALLED)).join("data.noun")
}

/// Gives `sense(WORD, SYNSET)` and `hypernym(SYNSET, BROADER)`. A synset is a string such as `"n00001740"`.
pub(crate) fn read(file: &Path) -> Result<Database> {
    let text = std::fs::read_to_string(file).map_err(|error| format!("{}: {error}", file.display()))?;
    parse(&text).map_err(|line| format!("{}:{line}: this is not a synset of WordNet", file.display()).into())
}

/// Fails with the number of a line. Those of the licence are indented.
fn parse(text: &str) -> std::result::Result<Database, usize> {
    let mut database = Database::default();
    for (number, line) in (1..).zip(text.lines()) {
        if !line.is_empty() && !line.starts_with(' ') {
            add_synset(line, &mut database).ok_or::<usize>(number)?;
        }
    }
    Ok(database)
}

/// A line has an offset, two fields, a count in hexadecimal of words with two fields each, and a
/// count of pointers with four.
fn add_synset(line: &str, database: &mut Database) -> Option<()> {
    let string = |text: &str| Value::String(Symbol::new(text));
    let synset = |offset: &str| string(&format!("n{offset}"));
    let mut fields = line.split(' ');
    let own = synset(fields.next()?);
    for _ in 0..usize::from_str_radix(fields.nth(2)?, 16).ok()? {
        let (word, _) = (fields.next()?, fields.next()?);
        database.insert(Symbol::new("sense"), [string(word), own.clone()].into_iter());
    }
    for _ in 0..fields.next()?.parse::<usize>().ok()? {
        let (kind, target, _) = (fields.next()?, fields.next()?, fields.nth(1)?);
        if kind.starts_with('@') {
            database.insert(Symbol::new("hypernym"), [own.clone(), synset(target)].into_iter());
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn a_synset_gives_its_words_and_its_hypernyms() {
        let text = "  1 a notice\n07 03 n 02 hut 0 log_cabin 1 002 @ 05 n 0000 ~ 09 n 0000 | a small house\n";
        let facts = r#"sense("hut","n07"). sense("log_cabin","n07"). hypernym("n07","n05")."#;
        assert_eq!(parse(text).unwrap().lines(), rulediff_syntax::parse(facts).unwrap().database.lines());
        assert_eq!(parse("\n07 03 n 02 hut 0\n").err(), Some(2));
    }
}
