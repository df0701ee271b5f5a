//! A rule in semi-naive evaluation: its plans, and which of them suits a round.

use std::ops::Range;

use rulediff_api::Stop;
use rulediff_syntax::Cell;

use crate::compile::Compiled;
use crate::join::{self, Morsel, Plan, Step};
use crate::storage::Table;

/// The cost of one morsel of a rule's work.
const MORSEL: f64 = 32768.0;

/// From this cost on, it is worth planning the rule with each atom first.
const WORTH_ALTERNATIVES: f64 = 20_000.0;
const MAX_ALTERNATIVES: usize = 8;

/// A rule, with one of its atoms reading the delta.
pub(crate) struct Variant<'a> {
    pub rule: &'a Compiled<'a>,
    pub delta: Option<usize>,
    pub firings: u64,
    /// The first starts from the delta. A large delta is often better looked up.
    plans: Vec<Plan>,
    chosen: usize,
    /// The sum of the binary logarithms of the sizes for which it was planned. They only grow.
    planned_for: u32,
}

impl<'a> Variant<'a> {
    pub fn new(rule: &'a Compiled<'a>, delta: Option<usize>) -> Self {
        Self { rule, delta, firings: 0, plans: Vec::new(), chosen: 0, planned_for: 0 }
    }

    /// The plan that [`prepare`](Self::prepare) chose.
    pub fn plan(&self) -> &Plan {
        &self.plans[self.chosen]
    }

    /// Chooses a plan, and brings its indexes up to date. Gives its cost and the first of the morsels
    /// to split it into, unless some atom has no rows to read. Adds what it allocates to `bytes`.
    pub fn prepare(
        &mut self,
        delta: Range<usize>,
        tables: &mut [Table],
        key: &mut Vec<Cell>,
        bytes: &mut usize,
    ) -> Result<Option<(f64, Morsel)>, Stop> {
        let atoms = &self.rule.positive;
        let others = (0..atoms.len()).filter(|i| Some(*i) != self.delta);
        if others.clone().any(|i| {
            tables[atoms[i].table].end == 0 || (tables[atoms[i].table].old == 0 && Some(i) < self.delta)
        }) {
            return Ok(None);
        }
        let sizes = atoms.iter().map(|atom| (tables[atom.table].end / 16 + 1).ilog2()).sum();
        if std::mem::replace(&mut self.planned_for, sizes) != sizes || self.plans.is_empty() {
            let unsafe_rule = || Stop::unsafe_rule(self.rule.source);
            // Planning takes time too, and this makes the caller look at the limits.
            *bytes += 64 * atoms.len();
            self.plans.clear();
            self.plans.push(join::plan(self.rule, self.delta, self.delta, tables).ok_or_else(unsafe_rule)?);
        }
        if self.plans.len() == 1 && atoms.len() > 1 && self.plans[0].cost(delta.len()) > WORTH_ALTERNATIVES {
            self.plans.extend(
                others
                    .take(MAX_ALTERNATIVES)
                    .filter_map(|first| join::plan(self.rule, self.delta, Some(first), tables)),
            );
        }
        let costs = self.plans.iter().map(|plan| plan.cost(delta.len())).enumerate();
        let (chosen, cost) = costs.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        self.chosen = chosen;
        self.plan().start_round();
        self.plan().for_each_index(&mut |table, index| *bytes += tables[table].update_index(index, key));
        Ok(Some((cost, self.split(cost, delta))))
    }

    /// Each morsel repeats the steps before the split, so those have to be few.
    fn split(&self, cost: f64, delta: Range<usize>) -> Morsel {
        let mut widest = (0, 1.0);
        for (depth, (step, reached, fan_out)) in
            self.plan().estimates(delta.len()).enumerate().take_while(|_| cost >= 2.0 * MORSEL)
        {
            // What it remembers of one morsel would be taken for the others.
            if let Step::Distinct { .. } = step {
                break;
            }
            if reached <= 16.0
                && fan_out > widest.1
                && !matches!(step, Step::Interval { .. } | Step::Aggregate { .. } | Step::Subquery(_))
            {
                widest = (depth, fan_out);
            }
        }
        Morsel {
            delta,
            depth: widest.0,
            number: 0,
            of: (cost / MORSEL).clamp(1.0, widest.1.min(4096.0)) as usize,
        }
    }
}
