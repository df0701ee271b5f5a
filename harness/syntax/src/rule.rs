//! Atoms, literals and rules.

use std::cmp::Ordering;
use std::sync::LazyLock;

use crate::{Fact, Symbol, Term, Variables};

/// One name at two arities is two predicates.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Predicate {
    pub name: Symbol,
    pub arity: usize,
}

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom {
    pub name: Symbol,
    pub arguments: Vec<Term>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Comparator {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Comparison {
    pub left: Term,
    pub comparator: Comparator,
    pub right: Term,
}

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Literal {
    Positive(Atom),
    Negative(Atom),
    Comparison(Comparison),
}

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Head {
    Normal(Atom),
    /// Two atoms or more.
    Disjunction(Vec<Atom>),
    Choice(Vec<Atom>),
    Constraint,
    /// All of these atoms, for some values of the variables that the body doesn't have.
    Dependency(Vec<Atom>),
}

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Rule {
    pub head: Head,
    pub body: Vec<Literal>,
}

impl Predicate {
    pub fn new(name: impl Into<Symbol>, arity: usize) -> Self {
        Self { name: name.into(), arity }
    }

    /// `p(X1,…,Xn)`, which every fact of the predicate matches.
    pub fn general_atom(self) -> Atom {
        Atom::new(self.name, (1..=self.arity).map(numbered_variable).collect())
    }
}

impl Atom {
    pub fn new(name: impl Into<Symbol>, arguments: Vec<Term>) -> Self {
        Self { name: name.into(), arguments }
    }

    pub fn predicate(&self) -> Predicate {
        Predicate { name: self.name, arity: self.arguments.len() }
    }

    pub fn map_terms(&self, map: impl FnMut(&Term) -> Term) -> Self {
        Self { name: self.name, arguments: self.arguments.iter().map(map).collect() }
    }

    /// Whether its arguments are distinct variables, so that every fact of its predicate matches.
    pub fn is_general(&self) -> bool {
        let mut seen = Variables::default();
        self.arguments.iter().all(|term| match term {
            Term::Variable(name) => seen.insert(*name),
            other => *other == Term::Anonymous,
        })
    }

    /// Takes the parts without `_` out of it. For `p(a,f(Y,_))` that gives `p(X1,f(X2,_))`, the
    /// variables `X1` and `X2`, and the parts `a` and `Y`.
    #[doc(hidden)]
    pub fn generalise(&self) -> (Self, Vec<Term>, Vec<Term>) {
        let (mut variables, mut parts) = (Vec::new(), Vec::new());
        let mut take_out = |term: &Term| {
            (!term.has_anonymous()).then(|| {
                parts.push(term.clone());
                variables.push(numbered_variable(parts.len()));
                numbered_variable(parts.len())
            })
        };
        (self.map_terms(|term| term.replace(&mut take_out)), variables, parts)
    }

    /// The fact that it is, if each argument has one value.
    pub fn as_fact(&self) -> Option<Fact> {
        let arguments = self.arguments.iter().map(Term::constant).collect::<Option<_>>()?;
        Some(Fact { name: self.name, arguments })
    }
}

impl Comparator {
    pub const ALL: [Self; 6] =
        [Self::Equal, Self::NotEqual, Self::Less, Self::LessOrEqual, Self::Greater, Self::GreaterOrEqual];

    /// Whether it holds between two values that compare as `ordering`.
    pub fn holds(self, ordering: Ordering) -> bool {
        match self {
            Self::Equal => ordering.is_eq(),
            Self::NotEqual => ordering.is_ne(),
            Self::Less => ordering.is_lt(),
            Self::LessOrEqual => ordering.is_le(),
            Self::Greater => ordering.is_gt(),
            Self::GreaterOrEqual => ordering.is_ge(),
        }
    }

    /// What holds exactly when this doesn't.
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }

    /// What says the same once the two sides change places.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
        }
    }
}

impl Literal {
    pub fn comparison(left: Term, comparator: Comparator, right: Term) -> Self {
        Self::Comparison(Comparison { left, comparator, right })
    }

    /// Its atom, negated or not.
    pub fn atom(&self) -> Option<&Atom> {
        match self {
            Self::Positive(atom) | Self::Negative(atom) => Some(atom),
            Self::Comparison(_) => None,
        }
    }

    pub fn as_positive(&self) -> Option<&Atom> {
        if let Self::Positive(atom) = self { Some(atom) } else { None }
    }

    pub fn as_negative(&self) -> Option<&Atom> {
        if let Self::Negative(atom) = self { Some(atom) } else { None }
    }

    pub fn as_comparison(&self) -> Option<&Comparison> {
        if let Self::Comparison(comparison) = self { Some(comparison) } else { None }
    }

