//! The oracle against textbook examples, and at its limits.

use rulediff_api::{Engine, Limit, Limits, Mode, Outcome, Stop, Task};
use rulediff_reference::Reference;
use rulediff_syntax::{STACK_BYTES, parse};

fn run(text: &str, mode: Mode, limits: &Limits) -> Result<Outcome, Stop> {
    let input = parse(text).unwrap();
    Reference.run(Task::new(&input.program, &input.database).in_mode(mode), limits)
}

fn well_founded(text: &str) -> String {
    run(text, Mode::WellFounded, &Limits::default()).unwrap().answer.to_string()
}

const GAME: &str = "win(X) :- move(X,Y), not win(Y). #show win/1.";

#[test]
fn a_game_is_won_lost_or_drawn() {
    let moves = "move(a,b). move(b,a). move(b,c). move(c,d).";
    assert_eq!(well_founded(&format!("{GAME} {moves}")), "{win(c)}\nundefined: {win(a), win(b)}\n");
}

#[test]
fn an_unfounded_loop_is_false_and_undefinedness_spreads_upwards() {
    assert_eq!(
        well_founded("p :- q. q :- p. r :- not p. u :- not u. v :- u. w :- not v. x :- u, p."),
        "{r}\nundefined: {u, v, w}\n"
    );
}

#[test]
fn a_negation_that_ends_a_recursion_does_so_in_the_well_founded_model() {
    assert_eq!(
        well_founded("stop(X) :- X = 2. n(0). n(X+1) :- n(X), not stop(X). #show n/1."),
        "{n(0), n(1), n(2)}\n"
    );
}

#[test]
fn a_two_valued_well_founded_model_is_the_stable_model() {
    let answer = run(&format!("{GAME} move(1,2). move(2,3). move(3,4)."), Mode::Models, &Limits::default())
        .unwrap()
        .answer;
    assert_eq!(answer.to_string(), "{win(1), win(3)}\n");
}

#[test]
fn stats_count_derived_facts_and_matches_of_bodies() {
    let stats = run(
        "e(1,2). e(2,3). e(3,4). p(9,9). p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), p(Y,Z).",
        Mode::Models,
        &Limits::default(),
    )
    .unwrap()
    .stats;
    // Three edges, four triples of the chain, and the loop at 9.
    assert_eq!((stats.derived(), stats.firings), (Some(7), Some(8)));
}

#[test]
fn an_instance_fires_once_however_many_facts_propose_it() {
    let stats = run("e(1,1). e(1,2). p(X) :- e(X,X*X).", Mode::Models, &Limits::default()).unwrap().stats;
    assert_eq!(stats.firings, Some(1));
}

#[test]
fn it_tells_how_wide_the_integers_got() {
    let bits = |text| run(text, Mode::Models, &Limits::default()).unwrap().stats.integer_bits.unwrap();
    assert_eq!(bits("p(-2147483648). p(2147483647)."), 32);
    assert_eq!(bits("e(65536). p :- e(X), X*X/X < 0."), 34);
    // In 32 bits, twice the first is the second.
    assert_eq!(bits("e(-2147483647). e(2). p :- e(2*X), e(X)."), 33);
}

#[test]
fn overflow_is_an_error() {
    for term in ["X+1", "X*2", "-X-2", "-(-X-1)", "(-X-1)/(-1)"] {
        let result =
            run(&format!("e(9223372036854775807). p({term}) :- e(X)."), Mode::Models, &Limits::default());
        assert!(matches!(result, Err(Stop::Overflow { .. })), "{term}");
    }
}

#[test]
fn an_endless_program_stops_at_a_limit_that_names_the_predicate() {
    let check = || {
        let mut limits = Limits::default();
        limits.memory = Some(50_000);
        let stop = run("n(0). n(X+1) :- n(X).", Mode::Models, &limits).unwrap_err();
        assert!(
            matches!(stop, Stop::Limit { limit: Limit::Memory(_), .. }) && stop.to_string().contains("n/1")
        );
        let doubling = run("t(a). t(f(X,X)) :- t(X).", Mode::Models, &Limits::default());
        assert!(matches!(doubling, Err(Stop::Limit { limit: Limit::Nesting, .. })));
    };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(check).unwrap().join().unwrap();
}
