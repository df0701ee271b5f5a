//! The grammar of bodies and conditions.

use itertools::Itertools;

use super::lexer::Kind;
use super::pools::{Alternatives, is_pool};
use super::terms::Parser;
use crate::read::text::error::Fault;
use crate::read::text::limits::check_rule_length;
use crate::read::text::token::Cursor;
use crate::{Comparator, Element, Guard, Literal, Sign, Term};

/// A literal that isn't nested, with its pools written out.
pub(super) enum Simple {
    /// `#true` or `#false`.
    Boolean(bool),
    /// An atom or one comparison.
    Pool(Vec<Literal>),
    /// `1 < X < 5`: all the comparisons of one of the alternatives hold, or if it is negated, not all.
    /// The equations give one value to each middle term that has several.
    Chain { links: Alternatives, equations: Vec<Literal>, is_negated: bool },
}

/// How a literal begins.
pub(super) enum Opening {
    Simple(Simple),
    /// An aggregate comes next, after this left guard.
    Aggregate(Sign, Option<Guard>),
}

impl Simple {
    pub fn alternatives(self) -> Alternatives {
        match self {
            Self::Boolean(true) => vec![Vec::new()],
            Self::Boolean(false) => vec![vec![Literal::boolean(false)]],
            Self::Pool(literals) => literals.into_iter().map(|literal| vec![literal]).collect(),
            Self::Chain { links, equations, is_negated } => {
                let broken =
                    || links.iter().flatten().filter_map(Literal::negated).map(|link| vec![link]).collect();
                let links: Alternatives = if is_negated { broken() } else { links.clone() };
                links.into_iter().map(|links| [equations.clone(), links].concat()).collect()
            }
        }
    }

    /// For the literal of an element, which starts at `offset`.
    pub fn single_literals(self, offset: usize) -> Result<Vec<Literal>, Fault> {
        match self {
            Self::Boolean(holds) => Ok(vec![Literal::boolean(holds)]),
            Self::Pool(literals) => Ok(literals),
            Self::Chain { .. } => Err(Fault::unsupported(offset, "a chain of comparisons in this place")),
        }
    }
}

