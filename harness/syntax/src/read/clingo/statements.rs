//! The grammar of rules, queries and directives.

use super::lexer::{self, Kind};
use super::pools::{POOL, is_pool};
use super::terms::Parser;
use crate::read::text::error::Fault;
use crate::read::text::limits::{check_arity, check_rule_length};
use crate::read::text::token::Cursor;
use crate::shown::SHOWN_TERM;
use crate::{Atom, Comparator, Head, Literal, Predicate, Rule, Symbol, Term, Value};

pub(in crate::read) enum Statement {
    Rule(Rule),
    Query(Atom),
    /// `#show p/n.`, or `#show.` without a predicate. Both hide what isn't shown.
    Show(Option<Predicate>),
    /// `#show p(1,X) : p(1,X).`, which is how clingo says what a query says.
    ShowMatching(Atom),
    /// `#show T : Body.`, as a rule for [`SHOWN_TERM`].
    ShowTerm(Rule),
    /// Shows a name at each of its arities, as Soufflé and Nemo do.
    ShowNamed(Symbol),
    Include(String),
    Const(Symbol, Term),
    Defined(Predicate),
    /// `#program base.`, and a rule whose head is `#true`.
    Nothing,
}

impl Parser<'_> {
    pub fn statement(&mut self) -> Result<Statement, Fault> {
        let start = self.token.offset;
        self.has_pool = false;
        let statement = if self.eat("#show")? {
            self.show(start)?
        } else if self.eat("#include")? {
            if self.token.kind != Kind::String {
                return Err(Fault::unsupported(start, "#include of anything but a file in quotes"));
            }
            Statement::Include(lexer::unescape(self.advance()?.text))
        } else if self.eat("?")? {
            self.expect("-")?;
            Statement::Query(self.atom()?)
        } else if self.eat("#defined")? {
            Statement::Defined(self.signature()?)
        } else if self.eat("#const")? {
            self.definition().map(|(name, term)| Statement::Const(name, term))?
        } else if self.eat("#program")? {
            if !self.eat("base")? || self.token.text == "(" {
                return Err(Fault::unsupported(start, "a program part other than `#program base.`"));
            }
            Statement::Nothing
        } else if self.eat("#true")? {
            self.body(":-")?;
            Statement::Nothing
        } else {
            match self.head()? {
                Head::Normal(atom) if self.eat("?")? => return Ok(Statement::Query(atom)),
                head => Statement::Rule(Rule { head, body: self.body(":-")? }),
            }
        };
        self.expect(".")?;
        Ok(statement)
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
        let first = self.token.offset;
        self.eat("-")?;
        let is_signature = self.name().is_ok() && self.token.text == "/";
        self.seek(first)?;
        if is_signature {
            return Ok(Statement::Show(Some(self.signature()?)));
        }
        let (shown, body) = (self.term()?, self.body(":")?);
        Ok(match (as_atom(shown.clone(), start), &body[..]) {
            (Ok(atom), [Literal::Positive(condition)])
                if atom == *condition
                    && !self.has_pool
                    && !atom.arguments.iter().any(|term| term.contains(&is_operation)) =>
            {
                Statement::ShowMatching(atom)
            }
            _ => Statement::ShowTerm(Rule::normal(Atom::new(SHOWN_TERM, vec![shown]), body)),
        })
    }

    pub fn atom(&mut self) -> Result<Atom, Fault> {
        let offset = self.token.offset;
        if self.token.kind != Kind::Name && self.token.text != "-" {
            return Err(self.expected("an atom"));
        }
        as_atom(self.term()?, offset)
    }

    fn head(&mut self) -> Result<Head, Fault> {
        let start = self.token.offset;
        if self.token.text == ":-" || self.eat("#false")? {
            return Ok(Head::Constraint);
        }
        if self.eat("{")? {
            let atoms = if self.token.text == "}" { Vec::new() } else { self.atoms(&[";"])? };
            self.expect("}")?;
            return match self.token.text {
                "." | ":-" | "" => Ok(Head::Choice(atoms)),
                _ if self.token.kind == Kind::Name => Err(self.expected("`.` or `:-`")),
                _ => Err(bounded_choice(start)),
            };
        }
        self.atoms(&["|", ";", ","]).map(Head::one_of).map_err(|fault| {
            // `1 { a; b } 1` goes wrong at its first token, which alone says nothing of a choice.
            let is_bounded = self.seek(start).and_then(|()| self.term()).is_ok()
                && self.comparator().is_ok()
                && (self.token.text == "{" || self.token.kind == Kind::Directive);
            if is_bounded { bounded_choice(start) } else { fault }
        })
    }

    fn atoms(&mut self, separators: &[&str]) -> Result<Vec<Atom>, Fault> {
        let mut atoms = Vec::new();
        loop {
            if self.token.kind == Kind::Not {
                return Err(Fault::unsupported(self.token.offset, "`not` in a head"));
            }
            atoms.push(self.atom()?);
            if self.token.text == "{" || self.comparator()?.is_some() {
                return Err(Fault::unsupported(self.token.offset, "a comparison in a head"));
            }
            if self.token.text == "v" {
                return Err(Fault::new(self.token.offset, "write `|` for DLV's `v`"));
            }
            if !separators.contains(&self.token.text) {
                return Ok(atoms);
            }
            self.advance()?;
        }
    }

    /// The literals after `neck`, if that comes.
    fn body(&mut self, neck: &str) -> Result<Vec<Literal>, Fault> {
        let mut body = Vec::new();
        if self.eat(neck)? && self.token.text != "." {
            body.extend(self.literal()?);
            while self.eat(",")? || self.eat(";")? {
                check_rule_length(body.len() + 1, self.token.offset)?;
                body.extend(self.literal()?);
            }
            if self.token.text != "." {
                return Err(self.expected("`,` or `.`"));
            }
        }
        Ok(body)
    }

    /// `None` for a literal that is simply true.
    fn literal(&mut self) -> Result<Option<Literal>, Fault> {
        let is_negated = self.eat("not")? || self.eat("\\+")?;
        let start = self.token.offset;
        if self.token.kind == Kind::Not {
            return Err(Fault::unsupported(start, "double negation (not not)"));
        }
        if let "#true" | "#false" = self.token.text {
            let holds = (self.advance()?.text == "#true") != is_negated;
            return Ok(
                (!holds).then(|| Literal::comparison(Term::integer(0), Comparator::Equal, Term::integer(1)))
            );
        }
        if matches!(self.token.text, "" | "." | "," | ";") {
            return Err(self.expected("a literal"));
        }
        let left = self.term()?;
        let Some(comparator) = self.comparator()? else {
            if self.token.kind == Kind::Directive || matches!(self.token.text, "{" | "&" | "^") {
                return Err(self.expected("a comparison"));
            }
            let atom = as_atom(left, start)?;
            return Ok(Some(if is_negated { Literal::Negative(atom) } else { Literal::Positive(atom) }));
        };
        let right = self.term()?;
        if self.comparator()?.is_some() {
            return Err(Fault::unsupported(start, "a chain of comparisons"));
        }
        Ok(Some(Literal::comparison(left, if is_negated { comparator.negated() } else { comparator }, right)))
    }

    fn comparator(&mut self) -> Result<Option<Comparator>, Fault> {
        let comparator = match self.token.text {
            "=" | "==" => Comparator::Equal,
            "!=" | "<>" => Comparator::NotEqual,
            "<" => Comparator::Less,
            "<=" => Comparator::LessOrEqual,
            ">" => Comparator::Greater,
            ">=" => Comparator::GreaterOrEqual,
            _ => return Ok(None),
        };
        self.advance()?;
        Ok(Some(comparator))
    }
}

