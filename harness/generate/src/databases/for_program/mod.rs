//! Databases made to suit a given program. Their values are its constants and those next to them, in
//! the columns that those can meet, and their rows are planted so that its rules fire.

mod elements;
mod planting;
mod sorts;

use itertools::Itertools;
use rulediff_syntax::{
    Class, Database, Fact, Head, Language, Literal, Predicate, Program, Rule, Symbol, Term,
};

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
        let rules = program
            .rules
            .iter()
            .chain(others)
            .cloned()
            .chain(goals)
            .flat_map(|rule| rule.desugar())
            .map(|rule| with_locals_apart(&rule))
            .collect_vec();
        let samples = given
            .iter()
            .into_group_map_by(Fact::predicate)
            .into_values()
            .flat_map(|facts| facts.into_iter().take(SAMPLE))
            .sorted()
            .collect_vec();

        let inputs = (&program.inputs() | &program.defined).into_iter().collect_vec();
        let sorts = Sorts::new(&rules, &inputs, &samples);
        let deriving = rules.iter().filter(|rule| !rule.head.atoms().is_empty());
        let has_guesses = Program::new(deriving.cloned().collect()).class() > Class::Stratified;
        Self { language: program.language, rules, inputs, samples, sorts, has_guesses }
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
