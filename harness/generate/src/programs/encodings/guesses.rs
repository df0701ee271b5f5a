//! The ways to write a guess.

use rulediff_syntax::{Function, Value};

use super::body::{Body, atom};
use super::instance::Relation;
use super::instance::Sort::{self, *};
use super::{Encoding, Part};
use crate::dice::Dice;
use crate::features::Feature::*;
use crate::guards;

/// What is guessed: for each instance of `group`, some instances of `condition`.
struct Candidates {
    stem: &'static str,
    variables: &'static [(&'static str, Sort)],
    group: &'static str,
    condition: &'static str,
}

const fn candidates(
    stem: &'static str,
    variables: &'static [(&'static str, Sort)],
    group: &'static str,
    condition: &'static str,
) -> Candidates {
    Candidates { stem, variables, group, condition }
}

const CANDIDATES: [Candidates; 12] = [
    candidates("in", &[("X", Item)], "#true", "item(X)"),
    candidates("in", &[("X", Item)], "#true", "item(X)"),
    candidates("in", &[("X", Item)], "#true", "edge(X,_)"),
    candidates("open", &[("S", Slot)], "#true", "slot(S)"),
    candidates("assign", &[("X", Item), ("S", Slot)], "item(X)", "slot(S)"),
    candidates("assign", &[("X", Item), ("S", Slot)], "item(X)", "slot(S)"),
    candidates("assign", &[("X", Item), ("S", Slot)], "slot(S)", "item(X)"),
    candidates("buy", &[("X", Item), ("W", Number)], "item(X)", "offer(X,W)"),
    candidates("buy", &[("X", Item), ("W", Number)], "item(X)", "offer(X,W)"),
    candidates("route", &[("X", Item), ("Y", Item)], "item(X)", "edge(X,Y)"),
    candidates("route", &[("X", Item), ("Y", Item)], "#true", "edge(X,Y)"),
    candidates("level", &[("W", Number)], "#true", "0 <= W < 3"),
];

pub(super) fn guess(dice: &mut Dice, encoding: &Encoding) -> Option<Part> {
    let Candidates { stem, variables, group, condition } = CANDIDATES[dice.count(0..=CANDIDATES.len() - 1)];
    let (name, other) = (encoding.new_name(stem), encoding.new_name("skip"));
    let (arguments, sorts): (Vec<String>, Vec<Sort>) =
        variables.iter().map(|(name, sort)| ((*name).to_owned(), *sort)).unzip();
    let (this, that) = (atom(&name, &arguments), atom(&other, &arguments));

    let mut body = Body::new(dice, &encoding.relations);
    body.variables = arguments.iter().cloned().zip(sorts.iter().copied()).collect();
    let is_on_inputs = encoding.models == 1 || body.dice.percent(30);
    let condition = if is_on_inputs {
        condition.to_owned()
    } else {
        let (sign, earlier) = (body.dice.one_of(&["", "", "not "]), body.guessed());
        format!("{condition}, {sign}{}", body.bound_atom(earlier, true))
    };
    let all = format!("{group}, {condition}");
    let text = match body.dice.count(0..=19) {
        0 => format!("{{ {this} }} :- {all}."),
        1 => format!("{this} | {that} :- {all}."),
        2 => format!("{this} :- {all}, not {that}. {that} :- {all}, not {this}."),
        3 if body.dice.has(DoubleNegation) => format!("{this} :- {all}, not not {this}."),
        4 if body.dice.has(ConditionalHeads) => format!("{this}; not {this} :- {all}."),
        5..8 if body.dice.has(ConditionalHeads) => format!("{this} : {condition} :- {group}."),
        // The value of an external is beyond doubt only if no rule derives it, and facts decide its body.
        8 | 9 if is_on_inputs && body.dice.has(Directives) => format!("#external {this} : {all}. [free]"),
        10..16 if body.dice.has(HeadAggregates) => {
            format!("{} :- {group}.", head_aggregate(&mut body, &this, &condition))
        }
        _ => format!("{} :- {group}.", bounded_choice(body.dice, &this, &condition)),
    };
    let has_other = text.contains(&that);
    let relation = |name| Relation { name, sorts: sorts.clone(), is_guessed: true };
    Some(Part { text, derives: has_other.then_some(other).into_iter().chain([name]).map(relation).collect() })
}

fn bounded_choice(dice: &mut Dice, atom: &str, condition: &str) -> String {
    let again =
        if dice.uses(Elements, 20) { format!("; {atom} : {condition}, marked(_)") } else { String::new() };
    let choice = format!("{{ {atom} : {condition}{again} }}");
    match dice.count(0..=11) {
        0 | 1 => choice,
        2..5 => format!("{choice} = 1"),
        5 | 6 => format!("1 {choice} 1"),
        7..10 => format!("{choice} 1"),
        _ => {
            let size = Value::Integer(dice.integer(1..=2));
            let guards = if dice.has(TwoGuards) {
                guards::around(dice, &size, &size)
            } else {
                vec![guards::one(dice, &size)]
            };
            guards::written(&choice, &guards)
        }
    }
}

fn head_aggregate(body: &mut Body, atom: &str, condition: &str) -> String {
    let functions =
        [Function::Sum, Function::Sum, Function::SumPlus, Function::Count, Function::Min, Function::Max];
    let function = body.dice.one_of(&functions);
    body.literals.push(condition.to_owned());
    let tuple = body.tuple(function);
    let value = Value::Integer(body.dice.integer(1..=if function == Function::Count { 2 } else { 3 }));
    let guard = guards::one(body.dice, &value);
    guards::written(&format!("{function} {{ {tuple} : {atom} : {} }}", body.literals.join(", ")), &[guard])
}
