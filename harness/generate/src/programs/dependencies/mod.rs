//! The profiles `tgd` and `second-order`: a few weakly acyclic dependencies, and queries that were
//! chosen for having answers, most of all answers that need an equality.

mod vocabulary;

use rulediff_api::{Engine, Limits, Task};
use rulediff_reference::Reference;
use rulediff_syntax::{Atom, Database, Fact, Program, Rule};

use self::vocabulary::Vocabulary;
use crate::case::Case;
use crate::dice::Dice;

/// The oracle's work on a database, beyond which a draft is given up.
const STEPS: u64 = 40_000;
const DRAFTS: usize = 6;

/// Dependencies with a query, and three databases on which the oracle's chase ends.
pub(crate) fn case(dice: &mut Dice, is_second_order: bool) -> Case {
    // Some engines have no equality, and they need cases too.
    let has_equalities = dice.percent(if is_second_order { 85 } else { 65 });
    for drafts in 1.. {
        let vocabulary = Vocabulary::random(dice, is_second_order);
        let mut program = vocabulary.dependencies(dice, has_equalities);
        let databases: Vec<Database> = (0..3).map(|_| vocabulary.database(dice)).collect();
        program.defined =
            databases.iter().flat_map(Database::relations).map(|(predicate, _)| predicate).collect();

        let queries: Vec<Rule> = (0..8).map(|i| vocabulary.query(dice, &program, i)).collect();
        let Some((query, worth)) = best_query(&program, &queries, &databases[0]) else { continue };
        if worth < if has_equalities { Worth::NeedsEquality } else { Worth::HasAnswers } && drafts < DRAFTS {
            continue;
        }
        set_outputs(dice, &mut program, query, &queries);
        let finishes =
            |program: &Program| databases.iter().all(|database| answers(program, database).is_some());
        program.una = dice.percent(60);
        let keeps_una = program.una && finishes(&program);
        program.una = keeps_una;
        if keeps_una || finishes(&program) {
            return Case { program, databases };
        }
    }
    unreachable!("the drafts have no end")
}

fn answers(program: &Program, database: &Database) -> Option<Vec<Fact>> {
    let mut limits = Limits::default();
    limits.steps = Some(STEPS);
    Some(Reference.run(Task::new(program, database), &limits).ok()?.answer.models.first()?.facts())
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Worth {
    Empty,
    HasAnswers,
    NeedsEquality,
}

fn goal(query: &Rule) -> Atom {
    query.head.atoms()[0].predicate().general_atom()
}

fn best_query<'a>(program: &Program, queries: &'a [Rule], database: &Database) -> Option<(&'a Rule, Worth)> {
    let mut asked = Program::of_dependencies([&program.rules, queries].concat());
    asked.shows = Some(queries.iter().map(goal).collect());
    let with = answers(&asked, database)?;
    asked.rules.retain(|rule| !rule.head.atoms().iter().any(Atom::is_equality));
    let without = answers(&asked, database)?;
    let worth = |query: &Rule| {
        let name = query.head.atoms()[0].name;
        match [&with, &without].map(|facts| facts.iter().filter(|fact| fact.name == name).count()) {
            [0, _] => Worth::Empty,
            [with, without] if with == without => Worth::HasAnswers,
            _ => Worth::NeedsEquality,
        }
    };
    queries.iter().map(|query| (query, worth(query))).max_by_key(|(_, worth)| *worth)
}

/// Mostly the one query. Else also a second, or a union, or facts of the program's own relations.
fn set_outputs(dice: &mut Dice, program: &mut Program, query: &Rule, others: &[Rule]) {
    let other = dice.one_of(others);
    match dice.count(0..=19) {
        0 => return,
        1 => {
            return program.query = query.relational_atoms().next().cloned();
        }
        2..=4 if other != *query => {
            let is_union = goal(&other).arguments.len() == goal(query).arguments.len();
            let named = |atom: &Atom| Atom::new(goal(query).name, atom.arguments.clone());
            let other = if is_union { Rule { head: other.head.map_atoms(named), ..other } } else { other };
            program.shows = Some(Vec::from_iter((!is_union).then(|| goal(&other))));
            program.rules.push(other);
        }
        _ => {}
    }
    program.shows.get_or_insert_default().push(goal(query));
    program.rules.push(query.clone());
}
