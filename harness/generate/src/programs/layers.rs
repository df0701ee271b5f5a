//! The rules of a program, one component on top of another.
//!
//! Each new component is evaluated on the first database, so that the next can be built around
//! facts that hold.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Task};
use rulediff_reference::Reference;
use rulediff_syntax::{Atom, Database, Fact, Predicate, Program, Rule, Term, Value};

use crate::databases::data::Schema;
use crate::dice::Dice;
use crate::features::Feature::*;
use crate::rule::{Draft, Known};

/// A component that needs more steps or facts than this is drawn again. Small cases find as many
/// faults, and faster.
const MAX_STEPS: u64 = 4096;
const MAX_FACTS: usize = 80;
const MAX_GUESSED_FACTS: usize = 12;

/// A program while it grows from the bottom up, with its facts on the first database.
pub(crate) struct Layers<'a> {
    values: &'a [Value],
    pub rules: Vec<Rule>,
    /// The input predicates, then the derived ones from the bottom up.
    pub known: Vec<Known>,
}

impl<'a> Layers<'a> {
    pub fn new(schema: &'a Schema, database: &Database) -> Self {
        Self { values: &schema.values, rules: Vec::new(), known: known(schema.predicates(), database, false) }
    }

    pub fn random(dice: &mut Dice, schema: &'a Schema, database: &Database) -> Self {
        let mut layers = Self::new(schema, database);
        if dice.has(Negation) && dice.uses(Counters, 30) {
            let counter = counter_with_stop(dice, &layers.known[0]);
            layers.add(counter);
        }
        let wanted = dice.one_of(&[1, 2, 2, 3, 3, 3, 4, 4]);
        layers.add_components(dice, wanted);
        layers
    }

    /// Draws components until `wanted` of them have been kept.
    pub fn add_components(&mut self, dice: &mut Dice, mut wanted: usize) {
        while wanted > 0 {
            wanted -= usize::from(self.component(dice).and_then(|rules| self.add(rules)).is_some());
        }
    }

    /// The `nth` predicate after the derived ones so far, from 0.
    pub fn new_predicate(&self, nth: usize, arity: usize) -> Predicate {
        Predicate::new(
            &*format!("p{}", 1 + nth + self.known.iter().filter(|known| known.is_derived).count()),
            arity,
        )
    }

    fn add(&mut self, rules: Vec<Rule>) -> Option<()> {
        self.known.extend(self.evaluate(&rules)?);
        self.rules.extend(rules);
        Some(())
    }

    /// What `rules` derive on top of the layers so far, unless that is too much.
    pub fn evaluate(&self, rules: &[Rule]) -> Option<Vec<Known>> {
        let used: BTreeSet<Predicate> =
            rules.iter().flat_map(Rule::body_atoms).map(Atom::predicate).collect();
        let mut below = Database::default();
        for known in self.known.iter().filter(|known| used.contains(&known.predicate)) {
            known.tuples.iter().for_each(|tuple| below.insert(known.predicate.name, tuple.iter().cloned()));
        }
        let heads =
            rules.iter().flat_map(|rule| rule.head.atoms()).map(Atom::predicate).unique().collect_vec();
        // A guessed atom may be false, so its negation takes nothing away from what may hold.
        let is_guessed = |atom: &Atom| {
            self.known.iter().any(|known| known.is_guessed && known.predicate == atom.predicate())
        };
        let reads_guess = rules.iter().flat_map(Rule::body_atoms).any(is_guessed);
        let mut program = Program::new(rules.to_vec());
        program
            .rules
            .iter_mut()
            .for_each(|rule| rule.body.retain(|literal| !literal.as_negative().is_some_and(is_guessed)));
        program.shows = Some(heads.iter().map(|head| head.general_atom()).collect());
        let mut limits = Limits::default();
        limits.steps = Some(MAX_STEPS);
        let model = Reference.run(Task::new(&program, &below), &limits).ok()?.answer.models.pop()?;
        let known =
            known(heads, &model, true).into_iter().map(|known| Known { is_guessed: reads_guess, ..known });
        (model.rows() <= if reads_guess { MAX_GUESSED_FACTS } else { MAX_FACTS }).then(|| known.collect())
    }

    /// The rules of one new predicate, or of a few that are mutually recursive.
    fn component(&self, dice: &mut Dice) -> Option<Vec<Rule>> {
        let is_recursive = dice.uses(Recursion, 55);
        let size = if is_recursive && dice.uses(MutualRecursion, 60) { dice.one_of(&[2, 2, 3]) } else { 1 };
        let mut predicate = |nth| {
            let arity = if dice.uses(Nullary, 22) { 0 } else { dice.one_of(&[1, 1, 2, 2, 2, 2, 3]) };
            self.new_predicate(nth, arity)
        };
        let predicates = (0..size).map(&mut predicate).collect_vec();

        let mut rules = Vec::new();
        for (i, predicate) in predicates.iter().enumerate() {
            let exits = if i > 0 {
                dice.count(0..=1)
            } else if is_recursive {
                1
            } else {
                dice.one_of(&[1, 1, 2, 2, 3])
            };
            rules.extend((0..exits).map(|_| self.rule(dice, *predicate, &[])));
            if dice.uses(DerivedFacts, 45) {
                rules.extend((0..dice.count(1..=2)).map(|_| self.fact(dice, *predicate)));
            }
        }
        // The recursion runs round the predicates in turn, starting from the first one's exit.
        for i in 0..if is_recursive { size + dice.one_of(&[0, 0, 1]) } else { 0 } {
            let so_far = self.evaluate(&rules)?;
            let mut calls =
                so_far.iter().filter(|known| known.predicate == predicates[i % size]).collect_vec();
            if dice.uses(NonLinearRecursion, 50) {
                calls.push(&so_far[dice.count(0..=so_far.len() - 1)]);
            }
            rules.push(self.rule(dice, predicates[(i + 1) % size], &calls));
        }
        if dice.has(Negation) && dice.uses(Contradictions, 40) {
            rules.push(self.contradiction(dice, predicates[0]));
        }
        if dice.uses(Duplicates, 30) {
            rules.push(dice.one_of(&rules));
        }
        Some(rules)
    }

