//! What the engines' answers say of the judge: that one of them is a second judge, or that the judge is to blame.

use std::sync::Arc;

use itertools::Itertools;
use rulediff_api::Engine;
use rulediff_native::Native;
use rulediff_syntax::Answer;

use super::judgement::{Judgement, Open, Ruling};
use crate::verdict::{Blame, Fault, Judges, Shown, Verdict};

/// What an engine gave, and what was expected of it, if that is a new fault of its own.
fn dissent(verdict: &Verdict) -> Option<(&Answer, &Answer)> {
    let fault = verdict.fault().filter(|fault| fault.identity.known.is_none())?;
    fault.actual.as_ref().zip(fault.expected.as_ref()).filter(|_| matches!(fault.input, Shown::Case))
}

/// Moves the blame to the judge if no engine agrees with it, and two of different kinds agree with each other.
/// `verdicts` are those of the engines on one question, and `oracle` is the judge's name unless that is
/// `native`. Says whether the blame was moved.
pub(super) fn doubt_judge(oracle: Option<&str>, verdicts: &mut [(&dyn Engine, Verdict)]) -> bool {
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

/// Beyond the oracle's budget, an engine of another kind that has all of `native`'s answers is a judge too.
pub(super) fn name_judges(engines: &[Arc<dyn Engine>], judgement: &mut Judgement) {
    if !judgement.judges.is_beyond_oracle() {
        return;
    }
    let second = |opens: Vec<&Open>| {
        let has_all = |number: &usize| {
            opens.iter().all(|open| judgement.agreeing(open.chain, open.database).contains(number))
        };
        let others = (0..engines.len()).filter(|number| engines[*number].kind() != Native.kind());
        let second = others.filter(|_| !opens.is_empty()).find(has_all);
        Judges::Native(second.map(|number| engines[number].name().to_owned()))
    };
    let at_size = || judgement.open.iter().filter(|open| open.is_beyond_oracle());
    let of_ruling = |ruling: &Ruling| {
        let is_needed = |open: &&Open| {
            open.database == ruling.database
                && (open.chain == ruling.chain || (open.is_original && ruling.is_on_rewriting()))
        };
        let fault = ruling.verdict.fault().filter(|fault| fault.judges == Judges::Native(None));
        fault.map(|_| second(at_size().filter(is_needed).collect()))
    };
    let (whole, each) = (second(at_size().collect()), judgement.rulings.iter().map(of_ruling).collect_vec());
    judgement.judges = whole;
    for (ruling, judges) in judgement.rulings.iter_mut().zip(each) {
        if let (Verdict::Fault(fault), Some(judges)) = (&mut ruling.verdict, judges) {
            fault.judges = judges;
        }
    }
}
