//! The types of invented relations, and of the variables of a rule. A type is known by its declared name here, since Soufflé
//! tells subtypes apart.

use std::borrow::Cow;
use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::read::Input;
use crate::read::dialects::souffle::Files;
use crate::read::dialects::souffle::schema::{NIL, Owner, Schema, Type};
use crate::read::dialects::souffle::uninterpreted::Functor;
use crate::{Aggregate, Atom, Element, Function, Literal, Predicate, Rule, Symbol, Term, Value};

/// The type of each variable.
pub(super) type Variables = FxHashMap<Symbol, Symbol>;

pub(super) struct Types<'a> {
    pub schema: &'a Schema,
    files: &'a Files,
    columns: FxHashMap<Predicate, Vec<Option<Symbol>>>,
    /// The relations that the program doesn't declare.
    pub invented: Vec<Predicate>,
    /// Their names for our branches.
    branches: FxHashMap<Symbol, Symbol>,
}

/// The name and the fields of a record, of `nil` or of a branch.
pub(super) fn constructor(term: &Term) -> Option<(Symbol, Cow<'_, [Term]>)> {
    match term {
        Term::Function(name, fields) => Some((*name, fields.into())),
        Term::Value(Value::Symbol(name)) => Some((*name, Vec::new().into())),
        Term::Value(Value::Compound(c)) => {
            Some((c.name(), c.arguments().iter().cloned().map(Term::Value).collect()))
        }
        _ => None,
    }
}

impl<'a> Types<'a> {
    /// A column of an invented relation gets the type of a variable that stands there. Only if none tells does it get that
    /// of a constant.
    pub fn inferred(input: &Input, files: &'a Files, rules: &[&Rule]) -> Self {
        let schema = &files.schema;
        let branches = schema.branches.iter().map(|(theirs, branch)| (branch.ours, *theirs)).collect();
        let mut types = Self { schema, files, columns: FxHashMap::default(), invented: Vec::new(), branches };
        for (theirs, ours) in &input.declarations.names {
            if let Some(declared) = schema.declared.get(&Owner::Relation(Symbol::new(theirs))) {
                types.columns.insert(
                    Predicate::new(*ours, declared.len()),
                    declared.iter().copied().map(Some).collect(),
                );
            }
        }
        let mentions = rules
            .iter()
            .enumerate()
            .flat_map(|(number, rule)| rule.atoms().map(move |atom| (atom.predicate(), number)));
        let mentions = mentions.filter(|(predicate, _)| !types.columns.contains_key(predicate)).collect_vec();
        types.invented = mentions.iter().map(|(predicate, _)| *predicate).unique().collect();
        types
            .columns
            .extend(types.invented.iter().map(|predicate| (*predicate, vec![None; predicate.arity])));

        let users = mentions.into_iter().into_group_map();
        let passes = [Evidence::Variables, Evidence::Namesakes, Evidence::Constants];
        let mut waiting: VecDeque<_> = passes.into_iter().cartesian_product(0..rules.len()).collect();
        while let Some((evidence, number)) = waiting.pop_front() {
            for learnt in types.learn_columns(rules[number], evidence) {
                users[&learnt].iter().for_each(|user| waiting.push_front((Evidence::Variables, *user)));
            }
        }
        types
    }

    /// Gives the relations of which more is known now.
    fn learn_columns(&mut self, rule: &Rule, evidence: Evidence) -> Vec<Predicate> {
        let open = rule.atoms().filter(|atom| self.columns(atom.predicate()).contains(&None)).collect_vec();
        let variables = if open.is_empty() {
            Variables::default()
        } else {
            self.variables_by(rule, evidence == Evidence::Constants)
        };
        let mut learnt = Vec::new();
        for (atom, place) in
            open.into_iter().flat_map(|atom| (0..atom.arguments.len()).map(move |place| (atom, place)))
        {
            let term = &atom.arguments[place];
            let found = match evidence {
                Evidence::Variables => self.of(term, &variables),
                Evidence::Namesakes => rule.atoms().find_map(|other| {
                    self.places(other).find(|(same, own)| *same == term && own.is_some())?.1
                }),
                Evidence::Constants => self.of(term, &variables).or(of_constant(term)),
            };
            if let Some(column @ None) =
                self.columns.get_mut(&atom.predicate()).map(|columns| &mut columns[place])
                && found.is_some()
            {
                *column = found;
                learnt.push(atom.predicate());
            }
        }
        learnt.into_iter().unique().collect()
    }

