//! Cases that have more than 64 of one thing, or more than 256. A bit set, a byte or a fixed buffer is
//! too small for them, and no ordinary case would show it.

mod nested;
mod shapes;
mod typed;

use rulediff_syntax::{Atom, Database, Language, Predicate, Program, Rule, Term, Value, parse, parse_model};

use self::shapes::Shape;
use crate::case::Case;
use crate::databases::data::Schema;
use crate::dice::Dice;
use crate::features::Feature;
use crate::profile::Profile;
use crate::programs::layers::Layers;
use crate::rule::Known;

/// One case in so many is large.
const ONE_IN: usize = 48;

/// Whether [`generate`](crate::generate) gives a large case for these three.
pub fn is_large(profile: Profile, seed: u64, index: u64) -> bool {
    dice(profile, seed, index).is_some()
}

/// Large cases have dice of their own, so that the others don't depend on them. Case 0 stands for its
/// seed in property tests and examples, and stays small.
fn dice(profile: Profile, seed: u64, index: u64) -> Option<Dice> {
    let mut dice = Dice::named(&format!("large {profile}"), seed, index);
    (index > 0 && dice.count(1..=ONE_IN) == 1).then_some(dice)
}

pub(crate) fn case(profile: Profile, seed: u64, index: u64) -> Option<Case> {
    let dice = &mut dice(profile, seed, index)?;
    if matches!(profile, Profile::Positive | Profile::Functions | Profile::Tgd | Profile::SecondOrder) {
        dice.switch_off(Feature::Negation);
    }
    let shape = match profile {
        Profile::Aggregates | Profile::Encodings => nested::shape(dice, profile == Profile::Encodings),
        Profile::Typed => typed::shape(dice),
        _ => Shape::random(dice, profile),
    };
    let mut case = Case { program: program(dice, profile, &shape), databases: databases(&shape) };
    case.program.defined.extend(case.databases[0].relations().map(|(predicate, _)| predicate));

    let far = Predicate::new("far", 1);
    if profile == Profile::Functions || dice.percent(45) {
        case.program.query = Some(Atom::new(far.name, vec![Term::integer(1)]));
        return Some(case);
    }
    // Each column of an output of dependencies becomes an equality too, as each join does.
    let is_rules = case.program.language == Language::Rules;
    let bulk = Some(Predicate::new("bulk", shape.bulk_arity));
    let bulk = bulk.filter(|bulk| (is_rules || bulk.arity <= 2) && dice.percent(50));
    case.program.shows = Some([far].into_iter().chain(bulk).map(Predicate::general_atom).collect());
    // They may ask for `far` in several ways, and each way copies all rules below it.
    if is_rules && profile != Profile::Typed && case.program.rules.len() < 64 {
        let is_guessed = matches!(profile, Profile::Asp | Profile::Disjunctive | Profile::Encodings);
        add_ordinary_rules(dice, &mut case, far, is_guessed);
    }
    Some(case)
}

/// The shape's rules, on top of those that take `key/1` to `seed/1` in the profile's own way. Behind a
/// guess, the large part reaches the solver and not only the grounder.
fn program(dice: &mut Dice, profile: Profile, shape: &Shape) -> Program {
    let below = match profile {
        Profile::Asp => dice.one_of(&[
            "{ on }. seed(K) :- key(K), on.",
            "on :- not off. off :- not on. seed(K) :- key(K), on.",
        ]),
        Profile::Disjunctive => "on | off. seed(K) :- key(K), on.",
        Profile::Tgd => dice.one_of(&[
            "key(?k) -> owns(?k,?z) . owns(?k,?z) -> seed(?k) .",
            "key(?k) -> owns(?k,?z), seed(?z) . owns(?k,?z) -> ?k = ?z .",
        ]),
        Profile::SecondOrder => dice.one_of(&[
            "key(?k) -> owns(?k,f(?k)) . owns(?k,?z), f(?k) = ?z -> seed(?k) .",
            "key(?k) -> seed(f(?k)) . key(?k) -> f(?k) = ?k .",
        ]),
        Profile::Encodings => dice.one_of(&[
            "1 { on; off } 1. seed(K) :- key(K), on.",
            "{ on }. seed(K) : key(K), K = J :- key(J), on.",
        ]),
        Profile::Positive
        | Profile::Stratified
        | Profile::Functions
        | Profile::Aggregates
        | Profile::Typed => "seed(K) :- key(K).",
    };
    let [mut program, above] =
        [below, &shape.rules].map(|text| parse(text).expect("each shape is a program").program);
    let as_dependency = |rule: Rule| Rule::dependency(rule.body_atoms().cloned(), rule.head.atoms().to_vec());
    match profile {
        Profile::Tgd | Profile::SecondOrder => {
            program.rules.extend(above.rules.into_iter().map(as_dependency))
        }
        _ => program.rules.extend(above.rules),
    }
    program
}

/// With the pivot as the last fact, and without it. A third would cost more than it could show.
fn databases(shape: &Shape) -> Vec<Database> {
    let database = |pivot| parse_model(&format!("key(1) key(2) key(3) {} {pivot}", shape.facts));
    [&shape.pivot, ""].map(|pivot| database(pivot).expect("each shape has facts")).into()
}

/// A component of random rules, which may read `far`, and is shown beside it.
fn add_ordinary_rules(dice: &mut Dice, case: &mut Case, far: Predicate, is_guessed: bool) {
    // An overflow there would cost the whole case.
    dice.switch_off(Feature::Bounds);
    let schema = Schema::random(dice);
    let first = schema.database(dice);
    let mut layers = Layers::new(&schema, &first);
    let tuples = [1, 2].map(|key| vec![Value::Integer(key)]).into();
    layers.known.push(Known { predicate: far, tuples, is_derived: true, is_guessed });
    layers.add_components(dice, 1);

    let ordinary = Program::new(layers.rules);
    let others = schema.variations(dice, &first, &ordinary);
    for (database, more) in case.databases.iter_mut().zip([first].into_iter().chain(others)) {
        *database = more.iter().chain(database.iter()).collect();
    }
    let program = &mut case.program;
    program.shows.get_or_insert_default().extend(ordinary.derived().into_iter().map(Predicate::general_atom));
    program.defined.extend(schema.predicates());
    program.rules.splice(..0, ordinary.rules);
}
