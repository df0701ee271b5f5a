//! The logic programs between Skolemisation and the chase. Equality is an ordinary predicate in them.

use std::collections::BTreeSet;
use std::fmt;
use std::iter::once;

use indexmap::IndexSet;
use itertools::Itertools;
use rulediff_syntax::{Atom, Names, Predicate, Program, Rule, Symbol, Term, Variables};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Clause {
    pub head: Atom,
    pub body: Vec<Atom>,
}

/// What the names of a program stand for.
#[derive(Clone, Default)]
pub(super) struct Signature {
    pub names: Names,
    /// The paper's Q, of which there may be several. They occur in no body.
    pub queries: IndexSet<Predicate, FxBuildHasher>,
    /// The paper's D.
    pub domain: Option<Symbol>,
    /// Its magic predicate.
    pub domain_demand: Option<Symbol>,
    /// The magic predicates and the paper's F_f. No domain rule reads them (Definition 20).
    pub auxiliary: FxHashSet<Symbol>,
    pub skolem: FxHashSet<Symbol>,
}

#[derive(Clone, Default)]
pub(super) struct LogicProgram {
    pub clauses: Vec<Clause>,
    pub signature: Signature,
}

impl Clause {
    pub fn new(head: Atom, body: impl IntoIterator<Item = Atom>) -> Self {
        Self { head, body: body.into_iter().collect() }
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        once(&self.head).chain(&self.body)
    }

    pub fn variable_names(&self) -> Names {
        self.atoms().flat_map(Atom::variables).collect()
    }

    /// Removes the body equality at `position`, and puts one of its sides in place of the other, if
    /// neither is a function term and one is a variable. Says whether it did.
    pub fn solve(&mut self, position: usize) -> bool {
        let (old, new) = match &self.body[position].arguments[..] {
            [Term::Apply(..), _] | [_, Term::Apply(..)] => return false,
            [new, old @ Term::Variable(_)] | [old @ Term::Variable(_), new] => (old.clone(), new.clone()),
            _ => return false,
        };
        self.body.remove(position);
        for term in once(&mut self.head).chain(&mut self.body).flat_map(|atom| &mut atom.arguments) {
            if term.contains(&|term| *term == old) {
                *term = term.replace(&mut |term| (*term == old).then(|| new.clone()));
            }
        }
        true
    }
}

pub(super) fn relational_variables<'a>(atoms: impl IntoIterator<Item = &'a Atom>) -> Variables {
    atoms.into_iter().filter(|atom| !atom.is_equality()).flat_map(Atom::variables).collect()
}

/// `name(x1,…,xn)`, with `mark` after each variable.
pub(super) fn general_term(name: Symbol, arity: usize, mark: &str) -> Term {
    Term::Apply(name, (1..=arity).map(|i| Term::Variable(Symbol::new(&format!("x{i}{mark}")))).collect())
}

impl Signature {
    pub fn domain_atom(&self, term: &Term) -> Atom {
        Atom::new(self.domain.unwrap_or_else(|| "D".into()), vec![term.clone()])
    }

    pub fn new_auxiliary(&mut self, wanted: &str) -> Symbol {
        let name = self.names.fresh(wanted);
        self.auxiliary.insert(name);
        name
    }
}

impl LogicProgram {
    /// Its outermost terms.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.clauses.iter().flat_map(Clause::atoms).flat_map(|atom| &atom.arguments)
    }

    /// The true function symbols, with their arities.
    pub fn true_functions(&self) -> Vec<(Symbol, usize)> {
        let function = |term: &Term| match term {
            Term::Apply(name, arguments) if !self.signature.skolem.contains(name) => {
                Some((*name, arguments.len()))
            }
            _ => None,
        };
        self.terms().filter_map(function).unique().collect()
    }

    /// The numbers of the clauses that `roots` depend on, going by predicates alone.
    pub fn below(&self, roots: impl IntoIterator<Item = Predicate>) -> Vec<usize> {
        let mut by_head: FxHashMap<Predicate, Vec<usize>> = FxHashMap::default();
        for (number, clause) in self.clauses.iter().enumerate() {
            by_head.entry(clause.head.predicate()).or_default().push(number);
        }
        let (mut waiting, mut found) = (Vec::from_iter(roots), Vec::new());
        while let Some(predicate) = waiting.pop() {
            for number in by_head.remove(&predicate).unwrap_or_default() {
                waiting.extend(self.clauses[number].body.iter().map(Atom::predicate));
                found.push(number);
            }
        }
        found.sort_unstable();
        found
    }

    /// Keeps the clauses with these `numbers`, which ascend.
    pub fn keep(&mut self, numbers: &[usize]) {
        let mut number = 0..;
        self.clauses.retain(|_| number.next().is_some_and(|number| numbers.binary_search(&number).is_ok()));
    }

    /// The result, with the outputs of `input`.
    pub fn into_dependencies(self, input: &Program) -> Program {
        let skolem = |term: &Term| match term {
            Term::Apply(name, _) => self.signature.skolem.get(name).copied(),
            _ => None,
        };
        let skolem: BTreeSet<Symbol> = self.terms().filter_map(skolem).collect();
        let rules = self.clauses.into_iter().map(|clause| Rule::dependency(clause.body, vec![clause.head]));
        let mut result = input.with_rules(rules.collect());
        result.skolem = skolem;
        result
    }
}

impl fmt::Display for LogicProgram {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let rule = |clause: &Clause| Rule::dependency(clause.body.clone(), vec![clause.head.clone()]);
        self.clauses.iter().try_for_each(|clause| writeln!(f, "{}", rule(clause)))
    }
}