    pub fn of_variables(&self, rule: &Rule) -> Variables {
        self.variables_by(rule, true)
    }

    /// A variable has the narrowest type of the places that give it a value. Failing that, it has the type of a place that
    /// needs its value, and with `constants`, of a constant that it is compared with.
    fn variables_by(&self, rule: &Rule, constants: bool) -> Variables {
        let (mut found, globals) = (Variables::default(), rule.global_variables());
        let nested = || rule.elements().flat_map(Element::all_literals);
        for (literal, is_nested) in
            rule.body.iter().map(|literal| (literal, false)).chain(nested().map(|literal| (literal, true)))
        {
            for (term, own) in literal.as_positive().into_iter().flat_map(|atom| self.places(atom)) {
                self.visit_variables(term, own, &mut |name, own| {
                    let is_narrower =
                        found.get(&name).is_none_or(|known| self.schema.is_subtype(own, *known));
                    if is_narrower && !(is_nested && globals.contains(&name)) {
                        found.insert(name, own);
                    }
                });
            }
        }
        let comparisons = rule.body.iter().chain(nested()).filter_map(Literal::as_comparison);
        let sides = comparisons.flat_map(|c| [(&c.left, &c.right), (&c.right, &c.left)]).collect_vec();
        let aggregates = rule.body.iter().filter_map(Literal::as_aggregate).collect_vec();
        let spread = |found: &mut Variables| {
            let mut before = None;
            while before.replace(found.len()) != Some(found.len()) {
                for (known, other) in
                    sides.iter().filter(|(known, _)| !matches!(known, Term::Binary(..) | Term::Apply(..)))
                {
                    self.learn(other, self.of(known, found), found);
                }
                for aggregate in aggregates.iter().filter(|aggregate| aggregate.function != Function::Count) {
                    aggregate
                        .assigned()
                        .for_each(|term| _ = self.learn(term, self.of_aggregate(aggregate, found), found));
                }
            }
        };
        spread(&mut found);
        for (term, own) in rule.atoms().flat_map(|atom| self.places(atom)) {
            if self.learn(term, own, &mut found) {
                spread(&mut found);
            }
        }
        let mut before = None;
        while before.replace(found.len()) != Some(found.len()) {
            for (known, other) in &sides {
                self.learn(other, self.of(known, &found), &mut found);
            }
            for aggregate in &aggregates {
                aggregate
                    .assigned()
                    .for_each(|term| _ = self.learn(term, self.of_aggregate(aggregate, &found), &mut found));
            }
            if constants && before == Some(found.len()) {
                sides.iter().any(|(known, other)| self.learn(other, of_constant(known), &mut found));
            }
        }
        found
    }

    /// Types the variables of `term` that have none yet, and says whether there were any.
    fn learn(&self, term: &Term, own: Option<Symbol>, found: &mut Variables) -> bool {
        let before = found.len();
        self.visit_variables(term, own, &mut |name, own| _ = found.entry(name).or_insert(own));
        found.len() > before
    }

    /// Visits the variables that matching `term` gives a value, with the types of their places.
    fn visit_variables(&self, term: &Term, own: Option<Symbol>, visit: &mut impl FnMut(Symbol, Symbol)) {
        match (term, own) {
            (Term::Variable(name), Some(own)) => visit(*name, own),
            (Term::Function(name, fields), _) => fields
                .iter()
                .zip(self.fields(*name, own))
                .for_each(|(field, own)| self.visit_variables(field, Some(*own), visit)),
            _ => {}
        }
    }

