//! The tokens of a guide: those of clingo, arrows, and sorts such as that of `N$i`.

use crate::read::clingo::lexer::{self, Kind, Token};
use crate::read::text::error::{Fault, clipped};
use crate::symbol::is_word_byte;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sort {
    General,
    Integer,
}

impl Sort {
    pub fn named(text: &str, offset: usize) -> Result<Self, Fault> {
        match text {
            "g" | "general" => Ok(Self::General),
            "i" | "integer" => Ok(Self::Integer),
            "s" | "symbol" => {
                Err(Fault::new(offset, "the sort `symbol` is not read, only `integer` and `general`"))
            }
            _ => {
                Err(Fault::new(offset, format!("expected `integer` or `general`, found `{}`", clipped(text))))
            }
        }
    }
}

/// The name in a token, and the sort after it.
pub(super) fn sorted<'a>(token: &Token<'a>) -> Result<(&'a str, Option<Sort>), Fault> {
    Ok(match token.text.split_once('$') {
        None => (token.text, None),
        Some((name, "")) => (name, Some(Sort::Integer)),
        Some((name, sort)) => (name, Some(Sort::named(sort, token.offset + name.len())?)),
    })
}

/// The token at or after `offset`.
pub(super) fn token(text: &str, offset: usize) -> Result<Token<'_>, Fault> {
    let mut rest = text[offset..].trim_start();
    // Unlike clingo's, every comment ends with its line.
    while rest.starts_with('%') {
        rest = rest.trim_start_matches(|c| c != '\n' && c != '\r').trim_start();
    }
    let offset = text.len() - rest.len();
    if let Some(arrow) = ["<->", "<-", "->"].into_iter().find(|arrow| rest.starts_with(arrow)) {
        return Ok(Token { kind: Kind::Punctuation, text: arrow, offset });
    }
    let mut token = lexer::token(text, offset)?;
    if let (Kind::Name | Kind::Variable, Some(sort)) = (token.kind, text[token.end()..].strip_prefix('$')) {
        let length = sort.bytes().take_while(|&byte| is_word_byte(byte)).count();
        token.text = &rest[..token.text.len() + 1 + length];
    }
    Ok(token)
}
