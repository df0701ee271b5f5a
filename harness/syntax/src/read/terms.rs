//! The grammar of terms, and the parser's position in the text.

use super::error::{Fault, clipped};
use super::lexer::{self, Kind, Token};
use crate::value::{CONS, NIL};
use crate::{MAX_DEPTH, Operator, Symbol, Term, Value};

pub(super) struct Parser<'a> {
    pub text: &'a str,
    /// The next token, which has not been consumed.
    pub token: Token<'a>,
    /// Where the last consumed token ends.
    consumed: usize,
    /// How many terms are open, which bounds the parser's own recursion.
    open: u32,
}

/// A term with its depth, which bounds the recursion of all that later walks it.
struct Nested(Term, u32);

#[derive(Default)]
struct Sequence {
    terms: Vec<Term>,
    depth: u32,
    ends_in_comma: bool,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Result<Self, Fault> {
        Ok(Self { text, token: lexer::token(text, 0)?, consumed: 0, open: 0 })
    }

    pub fn seek(&mut self, offset: usize) -> Result<(), Fault> {
        self.consumed = offset;
        self.token = lexer::token(self.text, offset)?;
        Ok(())
    }

    pub fn advance(&mut self) -> Result<Token<'a>, Fault> {
        let token = self.token;
        self.seek(token.offset + token.text.len())?;
        Ok(token)
    }

    /// Consumes the next token if it is `text`.
    pub fn eat(&mut self, text: &str) -> Result<bool, Fault> {
        if self.token.text == text { self.advance().map(|_| true) } else { Ok(false) }
    }

    pub fn expect(&mut self, text: &str) -> Result<(), Fault> {
        if self.eat(text)? { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, what: &str) -> Fault {
        let Token { kind, text, offset } = self.token;
        let construct = match text {
            "#count" | "#sum" | "#min" | "#max" => &format!("an aggregate ({text})"),
            "{" => "an aggregate, or a choice with bounds,",
            ":" => "a conditional literal",
            ":~" => "a weak constraint",
            "#minimize" | "#maximize" | "#minimise" | "#maximise" => {
                &format!("optimisation ({text}), like a weak constraint,")
            }
            "**" => "exponentiation (**)",
            "@" => "a call of an external function (@)",
            "&" => "a theory atom, or the bitwise operator &,",
            "^" | "~" => &format!("the bitwise operator {text}"),
            "\\+" => "Prolog's negation (write `not` for \\+)",
            "#true" | "#false" => return Fault::new(offset, format!("expected {what}, found {text}")),
            _ if kind == Kind::Directive => &clipped(text),
            // The end may be many blank lines on.
            _ if kind == Kind::End => {
                return Fault::new(self.consumed, format!("expected {what}, but the text ends here"));
            }
            _ => return Fault::new(offset, format!("expected {what}, found `{}`", clipped(text))),
        };
        Fault::unsupported(offset, construct)
    }

    pub fn term(&mut self) -> Result<Term, Fault> {
        Ok(self.operation(0)?.0)
    }

    fn nest(&self, term: Term, below: u32) -> Result<Nested, Fault> {
        if below > MAX_DEPTH { Err(self.too_deep()) } else { Ok(Nested(term, below + 1)) }
    }

    fn too_deep(&self) -> Fault {
        Fault::limit(self.token.offset, format!("this term passes the nesting limit of {MAX_DEPTH}"))
    }

    /// A term whose outermost operators have at least the precedence `least`.
    fn operation(&mut self, least: u8) -> Result<Nested, Fault> {
        self.open += 1;
        if self.open > MAX_DEPTH + 2 {
            return Err(self.too_deep());
        }
        let mut left = self.operand()?;
        loop {
            let (precedence, operator) = match self.token.text {
                ".." => (0, None),
                "+" => (1, Some(Operator::Add)),
                "-" => (1, Some(Operator::Subtract)),
                "*" => (2, Some(Operator::Multiply)),
                "/" => (2, Some(Operator::Divide)),
                "\\" => (2, Some(Operator::Remainder)),
                _ => break,
            };
            if precedence < least {
                break;
            }
            self.advance()?;
            let right = self.operation(precedence + 1)?;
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
            _ if self.eat("(")? => return self.tuple(),
            _ if self.eat("[")? => return self.list(),
            _ if self.eat("-")? => return self.minus(),
            _ if token.text == "|" => return Err(Fault::unsupported(token.offset, "absolute value (|X|)")),
            _ => return Err(self.expected("a term")),
        };
        self.advance()?;
        Ok(Nested(leaf, 0))
    }

    fn minus(&mut self) -> Result<Nested, Fault> {
        // The least integer has no positive form, so the sign is read with the digits.
        if self.token.kind == Kind::Number {
            return self.number(-1);
        }
        let Nested(term, depth) = self.operation(3)?;
        self.nest(Term::minus(term), depth)
    }

    fn number(&mut self, sign: i128) -> Result<Nested, Fault> {
        let Token { text, offset, .. } = self.advance()?;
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
        Ok(Nested(Term::integer(n.ok_or_else(|| complain("overflows a 64-bit integer"))?), 0))
    }

    /// Terms between commas, up to one of `closers`. Only a tuple may end in a comma.
    fn sequence(&mut self, closers: &[&str], is_tuple: bool) -> Result<Sequence, Fault> {
        let mut sequence = Sequence::default();
        while !closers.contains(&self.token.text) || (sequence.ends_in_comma && !is_tuple) {
            if self.token.text == ";" {
                return Err(Fault::unsupported(self.token.offset, "a pool (;)"));
            }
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
        let Sequence { terms, depth, .. } = self.sequence(&[")"], false)?;
        self.advance()?;
        self.nest(Term::function(name, terms), depth)
    }

    fn tuple(&mut self) -> Result<Nested, Fault> {
        let Sequence { mut terms, depth, ends_in_comma } = self.sequence(&[")"], true)?;
        self.advance()?;
        if terms.len() == 1 && !ends_in_comma {
            return Ok(Nested(terms.remove(0), depth));
        }
        self.nest(Term::function(Symbol::new(""), terms), depth)
    }

    fn list(&mut self) -> Result<Nested, Fault> {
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
