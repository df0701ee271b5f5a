//! The instances of an element for given values of the global variables, and what the bounds of the models
//! then say of an aggregate or a conditional literal.

use std::collections::BTreeMap;

use rulediff_api::Stop;
use rulediff_syntax::{
    Aggregate, Comparator, Element, Function, Literal, Names, Rule, Sign, Term, Value, Variables,
};

use crate::aggregates::{Tuples, weight};
use crate::budget::Budget;
use crate::instances::{Conjunction, Truth, Visit, holds};
use crate::terms::Substitution;

/// An element of an aggregate. Its literal, if it has one, is part of its condition.
pub(crate) struct Counted {
    /// For `{ L : C }`, terms that tell the instances of `L` from all other literals.
    tuple: Vec<Term>,
    pub condition: Conjunction,
}

/// An aggregate of a rule, with its elements ready to be grounded.
pub(crate) struct Aggregation {
    pub aggregate: Aggregate,
    elements: Vec<Counted>,
}

/// `L : C`, in a body or a head.
pub(crate) struct Implication {
    pub condition: Conjunction,
    /// For each alternative of `L`, the equations that give its instances, and `L` itself.
    pub consequents: Vec<(Conjunction, Literal)>,
}

type OnTuple<'a> = dyn FnMut(&mut Substitution, &Counted, Vec<Value>) -> Result<(), Stop> + 'a;

/// A literal as a tuple.
fn identity(number: usize, literal: &Literal) -> Vec<Term> {
    // Only `not p(_)` has a `_`, and it is one literal.
    let wildcard = &mut |term: &Term| (*term == Term::Anonymous).then(|| Value::Symbol("_".into()).into());
    match literal.signed_atom() {
        Some((sign, atom)) => {
            let name = Value::String(format!("{sign}{}", atom.name).as_str().into());
            [name.into()]
                .into_iter()
                .chain(atom.arguments.iter().map(|term| term.replace(wildcard)))
                .collect()
        }
        None => [Term::integer(number as i64)]
            .into_iter()
            .chain(literal.variables().into_iter().map(Term::Variable))
            .collect(),
    }
}

impl Aggregation {
    pub fn new(aggregate: &Aggregate, rule: &Rule, budget: &Budget) -> Result<Self, Stop> {
        let globals = rule.global_variables();
        let counted = |(number, element): (usize, &Element)| {
            let tuple = match (aggregate.function, &element.literals[..]) {
                (Function::Cardinality, [literal]) => identity(number, literal),
                _ => element.tuple.clone(),
            };
            let condition = Conjunction::new(element.all_literals(), &mut globals.clone(), rule, budget)?;
            Ok(Counted { tuple, condition })
        };
        let elements = aggregate.elements.iter().enumerate().map(counted).collect::<Result<_, Stop>>()?;
        Ok(Self { aggregate: aggregate.clone(), elements })
    }

    /// Visits each instance of an element whose condition holds, with its tuple.
    pub fn for_each_tuple(
        &self,
        substitution: &mut Substitution,
        truth: Truth,
        visit: &mut OnTuple,
    ) -> Result<(), Stop> {
        let (rule, held) = (substitution.rule, substitution.budget.bytes);
        for element in &self.elements {
            let mut visit = |substitution: &mut Substitution| {
                substitution.budget.bytes += 200;
                substitution
                    .values(&element.tuple)?
                    .map_or(Ok(()), |tuple| visit(substitution, element, tuple))
            };
            element
                .condition
                .for_each(substitution, truth, &mut visit)
                .map_err(|stop| stop.in_aggregate_of(rule))?;
        }
        substitution.budget.bytes = held;
        Ok(())
    }

