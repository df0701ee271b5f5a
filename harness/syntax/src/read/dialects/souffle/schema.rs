//! The types and relations that a program declares, by their whole names.

use std::collections::HashMap;

use itertools::Itertools;

use super::components::{Scope, Scoped};
use super::tree::{Attribute, Definition, Statement};
use crate::read::assemble::imports::Column;
use crate::read::dialects::plain_name;
use crate::{Names, Symbol};

/// What Soufflé's `nil` is to us. A record is a tuple, and a branch a function term.
pub(super) const NIL: &str = "nil";

/// The base of a type. Its subtypes make no difference to a result.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    Number,
    Unsigned,
    Text,
    /// By its name, as is the next.
    Record(Symbol),
    Branches(Symbol),
    Unknown,
}

impl Type {
    pub fn is_structured(self) -> bool {
        matches!(self, Self::Record(_) | Self::Branches(_))
    }

    pub fn column(self) -> Column {
        match self {
            Self::Number => Column::Integer,
            Self::Unsigned => Column::Unsigned,
            Self::Text => Column::Text,
            Self::Record(_) | Self::Branches(_) | Self::Unknown => Column::Any,
        }
    }
}

pub(super) struct Branch {
    /// Our function symbol.
    pub ours: Symbol,
    pub of: Type,
    pub fields: Vec<Type>,
}

#[derive(Default)]
pub(in crate::read) struct Schema {
    types: HashMap<Symbol, Type>,
    pub(super) records: HashMap<Symbol, Vec<Type>>,
    pub(super) branches: HashMap<Symbol, Branch>,
    /// The names and the types of the attributes.
    pub(super) relations: HashMap<Symbol, (Vec<Symbol>, Vec<Type>)>,
}

impl Schema {
    /// A type may be declared after its use, and in another file.
    pub(super) fn of(program: &[Scoped]) -> Self {
        let definitions = program.iter().filter_map(|Scoped { statement, scope, .. }| match statement {
            Statement::Type(name, definition) => {
                Some((scope.own(scope.given(*name)), (definition, &**scope)))
            }
            _ => None,
        });
        let definitions = definitions.collect_vec();
        let by_name: HashMap<_, _> = definitions.iter().copied().collect();
        let base = |mut name: Symbol| {
            // A type may be declared in terms of itself.
            for _ in 0..100 {
                match by_name.get(&name) {
                    Some((Definition::Like(other), scope)) => {
                        name = scope.resolve(scope.given(*other), |whole| by_name.contains_key(&whole))
                    }
                    Some((Definition::Record(_), _)) => return Type::Record(name),
                    Some((Definition::Branches(_), _)) => return Type::Branches(name),
                    None => break,
                }
            }
            primitive(name)
        };
        let mut schema =
            Self { types: by_name.keys().map(|name| (*name, base(*name))).collect(), ..Self::default() };
        let mut names: Names = [Symbol::new(NIL)].into_iter().collect();
        for (name, (definition, scope)) in definitions {
            match definition {
                Definition::Like(_) => {}
                Definition::Record(fields) => {
                    drop(schema.records.insert(name, schema.types_of(fields, scope)))
                }
                Definition::Branches(branches) => {
                    for (branch, fields) in branches {
                        let whole = scope.own(scope.given(*branch));
                        let branch = Branch {
                            ours: names.fresh(&plain_name(whole.as_str())),
                            of: Type::Branches(name),
                            fields: schema.types_of(fields, scope),
                        };
                        schema.branches.insert(whole, branch);
                    }
                }
            }
        }
        for Scoped { statement, scope, .. } in program {
            if let Statement::Relation { name, attributes, .. } = statement {
                let relation =
                    (attributes.iter().map(|(name, _)| *name).collect(), schema.types_of(attributes, scope));
                schema.relations.insert(scope.own(*name), relation);
            }
        }
        schema
    }

    fn types_of(&self, attributes: &[Attribute], scope: &Scope) -> Vec<Type> {
        attributes.iter().map(|(_, name)| self.named(*name, scope)).collect()
    }

    /// The type that `name` means in `scope`.
    pub(super) fn named(&self, name: Symbol, scope: &Scope) -> Type {
        let whole = scope.resolve(scope.given(name), |whole| self.types.contains_key(&whole));
        self.types.get(&whole).copied().unwrap_or_else(|| primitive(whole))
    }

    pub(super) fn branch(&self, name: Symbol, scope: &Scope) -> Option<&Branch> {
        self.branches.get(&scope.resolve(scope.given(name), |whole| self.branches.contains_key(&whole)))
    }

    /// The whole name of the relation that `name` means in `scope`, and the types of its attributes.
    pub(super) fn relation(&self, name: Symbol, scope: &Scope) -> (Symbol, &[Type]) {
        let whole = scope.resolve(name, |whole| self.relations.contains_key(&whole));
        (whole, self.relations.get(&whole).map_or(&[], |(_, types)| types))
    }

    pub(super) fn fields(&self, record: Type) -> &[Type] {
        if let Type::Record(name) = record { &self.records[&name] } else { &[] }
    }
}

fn primitive(name: Symbol) -> Type {
    match name.as_str() {
        "number" => Type::Number,
        "unsigned" => Type::Unsigned,
        "symbol" => Type::Text,
        _ => Type::Unknown,
    }
}