    /// A lower predicate for a body, most often the latest, so that the layers hang together.
    fn lower(&self, dice: &mut Dice) -> &Known {
        let derived = self.known.iter().filter(|known| known.is_derived).collect_vec();
        let chosen = match dice.count(0..=9) {
            0..3 => derived.last().copied(),
            3..5 => dice.pick(&derived),
            _ => None,
        };
        chosen.unwrap_or_else(|| &self.known[dice.count(0..=self.known.len() - derived.len() - 1)])
    }

    /// A rule for `head`, with an atom for each of the recursive `calls`.
    pub fn rule(&self, dice: &mut Dice, head: Predicate, calls: &[&Known]) -> Rule {
        let is_aggregate_alone = calls.is_empty() && dice.uses(Aggregates, 10);
        let lower = match calls.len() {
            0 if is_aggregate_alone => 0,
            0 => dice.one_of(&[1, 1, 2, 2, 2, 3]),
            1 => dice.one_of(&[0, 1, 1, 1, 1, 2]),
            _ => dice.one_of(&[0, 0, 1]),
        };
        let mut atoms = (0..lower)
            .map(|_| (self.lower(dice), false))
            .chain(calls.iter().map(|call| (*call, true)))
            .collect_vec();
        dice.shuffle(&mut atoms);

        let mut draft = Draft::new(dice, self.values);
        let (mut recursion, last) = (None, atoms.len().saturating_sub(1));
        for (i, (known, is_recursive)) in atoms.into_iter().enumerate() {
            if is_recursive {
                recursion = Some(draft.atom(known));
            } else if last < 2 && draft.dice().uses(SelfJoins, 25) {
                draft.self_join(known);
            } else {
                draft.atom(known);
            }
            if i == 0 || i == last {
                draft.definitions();
            }
        }
        if is_aggregate_alone || draft.dice().uses(Aggregates, if calls.is_empty() { 50 } else { 30 }) {
            draft.nested_literals(&self.known, is_aggregate_alone);
        }
        draft.tests(&self.known);
        draft.finish(head, recursion.as_ref())
    }

    fn contradiction(&self, dice: &mut Dice, head: Predicate) -> Rule {
        let known = self.lower(dice);
        let mut draft = Draft::new(dice, self.values);
        let atom = draft.atom(known);
        draft.contradict(atom);
        draft.finish(head, None)
    }

    fn fact(&self, dice: &mut Dice, predicate: Predicate) -> Rule {
        let mut argument = |_| match dice.one_of(self.values) {
            Value::Integer(n @ -9..=9) if dice.uses(Intervals, 40) => {
                Term::interval(Term::integer(n), Term::integer(n + 2))
            }
            value => value.into(),
        };
        Rule::normal(Atom::new(predicate.name, (0..predicate.arity).map(&mut argument).collect()), Vec::new())
    }

    /// A rule for `head` that selects from one of the `top` predicates, as a query would.
    pub fn selection(&self, dice: &mut Dice, head: Predicate, top: &Known) -> Rule {
        let mut draft = Draft::new(dice, self.values);
        draft.selection(top);
        draft.finish(head, None)
    }
}

fn known(predicates: impl IntoIterator<Item = Predicate>, facts: &Database, is_derived: bool) -> Vec<Known> {
    let mut tuples = facts.iter().map(|fact: Fact| (fact.predicate(), fact.arguments)).into_group_map();
    let known = |predicate| Known {
        predicate,
        tuples: tuples.remove(&predicate).unwrap_or_default(),
        is_derived,
        is_guessed: false,
    };
    predicates.into_iter().map(known).collect()
}

/// A recursion that invents values, and that only a negation ends. `edge` is a binary input.
fn counter_with_stop(dice: &mut Dice, edge: &Known) -> Vec<Rule> {
    let (start, input) = (dice.integer(-1..=1), edge.predicate.name);
    let end = start + dice.integer(2..=6);
    let stop = format!("p1(X) :- {input}(X,X). p1({end}). p2({start}).");
    let text = match dice.count(0..=3) {
        0 => format!("{stop} p2(X+1) :- p2(X), not p1(X)."),
        1 => format!("{stop} p2(Y) :- not p1(Y), Y = X+1, p2(X)."),
        2 => format!("{stop} p2(X) :- p2(X-1), not p1(X)."),
        // Here the negation lies below the recursion, and takes away its step.
        _ => format!(
            "p1(K) :- K = 1..2. p2(K) :- K = 0..1, not p1(K). p3(X) :- {input}(X,_). p3(X+K) :- p3(X), p2(K)."
        ),
    };
    rulediff_syntax::parse(&text).expect("each shape is a program").program.rules
}
