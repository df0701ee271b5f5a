//! The profiles `asp` and `disjunctive`, and the embedded engines on them in every mode.

use rulediff_api::{Engine, Limits, Mode, Stop, Task};
use rulediff_generate::{Profile, generate};
use rulediff_native::Native;
use rulediff_reference::{Reference, relevant_rules};
use rulediff_syntax::Class;

const CASES: u64 = 400;

#[test]
fn most_cases_have_several_models_and_some_none_and_native_finds_the_same() {
    let mut limits = Limits::default();
    limits.steps = Some(3_000_000);
    for profile in [Profile::Asp, Profile::Disjunctive] {
        let (mut several, mut none, mut normal, mut compared) = (0, 0, 0, 0);
        for case in (0..CASES).map(|index| generate(profile, 1, index)) {
            normal += u64::from(case.program.class() <= Class::Normal);
            for mode in [Mode::Models, Mode::Brave, Mode::Cautious] {
                let task = Task::new(&case.program, &case.databases[0]).in_mode(mode);
                let (expected, actual) = match (Reference.run(task, &limits), Native.run(task, &limits)) {
                    (Err(Stop::Limit { .. } | Stop::Overflow { .. }), _)
                    | (_, Err(Stop::Overflow { .. })) => continue,
                    (expected, actual) => (expected.unwrap(), actual.unwrap()),
                };
                assert_eq!(actual.answer, expected.answer, "{mode:?}\n{}{}", case.program, case.databases[0]);
                compared += 1;
                several += u64::from(expected.answer.distinct_models().len() > 1);
                none += u64::from(mode == Mode::Models && expected.answer.models.is_empty());
            }
        }
        let shares = format!(
            "{profile}: {several} with several, {none} with none, {normal} normal, {compared} compared"
        );
        assert!(
            several >= CASES / 2
                && (CASES / 20..=CASES / 5).contains(&none)
                && compared >= 3 * CASES * 95 / 100,
            "{shares}"
        );
        assert!(profile != Profile::Asp || normal >= CASES / 3, "{shares}");
    }
}

#[test]
fn function_cases_are_unsafe_or_infinite_bottom_up_and_their_queries_true_and_false() {
    let mut limits = Limits::default();
    limits.values = Some(100);
    let (mut infinite, mut holding) = (0, 0);
    for case in (0..CASES).map(|index| generate(Profile::Functions, 1, index)) {
        let task = Task::new(&case.program, &case.databases[0]);
        infinite += u64::from(Reference.run(task, &limits).is_err());
        let relevant = relevant_rules(task, &Limits::default()).unwrap();
        holding += u64::from(
            Native
                .run(Task::new(&relevant, task.database).in_mode(Mode::Brave), &limits)
                .unwrap()
                .answer
                .has_atom(),
        );
    }
    assert!(
        infinite > CASES / 2 && (CASES / 4..=CASES * 3 / 4).contains(&holding),
        "{infinite} infinite, {holding} true"
    );
}
