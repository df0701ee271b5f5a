//! Other engines get their own names and values. `rewrite --to` says in comments what those stand for,
//! so that a reader can tell, and so that the file reads back with the same answers.

use crate::read::text::token::Cursor;
use itertools::Itertools;
use percent_encoding::{percent_decode_str, percent_encode_byte};

use crate::read::clingo::lexer::Kind;
use crate::read::clingo::terms::Parser;
use crate::read::text::error::Fault;
use crate::{Atom, Predicate, Symbol, Value};

const MARK: &str = "rulediff:";
const END: &str = "the rest prints the answers";

/// The comments in a translated program that say what the engine's names and values stand for.
pub struct Legend {
    /// Each of the engine's names for a relation, with our predicate.
    pub predicates: Vec<(Symbol, Predicate)>,
    /// Each of the engine's values that stands for another, with our value.
    pub values: Vec<(Value, Value)>,
    /// The outputs of the program, under our names.
    pub goals: Vec<Atom>,
}

impl Legend {
    /// Prints it as lines that each start with `comment`, the engine's mark for a comment.
    pub fn lines(&self, comment: &str) -> String {
        let predicates = self.predicates.iter().map(|(theirs, ours)| format!("predicate {theirs} is {ours}"));
        let values = self.values.iter().map(|(theirs, ours)| format!("value {theirs} is {ours}"));
        let lines = [format!("outputs {}", self.goals.iter().format(", "))]
            .into_iter()
            .chain(predicates)
            .chain(values);
        lines.map(|line| format!("{comment} {MARK} {}\n", encoded(line.trim_end()))).collect()
    }

    /// Prints the comment line after which a file has nothing more of the program.
    pub fn end(comment: &str) -> String {
        format!("{comment} {MARK} {END}\n")
    }

    /// The legend of `text` if it has one, and where its program ends.
    pub(super) fn read(text: &str, comment: &str) -> Result<(Option<Self>, usize), Fault> {
        let (mut legend, mut offset, start) = (None, 0, format!("{comment} {MARK} "));
        for line in text.split_inclusive('\n') {
            match line.strip_prefix(&start).map(str::trim_end) {
                Some(END) if legend.is_some() => break,
                // Users' own comments may start the same way.
                Some(entry) if legend.is_some() || entry.starts_with("outputs") => {
                    let (predicates, values, goals) = Default::default();
                    let legend = legend.get_or_insert(Self { predicates, values, goals });
                    let added = legend.add(&percent_decode_str(entry).decode_utf8_lossy());
                    added
                        .map_err(|fault| Fault::new(offset, format!("in this legend, {}", fault.message)))?;
                }
                _ => {}
            }
            offset += line.len();
        }
        Ok((legend, offset))
    }

    fn add(&mut self, entry: &str) -> Result<(), Fault> {
        let mut parser = Parser::new(entry)?;
        let value = |parser: &mut Parser| parser.term()?.constant().ok_or_else(|| parser.expected("a value"));
        if parser.eat("predicate")? {
            let theirs = Symbol::new(parser.advance()?.text);
            parser.expect("is")?;
            self.predicates.push((theirs, parser.signature()?));
        } else if parser.eat("value")? {
            let theirs = value(&mut parser)?;
            parser.expect("is")?;
            self.values.push((theirs, value(&mut parser)?));
        } else {
            parser.expect("outputs")?;
            while parser.token.kind != Kind::End {
                self.goals.push(parser.atom()?);
                parser.eat(",")?;
            }
        }
        Ok(())
    }
}

/// Some engines end a comment at other characters than a line feed.
fn encoded(line: &str) -> String {
    let encode = |c: char| match c {
        _ if c == '%' || c.is_control() => c.to_string().bytes().map(percent_encode_byte).collect(),
        _ => c.to_string(),
    };
    line.chars().map(encode).collect()
}
