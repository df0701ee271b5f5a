//! Soufflé's directives.

use crate::read::text::token::Cursor;
use std::collections::{BTreeMap, HashMap};

use super::File;
use super::lexer::{Kind, Token};
use super::tree::{Node, Parser};
use crate::read::Syntax;
use crate::read::assemble::imports::{Column, Import};
use crate::read::clingo::statements::Statement;
use crate::read::text::error::{Fault, clipped};
use crate::read::text::source::Place;
use crate::{Atom, Literal, Predicate, Rule, Symbol, Term};

/// They say how a relation is stored or optimised, and not what it holds.
const HINTS: [&str; 8] =
    ["inline", "no_inline", "magic", "no_magic", "brie", "btree", "btree_delete", "overridable"];

/// Types may be declared after their use, and in other files.
#[derive(Default)]
pub(super) struct Types {
    bases: HashMap<String, String>,
    relations: BTreeMap<Symbol, Vec<String>>,
}

impl Types {
    pub fn relations(&self) -> impl Iterator<Item = Predicate> {
        self.relations.iter().map(|(name, types)| Predicate::new(*name, types.len()))
    }

    pub fn columns(&self) -> impl Iterator<Item = (Symbol, Vec<Column>)> {
        let column = |name: &String| {
            // A type may be declared in terms of itself.
            let chain = std::iter::successors(Some(name), |name| self.bases.get(*name)).take(100);
            match chain.last().map(String::as_str) {
                Some("number") => Column::Integer,
                Some("unsigned") => Column::Unsigned,
                Some("symbol") => Column::Text,
                _ => Column::Any,
            }
        };
        self.relations.iter().map(move |(name, types)| (*name, types.iter().map(column).collect()))
    }
}

