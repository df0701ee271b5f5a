//! Graphs as SNAP and the DIMACS challenges publish them.
//!
//! A SNAP file has comments after `#`, and then a line for each edge, whose first two fields are its ends.
//! A DIMACS file has comments after `c`, a line `p KIND NODES EDGES`, and then lines `e FROM TO` or `a FROM TO WEIGHT`.
//! A Matrix Market file is like SNAP's, but its first line gives the rows, the columns and the number of edges.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use rulediff_syntax::{Database, Predicate, Symbol, Value};
use serde::Deserialize;

/// A file with one edge on each line, as a suite names it.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EdgeList {
    pub(crate) file: PathBuf,
    /// The predicate that gets the edges.
    #[serde(default = "e")]
    predicate: String,
    /// Each edge is added in both directions. Files of undirected graphs list only one.
    #[serde(default)]
    undirected: bool,
    /// The field after the ends is an integer, and becomes a third argument.
    #[serde(default)]
    weighted: bool,
}

fn e() -> String {
    "e".to_owned()
}

/// The number of a line, and what is wrong with it.
type Fault = (usize, String);

impl EdgeList {
    pub(crate) fn predicate(&self) -> Predicate {
        Predicate::new(self.predicate.as_str(), 2 + usize::from(self.weighted))
    }

    /// Reads the file, whose path starts in `folder`.
    pub(crate) fn read(&self, folder: &Path, warnings: &mut Vec<String>) -> Result<Database, String> {
        let path = folder.join(&self.file);
        let text = rulediff_syntax::read_text(&path, warnings).map_err(|error| error.to_string())?;
        self.parse(&text).map_err(|(line, cause)| format!("{}:{line}: {cause}", path.display()))
    }

    fn parse(&self, text: &str) -> Result<Database, Fault> {
        let (name, mut database, mut seen) =
            (Symbol::new(&self.predicate), Database::default(), HashSet::new());
        let (mut stated, mut width, mut count, mut may_be_header) = (None, None, 0u64, true);
        for (number, line) in (1..).zip(text.lines().map(str::trim)) {
            let separates = |c: char| matches!(c, ',' | ';' | '"') || c.is_whitespace();
            let fields: Vec<&str> = line.split(separates).filter(|field| !field.is_empty()).collect();
            let fields = match fields[..] {
                // Among the edges, a field such as `#REF!` is a damaged one.
                ["#" | "%", ..] => continue,
                [first, ..] if count == 0 && first.starts_with(['#', '%']) => continue,
                [_, _, edges] if stated.is_none() && text.starts_with("%%MatrixMarket") => {
                    stated = Some((number, integer(edges).map_err(|cause| (number, cause))?.unsigned_abs()));
                    continue;
                }
                [] | ["c", ..] => continue,
                ["p", _, _, edges] => {
                    stated = Some((number, integer(edges).map_err(|cause| (number, cause))?.unsigned_abs()));
                    continue;
                }
                // These give a node's weight or coordinates, or the source and sink of a flow.
                ["n" | "v" | "d" | "x", ..] if stated.is_some() => continue,
                ["e" | "a", ref rest @ ..] => rest,
                // SNAP's CSV files may name their columns.
                [_, _, ..]
                    if may_be_header && fields.iter().all(|field| field.starts_with(char::is_alphabetic)) =>
                {
                    may_be_header = false;
                    continue;
                }
                _ => &fields[..],
            };
            // METIS's lists of neighbours would otherwise pass for edges.
            if *width.get_or_insert(fields.len()) != fields.len() {
                return Err((
                    number,
                    "the lines differ in their number of fields, so this is no list of edges".to_owned(),
                ));
            }
            let edge @ [from, to, weight] = self.edge(fields).map_err(|cause| (number, cause))?;
            (count, may_be_header) = (count + 1, false);
            for edge in [edge].into_iter().chain(self.undirected.then_some([to, from, weight])) {
                if seen.insert(edge) {
                    database.insert(name, edge[..self.predicate().arity].iter().copied().map(Value::Integer));
                }
            }
        }
        match stated {
            // Some files of the colouring challenge count each edge once for each direction.
            Some((number, stated)) if count < stated && 2 * count != stated => Err((
                number,
                format!("it announces {stated} edges, and the file has {count}; is it cut short?"),
            )),
            _ if count == 0 => Err((1, "there is no edge in this file".to_owned())),
            _ => Ok(database),
        }
    }

    /// Its ends and its weight, which is 0 unless it is wanted.
    fn edge(&self, fields: &[&str]) -> Result<[i64; 3], String> {
        match (fields, self.weighted) {
            ([from, to, ..], false) => Ok([integer(from)?, integer(to)?, 0]),
            ([from, to, weight, ..], true) => Ok([integer(from)?, integer(to)?, integer(weight)?]),
            (_, false) => Err("an edge needs two nodes".to_owned()),
            (_, true) => Err("a weighted edge needs two nodes and a weight".to_owned()),
        }
    }
}

fn integer(field: &str) -> Result<i64, String> {
    let shown = || field.chars().take(40).collect::<String>();
    field.parse().map_err(|_| format!("{:?} is not an integer of 64 bits", shown()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(options: &str, text: &str) -> Result<String, Fault> {
        let list: EdgeList = toml::from_str(&format!("file = ''\n{options}")).unwrap();
        Ok(list.parse(text)?.lines().join(" "))
    }

    #[test]
    fn snap_and_dimacs_give_the_same_edges() {
        for text in [
            "# Directed graph\n# FromNodeId\tToNodeId\n1\t2\n2\t30\n1\t2\n",
            "1 2 1217567877\n2 30 1217573801\n",
            "%%MatrixMarket matrix coordinate pattern general\n30 30 2\n1 2\n2 30\n",
            "\"from\";\"to\"\n\"1\";\"2\"\n# a remark\n2;30\n",
            "id_1,id_2\n1,2\n2,30\n",
            "c a comment\nc\np edge 30 2\nn 1 7\ne 1 2\ne 2 30\n",
            "p sp 30 2\na 1 2 803\na 2 30 158",
        ] {
            assert_eq!(read("", text).unwrap(), "e(1,2) e(2,30)", "{text}");
        }
        let options = "predicate = 'road'\nundirected = true\nweighted = true";
        assert_eq!(read(options, "p sp 2 1\na 1 2 803").unwrap(), "road(1,2,803) road(2,1,803)");
    }

    #[test]
    fn a_bad_line_is_named() {
        assert_eq!(
            read("", "# c\n1 2\nx y\n").unwrap_err(),
            (3, "\"x\" is not an integer of 64 bits".to_owned())
        );
        assert_eq!(read("", "1,2\n#REF!,3\n").unwrap_err().0, 2);
        assert_eq!(read("", "1 2\n3\n").unwrap_err().0, 2);
        assert_eq!(read("weighted = true", "1 2\n").unwrap_err().0, 1);
        assert!(
            read("", "c\np edge 9 5\ne 1 2\n")
                .unwrap_err()
                .1
                .contains("announces 5 edges, and the file has 1")
        );
        assert_eq!(read("", "4 4\n2 3\n1 3\n1 2 4\n3\n").unwrap_err().0, 4);
        assert!(read("", "# nothing\n").is_err());
    }
}
