//! Cases for a rewriter that is slow to call: several programs in one, with many databases.

use rulediff_syntax::{Atom, Construct, Database, Fact, Language, Literal, Program, Rule, Symbol, Term};

use crate::case::Case;
use crate::databases::for_program::ForProgram;
use crate::dice::Dice;
use crate::profile::Profile;
use crate::programs::small;
use crate::programs::{encodings, naming};

/// Parts are added until there are so many rules. With more, an optimiser's time goes up steeply.
const RULES: usize = 12;
const MADE_FOR_IT: u64 = 9;

/// Like [`generate`](crate::generate), but several small programs side by side, with twelve databases. The outputs are whole
/// predicates. Most cases of `encodings` are one encoding. The profiles that a rewriter of plain clingo programs can't be given stay as they are.
pub fn generate_dense(profile: Profile, seed: u64, index: u64) -> Case {
    if profile == Profile::Encodings {
        // An encoding is as large as the others together, and knows best what its instances are.
        let dice = &mut Dice::new(profile, seed, index);
        if dice.percent(75) {
            let case = encodings::case(dice, 3 + MADE_FOR_IT as usize);
            return naming::disguise(dice, case);
        }
    }
    let first = small::case(profile, seed, index);
    if profile == Profile::Functions || first.program.language != Language::Rules {
        return first;
    }
    let mut dice = Dice::named("dense", seed, index);
    // The guesses of one part alone, since models multiply. An overflow in one part would cost all.
    let rest = match profile {
        Profile::Positive | Profile::Typed => profile,
        Profile::Aggregates | Profile::Encodings => Profile::Aggregates,
        _ => Profile::Stratified,
    };
    let others = (0..).map(|_| small::case(rest, dice.integer(0..=i64::MAX) as u64, index));
    let is_small = |case: &Case| {
        let constants = case.program.constants();
        let values = case.databases.iter().flat_map(|database| database.dictionary().entries());
        constants
            .iter()
            .chain(values)
            .all(|value| value.as_integer().is_none_or(|n| n.unsigned_abs() < 1 << 20))
    };
    let is_for_clingo = |case: &Case| !case.program.constructs().contains(Construct::StringFunction);
    let (mut parts, mut rules) = (Vec::new(), 0);
    for part in [first].into_iter().chain(others).filter(is_small).filter(is_for_clingo) {
        rules += part.program.rules.len();
        parts.push(part);
        if rules >= RULES {
            break;
        }
    }

    let (mut program, mut databases) = (Program::default(), vec![Database::default(); 3]);
    for (part, letter) in parts.into_iter().zip('a'..) {
        let name = |name: Symbol| Symbol::new(&format!("{letter}_{name}"));
        let whole = with_whole_outputs(&mut dice, part.program)
            .map_atoms(|atom| Atom::new(name(atom.name), atom.arguments.clone()));
        program.shows.get_or_insert_default().extend(whole.goals());
        program.defined.extend(whole.defined);
        program.rules.extend(whole.rules);
        for (union, database) in databases.iter_mut().zip(part.databases) {
            union.extend(database.iter().map(|fact| Fact { name: name(fact.name), ..fact }));
        }
    }
    let made = ForProgram::new(&program, &[], &databases[0]);
    databases.extend((0..MADE_FOR_IT).map(|i| made.planted(seed ^ index.rotate_left(32), i)));
    Case { program, databases }
}

/// A query becomes a rule. Half of the parts show more, since a fault shows only where an output is.
fn with_whole_outputs(dice: &mut Dice, mut program: Program) -> Program {
    if let Some(query) = program.query.take() {
        let body = vec![Literal::Positive(query)];
        let answer = Atom::new("answer", body[0].variables().into_iter().map(Term::Variable).collect());
        program.shows = Some(vec![answer.predicate().general_atom()]);
        program.rules.push(Rule::normal(answer, body));
    }
    let (mut goals, share) = (program.goals(), dice.one_of(&[0, 0, 50, 100]));
    let more = program
        .derived()
        .into_iter()
        .map(|predicate| predicate.general_atom())
        .filter(|_| dice.percent(share));
    goals.extend(more.filter(|goal| !program.goals().contains(goal)).collect::<Vec<_>>());
    program.shows = Some(goals);
    program
}
