//! A claim, the cases that test it, and the verdict.

use itertools::Itertools;

use crate::aggregate::{Line, Workload};
use crate::document::Item;
use crate::statistics::{CONFIDENCE, Estimate};

/// So many cases of a claim are quoted.
const QUOTED: usize = 4;
/// A ratio that is nearer to 1 than this is no gain or loss, however well it is known.
const CLEAR: f64 = 1.2;

pub(super) struct Claim {
    /// One sentence, in our words, which says what is tested.
    pub text: &'static str,
    /// What a run needs in order to test it.
    pub needs: &'static str,
    pub cases: Vec<Case>,
}

pub(super) struct Case {
    /// The instance, and what was measured on it.
    pub evidence: String,
    pub holds: bool,
}

impl Claim {
    pub fn judged(self, authors: &str) -> Item {
        let (holding, failing): (Vec<_>, Vec<_>) = self.cases.iter().partition(|case| case.holds);
        let quoted = |cases: &[&Case]| {
            let more = cases.len().checked_sub(QUOTED + 1).map(|more| format!("and {} more", more + 1));
            cases.iter().take(QUOTED).map(|case| case.evidence.clone()).chain(more).join("; ")
        };
        let (lead, evidence) = match (holding.len(), failing.len()) {
            (0, 0) => ("Not tested.".to_owned(), format!("It needs {}", self.needs)),
            (_, 0) => ("Holds.".to_owned(), format!("Measured: {}", quoted(&holding))),
            (0, _) => ("Does not hold.".to_owned(), format!("Measured: {}", quoted(&failing))),
            (some, _) => (
                format!("Holds in {some} of {} cases.", self.cases.len()),
                format!("The exceptions: {}", quoted(&failing)),
            ),
        };
        Item { lead, text: format!("{authors}: {}", self.text), evidence: evidence + "." }
    }
}

/// What a rewriting does to the time.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effect {
    Gain,
    Loss,
    Unclear,
}

impl Effect {
    /// Of a speed-up. One without an interval is taken at its value.
    pub fn of(speed_up: Estimate) -> Self {
        match speed_up.interval(CONFIDENCE).unwrap_or((speed_up.value, speed_up.value)) {
            (low, _) if low > 1.0 && speed_up.value >= CLEAR => Self::Gain,
            (_, high) if high < 1.0 && speed_up.value <= CLEAR.recip() => Self::Loss,
            _ => Self::Unclear,
        }
    }

    /// The effect of `line` on the highest of the `rungs` where it can be told, and that in words.
    pub fn on(workload: &Workload, rungs: &[&str], line: Line) -> Option<(Self, String)> {
        rungs.iter().rev().find_map(|data| {
            if let Some(speed_up) = workload.speed_up(data, line) {
                return Some((Self::of(speed_up), format!("a speed-up of {speed_up}")));
            }
            // There is no ratio where one time is near start-up, but twice that time is clearly more.
            let [before, after] = [(line.0, workload.original()), line].map(|line| workload.cell(data, line));
            let (before, after) = (before?, after?);
            match (before.times?, after.times?) {
                (a, b) if !before.is_near_start_up() && a.least > 2.0 * b.most => {
                    Some((Self::Gain, "a gain down to start-up".to_owned()))
                }
                (a, b) if !after.is_near_start_up() && b.least > 2.0 * a.most => {
                    Some((Self::Loss, "a loss".to_owned()))
                }
                _ => None,
            }
        })
    }
}
