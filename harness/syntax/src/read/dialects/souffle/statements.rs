//! Tokens to statements and components.

use super::Texts;
use super::parser::Parser;
use super::tree::{Attribute, Component, Definition, Direction, Item, Reference, Setting, Statement};
use crate::Symbol;
use crate::read::Syntax;
use crate::read::dialects::lexer::{Kind, Token};
use crate::read::outline::Role;
use crate::read::text::error::{Fault, clipped};
use crate::read::text::limits::MAX_COMPONENT_DEPTH;
use crate::read::text::source::Place;
use crate::read::text::token::Cursor;

/// They say how a relation is stored or optimised, and not what it holds.
const HINTS: [&str; 8] =
    ["inline", "no_inline", "magic", "no_magic", "brie", "btree", "btree_delete", "overridable"];

/// The reading of one file.
pub(super) struct File<'a> {
    pub texts: &'a mut Texts,
    pub parser: Parser<'a>,
    pub source: usize,
    /// The numbers of the components that are open, the outermost first.
    pub open: Vec<usize>,
    /// The files that it names, each with the offset of that statement.
    pub includes: Vec<(String, usize)>,
}

impl File<'_> {
    pub fn read(&mut self) -> Result<(), Fault> {
        loop {
            self.parser.annotations()?;
            let Token { kind, text, offset } = self.parser.token;
            match text {
                _ if kind == Kind::End => {
                    return if self.open.is_empty() { Ok(()) } else { Err(self.parser.expected("`}`")) };
                }
                "}" if self.open.pop().is_some() => drop(self.parser.advance()?),
                "." | "#" => self.directive(offset)?,
                _ => self.clause(offset)?,
            }
        }
    }

    fn add(&mut self, statement: Statement, offset: usize) {
        let items: &mut Vec<Item> = match self.open.last() {
            Some(component) => &mut self.texts.components[*component].items,
            None => &mut self.texts.items,
        };
        items.push((statement, Place(self.source, offset)));
    }

    fn clause(&mut self, offset: usize) -> Result<(), Fault> {
        let heads = self.separated(",", |parser| parser.annotations().and_then(|()| parser.atom()))?;
        if self.parser.token.text == "<=" {
            return Err(Fault::unsupported(offset, "subsumption (<=)"));
        }
        let body = self
            .parser
            .eat(":-")?
            .then(|| self.parser.annotations().and_then(|()| self.parser.body()))
            .transpose()?;
        self.parser.expect(".")?;
        self.add(Statement::Clause { heads, body }, offset);
        self.note(offset, if self.open.is_empty() { Role::Rules } else { Role::InComponent });
        Ok(())
    }

    /// Notes what has been read since `start`.
    fn note(&mut self, start: usize, role: Role) {
        self.texts.stretches.push((Place(self.source, start), self.parser.consumed, role));
    }

    fn directive(&mut self, offset: usize) -> Result<(), Fault> {
        match (self.parser.advance()?.text, self.parser.take(Kind::Word, "a directive")?.text) {
            (_, "include") if self.open.is_empty() => {
                self.includes.push((
                    self.parser.take(Kind::String, "a file in quotes")?.contents(Syntax::Souffle),
                    offset,
                ));
                self.note(offset, Role::Obsolete);
            }
            // Each file is read once anyway.
            ("#", "pragma") => self.parser.expect("once")?,
            (".", "once") | ("#", "endif") => {}
            ("#", "ifndef") => self.include_guard()?,
            (".", "decl") => self.declaration(offset)?,
            (".", kind @ ("type" | "symbol_type" | "number_type")) => {
                let name = self.parser.name("the name of a type")?;
                let definition = self.definition(if kind == "number_type" { "number" } else { "symbol" })?;
                self.add(Statement::Type(name, definition), offset);
            }
            (".", word) if let Some(direction) = direction(word) => {
                let names = self.separated(",", |parser| parser.name("the name of a relation"))?;
                let settings =
                    if self.parser.eat("(")? { self.parser.list(")", setting)? } else { Vec::new() };
                names.into_iter().for_each(|name| {
                    self.add(Statement::Transfer(direction, name, settings.clone()), offset)
                });
            }
            (".", "pragma") => {
                while self.parser.token.kind == Kind::String {
                    self.parser.advance()?;
                }
            }
            (".", "plan") => {
                self.separated(",", |parser| {
                    parser.take(Kind::Number, "a version of the rule")?;
                    parser.expect(":").and_then(|()| parser.expect("("))?;
                    parser.list(")", Parser::term)
                })?;
                // It is part of the clause before it.
                if let Some((Place(source, _), end, Role::Rules | Role::InComponent)) =
                    self.texts.stretches.last_mut()
                    && *source == self.source
                {
                    *end = self.parser.consumed;
                }
            }
            (".", "comp") => self.component(offset)?,
            (".", "init") => {
                let (name, _) = (self.parser.name("the name of an instance")?, self.parser.expect("=")?);
                let component = reference(&mut self.parser)?;
                self.add(Statement::Init(name, component), offset);
            }
            (".", "override") => {
                let name = self.parser.name("the name of a relation")?;
                self.add(Statement::Override(name), offset);
            }
            (".", "functor") => return Err(Fault::unsupported(offset, "a user-defined functor")),
            (".", "include") => return Err(Fault::unsupported(offset, "in a component, .include")),
            (mark, other) => return Err(Fault::unsupported(offset, &format!("{mark}{}", clipped(other)))),
        }
        Ok(())
    }

    /// `#ifndef NAME`, and then `#define NAME`. Anything else has gone through the preprocessor.
    fn include_guard(&mut self) -> Result<(), Fault> {
        let name = self.parser.advance()?.text;
        ["#", "define", name].into_iter().try_for_each(|text| self.parser.expect(text))
    }

    /// One or more.
    fn separated<T>(
        &mut self,
        separator: &str,
        item: impl Fn(&mut Parser) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        let mut items = vec![item(&mut self.parser)?];
        while self.parser.eat(separator)? {
            items.push(item(&mut self.parser)?);
        }
        Ok(items)
    }

    fn declaration(&mut self, offset: usize) -> Result<(), Fault> {
        let names = self.separated(",", |parser| parser.name("the name of a relation"))?;
        self.parser.expect("(")?;
        let (attributes, mut eqrel, mut inline) = (self.parser.list(")", attribute)?, None, None);
        // Any other word starts the next clause.
        let is_qualifier = |word: &str| {
            HINTS.contains(&word) || direction(word).is_some() || matches!(word, "eqrel" | "choice")
        };
        while self.parser.token.kind == Kind::Word
            && (is_qualifier(self.parser.token.text) || self.parser.peek()?.text != ".")
            && self.parser.peek()?.text != "("
        {
            match self.parser.advance()? {
                Token { text, .. } if let Some(direction) = direction(text) => {
                    names
                        .iter()
                        .for_each(|name| self.add(Statement::Transfer(direction, *name, Vec::new()), offset));
                }
                Token { text: "eqrel", offset, .. } if attributes.len() == 2 => {
                    eqrel = Some(offset);
                    self.note(offset, Role::Qualifier);
                }
                Token { text: "choice", offset, .. } => {
                    return Err(Fault::unsupported(offset, "choice-domain"));
                }
                Token { text: "inline", offset, .. } => {
                    inline = Some(offset);
                    self.note(offset, Role::Qualifier);
                }
                Token { text, .. } if HINTS.contains(&text) => {}
                Token { text, offset, .. } => {
                    return Err(Fault::new(offset, format!("unknown qualifier `{}`", clipped(text))));
                }
            }
        }
        for name in names {
            self.add(Statement::Relation { name, attributes: attributes.clone(), eqrel, inline }, offset);
        }
        Ok(())
    }

    /// What follows the name of a type. With nothing it is like `default`.
    fn definition(&mut self, default: &str) -> Result<Definition, Fault> {
        if self.parser.eat("<:")? {
            return self.parser.annotations().and_then(|()| self.parser.type_name()).map(Definition::Subtype);
        }
        if !self.parser.eat("=")? {
            return Ok(Definition::Subtype(default.into()));
        }
        self.parser.annotations()?;
        if self.parser.eat("[")? {
            return self.parser.list("]", attribute).map(Definition::Record);
        }
        if self.parser.peek()?.text != "{" {
            return self.separated("|", |parser| parser.type_name()).map(Definition::Union);
        }
        let branches = self.separated("|", |parser| {
            let (_, name, _) = (parser.annotations()?, parser.name("a branch")?, parser.expect("{")?);
            parser.annotations()?;
            Ok((name, parser.list("}", attribute)?))
        });
        branches.map(Definition::Branches)
    }

    fn component(&mut self, offset: usize) -> Result<(), Fault> {
        let (head, mut bases) = (reference(&mut self.parser)?, Vec::new());
        while self.parser.eat(":")? || self.parser.eat(",")? {
            bases.push(reference(&mut self.parser)?);
        }
        self.parser.expect("{")?;
        if self.open.len() >= MAX_COMPONENT_DEPTH {
            return Err(super::components::too_deep(offset));
        }
        self.texts.components.push(Component {
            head,
            bases,
            parent: self.open.last().copied(),
            items: Vec::new(),
        });
        self.open.push(self.texts.components.len() - 1);
        Ok(())
    }
}

