//! A few dense rules over about five atoms, which occur on every side of each other: in heads, bodies,
//! elements and conditions. That is where a grounder's simplifications and a solver's translations go wrong.

use itertools::Itertools;
use rulediff_syntax::{
    Answer, Comparator, Database, Directive, Function, Guard, Predicate, Sign, Value, parse, parse_model,
};

use crate::case::Case;
use crate::dice::Dice;
use crate::features::Feature::*;
use crate::guards;

const MAX_STEPS: u64 = 200_000;
/// The data decides these two, so a grounder simplifies the program differently on each database.
const INPUTS: [&str; 2] = ["f", "g"];

pub(crate) fn case(dice: &mut Dice) -> Case {
    // In a program with one model, no aggregate both passes and fails.
    let least_models = dice.one_of(&[0, 1, 1, 1, 2, 2, 3, 3, 3, 3]);
    let is_tight = dice.percent(40);
    let least_models = if is_tight { least_models / 2 } else { least_models };
    loop {
        let text = Builder::new(dice, is_tight).text();
        let input = parse(&text).expect("what is drawn is a program");
        let mut program = input.program;
        program.defined.extend(INPUTS.map(|name| Predicate::new(name, 0)));
        program.defined.extend(program.inputs());
        let mut inputs = ["f", "g", "f g", ""];
        dice.shuffle(&mut inputs[1..]);
        let database = |facts: &&str| {
            parse_model(facts).expect("the inputs are facts").iter().chain(input.database.iter()).collect()
        };
        let databases: Vec<Database> = inputs[..3].iter().map(database).collect();
        // Costs would hide all models but the best.
        let mut unpriced = program.clone();
        unpriced.rules.retain(|rule| !matches!(rule.head.as_directive(), Some(Directive::Cost { .. })));
        let says_enough = |answer: Answer| {
            answer.models.len() >= least_models
                && (least_models == 0 || answer.models.iter().any(|model| model.rows() > 1))
        };
        if guards::answer(&unpriced, &databases[0], MAX_STEPS).is_some_and(says_enough) {
            return Case { program, databases };
        }
    }
}

struct Builder<'a> {
    dice: &'a mut Dice,
    atoms: Vec<String>,
    /// Whether the atoms include `p(1)` to `p(3)`, over which an element may range.
    has_variables: bool,
    /// It has two or three atoms, which mostly only its few rich heads derive. A free choice would hide whether those do.
    is_tight: bool,
}

impl<'a> Builder<'a> {
    fn new(dice: &'a mut Dice, is_tight: bool) -> Self {
        let has_variables = dice.percent(30);
        let atoms =
            if has_variables { ["p(1)", "p(2)", "p(3)", "a", "b"] } else { ["a", "b", "c", "d", "e"] };
        let count = dice.one_of(if is_tight { &[2, 2, 3] } else { &[3, 4, 4, 5, 5] });
        let atoms = atoms[..count].iter().map(|atom| (*atom).to_owned()).collect();
        Self { dice, atoms, has_variables, is_tight }
    }

    fn text(mut self) -> String {
        let mut rules = Vec::new();
        if self.dice.percent(if self.is_tight { 15 } else { 75 }) {
            rules.push(format!("{{ {} }}.", self.several(1..=3, "; ", Self::atom)));
        }
        if self.dice.percent(30) {
            rules.push(format!("{}.", self.atom()));
        }
        rules.extend((0..self.dice.count(if self.is_tight { 1..=3 } else { 2..=5 })).map(|_| self.rule()));
        if self.dice.uses(Costs, 70) {
            rules.extend((0..self.dice.count(1..=4)).map(|_| self.cost()));
        }
        if self.dice.has(Directives) {
            rules.extend((0..self.dice.count(1..=2)).map(|_| self.directive()));
        }
        rules.join("\n")
    }

    fn several(
        &mut self,
        count: std::ops::RangeInclusive<usize>,
        separator: &str,
        mut each: impl FnMut(&mut Self) -> String,
    ) -> String {
        (0..self.dice.count(count)).map(|_| each(self)).join(separator)
    }

    fn atom(&mut self) -> String {
        if self.has_variables && self.dice.uses(Pools, 30) {
            return self.dice.one_of(&["p(1;2)", "p(2;3)", "p(1..2)", "p(1..3)"]).to_owned();
        }
        self.dice.one_of(&self.atoms)
    }

