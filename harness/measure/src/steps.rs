//! Which instances a benchmark has.

use itertools::Itertools;
use rulediff_corpora::{Plan, Suite, Workload};
use rulediff_reports::Measurement;
use rulediff_rewrite::Chain;

use crate::bench::{BadSuite, Bench};
use crate::contender::Contender;

/// An instance, with its place in the run.
pub(crate) struct Step<'a> {
    pub position: u64,
    pub suite: &'a Suite,
    pub workload: &'a Workload,
    pub chains: Vec<Chain>,
    pub plan: Plan<'a>,
}

impl Step<'_> {
    pub fn has_workload_of(&self, other: &Self) -> bool {
        std::ptr::eq(self.workload, other.workload)
    }

    pub fn has_ladder_of(&self, other: &Self) -> bool {
        self.has_workload_of(other) && self.plan.ladder == other.plan.ladder
    }

    pub fn bad(&self, reason: impl ToString) -> BadSuite {
        BadSuite::new(self.suite, self.workload, reason)
    }

    /// The contenders that its workload is meant for.
    pub fn contenders<'b>(&self, bench: &'b Bench) -> Vec<&'b Contender> {
        let is_meant = |contender: &&Contender| {
            let kind = contender.engine().kind();
            self.workload.engines.as_ref().is_none_or(|kinds| kinds.iter().any(|meant| meant == kind))
        };
        bench.contenders.iter().filter(is_meant).collect()
    }

    /// What is the same in all its rows, as far as that is known before it is loaded.
    pub fn blank(&self, mut blank: Measurement) -> Measurement {
        let Self { position, suite, workload, plan, .. } = self;
        (blank.suite, blank.workload, blank.title) =
            (suite.name.clone(), workload.name.clone(), workload.title.clone());
        (blank.position, blank.data, blank.ladder) = (*position, plan.label.clone(), plan.ladder.clone());
        blank
    }
}

/// The instances of all shards. A mistake in a suite shows here, before anything is timed.
pub(crate) fn of(bench: &Bench) -> Result<Vec<Step<'_>>, BadSuite> {
    let mut steps = Vec::new();
    for (suite, workload) in bench.workloads() {
        let bad = |error: &dyn ToString| BadSuite::new(suite, workload, error.to_string());
        let chains: Vec<Chain> =
            workload.rewritings.iter().map(|name| name.parse()).try_collect().map_err(|e| bad(&e))?;
        let chains =
            chains.into_iter().unique_by(Chain::to_string).pad_using(1, |_| Chain::default()).collect_vec();
        for plan in workload.plans(bench.scale, bench.chasebench.as_deref()).map_err(|error| bad(&error))? {
            let path = format!("{}/{}/{}", suite.name, workload.name, plan.label);
            if bench.only.is_empty() || bench.only.iter().any(|part| path.contains(part)) {
                plan.check().map_err(|error| bad(&error))?;
                steps.push(Step {
                    position: steps.len() as u64,
                    suite,
                    workload,
                    chains: chains.clone(),
                    plan,
                });
            }
        }
    }
    let twice =
        steps.iter().duplicates_by(|step| (&step.suite.name, &step.workload.name, &step.plan.label)).next();
    match twice.map(|step| step.bad(format!("it has the data `{}` twice", step.plan.label))) {
        Some(error) => Err(error),
        None => Ok(steps),
    }
}
