//! Compares engines with the oracle on the same programs, and says which of them is to blame.

use std::borrow::Cow;
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use rulediff_api::{Engine, Limit, Limits, Mode, Stop, Task};
use rulediff_syntax::{Answer, Class, Database, Language, Program, Rule};

use crate::oracle::{Oracle, Truth, run, skip_reason};
use crate::verdict::{Blame, Fault, Kind, Verdict};

/// Under tighter limits than these, reaching one on a small case says nothing against an engine.
pub(crate) const AMPLE_TIME: Duration = Duration::from_secs(1);
const AMPLE_MEMORY: u64 = 256 << 20;

/// Gives the name of the known fault that a fault of an engine is.
pub(crate) type Recognise = fn(&dyn Engine, Task, &Fault, &Limits) -> Option<&'static str>;

pub(crate) struct Question<'a> {
    /// Which of the cases that are judged together it is from.
    pub case: usize,
    pub program: &'a Program,
    pub database: &'a Database,
    /// Or why there is nothing to compare with.
    pub truth: Result<&'a Truth, &'static str>,
    /// It is the case's original, on its first database.
    pub is_first: bool,
}

impl Question<'_> {
    /// What `engine` is asked and what it should answer, or why it isn't asked.
    fn put_to(
        &self,
        engine: &dyn Engine,
        oracle: &Oracle,
    ) -> Result<(Task<'_>, Cow<'_, Answer>), &'static str> {
        let (truth, mut task) =
            (self.truth?, Task::new(self.program, self.database).in_mode(engine.semantics()));
        (task.integer_bits, task.has_one_model) = (truth.stats.integer_bits, truth.models.len() == 1);
        if task.mode == Mode::WellFounded
            && self.program.complements.is_empty()
            && self.program.class() == Class::Normal
        {
            let expected =
                oracle.well_founded(self.program, self.database).map_err(|stop| skip_reason(&stop))?;
            return Ok((task, Cow::Owned(expected)));
        }
        Ok((task, Cow::Borrowed(&truth.outputs)))
    }
}

/// For each question, a verdict for each engine.
pub(crate) fn compare(
    oracle: &Oracle,
    engines: &[Arc<dyn Engine>],
    recognise: Recognise,
    questions: &[Question],
) -> Vec<Vec<Verdict>> {
    let mut by_engine =
        engines.iter().map(|engine| ask(&**engine, questions, oracle, recognise).into_iter()).collect_vec();
    let verdicts = questions.iter().map(|_| {
        let mut verdicts = by_engine.iter_mut().filter_map(Iterator::next).collect_vec();
        doubt_oracle(oracle, engines, &mut verdicts);
        verdicts
    });
    verdicts.collect()
}

fn ask(engine: &dyn Engine, questions: &[Question], oracle: &Oracle, recognise: Recognise) -> Vec<Verdict> {
    let put = questions.iter().map(|question| question.put_to(engine, oracle)).collect_vec();

    // A batch can only clear a program. Any suspect is run alone, as its finding will be. So is one
    // program with guesses from each case, since a batch changes what a solver's preprocessing sees.
    let mut is_cleared = vec![false; put.len()];
    if engine.is_external() {
        let is_batched = |i: usize, task: &Task| {
            task.has_one_model || task.mode == Mode::WellFounded || !questions[i].is_first
        };
        let batch = put
            .iter()
            .enumerate()
            .filter_map(|(i, put)| Some((i, put.as_ref().ok()?)))
            .filter(|(i, (task, _))| is_batched(*i, task))
            .collect_vec();
        let answers =
            engine.run_batch(&batch.iter().map(|(_, (task, _))| *task).collect_vec(), &oracle.limits);
        batch
            .iter()
            .zip(answers)
            .for_each(|((i, (_, expected)), answer)| is_cleared[*i] = answer.as_ref() == Some(expected));
    }

    let mut hung_on = None;
    let alone = |(i, put): (usize, &Result<(Task, Cow<Answer>), &'static str>)| match put {
        Err(reason) => Verdict::skip(*reason),
        Ok(_) if is_cleared[i] => Verdict::Agree,
        // Each further hang would cost another time-out.
        Ok(_) if hung_on == Some(questions[i].case) => Verdict::skip("the engine hung on this case"),
        Ok((task, expected)) => {
            let verdict = ask_alone(engine, *task, expected, &oracle.limits, recognise);
            if matches!(&verdict, Verdict::Fault(fault) if fault.identity.kind == Kind::Hang) {
                hung_on = Some(questions[i].case);
            }
            verdict
        }
    };
    put.iter().enumerate().map(alone).collect()
}

fn ask_alone(
    engine: &dyn Engine,
    task: Task,
    expected: &Answer,
    limits: &Limits,
    recognise: Recognise,
) -> Verdict {
    let name = engine.name();
    let mut fault = match run(engine, task, limits) {
        Ok(outcome) if outcome.answer == *expected => return Verdict::Agree,
        Ok(outcome) => Fault::wrong_answer(Blame::Engine, name, expected, &outcome.answer),
        Err(Stop::Crash(message)) => Fault::crash(Blame::Engine, name, message),
        // Whether their restricted chase ends can depend on the order of its steps.
        Err(Stop::Limit { .. }) if may_chase_for_ever(task.program) => {
            return Verdict::skip("not weakly acyclic");
        }
        Err(Stop::Limit { limit: limit @ Limit::Time(time), .. }) if time >= AMPLE_TIME => {
            Fault::new(Kind::Hang, Blame::Engine, name, "", format!("it reached {limit}"))
        }
        Err(Stop::Limit { limit: limit @ (Limit::Memory(AMPLE_MEMORY..) | Limit::Output(_)), .. }) => {
            Fault::crash(Blame::Engine, name, format!("it reached {limit}"))
        }
        Err(stop) => return Verdict::skip(skip_reason(&stop)),
    };
    fault.expected = Some(expected.clone());
    fault.identity.known = recognise(engine, task, &fault, limits);
    fault.into()
}

fn may_chase_for_ever(program: &Program) -> bool {
    program.language == Language::Dependencies
        && program.rules.iter().flat_map(Rule::head_parts).any(|part| !part.existential.is_empty())
        && program.weakly_acyclic_with_whole_heads().is_err()
}

/// Moves the blame to the oracle if no engine agrees with it, and two of different kinds agree
/// with each other.
fn doubt_oracle(oracle: &Oracle, engines: &[Arc<dyn Engine>], verdicts: &mut [Verdict]) {
    let dissent = |verdict: &Verdict| match verdict {
        Verdict::Fault(fault) if fault.identity.known.is_none() => {
            fault.actual.clone().zip(fault.expected.clone())
        }
        _ => None,
    };
    if verdicts.iter().any(|verdict| matches!(verdict, Verdict::Agree)) {
        return;
    }
    let dissenters =
        verdicts.iter().zip(engines).filter_map(|(verdict, engine)| Some((engine.kind(), dissent(verdict)?)));
    let agreed = dissenters
        .collect_vec()
        .into_iter()
        .tuple_combinations()
        .find(|((a, says), (b, also))| a != b && says == also);
    let Some(((_, answers), _)) = agreed else { return };
    for verdict in verdicts.iter_mut().filter(|verdict| dissent(verdict).as_ref() == Some(&answers)) {
        *verdict = Fault::wrong_answer(Blame::Reference, oracle.engine.name(), &answers.0, &answers.1).into();
    }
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
