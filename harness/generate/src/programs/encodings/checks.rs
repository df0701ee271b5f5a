//! Constraints, and the heads that work as constraints. The planted model passes each.

use rulediff_syntax::{Guard, Sign};

use super::body::Body;
use super::definitions::{assignment, symmetric_pair, twins};
use super::instance::Sort;
use super::{Encoding, Part};
use crate::dice::Dice;
use crate::features::Feature::*;
use crate::guards;

pub(super) fn check(dice: &mut Dice, encoding: &Encoding) -> Option<Part> {
    let mut body = Body::new(dice, &encoding.relations);
    let mut head = String::new();
    match body.dice.count(0..=15) {
        0..4 if body.dice.has(ConditionalHeads) => head = tested_head(&mut body)?,
        0 | 4 => body.conjunction(&[1, 1, 2]),
        1 | 5 => symmetric_pair(&mut body)?,
        6 => {
            body.range();
            let relation = body.guessed();
            let missing = format!("not {}", body.bound_atom(relation, true));
            body.add(missing);
        }
        7 | 8 if body.dice.has(ConditionalLiterals) => {
            body.range();
            let literal = body.conditional_literal();
            body.literals.push(literal);
        }
        9 | 10 => {
            let term = computed(&mut body)?;
            bound(&mut body, encoding, &term, false)?;
        }
        _ => {
            body.range();
            let function = guards::function(body.dice);
            let aggregate = body.aggregate(function);
            bound(&mut body, encoding, &aggregate, true)?;
        }
    }
    Some(format!("{head} :- {}.", body.text()).into())
}

/// A head that derives nothing: a comparison, a negation, or one of them for some instance of a condition.
fn tested_head(body: &mut Body) -> Option<String> {
    if body.dice.percent(35) {
        let [first, second] = twins(body)?;
        return Some(format!("{first} = {second}"));
    }
    body.conjunction(&[0, 1]);
    let test = |body: &mut Body| {
        let (relation, sign) =
            (body.related(), if body.dice.uses(DoubleNegation, 75) { "not not" } else { "not" });
        // clingo takes no `_` here.
        let negation = format!("{sign} {}", body.bound_atom(relation, false));
        body.comparison().filter(|_| body.dice.percent(35)).unwrap_or(negation)
    };
    Some(match body.dice.count(0..=3) {
        0 => format!("{}; {}", test(body), test(body)),
        1 => body.element(|body| {
            let relation = body.related();
            body.join(relation);
            test(body)
        }),
        _ => test(body),
    })
}

/// A term over the values of aggregates, or over a number that a defined predicate holds.
fn computed(body: &mut Body) -> Option<String> {
    body.range();
    let known = body.of_sort(Sort::Number).pop();
    let first = known.unwrap_or_else(|| assignment(body));
    Some(match body.dice.count(0..=3) {
        0 => format!("{first}{}{}", body.dice.one_of(&["+", "-"]), assignment(body)),
        1 => {
            let limit = body.new_variable(Sort::Number);
            body.literals.push(format!("limit({limit})"));
            format!("{first}-{limit}")
        }
        _ => body.arithmetic(&first),
    })
}

/// Adds a test of `subject` that holds just outside the values that it has in the planted model.
fn bound(body: &mut Body, encoding: &Encoding, subject: &str, is_aggregate: bool) -> Option<()> {
    let [values, rivals] = encoding.values(body, subject)?;
    let (least, greatest) = (values.first()?, values.last()?);
    let dice = &mut *body.dice;
    let allowed = |dice: &mut Dice| match dice.count(0..=5) {
        0 | 1 if is_aggregate && dice.has(TwoGuards) => guards::around(dice, least, greatest),
        2 if least == greatest => vec![guards::one(dice, least)],
        3 => vec![guards::beyond(dice, least, -1)],
        _ => vec![guards::beyond(dice, greatest, 1)],
    };
    let (_, mut allowed) = guards::telling(dice, &rivals, |dice| (Sign::Positive, allowed(dice)))?;
    let is_negated = allowed.len() > 1 || (is_aggregate && dice.uses(NegatedAggregates, 40));
    if let (false, [Guard { comparator, .. }]) = (is_negated, &mut allowed[..]) {
        *comparator = comparator.negated();
    }
    body.literals.push(format!(
        "{}{}",
        if is_negated { "not " } else { "" },
        guards::written(subject, &allowed)
    ));
    Some(())
}
