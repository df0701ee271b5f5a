//! Rules in the form that the joins need. Two kinds of atom are replaced by projections, which are
//! predicates of our own.

use std::borrow::Cow;

use rulediff_syntax::{Atom, Literal, Program, Rule, Symbol, Term};
use rustc_hash::FxHashMap;

/// A desugared rule without `_`.
pub(crate) struct Core<'a> {
    pub rule: Cow<'a, Rule>,
    pub source: &'a Rule,
    /// The number of `source`, unless this is a fact or a rule of our own.
    pub counts_for: Option<usize>,
}

/// An atom, the variables to project it on, and what stands in their places in the rule.
type Projection = (Atom, Vec<Term>, Vec<Term>);

fn projection(literal: &Literal, rule: &Rule) -> Option<Projection> {
    let has = |atom: &Atom, test: fn(&Term) -> bool| atom.arguments.iter().any(|term| term.contains(&test));
    match literal {
        // So that a negation is always one probe.
        Literal::Negative(atom) if has(atom, |term| *term == Term::Anonymous) => Some(atom.generalise()),
        // So that an index can reach the variables inside function terms.
        Literal::Positive(atom)
            if has(atom, |term| matches!(term, Term::Function(..)))
                && !has(atom, |term| matches!(term, Term::Binary(..)))
                && rule.body.iter().filter_map(Literal::as_positive).count() > 1 =>
        {
            let variables: Vec<Term> = literal.variables().into_iter().map(Term::Variable).collect();
            Some((atom.clone(), variables.clone(), variables))
        }
        _ => None,
    }
}

pub(crate) fn core(program: &Program) -> Vec<Core<'_>> {
    let mut names: FxHashMap<Atom, Symbol> = FxHashMap::default();
    let mut rules = Vec::with_capacity(program.rules.len());
    for (number, source) in program.rules.iter().enumerate() {
        for mut rule in source.desugared() {
            for i in 0..rule.body.len() {
                let Some((atom, variables, parts)) = projection(&rule.body[i], &rule) else { continue };
                let name = *names.entry(atom).or_insert_with_key(|atom| {
                    // No predicate of the user's has such a name, and it reads well in a message.
                    let name = Symbol::new(&atom.to_string());
                    let definition =
                        Rule::normal(Atom::new(name, variables), vec![Literal::Positive(atom.clone())]);
                    rules.extend(definition.desugar().into_iter().map(|rule| Core {
                        rule: Cow::Owned(rule),
                        source,
                        counts_for: None,
                    }));
                    name
                });
                if let Literal::Positive(atom) | Literal::Negative(atom) = &mut rule.to_mut().body[i] {
                    *atom = Atom::new(name, parts);
                }
            }
            rules.push(Core { counts_for: (!rule.body.is_empty()).then_some(number), rule, source });
        }
    }
    rules
}
