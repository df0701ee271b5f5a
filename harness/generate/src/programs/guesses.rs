//! Answer set programs: guesses between stratified layers, and checks on top of them.

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Task};
use rulediff_reference::Reference;
use rulediff_syntax::{Atom, Database, Head, Literal, Predicate, Program, Rule, Term};

use crate::databases::data::Schema;
use crate::dice::Dice;
use crate::features::Feature::Negation;
use crate::profile::Profile;
use crate::programs::layers::Layers;
use crate::programs::outputs;
use crate::rule::Known;

/// The instances of one guess. Each may double the models.
const MAX_INSTANCES: usize = 3;

const MAX_STEPS: u64 = 100_000;

/// Which heads a case may have.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Heads {
    Normal,
    WithChoices,
    WithDisjunctions,
    /// No choice, constraint or negation: the class of disjunctive magic sets.
    Positive,
}

pub(crate) fn program(dice: &mut Dice, profile: Profile, schema: &Schema, database: &Database) -> Program {
    let heads = match profile {
        Profile::Disjunctive if dice.percent(35) => Heads::Positive,
        Profile::Disjunctive => Heads::WithDisjunctions,
        _ if dice.percent(45) => Heads::Normal,
        _ => Heads::WithChoices,
    };
    if heads == Heads::Positive {
        dice.switch_off(Negation);
    }
    let wants_model = dice.percent(86);
    let mut program = draw(dice, heads, wants_model, schema, database);
    // Many draws have just one answer, and tell less about a solver.
    for _ in 0..if wants_model { dice.one_of(&[0, 3, 3, 3, 3]) } else { 0 } {
        if models(&program, database).is_some_and(|models| models > 1) {
            break;
        }
        program = draw(dice, heads, wants_model, schema, database);
    }
    program
}

fn draw(dice: &mut Dice, heads: Heads, wants_model: bool, schema: &Schema, database: &Database) -> Program {
    let mut layers = Layers::new(schema, database);
    let below = dice.one_of(&[0, 0, 1]);
    layers.add_components(dice, below);
    for _ in 0..dice.one_of(&[1, 1, 2]) {
        if dice.percent(35) || !(0..10).any(|_| guess(dice, heads, &mut layers).is_some()) {
            negation_cycle(dice, heads, &mut layers);
        }
        let above = dice.one_of(&[0, 1, 1]);
        layers.add_components(dice, above);
    }

    // Checks are drawn until they leave a model, or in some cases until they leave none.
    for _ in 0..if heads == Heads::Positive {
        0
    } else if wants_model {
        dice.count(0..=2)
    } else {
        6
    } {
        let check = check(dice, heads, &layers);
        layers.rules.push(check);
        match has_model(&layers.rules, database) {
            Some(false) if !wants_model => break,
            Some(true) if wants_model || dice.percent(30) => {}
            _ => drop(layers.rules.pop()),
        }
    }
    let guessed = layers
        .known
        .iter()
        .filter(|known| known.is_guessed)
        .map(|known| known.predicate.general_atom())
        .collect_vec();
    let mut program = outputs::program(dice, layers);
    // A narrow output would often make the models look alike.
    if dice.percent(55) {
        let shown = program
            .shows
            .take()
            .into_iter()
            .flatten()
            .chain(guessed.into_iter().filter(|_| dice.percent(70)));
        (program.query, program.shows) = (None, Some(shown.unique().collect()));
    }
    program
}

/// The number of distinct outputs of its stable models.
fn models(program: &Program, database: &Database) -> Option<usize> {
    let mut limits = Limits::default();
    limits.steps = Some(MAX_STEPS);
    Some(Reference.run(Task::new(program, database), &limits).ok()?.answer.distinct_models().len())
}

fn has_model(rules: &[Rule], database: &Database) -> Option<bool> {
    let mut program = Program::new(rules.to_vec());
    program.shows = Some(Vec::new());
    models(&program, database).map(|models| models > 0)
}

