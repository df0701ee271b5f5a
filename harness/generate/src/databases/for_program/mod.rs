//! Databases made to suit a given program.
//!
//! The program is read first: `inference` finds its `sorts`, `patterns` how it reads each input, and `usage` and `forms`
//! what it takes those for. On that build the `candidates` of a solver, the `planting` of rows that make rules fire,
//! `instances` with graphs and functions, parts of the `given` data, and the `variation` of any database.

mod candidates;
mod elements;
mod forms;
mod given;
mod graphs;
mod inference;
mod instances;
mod patterns;
mod planting;
mod pools;
mod sorts;
mod typing;
mod usage;
mod values;
mod variation;

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_syntax::{
    Class, Database, Fact, Head, Language, Literal, Predicate, Program, Rule, Symbol, Term, Value,
};

pub use self::candidates::Breadth;
use self::forms::Form;
use self::graphs::Graph;
use self::instances::Instance;
use self::patterns::Reading;
use self::planting::Planting;
use self::sorts::{Place, Sorts};
pub(crate) use self::typing::is_typed;
use crate::dice::Dice;

/// Databases for one program.
pub struct ForProgram {
    language: Language,
    rules: Vec<Rule>,
    inputs: Vec<Predicate>,
    constants: BTreeSet<Value>,
    readings: Vec<Reading>,
    forms: Vec<Form>,
    /// Of the given data: a few facts of each predicate, and a connected part or all.
    samples: Vec<Fact>,
    excerpt: Vec<Fact>,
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
        let (samples, excerpt) = (given::samples(given), given::excerpt(given));
        let mut sorts = inference::infer(&rules, &inputs);
        samples.iter().for_each(|fact| sorts.observe(fact));
        let (constants, readings) = (written.constants(), patterns::readings(&rules, &inputs, &sorts));
        let forms = forms::forms(&rules, &readings, &sorts);
        let deriving = rules.iter().filter(|rule| !rule.head.atoms().is_empty());
        let has_guesses = Program::new(deriving.cloned().collect()).class() > Class::Stratified;
        Self {
            language: program.language,
            rules,
            inputs,
            constants,
            readings,
            forms,
            samples,
            excerpt,
            sorts,
            has_guesses,
        }
    }

    /// Database number `index` of a campaign. The kinds take turns, so that a short campaign has them all.
    pub fn database(&self, seed: u64, index: u64) -> Database {
        if index % 2 == 1 {
            return self.planted(seed, index);
        }
        let (dice, turn) = (&mut Dice::named("instance", seed, index), index / 2);
        let facts = match turn % 4 {
            _ if self.excerpt.is_empty() => self.instance(dice, turn),
            1 if self.excerpt.len() <= given::MAX_PART => self.vary(self.excerpt.clone(), dice),
            1 | 3 => self.part(dice),
            _ => self.instance(dice, turn / 2),
        };
        facts.into_iter().sorted().dedup().collect()
    }

    /// `database` after one to three small changes, such as a fact less, two values merged or an edge subdivided.
    pub fn varied(&self, database: &Database, seed: u64, index: u64) -> Database {
        self.vary(database.facts(), &mut Dice::named("varied", seed, index)).into_iter().collect()
    }

    /// Graphs and functions. Some have a flaw, or facts that make a rule fire.
    fn instance(&self, dice: &mut Dice, turn: u64) -> Vec<Fact> {
        let mut instance = Instance::new(self, dice, Graph::ALL[(turn % Graph::ALL.len() as u64) as usize]);
        let (facts, domains) = (instance.facts(), instance.domains);
        match dice.count(0..=9) {
            0 | 1 => self.vary(facts.into_iter().sorted().dedup().collect(), dice),
            2 => {
                let mut planting = Planting { facts, ..Planting::new(self, dice, domains) };
                planting.plant_any();
                planting.facts
            }
            _ => facts,
        }
    }

    /// A database of a few values, with rows that make some rules fire and some rows more.
    pub(crate) fn planted(&self, seed: u64, index: u64) -> Database {
        // The name is part of the seed, so another would change every database.
        let dice = &mut Dice::named("suited", seed, index);
        let pools = self.sorts.pools(dice, self.language);
        let keeps_samples = dice.percent(25);
        let facts = self.samples.iter().filter(|_| keeps_samples && dice.percent(60)).cloned().collect_vec();
        let mut planting = Planting { facts, ..Planting::new(self, dice, pools) };
        for _ in 0..planting.dice.one_of(&[0, 1, 1, 2, 2, 3, 5]) {
            planting.plant_any();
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
