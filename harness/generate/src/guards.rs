//! Guards that sit at the value of their aggregate, so that one tuple more or less changes the verdict.

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Task};
use rulediff_reference::Reference;
use rulediff_syntax::{Answer, Comparator, Database, Function, Guard, Program, Sign, Term, Value};

use crate::dice::Dice;
use crate::features::Feature::*;

/// The oracle's answer, unless that takes more than `steps`.
pub(crate) fn answer(program: &Program, database: &Database, steps: u64) -> Option<Answer> {
    let mut limits = Limits::default();
    limits.steps = Some(steps);
    Some(Reference.run(Task::new(program, database), &limits).ok()?.answer)
}

/// A function for an aggregate of a body.
pub(crate) fn function(dice: &mut Dice) -> Function {
    if dice.uses(Cardinalities, 25) {
        return Function::Cardinality;
    }
    if dice.uses(OddWeights, 18) {
        return Function::SumPlus;
    }
    dice.one_of(&[
        Function::Count,
        Function::Count,
        Function::Sum,
        Function::Sum,
        Function::Min,
        Function::Max,
    ])
}

/// A sign and guards with which an aggregate of this value holds, but only just.
pub(crate) fn passing(dice: &mut Dice, value: &Value) -> (Sign, Vec<Guard>) {
    let mut guards =
        if dice.uses(TwoGuards, 35) { around(dice, value, value) } else { vec![one(dice, value)] };
    if dice.uses(NegatedAggregates, if guards.len() > 1 { 65 } else { 30 }) {
        // With both of two guards turned round, the bounds can't be met.
        let (broken, is_each) = (dice.count(0..=guards.len() - 1), dice.percent(55));
        for (_, guard) in guards.iter_mut().enumerate().filter(|(i, _)| is_each || *i == broken) {
            guard.comparator = guard.comparator.negated();
        }
        return (Sign::Negative, guards);
    }
    (if dice.uses(DoubleNegation, 12) { Sign::DoubleNegative } else { Sign::Positive }, guards)
}

/// Two guards that `least` and `greatest` pass. Now and then one of them is `!=`.
pub(crate) fn around(dice: &mut Dice, least: &Value, greatest: &Value) -> Vec<Guard> {
    let mut guards = vec![beyond(dice, least, -1), beyond(dice, greatest, 1)];
    for guard in &mut guards {
        if matches!(guard.comparator, Comparator::Less | Comparator::Greater) && dice.percent(25) {
            guard.comparator = Comparator::NotEqual;
        }
    }
    if dice.percent(15) {
        guards.reverse();
    }
    guards
}

/// One guard that `value` passes.
pub(crate) fn one(dice: &mut Dice, value: &Value) -> Guard {
    let side = dice.one_of(&[-1, 1]);
    match (dice.count(0..=9), value.as_integer()) {
        (0 | 1, _) if is_writable(dice, value) => {
            Guard { comparator: Comparator::Equal, term: value.clone().into() }
        }
        (2 | 3, Some(n)) if n.checked_add(side).is_some() => {
            Guard { comparator: Comparator::NotEqual, term: Term::integer(n + side) }
        }
        _ => beyond(dice, value, side),
    }
}

/// An upper bound that `value` passes if `side` is 1, and a lower bound if it is -1.
pub(crate) fn beyond(dice: &mut Dice, value: &Value, side: i64) -> Guard {
    let bound = match value.as_integer() {
        Some(n) => Value::Integer(n.saturating_add(side * dice.one_of(&[0, 0, 0, 1, 1]))),
        None if is_writable(dice, value) && dice.percent(70) => value.clone(),
        None => Value::Integer(dice.integer(0..=3)),
    };
    let comparators = if bound == *value {
        vec![if side > 0 { Comparator::LessOrEqual } else { Comparator::GreaterOrEqual }]
    } else {
        let strict = if *value < bound { Comparator::Less } else { Comparator::Greater };
        let weak = strict.mirrored().negated();
        std::iter::repeat_n(strict, 4).chain([weak]).collect_vec()
    };
    Guard { comparator: dice.one_of(&comparators), term: bound.into() }
}

fn is_writable(dice: &Dice, value: &Value) -> bool {
    !value.has_extreme() || dice.has(Extremes)
}

/// The text of an aggregate, given without guards, between `guards`.
pub(crate) fn written(aggregate: &str, guards: &[Guard]) -> String {
    let right = |guard: &Guard| format!(" {} {}", guard.comparator, guard.term);
    match guards {
        [left, last] => format!("{} {} {aggregate}{}", left.term, left.comparator.mirrored(), right(last)),
        _ => format!("{aggregate}{}", guards.iter().map(right).join("")),
    }
}

/// Whether an aggregate of this value holds, if it has this sign and these constant guards.
fn hold(sign: Sign, guards: &[Guard], value: &Value) -> bool {
    let passes =
        |guard: &Guard| guard.term.as_value().is_some_and(|bound| guard.comparator.holds(value.cmp(bound)));
    guards.iter().all(passes) != (sign == Sign::Negative)
}

/// A sign and guards from `draw` with which one of `values` fails. If a few draws find none, it mostly gives up.
pub(crate) fn telling(
    dice: &mut Dice,
    values: &[Value],
    draw: impl Fn(&mut Dice) -> (Sign, Vec<Guard>),
) -> Option<(Sign, Vec<Guard>)> {
    let is_telling =
        |(sign, guards): &(Sign, Vec<Guard>)| values.iter().any(|value| !hold(*sign, guards, value));
    (0..6).map(|_| draw(dice)).find(is_telling).or_else(|| dice.percent(15).then(|| draw(dice)))
}
