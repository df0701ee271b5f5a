//! The tokens of ChaseBench's files.

use crate::read::text::error::Fault;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// A name, or a constant without quotes.
    Word,
    Variable,
    Quoted,
    Mark,
    End,
}

pub(super) type Token<'a> = crate::read::text::token::Token<'a, Kind>;

const MARKS: [&str; 11] = ["->", "<-", ":-", "(", ")", ",", "=", "{", "}", ".", ":"];

/// The token at or after `offset`.
pub(super) fn token(text: &str, offset: usize) -> Result<Token<'_>, Fault> {
    let mut rest = text[offset..].trim_start();
    while rest.starts_with('%') {
        rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
    }
    let offset = text.len() - rest.len();
    let (kind, length) = if rest.is_empty() {
        (Kind::End, 0)
    } else if let Some(mark) = MARKS.iter().find(|mark| rest.starts_with(**mark)) {
        (Kind::Mark, mark.len())
    } else if let Some(name) = rest.strip_prefix('?') {
        match name.len() - name.trim_start_matches(|c: char| c.is_alphanumeric() || "_'".contains(c)).len() {
            0 => return Err(Fault::new(offset, "expected a variable's name after `?`")),
            length => (Kind::Variable, 1 + length),
        }
    } else if rest.starts_with('"') {
        (Kind::Quoted, quoted(rest).ok_or_else(|| Fault::new(offset, "this string is never closed"))?)
    } else {
        (Kind::Word, word(rest))
    };
    Ok(Token { kind, text: &rest[..length], offset })
}

fn quoted(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate().skip(1).take_while(|(_, byte)| *byte != b'\n');
    loop {
        match bytes.next()? {
            (i, b'"') => return Some(i + 1),
            (_, b'\\') => drop(bytes.next()),
            _ => {}
        }
    }
}

/// A dot belongs to a word if more of it follows, as in `0.5`. So does a colon, as in a URL.
fn word(text: &str) -> usize {
    let ends_word = |c: char| c.is_whitespace() || "(),={}?\"".contains(c);
    let end = text.char_indices().skip(1).find(|&(i, c)| {
        let rest = &text[i..];
        ends_word(c)
            || ["->", "<-", ":-"].iter().any(|arrow| rest.starts_with(arrow))
            || (".:".contains(c)
                && rest[1..].chars().next().is_none_or(|next| next == '%' || ends_word(next)))
    });
    end.map_or(text.len(), |(i, _)| i)
}

/// The text between the quotes. A backslash that escapes nothing stands for itself.
pub(super) fn unquote(token: &str) -> String {
    let (mut text, mut characters) = (String::new(), token[1..token.len() - 1].chars().peekable());
    while let Some(c) = characters.next() {
        text.push(match characters.next_if(|next| c == '\\' && "\"\\n".contains(*next)) {
            Some('n') => '\n',
            escaped => escaped.unwrap_or(c),
        });
    }
    text
}
