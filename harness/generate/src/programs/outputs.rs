//! What a program is asked: a query, some `#show`s, or everything.

use itertools::Itertools;
use rulediff_syntax::{Atom, Predicate, Program, Symbol, Term, Value};

use crate::databases::data::is_function_term;
use crate::dice::Dice;
use crate::features::Feature::*;
use crate::programs::layers::Layers;
use crate::rule::Known;

pub(crate) fn program(dice: &mut Dice, layers: Layers) -> Program {
    let mut program = Program::new(layers.rules.clone());
    let top = goal(dice, &layers.known);
    match dice.count(0..=99) {
        0..52 => program.query = Some(query(dice, top)),
        52..84 => {
            // Several selections make a filter disjunctive, and a demand come under several patterns.
            let out = Predicate::new("out", if dice.uses(Nullary, 30) { 0 } else { dice.count(1..=2) });
            program
                .rules
                .extend((0..dice.one_of(&[1, 1, 2, 2, 3])).map(|_| layers.selection(dice, out, top)));
            program.shows = Some(vec![out.general_atom()]);
        }
        84..96 => {
            let other = &layers.known[dice.count(0..=layers.known.len() - 1)];
            let shown = [top, other].map(|known| known.predicate.general_atom());
            program.shows = Some(shown[..dice.count(1..=2)].iter().unique().cloned().collect());
        }
        _ => {}
    }
    if dice.uses(Shuffling, 40) {
        dice.shuffle(&mut program.rules);
    }
    program
}

/// Mostly the topmost predicate that has facts. With a lower one, those above it are unused.
fn goal<'a>(dice: &mut Dice, known: &'a [Known]) -> &'a Known {
    let mut candidates = known.iter().rev().filter(|known| !known.tuples.is_empty());
    candidates.find(|_| dice.percent(80)).unwrap_or(&known[0])
}

/// A query that one of the facts matches, or now and then just misses.
fn query(dice: &mut Dice, known: &Known) -> Atom {
    let Some(mut tuple) = dice.pick(&known.tuples) else { return known.predicate.general_atom() };
    if dice.percent(4) {
        dice.shuffle(&mut tuple);
    }
    let surely_bound = dice.percent(85).then(|| dice.count(1..=tuple.len().max(1)) - 1);
    let variable = |i: usize| Term::Variable(Symbol::new(["X", "Y", "Z"][i % 3]));
    let mut arguments: Vec<Term> = Vec::new();
    for (i, value) in tuple.iter().enumerate() {
        let earlier = (0..i).find(|k| tuple[*k] == *value && arguments[*k].as_variable().is_some());
        arguments.push(match (earlier, value) {
            (Some(k), _) if dice.has(RepeatedVariables) => arguments[k].clone(),
            (_, Value::Compound(c)) if is_function_term(value) && dice.percent(30) => {
                let rest = c.arguments()[1..].iter().cloned().map(Term::Value);
                Term::function(c.name(), std::iter::once(variable(i)).chain(rest).collect())
            }
            _ if surely_bound == Some(i) || dice.percent(25) => value.clone().into(),
            _ if dice.uses(AnonymousVariables, 25) => Term::Anonymous,
            _ => variable(i),
        });
    }
    Atom::new(known.predicate.name, arguments)
}
