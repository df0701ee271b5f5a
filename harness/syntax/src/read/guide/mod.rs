//! anthem's user guide: the inputs and outputs of a program, and formulas that hold of its inputs.

mod formula;
mod lexer;
mod normal_form;
mod rules;

use std::collections::BTreeSet;
use std::path::Path;

use self::formula::{Formula, Parser};
use self::lexer::Sort;
use super::clingo::lexer::{Kind, integer};
use super::text::decode::{self, Encoding};
use super::text::error::{Fault, ReadError, clipped};
use super::text::limits::check_arity;
use super::text::token::Cursor;
use crate::read::text::hints::nearest;
use crate::{Predicate, Symbol};

/// A user guide in anthem's `.ug` format. It declares a program's inputs and outputs, and states assumptions
/// about the inputs.
#[derive(Default)]
pub struct Guide {
    /// Messages about what was read, but perhaps not as the user meant it.
    pub warnings: Vec<String>,
    pub(super) name: String,
    text: String,
    pub(super) inputs: BTreeSet<Predicate>,
    pub(super) outputs: BTreeSet<Predicate>,
    pub(super) placeholders: BTreeSet<Symbol>,
    /// Each with the offset of its statement.
    assumptions: Vec<(Formula, usize)>,
}

impl Guide {
    /// Reads a file. `encoding` is for one that has no byte-order mark.
    pub fn read(path: &Path, encoding: Option<Encoding>) -> Result<Self, ReadError> {
        let mut warnings = Vec::new();
        let text = decode::read_file(path, encoding, &mut warnings)?;
        Ok(Self { warnings, ..Self::parse(&path.display().to_string(), &text)? })
    }

    /// Reads `text`, which errors will call `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self, ReadError> {
        let mut guide = Self { name: name.to_owned(), text: text.to_owned(), ..Self::default() };
        guide.statements(text).map_err(|fault| guide.locate(fault))?;
        Ok(guide)
    }

    fn locate(&self, fault: Fault) -> ReadError {
        fault.locate(&self.name, self.text.as_bytes())
    }

    fn statements(&mut self, text: &str) -> Result<(), Fault> {
        let mut parser = Parser::new(text)?;
        if parser.token.kind == Kind::End {
            return Err(Fault::new(
                0,
                "this guide declares nothing; it needs lines such as `input: edge/2.`",
            ));
        }
        while parser.token.kind != Kind::End {
            let start = parser.token.offset;
            match parser.token.text {
                "input" | "output" => self.declaration(&mut parser)?,
                "assumption" => self.assumptions.push((assumption(&mut parser)?, start)),
                "spec" | "lemma" | "definition" | "inductive" => {
                    let role = parser.token.text.replace("inductive", "inductive-lemma");
                    let message =
                        format!("`{role}` is not read: the only formulas of a guide are assumptions");
                    return Err(Fault::new(start, message));
                }
                _ => return Err(parser.expected("`input`, `output` or `assumption`")),
            }
            parser.expect(".")?;
        }
        // A declaration may follow its use.
        if let Some((predicate, offset)) = parser.predicates.iter().find(|(p, _)| !self.inputs.contains(p)) {
            let hint = nearest(predicate.name.as_str(), self.inputs.iter().copied());
            let predicate = clipped(&predicate.to_string());
            return Err(Fault::new(
                *offset,
                format!("an assumption reads only inputs, and {predicate} is none{hint}"),
            ));
        }
        match parser.sorted_names.iter().find(|(name, _)| !self.placeholders.contains(name)) {
            Some((name, offset)) => {
                let name = clipped(name.as_str());
                Err(Fault::new(
                    *offset,
                    format!("`{name}` is no placeholder; declare it with `input: {name}.`"),
                ))
            }
            None => Ok(()),
        }
    }

    fn declaration(&mut self, parser: &mut Parser) -> Result<(), Fault> {
        let is_input = parser.advance()?.text == "input";
        parser.expect(":")?;
        let (start, name) = (parser.token.offset, parser.name()?);
        if is_input && parser.token.text != "/" {
            if parser.eat("->")? {
                Sort::named(parser.token.text, parser.token.offset)?;
                parser.advance()?;
            }
            self.placeholders.insert(name);
            return Ok(());
        }
        parser.expect("/")?;
        if parser.token.kind != Kind::Number {
            return Err(parser.expected("an arity"));
        }
        let token = parser.advance()?;
        let arity = usize::try_from(integer(token.text, 1, token.offset)?).unwrap_or(usize::MAX);
        check_arity(arity, token.offset)?;
        let predicate = Predicate::new(name, arity);
        if is_input { &mut self.inputs } else { &mut self.outputs }.insert(predicate);
        if self.inputs.contains(&predicate) && self.outputs.contains(&predicate) {
            let predicate = clipped(&predicate.to_string());
            return Err(Fault::new(
                start,
                format!("{predicate} is declared both as an input and as an output"),
            ));
        }
        Ok(())
    }
}

/// `assumption(direction)[name]: formula`. Whatever its direction, it tells which databases count.
fn assumption(parser: &mut Parser) -> Result<Formula, Fault> {
    parser.advance()?;
    if parser.eat("(")? {
        if !(parser.eat("universal")? || parser.eat("forward")? || parser.eat("backward")?) {
            return Err(parser.expected("`universal`, `forward` or `backward`"));
        }
        parser.expect(")")?;
    }
    if parser.eat("[")? {
        parser.name()?;
        parser.expect("]")?;
    }
    parser.expect(":")?;
    parser.formula()
}
