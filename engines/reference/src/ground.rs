//! The ground program: a formula for each instance of a rule that the bounds of the models don't settle.

use std::collections::{BTreeMap, BTreeSet};

use rulediff_api::Stop;
use rulediff_syntax::{Directive, Element, Fact, HeadView, Literal, Rule, Sign, Term, Value};

use crate::aggregates::weight;
use crate::budget::Budget;
use crate::elements::{Aggregation, Implication};
use crate::formula::{Formula, GroundAggregate};
use crate::instances::{Conjunction, Instances, Truth, find, holds};
use crate::models::Model;
use crate::terms::Substitution;

#[derive(Default)]
pub(crate) struct GroundProgram {
    pub rules: Vec<Formula>,
    /// For each atom, formulas of which one holds in any stable model that has the atom.
    pub supports: Vec<Vec<Formula>>,
    /// For each tuple of weight, priority and other terms, the bodies that make it count.
    pub costs: BTreeMap<(i64, i64, Vec<Value>), Vec<Formula>>,
    pub edges: Vec<(Value, Value, Formula)>,
}

struct Grounder<'a> {
    truth: Truth<'a>,
    numbers: BTreeMap<&'a Fact, usize>,
    program: GroundProgram,
    /// For each external atom, the first rule that declares it, and the value that this gives it.
    externals: BTreeMap<usize, (usize, External)>,
    /// The atoms that head a ground rule.
    derived: BTreeSet<usize>,
}

/// Where one directive gives an atom several values, the least counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum External {
    True,
    Free,
    False,
}

/// `order` lists the undefined facts of `bounds`.
pub(crate) fn ground(
    rules: &[&Rule],
    bounds: &Model,
    order: &[Fact],
    budget: &mut Budget,
) -> Result<GroundProgram, Stop> {
    let mut possible = bounds.truths.clone();
    possible.extend(order.iter().cloned());
    let mut grounder = Grounder {
        truth: Truth::between(&bounds.truths, &possible),
        numbers: order.iter().zip(0..).collect(),
        program: GroundProgram { supports: vec![Vec::new(); order.len()], ..GroundProgram::default() },
        externals: BTreeMap::new(),
        derived: BTreeSet::new(),
    };
    for (number, rule) in rules.iter().enumerate() {
        grounder.rule(number, rule, budget)?;
    }
    for (atom, (_, value)) in std::mem::take(&mut grounder.externals) {
        if value != External::False && !grounder.derived.contains(&atom) {
            let head =
                if value == External::True { Formula::Atom(atom) } else { choice(Formula::Atom(atom)) };
            grounder.program.rules.push(head);
            grounder.support(&Formula::Atom(atom), Formula::TRUE);
        }
    }
    Ok(grounder.program)
}

/// `{ A }` is `A | not A`.
fn choice(atom: Formula) -> Formula {
    Formula::Or(vec![atom.clone(), atom.signed(Sign::Negative)])
}

