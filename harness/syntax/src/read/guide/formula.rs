//! First-order formulas, and their grammar.

use super::lexer::{self, Sort};
use crate::read::clingo::lexer::{Kind, Token, integer, unescape};
use crate::read::text::error::{Fault, clipped};
use crate::read::text::limits::{MAX_FORMULA_DEPTH, check_arity};
use crate::read::text::token::Cursor;
use crate::{Atom, Comparator, Comparison, Operator, Predicate, Symbol, Term, Value};

/// A variable of sort integer has `$` at the end of its name, since `X` and `X$i` are two variables.
#[derive(Clone)]
pub(super) enum Formula {
    Atom(Atom),
    Comparison(Comparison),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Equivalence(Box<[Formula; 2]>),
    Exists(Vec<Symbol>, Box<Formula>),
}

impl Formula {
    pub fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }
}

pub(super) fn is_integer_variable(name: Symbol) -> bool {
    name.as_str().ends_with('$')
}

pub(super) struct Parser<'a> {
    text: &'a str,
    pub token: Token<'a>,
    depth: usize,
    /// The variables of the quantifiers around here.
    scope: Vec<Symbol>,
    /// Those of the atoms that were read, each with its offset.
    pub predicates: Vec<(Predicate, usize)>,
    /// The names that had a sort, as only a placeholder can.
    pub sorted_names: Vec<(Symbol, usize)>,
}

