//! No paper, but what our other suites take for granted: that made-up graphs tell what a rewriting does on real ones.

use itertools::Itertools;

use super::claim::{Case, Claim, Effect};
use crate::aggregate::Workload;

pub(super) fn claims(workloads: &[&Workload]) -> Vec<Claim> {
    vec![Claim {
        text: "Whether a rewriting gains, loses or changes little is the same on them as on WordNet.",
        needs: "WordNet, and runs that outlast start-up",
        cases: workloads.iter().flat_map(|workload| cases(workload)).collect(),
    }]
}

fn cases(workload: &Workload) -> Vec<Case> {
    let (real, made_up): (Vec<_>, Vec<_>) =
        workload.ladders().into_iter().partition(|(name, _)| name.starts_with("WordNet"));
    let mut lines = workload.ours(|run| (run.engine.as_str(), run.rewriting.as_str()));
    lines.retain(|(_, rewriting)| *rewriting != workload.original());
    let case =
        |(line @ (engine, rewriting), (_, real), (name, made_up)): (_, &(_, Vec<_>), &(&str, Vec<_>))| {
            let ((there, on_real), (here, on_made_up)) =
                (Effect::on(workload, real, line)?, Effect::on(workload, made_up, line)?);
            let job = format!("{rewriting} for {} on {engine}", workload.first.workload);
            Some(Case {
                evidence: format!("{job} gives {on_real} on WordNet, and {on_made_up} on {name}"),
                holds: there == here,
            })
        };
    itertools::iproduct!(lines, &real, &made_up).collect_vec().into_iter().filter_map(case).collect()
}
