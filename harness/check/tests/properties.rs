//! Properties of the rewritings and the oracle on generated cases, stated apart from the fuzzer.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rulediff_api::{Engine, Limits, Mode, Outcome, Stop, Task};
use rulediff_generate::{Profile, cases};
use rulediff_native::Native;
use rulediff_reference::Reference;
use rulediff_rewrite::Chain;
use rulediff_syntax::{Atom, Clingo, Database, Literal, Program, Term, parse};

fn run(program: &Program, database: &Database, mode: Mode) -> Result<Outcome, TestCaseError> {
    run_on(&Reference, program, database, mode)
}

fn run_on(
    engine: &dyn Engine,
    program: &Program,
    database: &Database,
    mode: Mode,
) -> Result<Outcome, TestCaseError> {
    let mut limits = Limits::default();
    (limits.values, limits.steps) = (Some(100), Some(300_000));
    engine.run(Task::new(program, database).in_mode(mode), &limits).map_err(|stop| match stop {
        Stop::Overflow { .. } | Stop::Limit { .. } => TestCaseError::reject(stop.to_string()),
        other => TestCaseError::fail(other.to_string()),
    })
}

fn rewrite(chain: &str, program: &Program) -> Program {
    chain.parse::<Chain>().unwrap().rewrite(program).unwrap().program
}

fn chains() -> impl Strategy<Value = &'static str> {
    prop::sample::select(
        &["sf", "casf", "edt", "magic", "casf+edt", "sf+magic", "magic+edt", "edt+sf", "sf+sf", "magic-sup"]
            [..],
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_chain_keeps_the_answers_through_clingo_syntax(case in cases(Profile::Stratified), chain in chains()) {
        let rewritten = rewrite(chain, &case.program);
        for database in &case.databases {
            let read = parse(&format!("{}{}", Clingo(&rewritten), Clingo(database))).unwrap();
            prop_assert_eq!(run(&read.program, &read.database, Mode::Models)?.answer, run(&case.program, database, Mode::Models)?.answer);
        }
    }

    #[test]
    fn a_generated_case_reads_back_as_it_is(case in cases(Profile::Stratified)) {
        let read = parse(&format!("{}{}", case.program, case.databases[0])).unwrap();
        prop_assert_eq!((&read.program, &read.database), (&case.program, &case.databases[0]));
    }

    #[test]
    fn the_well_founded_model_of_a_stratified_program_is_its_perfect_model(case in cases(Profile::Stratified)) {
        let (program, database) = (case.program.showing_all(), &case.databases[0]);
        let (perfect, well_founded) = (run(&program, database, Mode::Models)?, run(&program, database, Mode::WellFounded)?);
        prop_assert_eq!((perfect.answer, perfect.stats.firings), (well_founded.answer, well_founded.stats.firings));
    }

    #[test]
    fn native_counts_what_the_oracle_does(case in cases(Profile::Stratified), chain in chains()) {
        let (program, database) = (rewrite(chain, &case.program).showing_all(), &case.databases[0]);
        let expected = run(&program, database, Mode::Models)?;
        let actual = run_on(&Native, &program, database, Mode::Models)?;
        prop_assert_eq!((actual.answer, actual.stats.sizes, actual.stats.firings), (expected.answer, expected.stats.sizes, expected.stats.firings));
    }

    #[test]
    fn native_has_the_oracles_well_founded_model(case in cases(Profile::Stratified), flips: Vec<prop::sample::Index>) {
        // A negated copy of a head in its own body, or in one below it, makes loops through negation.
        let mut program = case.program.showing_all();
        let derived = Vec::from_iter(program.derived());
        for pair in flips.chunks_exact(2).take(4) {
            let (rule, negated) = (pair[0].get_mut(&mut program.rules), pair[1].get(&derived));
            let terms = rule.variables().into_iter().map(Term::Variable).chain(std::iter::repeat(Term::Anonymous));
            rule.body.push(Literal::Negative(Atom::new(negated.name, terms.take(negated.arity).collect())));
        }
        let expected = run(&program, &case.databases[0], Mode::WellFounded)?;
        let actual = run_on(&Native, &program, &case.databases[0], Mode::WellFounded)?;
        prop_assert_eq!((actual.answer, actual.stats.firings), (expected.answer, expected.stats.firings));
    }

    #[test]
    fn the_order_of_rules_and_literals_means_nothing(case in cases(Profile::Stratified), chain in chains()) {
        let mut reversed = case.program.clone();
        reversed.rules.reverse();
        reversed.rules.iter_mut().for_each(|rule| rule.body.reverse());
        let database = &case.databases[0];
        prop_assert_eq!(run(&rewrite(chain, &reversed), database, Mode::Models)?.answer, run(&case.program, database, Mode::Models)?.answer);
    }

    #[test]
    fn sf_derives_no_more_than_casf_and_casf_no_more_than_the_original(case in cases(Profile::Stratified)) {
        let derived = |chain| Ok::<_, TestCaseError>(run(&rewrite(chain, &case.program), &case.databases[0], Mode::Models)?.stats.derived());
        prop_assert!(derived("sf")? <= derived("casf")? && derived("casf")? <= derived("none")?);
    }
}
