//! Instances of elements: so many, and with such weights, that an aggregate comes to its guard or next to it.

use itertools::Itertools;
use rulediff_syntax::{
    Aggregate, Comparator, Element, Function, Head, HeadView, Literal, LiteralView, Rule, Term, Value,
    Variables,
};

use super::planting::Planting;
use super::sorts::Place;

/// The most instances of elements that one aggregate gets. Where each may double the models, it is fewer.
const MAX_TUPLES: i64 = 300;
const MAX_GUESSED_TUPLES: i64 = 12;
/// The same for a whole database. Recursion through an aggregate would otherwise multiply them at each step.
const MAX_ELEMENTS: usize = 600;

impl Planting<'_> {
    /// Plants the elements of `instance`, whose global variables have values.
    pub fn plant_nested(&mut self, number: usize, instance: &Rule, depth: usize) {
        for literal in &instance.body {
            match literal.view() {
                LiteralView::Aggregate(aggregate) => _ = self.plant_aggregate(number, aggregate, depth),
                LiteralView::Conditional(element) => self.plant_conditional(number, element, depth),
                LiteralView::Positive(_)
                | LiteralView::Negative(_)
                | LiteralView::DoubleNegative(_)
                | LiteralView::Comparison(_) => {}
            }
        }
        // Below the top, one atom of the head is wanted, and its condition is in the body by now.
        if depth > 0 {
            return;
        }
        // What a head chooses needs no planting.
        let condition = |element: &Element| Element { literals: Vec::new(), ..element.clone() };
        let conditions: Vec<Element> = instance.head.elements().iter().map(condition).collect();
        if let HeadView::Aggregate(aggregate) = instance.head.view() {
            self.plant_aggregate(number, &aggregate.with_elements(conditions), depth);
        } else {
            conditions.iter().for_each(|element| self.plant_conditional(number, element, depth));
        }
    }

    /// A few instances of its condition, most of them with its literal.
    fn plant_conditional(&mut self, number: usize, element: &Element, depth: usize) {
        for _ in 0..self.dice.count(0..=3) {
            let literal = self.dice.pick(&element.literals).filter(|_| self.dice.percent(80));
            self.plant_condition(number, element.condition.iter().cloned().chain(literal).collect(), depth);
        }
    }

    fn plant_aggregate(&mut self, number: usize, aggregate: &Aggregate, depth: usize) -> Option<()> {
        let bound = self.dice.pick(&aggregate.guards).and_then(|guard| guard.term.constant()?.as_integer());
        let (bound, offset) = (bound.unwrap_or(2), self.dice.one_of(&[-1, 0, 0, 1, 1]));
        let target = bound.saturating_add(offset);
        let element = self.dice.pick(&aggregate.elements)?;
        let most = if self.program.has_guesses { MAX_GUESSED_TUPLES } else { MAX_TUPLES };
        // Where the guard is out of reach, a few tuples say as much as many.
        let unweighted = |count: i64| vec![None; if count > most { 2 } else { count.max(0) as usize }];
        let weights = match (aggregate.function, element.tuple.first()) {
            (Function::Count | Function::Cardinality, _) | (_, None) => unweighted(target),
            (Function::Sum | Function::SumPlus, Some(weight)) => match weight.constant() {
                Some(each) => {
                    unweighted(bound.checked_div(each.as_integer()?).unwrap_or(1).saturating_add(offset))
                }
                None => self.summands(target),
            },
            (Function::Min, _) => vec![Some(target), target.checked_add(self.dice.integer(0..=2))],
            (Function::Max, _) => vec![Some(target), target.checked_sub(self.dice.integer(0..=2))],
        };
        for (nth, weight) in weights.into_iter().enumerate() {
            self.plant_tuple(number, &element, nth, weight, depth);
        }
        Some(())
    }

    /// A few weights that add up to `sum`. Two are often equal, and count twice only if their tuples differ.
    fn summands(&mut self, sum: i64) -> Vec<Option<i64>> {
        let count = self.dice.integer(1..=4);
        let each = sum / count;
        (1..count).map(|_| each).chain([sum - each * (count - 1)]).map(Some).collect()
    }

    /// An instance of `element` that differs from the `nth` before it, and has this weight, if it can.
    fn plant_tuple(
        &mut self,
        number: usize,
        element: &Element,
        nth: usize,
        weight: Option<i64>,
        depth: usize,
    ) {
        let equal =
            |term: &Term, value: Value| Literal::comparison(term.clone(), Comparator::Equal, value.into());
        let mut condition: Vec<Literal> = element.all_literals().cloned().collect();
        let weighted = element.tuple.first().filter(|term| !term.is_ground()).zip(weight);
        condition.extend(weighted.map(|(term, weight)| equal(term, weight.into())));

        let (mut keys, mut in_weight) = (Variables::default(), Variables::default());
        element.terms().for_each(|term| term.add_variables(&mut keys));
        weighted.iter().for_each(|(term, _)| term.add_variables(&mut in_weight));
        let key = keys
            .difference(&in_weight)
            .next()
            .map(|key| equal(&Term::Variable(*key), self.nth_value(Place::Variable(number, *key), nth)));
        let distinct = condition.iter().cloned().chain(key.clone()).collect();
        if self.plant_condition(number, distinct, depth).is_none() && key.is_some() {
            self.plant_condition(number, condition, depth);
        }
    }

    /// The values of a sort's pool, and then ever new ones.
    fn nth_value(&self, place: Place, nth: usize) -> Value {
        let pool = self.pools[self.program.sorts.of(place)].iter().unique().collect_vec();
        let new = || match pool.iter().filter_map(|value| value.as_integer()).max() {
            Some(greatest) => Value::Integer(greatest.saturating_add((1 + nth - pool.len()) as i64)),
            None => Value::of_text(&format!("v{nth}")),
        };
        pool.get(nth).map_or_else(new, |value| (*value).clone())
    }

    fn plant_condition(&mut self, number: usize, body: Vec<Literal>, depth: usize) -> Option<Rule> {
        (self.elements < MAX_ELEMENTS).then(|| self.elements += 1)?;
        self.plant(number, &Rule { head: Head::Constraint, body }, depth + 1)
    }
}