fn direction(word: &str) -> Option<Direction> {
    match word {
        "input" => Some(Direction::Input),
        "output" => Some(Direction::Output),
        "printsize" => Some(Direction::Size),
        _ => None,
    }
}

fn attribute(parser: &mut Parser) -> Result<Attribute, Fault> {
    parser.annotations()?;
    let (name, _) = (parser.take(Kind::Word, "the name of an attribute")?, parser.expect(":")?);
    let type_name = parser.type_name()?;
    if parser.token.text == "<>" {
        return Err(Fault::unsupported(parser.token.offset, "a lattice"));
    }
    Ok((Symbol::new(name.text), type_name))
}

fn setting(parser: &mut Parser) -> Result<Setting, Fault> {
    let (key, _) = (parser.take(Kind::Word, "the name of an option")?, parser.expect("=")?);
    if !matches!(parser.token.kind, Kind::Word | Kind::String | Kind::Number) {
        return Err(parser.expected("the value of an option"));
    }
    Ok(Setting {
        key: key.text.to_owned(),
        value: parser.advance()?.contents(Syntax::Souffle),
        offset: key.offset,
    })
}

fn reference(parser: &mut Parser) -> Result<Reference, Fault> {
    let name = parser.name("the name of a component")?;
    Ok(Reference {
        name,
        parameters: if parser.eat("<")? {
            parser.list(">", |parser| parser.type_name())?
        } else {
            Vec::new()
        },
    })
}
