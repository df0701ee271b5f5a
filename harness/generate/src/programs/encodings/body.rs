//! The body of one statement of an encoding, as text. Its variables have sorts, so its joins make sense.

use itertools::Itertools;
use rulediff_syntax::{Comparator, Function};

use super::instance::{self, Relation, Sort};
use crate::dice::Dice;
use crate::features::Feature::*;

pub(super) struct Body<'a> {
    pub dice: &'a mut Dice,
    relations: &'a [Relation],
    pub literals: Vec<String>,
    /// The bound variables: the global ones, and then those of the element that is being written.
    pub variables: Vec<(String, Sort)>,
    /// While an element is written, how many of `variables` are global.
    globals: Option<usize>,
    /// The names that elements have used. They share them, and no global variable gets one.
    local_names: Vec<String>,
}

/// An atom as text.
pub(super) fn atom(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(",")) }
}

impl<'a> Body<'a> {
    pub fn new(dice: &'a mut Dice, relations: &'a [Relation]) -> Self {
        Self {
            dice,
            relations,
            literals: Vec::new(),
            variables: Vec::new(),
            globals: None,
            local_names: Vec::new(),
        }
    }

    /// Semicolons, because a comma would continue a condition.
    pub fn text(&self) -> String {
        if self.literals.is_empty() { "#true".to_owned() } else { self.literals.join("; ") }
    }

    /// A free name whose letter shows the sort. The caller must bind it.
    pub fn new_variable(&mut self, sort: Sort) -> String {
        let letters: &[&str] = match sort {
            Sort::Item => &["X", "Y", "Z"],
            Sort::Slot => &["S", "T"],
            Sort::Number => &["W", "V", "N", "M"],
        };
        let numbered = (1..).map(|n| format!("{}{n}", letters[0]));
        let is_free = |name: &String| {
            self.variables.iter().all(|(taken, _)| taken != name)
                && (self.globals.is_some() || !self.local_names.contains(name))
        };
        let name = letters.iter().map(|name| (*name).to_owned()).chain(numbered).find(is_free);
        let name = name.expect("the names have no end");
        self.local_names.extend(self.globals.map(|_| name.clone()));
        self.variables.push((name.clone(), sort));
        name
    }

    /// The bound variables of this sort.
    pub fn of_sort(&self, sort: Sort) -> Vec<String> {
        self.variables.iter().filter(|(_, other)| *other == sort).map(|(name, _)| name.clone()).collect()
    }

    pub fn constant(&mut self, sort: Sort) -> String {
        let n = self.dice.integer(1..=2);
        if sort == Sort::Slot { instance::slot(self.dice, n).to_string() } else { n.to_string() }
    }

