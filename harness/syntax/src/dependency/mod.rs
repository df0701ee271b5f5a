//! Generalised second-order dependencies (Tsamoura and Motik, §2).
//!
//! A dependency is a [`Rule`] with a [`Head::Dependency`] and positive body atoms. An equality is an
//! atom like any other, and a variable that only the head has is existential.

mod acyclicity;
pub(crate) mod normalise;
pub(crate) mod print;

use std::sync::LazyLock;

pub use self::acyclicity::NotWeaklyAcyclic;
use crate::symbol::is_name;
use crate::value::Constant;
use crate::{Atom, Head, Literal, Predicate, Rule, Symbol, Term, Value, Variables};

static EQUALITY: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("="));

impl Value {
    /// Reads a constant of a dependency. Two are equal only if their texts are, so `007` is not `7`.
    pub fn of_text(text: &str) -> Self {
        Constant::of_text(text).into()
    }
}

impl<'t> Constant<'t> {
    /// See [`Value::of_text`].
    pub(crate) fn of_text(text: &'t str) -> Self {
        let digits = text.strip_prefix('-').unwrap_or(text);
        match text.parse() {
            Ok(n) if text == "0" || digits.starts_with(|c| matches!(c, '1'..='9')) => Self::Integer(n),
            _ if !text.starts_with('_') && is_name(text) => Self::Symbol(text),
            _ => Self::String(text),
        }
    }
}

impl Predicate {
    /// Whether it is the `=` of dependencies. In a logic program, `=` is a [`Comparison`](crate::Comparison)
    /// instead.
    pub fn is_equality(self) -> bool {
        self.name == *EQUALITY
    }
}

impl Atom {
    /// Makes the atom `left = right` of a dependency.
    pub fn equality(left: Term, right: Term) -> Self {
        Self::new(*EQUALITY, vec![left, right])
    }

    /// Whether it is an equality of a dependency, and so no relational atom.
    pub fn is_equality(&self) -> bool {
        self.name == *EQUALITY
    }

    /// Returns its named variables, in the order in which they first occur.
    pub fn variables(&self) -> Variables {
        let mut variables = Variables::default();
        self.arguments.iter().for_each(|term| term.add_variables(&mut variables));
        variables
    }
}

impl Rule {
    /// Makes the dependency `body -> head`. A variable that only the head has is existential.
    pub fn dependency(body: impl IntoIterator<Item = Atom>, head: Vec<Atom>) -> Self {
        Self { head: Head::Dependency(head), body: body.into_iter().map(Literal::Positive).collect() }
    }

    /// Iterates over the body atoms that aren't equalities.
    pub fn relational_atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body_atoms().filter(|atom| !atom.is_equality())
    }

    /// Returns the variables of a dependency that are arguments of relational body atoms.
    pub fn universal_variables(&self) -> Variables {
        self.relational_atoms().flat_map(|atom| &atom.arguments).filter_map(Term::as_variable).collect()
    }

    /// Splits the head of a dependency into groups of atoms, so that no two groups share an existential
    /// variable.
    #[doc(hidden)]
    pub fn head_parts(&self) -> Vec<HeadPart> {
        let universal = self.universal_variables();
        let mut waiting: Vec<(&Atom, Variables)> =
            self.head.atoms().iter().map(|atom| (atom, atom.variables())).collect();
        let mut parts = Vec::new();
        while !waiting.is_empty() {
            let (mut part, mut next) = (HeadPart::default(), Some(0));
            while let Some((atom, variables)) = next.map(|i| waiting.remove(i)) {
                part.atoms.push(atom.clone());
                for variable in variables {
                    if universal.contains(&variable) { &mut part.frontier } else { &mut part.existential }
                        .insert(variable);
                }
                next = waiting.iter().position(|(_, variables)| !variables.is_disjoint(&part.existential));
            }
            parts.push(part);
        }
        parts
    }

    /// Whether it is a dependency of Tsamoura and Motik's form (6), which the reader brings each one to. It
    /// is safe, no function term is nested or in a relational body atom, and an existential variable is only
    /// ever an argument of a relational atom.
    #[doc(hidden)]
    pub fn is_well_formed(&self) -> bool {
        let universal = self.universal_variables();
        let is_known = |term: &Term| match term {
            Term::Value(value) => value.depth() == 0,
            Term::Variable(name) => universal.contains(name),
            _ => false,
        };
        let is_flat = |term: &Term| match term {
            Term::Apply(_, arguments) => arguments.iter().all(is_known),
            _ => is_known(term),
        };
        let fits = |atom: &Atom, in_relational: &dyn Fn(&Term) -> bool| match atom.is_equality() {
            true => atom.arguments.len() == 2 && atom.arguments.iter().all(is_flat),
            false => atom.arguments.iter().all(in_relational),
        };
        matches!(&self.head, Head::Dependency(head) if !head.is_empty())
            && self.body.iter().all(|literal| literal.as_positive().is_some_and(|atom| fits(atom, &is_known)))
            && (self.head.atoms().iter())
                .all(|atom| fits(atom, &|term| term.as_variable().is_some() || is_flat(term)))
    }
}

/// Head atoms of a dependency that existential variables tie together, so that the chase must add them at
/// once.
#[derive(Default)]
#[non_exhaustive]
pub struct HeadPart {
    /// The atoms, none of which shares an existential variable with an atom outside.
    pub atoms: Vec<Atom>,
    /// Those of their variables that the body has too.
    pub frontier: Variables,
    /// Those of their variables that the body lacks, for which the chase invents values.
    pub existential: Variables,
}