fn bounded_choice(offset: usize) -> Fault {
    Fault::unsupported(offset, "a choice with bounds, which is a cardinality aggregate,")
}

/// A goal is matched against facts, so it can't hold one.
pub(in crate::read) fn is_operation(term: &Term) -> bool {
    matches!(term, Term::Minus(_) | Term::Binary(..) | Term::Interval(..))
}

/// Classical negation makes a predicate of its own, whose name has the sign in it.
fn classical(name: Symbol) -> Symbol {
    if name.as_str().is_empty() { name } else { Symbol::new(&format!("-{name}")) }
}

pub(crate) fn as_atom(term: Term, offset: usize) -> Result<Atom, Fault> {
    let atom = match term {
        Term::Value(Value::Symbol(name)) => Atom::new(name, Vec::new()),
        Term::Function(name, arguments) => Atom::new(name, arguments),
        Term::Minus(ref inner) if is_pool(inner) => Atom::new(POOL, vec![term]),
        _ if is_pool(&term) => Atom::new(POOL, vec![term]),
        Term::Minus(inner) => match *inner {
            Term::Function(name, arguments) => Atom::new(classical(name), arguments),
            _ => Atom::new("", Vec::new()),
        },
        Term::Value(Value::Compound(c)) => Atom::new(
            if c.is_negated() { classical(c.name()) } else { c.name() },
            c.arguments().iter().cloned().map(Term::Value).collect(),
        ),
        _ => Atom::new("", Vec::new()),
    };
    if atom.name.as_str().is_empty() {
        return Err(Fault::new(
            offset,
            "expected an atom or a comparison; a predicate's name starts in lower case",
        ));
    }
    Ok(atom)
}
