//! The types of a case, the few values of each, and its input relations.

use std::collections::BTreeMap;

use itertools::Itertools;
use rulediff_syntax::{Database, Fact, Predicate, Symbol, Value};

use crate::dice::Dice;
use crate::features::Feature::*;

/// They are prefixes and parts of each other, and their order isn't that of their lengths.
const WORDS: [&str; 12] = ["a", "b", "ab", "ba", "abc", "aab", "B", "Ab", "10", "9", "z", ""];
const AWKWARD: [&str; 16] = [
    " ",
    "a b",
    " a",
    "a, b",
    "a]",
    "[1, a]",
    "nil",
    "$a",
    "()",
    "-1",
    "two\nlines",
    "a\tb",
    "it's 5%",
    "a.b",
    "// a",
    "===============",
];
const QUOTED: [&str; 3] = ["\"", "say \"a\"", "a\", \"b"];
const SLASHED: [&str; 3] = ["\\", "a\\", "\\n"];
const WIDE: [&str; 5] = ["é", "naïve", "ß", "日本", "a😀"];
const NUMERALS: [&str; 14] =
    ["0", "1", "2", "3", "-2", "10", "007", "+4", " 5", "-0", "12ab", "0x1F", "0b101", "1.5"];
const PATTERNS: [&str; 14] = [
    "a.*",
    ".*b",
    ".",
    "..+",
    "",
    "[a-c]+",
    "[^a]*",
    "a|ab|b",
    "(ab)*",
    "a?b?c?",
    "[0-9]{1,2}",
    "\\w+",
    ".*\\s.*",
    "-?\\d+",
];
const MASKS: [i64; 5] = [6, 12, 255, 256, -8];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Type {
    Number,
    Text,
    /// A text that begins with an integer. It is never equated with another text, so that no order of a body
    /// brings one of those to `to_number`.
    Numeral,
    /// A regular expression, which is kept apart likewise.
    Pattern,
    /// A record type or an algebraic data type, by its place in the schema.
    Declared(usize),
}

/// A branch, `nil`, or a record, whose name is empty.
#[derive(Clone)]
pub(super) struct Constructor {
    pub name: Symbol,
    pub fields: Vec<Type>,
}

pub(super) struct Schema {
    /// The first constructor of each type is not recursive.
    declared: Vec<Vec<Constructor>>,
    values: BTreeMap<Type, Vec<Value>>,
    /// What a column may have. Some stand here more than once.
    column_types: Vec<Type>,
    /// The first has two columns of one type, for recursions to run along.
    pub inputs: Vec<(Predicate, Vec<Type>)>,
}

impl Type {
    /// Whether its values are strings.
    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Numeral | Self::Pattern)
    }
}

fn some(dice: &mut Dice, texts: &[&str], count: usize) -> Vec<Value> {
    (0..count).map(|_| Value::String(dice.one_of(texts).into())).collect()
}

fn texts(dice: &mut Dice) -> Vec<Value> {
    let mut texts = some(dice, &WORDS, 4);
    if dice.has(AwkwardTexts) {
        texts.extend(some(dice, &AWKWARD, 2));
        // Soufflé prints a record that may have both in a way that can't be read.
        let (quoted, slashed) =
            dice.one_of(&[(0, 0), (0, 0), (1, 0), (1, 0), (1, 0), (0, 1), (0, 1), (1, 1)]);
        texts.extend(some(dice, &QUOTED, quoted));
        texts.extend(some(dice, &SLASHED, slashed));
    }
    if dice.has(WideCharacters) {
        texts.extend(some(dice, &WIDE, 2));
    }
    texts
}

impl Schema {
    pub fn random(dice: &mut Dice) -> Self {
        let least = if dice.has(NegativeIntegers) { dice.integer(-3..=-1) } else { dice.integer(0..=1) };
        let mut numbers = (least..least + dice.integer(4..=6)).collect_vec();
        if dice.has(Bitwise) {
            numbers.push(dice.one_of(&MASKS));
        }
        let values = BTreeMap::from([
            (Type::Number, numbers.into_iter().map(Value::Integer).collect()),
            (Type::Text, texts(dice)),
            (Type::Numeral, some(dice, &NUMERALS, 5)),
            (Type::Pattern, some(dice, &PATTERNS, 5)),
        ]);
        let column_types = vec![Type::Number, Type::Number, Type::Text, Type::Text];
        let mut schema = Self { declared: Vec::new(), values, column_types, inputs: Vec::new() };
        if dice.uses(StringFunctions, 40) {
            schema.column_types.push(Type::Numeral);
        }
        if dice.has(StringFunctions) && dice.uses(Patterns, 40) {
            schema.column_types.push(Type::Pattern);
        }
        let mut kinds = [Records, Branches].repeat(dice.count(1..=2));
        dice.shuffle(&mut kinds);
        for kind in kinds.into_iter().filter(|kind| dice.has(*kind)).take(3).collect_vec() {
            schema.declare(dice, kind == Records);
        }
        let node = schema.column_type(dice);
        schema.inputs.push((Predicate::new("e1", 2), vec![node; 2]));
        for i in 2..=dice.count(3..=4) {
            let mut columns = (0..dice.one_of(&[1, 2, 2, 3])).map(|_| schema.column_type(dice)).collect_vec();
            if columns.len() > 1 && dice.percent(55) {
                columns[0] = node;
            }
            schema.inputs.push((Predicate::new(&*format!("e{i}"), columns.len()), columns));
        }
        schema
    }

