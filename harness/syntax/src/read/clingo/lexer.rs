//! Text to tokens, one at a time.

use crate::read::text::error::{Fault, clipped};
use crate::symbol::is_word_byte;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::read) enum Kind {
    Name,
    Variable,
    Anonymous,
    Number,
    String,
    /// `#` and a word.
    Directive,
    Not,
    Punctuation,
    End,
}

pub(in crate::read) type Token<'a> = crate::read::text::token::Token<'a, Kind>;

/// Longer ones first.
const PUNCTUATION: [&str; 34] = [
    "(", ")", ",", "..", ".", ":-", ":~", ":", ";", "|", "?", "[", "]", "{", "}", "+", "-", "**", "*", "/",
    "\\+", "\\", "==", "=", "!=", "<>", "<=", "<", ">=", ">", "@", "&", "^", "~",
];

/// The token at or after `offset`.
pub(in crate::read) fn token(text: &str, offset: usize) -> Result<Token<'_>, Fault> {
    let offset = skip_blanks(text.as_bytes(), offset)?;
    let rest = &text[offset..];
    let word = |from: usize| from + rest[from..].bytes().take_while(|&b| is_word_byte(b)).count();
    let (kind, length) = match rest.bytes().next() {
        None => (Kind::End, 0),
        Some(b'0'..=b'9') => (Kind::Number, word(0)),
        Some(b'"') => (Kind::String, string_length(rest.as_bytes(), offset)?),
        Some(b'#') if rest.starts_with("#sum+") => (Kind::Directive, 5),
        // clingo takes `#showp/1.` too.
        Some(b'#') if rest.starts_with("#show") && rest[word(1)..].starts_with('/') => (Kind::Directive, 5),
        Some(b'#') => (Kind::Directive, word(1)),
        Some(b'_' | b'a'..=b'z' | b'A'..=b'Z') => {
            let word = &rest[..word(0)];
            let kind = match word.trim_start_matches('_').bytes().next() {
                Some(b'a'..=b'z') if word == "not" => Kind::Not,
                Some(b'a'..=b'z') => Kind::Name,
                Some(b'A'..=b'Z') => Kind::Variable,
                None if word == "_" => Kind::Anonymous,
                _ => return Err(Fault::new(offset, "a name needs a letter after its underscores")),
            };
            (kind, word.len())
        }
        Some(_) => match PUNCTUATION.iter().find(|mark| rest.starts_with(**mark)) {
            Some(mark) => (Kind::Punctuation, mark.len()),
            None => {
                let character = rest.chars().next().unwrap_or_default();
                return Err(Fault::new(offset, format!("unexpected character {character:?}")));
            }
        },
    };
    Ok(Token { kind, text: &rest[..length], offset })
}

/// The tokens from `offset` on, up to the end or to the first that can't be read.
pub(in crate::read) fn tokens(text: &str, offset: usize) -> impl Iterator<Item = Token<'_>> {
    let all = std::iter::successors(token(text, offset).ok(), |last| token(text, last.end()).ok());
    all.take_while(|token| token.kind != Kind::End)
}

pub(in crate::read) fn skip_blanks(bytes: &[u8], mut at: usize) -> Result<usize, Fault> {
    loop {
        match bytes[at..] {
            [byte, ..] if byte.is_ascii_whitespace() => at += 1,
            [b'%', b'*', ..] => at = skip_block_comment(bytes, at)?,
            [b'%', ..] => at += bytes[at..].iter().take_while(|&&byte| byte != b'\n').count(),
            _ => return Ok(at),
        }
    }
}

/// As in clingo, block comments nest, and a line comment inside one hides its end.
fn skip_block_comment(bytes: &[u8], start: usize) -> Result<usize, Fault> {
    let (mut at, mut open) = (start + 2, 1);
    while open > 0 {
        match bytes[at..] {
            [] => return Err(Fault::new(start, "this comment is never closed with `*%`")),
            [b'*', b'%', ..] => (at, open) = (at + 2, open - 1),
            [b'%', b'*', ..] => (at, open) = (at + 2, open + 1),
            [b'%', ..] => at += bytes[at..].iter().take_while(|&&byte| byte != b'\n').count(),
            _ => at += 1,
        }
    }
    Ok(at)
}

fn string_length(bytes: &[u8], offset: usize) -> Result<usize, Fault> {
    let mut at = 1;
    loop {
        match bytes[at..] {
            [b'"', ..] => return Ok(at + 1),
            [] | [b'\n', ..] => return Err(Fault::new(offset, "this string is not closed on its line")),
            [b'\\', b'"' | b'\\' | b'n', ..] => at += 2,
            [b'\\', ..] => {
                return Err(Fault::new(offset + at, r#"unknown escape: a string may hold \", \\ and \n"#));
            }
            _ => at += 1,
        }
    }
}

/// The text that a string token stands for.
pub(in crate::read) fn unescape(token: &str) -> String {
    let mut characters = token[1..token.len() - 1].chars();
    let mut text = String::with_capacity(token.len());
    while let Some(c) = characters.next() {
        text.extend(if c == '\\' {
            characters.next().map(|c| if c == 'n' { '\n' } else { c })
        } else {
            Some(c)
        });
    }
    text
}

/// The integer that a number token at `offset` stands for, times `sign`.
pub(in crate::read) fn integer(text: &str, sign: i128, offset: usize) -> Result<i64, Fault> {
    let (digits, radix) = match text.as_bytes() {
        [b'0', b'x', ..] => (&text[2..], 16),
        [b'0', b'o', ..] => (&text[2..], 8),
        [b'0', b'b', ..] => (&text[2..], 2),
        [b'0', b'0'..=b'9', ..] => return Err(Fault::new(offset, "an integer can't start with 0")),
        _ => (text, 10),
    };
    let complain = |what| Fault::new(offset, format!("`{}` {what}", clipped(text)));
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        return Err(complain("is not an integer"));
    }
    let n = i128::from_str_radix(digits, radix).ok().and_then(|n| i64::try_from(sign * n).ok());
    n.ok_or_else(|| complain("overflows a 64-bit integer"))
}
