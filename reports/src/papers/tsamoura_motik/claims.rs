//! The conclusions of Sections 6.3 and 6.4.

use itertools::Itertools;

use super::scenario::{BOTH, MAG, MAT, REL, Scenario, VARIANTS};
use crate::aggregate::Workload;
use crate::papers::claim::{Case, Claim};
use crate::rows::Status;
use crate::statistics::{rounded, three_points};
use crate::table::Measure;

const CHASEBENCH: &str = "native on the paper's own scenarios, from the folder that --chasebench names";
const GENERATED: &str = "native on a generated scenario";

type Variant = (&'static str, &'static str);

/// The least, median and greatest time of a query, which is infinite where a limit was reached.
/// There is none if a variant wasn't run to an answer or a limit.
fn seconds(scenario: &Scenario, (_, rewriting): Variant) -> Option<[f64; 3]> {
    let cells = scenario.cells(rewriting);
    let is_limited = cells.iter().any(|cell| matches!(cell.run.status, Status::TimeOut | Status::MemoryOut));
    let times: Option<Vec<f64>> =
        cells.iter().map(|cell| Measure::Seconds.of(cell).or(is_limited.then_some(f64::INFINITY))).collect();
    three_points(times?)
}

fn in_words(name: &str, seconds: f64) -> String {
    if seconds.is_finite() {
        format!("{name} {} s", rounded(seconds))
    } else {
        format!("{name} over the limit")
    }
}

/// Judges the median times of two `variants`. Two that are both over the limit can't be told apart.
fn medians(scenario: &Scenario, variants: [Variant; 2], holds: fn(f64, f64) -> bool) -> Option<Case> {
    let [a, b] = variants.map(|variant| Some(seconds(scenario, variant)?[1]));
    let (a, b) = a.zip(b).filter(|(a, b)| a.is_finite() || b.is_finite())?;
    let evidence =
        format!("{} and {} on {}", in_words(variants[0].0, a), in_words(variants[1].0, b), scenario.name());
    Some(Case { evidence, holds: holds(a, b) })
}

pub(in crate::papers) fn claims(workloads: &[&Workload]) -> Vec<Claim> {
    let all = workloads.iter().flat_map(|workload| Scenario::all(workload)).filter(|it| it.ours.is_some());
    let (generated, mut first_order): (Vec<_>, Vec<_>) = all.partition(Scenario::is_generated);
    // The claims are about the paper's scenarios.
    first_order.retain(|scenario| scenario.published.is_some());
    let deep = first_order
        .iter()
        .filter(|scenario| scenario.is("deep-200") || scenario.is("deep-300"))
        .collect_vec();
    let of_generated =
        |variants, holds| generated.iter().filter_map(|it| medians(it, variants, holds)).collect();
    vec![
        Claim {
            text: "On first-order scenarios, some query is answered orders of magnitude faster than by the whole chase. We ask for 100 times.",
            needs: CHASEBENCH,
            cases: first_order.iter().filter_map(fastest_query).collect(),
        },
        Claim {
            text: "The whole chase of DEEP300 is out of reach, and REL+MAG answers all its queries.",
            needs: CHASEBENCH,
            cases: deep
                .iter()
                .filter(|it| it.is("deep-300"))
                .filter_map(|it| is_brought_within_reach(it))
                .collect(),
        },
        Claim {
            text: "On DEEP200 and DEEP300, relevance analysis has a fixed cost that makes REL slower than MAG on the median query.",
            needs: CHASEBENCH,
            cases: deep.iter().filter_map(|it| medians(it, [REL, MAG], |rel, mag| rel > mag)).collect(),
        },
        Claim {
            text: "MAG is faster than the whole chase on each first-order scenario but ONT-256.",
            needs: CHASEBENCH,
            cases: (first_order.iter().filter(|it| !it.is("ONT-256")))
                .filter_map(|it| medians(it, [MAG, MAT], |mag, mat| mag < mat))
                .collect(),
        },
        Claim {
            text: "On second-order scenarios, most queries are answered far faster than by the whole chase. We ask for 10 times on the median query.",
            needs: GENERATED,
            cases: of_generated([REL, MAT], |rel, mat| 10.0 * rel <= mat),
        },
        Claim {
            text: "On second-order scenarios, MAG is faster than the whole chase on the median query.",
            needs: GENERATED,
            cases: of_generated([MAG, MAT], |mag, mat| mag < mat),
        },
        Claim {
            text: "On second-order scenarios, MAG is considerably slower than REL. We ask for twice as slow on the median query.",
            needs: GENERATED,
            cases: of_generated([MAG, REL], |mag, rel| mag >= 2.0 * rel),
        },
        Claim {
            text: "On second-order scenarios, adding magic sets to REL makes little difference. We allow the factor 1.5 of their own medians.",
            needs: GENERATED,
            cases: of_generated([BOTH, REL], |both, rel| both.max(rel) <= 1.5 * both.min(rel)),
        },
    ]
}

fn fastest_query(scenario: &Scenario) -> Option<Case> {
    let [whole, ..] = seconds(scenario, MAT).filter(|[whole, ..]| whole.is_finite())?;
    let [fastest, ..] =
        three_points(VARIANTS[1..].iter().filter_map(|variant| Some(seconds(scenario, *variant)?[0])))?;
    let evidence = format!("{} times on {}", rounded(whole / fastest), scenario.name());
    Some(Case { evidence, holds: whole >= 100.0 * fastest })
}

fn is_brought_within_reach(scenario: &Scenario) -> Option<Case> {
    let ([whole, ..], [.., slowest]) = (seconds(scenario, MAT)?, seconds(scenario, BOTH)?);
    let queries = scenario.cells(BOTH.1).len();
    let evidence =
        format!("{}, and {} for the slowest of {queries}", in_words(MAT.0, whole), in_words(BOTH.0, slowest));
    Some(Case { evidence, holds: whole.is_infinite() && slowest.is_finite() })
}
