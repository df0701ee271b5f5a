//! What trees mean as bodies of rules.

use itertools::Itertools;

use super::disjunction::{Disjunction, conjunction};
use super::tree::Node;
use super::{File, nemo};
use crate::read::Syntax;
use crate::read::text::error::Fault;
use crate::read::text::limits::check_rule_length;
use crate::{Comparator, Literal, Term};

impl<'a> File<'a, '_> {
    /// The disjunctive normal form.
    pub(super) fn bodies(&mut self, node: &Node<'a>) -> Result<Disjunction, Fault> {
        self.normal_form(node, false)
    }

    /// Of `node`, or of its negation.
    fn normal_form(&mut self, node: &Node<'a>, is_negated: bool) -> Result<Disjunction, Fault> {
        let offset = node.token.offset;
        if let Some(inner) = self.negated(node) {
            if is_negated {
                return Err(node.unsupported("double negation"));
            }
            return self.normal_form(inner, true);
        }
        let (connective, width) = node.operator();
        match (connective, is_negated) {
            // In Prolog they may share a variable of their own, so De Morgan's law doesn't hold.
            (",", true) => Err(node.unsupported("the negation of several literals")),
            (";", false) => {
                node.children.iter().map(|child| self.normal_form(child, is_negated)).flatten_ok().collect()
            }
            (",", false) | (";", true) => {
                check_rule_length(width, offset)?;
                let parts: Vec<Disjunction> =
                    node.children.iter().map(|child| self.normal_form(child, is_negated)).try_collect()?;
                conjunction(&parts, &mut self.allowance, offset)
            }
            _ => {
                let literal = if is_negated { Some(self.negation(node)?) } else { self.literal(node)? };
                let definitions = std::mem::take(&mut self.definitions);
                self.with_definitions(vec![Vec::from_iter(literal)], definitions, offset)
            }
        }
    }

    pub(super) fn with_definitions(
        &mut self,
        bodies: Disjunction,
        mut definitions: Vec<Disjunction>,
        offset: usize,
    ) -> Result<Disjunction, Fault> {
        if definitions.is_empty() {
            return Ok(bodies);
        }
        definitions.insert(0, bodies);
        conjunction(&definitions, &mut self.allowance, offset)
    }

    /// What `node` negates, if it is a negation.
    fn negated<'n>(&self, node: &'n Node<'a>) -> Option<&'n Node<'a>> {
        match (self.syntax, node.token.text, &node.children[..]) {
            (_, "!" | "~" | "\\+", [inner])
            | (Syntax::Prolog, "not" | "tnot" | "not_exists" | "sk_not", [inner]) => Some(inner),
            _ => None,
        }
    }

    fn negation(&mut self, node: &Node<'a>) -> Result<Literal, Fault> {
        match self.literal(node)? {
            None => Ok(Literal::boolean(false)),
            Some(Literal::Positive(atom)) => Ok(Literal::Negative(atom)),
            Some(Literal::Comparison(c))
                if node.operator().1 == 2 && !node.is_call && !has_interval(&c.right) =>
            {
                Ok(Literal::comparison(c.left, c.comparator.negated(), c.right))
            }
            _ => Err(node.unsupported("the negation of anything but an atom or a comparison")),
        }
    }

    /// `None` for one that is simply true.
    fn literal(&mut self, node: &Node<'a>) -> Result<Option<Literal>, Fault> {
        use Syntax::{Nemo, Prolog};
        let name = node.token.text;
        if self.syntax == Nemo
            && let Some(test) = self.nemo_test(node)?
        {
            return Ok(Some(test));
        }
        Ok(Some(match (self.syntax, name, &node.children[..]) {
            (Prolog, "true", []) if !node.is_call => return Ok(None),
            (Prolog, "false" | "fail", []) if !node.is_call => Literal::boolean(false),
            (_, _, [a, b]) if let Some((comparator, is_numeric)) = comparator(node.operator().0) => {
                let is_arithmetic = is_numeric || self.syntax != Prolog;
                let sides = [self.term(a, is_arithmetic)?, self.term(b, is_arithmetic)?];
                // Nemo orders nothing but numbers.
                let is_order = !matches!(comparator, Comparator::Equal | Comparator::NotEqual);
                let [a, b] = if is_order && self.syntax == Nemo && self.printed.is_none() {
                    sides.map(nemo::numeric)
                } else {
                    sides
                };
                Literal::comparison(a, comparator, b)
            }
            (Prolog, ..) => self.prolog_goal(node)?,
            _ => Literal::Positive(self.atom(node)?),
        }))
    }
}

fn has_interval(term: &Term) -> bool {
    matches!(term, Term::Interval(..))
}

/// With whether Prolog does arithmetic on its sides.
fn comparator(operator: &str) -> Option<(Comparator, bool)> {
    let comparator = match operator.trim_start_matches('@') {
        "=" | "==" | "=:=" | "is" => Comparator::Equal,
        "!=" | "<>" | "\\=" | "\\==" | "=\\=" => Comparator::NotEqual,
        "<" => Comparator::Less,
        "<=" | "=<" => Comparator::LessOrEqual,
        ">" => Comparator::Greater,
        ">=" => Comparator::GreaterOrEqual,
        _ => return None,
    };
    Some((comparator, !operator.starts_with(['@', '\\']) && !matches!(operator, "=" | "==")))
}
