//! The types and relations that a program declares, by their whole names.

use std::collections::HashMap;

use indexmap::IndexSet;
use itertools::Itertools;

use super::components::{Scope, Scoped};
use super::tree::{Attribute, Definition, Statement};
use crate::read::dialects::plain_name;
use crate::read::imports::Column;
use crate::{Names, Symbol};

/// What Soufflé's `nil` is to us. A record is a tuple, and a branch a function term.
pub(in crate::read) const NIL: &str = "nil";

/// The base of a type. Its subtypes make no difference to a result.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::read) enum Type {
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

    /// How it is written.
    pub fn name(self) -> Option<Symbol> {
        match self {
            Self::Number => Some("number".into()),
            Self::Unsigned => Some("unsigned".into()),
            Self::Text => Some("symbol".into()),
            Self::Record(name) | Self::Branches(name) => Some(name),
            Self::Unknown => None,
        }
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

pub(in crate::read) struct Branch {
    /// Our function symbol.
    pub ours: Symbol,
    pub of: Type,
    pub fields: Vec<Type>,
}

/// What has attributes or fields, by its whole name.
#[derive(PartialEq, Eq, Hash)]
pub(in crate::read) enum Owner {
    Relation(Symbol),
    Record(Symbol),
    Branch(Symbol),
}

#[derive(Default)]
pub(in crate::read) struct Schema {
    /// The whole names of the types of attributes and fields.
    pub(in crate::read) declared: HashMap<Owner, Vec<Symbol>>,
    /// The types that are declared to include each.
    supertypes: HashMap<Symbol, Vec<Symbol>>,
    types: HashMap<Symbol, Type>,
    pub(super) records: HashMap<Symbol, Vec<Type>>,
    pub(in crate::read) branches: HashMap<Symbol, Branch>,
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
        let whole =
            |name, scope: &Scope| scope.resolve(scope.given(name), |whole| by_name.contains_key(&whole));
        let base = |mut name: Symbol| {
            // A type may be declared in terms of itself.
            for _ in 0..100 {
                match by_name.get(&name) {
                    Some((Definition::Subtype(other), scope)) => name = whole(*other, scope),
                    Some((Definition::Union(members), scope)) => name = whole(members[0], scope),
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
                Definition::Subtype(other) => schema.include(name, whole(*other, scope)),
                Definition::Union(members) => {
                    members.iter().for_each(|member| schema.include(whole(*member, scope), name));
                    if let [alias] = members[..] {
                        schema.include(name, whole(alias, scope));
                    }
                }
                Definition::Record(fields) => {
                    let types = schema.declare(Owner::Record(name), fields, scope);
                    schema.records.insert(name, types);
                }
                Definition::Branches(branches) => {
                    for (branch, fields) in branches {
                        let whole = scope.own(scope.given(*branch));
                        let branch = Branch {
                            ours: names.fresh(&plain_name(whole.as_str())),
                            of: Type::Branches(name),
                            fields: schema.declare(Owner::Branch(whole), fields, scope),
                        };
                        schema.branches.insert(whole, branch);
                    }
                }
            }
        }
        for Scoped { statement, scope, .. } in program {
            if let Statement::Relation { name, attributes, .. } = statement {
                let types = schema.declare(Owner::Relation(scope.own(*name)), attributes, scope);
                schema
                    .relations
                    .insert(scope.own(*name), (attributes.iter().map(|(name, _)| *name).collect(), types));
            }
        }
        schema
    }

    fn include(&mut self, narrow: Symbol, wide: Symbol) {
        self.supertypes.entry(narrow).or_default().push(wide);
    }

    /// Notes the types of `attributes`, and gives their bases.
    fn declare(&mut self, owner: Owner, attributes: &[Attribute], scope: &Scope) -> Vec<Type> {
        let names = attributes.iter().map(|(_, name)| self.whole(*name, scope)).collect_vec();
        let bases = names.iter().map(|name| self.base(*name)).collect();
        self.declared.insert(owner, names);
        bases
    }

    fn whole(&self, name: Symbol, scope: &Scope) -> Symbol {
        scope.resolve(scope.given(name), |whole| self.types.contains_key(&whole))
    }

    /// The base of the type with this whole name.
    pub(in crate::read) fn base(&self, whole: Symbol) -> Type {
        self.types.get(&whole).copied().unwrap_or_else(|| primitive(whole))
    }

    /// The type that `name` means in `scope`.
    pub(super) fn named(&self, name: Symbol, scope: &Scope) -> Type {
        self.base(self.whole(name, scope))
    }

    /// Whether the declarations say that each value of `narrow` is one of `wide`.
    pub(in crate::read) fn is_subtype(&self, narrow: Symbol, wide: Symbol) -> bool {
        let (mut reached, mut done) = (IndexSet::from([narrow]), 0);
        while let Some(next) = reached.get_index(done) {
            reached.extend(self.supertypes.get(next).into_iter().flatten());
            done += 1;
        }
        reached.contains(&wide) || self.base(narrow).name() == Some(wide)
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
