//! Tokens to trees of operators and calls, with no meaning yet.

use super::lexer::{self, Kind, Token};
use crate::MAX_DEPTH;
use crate::read::Syntax;
use crate::read::text::error::{Fault, clipped};
use crate::read::text::token::Cursor;

/// An operator with its operands, a call with its arguments, or a leaf. A list is `[` with its elements
/// and then its tail, which is `]` if nothing else.
pub(super) struct Node<'a> {
    pub token: Token<'a>,
    pub children: Vec<Node<'a>>,
    pub is_call: bool,
    depth: usize,
}

pub(super) struct Parser<'a> {
    text: &'a str,
    syntax: Syntax,
    pub token: Token<'a>,
    /// Where the last consumed token ends.
    pub consumed: usize,
    open: u32,
}

const DISJUNCTION: u8 = 1;
const CONJUNCTION: u8 = 2;
/// Also that of an argument.
const NEGATION: u8 = 3;
const COMPARISON: u8 = 4;
const SUM: u8 = 5;
const PRODUCT: u8 = 6;
const POWER: u8 = 7;

impl<'a> Node<'a> {
    fn new(token: Token<'a>, children: Vec<Self>, is_call: bool) -> Result<Self, Fault> {
        let below = children.iter().map(|child| child.depth).max().unwrap_or(0);
        let depth = below + if token.text == "[" { children.len() } else { 1 };
        if depth > MAX_DEPTH as usize {
            return Err(Fault::too_deep(token.offset));
        }
        Ok(Self { token, children, is_call, depth })
    }

    /// Its operator and the number of operands. The text is empty for a call.
    pub fn operator(&self) -> (&'a str, usize) {
        (if self.is_call || self.children.is_empty() { "" } else { self.token.text }, self.children.len())
    }

    pub fn unsupported(&self, construct: &str) -> Fault {
        Fault::unsupported(self.token.offset, construct)
    }
}

