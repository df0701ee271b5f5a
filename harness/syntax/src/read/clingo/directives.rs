//! The grammar of costs, and of the directives for the solver.

use itertools::Itertools;

use super::pools::Alternatives;
use super::terms::Parser;
use crate::read::text::error::Fault;
use crate::read::text::token::Cursor;
use crate::{Atom, Directive, Head, Rule, Term, Value};

impl Parser<'_> {
    /// The rules for the next statement, to its end, if it is one of these.
    pub(super) fn directive(&mut self) -> Result<Option<Vec<Rule>>, Fault> {
        let read = match self.token.text {
            ":~" => Self::weak_constraint,
            "#minimize" | "#minimise" | "#maximize" | "#maximise" => Self::optimisation,
            "#external" => Self::external,
            "#heuristic" => Self::heuristic,
            "#project" => Self::project,
            "#edge" => Self::edge,
            _ => return Ok(None),
        };
        read(self).map(Some)
    }

    fn weak_constraint(&mut self) -> Result<Vec<Rule>, Fault> {
        let bodies = self.closed_body(":~")?;
        self.expect("[")?;
        let costs = self.costs(false)?;
        self.expect("]")?;
        self.rules(costs, bodies)
    }

    fn optimisation(&mut self) -> Result<Vec<Rule>, Fault> {
        let is_gain = self.advance()?.text.starts_with("#max");
        let rules = self.braced(|parser| {
            let (costs, conditions) = (parser.costs(is_gain)?, parser.condition()?);
            parser.rules(costs, conditions.unwrap_or_else(|| vec![Vec::new()]))
        })?;
        self.expect(".").map(|()| rules)
    }

    /// `weight@priority, terms`, without their pools.
    fn weighted(&mut self) -> Result<Vec<(Term, Term, Vec<Term>)>, Fault> {
        let mut terms = vec![self.term()?];
        terms.push(if self.eat("@")? { self.term()? } else { Term::integer(0) });
        if self.eat(",")? {
            terms.extend(self.terms()?);
        }
        let split = |row: Vec<Term>| {
            let mut row = row.into_iter();
            Some((row.next()?, row.next()?, row.collect()))
        };
        Ok(self.rows(terms)?.into_iter().filter_map(split).collect())
    }

    fn costs(&mut self, is_gain: bool) -> Result<Vec<Head>, Fault> {
        let cost = |(weight, priority, terms)| {
            Directive::Cost { weight: if is_gain { Term::minus(weight) } else { weight }, priority, terms }
                .into()
        };
        Ok(self.weighted()?.into_iter().map(cost).collect())
    }

    fn external(&mut self) -> Result<Vec<Rule>, Fault> {
        self.advance()?;
        let (atoms, bodies) = (self.subjects()?, self.closed_body(":")?);
        let mut value = Value::Symbol("false".into()).into();
        if self.eat("[")? {
            value = self.term()?;
            self.expect("]")?;
        }
        let pairs = atoms.into_iter().cartesian_product(self.unpool(value)?);
        self.rules(pairs.map(|(atom, value)| Directive::External { atom, value }.into()).collect(), bodies)
    }

    fn heuristic(&mut self) -> Result<Vec<Rule>, Fault> {
        self.advance()?;
        let (atoms, bodies) = (self.subjects()?, self.closed_body(":")?);
        self.expect("[")?;
        let start = self.token.offset;
        let head = |(atom, (weight, priority, terms)): (Atom, (Term, Term, Vec<Term>))| {
            let [modifier] =
                terms.try_into().map_err(|_| Fault::new(start, "expected a weight and a modifier"))?;
            Ok(Directive::Heuristic { atom, weight, priority, modifier }.into())
        };
        let heads =
            atoms.into_iter().cartesian_product(self.weighted()?).map(head).collect::<Result<_, Fault>>()?;
        self.expect("]")?;
        self.rules(heads, bodies)
    }

    fn project(&mut self) -> Result<Vec<Rule>, Fault> {
        self.advance()?;
        let atoms =
            if self.is_at_signature()? { vec![self.signature()?.general_atom()] } else { self.subjects()? };
        let bodies = self.closed_body(":")?;
        self.rules(atoms.into_iter().map(|atom| Directive::Project(atom).into()).collect(), bodies)
    }

    fn edge(&mut self) -> Result<Vec<Rule>, Fault> {
        self.advance()?;
        self.expect("(")?;
        let mut heads = Vec::new();
        while heads.is_empty() || self.eat(";")? {
            let from = self.term()?;
            self.expect(",")?;
            let ends = vec![from, self.term()?];
            heads.extend(
                self.rows(ends)?
                    .into_iter()
                    .flatten()
                    .tuples()
                    .map(|(from, to)| Head::from(Directive::Edge(from, to))),
            );
        }
        self.expect(")")?;
        let bodies = self.closed_body(":")?;
        self.rules(heads, bodies)
    }

    fn subjects(&mut self) -> Result<Vec<Atom>, Fault> {
        let (start, term) = (self.token.offset, self.term()?);
        self.atoms(term, start)
    }

    fn closed_body(&mut self, neck: &str) -> Result<Alternatives, Fault> {
        let bodies = self.body(neck)?;
        self.expect(".").map(|()| bodies)
    }
}
