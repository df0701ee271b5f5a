//! The core language that engines and rewritings work on.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::{Comparator, Head, Literal, Names, Program, Rule, Term};

/// What the variables invented here begin with.
const INVENTED: &str = "_V";

impl Program {
    /// Its rules, [desugared](Rule::desugar).
    pub fn desugared_rules(&self) -> Vec<Cow<'_, Rule>> {
        let mut rules = Vec::with_capacity(self.rules.len());
        for rule in &self.rules {
            if rule.has_sugar() {
                rules.extend(rule.desugar().into_iter().map(Cow::Owned));
            } else {
                rules.push(Cow::Borrowed(rule));
            }
        }
        rules
    }
}

impl Rule {
    /// Equivalent rules in which
    /// - a choice has one atom;
    /// - an interval occurs only as `Variable = Low..High`;
    /// - `_` occurs only under `not`, and there not inside arithmetic;
    /// - no operation is undefined whatever the variables are. Such a rule never applies.
    pub fn desugar(&self) -> Vec<Rule> {
        if !self.has_sugar() {
            return vec![self.clone()];
        }
        let heads = match &self.head {
            Head::Choice(atoms) => atoms.iter().map(|atom| Head::Choice(vec![atom.clone()])).collect(),
            head => vec![head.clone()],
        };
        let rules = heads.into_iter().map(|head| Rule { head, body: self.body.clone() });
        rules
            .filter(|rule| !rule.terms().any(|term| term.contains(&Term::is_undefined)))
            .map(|rule| Lifter { names: Names::of_variables(&rule), body: Vec::new() }.rule(&rule))
            .collect()
    }

    /// Writes `_` again for each variable that [`desugar`](Self::desugar) invented and that still
    /// occurs once.
    pub fn resugar(self) -> Rule {
        let mut counts = FxHashMap::<_, usize>::default();
        for term in self.terms() {
            term.visit(&mut |term| {
                if let Some(name) = term.as_variable().filter(|v| v.as_str().starts_with(INVENTED)) {
                    *counts.entry(name).or_default() += 1;
                }
            });
        }
        if counts.is_empty() {
            return self;
        }
        let is_single = |term: &Term| term.as_variable().is_some_and(|v| counts.get(&v) == Some(&1));
        self.map_terms(|term| term.replace(&mut |term| is_single(term).then_some(Term::Anonymous)))
    }

    fn has_sugar(&self) -> bool {
        let is_sugar =
            |term: &Term| matches!(term, Term::Anonymous | Term::Interval(..)) || term.is_undefined();
        matches!(&self.head, Head::Choice(atoms) if atoms.len() != 1)
            || self.terms().any(|term| term.contains(&is_sugar))
    }
}

/// Names each `_`, and moves each interval into an equation before the literal that held it.
struct Lifter {
    names: Names,
    body: Vec<Literal>,
}

impl Lifter {
    fn rule(mut self, rule: &Rule) -> Rule {
        for literal in &rule.body {
            let literal = match literal {
                Literal::Negative(_) => literal.map_terms(|term| self.negated(term)),
                Literal::Comparison(c)
                    if c.comparator == Comparator::Equal
                        && matches!((&c.left, &c.right), (Term::Variable(_), Term::Interval(..))) =>
                {
                    let interval = c.right.map_children(|bound| self.term(bound));
                    Literal::comparison(c.left.clone(), Comparator::Equal, interval)
                }
                _ => literal.map_terms(|term| self.term(term)),
            };
            self.body.push(literal);
        }
        let head = rule.head.map_atoms(|atom| atom.map_terms(|term| self.term(term)));
        Rule { head, body: self.body }
    }

    fn negated(&mut self, term: &Term) -> Term {
        match term {
            Term::Anonymous | Term::Function(..) => term.map_children(|child| self.negated(child)),
            _ => self.term(term),
        }
    }

    fn term(&mut self, term: &Term) -> Term {
        let term = term.map_children(|child| self.term(child));
        if !matches!(term, Term::Anonymous | Term::Interval(..)) {
            return term;
        }
        let variable = Term::Variable(self.names.fresh(INVENTED));
        if term != Term::Anonymous {
            self.body.push(Literal::comparison(variable.clone(), Comparator::Equal, term));
        }
        variable
    }
}
