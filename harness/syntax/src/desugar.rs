//! The core language that engines and rewritings work on.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::{Atom, Comparator, Head, Literal, Names, Program, Rule, Term};

/// What the variables invented here begin with.
const INVENTED: &str = "_V";

impl Program {
    /// Its rules, [desugared](Rule::desugar).
    #[doc(hidden)]
    pub fn desugared_rules(&self) -> Vec<Cow<'_, Rule>> {
        self.rules.iter().flat_map(Rule::desugared).collect()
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

    /// Like [`desugar`](Self::desugar), without a copy of a rule that needs no change.
    #[doc(hidden)]
    pub fn desugared(&self) -> impl Iterator<Item = Cow<'_, Rule>> {
        let changed = self.has_sugar().then(|| self.desugar());
        changed
            .is_none()
            .then_some(Cow::Borrowed(self))
            .into_iter()
            .chain(changed.into_iter().flatten().map(Cow::Owned))
    }

    /// Rules with one head atom that can derive all that this desugared rule can: a disjunction
    /// becomes a choice for each of its atoms, and a constraint nothing.
    #[doc(hidden)]
    pub fn as_choices(&self) -> Vec<Cow<'_, Rule>> {
        let choice = |atom: &Atom| {
            Cow::Owned(Rule { head: Head::Choice(vec![atom.clone()]), body: self.body.clone() })
        };
        match self.head.atoms() {
            [_] => vec![Cow::Borrowed(self)],
            atoms => atoms.iter().map(choice).collect(),
        }
    }

    /// The same desugared rule, where matching any atom or any side of an equation is enough to
    /// test it. `p(X*Y)` becomes `V = X*Y, p(V)`.
    #[doc(hidden)]
    pub fn flatten(&self) -> Rule {
        let mut lifter = Lifter { names: Names::of_variables(self), body: Vec::new() };
        let head = self.head.map_atoms(|atom| atom.map_terms(|term| lifter.pattern(term)));
        for literal in &self.body {
            let literal = match literal {
                Literal::Positive(_) => literal.map_terms(|term| lifter.pattern(term)),
                Literal::Comparison(c) if c.comparator == Comparator::Equal => {
                    literal.map_terms(|side| match side {
                        Term::Binary(..) | Term::Interval(..) => side.clone(),
                        _ => lifter.pattern(side),
                    })
                }
                _ => literal.clone(),
            };
            lifter.body.push(literal);
        }
        Rule { head, body: lifter.body }
    }

    /// Writes `_` again for each variable that [`desugar`](Self::desugar) invented and that still
    /// occurs once.
    #[doc(hidden)]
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

/// Names each `_`, and moves terms into equations before the literals that held them.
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

    fn pattern(&mut self, term: &Term) -> Term {
        match term {
            Term::Binary(..) if term.linear().is_some() => term.clone(),
            Term::Binary(..) => term.constant().map_or_else(|| self.define(term.clone()), Term::Value),
            _ => term.map_children(|child| self.pattern(child)),
        }
    }

    fn define(&mut self, term: Term) -> Term {
        let variable = Term::Variable(self.names.fresh(INVENTED));
        self.body.push(Literal::comparison(variable.clone(), Comparator::Equal, term));
        variable
    }

    fn negated(&mut self, term: &Term) -> Term {
        match term {
            Term::Anonymous | Term::Function(..) => term.map_children(|child| self.negated(child)),
            _ => self.term(term),
        }
    }

    fn term(&mut self, term: &Term) -> Term {
        match term.map_children(|child| self.term(child)) {
            Term::Anonymous => Term::Variable(self.names.fresh(INVENTED)),
            interval @ Term::Interval(..) => self.define(interval),
            other => other,
        }
    }
}
