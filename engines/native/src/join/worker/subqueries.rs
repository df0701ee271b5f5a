//! Runs the steps that spare a plan from enumerating what the head doesn't need.
//!
//! They still count the matches of the whole body: a test multiplies the firings after it by its
//! witnesses, and a repeat adds the firings that it had the first time.

use std::mem::{replace, take};
use std::sync::atomic::Ordering::Relaxed;

use rulediff_api::Stop;

use super::{Flow, Worker};
use crate::compile::Register;
use crate::join::{Plan, Slot, Step, Subquery};

/// A memo may always have so many keys. With large tables it may have more.
const MIN_CAPACITY: usize = 1 << 20;

/// How many surplus witnesses a worker gathers before it tells the others.
const REPORT_EVERY: usize = 1024;

impl<'a> Worker<'a> {
    #[inline(never)]
    pub(super) fn subquery(&mut self, subquery: &'a Subquery, depth: usize) -> Flow {
        if let (Some(memo), [_, ..]) = (subquery.memo, &subquery.outputs[..]) {
            return self.each_result(subquery, memo, depth);
        }
        let witnesses = match (self.length(&subquery.plan), subquery.memo) {
            (Some(length), _) => length as u64,
            (None, Some(memo)) => self.remembered(memo, &subquery.key, |this| this.count(&subquery.plan))?,
            (None, None) => self.count(&subquery.plan)?,
        };
        if witnesses > 0 {
            let before = self.firings;
            self.descend(depth + 1)?;
            self.weigh(before, 1, witnesses);
        }
        Ok(())
    }

    /// The number of witnesses of a test that is one atom, which an index knows without reading them.
    #[inline(always)]
    fn length(&mut self, plan: &Plan) -> Option<usize> {
        let binds = |slots: &[Slot]| slots.iter().all(|slot| matches!(slot, Slot::Bind(_)));
        let tables = self.context.tables;
        match &plan.steps[..] {
            [Step::Lookup { table, index, view, key, slots }, _] if binds(slots) => {
                Some(self.look_up(&tables[*table], *index, *view, key).0)
            }
            [Step::Scan { table, view, slots }, _] if binds(slots) => {
                Some(tables[*table].visible(*view).len())
            }
            [Step::Drive { slots, .. }, _] if binds(slots) => Some(self.morsel.delta.len()),
            _ => None,
        }
    }

    /// Runs all of a subquery's plan, whichever part of the rule's work this is.
    fn count(&mut self, plan: &'a Plan) -> Result<u64, Box<Stop>> {
        let outer = (replace(&mut self.plan, plan), take(&mut self.split), take(&mut self.firings));
        let flow = self.descend(0);
        let matches = self.firings;
        ((self.plan, self.split, self.firings), self.is_settled) = (outer, false);
        flow.map(|()| matches)
    }

    #[inline(always)]
    fn remembered(
        &mut self,
        memo: usize,
        key: &[Register],
        find: impl FnOnce(&mut Self) -> Result<u64, Box<Stop>>,
    ) -> Result<u64, Box<Stop>> {
        self.gather(key);
        if let Some(count) = self.memos[memo].get(&self.buffers.row) {
            return Ok(count);
        }
        let before = self.buffers.read();
        let count = find(self)?;
        let work = self.buffers.read() - before;
        let tables = self.rule.positive.iter().map(|atom| self.context.tables[atom.table].end);
        let capacity = tables.take(8).fold(MIN_CAPACITY, usize::max);
        self.gather(key);
        self.memos[memo].offer(&self.buffers.row, count, work, capacity);
        Ok(count)
    }

    /// The firings since `before` came from so many `rows`, which stand for so many `matches`.
    #[inline(always)]
    fn weigh(&mut self, before: u64, rows: u64, matches: u64) {
        if self.head.is_some() && self.firings < u64::MAX {
            self.firings = ((self.firings - before) / rows).saturating_mul(matches).saturating_add(before);
        }
    }

    /// Goes on with each result of an unconnected part. The later steps match as often for one as for another.
    fn each_result(&mut self, subquery: &'a Subquery, memo: usize, depth: usize) -> Flow {
        let matches = match self.memos[memo].total {
            Some(matches) => matches,
            None => self.count(&subquery.plan)?,
        };
        let (mut part, before) = (take(&mut self.memos[memo]), self.firings);
        self.each_row(&part.results, &subquery.outputs, depth)?;
        self.weigh(before, (part.results.len() / subquery.outputs.len()).max(1) as u64, matches);
        part.total = Some(matches);
        self.memos[memo] = part;
        Ok(())
    }

    #[inline(never)]
    pub(super) fn collect(&mut self, memo: usize, row: &[Register]) -> Flow {
        self.fire(1);
        self.gather(row);
        if self.memos[memo].get(&self.buffers.row).is_none() {
            self.memos[memo].insert(&self.buffers.row, 0);
            self.memos[memo].results.extend_from_slice(&self.buffers.row);
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn distinct(&mut self, memo: usize, key: &[Register], depth: usize) -> Flow {
        let before = take(&mut self.firings);
        let firings = self.remembered(memo, key, |this| this.descend(depth + 1).map(|()| this.firings))?;
        self.firings = before.saturating_add(firings);
        Ok(())
    }

    /// A test goes on after its first witness only to count firings, and only while the run can afford that.
    #[inline]
    pub(super) fn witness(&mut self) -> Flow {
        self.surplus += usize::from(self.firings > 0);
        self.fire(1);
        if self.surplus >= REPORT_EVERY {
            self.report_surplus();
        }
        self.is_settled = self.head.is_none() || self.context.surplus.load(Relaxed) < 0;
        Ok(())
    }

    pub(super) fn report_surplus(&mut self) {
        if self.surplus > 0 {
            self.context.surplus.fetch_sub(take(&mut self.surplus) as isize, Relaxed);
        }
    }
}