impl<'a> File<'a, '_> {
    /// Reads a directive, if one is next.
    pub(super) fn souffle_directive(&mut self) -> Result<bool, Fault> {
        let Token { text: mark @ ("." | "#"), offset, .. } = self.parser.token else { return Ok(false) };
        self.parser.advance()?;
        match (mark, self.parser.take(&[Kind::Word], "a directive")?.text) {
            (_, "include") => {
                let file = self.parser.take(&[Kind::String], "a file in quotes")?.contents(Syntax::Souffle);
                self.statements.push((Statement::Include(file), offset));
            }
            // Each file is read once anyway.
            ("#", "pragma") => self.parser.expect("once")?,
            (".", "once") | ("#", "endif") => {}
            ("#", "ifndef") => self.include_guard(offset)?,
            (".", "decl") => self.declaration(offset)?,
            (".", kind @ ("type" | "symbol_type" | "number_type")) => self.type_declaration(kind)?,
            (".", kind @ ("input" | "output" | "printsize")) => {
                let names = self.relation_names()?;
                let options = if self.parser.eat("(")? { self.options(")")? } else { Vec::new() };
                names.into_iter().try_for_each(|name| self.transfer(kind, name, &options, offset))?;
            }
            (".", "pragma") => {
                while self.parser.token.kind == Kind::String {
                    self.parser.advance()?;
                }
            }
            (".", "plan") => loop {
                self.parser.take(&[Kind::Number], "a version of the rule")?;
                self.parser.expect(":").and_then(|()| self.parser.expect("("))?;
                self.parser.list(")", Parser::argument)?;
                if !self.parser.eat(",")? {
                    break;
                }
            },
            (".", "comp" | "init" | "override") => return Err(Fault::unsupported(offset, "a component")),
            (_, other) => return Err(Fault::unsupported(offset, &format!("{mark}{}", clipped(other)))),
        }
        Ok(true)
    }

    /// `#ifndef NAME`, then `#define NAME` and nothing more on its line.
    fn include_guard(&mut self, offset: usize) -> Result<(), Fault> {
        let name = self.parser.advance()?.text;
        if self.parser.eat("#")?
            && self.parser.eat("define")?
            && self.parser.eat(name)?
            && self.parser.is_on_new_line()
        {
            return Ok(());
        }
        Err(Fault::unsupported(offset, "#ifndef, but for an include guard,"))
    }

    fn relation_names(&mut self) -> Result<Vec<&'a str>, Fault> {
        let mut names = Vec::new();
        while names.is_empty() || self.parser.eat(",")? {
            names.push(self.parser.take(&[Kind::Word], "the name of a relation")?.text);
        }
        Ok(names)
    }

    fn declaration(&mut self, offset: usize) -> Result<(), Fault> {
        let names = self.relation_names()?;
        self.parser.expect("(")?;
        let types = self.parser.list(")", |parser| {
            parser.take(&[Kind::Word], "the name of an attribute")?;
            parser.expect(":")?;
            type_name(parser)
        })?;
        // A word before a parenthesis starts the next clause.
        while self.parser.token.kind == Kind::Word && self.parser.peek()?.text != "(" {
            let qualifier = self.parser.advance()?;
            for name in &names {
                match qualifier.text {
                    "input" | "output" | "printsize" => self.transfer(qualifier.text, name, &[], offset)?,
                    "eqrel" if types.len() == 2 => self.equivalence(name, offset)?,
                    hint if HINTS.contains(&hint) => {}
                    "choice" => return Err(Fault::unsupported(qualifier.offset, "choice-domain")),
                    other => {
                        return Err(Fault::new(
                            qualifier.offset,
                            format!("unknown qualifier `{}`", clipped(other)),
                        ));
                    }
                }
            }
        }
        for name in names {
            // In a printed program, codes may stand in for values, and only an import has its true types.
            if self.printed.is_some() {
                self.printed_types.insert(name, types.clone());
                continue;
            }
            let name = self.shared.name(name);
            self.shared.types.relations.insert(name, types.clone());
        }
        Ok(())
    }

    /// Symmetry and transitivity make it reflexive on what it holds.
    fn equivalence(&mut self, name: &str, offset: usize) -> Result<(), Fault> {
        let name = self.shared.name(name);
        let atom =
            |pair: [&str; 2]| Atom::new(name, pair.map(|variable| Term::Variable(variable.into())).to_vec());
        let [first, second] = [["X", "Y"], ["Y", "Z"]].map(atom).map(Literal::Positive);
        self.add_rule(Rule::normal(atom(["Y", "X"]), vec![first.clone()]), offset)?;
        self.add_rule(Rule::normal(atom(["X", "Z"]), vec![first, second]), offset)
    }

    fn type_declaration(&mut self, kind: &str) -> Result<(), Fault> {
        let name = self.parser.take(&[Kind::Word], "the name of a type")?.text.to_owned();
        let mut base = if kind == "number_type" { "number" } else { "symbol" }.to_owned();
        // All members of a union have one base.
        while self.parser.eat("<:")? || self.parser.eat("=")? || self.parser.eat("|")? {
            base = type_name(&mut self.parser)?;
        }
        if self.parser.token.text == "{" {
            return Err(Fault::unsupported(self.parser.token.offset, "an algebraic data type"));
        }
        self.shared.types.bases.insert(name, base);
        Ok(())
    }

    /// `key=value` pairs, up to and with `closer`.
    pub(super) fn options(&mut self, closer: &str) -> Result<Vec<(Token<'a>, Node<'a>)>, Fault> {
        self.parser.list(closer, |parser| {
            let key = parser.take(&[Kind::Word], "the name of an option")?;
            parser.expect("=")?;
            Ok((key, parser.argument()?))
        })
    }

    fn transfer(
        &mut self,
        kind: &str,
        name: &str,
        options: &[(Token, Node)],
        offset: usize,
    ) -> Result<(), Fault> {
        if kind != "input" {
            self.add_output(name, offset);
            return Ok(());
        }
        let (place, file) = (Place(self.source, offset), format!("{name}.facts"));
        let mut import = Import::new(self.relation(name), file, 0, place);
        self.shared.types.relations.extend(self.printed_types.remove(name).map(|types| (import.name, types)));
        for (key, value) in options {
            match (key.text, value.token.contents(self.syntax).as_str()) {
                ("IO", "file") | ("compress", _) => {}
                ("filename", file) => import.file = file.to_owned(),
                ("delimiter", delimiter) if let [byte] = delimiter.as_bytes() => import.delimiter = *byte,
                ("headers", flag) => import.has_header = Some(flag == "true"),
                ("rfc4180", flag) => import.is_quoted = flag == "true",
                (_, setting) => {
                    return Err(Fault::unsupported(
                        key.offset,
                        &format!("input with {}={}", clipped(key.text), clipped(setting)),
                    ));
                }
            }
        }
        if import.delimiter == 0 {
            import.delimiter = if import.is_quoted { b',' } else { b'\t' };
        }
        self.shared.declarations.imports.push(import);
        Ok(())
    }
}

fn type_name(parser: &mut Parser) -> Result<String, Fault> {
    match parser.take(&[Kind::Word], "a type")? {
        Token { text: "float", offset, .. } => Err(Fault::unsupported(offset, "the type float")),
        token => Ok(token.text.to_owned()),
    }
}
