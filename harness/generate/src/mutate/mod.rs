//! Cases that are other people's programs after a few small changes. `seeds` reads them, `edits` changes one rule, and
//! `splice` joins two programs.

mod edits;
mod seeds;
mod splice;

use std::path::Path;

use itertools::Itertools;
use rulediff_syntax::{Class, Database, Program, Rule};

use self::edits::Material;
use self::seeds::Seed;
pub use self::seeds::Seeds;
use crate::case::Case;
use crate::databases::for_program::ForProgram;
use crate::dice::Dice;
use crate::grounding::{has_plain_externals, is_finite};

/// A longer seed is cut down to some of its rules.
const MAX_RULES: usize = 24;

/// After so many mutants that can't be kept, the case is the seed itself.
const TRIES: usize = 12;

impl Seeds {
    /// Case number `index` of a campaign. It depends on the seeds, on `seed` and on `index`.
    pub fn mutant(&self, seed: u64, index: u64) -> Case {
        let (mut dice, source) = self.source(seed, index);
        let unchanged = || Case { program: source.program.clone(), databases: vec![source.database.clone()] };
        (0..TRIES).find_map(|_| self.attempt(&mut dice, source, (seed, index))).unwrap_or_else(unchanged)
    }

    /// The file that this case is a mutant of.
    pub fn origin(&self, seed: u64, index: u64) -> &Path {
        &self.source(seed, index).1.path
    }

    fn source(&self, seed: u64, index: u64) -> (Dice, &Seed) {
        let mut dice = Dice::named("mutant", seed, index);
        let source = self.any(&mut dice);
        (dice, source)
    }

    fn any(&self, dice: &mut Dice) -> &Seed {
        &self.usable[dice.count(0..=self.usable.len() - 1)]
    }

    fn attempt(&self, dice: &mut Dice, source: &Seed, (seed, index): (u64, u64)) -> Option<Case> {
        let (mut program, mut given) = (excerpt(dice, &source.program), source.database.clone());
        if dice.percent(20) {
            let other = self.any(dice);
            let rules = excerpt(dice, &other.program);
            splice::splice(dice, (&mut program, &mut given), (&rules, &other.database));
        }
        // A mutant mostly stays in its seed's class, or the engine that the seed was written for would decline it.
        let class = if dice.percent(90) { program.class().max(Class::Stratified) } else { Class::AnswerSet };
        let material = Material::of(&program, &given, class == Class::AnswerSet);
        for _ in 0..dice.one_of(&[1, 1, 2, 2, 3, 4, 6]) {
            let fits = |mutant: &Program| mutant.class() <= class;
            let mutant = (0..TRIES).find_map(|_| material.edit(dice, &program).filter(fits));
            program = mutant.unwrap_or(program);
        }
        if program.rules.is_empty() || !has_plain_externals(&program) {
            return None;
        }
        let given = with_data(&mut program, given);
        let made = ForProgram::new(&program, &[], &given);
        let databases = [given, made.database(seed, 2 * index), made.database(seed, 2 * index + 1)];
        let databases = databases.into_iter().filter(|database| is_finite(&program, database)).collect_vec();
        (!databases.is_empty()).then_some(Case { program, databases })
    }
}

/// The whole program if it is short, and else the rules nearest below one of them.
fn excerpt(dice: &mut Dice, program: &Program) -> Program {
    if program.rules.len() <= MAX_RULES {
        return program.clone();
    }
    let (mut chosen, mut done) = (vec![dice.count(0..=program.rules.len() - 1)], 0);
    while done < chosen.len() && chosen.len() < MAX_RULES {
        let read = program.rules[chosen[done]].atoms().map(|atom| atom.predicate()).collect_vec();
        let defines = |rule: &Rule| rule.head.atoms().iter().any(|head| read.contains(&head.predicate()));
        let below = program.rules.iter().positions(defines).filter(|rule| !chosen.contains(rule));
        chosen.extend(below.take(MAX_RULES / 3).collect_vec());
        done += 1;
    }
    Program::new(chosen.into_iter().sorted().map(|rule| program.rules[rule].clone()).collect())
}

/// Declares the predicates of `database`, and gives its facts for those that `program` reads and doesn't derive.
fn with_data(program: &mut Program, database: Database) -> Database {
    program.defined.clear();
    program.defined = program.inputs();
    database.iter().filter(|fact| program.defined.contains(&fact.predicate())).collect()
}
