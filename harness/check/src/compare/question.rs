//! What an engine is asked, and what it should answer.

use std::borrow::Cow;
use std::time::Duration;

use rulediff_api::{Engine, Mode, Stop, Task};
use rulediff_syntax::{Answer, Class, Database, Language, Program, Rule};

use crate::oracle::{Oracle, skip_reason};
use crate::shrink::sample::Sample;
use crate::truth::{By, Subject, Truth};
use crate::verdict::Member;

/// A program and a database for the engines to answer, with what the oracle said.
pub(crate) struct Question<'a> {
    /// The number of its case, among those that are judged together.
    pub case: usize,
    pub program: &'a Program,
    pub database: &'a Database,
    /// The expected answer, or why there is none.
    pub truth: Result<&'a Truth, &'static str>,
    /// It is the case's original, on its first database.
    pub is_first: bool,
    /// The number from which each engine draws its switches.
    pub draw: Option<u64>,
}

/// A question as it is put to one engine: the task and the expected answer under that engine's semantics.
pub(crate) struct Put<'a> {
    pub task: Task<'a>,
    pub expected: Cow<'a, Answer>,
    /// The time that `native` took, if the oracle couldn't answer.
    pub at_size: Option<Duration>,
}

impl<'a> Question<'a> {
    /// The error is why `engine` isn't asked.
    pub fn put_to(&self, engine: &dyn Engine, oracle: &Oracle) -> Result<Put<'a>, &'static str> {
        let Self { program, database, .. } = *self;
        let (truth, mut task) = (self.truth?, Task::new(program, database).in_mode(engine.semantics()));
        Stop::unless_within(engine.constructs(), task).map_err(|stop| skip_reason(&stop))?;
        task.has_one_model = truth.has_one_model();
        // The embedded engines have 64 bits, and working the width out takes a pass over the program.
        task.integer_bits = if engine.is_external() {
            truth.integer_bits(program, database)
        } else {
            truth.stats.integer_bits
        };
        let is_three_valued = task.mode == Mode::WellFounded
            && program.complements.is_empty()
            && program.class() == Class::Normal;
        let expected = match is_three_valued {
            true => {
                Cow::Owned(oracle.well_founded(program, database, truth).map_err(|stop| skip_reason(&stop))?)
            }
            false => Cow::Borrowed(&truth.outputs),
        };
        Ok(Put { task, expected, at_size: if let By::Native(time) = truth.by { Some(time) } else { None } })
    }
}

/// `sample` as a program of a batch for `engine`, if the oracle can answer it.
pub(crate) fn member_of(sample: &Sample, engine: &dyn Engine, oracle: &Oracle) -> Option<Member> {
    let (subject, database) = (Subject::new(sample.program.clone()), sample.database());
    let truth = oracle.on_original(&subject, &database).ok()?;
    let question = Question {
        case: 0,
        program: &sample.program,
        database: &database,
        truth: Ok(&truth),
        is_first: false,
        draw: None,
    };
    let put = question.put_to(engine, oracle).ok()?;
    Some(Member::new(put.task, &put.expected))
}

impl<'a> From<&'a Member> for Put<'a> {
    fn from(member: &'a Member) -> Self {
        Self { task: member.task(), expected: Cow::Borrowed(&member.expected), at_size: None }
    }
}

/// Whether `program` has dependencies whose restricted chase may or may not end, depending on the order of
/// its steps.
pub(super) fn may_chase_for_ever(program: &Program) -> bool {
    program.language == Language::Dependencies
        && program.rules.iter().flat_map(Rule::head_parts).any(|part| !part.existential.is_empty())
        && program.weakly_acyclic_with_whole_heads().is_err()
}

#[test]
fn a_head_that_fires_whole_may_chase_for_ever() {
    // Nemo never ends on the first: each new value lacks p, and so gets another.
    for (dependencies, may) in
        [("q(?x) -> p(?x), q(?y) .", true), ("q(?x) -> p(?x) . q(?x) -> q(?y) .", false)]
    {
        assert_eq!(may_chase_for_ever(&rulediff_syntax::parse(dependencies).unwrap().program), may);
    }
}
