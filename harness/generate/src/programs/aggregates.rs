//! Stratified programs whose outputs depend on an aggregate or a conditional literal.

use rulediff_syntax::{Atom, Construct, Database, Literal, Program, Rule};

use crate::databases::data::Schema;
use crate::dice::Dice;
use crate::features::Feature::*;
use crate::programs::layers::Layers;
use crate::programs::outputs;

/// Leaves some cases with what Datalog engines have too: `#count`, `#sum`, `#min` and `#max` of one element.
pub(crate) fn narrow(dice: &mut Dice) {
    if dice.percent(60) {
        return;
    }
    let nested = [Elements, OddWeights, Cardinalities, ConditionalLiterals, DoubleNegation, Extremes];
    let terms = [Bitwise, Compounds, Bounds, Intervals, Strings];
    nested.into_iter().chain(terms).for_each(|feature| dice.switch_off(feature));
    // Engines with types take no column that mixes integers and symbols.
    if dice.percent(70) {
        dice.switch_off(Symbols);
    }
}

pub(crate) fn program(dice: &mut Dice, schema: &Schema, database: &Database) -> Program {
    loop {
        let layers = Layers::random(dice, schema, database);
        let program = outputs::program(dice, layers);
        let needed = program.dependencies().below(program.goals().iter().map(Atom::predicate));
        let is_needed =
            |rule: &&Rule| rule.head.atoms().iter().any(|head| needed.contains(&head.predicate()));
        let mut literals = program.rules.iter().filter(is_needed).flat_map(|rule| &rule.body);
        // The minimum of nothing can find its way from a fact into a rule, as a constant.
        if literals.any(Literal::is_nested)
            && (dice.has(Extremes) || !program.constructs().contains(Construct::Extreme))
        {
            return program;
        }
    }
}