impl<'a> Cursor<'a> for Parser<'a> {
    type Kind = Kind;

    fn next_text(&self) -> &'a str {
        self.token.text
    }

    fn advance(&mut self) -> Result<Token<'a>, Fault> {
        let next = lexer::token(self.text, self.token.end())?;
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn expected(&self, what: &str) -> Fault {
        let found = match self.token.kind {
            Kind::End => "the end of the file".to_owned(),
            _ => format!("`{}`", clipped(self.token.text)),
        };
        Fault::new(self.token.offset, format!("expected {what}, found {found}"))
    }
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Result<Self, Fault> {
        let token = lexer::token(text, 0)?;
        Ok(Self {
            text,
            token,
            depth: 0,
            scope: Vec::new(),
            predicates: Vec::new(),
            sorted_names: Vec::new(),
        })
    }

    pub fn name(&mut self) -> Result<Symbol, Fault> {
        if self.token.kind != Kind::Name || self.token.text.contains('$') {
            return Err(self.expected("a name"));
        }
        Ok(self.advance()?.text.into())
    }

    /// The three arrows bind least, and alike. `<-` groups to the left, and the others to the right.
    pub fn formula(&mut self) -> Result<Formula, Fault> {
        self.nested(|parser| {
            let mut left = parser.disjunction()?;
            while parser.eat("<-")? {
                parser.descend()?;
                left = Formula::Or(vec![left, parser.disjunction()?.negated()]);
            }
            Ok(if parser.eat("->")? {
                Formula::Or(vec![left.negated(), parser.formula()?])
            } else if parser.eat("<->")? {
                Formula::Equivalence(Box::new([left, parser.formula()?]))
            } else {
                left
            })
        })
    }

    fn disjunction(&mut self) -> Result<Formula, Fault> {
        self.separated("or", |parser| parser.separated("and", Self::prefixed).map(Formula::And))
            .map(Formula::Or)
    }

    /// `not` and the quantifiers bind most, so `forall X p(X) -> q` has the arrow outermost.
    fn prefixed(&mut self) -> Result<Formula, Fault> {
        if self.eat("not")? {
            return self.nested(Self::prefixed).map(Formula::negated);
        }
        if !matches!(self.token.text, "forall" | "exists") {
            return self.primary();
        }
        let (is_universal, outer) = (self.advance()?.text == "forall", self.scope.len());
        while self.token.kind == Kind::Variable {
            let variable = self.variable()?;
            self.scope.push(variable);
            check_arity(self.scope.len(), self.token.offset)?;
        }
        if self.scope.len() == outer {
            return Err(self.expected("a variable"));
        }
        let body = self.nested(Self::prefixed)?;
        let variables = self.scope.split_off(outer);
        Ok(if is_universal {
            Formula::Exists(variables, Box::new(body.negated())).negated()
        } else {
            Formula::Exists(variables, Box::new(body))
        })
    }

    fn primary(&mut self) -> Result<Formula, Fault> {
        let start = self.token;
        if matches!(start.text, "#true" | "#false") {
            self.advance()?;
            return Ok(if start.text == "#true" { Formula::And } else { Formula::Or }(Vec::new()));
        }
        // A name or a bracket may also begin a term.
        let is_comparison = self.term().is_ok() && self.comparator().is_some();
        self.token = start;
        if !is_comparison && self.eat("(")? {
            let formula = self.formula()?;
            return self.expect(")").map(|()| formula);
        }
        if is_comparison || start.kind != Kind::Name {
            return self.comparisons();
        }
        let mut atom = Atom::new(self.name()?, Vec::new());
        if self.eat("(")? && !self.eat(")")? {
            atom.arguments = self.separated(",", Self::term)?;
            self.expect(")")?;
        }
        self.predicates.push((atom.predicate(), start.offset));
        Ok(Formula::Atom(atom))
    }

    /// A chain, such as `1 <= X < Y`.
    fn comparisons(&mut self) -> Result<Formula, Fault> {
        let (mut left, mut links) = (self.term()?, Vec::new());
        while let Some(comparator) = self.comparator() {
            let right = self.term()?;
            let left = std::mem::replace(&mut left, right.clone());
            links.push(Formula::Comparison(Comparison { left, comparator, right }));
        }
        if links.is_empty() {
            Err(self.expected("a comparison, such as `=`"))
        } else {
            Ok(Formula::And(links))
        }
    }

    /// Consumes one. As in anthem, `<-` is `<` and a sign if an integer follows.
    fn comparator(&mut self) -> Option<Comparator> {
        let start = self.token;
        let comparator = match start.text {
            "=" => Comparator::Equal,
            "!=" => Comparator::NotEqual,
            "<" | "<-" => Comparator::Less,
            "<=" => Comparator::LessOrEqual,
            ">" => Comparator::Greater,
            ">=" => Comparator::GreaterOrEqual,
            _ => return None,
        };
        self.advance().ok()?;
        if start.text == "<-" {
            let is_integer = self.factor().is_ok_and(|term| match term {
                Term::Variable(name) => is_integer_variable(name),
                Term::Value(value) => value.as_integer().is_some(),
                _ => true,
            });
            if !is_integer {
                self.token = start;
                return None;
            }
            self.token = Token { text: "-", offset: start.offset + 1, ..start };
        }
        Some(comparator)
    }

    fn term(&mut self) -> Result<Term, Fault> {
        let product = |parser: &mut Self| parser.operations(&[("*", Operator::Multiply)], Self::factor);
        self.operations(&[("+", Operator::Add), ("-", Operator::Subtract)], product)
    }

    fn operations(
        &mut self,
        operators: &[(&str, Operator)],
        operand: fn(&mut Self) -> Result<Term, Fault>,
    ) -> Result<Term, Fault> {
        self.nested(|parser| {
            let mut term = operand(parser)?;
            while let Some((_, operator)) = operators.iter().find(|(text, _)| *text == parser.token.text) {
                parser.advance()?;
                parser.descend()?;
                term = Term::binary(*operator, term, operand(parser)?);
            }
            Ok(term)
        })
    }

    fn factor(&mut self) -> Result<Term, Fault> {
        let token = self.token;
        if self.eat("-")? {
            return self.nested(Self::factor).map(|term| Term::Minus(Box::new(term)));
        }
        if self.eat("(")? {
            let term = self.term()?;
            return self.expect(")").map(|()| term);
        }
        let value = match (token.kind, token.text) {
            (Kind::Variable, text) => {
                let variable = self.variable()?;
                if !self.scope.contains(&variable) {
                    let message = format!("no quantifier binds `{}` here", clipped(text));
                    return Err(Fault::new(token.offset, message));
                }
                return Ok(Term::Variable(variable));
            }
            (Kind::Name, _) => {
                let (name, sort) = lexer::sorted(&token)?;
                self.sorted_names.extend(sort.map(|_| (name.into(), token.offset)));
                Value::Symbol(name.into())
            }
            (Kind::Number, text) => Value::Integer(integer(text, 1, token.offset)?),
            (Kind::String, text) => Value::String(unescape(text).as_str().into()),
            (_, "#inf") => Value::infimum(),
            (_, "#sup") => Value::supremum(),
            _ => return Err(self.expected("an atom or a term")),
        };
        self.advance().map(|_| value.into())
    }

    fn variable(&mut self) -> Result<Symbol, Fault> {
        let (name, sort) = lexer::sorted(&self.advance()?)?;
        Ok(if sort == Some(Sort::Integer) { format!("{name}$").as_str().into() } else { name.into() })
    }

    fn separated<T>(&mut self, mark: &str, item: fn(&mut Self) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
        let mut items = vec![item(self)?];
        while self.eat(mark)? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        let depth = self.depth;
        let result = self.descend().and_then(|()| read(self));
        self.depth = depth;
        result
    }

    fn descend(&mut self) -> Result<(), Fault> {
        self.depth += 1;
        if self.depth > MAX_FORMULA_DEPTH {
            let message = format!("this formula passes the nesting limit of {MAX_FORMULA_DEPTH}");
            return Err(Fault::limit(self.token.offset, message));
        }
        Ok(())
    }
}