    /// One that differs between models, and most often the latest, so that the statements hang together.
    pub fn guessed(&mut self) -> &'a Relation {
        let guessed = self.relations.iter().filter(|relation| relation.is_guessed).collect_vec();
        let latest = guessed.last().copied().filter(|_| self.dice.percent(35));
        latest.or_else(|| self.dice.pick(&guessed)).unwrap_or(&self.relations[0])
    }

    /// One that the variables so far can be joined with, if there is one.
    pub fn related(&mut self) -> &'a Relation {
        let is_guessed = self.dice.percent(55);
        let joins = |relation: &&Relation| {
            relation.is_guessed == is_guessed
                && self
                    .variables
                    .iter()
                    .any(|(_, sort)| *sort != Sort::Number && relation.sorts.contains(sort))
        };
        let joining = self.relations.iter().filter(joins).collect_vec();
        self.dice.pick(&joining).unwrap_or_else(|| self.guessed())
    }

    /// Adds an atom that joins with the variables so far.
    pub fn join(&mut self, relation: &Relation) {
        let mut arguments: Vec<String> = Vec::new();
        for sort in &relation.sorts {
            let mut known = self.of_sort(*sort);
            known.retain(|name| !arguments.contains(name) || self.dice.uses(RepeatedVariables, 10));
            let share = if *sort == Sort::Number { 15 } else { 75 };
            arguments.push(match self.dice.pick(&known).filter(|_| self.dice.percent(share)) {
                Some(variable) => variable,
                None if relation.sorts.len() > 1 && self.dice.uses(AnonymousVariables, 15) => "_".to_owned(),
                None if self.dice.percent(4) => self.constant(*sort),
                None => self.new_variable(*sort),
            });
        }
        self.add(atom(&relation.name, &arguments));
    }

    /// Adds a literal, but seldom one whose atom is there already.
    pub fn add(&mut self, literal: String) {
        let is_repeated = self.literals.iter().any(|other| other == literal.trim_start_matches("not "));
        if !is_repeated || self.dice.uses(Contradictions, 50) {
            self.literals.push(literal);
        }
    }

    /// Adds what a statement ranges over: nothing, the items, the slots, or a relation.
    pub fn range(&mut self) {
        let relation = match self.dice.count(0..=9) {
            0..3 => return,
            3..6 => &self.relations[0],
            6 | 7 => &self.relations[1],
            _ => self.guessed(),
        };
        // Grouped by its only column, or by all of them, an aggregate over a guess would have one tuple.
        if self.guessed().sorts.len() < 2 && self.dice.percent(60) {
            return;
        }
        self.join(relation);
    }

    /// An atom without new variables. If `may_project`, it may have `_`.
    pub fn bound_atom(&mut self, relation: &Relation, may_project: bool) -> String {
        let mut arguments: Vec<String> = Vec::new();
        for sort in &relation.sorts {
            let unused =
                self.of_sort(*sort).into_iter().filter(|name| !arguments.contains(name)).collect_vec();
            let latest = unused.last().cloned().filter(|_| self.dice.percent(50));
            arguments.push(match latest.or_else(|| self.dice.pick(&unused)) {
                Some(variable) => variable,
                None if may_project && self.dice.percent(70) => "_".to_owned(),
                None => self.constant(*sort),
            });
        }
        if arguments.first().is_some_and(|first| first != "_") && self.dice.uses(Pools, 40) {
            let other = [&[self.constant(relation.sorts[0])], &arguments[1..]].concat();
            return format!("{}({};{})", relation.name, arguments.join(","), other.join(","));
        }
        atom(&relation.name, &arguments)
    }

    /// An integer term over `variable`.
    pub fn arithmetic(&mut self, variable: &str) -> String {
        let k = self.dice.integer(1..=3);
        if self.dice.uses(Bitwise, 60) {
            let operator = self.dice.one_of(&["&", "?", "^"]);
            return if self.dice.percent(20) {
                format!("~{variable}")
            } else {
                format!("{variable}{operator}{k}")
            };
        }
        if !self.dice.uses(InlineArithmetic, 45) {
            return variable.to_owned();
        }
        let other = self.dice.pick(&self.of_sort(Sort::Number)).unwrap_or_else(|| k.to_string());
        match self.dice.count(0..=6) {
            0 => format!("{variable}+{other}"),
            1 => format!("{variable}-{k}"),
            2 => format!("2*{variable}"),
            3 => format!("-{variable}"),
            4 => format!("|{variable}-{k}|"),
            5 => format!("{variable}/2"),
            _ => format!("{variable}+{k}"),
        }
    }

    /// Between a bound variable and another of its sort, or a constant. `None` if nothing is bound.
    pub fn comparison(&mut self) -> Option<String> {
        let (variable, sort) = self.dice.pick(&self.variables)?;
        let others = self.of_sort(sort).into_iter().filter(|other| *other != variable).collect_vec();
        let right = self.dice.pick(&others).unwrap_or_else(|| self.constant(sort));
        let left = if sort == Sort::Slot { variable } else { self.arithmetic(&variable) };
        Some(format!("{left} {} {right}", self.dice.one_of(&Comparator::ALL)))
    }

    /// A literal without new variables.
    pub fn test(&mut self) -> String {
        let relation = self.related();
        if let Some(comparison) = self.dice.percent(40).then(|| self.comparison()).flatten() {
            return comparison;
        }
        let sign = if self.dice.uses(DoubleNegation, 35) { "not not" } else { "not" };
        format!("{sign} {}", self.bound_atom(relation, true))
    }

    /// Adds a guessed atom, what joins with it, and maybe a test.
    pub fn conjunction(&mut self, joins: &[usize]) {
        let first = self.guessed();
        self.join(first);
        for _ in 0..self.dice.one_of(joins) {
            let next = self.related();
            self.join(next);
        }
        if self.dice.percent(30) {
            let test = self.test();
            self.add(test);
        }
    }

    /// Adds a term that weighs the variables so far, from the data if none of them is a number.
    pub fn weight(&mut self) -> String {
        let own = &self.variables[self.globals.unwrap_or(0)..];
        let latest = |wanted| own.iter().rfind(|(_, sort)| *sort == wanted).map(|(name, _)| name.clone());
        let (number, item, slot) = (latest(Sort::Number), latest(Sort::Item), self.of_sort(Sort::Slot).pop());
        let variable = match (number, item) {
            _ if self.dice.percent(12) => return instance::number(self.dice).to_string(),
            (Some(number), _) => number,
            (None, Some(item)) if self.dice.percent(20) => item,
            (None, Some(item)) => {
                let weight = self.new_variable(Sort::Number);
                self.literals.push(match slot.filter(|_| self.dice.percent(60)) {
                    Some(slot) => format!("cost({item},{slot},{weight})"),
                    None => format!("weight({item},{weight})"),
                });
                weight
            }
            (None, None) => return instance::number(self.dice).to_string(),
        };
        if self.dice.percent(40) { self.arithmetic(&variable) } else { variable }
    }

    /// The variables that tell the instances of a tuple apart. With one left out, some tuples are equal.
    pub fn keys(&mut self) -> Vec<String> {
        let own =
            self.variables[self.globals.unwrap_or(0)..].iter().filter(|(_, sort)| *sort != Sort::Number);
        let mut keys = own.map(|(name, _)| name.clone()).collect_vec();
        keys.retain(|_| self.dice.percent(80));
        keys
    }

    /// Writes an element. What `write` gives stands before the colon, and the literals that it adds after it.
    pub fn element(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let (outer, globals) = (std::mem::take(&mut self.literals), self.variables.len());
        self.globals = Some(globals);
        let front = write(self);
        let condition = std::mem::replace(&mut self.literals, outer);
        self.variables.truncate(globals);
        self.globals = None;
        if condition.is_empty() { front } else { format!("{front} : {}", condition.join(", ")) }
    }

    /// The tuple of an element, whose condition has been added.
    pub fn tuple(&mut self, function: Function) -> String {
        let weight = (function != Function::Count).then(|| self.weight());
        let is_bare = matches!(function, Function::Min | Function::Max) && self.dice.percent(50);
        let tuple = weight.into_iter().chain(self.keys().into_iter().filter(|_| !is_bare)).join(",");
        if tuple.is_empty() { self.variables.last().map_or("1", |(name, _)| name).to_owned() } else { tuple }
    }

    /// An aggregate without guards, over guessed atoms.
    pub fn aggregate(&mut self, function: Function) -> String {
        let count =
            if self.dice.has(Elements) { self.dice.one_of(&[0, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2]) } else { 1 };
        let mut element = |_| {
            self.element(|body| {
                body.conjunction(&[0, 0, 0, 1]);
                match function {
                    Function::Cardinality if body.dice.percent(75) => body.literals.remove(0),
                    Function::Cardinality => body.test(),
                    _ => body.tuple(function),
                }
            })
        };
        format!("{function} {{ {} }}", (0..count).map(&mut element).join("; "))
    }

    pub fn conditional_literal(&mut self) -> String {
        self.element(|body| {
            let condition = if body.dice.percent(50) { body.related() } else { &body.relations[0] };
            match body.dice.count(0..=11) {
                0 => body.literals.push("#true".to_owned()),
                1 => body.literals.push("0 < 1".to_owned()),
                _ => body.join(condition),
            }
            if body.dice.percent(8) && body.variables.len() > body.globals.unwrap_or(0) {
                return body.literals[0].clone();
            }
            // As in `X < 2 : p(X)`, which looks like a selection from `p`, and is none.
            if let Some((variable, sort)) = body.variables.last().cloned().filter(|_| body.dice.percent(25)) {
                return format!("{variable} {} {}", body.dice.one_of(&Comparator::ALL), body.constant(sort));
            }
            let relation = body.guessed();
            if body.dice.percent(55) { body.bound_atom(relation, true) } else { body.test() }
        })
    }
}
