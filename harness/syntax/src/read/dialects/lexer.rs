//! The tokens of Soufflé, Nemo and Prolog.

use crate::read::Syntax;
use crate::read::text::error::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// In Soufflé, only its place tells a variable from a relation.
    Word,
    Variable,
    Number,
    String,
    /// Prolog's `'New York'`.
    Quoted,
    /// Nemo's `<http://example.org/a>`.
    Iri,
    Mark,
    End,
}

pub(super) type Token<'a> = crate::read::text::token::Token<'a, Kind>;

/// Those of more than one character, the longer first.
const MARKS: [&str; 24] = [
    "-->", "\\==", "=\\=", "=:=", "=..", "@=<", "@>=", ":-", "?-", "->", "\\+", "\\=", "==", "=<", "<=",
    ">=", "!=", "<:", "@<", "@>", "**", "//", "^^", "<>",
];

/// The token at or after `offset`.
pub(super) fn token(text: &str, offset: usize, syntax: Syntax) -> Result<Token<'_>, Fault> {
    let offset = skip_blanks(text, offset, syntax)?;
    let rest = &text[offset..];
    let is_letter = |c: char| c.is_alphanumeric() || c == '_' || (c == '?' && syntax == Syntax::Souffle);
    let word = |from: usize| rest[from..].find(|c| !is_letter(c)).map_or(rest.len(), |length| from + length);
    // In Nemo, `%` starts no comment inside a name.
    let is_in_name = |c: char| is_letter(c) || (c == '%' && syntax == Syntax::Nemo);
    let name = |from: usize| rest[from..].find(|c| !is_in_name(c)).map_or(rest.len(), |length| from + length);
    let (kind, length) = match (rest.chars().next(), syntax) {
        (None, _) => (Kind::End, 0),
        (Some('0'..='9'), _) => match rest.as_bytes()[word(0)..] {
            [b'.', b'0'..=b'9', ..] => return Err(Fault::unsupported(offset, "a floating-point number")),
            _ => (Kind::Number, word(0)),
        },
        (Some('"'), _) => (Kind::String, quoted_length(rest, offset, syntax)?),
        (Some('\''), Syntax::Prolog) => (Kind::Quoted, quoted_length(rest, offset, syntax)?),
        (Some('\''), Syntax::Nemo) => (Kind::String, quoted_length(rest, offset, syntax)?),
        (Some('?' | '!'), Syntax::Nemo) if word(1) > 1 => (Kind::Variable, word(1)),
        (Some('<'), Syntax::Nemo) if let Some(length) = iri_length(&text[..offset], rest) => {
            (Kind::Iri, length)
        }
        (Some('_'), _) if word(0) == 1 => (Kind::Variable, 1),
        (Some(first), Syntax::Prolog) if first == '_' || first.is_uppercase() => (Kind::Variable, word(0)),
        // A prefixed name, as in `ex:alice`.
        (Some(first), Syntax::Nemo)
            if (is_letter(first) || first == ':')
                && rest[word(0)..].starts_with(':')
                && !rest[word(0)..].starts_with(":-") =>
        {
            (Kind::Word, name(word(0) + 1))
        }
        (Some(first), _) if is_letter(first) => (Kind::Word, name(0)),
        (Some(first), _) if first.is_ascii_punctuation() => {
            (Kind::Mark, MARKS.iter().find(|mark| rest.starts_with(**mark)).map_or(1, |mark| mark.len()))
        }
        (Some(other), _) => return Err(Fault::new(offset, format!("unexpected character {other:?}"))),
    };
    Ok(Token { kind, text: &rest[..length], offset })
}

fn skip_blanks(text: &str, mut at: usize, syntax: Syntax) -> Result<usize, Fault> {
    loop {
        let rest = text[at..].trim_start();
        at = text.len() - rest.len();
        at += if rest.starts_with(syntax.comment_mark()) {
            rest.find('\n').unwrap_or(rest.len())
        } else if let Some(inside) = rest.strip_prefix("/*") {
            4 + inside.find("*/").ok_or_else(|| Fault::new(at, "this comment is never closed with `*/`"))?
        } else {
            return Ok(at);
        };
    }
}

/// `?X<?Y` and `?X<3` are comparisons, but no comparison begins where a term is due.
fn iri_length(before: &str, rest: &str) -> Option<usize> {
    let end = 1 + rest[1..].find(|c: char| c.is_whitespace() || "<>\"".contains(c))?;
    let is_iri = before.trim_end().ends_with(['(', ',', '='])
        || rest[1..].starts_with(|c: char| c.is_alphabetic() || "#/>".contains(c));
    (rest[end..].starts_with('>') && is_iri).then_some(end + 1)
}

fn quoted_length(rest: &str, offset: usize, syntax: Syntax) -> Result<usize, Fault> {
    let mut inside = rest.get(1..).unwrap_or_default();
    unquote(&mut inside, rest.chars().next().unwrap_or('"'), syntax)
        .map_err(|cause| Fault::new(offset, cause))?;
    Ok(rest.len() - inside.len())
}

impl Token<'_> {
    /// The text that it stands for, without quotes and escapes.
    pub fn contents(&self, syntax: Syntax) -> String {
        match (self.kind, self.text.chars().next()) {
            (Kind::String | Kind::Quoted, Some(quote)) => {
                unquote(&mut &self.text[1..], quote, syntax).unwrap_or_default()
            }
            (Kind::Iri, _) => self.text[1..self.text.len() - 1].to_owned(),
            _ => self.text.to_owned(),
        }
    }
}

/// Consumes `rest` up to and with the closing `quote`.
fn unquote(rest: &mut &str, quote: char, syntax: Syntax) -> Result<String, &'static str> {
    let (mut text, mut characters) = (String::new(), rest.chars());
    loop {
        text.push(
            match characters.next().filter(|c| *c != '\n').ok_or("this quote is not closed on its line")? {
                c if c == quote && syntax == Syntax::Prolog && characters.as_str().starts_with(quote) => {
                    characters.next().unwrap_or(quote)
                }
                c if c == quote => break,
                '\\' => escaped(&mut characters).ok_or("this text has an unknown escape")?,
                other => other,
            },
        );
    }
    *rest = characters.as_str();
    Ok(text)
}

fn escaped(characters: &mut std::str::Chars) -> Option<char> {
    let digits: String = match characters.next()? {
        'x' => characters.take_while(|c| *c != '\\').take(7).collect(),
        'u' => characters.take(4).collect(),
        'U' => characters.take(8).collect(),
        plain @ ('"' | '\'' | '\\') => return Some(plain),
        letter => return "abtnvfr".find(letter).map(|i| char::from(7 + i as u8)),
    };
    char::from_u32(u32::from_str_radix(&digits, 16).ok()?).filter(|c| *c != '\0')
}
