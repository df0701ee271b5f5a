//! The grammar of whole statements.

use itertools::Itertools;

use super::lexer::{self, Kind};
use super::pools::{Alternatives, as_atom};
use super::terms::Parser;
use crate::read::text::error::Fault;
use crate::read::text::limits::check_arity;
use crate::read::text::token::Cursor;
use crate::rule::classical;
use crate::shown::SHOWN_TERM;
use crate::{Atom, Head, Literal, Predicate, Rule, Symbol, Term, Value};

pub(in crate::read) enum Statement {
    /// One for each choice among the alternatives of its pools. With `#true` in the head there is none.
    Rules(Vec<Rule>),
    Query(Atom),
    /// `#show p/n.`, or `#show.` without a predicate. Both hide what isn't shown.
    Show(Option<Predicate>),
    /// `#show p(1,X) : p(1,X).`, which is how clingo says what a query says.
    ShowMatching(Atom),
    /// `#show T : Body.`, as rules for [`SHOWN_TERM`].
    ShowTerm(Vec<Rule>),
    /// Shows a name at each of its arities, as Soufflé and Nemo do.
    ShowNamed(Symbol),
    Include(String),
    /// The flag says that it is marked `[override]`.
    Const(Symbol, Term, bool),
    Defined(Predicate),
    /// `#program`, with the name of the part unless that is `base`.
    Part(Option<Symbol>),
}

impl Statement {
    /// Whether it counts only if its part of the program is grounded.
    pub fn belongs_to_part(&self) -> bool {
        matches!(self, Self::Rules(_) | Self::ShowMatching(_) | Self::ShowTerm(_))
    }
}

impl Parser<'_> {
    pub fn statement(&mut self) -> Result<Statement, Fault> {
        let start = self.token.offset;
        (self.statement_start, self.has_pool, self.has_own_syntax) = (start, false, false);
        if let Some(rules) = self.directive()? {
            return Ok(Statement::Rules(rules));
        }
        let statement = if self.eat("#show")? {
            self.show(start)?
        } else if self.eat("#include")? {
            if self.token.kind != Kind::String {
                return Err(Fault::unsupported(start, "multi-shot solving, such as #include <incmode>,"));
            }
            Statement::Include(lexer::unescape(self.advance()?.text))
        } else if self.eat("?")? {
            self.expect("-")?;
            Statement::Query(self.atom()?)
        } else if self.eat("#defined")? {
            Statement::Defined(self.signature()?)
        } else if self.eat("#const")? {
            return self.constant();
        } else if self.eat("#program")? {
            self.part()?
        } else {
            let heads = self.heads()?;
            if self.eat("?")? {
                return self.seek(start).and_then(|()| self.query());
            }
            let bodies = self.body(":-")?;
            Statement::Rules(self.rules(heads, bodies)?)
        };
        self.expect(".")?;
        Ok(statement)
    }

    fn query(&mut self) -> Result<Statement, Fault> {
        let atom = self.atom()?;
        self.expect("?").map(|()| Statement::Query(atom))
    }

    /// Each of `heads` with each of `bodies`.
    pub(super) fn rules(&mut self, heads: Vec<Head>, bodies: Alternatives) -> Result<Vec<Rule>, Fault> {
        if heads.len() == 1 && bodies.len() == 1 {
            return Ok(heads.into_iter().zip(bodies).map(|(head, body)| Rule { head, body }).collect());
        }
        let rule = |(head, body): (&Head, &Vec<Literal>)| {
            let rule = Rule { head: head.clone(), body: body.clone() };
            self.spend(rule.atoms().count(), rule.terms()).map(|()| rule)
        };
        heads.iter().cartesian_product(&bodies).map(rule).collect()
    }

    fn constant(&mut self) -> Result<Statement, Fault> {
        let (name, term) = self.definition()?;
        self.expect(".")?;
        let mut overrides = false;
        if self.eat("[")? {
            overrides = self.eat("override")?;
            if !overrides && !self.eat("default")? {
                return Err(self.expected("`default` or `override`"));
            }
            self.expect("]")?;
        }
        Ok(Statement::Const(name, term, overrides))
    }

    fn part(&mut self) -> Result<Statement, Fault> {
        let (name, mut parameters) = (self.name()?, 0);
        if self.eat("(")? {
            while !self.eat(")")? {
                if parameters > 0 {
                    self.expect(",")?;
                }
                self.name()?;
                parameters += 1;
            }
        }
        Ok(Statement::Part((name.as_str() != "base" || parameters > 0).then_some(name)))
    }

    fn name(&mut self) -> Result<Symbol, Fault> {
        if self.token.kind != Kind::Name {
            return Err(self.expected("a name"));
        }
        Ok(Symbol::new(self.advance()?.text))
    }

    pub fn definition(&mut self) -> Result<(Symbol, Term), Fault> {
        let name = self.name()?;
        self.expect("=")?;
        Ok((name, self.term()?))
    }

    pub fn signature(&mut self) -> Result<Predicate, Fault> {
        let name = if self.eat("-")? { classical(self.name()?) } else { self.name()? };
        self.expect("/")?;
        let offset = self.token.offset;
        match self.term()? {
            Term::Value(Value::Integer(arity)) if let Ok(arity) = usize::try_from(arity) => {
                check_arity(arity, offset).map(|()| Predicate::new(name, arity))
            }
            _ => Err(Fault::new(offset, "expected an arity")),
        }
    }

    fn show(&mut self, start: usize) -> Result<Statement, Fault> {
        if self.token.text == "." {
            return Ok(Statement::Show(None));
        }
        if self.is_at_signature()? {
            return Ok(Statement::Show(Some(self.signature()?)));
        }
        let (shown, bodies) = (self.term()?, self.body(":")?);
        if let (Ok(atom), [body]) = (as_atom(shown.clone(), start), &bodies[..])
            && *body == [Literal::Positive(atom.clone())]
            && !atom.arguments.iter().any(|term| term.contains(&is_operation))
        {
            return Ok(Statement::ShowMatching(atom));
        }
        let heads =
            self.unpool(shown)?.into_iter().map(|term| Head::Normal(Atom::new(SHOWN_TERM, vec![term])));
        self.rules(heads.collect(), bodies).map(Statement::ShowTerm)
    }

    /// Whether `name/arity.` comes next, and no term that begins with a division.
    pub(super) fn is_at_signature(&mut self) -> Result<bool, Fault> {
        let first = self.token.offset;
        self.eat("-")?;
        let is_signature = self.name().is_ok() && self.token.text == "/";
        self.seek(first).map(|()| is_signature)
    }

    /// An atom that is asked for, so a `?` may follow it.
    pub fn atom(&mut self) -> Result<Atom, Fault> {
        self.goal_start = self.token.offset;
        if self.token.kind != Kind::Name && self.token.text != "-" {
            return Err(self.expected("an atom"));
        }
        as_atom(self.term()?, self.goal_start)
    }
}

/// A goal is matched against facts, so it can't hold one.
pub(in crate::read) fn is_operation(term: &Term) -> bool {
    matches!(term, Term::Minus(_) | Term::Binary(..) | Term::Interval(..))
}
