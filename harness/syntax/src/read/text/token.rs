//! What the three lexers give, and how their parsers step through it.

use super::error::{Fault, clipped};

#[derive(Clone, Copy, Debug)]
pub(in crate::read) struct Token<'a, Kind> {
    pub kind: Kind,
    /// Empty at the end of the text.
    pub text: &'a str,
    pub offset: usize,
}

impl<Kind> Token<'_, Kind> {
    pub fn end(&self) -> usize {
        self.offset + self.text.len()
    }

    /// It is not `what` should come here. The end of the text may be many blank lines on, so that is reported
    /// where the last token was `consumed`.
    pub fn unexpected(&self, what: &str, consumed: usize) -> Fault {
        match self.text {
            "" => Fault::new(consumed, format!("expected {what}, but the text ends here")),
            text => Fault::new(self.offset, format!("expected {what}, found `{}`", clipped(text))),
        }
    }
}

/// A parser, which stands before its next token.
pub(in crate::read) trait Cursor<'a> {
    type Kind: 'a;

    fn next_text(&self) -> &'a str;

    /// Consumes the next token.
    fn advance(&mut self) -> Result<Token<'a, Self::Kind>, Fault>;

    /// The next token is not `what` should come here.
    fn expected(&self, what: &str) -> Fault;

    /// Consumes the next token if it is `text`.
    fn eat(&mut self, text: &str) -> Result<bool, Fault> {
        if self.next_text() == text { self.advance().map(|_| true) } else { Ok(false) }
    }

    fn expect(&mut self, text: &str) -> Result<(), Fault> {
        if self.eat(text)? { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Items with commas between them, up to and with `closer`.
    fn list<T>(
        &mut self,
        closer: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        let mut items = Vec::new();
        while !self.eat(closer)? {
            if !items.is_empty() && !self.eat(",")? {
                return Err(self.expected(&format!("`,` or `{closer}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }
}
