//! Moves the blame to the judge if no engine agrees with it, and two of different kinds agree with each other.

use itertools::Itertools;
use rulediff_api::Engine;
use rulediff_native::Native;
use rulediff_syntax::Answer;

use crate::verdict::{Blame, Fault, Judges, Shown, Verdict};

/// What an engine gave, and what was expected of it, if that is a new fault of its own.
fn dissent(verdict: &Verdict) -> Option<(&Answer, &Answer)> {
    let fault = verdict.fault().filter(|fault| fault.identity.known.is_none())?;
    fault.actual.as_ref().zip(fault.expected.as_ref()).filter(|_| matches!(fault.input, Shown::Case))
}

/// `verdicts` are those of the engines on one question, and `oracle` is the judge's name unless that is
/// `native`. Says whether the blame was moved.
pub(crate) fn doubt_judge(oracle: Option<&str>, verdicts: &mut [(&dyn Engine, Verdict)]) -> bool {
    let is_independent = |engine: &dyn Engine| oracle.is_some() || engine.kind() != Native.kind();
    if verdicts.iter().any(|(engine, verdict)| verdict.agrees() && is_independent(*engine)) {
        return false;
    }
    let dissenters = verdicts.iter().filter_map(|(engine, verdict)| Some((*engine, dissent(verdict)?)));
    let mut pairs = dissenters.collect_vec().into_iter().tuple_combinations();
    let Some(((a, (right, wrong)), (b, _))) =
        pairs.find(|((a, says), (b, also))| a.kind() != b.kind() && says == also)
    else {
        return false;
    };
    let (blame, judge) = oracle.map_or((Blame::Engine, Native.name()), |oracle| (Blame::Reference, oracle));
    let mut fault = Fault::wrong_answer(blame, judge, right, wrong);
    if oracle.is_none() {
        fault.judges = Judges::Others(a.name().to_owned(), b.name().to_owned());
    }
    for (_, verdict) in verdicts {
        if dissent(verdict) == fault.expected.as_ref().zip(fault.actual.as_ref()) {
            *verdict = fault.clone().into();
        }
    }
    true
}
