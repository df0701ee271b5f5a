//! Predicates and atoms.

use std::sync::LazyLock;

use crate::{Symbol, Term, Value, Variables};

/// A name with an arity, such as `edge/2`. One name at two arities is two predicates.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Predicate {
    /// What its atoms begin with. Under classical negation that starts with `-`.
    pub name: Symbol,
    /// How many arguments its atoms have.
    pub arity: usize,
}

/// A predicate applied to terms, such as `edge(X,2)`.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom {
    /// The name of its predicate. Under classical negation that starts with `-`.
    pub name: Symbol,
    /// Its terms from left to right, whose number is the arity.
    pub arguments: Vec<Term>,
}

impl Predicate {
    /// Makes `name/arity`, without checking that the name could be written in a program.
    pub fn new(name: impl Into<Symbol>, arity: usize) -> Self {
        Self { name: name.into(), arity }
    }

    /// Returns `p(X1,…,Xn)`, which every fact of the predicate matches.
    pub fn general_atom(self) -> Atom {
        Atom::new(self.name, (1..=self.arity).map(numbered_variable).collect())
    }
}

impl Atom {
    /// Makes `name(arguments)`, without checking that the name could be written in a program.
    pub fn new(name: impl Into<Symbol>, arguments: Vec<Term>) -> Self {
        Self { name: name.into(), arguments }
    }

    /// The atom that is written like `term`, if there is one. A minus before it is classical negation.
    pub(crate) fn of_term(term: Term) -> Option<Self> {
        let atom = match term {
            Term::Value(Value::Symbol(name)) => Self::new(name, Vec::new()),
            Term::Function(name, arguments) => Self::new(name, arguments),
            Term::Minus(inner) => match *inner {
                Term::Function(name, arguments) => Self::new(classical(name), arguments),
                _ => return None,
            },
            Term::Value(ref value) if value.is_extreme() => return None,
            Term::Value(Value::Compound(c)) => Self::new(
                if c.is_negated() { classical(c.name()) } else { c.name() },
                c.arguments().iter().cloned().map(Term::Value).collect(),
            ),
            _ => return None,
        };
        (!atom.name.as_str().is_empty()).then_some(atom)
    }

    /// Returns its name together with its arity.
    pub fn predicate(&self) -> Predicate {
        Predicate { name: self.name, arity: self.arguments.len() }
    }

    /// Returns a copy with `map` applied to each argument.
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

    /// Replaces the largest subterms without `_` by variables. For `p(a,f(Y,_))` it returns `p(X1,f(X2,_))`,
    /// the variables `X1` and `X2`, and the subterms `a` and `Y`.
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
}

fn numbered_variable(number: usize) -> Term {
    static FIRST: LazyLock<[Symbol; 8]> =
        LazyLock::new(|| std::array::from_fn(|i| Symbol::new(&format!("X{i}"))));
    Term::Variable(FIRST.get(number).copied().unwrap_or_else(|| Symbol::new(&format!("X{number}"))))
}

/// Classical negation makes a predicate of its own, whose name has the sign in it.
pub(crate) fn classical(name: Symbol) -> Symbol {
    if name.as_str().is_empty() { name } else { Symbol::new(&format!("-{name}")) }
}
