//! Input predicates and their databases. Few values, so that joins match.

use itertools::Itertools;
use rulediff_syntax::{Database, Fact, Predicate, Program, Symbol, Value};

use crate::dice::Dice;
use crate::features::Feature::*;

const SYMBOLS: [&str; 4] = ["a", "b", "c", "k"];
/// Each means something else to some engine.
const ODD_SYMBOLS: [&str; 8] = ["e", "pi", "inf", "nil", "true", "max", "a'", "_b"];
const STRINGS: [&str; 11] =
    ["a", "b", "", "1", "A", "x,y", "say \"hi\"", "naïve", "back\\slash", "two\nlines", "it's 5% (or so)."];
const BOUNDS: [i64; 8] = [
    i32::MAX as i64,
    i32::MAX as i64 - 1,
    i32::MIN as i64,
    i32::MIN as i64 + 1,
    1 << 30,
    1 << 31,
    i64::MAX,
    i64::MIN,
];

/// The input predicates of a case, and the values that their columns draw on.
pub(crate) struct Schema {
    /// Every value that a column draws on.
    pub values: Vec<Value>,
    inputs: Vec<Input>,
}

struct Input {
    predicate: Predicate,
    /// What each column draws on.
    columns: Vec<Vec<Value>>,
    rows: usize,
}

impl Schema {
    /// Two to four inputs, of which the first has two columns.
    pub fn random(dice: &mut Dice) -> Self {
        let least = if dice.has(NegativeIntegers) { dice.integer(-4..=-1) } else { dice.integer(0..=1) };
        let mut integers = (least..least + dice.integer(4..=8)).map(Value::Integer).collect_vec();
        if dice.has(Bounds) {
            integers.extend([dice.one_of(&BOUNDS[..4]), dice.one_of(&BOUNDS)].map(Value::Integer));
        }
        let others = other_values(dice, &integers);
        let values = [integers.clone(), others.clone()].concat();

        let count = dice.count(2..=4);
        let input = |number: usize| {
            let arity = if number > 1 && dice.uses(Nullary, 25) {
                0
            } else if number == 1 {
                2
            } else {
                dice.one_of(&[1, 1, 2, 2, 3])
            };
            let mut column = |_| match dice.count(0..=9) {
                0..4 => integers.clone(),
                4 if others.len() > 2 => others.clone(),
                _ => values.clone(),
            };
            let columns = (0..arity).map(&mut column).collect();
            let rows = if number > 1 && dice.uses(EmptyRelations, 40) {
                0
            } else {
                dice.count(2 + 2 * arity..=4 + 4 * arity)
            };
            Input { predicate: Predicate::new(&*format!("e{number}"), arity), columns, rows }
        };
        Self { inputs: (1..=count).map(input).collect(), values }
    }

    pub fn predicates(&self) -> impl Iterator<Item = Predicate> {
        self.inputs.iter().map(|input| input.predicate)
    }

    /// Fresh rows for each input, about as many as the schema says.
    pub fn database(&self, dice: &mut Dice) -> Database {
        let rows = self.inputs.iter().flat_map(|input| std::iter::repeat_n(input, input.rows));
        rows.map(|input| input.fact(dice, &[])).sorted().dedup().collect()
    }

    /// Two more databases. One stays near `first`, so that its rules still fire, with new rows at
    /// and around the program's constants, where filters change their verdict. One is drawn afresh,
    /// and may fill an empty relation or empty a full one.
    pub fn variations(&self, dice: &mut Dice, first: &Database, program: &Program) -> [Database; 2] {
        let around = |value: Value| match value {
            Value::Integer(n) => (n.saturating_sub(1)..=n.saturating_add(1)).map(Value::Integer).collect(),
            other => vec![other],
        };
        let constants = program.constants().into_iter().flat_map(around).collect_vec();
        let mut near = first.iter().filter(|_| dice.percent(80)).collect_vec();
        let mut afresh = Vec::new();
        for input in &self.inputs {
            near.extend((0..dice.count(0..=4)).map(|_| input.fact(dice, &constants)));
            let rows = if dice.percent(8) { 0 } else { dice.count(1..=2 + 4 * input.predicate.arity) };
            afresh.extend((0..rows).map(|_| input.fact(dice, &[])));
        }
        [near, afresh].map(|facts| facts.into_iter().sorted().dedup().collect())
    }
}

impl Input {
    /// A row, with some of its values from `extra`.
    fn fact(&self, dice: &mut Dice, extra: &[Value]) -> Fact {
        let value = |column: &Vec<Value>| {
            dice.pick(extra).filter(|_| dice.percent(50)).unwrap_or_else(|| dice.one_of(column))
        };
        Fact { name: self.predicate.name, arguments: self.columns.iter().map(value).collect() }
    }
}

fn other_values(dice: &mut Dice, integers: &[Value]) -> Vec<Value> {
    let mut values = Vec::new();
    if dice.has(Symbols) {
        values.extend(SYMBOLS[..dice.count(1..=4)].iter().map(|name| Value::Symbol(Symbol::new(name))));
        if dice.has(OddNames) {
            values.push(Value::Symbol(Symbol::new(dice.one_of(&ODD_SYMBOLS))));
        }
    }
    if dice.has(Strings) {
        values.extend(
            [dice.one_of(&STRINGS[..2]), dice.one_of(&STRINGS)].map(|text| Value::String(Symbol::new(text))),
        );
    }
    for _ in 0..if dice.has(Compounds) { dice.count(2..=4) } else { 0 } {
        let (name, arity) = functor(dice);
        let parts = [integers, &values].concat();
        values.push(Value::function(name, (0..arity).map(|_| dice.one_of(&parts)).collect()));
    }
    values
}

/// A function symbol, a tuple's empty name, or that of a list cell, with its arity.
pub(crate) fn functor(dice: &mut Dice) -> (Symbol, usize) {
    let (name, arity) =
        dice.one_of(&[("f", 1), ("f", 1), ("f", 1), ("g", 1), ("f", 2), ("", 2), ("_cons", 2)]);
    (Symbol::new(name), arity)
}

/// Whether a function term with its name and arguments matches `value`. `#inf` and `-f(1)` are compounds too.
pub(crate) fn is_function_term(value: &Value) -> bool {
    matches!(value, Value::Compound(c) if !c.is_negated() && !value.is_extreme())
}