    /// The arguments of its atom, or the two sides of its comparison.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let sides = self.as_comparison().into_iter().flat_map(|c| [&c.left, &c.right]);
        self.atom().into_iter().flat_map(|atom| &atom.arguments).chain(sides)
    }

    pub fn map_terms(&self, mut map: impl FnMut(&Term) -> Term) -> Self {
        match self {
            Self::Positive(atom) => Self::Positive(atom.map_terms(map)),
            Self::Negative(atom) => Self::Negative(atom.map_terms(map)),
            Self::Comparison(c) => Self::comparison(map(&c.left), c.comparator, map(&c.right)),
        }
    }

    /// Whether it is a desugared interval that isn't known to be short. Counting through one before
    /// the atoms that limit it can take very long.
    #[doc(hidden)]
    pub fn may_be_long_interval(&self) -> bool {
        let Self::Comparison(Comparison { right: Term::Interval(low, high), .. }) = self else {
            return false;
        };
        let end = |end: &Term| end.constant()?.as_integer();
        end(low).zip(end(high)).is_none_or(|(low, high)| high.saturating_sub(low) > 1000)
    }

    /// Its named variables.
    pub fn variables(&self) -> Variables {
        variables_of(self.terms())
    }
}

impl Head {
    pub fn atoms(&self) -> &[Atom] {
        match self {
            Self::Normal(atom) => std::slice::from_ref(atom),
            Self::Disjunction(atoms) | Self::Choice(atoms) | Self::Dependency(atoms) => atoms,
            Self::Constraint => &[],
        }
    }

    /// At least one of `atoms` holds: a constraint, a normal head or a disjunction, by their number.
    pub fn one_of(atoms: Vec<Atom>) -> Self {
        match <[Atom; 1]>::try_from(atoms) {
            Ok([atom]) => Self::Normal(atom),
            Err(atoms) if atoms.is_empty() => Self::Constraint,
            Err(atoms) => Self::Disjunction(atoms),
        }
    }

    pub fn map_atoms(&self, mut map: impl FnMut(&Atom) -> Atom) -> Self {
        match self {
            Self::Normal(atom) => Self::Normal(map(atom)),
            Self::Disjunction(atoms) => Self::Disjunction(atoms.iter().map(map).collect()),
            Self::Choice(atoms) => Self::Choice(atoms.iter().map(map).collect()),
            Self::Constraint => Self::Constraint,
            Self::Dependency(atoms) => Self::Dependency(atoms.iter().map(map).collect()),
        }
    }
}

impl Rule {
    pub fn normal(head: Atom, body: Vec<Literal>) -> Self {
        Self { head: Head::Normal(head), body }
    }

    /// The head of a normal rule.
    pub fn normal_head(&self) -> Option<&Atom> {
        if let Head::Normal(atom) = &self.head { Some(atom) } else { None }
    }

    /// Whether it is a normal rule with no body and no variable. It may hold intervals.
    pub fn is_fact(&self) -> bool {
        self.body.is_empty() && self.normal_head().is_some() && self.terms().all(Term::is_ground)
    }

    /// The atoms of its body, negated or not.
    pub fn body_atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().filter_map(Literal::atom)
    }

    /// The atoms of its head, then those of its body.
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.head.atoms().iter().chain(self.body_atoms())
    }

    /// Its outermost terms, from left to right.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let head = self.head.atoms().iter().flat_map(|atom| &atom.arguments);
        head.chain(self.body.iter().flat_map(Literal::terms))
    }

    /// Its named variables, from left to right.
    pub fn variables(&self) -> Variables {
        variables_of(self.terms())
    }

    /// The same rule with `map` applied to each outermost term, from left to right.
    pub fn map_terms(&self, mut map: impl FnMut(&Term) -> Term) -> Self {
        Self {
            head: self.head.map_atoms(|atom| atom.map_terms(&mut map)),
            body: self.body.iter().map(|literal| literal.map_terms(&mut map)).collect(),
        }
    }

    /// The same rule with `map` applied to each atom.
    pub fn map_atoms(&self, mut map: impl FnMut(&Atom) -> Atom) -> Self {
        let head = self.head.map_atoms(&mut map);
        let body = self.body.iter().map(|literal| match literal {
            Literal::Positive(atom) => Literal::Positive(map(atom)),
            Literal::Negative(atom) => Literal::Negative(map(atom)),
            Literal::Comparison(_) => literal.clone(),
        });
        Self { head, body: body.collect() }
    }

    /// The same rule with `term` in place of `variable`.
    pub fn substitute(&self, variable: Symbol, term: &Term) -> Self {
        let replacement = &mut |t: &Term| (t.as_variable() == Some(variable)).then(|| term.clone());
        self.map_terms(|outer| outer.replace(replacement))
    }
}

fn numbered_variable(number: usize) -> Term {
    static FIRST: LazyLock<[Symbol; 8]> =
        LazyLock::new(|| std::array::from_fn(|i| Symbol::new(&format!("X{i}"))));
    Term::Variable(FIRST.get(number).copied().unwrap_or_else(|| Symbol::new(&format!("X{number}"))))
}

fn variables_of<'a>(terms: impl Iterator<Item = &'a Term>) -> Variables {
    let mut found = Variables::default();
    terms.for_each(|term| term.add_variables(&mut found));
    found
}
