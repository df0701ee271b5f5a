//! Aggregates and conditional literals over lower predicates. Each is evaluated under the witness, and
//! gets guards that it only just passes.

use itertools::Itertools;
use rulediff_syntax::{
    Aggregate, Atom, Comparator, Database, Element, Function, Guard, Literal, Program, Rule, Sign, Term,
    Value,
};

use super::{Draft, Known, Variable};
use crate::features::Feature::*;
use crate::guards;

const MAX_STEPS: u64 = 4096;

impl Draft<'_> {
    /// Adds one, or a few. If `must_bind`, the first gives its value to a variable.
    pub fn nested_literals(&mut self, lower: &[Known], must_bind: bool) {
        for nth in 0..self.dice.one_of(&[1, 1, 1, 2, 2]) {
            let must_bind = must_bind && nth == 0;
            if !must_bind && self.dice.uses(ConditionalLiterals, 35) {
                (0..4).find_map(|_| self.conditional_literal(lower));
            } else {
                (0..4).find_map(|attempt| self.aggregate(lower, must_bind, attempt < 3));
            }
        }
    }

    /// If `is_choosy`, it mostly gives up on a test that each instance of the rule passes.
    fn aggregate(&mut self, lower: &[Known], must_bind: bool, is_choosy: bool) -> Option<()> {
        let function = guards::function(self.dice);
        let count = if self.dice.has(Elements) { self.dice.one_of(&[0, 1, 1, 1, 2, 2, 2, 3]) } else { 1 };
        let mut elements: Vec<Element> = Vec::new();
        for _ in 0..count {
            let element = match self.dice.pick(&elements).filter(|_| self.dice.percent(30)) {
                // Some of its tuples again, which must not count twice.
                Some(mut earlier) => {
                    let rest = self.element(lower, function).condition.into_iter();
                    earlier.condition.extend(rest.take(self.dice.count(0..=1)));
                    earlier
                }
                None => self.element(lower, function),
            };
            elements.push(element);
        }
        let result = Term::Variable("Result".into());
        let assignment = |term| vec![Guard { comparator: Comparator::Equal, term }];
        let mut aggregate = Aggregate::new(function, elements, assignment(result.clone()));
        let value = self.probe(lower, aggregate.clone().into(), vec![result.clone()])?.pop()?.pop()?;
        if must_bind || self.dice.percent(20) {
            let second = self.dice.uses(TwoGuards, 12).then(|| guards::one(self.dice, &value));
            aggregate.guards = assignment(self.new_variable(value, true));
            aggregate.guards.extend(second);
        } else {
            let instances = [&self.body[..], &[aggregate.clone().into()]].concat();
            let values = evaluate(lower, instances, vec![result]).unwrap_or_default().concat();
            let telling = guards::telling(self.dice, &values, |dice| guards::passing(dice, &value));
            (aggregate.sign, aggregate.guards) =
                telling.or_else(|| (!is_choosy).then(|| guards::passing(self.dice, &value)))?;
            aggregate.guards.iter_mut().for_each(|guard| self.vary(&mut guard.term));
        }
        self.body.push(aggregate.into());
        Some(())
    }

    /// Now and then a bound is computed from the rule's variables.
    fn vary(&mut self, bound: &mut Term) {
        let Some(value) = bound.constant().filter(|_| self.dice.percent(35)) else { return };
        let equal = self.variables.iter().find(|variable| variable.witness == value).map(Variable::term);
        let computed = || self.term_worth(value.as_integer().filter(|_| self.dice.has(Equations))?);
        if let Some(term) = equal.or_else(computed) {
            *bound = term;
        }
    }

    /// Drafts an element. The literals that `draft` adds become its condition, and its variables are local.
    fn scoped(&mut self, draft: impl FnOnce(&mut Self) -> Element) -> Element {
        let (body, variables) = (std::mem::take(&mut self.body), self.variables.clone());
        // If it saw all global variables, it would join with them in each column, and have one instance.
        self.dice.shuffle(&mut self.variables);
        self.variables.truncate(self.dice.one_of(&[0, 1, 1, 1, 1, 2]));
        self.globals = Some(self.variables.len());
        let mut element = draft(self);
        element.condition = std::mem::replace(&mut self.body, body);
        (self.variables, self.globals) = (variables, None);
        element
    }

    fn condition(&mut self, lower: &[Known]) {
        // Best is an atom with a local variable, and a global one to group by.
        let globals = self.variables.iter().map(|variable| variable.name).collect_vec();
        for attempt in 0..5 {
            self.body.clear();
            self.variables.truncate(globals.len());
            let known = self.aggregated(lower);
            self.atom(known);
            let is_grouped = self.body[0].variables().iter().any(|name| globals.contains(name));
            if self.variables.len() > globals.len() && (is_grouped || globals.is_empty() || attempt > 1) {
                break;
            }
        }
        if self.dice.percent(25) {
            let known = self.aggregated(lower);
            self.atom(known);
        }
        if self.dice.uses(Elements, 20) {
            self.definitions();
        }
        if self.dice.uses(Comparisons, 25) {
            self.comparison();
        }
        if self.dice.uses(Negation, 12) {
            let known = self.aggregated(lower);
            self.negation(known);
        }
        if self.dice.uses(DoubleNegation, 10) {
            let known = self.aggregated(lower);
            let atom = self.bound_atom(known, true);
            self.body.push(Literal::DoubleNegative(atom));
        }
    }

    /// Mostly a derived predicate, so that a rewriting has something under the aggregate.
    fn aggregated<'k>(&mut self, lower: &'k [Known]) -> &'k Known {
        let derived = lower.iter().filter(|known| known.is_derived).collect_vec();
        let known = self.dice.pick(&derived).filter(|_| self.dice.percent(60));
        known.unwrap_or_else(|| &lower[self.dice.count(0..=lower.len() - 1)])
    }

    fn element(&mut self, lower: &[Known], function: Function) -> Element {
        self.scoped(|draft| {
            if !draft.dice.uses(Elements, 6) {
                draft.condition(lower);
            }
            if function != Function::Cardinality {
                return Element::of_tuple(draft.tuple(function), Vec::new());
            }
            // Here the literal binds as the condition does, so the first atom may be it.
            let is_moved = draft.body.first().is_some_and(|first| first.as_positive().is_some());
            let literal = if is_moved && draft.dice.percent(60) {
                draft.body.remove(0)
            } else {
                draft.consequent(lower)
            };
            Element::of_literal(literal, Vec::new())
        })
    }

    fn tuple(&mut self, function: Function) -> Vec<Term> {
        let mut locals = self.variables[self.globals.unwrap_or(0)..].to_vec();
        self.dice.shuffle(&mut locals);
        if function != Function::Count && !self.dice.uses(OddWeights, 30) {
            locals.sort_by_key(|local| local.witness.as_integer().is_none());
        }
        // With fewer terms than variables, instances give equal tuples.
        let kept = if self.dice.percent(60) { locals.len() } else { self.dice.count(1..=2) };
        let mut tuple = locals.iter().take(kept).map(Variable::term).collect_vec();
        let weight = if self.dice.uses(OddWeights, 28) {
            let odd =
                [0.into(), 0.into(), (-1).into(), (-2).into(), Value::of_text("k"), Value::of_text("k")];
            Some(self.dice.one_of(&odd).into())
        } else if self.dice.uses(Extremes, 10) {
            Some(self.dice.one_of(&[Value::infimum(), Value::supremum()]).into())
        } else if self.dice.uses(InlineArithmetic, 20) {
            self.expression()
        } else if self.dice.uses(Intervals, 10) {
            Some(self.interval())
        } else if self.dice.percent(8) {
            // It may be a global one, and look like a local one.
            self.dice.pick(&self.variables).as_ref().map(Variable::term)
        } else {
            None
        };
        let one = (tuple.is_empty() && !self.dice.uses(Elements, 25)).then(|| Term::integer(1));
        tuple.splice(..0, weight.or(one));
        tuple
    }

    /// A literal over the variables so far, which the witness passes.
    fn consequent(&mut self, lower: &[Known]) -> Literal {
        let (known, before) = (self.aggregated(lower), self.body.len());
        match self.dice.count(0..=9) {
            0..3 => drop(self.comparison()),
            3..5 if self.dice.has(Negation) => self.negation(known),
            _ => {}
        }
        if let Some(literal) = (self.body.len() > before).then(|| self.body.pop()).flatten() {
            return literal;
        }
        let sign = if self.dice.uses(DoubleNegation, 20) { Sign::DoubleNegative } else { Sign::Positive };
        Literal::signed(sign, self.bound_atom(known, true))
    }

    fn conditional_literal(&mut self, lower: &[Known]) -> Option<()> {
        let element = self.scoped(|draft| {
            match draft.dice.count(0..=15) {
                0 => {}
                1 => {
                    draft.body.push(Literal::comparison(Term::integer(0), Comparator::Less, Term::integer(1)))
                }
                _ => draft.condition(lower),
            }
            let itself = draft.dice.pick(&draft.body).filter(|_| draft.dice.percent(8));
            let literal = itself.unwrap_or_else(|| {
                if !draft.dice.percent(12) {
                    return draft.consequent(lower);
                }
                // Its new variables ask for some instance.
                let (known, before) = (draft.aggregated(lower), draft.body.len());
                let atom = draft.atom(known);
                draft.body.truncate(before);
                Literal::Positive(atom)
            });
            let other = literal.signed_atom().filter(|(_, atom)| !atom.arguments.is_empty());
            let other = other.filter(|_| draft.dice.uses(Pools, 40)).map(|(sign, atom)| {
                let mut other = atom.clone();
                other.arguments[0] = draft.dice.one_of(draft.values).into();
                Literal::signed(sign, other)
            });
            Element { literals: [literal].into_iter().chain(other).dedup().collect(), ..Element::default() }
        });
        let literal = Literal::Conditional(Box::new(element));
        let holds = !self.probe(lower, literal.clone(), Vec::new())?.is_empty();
        // Now and then it fails under the witness. It may hold for other instances.
        (holds || self.dice.percent(10)).then(|| self.body.push(literal))
    }

    /// The values of `terms` for which `literal` holds under the witness. None if it is unsafe.
    fn probe(&self, lower: &[Known], literal: Literal, terms: Vec<Term>) -> Option<Vec<Vec<Value>>> {
        evaluate(lower, vec![literal.map_terms(|term| self.instantiate(term))], terms)
    }
}

/// The values of `terms` for which `body` holds on the facts of `lower`. None if it is unsafe.
fn evaluate(lower: &[Known], body: Vec<Literal>, terms: Vec<Term>) -> Option<Vec<Vec<Value>>> {
    let head = Atom::new("probe", terms);
    let rule = Rule::normal(head.clone(), body);
    rule.unsafe_variables().is_empty().then_some(())?;
    let mut facts = Database::default();
    for known in
        lower.iter().filter(|known| rule.body_atoms().any(|atom| atom.predicate() == known.predicate))
    {
        known.tuples.iter().for_each(|tuple| facts.insert(known.predicate.name, tuple.iter().cloned()));
    }
    let mut program = Program::new(vec![rule]);
    program.shows = Some(vec![head]);
    let model = guards::answer(&program, &facts, MAX_STEPS)?.models.pop()?;
    Some(model.iter().map(|fact| fact.arguments).collect())
}