/// Turns a normal rule with few instances into a choice, an even loop or a disjunction.
fn guess(dice: &mut Dice, heads: Heads, layers: &mut Layers) -> Option<()> {
    let arity = dice.one_of(&[0, 1, 1, 1, 2]);
    let [p, q] = [0, 1].map(|nth| layers.new_predicate(nth, arity));
    let rule = layers.rule(dice, p, &[]);
    let tuples = layers.evaluate(std::slice::from_ref(&rule))?.pop()?.tuples;
    let settled = dice.pick(&tuples).filter(|_| tuples.len() <= MAX_INSTANCES)?;
    let this = rule.normal_head()?.clone();
    let that = Atom::new(q.name, this.arguments.clone());
    let with = |head, more: &[Literal]| Rule { head, body: [&rule.body, more].concat() };
    let copy = |to: Predicate, from: Predicate| {
        Rule::normal(to.general_atom(), vec![Literal::Positive(from.general_atom())])
    };

    let mut rules = match heads {
        _ if heads == Heads::Positive || (heads == Heads::WithDisjunctions && dice.percent(80)) => {
            vec![with(Head::Disjunction(vec![this, that]), &[])]
        }
        Heads::WithChoices | Heads::WithDisjunctions if dice.percent(60) => {
            vec![with(Head::Choice(if dice.percent(30) { vec![this, that] } else { vec![this] }), &[])]
        }
        _ => [(&this, &that), (&that, &this)]
            .map(|(a, b)| with(Head::Normal(a.clone()), &[Literal::Negative(b.clone())]))
            .to_vec(),
    };
    match dice.count(0..=11) {
        // A fact that settles one instance: its atom is then both guessed and derived.
        0 | 1 => rules.push(Rule::normal(
            Atom::new(p.name, settled.into_iter().map(Term::Value).collect()),
            Vec::new(),
        )),
        2 => rules.push(rule.clone()),
        3 if heads >= Heads::WithDisjunctions => rules.extend([copy(p, q), copy(q, p)]),
        4 => rules.push(copy(p, q)),
        _ => {}
    }
    let derived = Program::new(rules.clone()).derived();
    layers.known.extend(derived.into_iter().map(|predicate| Known {
        predicate,
        tuples: tuples.clone(),
        is_derived: true,
        is_guessed: true,
    }));
    layers.rules.extend(rules);
    Some(())
}

/// Random rules over a few ground atoms. Their loops and head cycles are what solvers get wrong.
fn negation_cycle(dice: &mut Dice, heads: Heads, layers: &mut Layers) {
    let predicate = layers.new_predicate(0, 1);
    let size = if heads >= Heads::WithDisjunctions { dice.integer(4..=7) } else { dice.integer(3..=5) };
    let mut atoms = (0..size).map(|n| Atom::new(predicate.name, vec![Term::integer(n)])).collect_vec();
    let lower = layers.known.iter().filter(|known| known.is_guessed);
    let lower = lower.flat_map(|known| {
        known
            .tuples
            .iter()
            .map(|tuple| Atom::new(known.predicate.name, tuple.iter().cloned().map(Term::Value).collect()))
    });
    let readable = atoms.iter().cloned().chain(lower.take(2)).collect_vec();

    let even_loop = |atoms: &[Atom]| {
        [(0, 1), (1, 0)]
            .map(|(a, b)| Rule::normal(atoms[a].clone(), vec![Literal::Negative(atoms[b].clone())]))
    };
    match heads {
        Heads::Normal => layers.rules.extend(even_loop(&atoms)),
        Heads::Positive => layers
            .rules
            .push(Rule { head: Head::Disjunction(atoms[..dice.count(2..=3)].to_vec()), body: Vec::new() }),
        _ => layers.rules.extend(
            atoms[..dice.count(1..=2)]
                .iter()
                .map(|atom| Rule { head: Head::Choice(vec![atom.clone()]), body: Vec::new() }),
        ),
    }
    for _ in 0..dice.count(3..=7) {
        dice.shuffle(&mut atoms);
        let head = match heads {
            Heads::WithDisjunctions | Heads::Positive if dice.percent(60) => {
                Head::Disjunction(atoms[..dice.one_of(&[2, 2, 2, 2, 3, 6]).min(atoms.len())].to_vec())
            }
            Heads::WithChoices if dice.percent(15) => Head::Choice(atoms[..1].to_vec()),
            Heads::WithDisjunctions | Heads::Positive | Heads::WithChoices | Heads::Normal => {
                Head::Normal(atoms[0].clone())
            }
        };
        let length = dice.one_of(&[1, 1, 1, 2, 2]);
        let literal = |_| {
            if heads != Heads::Positive && dice.percent(15) {
                Literal::Negative(dice.one_of(&readable))
            } else {
                Literal::Positive(dice.one_of(&readable))
            }
        };
        layers.rules.push(Rule { head, body: (0..length).map(literal).collect() });
    }
    layers.known.push(Known {
        predicate,
        tuples: (0..size).map(|n| vec![n.into()]).collect(),
        is_derived: true,
        is_guessed: true,
    });
}

/// A constraint on guessed atoms, or an odd loop that works as one.
fn check(dice: &mut Dice, heads: Heads, layers: &Layers) -> Rule {
    let failure = Atom::new("failed", Vec::new());
    let guessed = layers.known.iter().filter(|known| known.is_guessed).collect_vec();
    let known = dice.one_of(&guessed);
    let mut rule = match dice.pick(&known.tuples).filter(|_| dice.percent(30)) {
        Some(tuple) => Rule::normal(
            failure.clone(),
            vec![Literal::Negative(Atom::new(
                known.predicate.name,
                tuple.into_iter().map(Term::Value).collect(),
            ))],
        ),
        None => layers.selection(dice, failure.predicate(), known),
    };
    if heads == Heads::Normal || dice.percent(25) {
        rule.body.push(Literal::Negative(failure));
    } else {
        rule.head = Head::Constraint;
    }
    rule
}