    fn sign(&mut self, share: u32) -> Sign {
        match self.dice.percent(share) {
            false => Sign::Positive,
            true if self.dice.uses(DoubleNegation, 40) => Sign::DoubleNegative,
            true => Sign::Negative,
        }
    }

    fn literal(&mut self) -> String {
        let atom = if self.dice.percent(10) { self.dice.one_of(&INPUTS).to_owned() } else { self.atom() };
        format!("{}{atom}", self.sign(28))
    }

    fn head_literal(&mut self) -> String {
        let sign = if self.dice.has(ConditionalHeads) { self.sign(22) } else { Sign::Positive };
        format!("{sign}{}", self.atom())
    }

    /// `literal` with a condition, which in `share` of 100 is not empty.
    fn conditional(&mut self, literal: String, share: u32) -> String {
        if self.has_variables && self.dice.percent(share / 3) {
            let (sign, other) = (self.sign(15), self.sign(40));
            return match self.dice.count(0..=4) {
                0 => format!("{sign}p(X) : X = 1..3, {}", self.literal()),
                1 => format!("{sign}p(X) : X = 1..2, {other}p(X+1)"),
                2 => format!("{sign}p(4-X) : p(X)"),
                3 => format!("{literal} : p(X)"),
                _ => format!(
                    "X {} 2 : {}",
                    self.dice.one_of(&Comparator::ALL),
                    self.dice.one_of(&["p(X)", "X = 1..3"])
                ),
            };
        }
        if !self.dice.percent(share) {
            return literal;
        }
        let condition = match self.dice.count(0..=19) {
            0..3 => self.dice.one_of(&["#true", "#true", "#true", "1 < 2", "#false"]).to_owned(),
            3 | 4 => literal.clone(),
            5..16 => self.literal(),
            _ => self.several(2..=2, ", ", Self::literal),
        };
        format!("{literal} : {condition}")
    }

    fn rule(&mut self) -> String {
        let head = match self.dice.count(0..=if self.is_tight { 14 } else { 19 }) {
            0..5 => self.aggregate(Function::Cardinality, true),
            5..8 if self.dice.has(HeadAggregates) => {
                let functions =
                    [Function::Count, Function::Sum, Function::SumPlus, Function::Min, Function::Max];
                let function = self.dice.one_of(&functions);
                self.aggregate(function, true)
            }
            8..12 if self.is_tight || self.dice.has(ConditionalHeads) => {
                self.several(1..=3, "; ", |builder| {
                    let literal = builder.head_literal();
                    builder.conditional(literal, 55)
                })
            }
            12 => self.several(2..=3, "; ", Self::atom),
            13 => String::new(),
            _ => self.atom(),
        };
        let least = usize::from(!head.contains(['{', ';', ':']));
        match self.several(least..=least + 1, "; ", Self::body_literal) {
            body if body.is_empty() => format!("{head}."),
            body => format!("{head} :- {body}."),
        }
    }

    fn body_literal(&mut self) -> String {
        match self.dice.count(0..=9) {
            0 if self.dice.percent(60) => {
                let (function, comparator) =
                    (guards::function(self.dice), self.dice.one_of(&Comparator::ALL));
                let bounded = match self.dice.percent(60) {
                    true => self.elements(function, false).0,
                    false => self.dice.integer(0..=2).to_string(),
                };
                format!("{}; {bounded} {comparator} N", self.assignment())
            }
            0..4 => {
                let function = guards::function(self.dice);
                let sign = if self.dice.has(NegatedAggregates) { self.sign(35) } else { Sign::Positive };
                format!("{sign}{}", self.aggregate(function, false))
            }
            4..7 if self.dice.has(ConditionalLiterals) => {
                let is_pooled = self.has_variables && self.dice.uses(Pools, 90);
                let literal = if is_pooled { format!("{}p(1;2)", self.sign(28)) } else { self.literal() };
                self.conditional(literal, 100)
            }
            _ => self.literal(),
        }
    }

    fn weight(&mut self) -> Value {
        if self.dice.uses(Extremes, 8) {
            return self.dice.one_of(&[Value::infimum(), Value::supremum()]);
        }
        match self.dice.uses(OddWeights, 45) {
            true if self.dice.percent(30) => Value::of_text("k"),
            true => Value::Integer(self.dice.integer(-2..=0)),
            false => Value::Integer(self.dice.integer(1..=3)),
        }
    }

