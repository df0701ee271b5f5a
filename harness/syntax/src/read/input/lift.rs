//! Makes the value of a name part of the database: `p(1..n).` becomes `p(1..N) :- const_n(N).`

use super::binding;
use crate::{Atom, Literal, Names, Predicate, Rule, Symbol, Term, Variables};

/// A name that is varied.
#[derive(Clone, Copy)]
pub(in crate::read) struct Placeholder {
    pub name: Symbol,
    /// The input that holds its value.
    pub predicate: Predicate,
    /// Whether a guide names it.
    pub is_declared: bool,
}

impl Placeholder {
    /// What stands for it until its rule is lifted. No user can write this variable.
    pub fn variable(&self) -> Symbol {
        format!("{}$", self.name).as_str().into()
    }

    pub fn atom(&self, variable: Symbol) -> Atom {
        Atom::new(self.predicate.name, vec![Term::Variable(variable)])
    }
}

/// `name` as clingo writes a variable.
pub(in crate::read) fn variable_for(name: Symbol) -> String {
    let mut characters = name.as_str().trim_matches(['_', '$']).chars();
    characters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(characters).collect()
}

/// Binds the [variables](Placeholder::variable) of `placeholders` in `rule`, and says whether it had any.
pub(in crate::read) fn lift(rule: &mut Rule, placeholders: &[Placeholder]) -> bool {
    let variables = rule.variables();
    let (mut names, mut values) = (Names::of_variables(rule), Variables::default());
    for placeholder in placeholders.iter().filter(|p| variables.contains(&p.variable())) {
        let variable = names.fresh(&variable_for(placeholder.name));
        *rule = rule.substitute(placeholder.variable(), &Term::Variable(variable));
        rule.body.push(Literal::Positive(placeholder.atom(variable)));
        values.insert(variable);
    }
    if !values.is_empty() && !rule.unsafe_variables().is_empty() {
        let is_integer = |term: &Term| match term {
            Term::Variable(name) => values.contains(name),
            Term::Value(value) => value.as_integer().is_some(),
            Term::Minus(inner) => inner.as_variable().is_some_and(|name| values.contains(&name)),
            other => other.computes_integer(),
        };
        let globals = binding::complete(&mut rule.body, &Variables::default(), &is_integer);
        *rule = rule.map_elements(|element| {
            let mut element = element.clone();
            binding::complete(&mut element.condition, &globals, &is_integer);
            element
        });
    }
    !values.is_empty()
}
