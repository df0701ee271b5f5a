//! The solver's verdicts against the oracle's, on every database in turn.

use std::time::{Duration, Instant};

use itertools::Itertools;
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use rulediff_api::{Engine, Limits, Task};
use rulediff_generate::{Breadth, Profile, generate};
use rulediff_native::{Choice, Difference, Miter, Standing};
use rulediff_reference::Reference;
use rulediff_syntax::{Answer, Database, Fact, Program, parse};

use super::ladder::{Ladder, Progress};
use super::rival::Rival;
use super::space::Space;

/// The oracle runs both programs on each subset of so many facts.
const MOST_FACTS: usize = 5;

fn answers(rival: &Rival, database: &Database) -> Option<[Answer; 2]> {
    let mut limits = Limits::default();
    limits.steps = Some(300_000);
    let answer =
        |side: usize| Some(Reference.run(Task::new(&rival.programs[side], database), &limits).ok()?.answer);
    Some([answer(0)?, answer(1)?])
}

fn differ(rival: &Rival, [ours, theirs]: &[Answer; 2]) -> bool {
    if rival.compares_models {
        ours != theirs
    } else {
        ours.brave_and_cautious() != theirs.brave_and_cautious()
    }
}

/// Whether they differ on any database of the choice, if the oracle can tell.
fn enumerated(rival: &Rival, Choice { fixed, optional }: Choice) -> Option<bool> {
    for facts in optional.iter().cloned().powerset() {
        if differ(rival, &answers(rival, &fixed.iter().chain(facts).collect())?) {
            return Some(true);
        }
    }
    Some(false)
}

fn assert_is_real(rival: &Rival, difference: &Difference) {
    let Some(answers) = answers(rival, &difference.database) else { return };
    let (context, mut own) = (shown(rival), answers[difference.side].clone());
    assert!(differ(rival, &answers), "{context}on\n{}", difference.database);
    assert_eq!(own.take_costs(), difference.costs, "{context}");
    assert!(own.distinct_models().contains(&difference.model.facts()), "{context}");
}

fn shown(rival: &Rival) -> String {
    format!("{}against\n{}models: {}\n", rival.programs[0], rival.programs[1], rival.compares_models)
}

/// Each `<name>` becomes one of its alternatives.
fn expanded(random: &mut TestRng, pattern: &str) -> String {
    let Some((before, (name, after))) =
        pattern.split_once('<').and_then(|(a, b)| Some((a, b.split_once('>')?)))
    else {
        return pattern.replace('≥', ">=").replace('≤', "<=");
    };
    let alternatives: &[&str] = match name {
        "rule" => &[
            "<atom> :- <body>.",
            "<atom> :- <body>.",
            "<atom> :- <body>.",
            "{ <atom> } :- <body>.",
            "{ <atom> } :- d(X).",
            "<atom> | <atom> :- <body>.",
            "<atom> | <atom> :- d(X).",
            ":- <body>, <literal>.",
            ":~ <body>. [<cost>]",
            "1 { <local> : d(Y); <atom> } 1 :- <body>.",
            "<local> : d(Y) :- <body>.",
            "#edge (<ends>) : <body>.",
        ],
        "body" => &["<start>", "<start>, <literal>", "<start>, <literal>", "<start>, <literal>, <literal>"],
        "start" => &["d(X)", "d(X)", "e(X)", "p(X)", "q(X)"],
        "literal" => &[
            "<atom>",
            "<atom>",
            "not <atom>",
            "not <atom>",
            "not not <atom>",
            "i",
            "not e(X)",
            "<local>, Y != X",
            "<local>, Y ≥ X",
            "#count { Y : <local>; 1 : <flag> } <guard>",
            "#sum { 1,Y : <local>; -1 : <flag> } <guard>",
            "<local> : e(Y)",
            "<flag> : <local>",
        ],
        "guard" => &["≥ 1", "≤ 1", "= 1", "!= 1"],
        "cost" => &["1@1", "1@1,X", "-1@1,X", "1@-1,X", "X@1"],
        "ends" => &["X,1", "1,X"],
        "atom" => &["<flag>", "p(X)", "q(X)"],
        "flag" => &["a", "b"],
        _ => &["p(Y)", "q(Y)"],
    };
    let chosen = alternatives[random.random_range(0..alternatives.len())];
    format!("{}{}", expanded(random, before), expanded(random, &format!("{chosen}{after}")))
}

/// Two small programs that are much alike.
fn small_pair(random: &mut TestRng) -> Option<Rival> {
    let ours = (0..random.random_range(2..7)).map(|_| expanded(random, "<rule>")).collect_vec();
    let mut theirs = ours.clone();
    let place = random.random_range(0..ours.len());
    match random.random_range(0..5) {
        0 => _ = theirs.remove(place),
        1 => theirs[place] = expanded(random, "<rule>"),
        2 => theirs.push(expanded(random, "<rule>")),
        3 => theirs[place] = ours[place].replacen(":- ", &expanded(random, ":- <literal>, "), 1),
        _ => theirs.reverse(),
    }
    let shows = ["#show p/1. #show a/0.", "#show p/1.", "#show a/0.", "#show."][random.random_range(0..4)];
    let hidden = ["q(", "r("][random.random_range(0..2)];
    let program = |rules: &[String], hidden: &str| {
        // Whatever their rules, the two have the same inputs.
        let text =
            format!("{} p(X) :- p(X), e(X). q(X) :- q(X), d(X). a :- a, i. b :- b. {shows}", rules.join(" "));
        parse(&text.replace("q(", hidden)).ok().map(|input| input.program)
    };
    Some(Rival {
        programs: [program(&ours, "q(")?, program(&theirs, hidden)?],
        compares_models: random.random_ratio(4, 5),
    })
}

