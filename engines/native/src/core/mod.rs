//! Rules in the form that the joins need. Two kinds of atom are replaced by projections, which are
//! predicates of our own.

mod heads;
mod tuples;

use std::borrow::Cow;

use rulediff_syntax::{Atom, Literal, Program, Rule, Sign, Symbol, Term};
use rustc_hash::FxHashMap;

pub(crate) use self::heads::{cost, edge, one_headed};

/// A desugared rule without `_`, as [`heads::simplified`] and [`tuples::with_rows`] leave it.
pub(crate) struct Core<'a> {
    pub rule: Cow<'a, Rule>,
    pub source: &'a Rule,
    /// The number of `source`, unless this is a fact or a rule of our own.
    pub counts_for: Option<usize>,
}

pub(crate) fn core(program: &Program) -> Vec<Core<'_>> {
    let mut projections =
        Projections { names: FxHashMap::default(), rules: Vec::with_capacity(program.rules.len()) };
    for (number, source) in program.rules.iter().enumerate() {
        for mut rule in source.desugared().flat_map(heads::simplified) {
            let is_join = rule.body.iter().filter_map(Literal::as_positive).count() > 1;
            for i in 0..rule.body.len() {
                if let Some(projected) = projections.project(&rule.body[i], is_join, source) {
                    rule.to_mut().body[i] = projected;
                }
            }
            if rule.elements().next().is_some() || rule.body.iter().any(Literal::is_nested) {
                // A positive atom in an element stays: a smaller model could hold its projection and not it.
                let mut project = |literal: &Literal| {
                    projections.project(literal, false, source).unwrap_or_else(|| literal.clone())
                };
                rule = Cow::Owned(rule.map_elements(|element| element.map_literals(&mut project)));
                for literal in &mut rule.to_mut().body {
                    if let Some(aggregate) = literal.as_aggregate() {
                        *literal = tuples::with_rows(aggregate).into();
                    }
                }
            }
            projections.rules.push(Core {
                counts_for: (!rule.body.is_empty()).then_some(number),
                rule,
                source,
            });
        }
    }
    projections.rules
}

struct Projections<'a> {
    names: FxHashMap<Atom, Symbol>,
    rules: Vec<Core<'a>>,
}

impl<'a> Projections<'a> {
    /// What stands in the place of `literal`, if a projection does.
    fn project(&mut self, literal: &Literal, is_join: bool, source: &'a Rule) -> Option<Literal> {
        let (sign, atom) = literal.signed_atom()?;
        let has = |test: fn(&Term) -> bool| atom.arguments.iter().any(|term| term.contains(&test));
        let (atom, variables, parts) = if sign != Sign::Positive {
            // So that a negation is always one probe.
            has(|term| *term == Term::Anonymous).then(|| atom.generalise())?
        } else if is_join
            && has(|term| matches!(term, Term::Function(..)))
            && !has(|term| matches!(term, Term::Binary(..)))
        {
            // So that an index can reach the variables inside function terms.
            let variables: Vec<Term> = literal.variables().into_iter().map(Term::Variable).collect();
            (atom.clone(), variables.clone(), variables)
        } else {
            return None;
        };
        let name = *self.names.entry(atom).or_insert_with_key(|atom| {
            // No predicate of the user's has such a name, and it reads well in a message.
            let name = Symbol::new(&atom.to_string());
            let definition = Rule::normal(Atom::new(name, variables), vec![Literal::Positive(atom.clone())]);
            let core = |rule| Core { rule: Cow::Owned(rule), source, counts_for: None };
            self.rules.extend(definition.desugar().into_iter().map(core));
            name
        });
        Some(Literal::signed(sign, Atom::new(name, parts)))
    }
}
