//! The grammar of terms, and the parser's position in the text.

use super::lexer::{self, Kind, Token};
use super::pools;
use crate::read::text::error::Fault;
use crate::read::text::limits::Allowance;
use crate::read::text::token::Cursor;
use crate::strings::{SIGNATURES, Signature};
use crate::value::{CONS, NIL};
use crate::{MAX_DEPTH, Operator, Symbol, Term, Value};

/// The precedence of unary minus, which in clingo binds tighter even than `**`.
const UNARY: u8 = 7;

pub(in crate::read) struct Parser<'a> {
    pub text: &'a str,
    /// The next token, which has not been consumed.
    pub token: Token<'a>,
    /// Where the last consumed token ends.
    pub consumed: usize,
    /// How many terms are open, which bounds the parser's own recursion.
    open: u32,
    /// Where the current statement begins.
    pub(super) statement_start: usize,
    /// An atom that begins here may be a query, so a `?` after it is no operator.
    pub(super) goal_start: usize,
    /// The current statement has a pool.
    pub(super) has_pool: bool,
    /// It has a list, `\+` or a function on strings, which clingo lacks, or a chain of comparisons, which clingo 5.4 does.
    pub has_own_syntax: bool,
    /// For what pools stand for.
    pub(super) allowance: Allowance,
}

/// A term with its depth, which bounds the recursion of all that later walks it.
struct Nested(Term, u32);

#[derive(Default)]
struct Sequence {
    terms: Vec<Term>,
    depth: u32,
    ends_in_comma: bool,
}