impl<'a> Cursor<'a> for Parser<'a> {
    type Kind = Kind;

    fn next_text(&self) -> &'a str {
        self.token.text
    }

    fn advance(&mut self) -> Result<Token<'a>, Fault> {
        self.consumed = self.token.end();
        let next = self.peek()?;
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn expected(&self, what: &str) -> Fault {
        let Token { text, offset, .. } = self.token;
        let construct = match (self.syntax, text) {
            (Syntax::Nemo, "$") => "a parameter",
            (Syntax::Nemo, "^^" | "@") => "a literal with a data type or a language",
            (Syntax::Prolog, "!") => "the cut",
            (Syntax::Prolog, "->") => "if-then-else (->)",
            (Syntax::Prolog, "-->") => "a grammar rule (-->)",
            (Syntax::Prolog, "=..") => "univ (=..)",
            (Syntax::Prolog, ":") => "a module qualifier",
            _ => return self.token.unexpected(what, self.consumed),
        };
        Fault::unsupported(offset, construct)
    }
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, syntax: Syntax) -> Result<Self, Fault> {
        Ok(Self { text, syntax, token: lexer::token(text, 0, syntax)?, consumed: 0, open: 0 })
    }

    pub fn peek(&self) -> Result<Token<'a>, Fault> {
        lexer::token(self.text, self.token.end(), self.syntax)
    }

    /// Consumes a token of one of `kinds`.
    pub fn take(&mut self, kinds: &[Kind], what: &str) -> Result<Token<'a>, Fault> {
        if kinds.contains(&self.token.kind) { self.advance() } else { Err(self.expected(what)) }
    }

    pub fn tree(&mut self) -> Result<Node<'a>, Fault> {
        self.operation(DISJUNCTION)
    }

    pub fn argument(&mut self) -> Result<Node<'a>, Fault> {
        self.operation(NEGATION)
    }

    /// The precedence of the next token between two operands.
    fn infix(&self) -> Option<u8> {
        Some(match (self.syntax, self.token.text) {
            (Syntax::Prolog, ";") => DISJUNCTION,
            (_, ",") => CONJUNCTION,
            (_, "=" | "!=" | "<" | "<=" | ">" | ">=") => COMPARISON,
            (
                Syntax::Prolog,
                "\\=" | "==" | "\\==" | "=:=" | "=\\=" | "=<" | "<>" | "@<" | "@=<" | "@>" | "@>=" | "is",
            ) => COMPARISON,
            (_, "+" | "-") => SUM,
            (_, "*" | "/") | (Syntax::Prolog, "//" | "mod" | "rem" | "div") => PRODUCT,
            (Syntax::Prolog, "^" | "**") => POWER,
            _ => return None,
        })
    }

    /// A tree whose outermost operators have at least the precedence `least`.
    fn operation(&mut self, least: u8) -> Result<Node<'a>, Fault> {
        self.open += 1;
        if self.open > MAX_DEPTH {
            return Err(Fault::too_deep(self.token.offset));
        }
        let mut left = self.operand()?;
        while let Some(precedence) = self.infix().filter(|precedence| *precedence >= least) {
            let operator = self.advance()?;
            let mut operands = vec![left, self.operation(POWER.min(precedence + 1))?];
            // A long body is wide, and not deep.
            while precedence <= CONJUNCTION && self.eat(operator.text)? {
                operands.push(self.operation(precedence + 1)?);
            }
            left = Node::new(operator, operands, false)?;
        }
        self.open -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Node<'a>, Fault> {
        let (token, next) = (self.token, self.peek()?);
        let prefix = match (self.syntax, token.text) {
            (Syntax::Nemo, "~") | (Syntax::Prolog, "\\+") => Some(NEGATION),
            (Syntax::Nemo, "#") if next.kind == Kind::Word => Some(POWER + 1),
            (Syntax::Nemo, "f") if next.kind == Kind::String => {
                return Err(Fault::unsupported(token.offset, "a format string"));
            }
            (Syntax::Prolog, "not" | "tnot") if matches!(next.kind, Kind::Word | Kind::Quoted) => {
                Some(NEGATION)
            }
            // In Prolog, `-2` is a number and so the base of `-2 ** 2`.
            (Syntax::Prolog, "-") if next.kind == Kind::Number && next.offset == token.offset + 1 => {
                Some(POWER + 1)
            }
            (_, "-") => Some(POWER),
            _ => None,
        };
        if let Some(precedence) = prefix {
            self.advance()?;
            return Node::new(token, vec![self.operation(precedence)?], false);
        }
        if self.eat("(")? {
            let inner = self.tree()?;
            return self.expect(")").map(|()| inner);
        }
        if self.syntax == Syntax::Prolog && self.eat("[")? {
            return self.prolog_list(token);
        }
        if matches!(token.kind, Kind::Mark | Kind::End) {
            return Err(self.expected("a term"));
        }
        self.advance()?;
        let is_call = matches!(token.kind, Kind::Word | Kind::Quoted | Kind::Iri) && self.eat("(")?;
        Node::new(token, if is_call { self.list(")", Self::argument)? } else { Vec::new() }, is_call)
    }

    fn prolog_list(&mut self, opening: Token<'a>) -> Result<Node<'a>, Fault> {
        let mut children = Vec::new();
        while (children.is_empty() && self.token.text != "]") || (!children.is_empty() && self.eat(",")?) {
            children.push(self.argument()?);
        }
        let has_tail = !children.is_empty() && self.eat("|")?;
        children.push(if has_tail { self.argument()? } else { Node::new(self.token, Vec::new(), false)? });
        self.expect("]")?;
        Node::new(opening, children, false)
    }
}

pub(super) fn unknown(node: &Node) -> Fault {
    let kind = if node.is_call { "the function" } else { "in a term, the operator" };
    node.unsupported(&format!("{kind} `{}`", clipped(node.token.text)))
}