impl Parser<'_> {
    /// The literals after `neck`, if that comes, up to the full stop.
    pub(super) fn body(&mut self, neck: &str) -> Result<Alternatives, Fault> {
        let mut parts = Vec::new();
        if self.eat(neck)? && self.token.text != "." {
            parts.push(self.body_literal()?);
            while self.eat(",")? || self.eat(";")? {
                check_rule_length(parts.len() + 1, self.token.offset)?;
                parts.push(self.body_literal()?);
            }
            if self.token.text != "." {
                return Err(self.expected("`,` or `.`"));
            }
        }
        self.conjunctions(parts)
    }

    fn body_literal(&mut self) -> Result<Alternatives, Fault> {
        let start = self.token.offset;
        let simple = match self.opening()? {
            Opening::Simple(simple) => simple,
            Opening::Aggregate(sign, left) => {
                let aggregates = self.aggregate(sign, left, false)?;
                return Ok(aggregates.into_iter().map(|aggregate| vec![aggregate.into()]).collect());
            }
        };
        let Some(conditions) = self.condition()? else { return Ok(simple.alternatives()) };
        let implied = |literals: Vec<Literal>, more: &[Literal]| {
            let with = |condition: &Vec<Literal>| Element {
                tuple: Vec::new(),
                literals: literals.clone(),
                condition: [condition, more].concat(),
            };
            conditions.iter().map(with).map(|element| Literal::Conditional(Box::new(element))).collect_vec()
        };
        let conditionals = match simple {
            Simple::Chain { links, equations, is_negated } if links.len() == 1 && equations.is_empty() => {
                if is_negated {
                    implied(vec![Literal::boolean(false)], &links[0])
                } else {
                    links[0].iter().flat_map(|link| implied(vec![link.clone()], &[])).collect()
                }
            }
            simple => implied(simple.single_literals(start)?, &[]),
        };
        self.spend(0, conditionals.iter().flat_map(Literal::terms))?;
        Ok(vec![conditionals])
    }

    /// A colon and the literals after it, if it comes.
    pub(super) fn condition(&mut self) -> Result<Option<Alternatives>, Fault> {
        if !self.eat(":")? {
            return Ok(None);
        }
        let mut parts = Vec::new();
        if !matches!(self.token.text, "." | ";" | "}" | ":-") {
            parts.push(self.simple()?.alternatives());
            while self.eat(",")? {
                check_rule_length(parts.len() + 1, self.token.offset)?;
                parts.push(self.simple()?.alternatives());
            }
        }
        self.conjunctions(parts).map(Some)
    }

    pub(super) fn simple(&mut self) -> Result<Simple, Fault> {
        match self.opening()? {
            Opening::Simple(simple) => Ok(simple),
            Opening::Aggregate(..) => Err(Fault::new(
                self.token.offset,
                "an aggregate can't stand in a condition, an element or a disjunction",
            )),
        }
    }

    pub(super) fn opening(&mut self) -> Result<Opening, Fault> {
        let sign = self.sign()?;
        let (start, is_negated) = (self.token.offset, sign == Sign::Negative);
        if let "#true" | "#false" = self.token.text {
            return Ok(Opening::Simple(Simple::Boolean((self.advance()?.text == "#true") != is_negated)));
        }
        if self.is_at_aggregate() {
            return Ok(Opening::Aggregate(sign, None));
        }
        if matches!(self.token.text, "" | "." | "," | ";") {
            return Err(self.expected("a literal"));
        }
        let (left, comparator) = (self.term()?, self.comparator()?);
        if self.is_at_aggregate() {
            let comparator = comparator.unwrap_or(Comparator::LessOrEqual).mirrored();
            return Ok(Opening::Aggregate(sign, Some(Guard { comparator, term: left })));
        }
        Ok(Opening::Simple(match comparator {
            Some(comparator) => self.comparisons(left, comparator, is_negated)?,
            None => Simple::Pool(
                self.atoms(left, start)?.into_iter().map(|atom| Literal::signed(sign, atom)).collect(),
            ),
        }))
    }

    fn sign(&mut self) -> Result<Sign, Fault> {
        self.has_own_syntax |= self.token.text == "\\+";
        if !self.eat("not")? && !self.eat("\\+")? {
            return Ok(Sign::Positive);
        }
        let sign = if self.eat("not")? { Sign::DoubleNegative } else { Sign::Negative };
        if self.token.kind == Kind::Not {
            return Err(Fault::new(self.token.offset, "a literal has at most two `not`"));
        }
        Ok(sign)
    }

    /// What follows the first comparator of a comparison or a chain.
    fn comparisons(&mut self, left: Term, first: Comparator, is_negated: bool) -> Result<Simple, Fault> {
        let (mut terms, mut comparators, mut equations) = (vec![left], vec![first], Vec::new());
        let mut last = self.term()?;
        while let Some(comparator) = self.comparator()? {
            check_rule_length(terms.len() + 1, self.token.offset)?;
            if last.contains(&|term| matches!(term, Term::Interval(..) | Term::Anonymous)) {
                if last.contains(&is_pool) {
                    return Err(Fault::unsupported(
                        self.token.offset,
                        "a pool with an interval inside a chain",
                    ));
                }
                let variable = Term::Variable(
                    format!("_Link{}", self.token.offset - self.statement_start).as_str().into(),
                );
                equations.push(Literal::comparison(variable.clone(), Comparator::Equal, last));
                last = variable;
            }
            terms.push(std::mem::replace(&mut last, self.term()?));
            comparators.push(comparator);
        }
        terms.push(last);
        let link = |((left, right), comparator): ((Term, Term), &Comparator)| {
            Literal::comparison(left, *comparator, right)
        };
        let rows = self.rows(terms)?.into_iter();
        let links = rows.map(|row| row.into_iter().tuple_windows().zip(&comparators).map(link).collect_vec());
        if comparators.len() > 1 {
            self.has_own_syntax = true;
            return Ok(Simple::Chain { links: links.collect(), equations, is_negated });
        }
        let signed = |link: Literal| if is_negated { link.negated() } else { Some(link) };
        Ok(Simple::Pool(links.flatten().filter_map(signed).collect()))
    }

    pub(super) fn comparator(&mut self) -> Result<Option<Comparator>, Fault> {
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
