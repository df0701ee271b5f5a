//! The grammar of aggregates, in bodies and in heads.

use itertools::{Itertools, iproduct};

use super::terms::Parser;
use crate::read::text::error::Fault;
use crate::read::text::token::Cursor;
use crate::{Aggregate, Comparator, Element, Function, Guard, Sign, Term};

impl Parser<'_> {
    fn aggregate_function(&self) -> Option<Function> {
        Some(match self.token.text {
            "#count" => Function::Count,
            "#sum" => Function::Sum,
            "#sum+" => Function::SumPlus,
            "#min" => Function::Min,
            "#max" => Function::Max,
            "{" => Function::Cardinality,
            _ => return None,
        })
    }

    pub(super) fn is_at_aggregate(&self) -> bool {
        self.aggregate_function().is_some()
    }

    /// From its function on. It is one aggregate for each alternative of the pools in its guards.
    pub(super) fn aggregate(
        &mut self,
        sign: Sign,
        left: Option<Guard>,
        is_head: bool,
    ) -> Result<Vec<Aggregate>, Fault> {
        let function = self.aggregate_function().ok_or_else(|| self.expected("an aggregate"))?;
        if function != Function::Cardinality {
            self.advance()?;
        }
        let elements = self.braced(|parser| parser.element(function, is_head))?;
        let guards = left.into_iter().chain(self.right_guard()?).collect_vec();
        let rows = self.rows(guards.iter().map(|guard| guard.term.clone()).collect())?;
        let copies = rows.len();
        let with_terms = |terms: Vec<Term>| {
            if copies > 1 {
                self.spend(elements.len(), elements.iter().flat_map(Element::terms))?;
            }
            let guards =
                guards.iter().zip(terms).map(|(guard, term)| Guard { comparator: guard.comparator, term });
            Ok(Aggregate { sign, function, elements: elements.clone(), guards: guards.collect() })
        };
        rows.into_iter().map(with_terms).collect()
    }

    /// `{ item; … }`, where each item stands for several things.
    pub(super) fn braced<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<Vec<T>, Fault>,
    ) -> Result<Vec<T>, Fault> {
        self.expect("{")?;
        let mut items = Vec::new();
        if !self.eat("}")? {
            items.extend(item(self)?);
            while !self.eat("}")? {
                if !self.eat(";")? {
                    return Err(self.expected("`;` or `}`"));
                }
                items.extend(item(self)?);
            }
        }
        Ok(items)
    }

    fn right_guard(&mut self) -> Result<Option<Guard>, Fault> {
        let comparator = match self.comparator()? {
            Some(comparator) => comparator,
            None if self.is_at_term() => Comparator::LessOrEqual,
            None => return Ok(None),
        };
        Ok(Some(Guard { comparator, term: self.term()? }))
    }

    fn element(&mut self, function: Function, is_head: bool) -> Result<Vec<Element>, Fault> {
        let has_tuple = function != Function::Cardinality;
        let tuple = if has_tuple && self.token.text != ":" { self.terms()? } else { Vec::new() };
        let mut literals = vec![Vec::new()];
        if is_head || !has_tuple {
            if has_tuple {
                self.expect(":")?;
            }
            let start = self.token.offset;
            literals =
                self.simple()?.single_literals(start)?.into_iter().map(|literal| vec![literal]).collect();
        }
        let conditions = self.condition()?.unwrap_or_else(|| vec![Vec::new()]);
        let tuples = self.rows(tuple)?;
        let write_out = |(tuple, literals, condition)| {
            let element = Element { tuple, literals, condition };
            self.spend(1, element.terms()).map(|()| element)
        };
        iproduct!(tuples, literals, conditions).map(write_out).collect()
    }

    /// One term or more, with commas between them.
    pub(super) fn terms(&mut self) -> Result<Vec<Term>, Fault> {
        let mut terms = vec![self.term()?];
        while self.eat(",")? {
            terms.push(self.term()?);
        }
        Ok(terms)
    }
}
