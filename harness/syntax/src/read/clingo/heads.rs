//! The grammar of heads.

use itertools::Itertools;

use super::literals::{Opening, Simple};
use super::terms::Parser;
use crate::read::text::error::Fault;
use crate::read::text::limits::check_rule_length;
use crate::read::text::token::Cursor;
use crate::{Element, Head, Literal, Sign};

/// Disjunctions, of which a rule is written out with each in turn. Of `#true` there is none.
type Disjunctions = Vec<Vec<Element>>;

impl Parser<'_> {
    /// The heads that the next one stands for.
    pub(super) fn heads(&mut self) -> Result<Vec<Head>, Fault> {
        let mut start = self.token.offset;
        if self.token.text == ":-" {
            return Ok(vec![Head::Constraint]);
        }
        self.goal_start = start;
        let mut simple = match self.opening()? {
            Opening::Simple(simple) => simple,
            Opening::Aggregate(Sign::Positive, left) => {
                return Ok(self
                    .aggregate(Sign::Positive, left, true)?
                    .into_iter()
                    .map(Head::aggregate)
                    .collect());
            }
            Opening::Aggregate(..) => {
                return Err(Fault::new(start, "an aggregate in a head can't be negated"));
            }
        };
        let mut parts = Vec::new();
        loop {
            parts.push(self.disjunct(simple, start)?);
            if self.token.text == "v" {
                return Err(Fault::new(self.token.offset, "write `|` for DLV's `v`"));
            }
            if !(self.eat("|")? || self.eat(";")? || self.eat(",")?) {
                break;
            }
            start = self.token.offset;
            check_rule_length(parts.len() + 1, start)?;
            simple = self.simple()?;
        }
        if parts.iter().all(|part| part.len() == 1) {
            return Ok(vec![Head::conditional(parts.into_iter().flatten().flatten().collect())]);
        }
        let head = |parts: Vec<&Vec<Element>>| {
            let head = Head::conditional(parts.into_iter().flatten().cloned().collect());
            self.spend(head.atoms().len(), head.terms()).map(|()| head)
        };
        parts.iter().multi_cartesian_product().map(head).collect()
    }

    fn disjunct(&mut self, simple: Simple, start: usize) -> Result<Disjunctions, Fault> {
        if let Some(conditions) = self.condition()? {
            let literals = simple.single_literals(start)?;
            let element = |mut condition: Vec<Literal>| {
                // With no condition it would be a plain disjunct, whose variables are global.
                condition.extend(condition.is_empty().then(|| Literal::boolean(true)));
                let element = Element { tuple: Vec::new(), literals: literals.clone(), condition };
                self.spend(1, element.terms()).map(|()| element)
            };
            return Ok(vec![conditions.into_iter().map(element).try_collect()?]);
        }
        let plain = |literal| Element::of_literal(literal, Vec::new());
        Ok(match simple {
            Simple::Boolean(true) => Vec::new(),
            Simple::Boolean(false) => vec![Vec::new()],
            Simple::Chain { links, equations, is_negated } if equations.is_empty() => {
                if is_negated {
                    links
                        .iter()
                        .map(|links| links.iter().filter_map(Literal::negated).map(plain).collect())
                        .collect()
                } else {
                    links.into_iter().flatten().map(|link| vec![plain(link)]).collect()
                }
            }
            simple => {
                simple.single_literals(start)?.into_iter().map(|literal| vec![plain(literal)]).collect()
            }
        })
    }
}
