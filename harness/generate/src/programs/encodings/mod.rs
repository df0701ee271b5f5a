//! Programs shaped as people write them: guess, define, check, optimise.
//!
//! Each is built around a *planted* model on the first database. A new statement is evaluated on that model
//! alone, which is cheap. A guess or a definition extends it, and a check must let it pass, but only just.
//! A second model, the *rival*, is extended too. Guards that tell the two apart are preferred.

mod body;
mod checks;
mod definitions;
mod directives;
mod guesses;
mod instance;

use itertools::Itertools;
use rulediff_syntax::{Database, Predicate, Program, Rule, Value, parse};

use self::body::Body;
use self::instance::{Relation, Sort};
use crate::case::Case;
use crate::dice::Dice;
use crate::features::Feature::*;
use crate::guards;

/// What one statement may take on the planted model, and the whole program on any of its databases.
const STATEMENT_STEPS: u64 = 40_000;
const PROGRAM_STEPS: u64 = 150_000;
/// A second guess must keep the product of their numbers of models within this.
const MAX_MODELS: usize = 64;

/// An encoding with so many instances.
pub(crate) fn case(dice: &mut Dice, instances: usize) -> Case {
    loop {
        let first = instance::database(dice);
        let mut program = Encoding::random(dice, &first);
        program.defined = program.inputs();
        let inputs = program.defined.iter().map(|input| input.general_atom()).collect_vec();
        let first = first.select(&inputs);
        if guards::answer(&program, &first, PROGRAM_STEPS).is_none() {
            continue;
        }
        let other = || {
            let draws = (0..3).map(|_| instance::database(dice).select(&inputs));
            let mut small = draws.filter_map(|database| {
                Some((!guards::answer(&program, &database, PROGRAM_STEPS)?.models.is_empty(), database))
            });
            // An instance without a model says little, so it is drawn once more.
            let drawn = small.next()?;
            Some(if drawn.0 { drawn.1 } else { small.next().unwrap_or(drawn).1 })
        };
        if let Some(databases) =
            [Some(first)].into_iter().chain(std::iter::repeat_with(other)).take(instances).collect()
        {
            return Case { program, databases };
        }
    }
}

struct Encoding {
    rules: Vec<Rule>,
    /// The inputs, and then what the rules derive.
    relations: Vec<Relation>,
    planted: Database,
    rival: Database,
    /// About how many models the guesses have.
    models: usize,
}

/// Some statements as text, and the relations that they derive.
struct Part {
    text: String,
    derives: Vec<Relation>,
}

impl Part {
    fn deriving(name: String, sorts: Vec<Sort>, text: String) -> Self {
        Self { text, derives: vec![Relation { name, sorts, is_guessed: true }] }
    }
}

impl From<String> for Part {
    fn from(text: String) -> Self {
        Self { text, derives: Vec::new() }
    }
}

impl Encoding {
    fn random(dice: &mut Dice, database: &Database) -> Program {
        let mut encoding = Self {
            rules: Vec::new(),
            relations: instance::inputs(),
            planted: database.clone(),
            rival: database.clone(),
            models: 1,
        };
        while encoding.models == 1 {
            encoding.add(dice, &[1], guesses::guess);
        }
        encoding.add(dice, &[0, 0, 0, 1], guesses::guess);
        encoding.add(dice, &[0, 1, 1, 2, 2, 3], definitions::definition);
        encoding.add(dice, &[0, 1, 1, 1, 2, 2], checks::check);
        if dice.has(Costs) {
            encoding.add(dice, &[1, 1, 2, 3], directives::cost);
        }
        if dice.has(Directives) {
            encoding.add(dice, &[1, 2], directives::directive);
        }
        let mut program = Program::new(encoding.rules);
        let mut shown = program.derived().into_iter().collect_vec();
        if dice.percent(45) {
            dice.shuffle(&mut shown);
            shown.truncate(dice.count(1..=shown.len()));
        }
        program.shows = Some(shown.into_iter().sorted().map(Predicate::general_atom).collect());
        if dice.uses(Shuffling, 40) {
            dice.shuffle(&mut program.rules);
        }
        program
    }

    /// Adds one of `counts` many parts. Each gets a few tries to keep the planted model.
    fn add(&mut self, dice: &mut Dice, counts: &[usize], part: fn(&mut Dice, &Self) -> Option<Part>) {
        for _ in 0..dice.one_of(counts) {
            (0..8).find_map(|_| part(dice, self).and_then(|part| self.extend(dice, part)));
        }
    }

    fn extend(&mut self, dice: &mut Dice, part: Part) -> Option<()> {
        let mut program = program(&part.text);
        program.shows = Some(program.derived().into_iter().map(Predicate::general_atom).collect());
        let mut answer = guards::answer(&program, &read_by(&program, &self.planted), STATEMENT_STEPS)?;
        answer.take_costs();
        let models = self.models * answer.models.len();
        // A predicate that is empty in the planted model gives later statements nothing to be built around.
        answer.models.retain(|model| part.derives.is_empty() || !model.is_empty());
        let model = dice.pick(&answer.models).filter(|_| models <= MAX_MODELS)?;
        if !part.derives.is_empty() {
            let rivals = guards::answer(&program, &read_by(&program, &self.rival), STATEMENT_STEPS)?.models;
            let distance =
                |rival: &Database| rival.rows().abs_diff(model.rows()) + usize::from(*rival != model);
            let rival = (0..2).filter_map(|_| dice.pick(&rivals)).max_by_key(distance);
            self.rival.extend(rival.unwrap_or_default().iter());
        }
        self.planted.extend(model.iter());
        self.models = models;
        self.rules.extend(program.rules);
        self.relations.extend(part.derives);
        Some(())
    }

    /// A name that no relation has yet.
    fn new_name(&self, stem: &str) -> String {
        let earlier = self.relations.iter().filter(|relation| relation.name.starts_with(stem)).count();
        if earlier == 0 { stem.to_owned() } else { format!("{stem}{}", earlier + 1) }
    }

    /// The values of an aggregate or a term over the instances of `body`, in order: those in the planted
    /// model, and those in its rival.
    fn values(&self, body: &Body, of: &str) -> Option<[Vec<Value>; 2]> {
        let mut program = program(&format!("probe(Result) :- {}; Result = {of}.", body.text()));
        program.shows = Some(vec![Predicate::new("probe", 1).general_atom()]);
        let values = |facts| {
            let model = guards::answer(&program, &read_by(&program, facts), STATEMENT_STEPS)?.models.pop()?;
            Some(model.iter().flat_map(|fact| fact.arguments).sorted().collect())
        };
        Some([values(&self.planted)?, values(&self.rival)?])
    }
}

fn read_by(program: &Program, facts: &Database) -> Database {
    facts.select(&program.inputs().into_iter().map(Predicate::general_atom).collect_vec())
}

fn program(text: &str) -> Program {
    parse(text).unwrap_or_else(|error| panic!("the generator wrote no program: {text}: {error}")).program
}