    fn places<'t>(&'t self, atom: &'t Atom) -> impl Iterator<Item = (&'t Term, Option<Symbol>)> {
        atom.arguments.iter().zip(self.columns(atom.predicate()).iter().copied())
    }

    /// What `term` says of its own type. A number may be of two, and a record of many.
    pub fn of(&self, term: &Term, variables: &Variables) -> Option<Symbol> {
        match term {
            Term::Variable(name) => variables.get(name).copied(),
            Term::Binary(..) => {
                term.children().find_map(|operand| self.base(self.of(operand, variables)).name())
            }
            Term::Apply(name, _) => self.functor(*name)?.result.name(),
            _ => self.schema.branches[&self.branch(constructor(term)?.0)?].of.name(),
        }
    }

    pub fn of_aggregate(&self, aggregate: &Aggregate, variables: &Variables) -> Option<Symbol> {
        match aggregate.function {
            Function::Count => Type::Number.name(),
            _ => self.of(aggregate.elements.first()?.tuple.first()?, variables),
        }
    }

    pub fn base(&self, own: Option<Symbol>) -> Type {
        own.map_or(Type::Unknown, |own| self.schema.base(own))
    }

    /// The base that two types must be cast to before they are compared, if they must.
    pub fn common_base(&self, a: Option<Symbol>, b: Option<Symbol>) -> Option<Symbol> {
        a.zip(b)
            .filter(|&(a, b)| !self.schema.is_subtype(a, b) && !self.schema.is_subtype(b, a))
            .and_then(|_| self.base(a).name())
    }

    pub fn columns(&self, predicate: Predicate) -> &[Option<Symbol>] {
        self.columns.get(&predicate).map_or(&[], Vec::as_slice)
    }

    pub fn functor(&self, name: Symbol) -> Option<&'a Functor> {
        self.files.functors.get(name)
    }

    /// Their name for our function symbol, if that is a branch.
    pub fn branch(&self, ours: Symbol) -> Option<Symbol> {
        self.branches.get(&ours).copied()
    }

    /// The types of the fields of a branch, or of a record of the type `own`.
    pub fn fields(&self, name: Symbol, own: Option<Symbol>) -> &'a [Symbol] {
        let owner = match (self.branch(name), self.base(own)) {
            (Some(branch), _) => Owner::Branch(branch),
            (None, Type::Record(record)) if name.as_str() != NIL => Owner::Record(record),
            _ => return &[],
        };
        self.schema.declared.get(&owner).map_or(&[], Vec::as_slice)
    }

    /// The forms that a value of `base` may have: our function symbol, and the types of its fields.
    pub fn constructors(&self, base: Type) -> Vec<(Symbol, &'a [Symbol])> {
        let names = match base {
            Type::Record(_) => vec![NIL.into(), "".into()],
            _ => self
                .schema
                .branches
                .values()
                .filter(|branch| branch.of == base)
                .map(|branch| branch.ours)
                .sorted()
                .collect(),
        };
        names.into_iter().map(|name| (name, self.fields(name, base.name()))).collect()
    }

    /// Whether `value` is one of `base`.
    pub fn fits(&self, value: &Value, base: Type) -> bool {
        match (base, value) {
            (Type::Number, Value::Integer(n)) => i32::try_from(*n).is_ok(),
            (Type::Unsigned, Value::Integer(n)) => u32::try_from(*n).is_ok(),
            (Type::Text, Value::String(_)) | (Type::Unknown, _) => true,
            _ => self.constructors(base).into_iter().any(|(name, types)| match types {
                [] => *value == Value::Symbol(name),
                _ => value.arguments_of(name, types.len()).is_some_and(|fields| {
                    fields.iter().zip(types).all(|(field, own)| self.fits(field, self.schema.base(*own)))
                }),
            }),
        }
    }
}

/// What may tell the type of a column, the surest first.
#[derive(Clone, Copy, PartialEq)]
enum Evidence {
    Variables,
    /// The same term in a column whose type is known.
    Namesakes,
    Constants,
}

fn of_constant(term: &Term) -> Option<Symbol> {
    match term {
        Term::Value(Value::Integer(_)) | Term::Binary(..) => Type::Number.name(),
        Term::Value(Value::String(_)) => Type::Text.name(),
        _ => None,
    }
}
