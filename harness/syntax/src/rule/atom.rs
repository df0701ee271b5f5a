//! Predicates and atoms.

use std::sync::LazyLock;

use crate::{Fact, Symbol, Term, Variables};

/// One name at two arities is two predicates.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Predicate {
    pub name: Symbol,
    pub arity: usize,
}

/// A predicate with its arguments.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom {
    pub name: Symbol,
    pub arguments: Vec<Term>,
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

fn numbered_variable(number: usize) -> Term {
    static FIRST: LazyLock<[Symbol; 8]> =
        LazyLock::new(|| std::array::from_fn(|i| Symbol::new(&format!("X{i}"))));
    Term::Variable(FIRST.get(number).copied().unwrap_or_else(|| Symbol::new(&format!("X{number}"))))
}
