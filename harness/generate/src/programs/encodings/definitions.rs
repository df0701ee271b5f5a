//! Predicates that are defined on top of the guesses.

use itertools::Itertools;
use rulediff_syntax::{Function, Sign, Value};

use super::body::{Body, atom};
use super::instance::Sort;
use super::{Encoding, Part};
use crate::dice::Dice;
use crate::features::Feature::*;
use crate::guards;

pub(super) fn definition(dice: &mut Dice, encoding: &Encoding) -> Option<Part> {
    let mut body = Body::new(dice, &encoding.relations);
    if body.dice.uses(NestedRecursion, 45) {
        return Some(nested_recursion(body, encoding));
    }
    let stem = match body.dice.count(0..=11) {
        0 if body.dice.has(Recursion) => return Some(reachability(body, encoding)),
        0 | 1 => {
            body.conjunction(&[0, 1, 1, 2, 3]);
            "joined"
        }
        2 => {
            symmetric_pair(&mut body)?;
            "shared"
        }
        3..6 if body.dice.has(ConditionalLiterals) => {
            body.range();
            let literal = body.conditional_literal();
            body.literals.push(literal);
            "all"
        }
        3..8 => {
            body.range();
            let function = guards::function(body.dice);
            let aggregate = body.aggregate(function);
            let values = encoding.values(&body, &aggregate)?;
            let value = body.dice.pick(&values[0])?;
            let (sign, guards) =
                guards::telling(body.dice, &values.concat(), |dice| guards::passing(dice, &value))?;
            body.literals.push(format!("{sign}{}", guards::written(&aggregate, &guards)));
            "enough"
        }
        _ => {
            body.range();
            assignment(&mut body);
            "total"
        }
    };
    let last = body.variables.len().saturating_sub(1);
    let is_kept = |(i, _): &(usize, _)| (stem == "total" && *i == last) || body.dice.percent(80);
    let kept = body.variables.iter().cloned().enumerate().filter(is_kept).map(|(_, variable)| variable);
    let (arguments, sorts): (Vec<String>, Vec<Sort>) = kept.tail(2).unzip();
    let name = encoding.new_name(stem);
    let text = format!("{} :- {}.", atom(&name, &arguments), body.text());
    Some(Part::deriving(name, sorts, text))
}

/// Adds an aggregate that binds a variable, and gives that.
pub(super) fn assignment(body: &mut Body) -> String {
    let function = guards::function(body.dice);
    let aggregate = body.aggregate(function);
    let result = body.new_variable(Sort::Number);
    body.literals.push(format!("{result} = {aggregate}"));
    result
}

/// Adds two atoms of one guessed predicate that agree but for one column, and gives its two variables.
pub(super) fn twins(body: &mut Body) -> Option<[String; 2]> {
    let relation = body.guessed();
    let mut arguments = relation.sorts.iter().map(|sort| body.new_variable(*sort)).collect_vec();
    let column = body.dice.count(0..=arguments.len().checked_sub(1)?);
    body.literals.push(atom(&relation.name, &arguments));
    let second = body.new_variable(relation.sorts[column]);
    let first = std::mem::replace(&mut arguments[column], second.clone());
    body.literals.push(atom(&relation.name, &arguments));
    Some([first, second])
}

/// Adds [`twins`] that differ. What else reads their variables may break the symmetry.
pub(super) fn symmetric_pair(body: &mut Body) -> Option<()> {
    let [first, second] = twins(body)?;
    body.literals.push(format!("{first} {} {second}", body.dice.one_of(&["!=", "!=", "<"])));
    if body.dice.percent(40) {
        let relation = body.related();
        body.join(relation);
    }
    Some(())
}

/// A step from the item `X` to the item `Y`, which depends on a guess.
fn step(body: &mut Body) -> String {
    body.variables = vec![("X".to_owned(), Sort::Item), ("Y".to_owned(), Sort::Item)];
    let relation = body.guessed();
    if relation.sorts == [Sort::Item; 2] {
        return format!("{}(X,Y)", relation.name);
    }
    format!("edge(X,Y), {}{}", body.dice.one_of(&["", "", "not "]), body.bound_atom(relation, true))
}

fn reachability(mut body: Body, encoding: &Encoding) -> Part {
    let (name, start) = (encoding.new_name("reached"), body.dice.one_of(&["marked(X)", "X = 1"]));
    let text = format!("{name}(X) :- {start}. {name}(Y) :- {name}(X), {}.", step(&mut body));
    Part::deriving(name, vec![Sort::Item], text)
}

/// An item holds if enough of those before it do, or all of them.
fn nested_recursion(mut body: Body, encoding: &Encoding) -> Part {
    let (name, step) = (encoding.new_name("active"), step(&mut body));
    let nested = if body.dice.uses(ConditionalLiterals, 40) {
        match body.dice.count(0..=3) {
            0 => format!("marked(X) : {name}(X), {step}"),
            1 => format!("{name}(X) : {name}(Z), edge(Z,X), {step}"),
            _ => format!("{name}(X) : {step}"),
        }
    } else {
        let function = guards::function(body.dice);
        let element = match function {
            Function::Cardinality => format!("{name}(X) : {step}"),
            Function::Count => format!("X : {name}(X), {step}"),
            _ => format!("W,X : {name}(X), weight(X,W), {step}"),
        };
        let value = Value::Integer(body.dice.integer(1..=2));
        let (sign, guards) = if body.dice.percent(40) {
            (Sign::Positive, vec![guards::beyond(body.dice, &value, -1)])
        } else {
            guards::passing(body.dice, &value)
        };
        format!("{sign}{}", guards::written(&format!("{function} {{ {element} }}"), &guards))
    };
    let start = body.dice.one_of(&["marked(X)", "X = 1"]);
    let text = format!("{name}(X) :- {start}. {name}(Y) :- item(Y), {nested}.");
    Part::deriving(name, vec![Sort::Item], text)
}
