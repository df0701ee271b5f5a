//! Whether a run fails in the way that a known fault does.

use std::collections::BTreeSet;

use rulediff_api::{Engine, Outcome, Stop};
use rulediff_corpora::Symptom;
use rulediff_syntax::{Answer, Database, Fact, Predicate, Program};

use crate::verdict::{Blame, Fault, Kind};

/// How the message of a run that met a limit begins.
const REACHED: &str = "it reached";

/// What is wrong with a run, if it was made and is not right.
pub(crate) fn fault_of(
    engine: &dyn Engine,
    result: &Result<Outcome, Stop>,
    expected: &Answer,
) -> Option<Box<Fault>> {
    let mut fault = match result {
        Ok(outcome) if outcome.answer != *expected => {
            Some(Fault::wrong_answer(Blame::Engine, engine.name(), expected, &outcome.answer))
        }
        Err(Stop::Crash(message)) => Some(Fault::crash(Blame::Engine, engine.name(), message.clone())),
        Err(Stop::Limit { limit, .. }) => {
            Some(Fault::new(Kind::Hang, Blame::Engine, engine.name(), "", format!("{REACHED} {limit}")))
        }
        _ => None,
    }?;
    fault.expected = Some(expected.clone());
    Some(fault)
}

/// Whether `fault`, which was seen on `program`, has this symptom.
pub(crate) fn shows(symptom: &Symptom, fault: &Fault, program: &Program) -> bool {
    let kind = fault.identity.kind;
    let answers = fault.expected.as_ref().zip(fault.actual.as_ref()).filter(|_| kind == Kind::WrongAnswer);
    match symptom {
        Symptom::CrashSays(parts) => {
            kind == Kind::Crash && parts.iter().all(|part| fault.message.contains(part))
        }
        // Running out of memory counts as a crash.
        Symptom::Endless => kind == Kind::Hang || (kind == Kind::Crash && fault.message.starts_with(REACHED)),
        Symptom::WrongAnswer => kind == Kind::WrongAnswer,
        Symptom::LostModel => answers.is_some_and(|(expected, actual)| {
            actual.distinct_models().is_subset(&expected.distinct_models())
        }),
        Symptom::UndefinedForDefinite => {
            answers.is_some_and(|(expected, actual)| is_only_less_definite(expected, actual, program))
        }
    }
}

/// What `actual` calls true is true, what it calls false is false, and all that it leaves undefined
/// depends on a loop through negation.
fn is_only_less_definite(expected: &Answer, actual: &Answer, program: &Program) -> bool {
    let bounds = |answer: &Answer| {
        let truths: BTreeSet<Fact> = answer.models.iter().flat_map(Database::iter).collect();
        (&truths | &answer.undefined.iter().collect(), truths)
    };
    let ((possible, truths), (its_possible, its_truths)) = (bounds(expected), bounds(actual));
    let dependencies = program.dependencies();
    let looping = program.rules.iter().flat_map(|rule| dependencies.recursive_negations(rule));
    let looping: BTreeSet<Predicate> = looping.map(|atom| atom.predicate()).collect();
    let is_above_loop = |predicate| dependencies.reachable([predicate]).any(|below| looping.contains(&below));
    its_truths.is_subset(&truths)
        && possible.is_subset(&its_possible)
        && actual.undefined.relations().all(|(predicate, _)| is_above_loop(predicate))
}

#[cfg(test)]
mod tests {
    use rulediff_syntax::{parse, parse_model};

    use super::*;

    /// Models are parted by `|`, and what is undefined follows a `?`.
    fn is_shown(symptom: Symptom, expected: &str, actual: &str) -> bool {
        let answer = |text: &str| {
            let (models, undefined) = text.split_once('?').unwrap_or((text, ""));
            let models = models.split('|').map(|model| parse_model(model).unwrap()).collect();
            Answer { models, undefined: parse_model(undefined).unwrap() }
        };
        let fault = Fault::wrong_answer(Blame::Engine, "engine", &answer(expected), &answer(actual));
        shows(&symptom, &fault, &parse("p :- not q. q :- not p. r :- p. s :- not t.").unwrap().program)
    }

    #[test]
    fn a_lost_model_is_no_changed_one() {
        assert!(is_shown(Symptom::LostModel, "p|q", "p"));
        assert!(!is_shown(Symptom::LostModel, "p r|q", "p"));
    }

    #[test]
    fn only_atoms_above_a_loop_may_be_left_undefined() {
        assert!(is_shown(Symptom::UndefinedForDefinite, "p r s", "s?p q r"));
        for wrong in ["p r?s", "s?p", "q s?p r"] {
            assert!(!is_shown(Symptom::UndefinedForDefinite, "p r s", wrong), "{wrong}");
        }
    }
}