impl Grounder<'_> {
    fn rule(&mut self, number: usize, rule: &Rule, budget: &mut Budget) -> Result<(), Stop> {
        if rule.head.as_directive().and_then(Directive::subject).is_some() {
            return Ok(());
        }
        let instances = Instances::of(rule, budget)?;
        let implication = |element: &Element| Implication::new(element, true, rule, budget);
        let elements = rule.head.elements().iter().map(implication).collect::<Result<Vec<_>, _>>()?;
        let aggregation = rule
            .head
            .as_aggregate()
            .map(|aggregate| Aggregation::new(aggregate, rule, budget))
            .transpose()?;
        instances.for_each(self.truth, budget, &mut |substitution, heads| {
            if heads.iter().any(|head| self.truth.negative.contains(head)) {
                return Ok(());
            }
            let heads: Vec<Formula> = heads.iter().map(|head| self.atom(head)).collect();
            let body = self.conjunction(&instances.body, substitution)?;
            substitution.budget.bytes += 200 + 200 * body.nested_size();
            match rule.head.view() {
                HeadView::Normal(_)
                | HeadView::Disjunction(_)
                | HeadView::Constraint
                | HeadView::Dependency(_) => self.disjunction(heads, body),
                HeadView::Choice(_) => heads.into_iter().for_each(|head| self.choice(head, body.clone())),
                HeadView::Aggregate(_) => {
                    self.head_aggregate(aggregation.as_ref(), &elements, body, substitution)?
                }
                HeadView::Conditional(written) => {
                    self.conditional_head(written, &elements, body, substitution)?
                }
                HeadView::Directive(directive) => {
                    self.directive(number, directive, &heads, body, substitution)?
                }
            }
            Ok(())
        })
    }

    fn support(&mut self, head: &Formula, support: Formula) {
        if let Formula::Atom(atom) = head {
            self.derived.insert(*atom);
            self.program.supports[*atom].push(support);
        }
    }

    fn disjunction(&mut self, heads: Vec<Formula>, body: Formula) {
        for head in &heads {
            let is_other =
                |other: &&Formula| !matches!((other, head), (Formula::Atom(a), Formula::Atom(b)) if a == b);
            let others = heads.iter().filter(is_other).map(|other| other.clone().signed(Sign::Negative));
            self.support(head, Formula::And([body.clone()].into_iter().chain(others).collect()));
        }
        self.program.rules.push(body.implies(Formula::Or(heads)));
    }

    fn choice(&mut self, head: Formula, body: Formula) {
        self.support(&head, body.clone());
        self.program.rules.push(body.implies(choice(head)));
    }

    /// A choice for each instance of an element, and a constraint for the guards.
    fn head_aggregate(
        &mut self,
        aggregation: Option<&Aggregation>,
        elements: &[Implication],
        body: Formula,
        substitution: &mut Substitution,
    ) -> Result<(), Stop> {
        let Some(aggregation) = aggregation else { return Ok(()) };
        let Some(aggregate) = self.aggregate(aggregation, substitution)? else { return Ok(()) };
        for (element, written) in elements.iter().zip(&aggregation.aggregate.elements) {
            element.for_each(substitution, self.truth, &mut |substitution| {
                if let [atom @ Literal::Positive(_)] = &written.literals[..]
                    && substitution.values(&written.tuple)?.is_some()
                    && let Some(atom) = self.literal(atom, substitution)?
                {
                    let condition = self.conjunction(&element.condition, substitution)?;
                    substitution.budget.bytes += 400 + 400 * body.nested_size();
                    self.choice(atom, Formula::And(vec![body.clone(), condition]));
                }
                Ok(())
            })?;
        }
        self.program
            .rules
            .push(Formula::And(vec![body, aggregate.signed(Sign::Negative)]).implies(Formula::FALSE));
        Ok(())
    }

    /// `L : C` holds if, for some instance, `C` holds there and `C → L` holds.
    fn conditional_head(
        &mut self,
        written: &[Element],
        elements: &[Implication],
        body: Formula,
        substitution: &mut Substitution,
    ) -> Result<(), Stop> {
        // As in a plain disjunction, the instance is left out if such a literal is undefined.
        for literal in written
            .iter()
            .filter(|element| element.condition.is_empty())
            .flat_map(|element| &element.literals)
        {
            if self.literal(literal, substitution)?.is_none() {
                return Ok(());
            }
        }
        let mut disjuncts = Vec::new();
        for element in elements {
            element.for_each(substitution, self.truth, &mut |substitution| {
                let (condition, mut literals) =
                    (self.conjunction(&element.condition, substitution)?, Vec::new());
                for (instances, literal) in &element.consequents {
                    instances.for_each(substitution, self.truth, &mut |substitution| {
                        substitution.budget.bytes += 400 + 200 * body.nested_size();
                        self.literal(literal, substitution).map(|literal| literals.extend(literal))
                    })?;
                }
                literals.iter().for_each(|literal| {
                    self.support(literal, Formula::And(vec![body.clone(), condition.clone()]))
                });
                let holds_there = condition.clone().signed(Sign::DoubleNegative);
                disjuncts.push(Formula::And(vec![holds_there, condition.implies(Formula::And(literals))]));
                Ok(())
            })?;
        }
        self.program.rules.push(body.implies(Formula::Or(disjuncts)));
        Ok(())
    }

    fn directive(
        &mut self,
        number: usize,
        directive: &Directive,
        heads: &[Formula],
        body: Formula,
        substitution: &mut Substitution,
    ) -> Result<(), Stop> {
        let terms: Vec<Term> = directive.terms().into_iter().cloned().collect();
        let Some(values) = substitution.values(&terms)? else { return Ok(()) };
        match (directive, &values[..], heads) {
            (Directive::Cost { .. }, [Value::Integer(weight), Value::Integer(priority), terms @ ..], _) => {
                self.program.costs.entry((*weight, *priority, terms.to_vec())).or_default().push(body);
            }
            (Directive::Edge(..), [from, to], _) => self.program.edges.push((from.clone(), to.clone(), body)),
            (Directive::External { .. }, [.., Value::Symbol(value)], [Formula::Atom(atom)]) => {
                let value = match value.as_str() {
                    "true" => External::True,
                    "free" => External::Free,
                    "false" | "release" => External::False,
                    _ => return Ok(()),
                };
                let first = self.externals.entry(*atom).or_insert((number, value));
                *first = (number, value).min(*first);
            }
            _ => {}
        }
        Ok(())
    }

    fn atom(&self, fact: &Fact) -> Formula {
        match self.numbers.get(fact) {
            Some(number) => Formula::Atom(*number),
            None if self.truth.negative.contains(fact) => Formula::TRUE,
            None => Formula::FALSE,
        }
    }

    /// `None` if it is undefined. `not p(_)` negates every fact of `p` that may hold.
    fn literal(&self, literal: &Literal, substitution: &mut Substitution) -> Result<Option<Formula>, Stop> {
        let Some((sign, atom)) = literal.signed_atom() else {
            let sides: Vec<Term> = literal.terms().cloned().collect();
            let holds = holds(literal, substitution, self.truth)?;
            return Ok(substitution
                .values(&sides)?
                .map(|_| if holds { Formula::TRUE } else { Formula::FALSE }));
        };
        let mut facts = Vec::new();
        let is_defined = find(atom, substitution, self.truth.positive, &mut |tuple| {
            facts.push(self.atom(&Fact { name: atom.name, arguments: tuple.to_vec() }));
        })?;
        let one_of = <[Formula; 1]>::try_from(facts).map_or_else(Formula::Or, |[only]| only);
        Ok(is_defined.then(|| one_of.signed(sign)))
    }

    /// For an instance that may hold, so that its comparisons do.
    fn conjunction(
        &self,
        conjunction: &Conjunction,
        substitution: &mut Substitution,
    ) -> Result<Formula, Stop> {
        let mut parts = Vec::new();
        for literal in conjunction.literals.iter().filter(|literal| literal.atom().is_some()) {
            parts.extend(self.literal(literal, substitution)?.filter(|part| part.there(&[]) != Some(true)));
        }
        for aggregation in &conjunction.aggregates {
            parts.push(
                self.aggregate(aggregation, substitution)?
                    .unwrap_or(Formula::FALSE)
                    .signed(aggregation.aggregate.sign),
            );
        }
        for implication in &conjunction.conditionals {
            implication.for_each(substitution, self.truth, &mut |substitution| {
                let mut instances = Vec::new();
                for (consequent, _) in &implication.consequents {
                    consequent.for_each(substitution, self.truth, &mut |substitution| {
                        self.conjunction(consequent, substitution).map(|instance| instances.push(instance))
                    })?;
                }
                parts.push(
                    self.conjunction(&implication.condition, substitution)?.implies(Formula::Or(instances)),
                );
                Ok(())
            })?;
        }
        Ok(Formula::And(parts))
    }

    /// Without its sign. `None` if a guard is undefined.
    fn aggregate(
        &self,
        aggregation: &Aggregation,
        substitution: &mut Substitution,
    ) -> Result<Option<Formula>, Stop> {
        let Some(guards) = aggregation.guards(substitution)? else { return Ok(None) };
        // It fails if a sum may overflow.
        aggregation.tuples(substitution, self.truth)?;
        let (function, mut conditions) = (aggregation.aggregate.function, BTreeMap::<_, Vec<Formula>>::new());
        aggregation.for_each_tuple(substitution, self.truth, &mut |substitution, element, tuple| {
            conditions.entry(tuple).or_default().push(self.conjunction(&element.condition, substitution)?);
            Ok(())
        })?;
        let weighted =
            |(tuple, conditions): (Vec<Value>, _)| Some((weight(function, &tuple)?, Formula::Or(conditions)));
        let tuples = conditions.into_iter().filter_map(weighted).collect();
        Ok(Some(Formula::Aggregate(Box::new(GroundAggregate { function, guards, tuples }))))
    }
}
