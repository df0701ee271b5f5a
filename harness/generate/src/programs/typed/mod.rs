//! Stratified programs in which each column has one type: numbers, strings, records, or an algebraic data type.
//!
//! Each predicate is evaluated on the first database, so that the next can be built around facts that hold.

mod aggregates;
mod rule;
mod schema;
mod terms;

use itertools::Itertools;
use rulediff_syntax::{
    Atom, Comparator, Database, Literal, Operator, Predicate, Program, Rule, Symbol, Term,
};

use self::rule::{Draft, Relation, facts_for};
use self::schema::{Schema, Type};
use crate::case::Case;
use crate::dice::Dice;
use crate::features::Feature::*;
use crate::guards;

/// A predicate that needs more steps or facts than this is drawn again.
const MAX_STEPS: u64 = 4096;
const MAX_FACTS: usize = 60;

struct Layers<'a> {
    schema: &'a Schema,
    rules: Vec<Rule>,
    /// The inputs, and then the derived ones from the bottom up.
    relations: Vec<Relation>,
}

pub(crate) fn case(dice: &mut Dice) -> Case {
    let schema = Schema::random(dice);
    let first = schema.database(dice);
    let inputs =
        schema.inputs.iter().map(|(predicate, columns)| relation(*predicate, columns.clone(), &first));
    let mut layers = Layers { schema: &schema, rules: Vec::new(), relations: inputs.collect() };
    let wanted = schema.inputs.len() + dice.one_of(&[1, 2, 2, 3, 3, 4]);
    while layers.relations.len() < wanted {
        layers.add_predicate(dice);
    }
    let mut program = layers.program(dice);
    program.defined.extend(schema.inputs.iter().map(|(predicate, _)| *predicate));
    let others = schema.variations(dice, &first);
    Case { program, databases: std::iter::once(first).chain(others).collect() }
}

fn relation(predicate: Predicate, columns: Vec<Type>, facts: &Database) -> Relation {
    let own = facts.iter().filter(|fact| fact.predicate() == predicate);
    Relation { predicate, columns, tuples: own.map(|fact| fact.arguments).collect() }
}

