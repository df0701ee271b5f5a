//! Whether the two sides of a given program were compared on one database, and what they showed.

use itertools::Itertools;

use super::summary::{Checked, GivenVerdict};
use crate::compare::engines::TOO_LARGE;
use crate::compare::judgement::{Judgement, On, Outputs, Ruling};
use crate::verdict::{TIME_IS_UP, Verdict};

/// The sides are the original and each rewriting of it, or where there is none, the judge and an engine.
pub(super) struct Sides<'a> {
    judgement: &'a Judgement,
    rulings: Vec<&'a Ruling>,
}

impl<'a> Sides<'a> {
    pub fn of(judgement: &'a Judgement, has_rewriting: bool) -> Self {
        let all = judgement.rulings.iter();
        let rulings = match has_rewriting {
            true => all.filter(|ruling| ruling.is_on_rewriting() && ruling.chain > 0).collect(),
            false => {
                Vec::from_iter(all.max_by_key(|ruling| (ruling.has_answers(), ruling.verdict.is_fault())))
            }
        };
        Self { judgement, rulings }
    }

    fn are_compared(&self) -> bool {
        !self.rulings.is_empty() && self.rulings.iter().all(|ruling| ruling.has_answers())
    }

    /// Adds this database to the counts, if both sides answered on it.
    pub fn count(&self, checked: &mut Checked) {
        if self.are_compared() {
            checked.compared += 1;
            checked.empty += u64::from(self.judgement.outputs == Some(Outputs::EmptyModel));
            checked.unsatisfiable += u64::from(self.judgement.outputs == Some(Outputs::NoModel));
        }
    }

    /// For the user's own data. `engines` are their names.
    pub fn count_as_given(&self, checked: &mut Checked, engines: &[String]) {
        let Judgement { rulings, judges, .. } = self.judgement;
        let has_given_up = |ruling: &Ruling| match (ruling.on, &ruling.verdict) {
            (On::Engine(number), Verdict::Skip(reason)) if reason == TOO_LARGE || reason == TIME_IS_UP => {
                Some(engines[number].clone())
            }
            _ => None,
        };
        checked.given_too_large_for = rulings.iter().filter_map(has_given_up).unique().collect();
        // A crash is a finding, but no difference between two answers. Nor is the known fault of a bystander.
        let is_wrong = |ruling: &Ruling| ruling.has_answers() && ruling.verdict.is_fault();
        let is_new =
            |ruling: &&Ruling| ruling.verdict.fault().is_some_and(|fault| fault.identity.known.is_none());
        let differs = self.rulings.iter().copied().chain(rulings.iter().filter(is_new)).any(is_wrong);
        let lacking = self.rulings.iter().find(|ruling| !ruling.has_answers());
        let (verdict, note) = match lacking.map(|ruling| &ruling.verdict) {
            _ if differs => (GivenVerdict::Differs, judges.to_string()),
            _ if self.are_compared() => (GivenVerdict::Agreed, judges.to_string()),
            Some(Verdict::Skip(reason)) => (GivenVerdict::Skipped, reason.to_string()),
            _ => (GivenVerdict::Skipped, "one side gave no answer".to_owned()),
        };
        (checked.given, checked.given_note) = (Some(verdict), Some(note));
    }
}
