//! The usual case of each profile, with a few rules and facts: which generator makes it, and what finishes it.

use super::layers::Layers;
use super::{
    aggregates, dependencies, encodings, functions, guesses, loops, naming, negation_cycles, outputs,
    spare_column, typed, views,
};
use crate::case::Case;
use crate::databases::data::Schema;
use crate::dice::Dice;
use crate::profile::Profile;

/// Case number `index`, as it is unless it is drawn to be large.
pub(crate) fn case(profile: Profile, seed: u64, index: u64) -> Case {
    let mut dice = Dice::new(profile, seed, index);
    if let Profile::Tgd | Profile::SecondOrder = profile {
        return dependencies::case(&mut dice, profile == Profile::SecondOrder);
    }
    if profile == Profile::Encodings {
        let case = if dice.percent(50) { encodings::case(&mut dice, 3) } else { loops::case(&mut dice) };
        let case = naming::disguise(&mut dice, case);
        return views::interpose(&mut dice, case);
    }
    if profile == Profile::Typed {
        let case = typed::case(&mut dice);
        return naming::disguise(&mut dice, case);
    }
    if profile == Profile::Aggregates {
        aggregates::narrow(&mut dice);
    }
    let cycles = match profile {
        Profile::Asp => 30,
        Profile::Disjunctive => 15,
        _ => 0,
    };
    if cycles > 0 && dice.percent(cycles) {
        return negation_cycles::case(&mut dice, profile == Profile::Disjunctive);
    }
    let schema = Schema::random(&mut dice);
    let first = schema.database(&mut dice);
    let mut program = match profile {
        Profile::Asp | Profile::Disjunctive => guesses::program(&mut dice, profile, &schema, &first),
        Profile::Functions => functions::program(&mut dice, &schema, &first),
        Profile::Aggregates => aggregates::program(&mut dice, &schema, &first),
        _ => {
            let layers = Layers::random(&mut dice, &schema, &first);
            outputs::program(&mut dice, layers)
        }
    };
    program.defined.extend(schema.predicates());
    let others = schema.variations(&mut dice, &first, &program);
    let case = naming::disguise(
        &mut dice,
        Case { program, databases: std::iter::once(first).chain(others).collect() },
    );
    match profile {
        Profile::Aggregates => views::interpose(&mut dice, case),
        Profile::Functions => case,
        _ => spare_column::add(&mut dice, case),
    }
}
