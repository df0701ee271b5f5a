//! Programs, and what their outputs are.

use std::collections::{BTreeSet, HashSet};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::{Atom, Names, Predicate, Rule, Symbol, Term, Value};

/// The kind of rules that a program consists of, which decides what its answer is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// A logic program, whose answer is its stable models or its well-founded model.
    #[default]
    Rules,
    /// Tuple- and equality-generating dependencies, whose answer is the facts that hold in all their models.
    Dependencies,
}

impl Language {
    /// Returns the extension, without the dot, of the files that rulediff writes in this language.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Rules => "lp",
            Self::Dependencies => "dep",
        }
    }
}

/// A list of rules with their outputs, and without their data.
///
/// A predicate in the head of a rule is *derived*, and its facts are rules too. Any other is an
/// *input* predicate, and its facts are in a [`Database`](crate::Database). Dependencies may have
/// data for any predicate.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Program {
    /// The rules in the order in which they were written. Constraints and costs are rules too.
    pub rules: Vec<Rule>,
    /// The input predicates that were declared, or that have data. No rule need mention them.
    pub defined: BTreeSet<Predicate>,
    /// The patterns that `#show` selects. With `None`, everything is shown.
    pub shows: Option<Vec<Atom>>,
    /// The one pattern that is asked for, which takes precedence over `shows`. It holds no arithmetic and no
    /// interval.
    pub query: Option<Atom>,
    /// The complement predicates that `edt` made, those of the lowest stratum first. They let an
    /// engine use extended bottom-up evaluation. They don't change the meaning, and aren't printed.
    #[doc(hidden)]
    pub complements: Vec<Predicate>,
    /// Whether the rules are those of a logic program, or dependencies.
    pub language: Language,
    /// The function symbols of dependencies that need not give equal values for equal arguments.
    pub skolem: BTreeSet<Symbol>,
    /// Whether the user states that the dependencies never equate two constants, which is the unique name
    /// assumption.
    pub una: bool,
}

impl Program {
    /// Makes a logic program in which every predicate is an output.
    pub fn new(rules: Vec<Rule>) -> Self {
        Self { rules, ..Self::default() }
    }

    /// Makes a program of dependencies in which every predicate is an output.
    pub fn of_dependencies(rules: Vec<Rule>) -> Self {
        Self { rules, language: Language::Dependencies, ..Self::default() }
    }

    /// Makes a program of other rules, with the same outputs and input predicates. An input that no rule
    /// reads any longer stays as a declared one.
    pub fn with_rules(&self, rules: Vec<Rule>) -> Self {
        let shows = self.query.is_none().then(|| self.goals());
        let mut program = Self {
            rules,
            defined: self.defined.clone(),
            shows,
            query: self.query.clone(),
            complements: Vec::new(),
            language: self.language,
            skolem: self.skolem.clone(),
            una: self.una,
        };
        let derived: FxHashSet<Predicate> =
            self.rules.iter().flat_map(|rule| rule.head.atoms()).map(Atom::predicate).collect();
        program.keep_predicates(self.mentions().filter(|predicate| !derived.contains(predicate)));
        program
    }

    /// Returns a copy in which every predicate is an output, also one that only a goal names.
    pub fn showing_all(&self) -> Self {
        let mut program = Self { shows: None, query: None, ..self.clone() };
        program.keep_predicates(self.written_goals().map(Atom::predicate));
        program
    }

    /// Declares those of `predicates` that it doesn't mention, so that their data stays in its models.
    #[doc(hidden)]
    pub fn keep_predicates(&mut self, predicates: impl IntoIterator<Item = Predicate>) {
        let mut mentioned: FxHashSet<Predicate> = self.mentions().collect();
        self.defined.extend(predicates.into_iter().filter(|p| !p.is_equality() && mentioned.insert(*p)));
    }

    /// Returns the patterns that a fact must match to be an output: the query, or else what is shown, or else
    /// one pattern for each predicate.
    pub fn goals(&self) -> Vec<Atom> {
        match (&self.query, &self.shows) {
            (Some(query), _) => vec![query.clone()],
            (None, Some(shows)) => shows.clone(),
            (None, None) => self.predicates().into_iter().map(Predicate::general_atom).collect(),
        }
    }

    /// Iterates over its query and its shown atoms. Unlike [`goals`](Self::goals), it gives both, and nothing
    /// if it has neither.
    #[doc(hidden)]
    pub fn written_goals(&self) -> impl Iterator<Item = &Atom> {
        self.query.iter().chain(self.shows.iter().flatten())
    }

    /// Returns every predicate that its rules, goals and declarations mention, except equality.
    pub fn predicates(&self) -> BTreeSet<Predicate> {
        sorted(self.mentions())
    }

    /// Each predicate, as often as it is mentioned.
    pub(crate) fn mentions(&self) -> impl Iterator<Item = Predicate> {
        let goals = self.written_goals();
        let atoms = self.rules.iter().flat_map(Rule::atoms).chain(goals);
        atoms.map(Atom::predicate).chain(self.defined.iter().copied()).filter(|p| !p.is_equality())
    }

    /// Returns the predicates that stand in the head of some rule, except equality.
    pub fn derived(&self) -> BTreeSet<Predicate> {
        let heads = self.rules.iter().flat_map(|rule| rule.head.atoms());
        sorted(heads.map(Atom::predicate).filter(|p| !p.is_equality()))
    }

    /// Returns the predicates that it mentions and no rule derives.
    pub fn inputs(&self) -> BTreeSet<Predicate> {
        &self.predicates() - &self.derived()
    }

    /// Returns the values that are written in its rules and goals, those inside other values included.
    pub fn constants(&self) -> BTreeSet<Value> {
        let goals = self.written_goals();
        let terms = self.rules.iter().flat_map(Rule::terms);
        // Deep terms are slow to compare and quick to hash, so only the distinct ones are sorted.
        let mut constants = HashSet::new();
        for term in terms.chain(goals.flat_map(|goal| &goal.arguments)) {
            term.visit(&mut |term| {
                if let Term::Value(value) = term {
                    value.visit(&mut |value| constants.extend([value.clone()]));
                }
            });
        }
        constants.into_iter().collect()
    }

    /// Returns a copy with `map` applied to each atom of its rules and goals, except equalities.
    pub fn map_atoms(&self, mut map: impl FnMut(&Atom) -> Atom) -> Self {
        let mut map = |atom: &Atom| if atom.is_equality() { atom.clone() } else { map(atom) };
        Self {
            rules: self.rules.iter().map(|rule| rule.map_atoms(&mut map)).collect(),
            defined: self.defined.iter().map(|p| map(&p.general_atom()).predicate()).collect(),
            shows: self.shows.as_ref().map(|shows| shows.iter().map(&mut map).collect()),
            query: self.query.as_ref().map(&mut map),
            complements: self.complements.iter().map(|p| map(&p.general_atom()).predicate()).collect(),
            language: self.language,
            skolem: self.skolem.clone(),
            una: self.una,
        }
    }
}

/// Names are slow to compare and quick to hash, so repeats go first.
fn sorted(predicates: impl Iterator<Item = Predicate>) -> BTreeSet<Predicate> {
    IndexSet::<_, FxBuildHasher>::from_iter(predicates).into_iter().collect()
}

impl Names {
    /// Starts from the predicates of `program`, in order to invent others. A name that is taken at one arity
    /// is taken at all.
    pub fn of_predicates(program: &Program) -> Self {
        program.mentions().map(|predicate| predicate.name).collect()
    }
}
