//! Which syntax a file is in.

use crate::read::Syntax;
use crate::read::chasebench;
use crate::read::clingo::lexer::{self, Kind};
use crate::read::clingo::terms::Parser;
use crate::read::dialects::Dialects;
use crate::read::text::decode::unzipped;
use crate::read::text::error::Fault;
use crate::read::text::source::Source;

impl Syntax {
    pub(super) fn of(source: &Source) -> Self {
        let (name, text) = (unzipped(&source.name).to_ascii_lowercase(), &source.text);
        // There may be millions of facts, so lines are looked at only if a quick search finds the word.
        let starts_a_line = |words: &[&str]| {
            words.iter().any(|word| {
                text.contains(word) && text.lines().any(|line| line.trim_start().starts_with(word))
            })
        };
        let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
        // A mistake in a file that is named as clingo's should be reported in clingo's terms.
        let is_open = source.folder.is_some() && !matches!(extension, "lp" | "asp");
        let reads_as = |syntax| is_open && reach(syntax, text) == usize::MAX;
        match extension {
            "dep" => Self::Dependencies,
            "rls" => Self::Nemo,
            "pl" | "p" | "pro" | "prolog" => Self::Prolog,
            // Plain Datalog goes by this extension too.
            "dl" if text.contains(".decl") || starts_a_line(&["#include", ".include"]) => Self::Souffle,
            _ if starts_a_line(&[".decl "]) => Self::Souffle,
            _ if text.contains('@') && starts_a_line(&["@import ", "@export ", "@output ", "@prefix "]) => {
                Self::Nemo
            }
            _ if chasebench::is_recognised(text) => {
                if text.contains(":-") && reads_as(Self::Nemo) {
                    Self::Nemo
                } else {
                    Self::Dependencies
                }
            }
            _ if is_prolog(text) => Self::Prolog,
            _ if is_open && may_be_prolog(text) && !reads_as(Self::Clingo) && reads_as(Self::Prolog) => {
                Self::Prolog
            }
            _ => Self::Clingo,
        }
    }
}

/// Whether it has something that only Prolog has, and reads as far in Prolog as in clingo's syntax.
fn is_prolog(text: &str) -> bool {
    ["\\+", "?-", ":- table ", ":- dynamic "].iter().any(|mark| text.contains(mark))
        && has_prolog_token(text)
        && reach(Syntax::Prolog, text) >= reach(Syntax::Clingo, text)
}

fn may_be_prolog(text: &str) -> bool {
    ["\\=", "=<", "=:=", " is ", "@<", "@>", "'", "/*"].iter().any(|mark| text.contains(mark))
}

/// The offset of the first fault, or `usize::MAX` if there is none.
fn reach(syntax: Syntax, text: &str) -> usize {
    let read = || -> Result<(), Fault> {
        if syntax != Syntax::Clingo {
            return Dialects::default().read(syntax, 0, text).map(drop);
        }
        let mut parser = Parser::new(text)?;
        while parser.token.kind != Kind::End {
            parser.statement()?;
        }
        Ok(())
    };
    read().err().map_or(usize::MAX, |fault| fault.offset)
}

/// Outside comments and strings. What our lexer can't read may be a quoted atom.
fn has_prolog_token(text: &str) -> bool {
    let (mut offset, mut before) = (0, [""; 2]);
    while let Ok(token) = lexer::token(text, offset) {
        match (before, token.kind, token.text) {
            (_, Kind::End, _) => return false,
            (_, _, "\\+") | (["" | ".", "?"], _, "-") | ([":-", "table" | "dynamic"], Kind::Name, _) => {
                return true;
            }
            ([_, "/"], _, "*") => return true,
            _ => (offset, before) = (token.end(), [before[1], token.text]),
        }
    }
    true
}
