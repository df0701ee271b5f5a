//! Nemo's aggregates, which stand in heads and group by the rest of their atom.
//!
//! `p(?g, #sum(?w, ?i)) :- B` becomes `tuples(G,W,I) :- B` and
//! `p(G,N) :- tuples(G,_,_), N = #sum { W,I : tuples(G,W,I) }`, so a group without a tuple gives no fact.

use itertools::Itertools;

use crate::read::dialects::File;
use crate::read::dialects::disjunction::Disjunction;
use crate::read::dialects::tree::Node;
use crate::read::text::error::{Fault, clipped};
use crate::{Aggregate, Atom, Comparator, Element, Function, Guard, Literal, Rule, Term, Variables};

fn function(name: &str) -> Option<Function> {
    match name.strip_prefix('#')?.to_ascii_lowercase().as_str() {
        "count" => Some(Function::Count),
        "sum" => Some(Function::Sum),
        "min" => Some(Function::Min),
        "max" => Some(Function::Max),
        _ => None,
    }
}

/// Until its rule is lowered, an aggregate is held as an application, under its name with the `#`.
pub(super) fn is_aggregate(term: &Term) -> bool {
    matches!(term, Term::Apply(name, _) if name.as_str().starts_with('#'))
}

impl<'a> File<'a, '_> {
    /// `call` is what follows the `#`.
    pub(super) fn aggregate(&mut self, call: &Node<'a>) -> Result<Term, Fault> {
        let name = &format!("#{}", call.token.text);
        if function(name).is_none() {
            return Err(call.unsupported(&format!("the aggregate `{}`", clipped(name))));
        }
        if call.children.is_empty() {
            return Err(Fault::new(call.token.offset, format!("`{name}` needs a term to range over")));
        }
        Ok(Term::Apply(name.as_str().into(), self.terms(&call.children)?))
    }

    /// The head and the bodies that take the place of these.
    pub(super) fn with_aggregate(
        &mut self,
        head: Atom,
        bodies: Disjunction,
        offset: usize,
    ) -> Result<(Atom, Disjunction), Fault> {
        if bodies.iter().flatten().flat_map(Literal::terms).any(|term| term.contains(&is_aggregate)) {
            return Err(Fault::unsupported(offset, "in this syntax, an aggregate in a body or in a test"));
        }
        let mut found = Vec::new();
        for argument in &head.arguments {
            argument.visit(&mut |term| {
                if let Term::Apply(name, tuple) = term {
                    found.extend(function(name.as_str()).map(|function| (function, tuple.clone())));
                }
            });
        }
        let Ok(aggregate) = found.into_iter().at_most_one() else {
            return Err(Fault::unsupported(offset, "a second aggregate in one atom"));
        };
        let Some((function, tuple)) = aggregate else { return Ok((head, bodies)) };

        // A group is a value of each other argument, and of each variable beside the aggregate.
        let (result, mut keys, mut beside) = (self.fresh_variable("N"), Vec::new(), Variables::default());
        let grouped = head.map_terms(|argument| {
            if argument.contains(&is_aggregate) {
                argument.replace(&mut |term| {
                    beside.extend(term.as_variable());
                    is_aggregate(term).then(|| result.clone())
                })
            } else {
                let key = if argument.as_variable().is_some() {
                    argument.clone()
                } else {
                    self.fresh_variable("G")
                };
                keys.push((key.clone(), argument.clone()));
                key
            }
        });
        keys.extend(beside.into_iter().map(|name| (Term::Variable(name), Term::Variable(name))));
        let (keys, terms): (Vec<Term>, Vec<Term>) = keys.into_iter().unique().unzip();
        let name = self.auxiliary(&format!("{}_tuples", head.name), keys.len() + tuple.len());
        let atom = |keys: &[Term], tuple: &[Term]| Atom::new(name, [keys, tuple].concat());
        bodies
            .into_iter()
            .try_for_each(|body| self.add_rule(Rule::normal(atom(&terms, &tuple), body), offset))?;

        let group = Literal::Positive(atom(&keys, &vec![Term::Anonymous; tuple.len()]));
        let tuple = tuple.iter().map(|_| self.fresh_variable("T")).collect_vec();
        let element =
            Element { condition: vec![Literal::Positive(atom(&keys, &tuple))], tuple, literals: Vec::new() };
        let guard = Guard { comparator: Comparator::Equal, term: result };
        let aggregate = Literal::Aggregate(Aggregate::new(function, vec![element], vec![guard]).into());
        Ok((grouped, vec![vec![group, aggregate]]))
    }
}
