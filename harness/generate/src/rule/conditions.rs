//! The literals of a body other than its positive atoms.

use itertools::Itertools;
use rulediff_syntax::{Atom, Comparator, Literal, Term, Value};

use super::arithmetic::shifted;
use super::{Draft, Known};
use crate::databases::data::{functor, is_function_term};
use crate::features::Feature::*;

impl Draft<'_> {
    /// Adds equations that define new variables, for later literals and the head to use.
    pub fn definitions(&mut self) {
        let mut source = self.dice.pick(&self.variables);
        while let Some(variable) = source.filter(|_| self.dice.uses(Aliases, 40)) {
            let alias = self.new_variable(variable.witness.clone(), variable.is_computed);
            self.push_comparison(alias, Comparator::Equal, variable.term());
            source = self.variables.last().cloned();
        }
        if self.dice.uses(Equations, 35) {
            self.equation();
        }
        if self.dice.uses(Intervals, 25) {
            let interval = self.interval();
            let low = interval.children().next().and_then(|low| self.witness(low));
            if let Some(low) = low {
                let variable = self.new_variable(low, true);
                self.push_comparison(variable, Comparator::Equal, interval);
            }
        }
        if self.dice.uses(Compounds, 25) {
            self.unification();
        }
    }

    fn equation(&mut self) -> Option<()> {
        let is_solved_for = self.dice.percent(30);
        let known = if is_solved_for { self.integer_variable()? } else { self.expression()? };
        let value = self.witness(&known)?;
        let new =
            if is_solved_for { self.solvable(value.as_integer()?)? } else { self.new_variable(value, true) };
        self.push_comparison(new, Comparator::Equal, known);
        Some(())
    }

    /// Takes a function term apart, or builds one.
    fn unification(&mut self) -> Option<()> {
        let variable = self.dice.pick(&self.variables)?;
        let (left, right) = match &variable.witness {
            Value::Compound(c) if is_function_term(&variable.witness) => {
                let parts =
                    c.arguments().iter().map(|part| self.new_variable(part.clone(), variable.is_computed));
                (variable.term(), Term::function(c.name(), parts.collect()))
            }
            _ => {
                let (name, arity) = functor(self.dice);
                let built = Term::function(name, vec![variable.term(); arity]);
                (self.new_variable(self.witness(&built)?, true), built)
            }
        };
        self.push_comparison(left, Comparator::Equal, right);
        Some(())
    }

    /// Adds tests that the witness passes. Negations are of predicates among `lower`.
    pub fn tests(&mut self, lower: &[Known]) {
        for share in [55, 25] {
            if self.dice.uses(Comparisons, share) {
                self.comparison();
            }
        }
        if self.dice.uses(Identities, 20) {
            self.circular_equation();
        }
        for share in [50, 12] {
            if self.dice.uses(Negation, share) {
                let derived = lower.iter().filter(|known| known.is_derived).collect_vec();
                let known = self.dice.pick(&derived).filter(|_| self.dice.percent(85));
                let known = known.unwrap_or_else(|| &lower[self.dice.count(0..=lower.len() - 1)]);
                self.negation(known);
            }
        }
        if self.dice.uses(DoubleNegation, 25) {
            let known = &lower[self.dice.count(0..=lower.len() - 1)];
            let atom = self.bound_atom(known, true);
            self.body.push(Literal::DoubleNegative(atom));
        }
    }

    pub(super) fn comparison(&mut self) -> Option<()> {
        let left = self.dice.uses(Equations, 20).then(|| self.expression()).flatten();
        let left = left.or_else(|| Some(self.dice.pick(&self.variables)?.term()))?;
        let value = self.witness(&left)?;
        let right = match (self.dice.count(0..=9), &value) {
            (0..3, _) => self
                .dice
                .pick(&self.variables)
                .map(|variable| variable.term())
                .filter(|right| *right != left)?,
            (3, Value::Integer(n)) if self.dice.has(Equations) => self.term_worth(*n)?,
            (4..7, Value::Integer(n)) => Term::integer(n.saturating_add(self.dice.integer(-2..=2))),
            (7, _) => value.clone().into(),
            _ => self.dice.one_of(self.values).into(),
        };
        let ordering = value.cmp(&self.witness(&right)?);
        let comparator =
            self.dice.one_of(&Comparator::ALL.into_iter().filter(|c| c.holds(ordering)).collect_vec());
        self.push_comparison(left, comparator, right);
        Some(())
    }

    /// An equation with one variable on both sides, such as `X = X*X`.
    fn circular_equation(&mut self) -> Option<()> {
        let variable = self.integer_variable()?;
        let other = self.expression()?.replace(&mut |term| term.as_variable().map(|_| variable.clone()));
        let missing =
            self.witness(&variable)?.as_integer()?.checked_sub(self.witness(&other)?.as_integer()?)?;
        self.push_comparison(variable, Comparator::Equal, shifted(other, missing));
        Some(())
    }

    pub(super) fn negation(&mut self, known: &Known) {
        for _ in 0..4 {
            let arguments =
                (0..known.predicate.arity).map(|column| self.negated_term(known, column)).collect_vec();
            let values = arguments.iter().map(|term| self.witness(term)).collect_vec();
            let matches = |tuple: &Vec<Value>| {
                tuple
                    .iter()
                    .zip(&values)
                    .all(|(fact, value)| value.as_ref().is_none_or(|value| value == fact))
            };
            // Now and then it is false on this database. It may hold on the others.
            if known.is_guessed || !known.tuples.iter().any(matches) || self.dice.percent(3) {
                return self.body.push(Literal::Negative(Atom::new(known.predicate.name, arguments)));
            }
        }
    }

    /// An atom that holds under the witness, and has no new variable.
    pub(super) fn bound_atom(&mut self, known: &Known, may_project: bool) -> Atom {
        let is_met = |value: &&Value| self.variables.iter().any(|variable| variable.witness == **value);
        let best = known.tuples.iter().max_set_by_key(|tuple| tuple.iter().filter(is_met).count());
        let tuple = self.dice.pick(&best).cloned();
        let tuple = tuple
            .unwrap_or_else(|| (0..known.predicate.arity).map(|_| self.dice.one_of(self.values)).collect());
        let argument = |value: Value| match self.variables.iter().rfind(|other| other.witness == value) {
            Some(variable) => variable.term(),
            None if may_project && self.dice.uses(AnonymousVariables, 70) => Term::Anonymous,
            None => value.into(),
        };
        Atom::new(known.predicate.name, tuple.into_iter().map(argument).collect())
    }

    fn negated_term(&mut self, known: &Known, column: usize) -> Term {
        let constant = self
            .dice
            .pick(&known.tuples)
            .map_or_else(|| self.dice.one_of(self.values), |tuple| tuple[column].clone());
        let Some(variable) = self.dice.pick(&self.variables).filter(|_| self.dice.percent(85)) else {
            return constant.into();
        };
        if self.dice.uses(AnonymousVariables, 35) {
            return match constant {
                Value::Compound(c) if !c.arguments().is_empty() && self.dice.percent(60) => {
                    let part = |i| if i == 0 { Term::Anonymous } else { variable.term() };
                    Term::function(c.name(), (0..c.arguments().len()).map(part).collect())
                }
                _ => Term::Anonymous,
            };
        }
        if self.dice.uses(Intervals, 8) {
            return self.interval();
        }
        self.dice
            .uses(InlineArithmetic, 20)
            .then(|| self.expression())
            .flatten()
            .unwrap_or_else(|| variable.term())
    }

    /// Adds an atom with a constant or a comparison on it, which a filter or a demand can push down.
    pub fn selection(&mut self, known: &Known) {
        self.atom(known);
        if let Some(variable) = self.dice.pick(&self.variables).filter(|_| self.dice.percent(55)) {
            let constant = Term::Value(variable.witness.clone());
            let substitute = &mut |term: &Term| (*term == variable.term()).then(|| constant.clone());
            self.body =
                self.body.iter().map(|literal| literal.map_terms(|term| term.replace(substitute))).collect();
            self.variables.retain(|other| other.name != variable.name);
        } else {
            self.definitions();
            self.comparison();
            self.comparison();
        }
    }

    /// Negates `atom`, which is in the body, so that the rule can never fire.
    pub fn contradict(&mut self, atom: Atom) {
        self.body.push(Literal::Negative(atom));
    }
}
