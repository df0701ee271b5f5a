//! Nemo's directives.

use super::Export;
use crate::read::dialects::File;
use crate::read::dialects::lexer::{Kind, Token};
use crate::read::dialects::tree::{Node, Parser};
use crate::read::imports::{Column, Import};
use crate::read::text::error::{Fault, clipped};
use crate::read::text::source::Place;
use crate::read::text::token::Cursor;

impl<'a> File<'a, '_> {
    /// Reads a directive, if one is next.
    pub(in crate::read::dialects) fn nemo_directive(&mut self) -> Result<bool, Fault> {
        // An attribute, as in `#[name("r1")]`, only labels the next rule.
        if self.parser.token.text == "#" && self.parser.peek()?.text == "[" {
            let offset = self.parser.advance().and_then(|_| self.parser.advance())?.offset;
            if !matches!(self.parser.argument()?.token.text, "name" | "display") {
                return Err(Fault::unsupported(offset, "this attribute"));
            }
            return self.parser.expect("]").map(|()| true);
        }
        let Token { text: "@", offset, .. } = self.parser.token else { return Ok(false) };
        self.parser.advance()?;
        match self.parser.take(&[Kind::Word], "a directive")?.text {
            "prefix" => {
                let prefix = self.parser.take(&[Kind::Word], "a prefix")?.text.trim_end_matches(':');
                let iri = self.parser.take(&[Kind::Iri], "an IRI in angle brackets")?.text;
                self.prefixes.insert(prefix, &iri[1..iri.len() - 1]);
            }
            "output" => loop {
                let name = self.predicate_name()?;
                self.add_output(&name, offset);
                if !self.parser.eat(",")? {
                    break;
                }
            },
            kind @ ("import" | "export") => {
                let name = self.predicate_name()?;
                self.parser.expect(":-")?;
                let format = self.parser.take(&[Kind::Word], "a format")?;
                self.parser.expect("{")?;
                let options = self.parser.list("}", option)?;
                if kind == "export" {
                    self.add_output(&name, offset);
                    self.export(name, format, &options, offset);
                } else {
                    self.import(&name, format, &options, offset)?;
                }
            }
            other => return Err(Fault::unsupported(offset, &format!("@{}", clipped(other)))),
        }
        self.parser.expect(".").map(|()| true)
    }

    fn predicate_name(&mut self) -> Result<String, Fault> {
        let token = self.parser.take(&[Kind::Word, Kind::Iri], "the name of a predicate")?;
        self.spelled(&token)
    }

    fn export(&mut self, theirs: String, format: Token, options: &[(Token, Vec<Node>)], offset: usize) {
        let texts = |values: &[Node]| values.iter().map(|value| value.token.contents(self.syntax)).collect();
        let options = options.iter().map(|(key, values)| (key.text.to_owned(), texts(values))).collect();
        if self.printed.is_none() {
            let (name, place) = (self.shared.name(&theirs), Place(self.source, offset));
            self.shared.declarations.exports.push(Export {
                name,
                place,
                theirs,
                format: format.text.to_owned(),
                options,
            });
        }
    }

    fn import(
        &mut self,
        name: &str,
        format: Token,
        options: &[(Token, Vec<Node>)],
        offset: usize,
    ) -> Result<(), Fault> {
        let delimiter = match format.text {
            "csv" | "dsv" => b',',
            "tsv" => b'\t',
            other => {
                return Err(Fault::unsupported(format.offset, &format!("the import of {}", clipped(other))));
            }
        };
        let (place, file, name) =
            (Place(self.source, offset), format!("{name}.{}", format.text), self.shared.name(name));
        let mut import = Import { is_quoted: true, ..Import::new(name, file, delimiter, place) };
        for (key, values) in options {
            let [value, ..] = &values[..] else { continue };
            if values.len() > 1 && key.text != "format" {
                return Err(value.unsupported(&format!("a tuple for the option {}", clipped(key.text))));
            }
            match (key.text, value.token.contents(self.syntax).as_str()) {
                ("compression", _) => {}
                ("resource", file) if file.contains("://") => {
                    return Err(value.unsupported("an import from the network"));
                }
                ("resource", file) => import.file = file.to_owned(),
                ("delimiter", delimiter) if let [byte] = delimiter.as_bytes() => import.delimiter = *byte,
                ("ignore_headers", flag) => import.has_header = Some(flag == "true"),
                ("format", _) => {
                    self.shared
                        .declarations
                        .columns
                        .insert(name, values.iter().map(column).collect::<Result<_, _>>()?);
                }
                (other, _) => {
                    return Err(Fault::unsupported(key.offset, &format!("the option {}", clipped(other))));
                }
            }
        }
        self.shared.declarations.imports.push(import);
        Ok(())
    }
}

/// `key=value`, or `key=(a,b)`. A tuple may end in a comma.
fn option<'a>(parser: &mut Parser<'a>) -> Result<(Token<'a>, Vec<Node<'a>>), Fault> {
    let key = parser.take(&[Kind::Word], "the name of an option")?;
    parser.expect("=")?;
    let is_tuple = parser.eat("(")?;
    let mut values = vec![parser.argument()?];
    while is_tuple && parser.eat(",")? && parser.token.text != ")" {
        values.push(parser.argument()?);
    }
    if is_tuple {
        parser.expect(")")?;
    }
    Ok((key, values))
}

fn column(format: &Node) -> Result<Column, Fault> {
    match format.token.text {
        "any" => Ok(Column::Any),
        "int" => Ok(Column::Integer),
        "string" => Ok(Column::Text),
        other => Err(format.unsupported(&format!("the column format {}", clipped(other)))),
    }
}
