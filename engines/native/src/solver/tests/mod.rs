//! The solver against the definition, on random programs, and against known counts on larger ones.

mod definition;
mod puzzles;
mod random;

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rulediff_api::Mode;

use self::definition::Program;
use super::{GroundProgram, Literal, Question, Solution, solve};

fn answer(program: GroundProgram, shown: &[Literal], mode: Mode, most_models: Option<usize>) -> Solution {
    solve(program, Question { shown, mode, most_models }, &|_, _| Ok(())).unwrap()
}

fn check_against_the_definition(seed: u64) {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let program = Program::random(random);
    let shows_all = random.random_bool(0.5);
    let shown = (0..program.atoms).filter(|_| shows_all || random.random_bool(0.6)).collect_vec();
    let ask = |mode, most_models| {
        let (ground, atoms) = program.build();
        answer(ground, &shown.iter().map(|atom| atoms[*atom]).collect_vec(), mode, most_models)
    };
    let (optimal, costs) = program.optimal_models();
    let indexes =
        |model: u32| (0..shown.len() as u32).filter(|i| model >> shown[*i as usize] & 1 == 1).collect_vec();
    let expected = optimal.iter().copied().map(indexes).sorted().dedup().collect_vec();
    let union = optimal.iter().copied().reduce(|one, other| one | other);
    let intersection = optimal.iter().copied().reduce(|one, other| one & other);

    for (mode, models) in [
        (Mode::Models, expected.clone()),
        (Mode::Brave, Vec::from_iter(union.map(indexes))),
        (Mode::Cautious, Vec::from_iter(intersection.map(indexes))),
    ] {
        let mut found = ask(mode, None);
        found.models.sort();
        assert_eq!(
            (&found.models, &found.costs, found.may_have_more),
            (&models, &costs, false),
            "seed {seed}, {mode:?}, showing {shown:?} of {program:?}"
        );
    }
    let most = random.random_range(1..4);
    let found = ask(Mode::Models, Some(most));
    assert_eq!(found.models.len(), most.min(expected.len()), "seed {seed}");
    assert!(found.models.iter().all_unique() && found.models.iter().all(|model| expected.contains(model)));
    assert!(found.may_have_more || found.models.len() == expected.len(), "seed {seed}");
    assert!(!found.may_have_more || found.models.len() == most, "seed {seed}");
}

#[test]
fn random_programs_have_the_models_of_the_definition() {
    (0..5000).for_each(check_against_the_definition);
}

#[test]
#[ignore = "takes minutes"]
fn a_million_random_programs_have_the_models_of_the_definition() {
    (5000..1_005_000).for_each(check_against_the_definition);
}
