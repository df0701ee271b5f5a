//! What trees mean as terms and atoms. An operation that is not exactly one of ours is refused.

use super::File;
use super::lexer::{Kind, Token};
use super::nemo::Iris;
use super::tree::{Node, unknown};
use crate::read::Syntax;
use crate::read::clingo::lexer;
use crate::read::text::error::{Fault, clipped};
use crate::symbol::is_name;
use crate::value::{CONS, NIL};
use crate::{Atom, Operator, Symbol, Term, Value};

/// As a cell of a data file is read, so that the two join.
fn constant(text: &str) -> Value {
    if is_name(text) { Value::Symbol(text.into()) } else { Value::String(text.into()) }
}

impl<'a> File<'a, '_> {
    /// A word, without its quotes or with its prefix written out.
    pub(super) fn spelled(&self, token: &Token) -> Result<String, Fault> {
        match token.text.split_once(':').filter(|_| token.kind == Kind::Word) {
            Some((prefix, local)) => match self.prefixes.get(prefix) {
                Some(iri) => Ok(format!("{iri}{local}")),
                None => {
                    Err(Fault::new(token.offset, format!("the prefix `{}` is not declared", clipped(prefix))))
                }
            },
            None => Ok(token.contents(self.syntax)),
        }
    }

    pub(super) fn atom(&mut self, node: &Node<'a>) -> Result<Atom, Fault> {
        let is_atom = node.is_call || (node.children.is_empty() && self.syntax == Syntax::Prolog);
        if !is_atom || !matches!(node.token.kind, Kind::Word | Kind::Quoted | Kind::Iri) {
            return Err(Fault::new(
                node.token.offset,
                format!("expected an atom, found `{}`", clipped(node.token.text)),
            ));
        }
        let (theirs, mut arguments) = (self.spelled(&node.token)?, self.terms(&node.children)?);
        let printed = self.printed.as_ref().and_then(|(predicates, _)| predicates.get(&Symbol::new(&theirs)));
        let Some(ours) = printed else { return Ok(Atom::new(self.shared.name(&theirs), arguments)) };
        // A nullary predicate may have a filler.
        arguments.truncate(ours.arity);
        Ok(Atom::new(ours.name, arguments))
    }

    pub(super) fn terms(&mut self, nodes: &[Node<'a>]) -> Result<Vec<Term>, Fault> {
        nodes.iter().map(|node| self.term(node, self.syntax != Syntax::Prolog)).collect()
    }

    /// Prolog does arithmetic only in some places, and elsewhere `X+1` is a structure.
    pub(super) fn term(&mut self, node: &Node<'a>, is_arithmetic: bool) -> Result<Term, Fault> {
        let Token { kind, text, offset } = node.token;
        let is_nemos = self.syntax == Syntax::Nemo && self.printed.is_none();
        let value = match (kind, &node.children[..]) {
            (_, [number]) if node.operator().0 == "-" && number.token.kind == Kind::Number => {
                lexer::integer(number.token.text, -1, offset)?.into()
            }
            (Kind::Mark, [elements @ .., tail]) if text == "[" => {
                let (elements, tail) = (self.terms(elements)?, self.term(tail, false)?);
                return Ok(elements
                    .into_iter()
                    .rfold(tail, |tail, head| Term::function(CONS.into(), vec![head, tail])));
            }
            _ if node.is_call && !is_arithmetic => return self.structure(node),
            (_, [_, ..]) if !is_arithmetic => {
                return Err(
                    node.unsupported(&format!("`{text}` outside `is` and the arithmetic comparisons"))
                );
            }
            _ if node.is_call || !node.children.is_empty() => return self.operation(node),
            (Kind::Variable, _) if text == "_" => return Ok(Term::Anonymous),
            (Kind::Variable, _) => return Ok(self.variable(text)),
            (Kind::Number, _) => lexer::integer(text, 1, offset)?.into(),
            _ if self.shared.declarations.outline.is_some() => return self.as_written(&node.token),
            (Kind::String, _) if is_nemos && let Some(iris) = &mut self.shared.declarations.iris => {
                iris.string(&node.token.contents(self.syntax))
            }
            (Kind::Word | Kind::Iri, _) if is_nemos => Iris::name(&self.spelled(&node.token)?),
            (Kind::String, _) => Value::String(node.token.contents(self.syntax).as_str().into()),
            (Kind::Mark, _) => Value::Symbol(NIL.into()),
            // The empty tuple.
            (Kind::Quoted, _) if text == "''" && self.printed.is_some() => Value::Symbol("".into()),
            _ => constant(&self.spelled(&node.token)?),
        };
        Ok(self.printed.as_ref().and_then(|(_, values)| values.get(&value).cloned()).unwrap_or(value).into())
    }

    fn variable(&mut self, theirs: &'a str) -> Term {
        let invent = || self.variable_names.fresh(&super::plain_variable(theirs));
        let ours = *self.variables.entry(theirs).or_insert_with(invent);
        self.shared.note_variable(ours, theirs.into());
        Term::Variable(ours)
    }

    /// A compound term of Prolog. rulediff prints a string as `''(text)`, and a tuple as `'('(a,b)`.
    fn structure(&mut self, node: &Node<'a>) -> Result<Term, Fault> {
        match (node.token.contents(self.syntax).as_str(), &node.children[..]) {
            ("", [text]) => Ok(Value::String(text.token.contents(self.syntax).as_str().into()).into()),
            ("(", arguments) => Ok(Term::function("".into(), self.terms(arguments)?)),
            (name, arguments) if is_name(name) => Ok(Term::function(name.into(), self.terms(arguments)?)),
            _ => Err(node.unsupported("a function symbol that needs quotes")),
        }
    }

    /// The greater or the lesser of two integers.
    pub(super) fn integer_extreme(
        &mut self,
        is_max: bool,
        a: Term,
        b: Term,
        offset: usize,
    ) -> Result<Term, Fault> {
        self.allowance.spend(0, [&a, &a, &b, &b], offset)?;
        let (sum, distance) = (
            Term::binary(Operator::Add, a.clone(), b.clone()),
            Term::absolute(Term::binary(Operator::Subtract, a, b)),
        );
        let twice = Term::binary(if is_max { Operator::Add } else { Operator::Subtract }, sum, distance);
        Ok(Term::binary(Operator::Divide, twice, Term::integer(2)))
    }

    fn operation(&mut self, node: &Node<'a>) -> Result<Term, Fault> {
        use Operator::{Add, Divide, Multiply, Power, Remainder, Subtract};
        use Syntax::{Nemo, Prolog};
        let name = node.token.text;
        if self.syntax == Nemo
            && let Some(term) = self.nemo_function(node)?
        {
            return Ok(term);
        }
        let operands: Vec<Term> =
            node.children.iter().map(|child| self.term(child, true)).collect::<Result<_, _>>()?;
        let (zero, binary) = (|| Term::integer(0), Term::binary);
        let mut operands = operands.into_iter();
        Ok(match (self.syntax, name, [operands.next(), operands.next(), operands.next()]) {
            // Ours would negate a symbol too.
            (_, "-", [Some(a), None, _]) => binary(Subtract, zero(), a),
            (Prolog, "abs", [Some(a), None, _]) | (Nemo, "ABS", [Some(a), None, _]) => Term::absolute(a),
            (_, _, [Some(a), Some(b), None]) => match (self.syntax, name) {
                (_, "+") => binary(Add, a, b),
                (_, "-") => binary(Subtract, a, b),
                (_, "*") => binary(Multiply, a, b),
                (Prolog, "/") => return Err(node.unsupported("division to a fraction (write // for /)")),
                (_, "/" | "//") => binary(Divide, a, b),
                (Nemo, "REM") | (Prolog, "rem") => binary(Remainder, a, b),
                (Prolog, "max" | "min") => self.integer_extreme(name == "max", a, b, node.token.offset)?,
                // These two round down.
                (Prolog, "mod" | "div") => {
                    self.allowance.spend(0, [&a, &b, &b, &b], node.token.offset)?;
                    let shifted = binary(Add, binary(Remainder, a.clone(), b.clone()), b.clone());
                    let modulus = binary(Remainder, shifted, b.clone());
                    if name == "mod" { modulus } else { binary(Divide, binary(Subtract, a, modulus), b) }
                }
                // Engines differ on negative exponents.
                (Prolog, "^" | "**") | (Nemo, "POW") => match b.constant() {
                    Some(Value::Integer(0..)) => binary(Power, a, b),
                    _ => {
                        return Err(
                            node.unsupported("in this syntax, a power whose exponent isn't a natural number")
                        );
                    }
                },
                _ => return Err(unknown(node)),
            },
            _ => return Err(unknown(node)),
        })
    }
}
