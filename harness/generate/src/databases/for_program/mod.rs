//! Databases made to suit a given program. Their values are its constants and those next to them, in
//! the columns that those can meet, and their rows are planted so that its rules fire.

mod candidates;
mod elements;
mod inference;
mod patterns;
mod planting;
mod pools;
mod sorts;
mod values;

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_syntax::{
    Class, Database, Fact, Head, Language, Literal, Predicate, Program, Rule, Symbol, Term, Value,
};

pub use self::candidates::Breadth;
use self::patterns::Reading;
use self::planting::Planting;
use self::sorts::{Place, Sorts};
use crate::dice::Dice;

/// So many of the given facts of each predicate are drawn on.
const SAMPLE: usize = 12;

/// Databases for one program.
pub struct ForProgram {
    language: Language,
    rules: Vec<Rule>,
    inputs: Vec<Predicate>,
    constants: BTreeSet<Value>,
    readings: Vec<Reading>,
    samples: Vec<Fact>,
    sorts: Sorts,
    /// Whether more facts can mean more models.
    has_guesses: bool,
}

impl ForProgram {
    /// Rows of `given` serve as examples. The rules of `others` count too, as for another encoding.
    pub fn new(program: &Program, others: &[Rule], given: &Database) -> Self {
        let goals = program
            .goals()
            .into_iter()
            .map(|goal| Rule { head: Head::Constraint, body: vec![Literal::Positive(goal)] });
        let written = Program::new(program.rules.iter().chain(others).cloned().chain(goals).collect());
        let rules =
            written.rules.iter().flat_map(Rule::desugar).map(|rule| with_locals_apart(&rule)).collect_vec();
        let inputs = (&program.inputs() | &program.defined).into_iter().collect_vec();
        let samples = samples(given);
        let mut sorts = inference::infer(&rules, &inputs);
        samples.iter().for_each(|fact| sorts.observe(fact));
        let (constants, readings) = (written.constants(), patterns::readings(&rules, &inputs, &sorts));
        let deriving = rules.iter().filter(|rule| !rule.head.atoms().is_empty());
        let has_guesses = Program::new(deriving.cloned().collect()).class() > Class::Stratified;
        Self { language: program.language, rules, inputs, constants, readings, samples, sorts, has_guesses }
    }

    /// Database number `index` of a campaign.
    pub fn database(&self, seed: u64, index: u64) -> Database {
        let mut dice = Dice::named("suited", seed, index);
        let pools = self.sorts.pools(&mut dice, self.language);
        let keeps_samples = dice.percent(25);
        let facts = self.samples.iter().filter(|_| keeps_samples && dice.percent(60)).cloned().collect_vec();
        let rules = if self.rules.is_empty() { 0 } else { dice.one_of(&[0, 1, 1, 2, 2, 3, 5]) };
        let mut planting = Planting { program: self, dice, pools, facts, elements: 0 };
        for _ in 0..rules {
            let number = planting.dice.count(0..=self.rules.len() - 1);
            planting.plant(number, &self.rules[number], 0);
        }
        // Further rows would move a count or a sum away from its guard.
        let is_exact = planting.elements > 0 && planting.dice.percent(50);
        let density = if is_exact { 0 } else { planting.dice.one_of(&[0, 1, 1, 2, 3, 5]) };
        for input in &self.inputs {
            let rows = planting.dice.count(0..=density * input.arity.max(1));
            for _ in 0..rows.min(if input.arity == 0 { 1 } else { 12 }) {
                let arguments = (0..input.arity).map(|i| planting.value(Place::Column(*input, i))).collect();
                planting.facts.push(Fact { name: input.name, arguments });
            }
        }
        planting.facts.into_iter().sorted().dedup().collect()
    }
}

/// A few facts of each predicate, from all over its rows.
fn samples(given: &Database) -> Vec<Fact> {
    let samples = given.relations().flat_map(|(predicate, relation)| {
        (0..relation.rows).step_by(relation.rows.div_ceil(SAMPLE).max(1)).map(move |row| {
            let cells = &relation.cells[row * predicate.arity..][..predicate.arity];
            let arguments = cells.iter().map(|cell| given.dictionary().value(*cell)).collect();
            Fact { name: predicate.name, arguments }
        })
    });
    samples.sorted().collect()
}

/// Variables of two elements have nothing to do with each other, whatever they are called.
fn with_locals_apart(rule: &Rule) -> Rule {
    let (globals, mut number) = (rule.global_variables(), 0);
    rule.map_elements(|element| {
        number += 1;
        let mut apart = |term: &Term| {
            let local = term.as_variable().filter(|name| !globals.contains(name))?;
            Some(Term::Variable(Symbol::new(&format!("{local} {number}"))))
        };
        element.map_terms(&mut |term| term.replace(&mut apart))
    })
}
