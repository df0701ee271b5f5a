//! Which other builds of an engine lack a fault.

use super::prober::Prober;
use super::suspect::{Suspect, narrowed};
use crate::compare::judge::Judge;
use crate::switched::Switched;
use crate::verdict::{Blame, Verdict};

/// The names of the judge's engines that are of the kind that is blamed, and right on the suspect's case.
pub(crate) fn spared(judge: &Judge, suspect: &Suspect) -> Vec<String> {
    let identity = &suspect.fault.identity;
    let blamed = judge
        .engines
        .iter()
        .find(|engine| identity.blame == Blame::Engine && engine.name() == identity.subject);
    let Some(blamed) = blamed.filter(|_| suspect.is_reproduced != Some(false)) else { return Vec::new() };
    let mut prober = Prober { judge: narrowed(judge, &suspect.fault), suspect: suspect.clone() };
    (prober.judge.known, prober.judge.hurry) = (None, judge.hurry);
    let others =
        judge.engines.iter().filter(|other| other.kind() == blamed.kind() && other.name() != blamed.name());
    // A build that refuses the switches would be run without them, which says nothing of this fault.
    let others = others.filter(|other| {
        !Switched::new(other.as_ref(), &suspect.fault.switches).is_usage_error(&judge.oracle.limits)
    });
    let right = others.filter(|other| {
        prober.judge.engines = vec![(*other).clone()];
        prober.look().last().is_some_and(Verdict::agrees)
    });
    right.map(|other| other.name().to_owned()).collect()
}
