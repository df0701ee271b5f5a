//! Cuts any text into tokens, with just enough of its syntax to tell comments and strings.

use rulediff_syntax::Syntax;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Space,
    Comment,
    /// A name, a variable or a number.
    Word,
    /// Also an IRI, and a script.
    Quoted,
    Mark,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
}

/// Together they are the whole text.
pub(super) fn tokens(mut text: &str, syntax: Syntax) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let (kind, length) = next(first, text, syntax);
        tokens.push(Token { kind, text: &text[..length] });
        text = &text[length..];
    }
    tokens
}

fn next(first: char, text: &str, syntax: Syntax) -> (Kind, usize) {
    let until = |ends: &dyn Fn(char) -> bool| text.find(ends).unwrap_or(text.len());
    let block = |start: &str, end: &str| Some(start.len() + text.strip_prefix(start)?.find(end)? + end.len());
    let is_clingo = syntax == Syntax::Clingo;
    let is_letter = |c: char| c.is_alphanumeric() || c == '_' || (c == '\'' && is_clingo);
    if let Some(length) = if is_clingo { block("%*", "*%") } else { block("/*", "*/") } {
        return (Kind::Comment, length);
    }
    if text.starts_with(syntax.comment_mark()) {
        return (Kind::Comment, until(&|c| c == '\n' || c == '\r'));
    }
    let quoted = match first {
        '"' => string(text, '"'),
        '\'' if syntax == Syntax::Prolog => string(text, '\''),
        '<' if syntax == Syntax::Nemo => text[..until(&char::is_whitespace)].find('>').map(|end| end + 1),
        '#' if is_clingo => block("#script", "#end"),
        _ => None,
    };
    match quoted {
        Some(length) => (Kind::Quoted, length),
        None if first.is_whitespace() => (Kind::Space, until(&|c| !c.is_whitespace())),
        None if is_letter(first) => (Kind::Word, until(&|c| !is_letter(c))),
        None if [":-", "..", "->", "<-"].iter().any(|mark| text.starts_with(mark)) => (Kind::Mark, 2),
        None => (Kind::Mark, first.len_utf8()),
    }
}

/// Its length, if it ends on its line.
fn string(text: &str, quote: char) -> Option<usize> {
    let mut characters = text.char_indices().skip(1).take_while(|(_, c)| *c != '\n');
    while let Some((offset, c)) = characters.next() {
        if c == quote {
            return Some(offset + 1);
        } else if c == '\\' {
            characters.next();
        }
    }
    None
}

impl Token<'_> {
    /// By how much it changes the depth of brackets.
    pub fn nesting(&self) -> isize {
        match self.text {
            "(" | "[" | "{" => 1,
            ")" | "]" | "}" => -1,
            _ => 0,
        }
    }

    /// Whether it is white space or a comment.
    pub fn is_blank(&self) -> bool {
        matches!(self.kind, Kind::Space | Kind::Comment)
    }
}

pub(super) fn joined(tokens: &[Token]) -> String {
    tokens.iter().map(|token| token.text).collect()
}