impl<'a> Cursor<'a> for Parser<'a> {
    type Kind = Kind;

    fn next_text(&self) -> &'a str {
        self.token.text
    }

    fn advance(&mut self) -> Result<Token<'a>, Fault> {
        let token = self.token;
        self.seek(token.end())?;
        Ok(token)
    }

    fn expected(&self, what: &str) -> Fault {
        let Token { text, offset, .. } = self.token;
        let construct = match text {
            "@" => "a call of an external function (@)",
            "&" => "a theory atom (&)",
            "#theory" => "a theory (#theory)",
            "#script" => "a script (#script)",
            _ => return self.token.unexpected(what, self.consumed),
        };
        Fault::unsupported(offset, construct)
    }
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Result<Self, Fault> {
        Ok(Self {
            text,
            token: lexer::token(text, 0)?,
            consumed: 0,
            open: 0,
            statement_start: 0,
            goal_start: usize::MAX,
            has_pool: false,
            has_own_syntax: false,
            allowance: Allowance::of(text),
        })
    }

    pub fn seek(&mut self, offset: usize) -> Result<(), Fault> {
        self.consumed = offset;
        self.token = lexer::token(self.text, offset)?;
        Ok(())
    }

    pub fn term(&mut self) -> Result<Term, Fault> {
        Ok(self.operation(0)?.0)
    }

    /// Whether the next token can begin a term.
    pub(super) fn is_at_term(&self) -> bool {
        matches!(self.token.kind, Kind::Number | Kind::Variable | Kind::Anonymous | Kind::String | Kind::Name)
            || matches!(self.token.text, "(" | "-" | "~" | "|" | "@")
            || extreme(self.token.text).is_some()
    }

    /// A term without an operator between its outermost parts, so that `a -b` is two.
    pub fn single_term(&mut self) -> Result<Term, Fault> {
        Ok(self.operation(UNARY)?.0)
    }

    fn nest(&self, term: Term, below: u32) -> Result<Nested, Fault> {
        if below > MAX_DEPTH { Err(Fault::too_deep(self.token.offset)) } else { Ok(Nested(term, below + 1)) }
    }

    /// A term whose outermost operators have at least the precedence `least`.
    fn operation(&mut self, least: u8) -> Result<Nested, Fault> {
        self.open += 1;
        if self.open > MAX_DEPTH + 2 {
            return Err(Fault::too_deep(self.token.offset));
        }
        let may_be_goal =
            self.token.offset == self.goal_start && (self.token.kind == Kind::Name || self.token.text == "-");
        let mut left = self.operand()?;
        loop {
            let (precedence, operator) = match self.token.text {
                ".." => (0, None),
                "^" => (1, Some(Operator::Xor)),
                "?" if !may_be_goal => (2, Some(Operator::Or)),
                "&" => (3, Some(Operator::And)),
                "+" => (4, Some(Operator::Add)),
                "-" => (4, Some(Operator::Subtract)),
                "*" => (5, Some(Operator::Multiply)),
                "/" => (5, Some(Operator::Divide)),
                "\\" => (5, Some(Operator::Remainder)),
                "**" => (6, Some(Operator::Power)),
                _ => break,
            };
            if precedence < least {
                break;
            }
            self.advance()?;
            let right = self.operation(precedence + u8::from(operator != Some(Operator::Power)))?;
            let term = match operator {
                Some(operator) => Term::binary(operator, left.0, right.0),
                None => Term::interval(left.0, right.0),
            };
            left = self.nest(term, left.1.max(right.1))?;
        }
        self.open -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Nested, Fault> {
        let token = self.token;
        let leaf = match token.kind {
            Kind::Number => return self.number(1),
            Kind::Variable => Term::Variable(Symbol::new(token.text)),
            Kind::Anonymous => Term::Anonymous,
            Kind::String => Value::String(Symbol::new(&lexer::unescape(token.text))).into(),
            Kind::Name => return self.function(),
            Kind::Directive if let Some(value) = extreme(token.text) => value.into(),
            _ if let Some(signature) = self.called() => return self.call(signature),
            _ if self.eat("~")? => return self.complement(),
            _ if self.eat("(")? => return self.tuple(),
            _ if self.eat("[")? => return self.list(),
            _ if self.eat("-")? => return self.minus(),
            _ if self.eat("|")? => return self.absolute(),
            _ => return Err(self.expected("a term")),
        };
        self.advance()?;
        Ok(Nested(leaf, 0))
    }

    /// That of the function on strings whose call begins here.
    fn called(&self) -> Option<&'static Signature> {
        let name = (self.token.text == "@").then(|| lexer::token(self.text, self.token.end()))?.ok()?;
        SIGNATURES.iter().find(|signature| signature.name == name.text)
    }

    fn call(&mut self, signature: &Signature) -> Result<Nested, Fault> {
        self.has_own_syntax = true;
        self.expect("@")?;
        self.expect(signature.name)?;
        self.expect("(")?;
        let (left, mut right) = (self.operation(0)?, Nested(Term::integer(0), 0));
        if !signature.is_unary {
            self.expect(",")?;
            right = self.operation(0)?;
        }
        self.expect(")")?;
        self.nest(Term::binary(signature.operator, left.0, right.0), left.1.max(right.1))
    }

    fn absolute(&mut self) -> Result<Nested, Fault> {
        let Nested(mut term, mut depth) = self.operation(0)?;
        while self.eat(";")? {
            let other = self.operation(0)?;
            self.has_pool = true;
            Nested(term, depth) = self.nest(pools::pool(vec![term, other.0]), depth.max(other.1))?;
        }
        self.expect("|")?;
        self.nest(Term::absolute(term), depth)
    }

    fn complement(&mut self) -> Result<Nested, Fault> {
        let Nested(term, depth) = self.operation(UNARY)?;
        self.nest(Term::binary(Operator::Xor, Term::integer(-1), term), depth)
    }

    fn minus(&mut self) -> Result<Nested, Fault> {
        // The least integer has no positive form, so the sign is read with the digits.
        if self.token.kind == Kind::Number {
            return self.number(-1);
        }
        let Nested(term, depth) = self.operation(UNARY)?;
        self.nest(Term::minus(term), depth)
    }

    fn number(&mut self, sign: i128) -> Result<Nested, Fault> {
        let Token { text, offset, .. } = self.advance()?;
        Ok(Nested(Term::integer(lexer::integer(text, sign, offset)?), 0))
    }

    /// Terms between commas, up to one of `closers`. Only a tuple may end in a comma.
    fn sequence(&mut self, closers: &[&str], is_tuple: bool) -> Result<Sequence, Fault> {
        let mut sequence = Sequence::default();
        // Where a term is due, `|` opens an absolute value.
        while !closers.contains(&self.token.text)
            || (sequence.ends_in_comma && !is_tuple)
            || (sequence.terms.is_empty() && self.token.text == "|")
        {
            if !sequence.terms.is_empty() && !sequence.ends_in_comma {
                return Err(self.expected(&format!("`,` or `{}`", closers[0])));
            }
            let Nested(term, depth) = self.operation(0)?;
            sequence.terms.push(term);
            sequence.depth = sequence.depth.max(depth);
            sequence.ends_in_comma = self.eat(",")?;
        }
        Ok(sequence)
    }

    fn function(&mut self) -> Result<Nested, Fault> {
        let name = Symbol::new(self.advance()?.text);
        if !self.eat("(")? {
            return Ok(Nested(Value::Symbol(name).into(), 0));
        }
        self.alternatives(false, |Sequence { terms, depth, .. }| (Term::function(name, terms), Some(depth)))
    }

    fn tuple(&mut self) -> Result<Nested, Fault> {
        self.alternatives(true, |Sequence { mut terms, depth, ends_in_comma }| match terms.len() {
            1 if !ends_in_comma => (terms.remove(0), depth.checked_sub(1)),
            _ => (Term::function(Symbol::new(""), terms), Some(depth)),
        })
    }

    /// What stands in parentheses: a sequence, or a pool of them. `build` gives the term for one, and
    /// the depth below that term unless it is a leaf.
    fn alternatives(
        &mut self,
        is_tuple: bool,
        build: impl Fn(Sequence) -> (Term, Option<u32>),
    ) -> Result<Nested, Fault> {
        let (mut pool, mut deepest) = (Vec::new(), 0);
        loop {
            let (term, below) = build(self.sequence(&[")", ";"], is_tuple)?);
            let Nested(term, depth) = match below {
                Some(below) => self.nest(term, below)?,
                None => Nested(term, 0),
            };
            let is_last = self.advance()?.text == ")";
            if is_last && pool.is_empty() {
                return Ok(Nested(term, depth));
            }
            pool.push(term);
            deepest = deepest.max(depth);
            if is_last {
                self.has_pool = true;
                return self.nest(pools::pool(pool), deepest);
            }
        }
    }

    fn list(&mut self) -> Result<Nested, Fault> {
        self.has_own_syntax = true;
        let Sequence { terms, depth, .. } = self.sequence(&["]", "|"], false)?;
        let mut list = Nested(Value::Symbol(NIL.into()).into(), depth);
        if !terms.is_empty() && self.eat("|")? {
            let Nested(tail, below) = self.operation(0)?;
            list = Nested(tail, depth.max(below));
        }
        self.expect("]")?;
        for element in terms.into_iter().rev() {
            list = self.nest(Term::function(CONS.into(), vec![element, list.0]), list.1)?;
        }
        Ok(list)
    }
}

fn extreme(word: &str) -> Option<Value> {
    match word {
        "#inf" | "#infimum" => Some(Value::infimum()),
        "#sup" | "#supremum" => Some(Value::supremum()),
        _ => None,
    }
}
