//! The input predicates of an encoding, and small instances of them.

use itertools::Itertools;
use rulediff_syntax::{Database, Value};

use crate::dice::Dice;
use crate::features::Feature::*;

/// What a column holds. Only columns of one sort are joined.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sort {
    Item,
    Slot,
    Number,
}

use Sort::*;

#[derive(Clone)]
pub(super) struct Relation {
    pub name: String,
    pub sorts: Vec<Sort>,
    /// Whether it may differ between models.
    pub is_guessed: bool,
}

const INPUTS: [(&str, &[Sort]); 8] = [
    ("item", &[Item]),
    ("slot", &[Slot]),
    ("marked", &[Item]),
    ("edge", &[Item, Item]),
    ("weight", &[Item, Number]),
    ("offer", &[Item, Number]),
    ("cost", &[Item, Slot, Number]),
    ("limit", &[Number]),
];

pub(super) fn inputs() -> Vec<Relation> {
    INPUTS
        .map(|(name, sorts)| Relation { name: name.to_owned(), sorts: sorts.to_vec(), is_guessed: false })
        .into()
}

/// The `n`th slot, from 1.
pub(super) fn slot(dice: &Dice, n: i64) -> Value {
    if dice.has(Symbols) { Value::of_text(&format!("s{n}")) } else { Value::Integer(n) }
}

/// Numbers are few, so that two items often weigh the same.
pub(super) fn number(dice: &mut Dice) -> Value {
    match dice.uses(OddWeights, 30) {
        true if dice.uses(Symbols, 20) => Value::of_text("none"),
        true if dice.uses(Extremes, 15) => dice.one_of(&[Value::infimum(), Value::supremum()]),
        true => Value::Integer(dice.integer(-2..=0)),
        false => Value::Integer(dice.one_of(&[1, 1, 2, 2, 3, 4])),
    }
}

/// Each guess has at most six atoms on it.
pub(super) fn database(dice: &mut Dice) -> Database {
    let (items, slots) = dice.one_of(&[(3, 2), (3, 2), (3, 2), (2, 2), (2, 3), (4, 1)]);
    let items = (1..=items).map(Value::Integer).collect_vec();
    let slots = (1..=slots).map(|n| slot(dice, n)).collect_vec();
    let mut database = Database::default();
    let mut add = |name: &str, row: &[&Value]| database.insert(name.into(), row.iter().copied().cloned());
    slots.iter().for_each(|slot| add("slot", &[slot]));
    for item in &items {
        add("item", &[item]);
        add("weight", &[item, &number(dice)]);
        slots.iter().for_each(|slot| add("cost", &[item, slot, &number(dice)]));
        let offers = if items.len() > 3 { 1 } else { dice.one_of(&[1, 2, 2, 2]) };
        (0..offers).map(|_| number(dice)).unique().for_each(|offer| add("offer", &[item, &offer]));
        if dice.percent(45) {
            add("marked", &[item]);
        }
    }
    let mut edges = items.iter().cartesian_product(&items).collect_vec();
    edges.retain(|(from, to)| from != to || dice.percent(20));
    dice.shuffle(&mut edges);
    edges.iter().take(dice.count(2..=4)).sorted().for_each(|(from, to)| add("edge", &[from, to]));
    add("limit", &[&Value::Integer(dice.integer(1..=4))]);
    database
}
