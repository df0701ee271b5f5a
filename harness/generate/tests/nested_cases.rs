//! That the cases of `aggregates` and `encodings` are valid and small, and that they put something to the test.

use itertools::Itertools;
use rulediff_api::{Engine, Limits, Mode, Stop, Task};
use rulediff_external::engine_for_test;
use rulediff_generate::{Case, Profile, generate, generate_dense};
use rulediff_reference::Reference;
use rulediff_syntax::{
    Aggregate, Answer, Atom, Database, Directive, Head, HeadView, Literal, Operator, Program, Rule, Term,
    Value, parse,
};

const PROFILES: [Profile; 2] = [Profile::Aggregates, Profile::Encodings];

fn cases(profile: Profile, count: u64) -> impl Iterator<Item = Case> {
    (0..count).map(move |index| generate(profile, 2, index))
}

/// Within the steps that a campaign gives the oracle.
fn run(program: &Program, database: &Database, mode: Mode) -> Result<Answer, Stop> {
    let mut limits = Limits::default();
    limits.steps = Some(3_000_000);
    Ok(Reference.run(Task::new(program, database).in_mode(mode), &limits)?.answer)
}

fn assert_share(what: &str, least: usize, outcomes: &[bool]) {
    let share = 100 * outcomes.iter().filter(|outcome| **outcome).count() / outcomes.len();
    println!("{share:3}% of {}: {what}", outcomes.len());
    assert!(share >= least, "{what}: {share}%");
}

#[test]
fn cases_read_back_as_themselves() {
    for profile in PROFILES {
        let dense = (0..40).map(|index| generate_dense(profile, 2, index));
        for Case { program, .. } in cases(profile, 500).chain(dense) {
            let read = parse(&program.to_string()).unwrap_or_else(|error| panic!("{error}\n{program}"));
            assert_eq!(read.program.rules, program.rules);
        }
    }
}

#[test]
fn dense_cases_have_twelve_databases_and_whole_predicates_as_outputs() {
    for (profile, index) in PROFILES.into_iter().cartesian_product(0..40) {
        let Case { program, databases, .. } = generate_dense(profile, 3, index);
        assert_eq!(databases.len(), 12);
        assert!(program.query.is_none() && program.shows.as_ref().unwrap().iter().all(Atom::is_general));
    }
}

#[test]
fn both_clingos_take_them() {
    for clingo in ["clingo", "clingo:python"].into_iter().filter_map(engine_for_test) {
        for Case { program, databases, .. } in PROFILES.into_iter().flat_map(|profile| cases(profile, 60)) {
            let data = databases[0].iter().flat_map(|fact| fact.arguments);
            let is_wide = |value: Value| value.as_integer().is_some_and(|n| n.unsigned_abs() > 1 << 20);
            if !program.constants().into_iter().chain(data).any(is_wide) {
                let outcome = clingo.run(Task::new(&program, &databases[0]), &Limits::default());
                assert!(outcome.is_ok(), "{}: {:?}\n{program}", clingo.version(), outcome.err());
            }
        }
    }
}

#[test]
fn the_oracle_answers_them_and_most_answers_say_something() {
    for profile in PROFILES {
        let (mut first, mut others, mut several) = (Vec::new(), Vec::new(), Vec::new());
        for Case { program, databases, .. } in cases(profile, 500) {
            for (nth, database) in databases.iter().enumerate() {
                let mut answer = match run(&program, database, Mode::Models) {
                    // Some cases are about the integers at the edge of 64 bits.
                    Err(Stop::Overflow { .. }) => continue,
                    outcome => outcome.unwrap_or_else(|stop| panic!("{stop}\n{program}")),
                };
                let has_costs = !answer.take_costs().is_empty();
                let derived = program.derived();
                let mut outputs = answer.models.iter().flat_map(Database::relations);
                let derives = outputs.any(|(predicate, _)| derived.contains(&predicate));
                if nth == 0 { &mut first } else { &mut others }.push(derives);
                several.push(has_costs || answer.distinct_models().len() > 1);
            }
        }
        assert_share(&format!("{profile} derives an output on the first database"), 85, &first);
        assert_share(&format!("{profile} derives an output on another"), 50, &others);
        if profile == Profile::Encodings {
            assert_share("encodings has costs or several models", 60, &several);
        }
    }
}

/// Whether `body` holds for some instance, in some model, on some database. The constraints and the costs
/// are left out, since it is their work to take away the models in which a body holds.
fn holds(case: &Case, body: Vec<Literal>) -> bool {
    let mut rules = case.program.rules.clone();
    rules.retain(|rule| !rule.head.atoms().is_empty());
    rules.push(Rule::normal(Atom::new("holds", Vec::new()), body));
    let mut program = Program::new(rules);
    program.shows = Some(vec![Atom::new("holds", Vec::new())]);
    case.databases.iter().any(|data| run(&program, data, Mode::Brave).is_ok_and(|answer| answer.has_atom()))
}

fn shifted(aggregate: &Aggregate, by: i64) -> Literal {
    let mut shifted = aggregate.clone();
    for guard in &mut shifted.guards {
        guard.term = Term::binary(Operator::Add, guard.term.clone(), Term::integer(by));
    }
    shifted.into()
}

#[test]
fn aggregates_in_bodies_sit_at_their_guards_and_both_pass_and_fail() {
    for profile in PROFILES {
        let (mut near, mut both) = (Vec::new(), Vec::new());
        for case in cases(profile, 250) {
            for rule in &case.program.rules {
                for (i, literal) in rule.body.iter().enumerate() {
                    let is_test = |aggregate: &&Aggregate| aggregate.assigned().all(Term::is_ground);
                    let Some(aggregate) = literal.as_aggregate().filter(is_test) else { continue };
                    let subject = rule.head.as_directive().and_then(Directive::subject);
                    let mut rest = rule.body.clone();
                    rest.splice(i..=i, subject.cloned().map(Literal::Positive));
                    let with = |literals: &[Literal]| holds(&case, [&rest, literals].concat());
                    let not = |literal: &Literal| literal.negated().unwrap();
                    let differs = |other: Literal| {
                        with(&[literal.clone(), not(&other)]) || with(&[not(literal), other])
                    };
                    near.push(differs(shifted(aggregate, 1)) || differs(shifted(aggregate, -1)));
                    both.push(with(std::slice::from_ref(literal)) && with(&[not(literal)]));
                }
            }
        }
        assert_share(&format!("in {profile}, a guard moved by one gives another verdict"), 55, &near);
        assert_share(&format!("in {profile}, an aggregate both passes and fails"), 40, &both);
    }
}

#[test]
fn bounds_in_heads_take_some_models_away_and_leave_some() {
    let mut cuts = Vec::new();
    for case in cases(Profile::Encodings, 300) {
        let mut program = case.program.showing_all();
        program.rules.retain(|rule| !rule.head.atoms().is_empty());
        for (i, rule) in program.rules.iter().enumerate() {
            let HeadView::Aggregate(aggregate) = rule.head.view() else { continue };
            let mut unbounded = program.clone();
            unbounded.rules[i].head = Head::aggregate(Aggregate { guards: Vec::new(), ..aggregate.clone() });
            let models = |program, data| run(program, data, Mode::Models).ok().map(|a| a.distinct_models());
            let is_cut = |data| {
                models(&program, data)
                    .is_some_and(|left| !left.is_empty() && Some(left) != models(&unbounded, data))
            };
            cuts.extend((!aggregate.guards.is_empty()).then(|| case.databases.iter().any(is_cut)));
        }
    }
    assert_share("the bounds of a head take some models away and leave some", 45, &cuts);
}