    /// An aggregate without guards, and a value that it may well have.
    fn elements(&mut self, function: Function, is_head: bool) -> (String, Value) {
        let count = if self.dice.uses(Elements, 15) { 0 } else { self.dice.one_of(&[1, 2, 2, 2, 3, 3, 4]) };
        let weights = (0..count).map(|_| self.weight()).collect_vec();
        let elements = weights.iter().map(|weight| self.element(function, weight, is_head)).join("; ");
        (format!("{function} {{ {elements} }}"), self.some_value(function, weights))
    }

    fn assignment(&mut self) -> String {
        let function = guards::function(self.dice);
        format!("N = {}", self.elements(function, false).0)
    }

    fn aggregate(&mut self, function: Function, is_head: bool) -> String {
        let (aggregate, value) = self.elements(function, is_head);
        let guards = match self.dice.count(0..=19) {
            0..4 if is_head => Vec::new(),
            // Bounds that can't be met.
            4 => guards::around(self.dice, &value, &value)
                .into_iter()
                .map(|guard| Guard { comparator: guard.comparator.negated(), ..guard })
                .collect(),
            _ if self.dice.uses(TwoGuards, 35) => guards::around(self.dice, &value, &value),
            _ => vec![guards::one(self.dice, &value)],
        };
        guards::written(&aggregate, &guards)
    }

    fn element(&mut self, function: Function, weight: &Value, is_head: bool) -> String {
        let tuple = format!("{weight}{}", self.dice.one_of(&["", "", ",x", ",y", ",z"]));
        if !is_head && function != Function::Cardinality {
            return match self.dice.count(0..=19) {
                0 => tuple,
                1..6 if self.has_variables => {
                    format!("{} : p(X)", self.dice.one_of(&["X", "X", "1,X", "X-2", "X\\2", "-X"]))
                }
                _ => format!("{tuple} : {}", self.several(1..=2, ", ", Self::literal)),
            };
        }
        let literal = if is_head { self.head_literal() } else { self.literal() };
        let element = self.conditional(literal, if self.is_tight && is_head { 70 } else { 40 });
        if function == Function::Cardinality { element } else { format!("{tuple} : {element}") }
    }

    /// What the aggregate comes to if about half of its elements hold.
    fn some_value(&mut self, function: Function, mut weights: Vec<Value>) -> Value {
        weights.retain(|_| self.dice.percent(60));
        let integers = weights.iter().filter_map(Value::as_integer);
        match function {
            Function::Count | Function::Cardinality => Value::Integer(weights.len() as i64),
            Function::Sum => Value::Integer(integers.sum()),
            Function::SumPlus => Value::Integer(integers.filter(|n| *n > 0).sum()),
            Function::Min => weights.into_iter().min().unwrap_or_else(Value::supremum),
            Function::Max => weights.into_iter().max().unwrap_or_else(Value::infimum),
        }
    }

    /// There are few tuples to draw from, so two costs often have the same.
    fn cost(&mut self) -> String {
        let weight = if self.dice.percent(50) { Value::Integer(1) } else { self.weight() };
        let (body, weight) = match self.dice.count(0..=9) {
            0 => (self.assignment(), "N".to_owned()),
            1 | 2 => (self.body_literal(), weight.to_string()),
            _ => (self.literal(), weight.to_string()),
        };
        let (priority, terms) = (self.dice.one_of(&[0, 0, 0, 1, 1, -1]), self.dice.one_of(&["", "", ",x"]));
        format!(":~ {body}. [{weight}@{priority}{terms}]")
    }

    fn directive(&mut self) -> String {
        let (atom, literal) = (self.atom(), self.literal());
        match self.dice.count(0..=5) {
            0 => format!("#external {atom} : {literal}."),
            // The value of an external is beyond doubt only if no rule derives it, and facts decide its body.
            1 => {
                let (value, body) = (self.dice.one_of(&["true", "free"]), self.dice.one_of(&["", " : f"]));
                format!("#external x{value}{body}. [{value}] {atom} :- x{value}, {literal}.")
            }
            2 => {
                let modifier = self.dice.one_of(&["sign", "level", "true", "false", "init", "factor"]);
                format!("#heuristic {atom} : {literal}. [{}@1,{modifier}]", self.dice.integer(-1..=2))
            }
            3 => format!("#project {atom} : {literal}."),
            _ => {
                let nodes = self.dice.integer(1..=3);
                (0..nodes).map(|n| format!("#edge ({n},{}) : {}.", (n + 1) % nodes, self.literal())).join(" ")
            }
        }
    }
}