    /// The tuples that may be in the set, and which of them surely are.
    pub fn tuples(&self, substitution: &mut Substitution, truth: Truth) -> Result<Tuples, Stop> {
        let (function, mut found) = (self.aggregate.function, BTreeMap::<Vec<Value>, bool>::new());
        self.for_each_tuple(substitution, truth.leniently(), &mut |substitution, element, tuple| {
            *found.entry(tuple).or_default() |= element.condition.is_certain(substitution, truth)?;
            Ok(())
        })?;
        let weights: Vec<(Value, bool)> = found
            .into_iter()
            .filter_map(|(tuple, is_certain)| Some((weight(function, &tuple)?, is_certain)))
            .collect();
        let tuples = Tuples::new(
            function,
            weights.iter().map(|(weight, is_certain)| (weight, is_certain.then_some(true))),
        );
        tuples.meet(weights.iter().map(|(weight, _)| weight), substitution.rule, substitution.budget)?;
        Ok(tuples)
    }

    /// `None` if one of them is undefined.
    pub fn guards(&self, substitution: &mut Substitution) -> Result<Option<Vec<(Comparator, Value)>>, Stop> {
        let mut guards = Vec::new();
        for guard in &self.aggregate.guards {
            let Some(value) = substitution.value(&guard.term)? else { return Ok(None) };
            guards.push((guard.comparator, value));
        }
        Ok(Some(guards))
    }

    /// Whether it may hold, or if `truth` is strict, whether it must.
    pub fn holds(&self, substitution: &mut Substitution, truth: Truth) -> Result<bool, Stop> {
        let Some(guards) = self.guards(substitution)? else { return Ok(false) };
        let is_recursive = self.elements.iter().any(|element| element.condition.reads(truth.growing));
        // Under `not` it is about the whole model, which may hold tuples that haven't been found yet.
        if is_recursive && (!truth.is_lenient || self.aggregate.sign != Sign::Positive) {
            return Ok(truth.is_lenient);
        }
        let passes = self.tuples(substitution, truth)?.pass(&guards);
        Ok(passes.map_or(truth.is_lenient, |passes| passes != (self.aggregate.sign == Sign::Negative)))
    }
}

impl Implication {
    /// In a body, `L` itself may bind variables, and then holds in each instance that is visited.
    pub fn new(element: &Element, is_head: bool, rule: &Rule, budget: &Budget) -> Result<Self, Stop> {
        let mut bound: Variables = rule.global_variables();
        let condition = Conjunction::new(&element.condition, &mut bound, rule, budget)?;
        let mut consequents = Vec::new();
        for literals in element.consequents(&mut Names::of_variables(rule)) {
            let Some((literal, equations)) = literals.split_last() else { continue };
            let instances = Conjunction::new(
                if is_head { equations } else { &literals },
                &mut bound.clone(),
                rule,
                budget,
            )?;
            consequents.push((instances, literal.clone()));
        }
        Ok(Self { condition, consequents })
    }

    /// Visits each instance of its condition that holds.
    pub fn for_each(
        &self,
        substitution: &mut Substitution,
        truth: Truth,
        visit: &mut Visit,
    ) -> Result<(), Stop> {
        let rule = substitution.rule;
        self.condition.for_each(substitution, truth, visit).map_err(|stop| stop.in_aggregate_of(rule))
    }

    /// Whether in a body it may hold, or if `truth` is strict, whether it must.
    pub fn holds(&self, substitution: &mut Substitution, truth: Truth) -> Result<bool, Stop> {
        if !truth.is_lenient && self.condition.reads(truth.growing) {
            return Ok(false);
        }
        let mut holds_for_all = true;
        self.for_each(substitution, truth.leniently(), &mut |substitution| {
            if truth.is_lenient && !self.condition.is_certain(substitution, truth)? {
                return Ok(());
            }
            let mut holds_for_one = false;
            for (instances, _) in &self.consequents {
                instances.for_each(substitution, truth, &mut |_| {
                    holds_for_one = true;
                    Ok(())
                })?;
            }
            holds_for_all &= holds_for_one;
            Ok(())
        })?;
        Ok(holds_for_all)
    }
}

impl Conjunction {
    /// Whether this instance, which may hold, does so in every model.
    fn is_certain(&self, substitution: &mut Substitution, truth: Truth) -> Result<bool, Stop> {
        if self.reads(truth.growing) {
            return Ok(false);
        }
        for literal in self.literals.iter().filter(|literal| literal.atom().is_some()) {
            if !holds(literal, substitution, truth.strictly())? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
