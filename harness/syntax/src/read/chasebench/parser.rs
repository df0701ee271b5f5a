//! The statements of ChaseBench's files: dependencies, queries and schemas, and our facts and directives.

use super::lexer::{Kind, Token, token, unquote};
use crate::read::text::error::{Fault, clipped};
use crate::read::text::token::Cursor;
use crate::{Atom, MAX_DEPTH, Rule, Symbol, Term, Value};

pub(super) enum Statement {
    Dependency(Rule),
    Query(Rule),
    Fact(Atom),
    /// Its one [`Use`] says all.
    Schema,
    Show(Option<Atom>),
    Skolem(Vec<Symbol>),
    Una,
    Nothing,
}

/// A name with its number of arguments, at a byte of the text.
pub(super) struct Use {
    pub name: Symbol,
    pub arity: usize,
    pub is_function: bool,
    pub offset: usize,
}

pub(super) struct Parser<'a> {
    text: &'a str,
    pub token: Token<'a>,
    /// Where the token before it ends.
    end: usize,
    pub uses: Vec<Use>,
}

/// Whether a predicate or a function may be called so.
pub(in crate::read) fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphanumeric() || c == '_')
        && token(text, 0).is_ok_and(|token| token.text == text)
}

impl<'a> Cursor<'a> for Parser<'a> {
    type Kind = Kind;

    fn next_text(&self) -> &'a str {
        self.token.text
    }

    fn advance(&mut self) -> Result<Token<'a>, Fault> {
        self.end = self.token.end();
        Ok(std::mem::replace(&mut self.token, token(self.text, self.end)?))
    }

    /// If the next token is on a later line, then the fault is that this one stops short.
    fn expected(&self, what: &str) -> Fault {
        let found = match self.token.text {
            "" => "the end of the text".to_owned(),
            ":-" => "`:-`; a rule program can't be read together with dependencies".to_owned(),
            text => format!("`{}`", clipped(text)),
        };
        let stops_short = self.text[..self.end].ends_with(|c| !".}".contains(c))
            && self.text[self.end..self.token.offset].contains('\n');
        Fault::new(
            if stops_short { self.end } else { self.token.offset },
            format!("expected {what}, but found {found}"),
        )
    }
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Result<Self, Fault> {
        Ok(Self { text, token: token(text, 0)?, end: 0, uses: Vec::new() })
    }

    /// `offset` is between two statements.
    pub fn skip_to(&mut self, offset: usize) -> Result<(), Fault> {
        (self.end, self.token) = (offset, token(self.text, offset)?);
        Ok(())
    }

    fn close_list(&mut self, mark: &str) -> Result<(), Fault> {
        if self.eat(mark)? { Ok(()) } else { Err(self.expected(&format!("`,` or `{mark}`"))) }
    }

    fn name(&mut self) -> Result<Symbol, Fault> {
        if self.token.kind != Kind::Word || !is_identifier(self.token.text) {
            return Err(self.expected("a name"));
        }
        Ok(Symbol::new(self.advance()?.text))
    }

    fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
        let mut items = vec![item(self)?];
        while self.eat(",")? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn term(&mut self, depth: u32) -> Result<Term, Fault> {
        if depth > MAX_DEPTH {
            return Err(Fault::too_deep(self.token.offset));
        }
        if matches!(self.token.kind, Kind::Mark | Kind::End) {
            return Err(self.expected(if depth == 0 { "an atom" } else { "a variable or a constant" }));
        }
        let Token { kind, text, offset } = self.advance()?;
        match kind {
            Kind::Variable => Ok(Term::Variable(Symbol::new(&text[1..]))),
            Kind::Quoted => Ok(Value::of_text(&unquote(text)).into()),
            _ if self.eat("(")? => {
                if !is_identifier(text) {
                    return Err(Fault::new(
                        offset,
                        format!("`{}` can't name a relation or a function", clipped(text)),
                    ));
                }
                let arguments = if self.token.text == ")" {
                    Vec::new()
                } else {
                    self.separated(|parser| parser.term(depth + 1))?
                };
                self.close_list(")")?;
                let name = Symbol::new(text);
                self.uses.push(Use { name, arity: arguments.len(), is_function: true, offset });
                Ok(Term::Apply(name, arguments))
            }
            _ => Ok(Value::of_text(text).into()),
        }
    }

    pub fn atom(&mut self) -> Result<Atom, Fault> {
        let Token { kind, text, offset } = self.token;
        let left = self.term(0)?;
        if self.eat("=")? {
            return Ok(Atom::equality(left, self.term(1)?));
        }
        let atom = match left {
            Term::Apply(name, arguments) => self.uses.pop().map(|_| Atom::new(name, arguments)),
            _ => (kind == Kind::Word && is_identifier(text)).then(|| Atom::new(text, Vec::new())),
        };
        let atom = atom.ok_or_else(|| self.expected("`=`"))?;
        self.uses.push(Use { name: atom.name, arity: atom.arguments.len(), is_function: false, offset });
        Ok(atom)
    }

    pub fn statement(&mut self) -> Result<Statement, Fault> {
        let start = self.token;
        if start.kind == Kind::Word && token(self.text, start.end())?.text == "{" {
            return self.schema();
        }
        let statement = if start.text.starts_with('#') { self.directive()? } else { self.implication()? };
        self.close_list(".")?;
        Ok(statement)
    }

    pub fn implication(&mut self) -> Result<Statement, Fault> {
        let offset = self.token.offset;
        let mut left = if self.token.text == "->" { Vec::new() } else { self.separated(Self::atom)? };
        if self.eat("->")? {
            return Ok(Statement::Dependency(Rule::dependency(left, self.separated(Self::atom)?)));
        }
        let is_single = left.len() == 1 && !left[0].is_equality();
        if self.eat("<-")? {
            if !is_single {
                return Err(Fault::new(offset, "the head of a query is one relational atom"));
            }
            return Ok(Statement::Query(Rule::dependency(self.separated(Self::atom)?, left)));
        }
        let is_over = self.token.text == "." || self.token.kind == Kind::End;
        left.pop()
            .filter(|_| is_single && is_over)
            .map(Statement::Fact)
            .ok_or_else(|| self.expected("`,`, `->` or `<-`"))
    }

    fn directive(&mut self) -> Result<Statement, Fault> {
        let Token { text, offset, .. } = self.advance()?;
        match text {
            "#show" if self.token.text == "." => Ok(Statement::Show(None)),
            "#show" => Ok(Statement::Show(Some(self.atom()?))),
            "#skolem" => Ok(Statement::Skolem(self.separated(Self::name)?)),
            "#una" => Ok(Statement::Una),
            "#dependencies" => Ok(Statement::Nothing),
            _ => Err(Fault::new(offset, format!("`{}` is not a directive for dependencies", clipped(text)))),
        }
    }

    /// `name { column : TYPE, … }`. Constants are text, so the types don't matter.
    fn schema(&mut self) -> Result<Statement, Fault> {
        let (offset, name) = (self.token.offset, self.name()?);
        self.advance()?;
        let column = |parser: &mut Self| {
            let is_typed = parser.name()?.as_str().contains(':');
            if !is_typed && parser.eat(":")? { parser.name().map(drop) } else { Ok(()) }
        };
        let arity = if self.token.text == "}" { 0 } else { self.separated(column)?.len() };
        self.close_list("}")?;
        self.uses.push(Use { name, arity, is_function: false, offset });
        Ok(Statement::Schema)
    }
}
