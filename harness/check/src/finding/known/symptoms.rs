//! Whether a run fails in the way that a known fault does.

use std::collections::{BTreeMap, BTreeSet};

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
        Symptom::LostModel => answers.is_some_and(|(expected, actual)| may_be_part_of(actual, expected)),
        Symptom::ExtraModel => answers.is_some_and(|(expected, actual)| may_be_part_of(expected, actual)),
        Symptom::UndefinedForDefinite => {
            answers.is_some_and(|(expected, actual)| is_only_less_definite(expected, actual, program))
        }
    }
}

/// Whether `part` can be what is left of `whole` when stable models are taken away. If all optimal ones go,
/// costlier ones take their place.
fn may_be_part_of(part: &Answer, whole: &Answer) -> bool {
    let (costs, least) = (part.costs(), whole.costs());
    let priorities: BTreeSet<_> = costs.keys().chain(least.keys()).collect();
    let totals = |costs: &BTreeMap<i64, i64>| -> Vec<i64> {
        priorities.iter().rev().map(|priority| costs.get(priority).copied().unwrap_or(0)).collect()
    };
    part.distinct_models().is_subset(&whole.distinct_models())
        || (!whole.models.is_empty() && totals(&costs) > totals(&least))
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
    fn an_extra_model_is_no_lost_one() {
        assert!(is_shown(Symptom::ExtraModel, "p", "p|q"));
        assert!(!is_shown(Symptom::ExtraModel, "p|q", "p"));
    }

    #[test]
    fn losing_a_model_can_only_raise_the_costs() {
        let answer = |model, costs| Answer::single(parse_model(model).unwrap()).with_costs(costs);
        let (cheap, costly) = (answer("p", vec![(0, 9)]), answer("q", vec![(1, 1), (0, -3)]));
        assert!(may_be_part_of(&costly, &cheap));
        assert!(!may_be_part_of(&cheap, &costly));
        assert!(!may_be_part_of(&answer("q", vec![(0, 9)]), &cheap));
        assert!(!may_be_part_of(&cheap, &Answer::default()));
    }

    #[test]
    fn only_atoms_above_a_loop_may_be_left_undefined() {
        assert!(is_shown(Symptom::UndefinedForDefinite, "p r s", "s?p q r"));
        for wrong in ["p r?s", "s?p", "q s?p r"] {
            assert!(!is_shown(Symptom::UndefinedForDefinite, "p r s", wrong), "{wrong}");
        }
    }
}