    fn declare(&mut self, dice: &mut Dice, is_record: bool) {
        let own = Type::Declared(self.declared.len());
        let [a, b, c] = [(); 3].map(|()| self.column_type(dice));
        let shapes: Vec<(&str, Vec<Type>)> = match (is_record, dice.count(0..=7)) {
            (true, 0) => vec![("", vec![a])],
            (true, 1 | 2) => vec![("", vec![a, b])],
            (true, 3) => vec![("", vec![a, b, c])],
            (true, 4) => vec![("nil", vec![]), ("", vec![a, b])],
            (true, 5 | 6) => vec![("nil", vec![]), ("", vec![a, own])],
            (true, _) => vec![("nil", vec![]), ("", vec![own, a, own])],
            // Soufflé stores an enumeration, a branch of one field and a wider one each in its own way.
            (false, 0) => vec![("red", vec![]), ("green", vec![]), ("blue", vec![])],
            (false, 1) => vec![("none", vec![]), ("some", vec![a])],
            (false, 2) => vec![("left", vec![a]), ("right", vec![b])],
            (false, 3) => vec![("only", vec![a, b])],
            (false, 4) => vec![("none", vec![]), ("one", vec![a]), ("two", vec![b, c])],
            (false, 5) => vec![("zero", vec![]), ("next", vec![own])],
            (false, 6) => vec![("leaf", vec![a]), ("node", vec![own, own])],
            (false, _) => {
                vec![("num", vec![Type::Number]), ("var", vec![Type::Text]), ("apply", vec![a, own])]
            }
        };
        self.declared.push(
            shapes.into_iter().map(|(name, fields)| Constructor { name: name.into(), fields }).collect(),
        );
        // Each value is made of earlier ones, so that taking one apart finds others of the case.
        self.values.insert(own, Vec::new());
        for i in 0..6 {
            let constructors = self.constructors(own);
            let Constructor { name, fields } = if i == 0 {
                constructors[0].clone()
            } else {
                dice.one_of(&constructors[usize::from(i < 4 && constructors.len() > 1)..])
            };
            let value = Value::function(name, fields.iter().map(|field| self.value(dice, *field)).collect());
            self.values.entry(own).or_default().extend((i == 0 || value.size() <= 12).then_some(value));
        }
        self.column_types.extend([own; 2]);
    }

    pub fn column_type(&self, dice: &mut Dice) -> Type {
        dice.one_of(&self.column_types)
    }

    /// None for numbers and texts.
    pub fn constructors(&self, of: Type) -> &[Constructor] {
        if let Type::Declared(i) = of { &self.declared[i] } else { &[] }
    }

    pub fn value(&self, dice: &mut Dice, of: Type) -> Value {
        dice.one_of(&self.values[&of])
    }

    pub fn database(&self, dice: &mut Dice) -> Database {
        let mut database = Database::default();
        for (i, (predicate, columns)) in self.inputs.iter().enumerate() {
            let rows = if i > 1 && dice.uses(EmptyRelations, 40) { 0 } else { dice.count(3..=7) };
            for _ in 0..rows {
                database.insert(predicate.name, columns.iter().map(|of| self.value(dice, *of)));
            }
        }
        database
    }

    /// One that has most of `first` and more, and one that is drawn afresh.
    pub fn variations(&self, dice: &mut Dice, first: &Database) -> [Database; 2] {
        let more = self.database(dice);
        let mixed = first.iter().map(|fact| (fact, 85)).chain(more.iter().map(|fact| (fact, 50)));
        let mixed: Vec<Fact> =
            mixed.filter_map(|(fact, share)| dice.percent(share).then_some(fact)).collect();
        [mixed.into_iter().collect(), self.database(dice)]
    }
}
