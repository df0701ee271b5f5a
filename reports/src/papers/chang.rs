//! Chang, Choe and Han, "Static filtering on stratified programs". The paper has no times.

use super::OURS;
use super::claim::{Case, Claim, Effect};
use crate::aggregate::Workload;

pub(super) fn claims(workloads: &[&Workload]) -> Vec<Claim> {
    vec![
        Claim {
            text: "On their Example 2.1, static filtering spares facts that the query doesn't need.",
            needs: "native on the workload chang",
            cases: workloads
                .iter()
                .filter(|it| it.is("filtering", "chang"))
                .filter_map(|it| spares_facts(it))
                .collect(),
        },
        Claim {
            text: "Static filtering brings no overhead, so no engine should be clearly slower under sf.",
            needs: "runs with and without sf that outlast start-up",
            cases: workloads.iter().flat_map(|workload| has_no_overhead(workload)).collect(),
        },
    ]
}

fn spares_facts(workload: &Workload) -> Option<Case> {
    workload.ours(|run| run.data.as_str()).into_iter().rev().find_map(|data| {
        let [before, after] =
            ["none", "sf"].map(|rewriting| workload.cell(data, (OURS, rewriting))?.run.derived);
        let evidence = format!("{} facts in place of {} on {data}", after?, before?);
        Some(Case { evidence, holds: after < before })
    })
}

fn has_no_overhead(workload: &Workload) -> Vec<Case> {
    let (data, name) = (workload.ours(|run| run.data.as_str()), &workload.first.workload);
    let case = |engine| {
        let (effect, words) = Effect::on(workload, &data, (engine, "sf"))?;
        Some(Case { evidence: format!("{words} for {name} on {engine}"), holds: effect != Effect::Loss })
    };
    workload.ours(|run| run.engine.as_str()).into_iter().filter_map(case).collect()
}
