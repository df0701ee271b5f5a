//! `#show T : Body.` Outputs are facts, so a shown term that can't pass for one is wrapped in a
//! predicate of ours, and unwrapped for the user.

use std::collections::BTreeSet;

use crate::{Answer, Atom, Clingo, Database, Fact, Head, Literal, Predicate, Program, Rule, Term};

pub(crate) const SHOWN_TERM: &str = "_shown_term";

fn wrapper() -> Predicate {
    Predicate::new(SHOWN_TERM, 1)
}

/// Makes a rule for [`SHOWN_TERM`] derive its term itself, if that is an atom whose predicate isn't `used`.
pub(crate) fn unwrap_head(rule: &mut Rule, used: &BTreeSet<Predicate>) {
    // A fact would be taken for data.
    if rule.body.is_empty() {
        rule.body.push(Literal::boolean(true));
    }
    let atom = rule.terms().next().and_then(|term| Atom::of_term(term.clone()));
    // `-p` would bring a constraint with it.
    let is_free = |atom: &Atom| {
        let negated = Predicate::new(format!("-{}", atom.name).as_str(), atom.arguments.len());
        !atom.name.as_str().starts_with('-') && !used.contains(&atom.predicate()) && !used.contains(&negated)
    };
    if let Some(atom) = atom.filter(is_free) {
        rule.head = Head::Normal(atom);
    }
}

impl Program {
    /// Whether an output comes from a `#show T : Body.`, and is wrapped in a predicate that the reader added.
    #[doc(hidden)]
    pub fn shows_terms(&self) -> bool {
        self.goals().iter().any(|goal| goal.predicate() == wrapper())
    }

    /// Shows each output as a wrapped term.
    pub(crate) fn wrap_outputs(&mut self) {
        // A head can't hold `_`, so desugaring names it.
        let named = |goal| Rule { head: Head::Constraint, body: vec![Literal::Positive(goal)] }.desugar();
        let goals = self.goals().into_iter().filter(|goal| goal.predicate() != wrapper()).flat_map(named);
        for goal in goals.filter_map(|rule| rule.body_atoms().next().cloned()) {
            let term = match goal.name.as_str().strip_prefix('-') {
                Some(name) => Term::minus(Term::function(name.into(), goal.arguments.clone())),
                None => Term::function(goal.name, goal.arguments.clone()),
            };
            self.rules.push(Rule::normal(Atom::new(SHOWN_TERM, vec![term]), vec![Literal::Positive(goal)]));
        }
        self.shows = Some(vec![wrapper().general_atom()]);
    }

    /// Prints it in clingo's syntax, with its shown terms unwrapped again.
    pub fn for_clingo(&self) -> String {
        if !self.shows_terms() {
            return Clingo(self).to_string();
        }
        let mut program = self.clone();
        program.query = None;
        program.shows = Some(self.goals().into_iter().filter(|goal| goal.predicate() != wrapper()).collect());
        format!("{}#show T : {SHOWN_TERM}(T).\n", Clingo(program))
    }
}

impl Fact {
    /// Returns the shown term that it wraps, or else the fact itself. A term that is no atom becomes a fact
    /// whose name is its text.
    #[doc(hidden)]
    pub fn unwrapped(self) -> Self {
        match &self.arguments[..] {
            [term] if self.predicate() == wrapper() => {
                let atom = Atom::of_term(term.clone().into()).and_then(|atom| atom.as_fact());
                atom.unwrap_or_else(|| Self { name: term.to_string().as_str().into(), arguments: Vec::new() })
            }
            _ => self,
        }
    }
}

impl Answer {
    /// Prepares it for printing: each term of a `#show T : Body.` takes the place of the fact that wraps it.
    /// A term that is no atom becomes a fact whose name is its text.
    pub fn with_terms_unwrapped(self) -> Self {
        let unwrap_all = |model: Database| match model.relation(wrapper()) {
            Some(_) => model.iter().map(Fact::unwrapped).collect(),
            None => model,
        };
        Self {
            models: self.models.into_iter().map(unwrap_all).collect(),
            undefined: unwrap_all(self.undefined),
        }
    }
}
