//! The search on a generated case, which gets only a moment.

use std::time::Duration;

use rulediff_api::Limits;
use rulediff_generate::Breadth;
use rulediff_rewrite::Chain;
use rulediff_syntax::{Database, Program};

use super::ladder::{Attempt, Progress};
use super::rival::Rival;
use super::space::{Space, brief};

/// For grounding, and again for solving.
const TIME: Duration = Duration::from_millis(250);

/// How it ended, in the words under which that is counted, and the database on which the two differ, if one was
/// found. It goes up to `more` values besides the constants. `example` is a database of the case.
pub(crate) fn search(
    program: &Program,
    example: &Database,
    chain: &Chain,
    more: usize,
    limits: &Limits,
) -> (String, Option<Database>) {
    let rival = match Rival::new(program, chain) {
        Ok(rival) => rival,
        Err(reason) => return (format!("not searched: {reason}"), None),
    };
    let space = Space::new(program, &rival.programs[1].rules, example, Default::default());
    let mut ending = "undecided";
    for (breadth, proof) in
        [(Breadth::Fitting, "proved for the values that fit each column"), (Breadth::Every, "proved")]
    {
        match Attempt::new(more, breadth).work(TIME, &rival, &space, &brief(limits, TIME)) {
            Progress::Same => ending = proof,
            Progress::Different(difference) => return ("different".to_owned(), Some(difference.database)),
            Progress::GivenUp(reason) if breadth == Breadth::Fitting => {
                return (format!("undecided: {reason}"), None);
            }
            Progress::Undecided | Progress::GivenUp(_) => break,
        }
    }
    (ending.to_owned(), None)
}