#[test]
fn the_bound_is_what_trying_every_database_gives() {
    let (mut random, limits, none) =
        (TestRng::from_seed(RngAlgorithm::ChaCha, &[1; 32]), Limits::default(), Database::default());
    let (mut endings, pairs) =
        (Vec::new(), std::env::var("RULEDIFF_PAIRS").map_or(2000, |pairs| pairs.parse().unwrap()));
    while endings.len() < pairs {
        let Some(rival) = small_pair(&mut random) else { continue };
        let space = Space::new(&rival.programs[0], &rival.programs[1].rules, &none, Default::default());
        let rungs = (0..).map(|more| space.candidates(more, Breadth::Every).unwrap());
        let rungs = rungs.take_while(|facts| facts.len() <= MOST_FACTS).collect_vec();
        let verdicts: Option<Vec<bool>> =
            rungs.iter().map(|optional| enumerated(&rival, Choice { fixed: &none, optional })).collect();
        let Some(verdicts) = verdicts.filter(|verdicts| !verdicts.is_empty()) else { continue };

        let mut ladder = Ladder::new(rungs.len() - 1, &space, &limits);
        while let Some(mut attempt) = ladder.take(Breadth::Every).or_else(|| ladder.take(Breadth::Fitting)) {
            let progress = attempt.take_turn(&rival, &space, &limits);
            if let Progress::Different(difference) = &progress {
                assert_is_real(&rival, difference);
            }
            ladder.put_back(attempt, &progress);
        }
        assert_eq!(ladder.bound(), verdicts.iter().rposition(|differs| !differs), "{}", shown(&rival));
        assert_eq!(
            ladder.obstacle(),
            verdicts.contains(&true).then_some("a difference"),
            "{}",
            shown(&rival)
        );
        endings.push((ladder.bound().is_some(), verdicts.contains(&true)));
    }
    // Equal pairs, those that differ at once, and those that take more values to differ.
    for (ending, least) in [((true, false), 1000), ((false, true), 100), ((true, true), 100)] {
        let count = endings.iter().filter(|other| **other == ending).count();
        assert!(count >= least, "{ending:?}: {count}");
    }
}

/// `program` without one rule or one literal, or as a rewriting leaves it.
fn variant(random: &mut TestRng, program: &Program) -> Option<Program> {
    let mut rules = program.rules.clone();
    let place = random.random_range(0..rules.len().max(1));
    match (random.random_range(0..4), rules.get(place)?.body.len()) {
        (0, _) => {
            return Some(
                ["casf", "edt", "magic"][place % 3]
                    .parse::<rulediff_rewrite::Chain>()
                    .ok()?
                    .rewrite(program)
                    .ok()?
                    .program,
            );
        }
        (1, _) | (_, 0) => _ = rules.remove(place),
        (_, literals) => _ = rules[place].body.remove(random.random_range(0..literals)),
    }
    rules.iter().all(|rule| rule.unsafe_variables().is_empty()).then(|| program.with_rules(rules))
}

#[test]
fn generated_programs_differ_on_a_part_of_their_data_just_if_the_oracle_says_so() {
    let (mut random, mut limits) = (TestRng::from_seed(RngAlgorithm::ChaCha, &[2; 32]), Limits::default());
    // A variant may have no end.
    limits.memory = Some(16 << 20);
    let profiles = [
        Profile::Stratified,
        Profile::Asp,
        Profile::Disjunctive,
        Profile::Aggregates,
        Profile::Encodings,
        Profile::Encodings,
    ];
    let (mut counts, cases) =
        ([0; 2], std::env::var("RULEDIFF_PAIRS").map_or(1500, |pairs| pairs.parse().unwrap()));
    for (index, profile) in (0..cases).zip(profiles.into_iter().cycle()) {
        let case = generate(profile, 1, index);
        let Some(other) = variant(&mut random, &case.program) else { continue };
        let rival = Rival { programs: [case.program, other], compares_models: index % 5 > 0 };
        let mut fixed = case.databases[0].facts();
        let mut take =
            |_| (!fixed.is_empty()).then(|| fixed.swap_remove(random.random_range(0..fixed.len())));
        let optional: Vec<Fact> = (0..MOST_FACTS - 1).filter_map(&mut take).collect();
        let choice = Choice { fixed: &fixed.into_iter().collect(), optional: &optional };
        let Some(differs) = enumerated(&rival, choice) else { continue };
        let Ok(mut miter) = Miter::new(rival.pair(None), choice, &limits) else { continue };
        match miter.search(Instant::now() + Duration::from_secs(3600), &Limits::default()).unwrap() {
            Standing::Different(difference) if differs => assert_is_real(&rival, &difference),
            Standing::Same if !differs => {}
            _ => panic!("case {index}: {}on\n{}and {optional:?}", shown(&rival), choice.fixed),
        }
        counts[usize::from(differs)] += 1;
    }
    assert!(counts.iter().all(|count| *count > 200), "{counts:?}");
}
