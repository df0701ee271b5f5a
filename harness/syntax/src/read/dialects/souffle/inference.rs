//! The types of a clause's variables. They decide how arithmetic wraps, and what a conversion does.

use std::collections::HashMap;

use super::components::Scope;
use super::schema::{Schema, Type};
use super::tree::{Form, Node};
use crate::Symbol;

#[derive(Clone)]
pub(super) struct Typing<'a> {
    pub schema: &'a Schema,
    pub scope: &'a Scope,
    pub variables: HashMap<Symbol, Type>,
}

impl Typing<'_> {
    /// Takes in what these atoms and comparisons say, also from within their aggregates.
    pub fn learn(&mut self, literals: &[&Node]) {
        loop {
            let before = self.variables.len();
            literals.iter().for_each(|literal| self.learn_from(literal));
            if self.variables.len() == before {
                return;
            }
        }
    }

    fn learn_from(&mut self, literal: &Node) {
        match (literal.form, &literal.children[..]) {
            (Form::Operator("," | ";" | "!"), parts) => parts.iter().for_each(|part| self.learn_from(part)),
            (Form::Call(name), arguments) if literal.is_atom() => {
                self.expect_all(arguments, self.schema.relation(name, self.scope).1)
            }
            (Form::Call(_), arguments) => {
                arguments.iter().for_each(|argument| self.expect(argument, Type::Text))
            }
            (_, sides) => {
                let shared = self.first_known(sides);
                sides.iter().for_each(|side| self.expect(side, shared));
            }
        }
    }

    fn expect_all(&mut self, terms: &[Node], types: &[Type]) {
        terms.iter().zip(padded(types)).for_each(|(term, expected)| self.expect(term, expected));
    }

    fn expect(&mut self, term: &Node, expected: Type) {
        match (term.form, term.children.split_last()) {
            (Form::Variable(name), _) if expected != Type::Unknown => {
                self.variables.entry(name).or_insert(expected);
            }
            (Form::Aggregate(_), Some((body, target))) => {
                self.learn_from(body);
                target.iter().for_each(|target| self.expect(target, expected));
            }
            _ => self.expect_all(&term.children, &self.of_children(term, expected)),
        }
    }

    /// What the place of `term` and the term itself say of the types of its children.
    pub fn of_children(&self, term: &Node, expected: Type) -> Vec<Type> {
        match term.form {
            Form::Record => self.schema.fields(expected).to_vec(),
            Form::Branch(name) => {
                self.schema.branch(name, self.scope).map_or(Vec::new(), |branch| branch.fields.clone())
            }
            _ if keeps_type(term) => {
                vec![if expected == Type::Unknown { self.of(term) } else { expected }; term.children.len()]
            }
            _ => Vec::new(),
        }
    }

    /// What `term` says of its own type. A plain number says nothing.
    pub fn of(&self, term: &Node) -> Type {
        match (term.form, term.name()) {
            (Form::Variable(name), _) => self.variables.get(&name).copied().unwrap_or(Type::Unknown),
            (Form::Unsigned(_), _) | (_, "to_unsigned") => Type::Unsigned,
            (Form::Text(_), _) | (_, "cat" | "substr" | "to_string") => Type::Text,
            (Form::Number(..0) | Form::Aggregate("count"), _) | (_, "strlen" | "to_number") => Type::Number,
            (Form::Branch(name), _) => {
                self.schema.branch(name, self.scope).map_or(Type::Unknown, |branch| branch.of)
            }
            (Form::Cast(name), _) => self.schema.named(name, self.scope),
            (Form::Aggregate(_), _) => self.of(&term.children[0]),
            _ if keeps_type(term) => self.first_known(&term.children),
            _ => Type::Unknown,
        }
    }

    pub fn first_known(&self, terms: &[Node]) -> Type {
        terms.iter().map(|term| self.of(term)).find(|found| *found != Type::Unknown).unwrap_or(Type::Unknown)
    }
}

/// Whether its operands are of its own type.
fn keeps_type(term: &Node) -> bool {
    matches!(term.form, Form::Operator(_)) || matches!(term.name(), "min" | "max" | "range")
}

/// For a relation or a record that isn't declared as it is used.
pub(super) fn padded(types: &[Type]) -> impl Iterator<Item = Type> {
    types.iter().copied().chain(std::iter::repeat(Type::Unknown))
}
