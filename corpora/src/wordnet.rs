//! WordNet's nouns as facts: real strings, and a real hierarchy.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use rulediff_syntax::{Database, Symbol, Value};

use crate::instances::Result;

/// Where Debian's `wordnet-base` puts its files.
const INSTALLED: &str = "/usr/share/wordnet";

/// The file of nouns in `folder`, or else the installed one.
pub(crate) fn nouns(folder: Option<&Path>) -> PathBuf {
    folder.unwrap_or(Path::new(INSTALLED)).join("data.noun")
}

/// A set of words with one meaning.
struct Synset<'t> {
    offset: &'t str,
    words: Vec<&'t str>,
    /// The offsets of the broader synsets.
    hypernyms: Vec<&'t str>,
}

/// Gives `sense(WORD, SYNSET)` and `hypernym(SYNSET, BROADER)`, where a synset is a string such as `"n00001740"`.
/// If `graph` names a predicate, it gives only that: the hypernyms, with the synsets numbered from 1 as they come.
pub(crate) fn read(file: &Path, graph: Option<&str>) -> Result<Database> {
    let text = std::fs::read_to_string(file).map_err(|error| format!("{}: {error}", file.display()))?;
    let synsets =
        parse(&text).map_err(|line| format!("{}:{line}: this is not a synset of WordNet", file.display()))?;
    match graph {
        None => Ok(with_words(&synsets)),
        Some(name) => as_graph(&synsets, name)
            .map_err(|offset| format!("{}: the synset {offset} is missing", file.display()).into()),
    }
}

/// Fails with the number of a line. Those of the licence are indented.
fn parse(text: &str) -> std::result::Result<Vec<Synset<'_>>, usize> {
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.is_empty() && !line.starts_with(' '));
    lines.map(|(number, line)| synset(line).ok_or(number)).collect()
}

/// A line has an offset, two fields, a count in hexadecimal of words with two fields each, and a
/// count of pointers with four.
fn synset(line: &str) -> Option<Synset<'_>> {
    let mut fields = line.split(' ');
    let mut synset = Synset { offset: fields.next()?, words: Vec::new(), hypernyms: Vec::new() };
    for _ in 0..usize::from_str_radix(fields.nth(2)?, 16).ok()? {
        let (word, _) = (fields.next()?, fields.next()?);
        synset.words.push(word);
    }
    for _ in 0..fields.next()?.parse::<usize>().ok()? {
        let (kind, target, _) = (fields.next()?, fields.next()?, fields.nth(1)?);
        synset.hypernyms.extend(kind.starts_with('@').then_some(target));
    }
    Some(synset)
}

fn with_words(synsets: &[Synset]) -> Database {
    let string = |text: &str| Value::String(Symbol::new(text));
    let name = |offset: &str| string(&format!("n{offset}"));
    let mut database = Database::default();
    for Synset { offset, words, hypernyms } in synsets {
        let own = name(offset);
        words
            .iter()
            .for_each(|word| database.insert(Symbol::new("sense"), [string(word), own.clone()].into_iter()));
        for broader in hypernyms {
            database.insert(Symbol::new("hypernym"), [own.clone(), name(broader)].into_iter());
        }
    }
    database
}

/// Fails with an offset that is pointed to, and has no line.
fn as_graph<'t>(synsets: &[Synset<'t>], name: &str) -> std::result::Result<Database, &'t str> {
    let numbers: HashMap<&str, i64> = synsets.iter().map(|synset| synset.offset).zip(1..).collect();
    let (name, mut database) = (Symbol::new(name), Database::default());
    for (synset, own) in synsets.iter().zip(1..) {
        for broader in &synset.hypernyms {
            let broader = *numbers.get(broader).ok_or(*broader)?;
            database.insert(name, [own, broader].map(Value::Integer).into_iter());
        }
    }
    Ok(database)
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "  1 a notice\n05 03 n 01 house 0 000 | a building\n\
                        07 03 n 02 hut 0 log_cabin 1 002 @ 05 n 0000 ~ 09 n 0000 | a small house\n";

    #[test]
    fn a_synset_gives_its_words_and_its_hypernyms() {
        let facts =
            r#"sense("house","n05"). sense("hut","n07"). sense("log_cabin","n07"). hypernym("n07","n05")."#;
        assert_eq!(
            with_words(&parse(TEXT).unwrap()).lines(),
            rulediff_syntax::parse(facts).unwrap().database.lines()
        );
        assert_eq!(parse("\n07 03 n 02 hut 0\n").err(), Some(2));
    }

    #[test]
    fn the_graph_numbers_the_synsets_as_they_come() {
        let synsets = parse(TEXT).unwrap();
        assert_eq!(as_graph(&synsets, "e").unwrap().lines(), ["e(2,1)"]);
        assert_eq!(as_graph(&synsets[1..], "e").err(), Some("05"));
    }
}
