//! Functors as uninterpreted functions, for a program that will be given back to Soufflé.

use std::collections::HashMap;

use super::clauses::Clause;
use super::inference::padded;
use super::schema::Type;
use super::tree::{Form, Node};
use crate::read::text::error::Fault;
use crate::{Names, Symbol, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::read) enum Notation {
    Operator,
    Call,
    /// `match` or `contains`. Its function gives 1 or 0.
    Test,
    /// To the base of this name.
    Cast,
}

/// One meaning of a functor. A constant that takes the place of an operand has to be written for that operand's type.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::read) struct Functor {
    pub name: &'static str,
    pub notation: Notation,
    pub operands: Vec<Type>,
    pub result: Type,
}

/// The functor that each function symbol stands for.
#[derive(Default)]
pub(in crate::read) struct Functors {
    meanings: HashMap<Symbol, Functor>,
    symbols: HashMap<Functor, Symbol>,
    names: Names,
}

impl Functors {
    pub fn get(&self, symbol: Symbol) -> Option<&Functor> {
        self.meanings.get(&symbol)
    }

    /// A range has many values, so two that are written alike mustn't pass for equal.
    fn symbol(&mut self, functor: Functor) -> Symbol {
        let known = self.symbols.get(&functor).copied().filter(|_| functor.name != "range");
        known.unwrap_or_else(|| {
            let symbol = self.names.fresh(functor.name);
            self.symbols.insert(functor.clone(), symbol);
            self.meanings.insert(symbol, functor);
            symbol
        })
    }
}

impl<'a> Clause<'a, '_> {
    /// The application that stands for `node`, unless that is a record, or arithmetic which the rewritings can see through.
    pub(super) fn uninterpreted(&mut self, node: &'a Node, expected: Type) -> Result<Option<Term>, Fault> {
        if self.program.dialects.declarations.outline.is_none() {
            return Ok(None);
        }
        let typing = &self.level.typing;
        let types = typing.of_children(node, expected);
        let known =
            |(child, given): (&Node, Type)| if given == Type::Unknown { typing.of(child) } else { given };
        let operands: Vec<Type> = node.children.iter().zip(padded(&types)).map(known).collect();
        let result = types.first().copied().unwrap_or_else(|| typing.of(node));
        let (name, notation) = match (node.form, node.name(), result) {
            (_, "+" | "-" | "*" | "/" | "%", Type::Number | Type::Unknown) if !self.program.wraps => {
                return Ok(None);
            }
            (Form::Operator(name), ..) => (name, Notation::Operator),
            (Form::Call(_), name, _) => (name, if node.is_atom() { Notation::Call } else { Notation::Test }),
            (Form::Cast(_), _, Type::Number) if operands == [Type::Unsigned] => ("number", Notation::Cast),
            (Form::Cast(_), _, Type::Unsigned) if operands == [Type::Number] => ("unsigned", Notation::Cast),
            _ => return Ok(None),
        };
        let terms = self.operands(node, &types)?;
        Ok(Some(Term::Apply(
            self.program.functors.symbol(Functor { name, notation, operands, result }),
            terms,
        )))
    }
}
