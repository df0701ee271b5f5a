//! Calimeri, Cozza, Ianni and Leone, "Finitely Recursive Programs". The paper has no times.

use itertools::Itertools;

use super::claim::{Case, Claim};
use crate::aggregate::{Cell, Workload};
use crate::rows::Status;

const REWRITING: &str = "magic-fr";

pub(super) fn claims(workloads: &[&Workload]) -> Vec<Claim> {
    vec![
        Claim {
            text: "After the rewriting, a bottom-up engine answers a finitely recursive query whose program has no finite grounding.",
            needs: "an engine that takes function terms",
            cases: workloads.iter().filter_map(|workload| is_answered(workload)).collect(),
        },
        Claim {
            text: "The size of the rewritten program is linear in that of the program and the query (Theorem 6.3).",
            needs: "two depths of one query",
            cases: workloads.iter().filter_map(|workload| grows_linearly(workload)).collect(),
        },
    ]
}

/// Those of engines that ground or work bottom-up.
fn rewritten<'w, 'a>(workload: &'w Workload<'a>) -> impl Iterator<Item = &'w Cell<'a>> {
    let is_bottom_up = |cell: &Cell| !["tabled", "swipl", "xsb"].contains(&cell.run.engine.as_str());
    workload.cells.iter().filter(move |cell| cell.run.rewriting == REWRITING && is_bottom_up(cell))
}

fn is_answered(workload: &Workload) -> Option<Case> {
    let tried =
        rewritten(workload).filter(|cell| !matches!(cell.run.status, Status::NotApplicable | Status::NotRun));
    let best = tried.max_by_key(|cell| (cell.times.is_some(), cell.run.size))?.run;
    let evidence = format!("{} at {} is {} on {}", best.workload, best.data, best.status, best.engine);
    Some(Case { evidence, holds: best.status == Status::Ok })
}

fn grows_linearly(workload: &Workload) -> Option<Case> {
    let sizes = rewritten(workload).filter_map(|cell| cell.run.size.zip(cell.run.symbols));
    let ((shallow, few), (deep, many)) =
        sizes.minmax().into_option().filter(|(least, most)| least.0 < most.0)?;
    let evidence = format!(
        "{} has {few} symbols at depth {shallow}, and {many} at depth {deep}",
        workload.first.workload
    );
    Some(Case {
        evidence,
        holds: u128::from(many) * u128::from(shallow) <= u128::from(few) * u128::from(deep),
    })
}