impl Layers<'_> {
    /// Adds the rules of one, unless they derive too much or nothing.
    fn add_predicate(&mut self, dice: &mut Dice) -> Option<()> {
        let name = Symbol::new(&format!("p{}", 1 + self.relations.len() - self.schema.inputs.len()));
        let is_recursive = dice.uses(Recursion, 45);
        let is_counted = is_recursive && dice.percent(45);
        let mut draft = self.body(dice, None, true);
        let mut columns = draft.head_columns();
        if is_recursive && draft.dice.percent(60) {
            columns.truncate(2);
            columns.push(self.relations[0].columns[0]);
        }
        let mut arguments = draft.arguments(&columns, true);
        if is_counted {
            columns.insert(0, Type::Number);
            arguments.insert(0, Term::integer(0));
        }
        let mut rules = vec![draft.finish(name, arguments)];
        for _ in 0..if is_recursive { 0 } else { dice.one_of(&[0, 0, 1, 1, 2]) } {
            let mut draft = self.body(dice, None, true);
            let arguments = draft.arguments(&columns, true);
            rules.push(draft.finish(name, arguments));
        }
        if !is_counted && dice.uses(DerivedFacts, 35) {
            let arguments = columns.iter().map(|of| self.schema.value(dice, *of).into()).collect();
            rules.push(Rule::normal(Atom::new(name, arguments), Vec::new()));
        }
        let mut own = self.evaluate(&rules, &columns)?;
        for _ in 0..if is_counted { 1 } else { usize::from(is_recursive) * dice.one_of(&[1, 1, 2]) } {
            rules.push(if is_counted { self.counted_step(dice, &own) } else { self.closed_step(dice, &own) });
            let before = own.tuples.len();
            own = self
                .evaluate(&rules, &columns)
                .filter(|own| own.tuples.len() > before || dice.percent(15))?;
        }
        self.relations.push(own);
        self.rules.extend(rules);
        Some(())
    }

    fn evaluate(&self, rules: &[Rule], columns: &[Type]) -> Option<Relation> {
        let (mut program, predicate) = (Program::new(rules.to_vec()), rules[0].normal_head()?.predicate());
        program.shows = Some(vec![predicate.general_atom()]);
        let model = guards::answer(&program, &facts_for(rules, &self.relations), MAX_STEPS)?.models.pop()?;
        (1..=MAX_FACTS).contains(&model.rows()).then(|| relation(predicate, columns.to_vec(), &model))
    }

    /// A body that starts with an atom of `first`, if that is given. Unless it `may_compute`, each of its
    /// variables holds a value of some fact, or a part of one.
    fn body<'a>(&'a self, dice: &'a mut Dice, first: Option<&Relation>, may_compute: bool) -> Draft<'a> {
        let mut draft = Draft::new(dice, self.schema, &self.relations);
        let is_aggregate_alone = first.is_none() && draft.dice.uses(Aggregates, 10);
        first.inspect(|relation| draft.join(relation, 4));
        let atoms = if first.is_some() { [0, 1, 1, 1] } else { [1, 1, 2, 2] };
        for _ in 0..if is_aggregate_alone { 0 } else { draft.dice.one_of(&atoms) } {
            let relation =
                if first.is_some() && draft.dice.percent(50) { &self.relations[0] } else { draft.joinable() };
            draft.join(relation, 8);
        }
        if draft.dice.percent(25) {
            draft.unpack();
        }
        let given = draft.variables.len();
        if draft.dice.percent(35) {
            draft.define();
            // The computed value is looked up.
            if draft.dice.percent(20) && may_compute {
                let relation = draft.joinable();
                draft.join(relation, 8);
            }
        }
        for share in [if is_aggregate_alone { 100 } else { 50 }, 12] {
            if draft.dice.uses(Aggregates, share) {
                draft.aggregate();
            }
        }
        for _ in 0..draft.dice.one_of(&[0, 1, 1, 1, 2]) {
            draft.test();
        }
        if !may_compute {
            draft.variables.truncate(given);
        }
        draft
    }

    /// A recursive rule that invents no value.
    fn closed_step(&self, dice: &mut Dice, own: &Relation) -> Rule {
        let mut draft = self.body(dice, Some(own), false);
        if draft.dice.uses(NonLinearRecursion, 40) {
            draft.join(own, 4);
        }
        let arguments = draft.arguments(&own.columns, false);
        draft.finish(own.predicate.name, arguments)
    }

    /// A recursive rule that may compute anything, since the first column counts its few steps.
    fn counted_step(&self, dice: &mut Dice, own: &Relation) -> Rule {
        let tuples = own.tuples.iter().map(|tuple| tuple[1..].to_vec()).collect();
        let rest = Relation { predicate: own.predicate, columns: own.columns[1..].to_vec(), tuples };
        let (mut draft, steps) = (self.body(dice, Some(&rest), true), Term::Variable("N".into()));
        if let Literal::Positive(call) = &mut draft.body[0] {
            call.arguments.insert(0, steps.clone());
        }
        let most = Term::integer(draft.dice.integer(1..=3));
        draft.compare(steps.clone(), Comparator::Less, most);
        let mut arguments = draft.arguments(&rest.columns, true);
        arguments.insert(0, Term::binary(Operator::Add, steps, Term::integer(1)));
        draft.finish(own.predicate.name, arguments)
    }

    /// The rules, with a query, with selections of the topmost predicate, or with all that they derive shown.
    fn program(&self, dice: &mut Dice) -> Program {
        let (mut program, top) =
            (Program::new(self.rules.clone()), &self.relations[self.relations.len() - 1]);
        match dice.count(0..=9) {
            0..4 => {
                let mut queries =
                    (0..4).map(|_| Draft::new(dice, self.schema, &self.relations).atom(top, 35)).peekable();
                let first = queries.peek().cloned();
                program.query = queries.find(|query| !query.is_general()).or(first);
            }
            4..8 => {
                let mut columns = None;
                for _ in 0..dice.one_of(&[1, 1, 2]) {
                    let mut draft = Draft::new(dice, self.schema, &self.relations);
                    draft.join(top, 30);
                    draft.test();
                    let columns = columns.get_or_insert_with(|| draft.head_columns());
                    let arguments = draft.arguments(columns, false);
                    program.shows = Some(vec![Predicate::new("out", columns.len()).general_atom()]);
                    program.rules.push(draft.finish("out".into(), arguments));
                }
            }
            _ => {
                let derived = self.relations[self.schema.inputs.len()..].iter();
                program.shows = Some(derived.map(|relation| relation.predicate.general_atom()).collect_vec());
            }
        }
        if dice.uses(Shuffling, 40) {
            dice.shuffle(&mut program.rules);
        }
        program
    }
}
