//! Closes a cycle. Where several atoms would bind the same variables, which of them has the fewest
//! rows depends on the values at hand, so the choice is left to the run.

use itertools::Itertools;

use super::{Planner, Urgency};
use crate::compile::{Access, Register};
use crate::join::{Intersection, Side, Step};
use crate::storage::{Table, View};

/// How many rows an intersection has to save, for each row of an index that it needs.
const WORTH_INDEXING: f64 = 2.0;

impl Planner<'_> {
    fn unbound(&self, atom: &Access) -> Vec<Register> {
        atom.arguments.iter().copied().filter(|register| !self.is_bound[*register]).sorted().dedup().collect()
    }

    /// The other atoms that could be looked up in place of the `i`th that is left.
    pub(super) fn rivals(&self, i: usize) -> Vec<usize> {
        let atom = |i: usize| &self.rule.positive[self.positive[i]];
        let has_key = |i: usize| {
            self.view(self.positive[i]) != View::Delta
                && atom(i).arguments.iter().any(|register| self.is_bound[*register])
        };
        if !has_key(i) {
            return Vec::new();
        }
        let unbound = self.unbound(atom(i));
        (0..self.positive.len())
            .filter(|j| *j != i && has_key(*j) && self.unbound(atom(*j)) == unbound)
            .collect()
    }

    /// Reads the `i`th atom that is left together with its rivals, if it has any that are worth an index.
    pub(super) fn intersect(&mut self, i: usize, tables: &mut [Table]) -> bool {
        let (rule, mut chosen) = (self.rule, self.rivals(i));
        if chosen.is_empty() {
            return false;
        }
        let first = &rule.positive[self.positive[i]];
        let reads = self.fan_out(first, tables);
        // The values that reach it may well be the frequent ones.
        let table = &tables[first.table];
        let at_worst = reads.max(table.end as f64 / table.distinct(&self.bound_columns(first)));
        chosen.retain(|j| {
            let rows = tables[rule.positive[self.positive[*j]].table].end as f64;
            self.reached * (at_worst - 1.0) >= WORTH_INDEXING * rows
        });
        if chosen.is_empty() {
            return false;
        }
        let numbers = [i].iter().chain(&chosen).map(|j| self.positive[*j]).collect_vec();
        self.positive.retain(|number| !numbers.contains(number));
        let sides = numbers.iter().map(|number| self.side(*number, tables)).collect();
        self.note_sources(first);
        self.slots(&first.arguments);
        let passing =
            numbers[1..].iter().map(|number| self.fan_out(&rule.positive[*number], tables).min(1.0));
        let fan_out = reads * passing.product::<f64>();

        // A comparison takes less time than a probe, so it goes first.
        let (start, mut filters) = (self.plan.steps.len(), Vec::new());
        while self.condition(Urgency::Test, tables) {}
        self.plan.fan_outs.truncate(start);
        for step in self.plan.steps.drain(start..) {
            let Step::Builtin(builtin) = step else { unreachable!("only a built-in is that urgent") };
            filters.push(builtin);
        }
        self.push(Step::Intersect(Box::new(Intersection { sides, filters, reads })), fan_out)
    }

    /// Leaves its variables unbound, for the next side.
    fn side(&mut self, number: usize, tables: &mut [Table]) -> Side {
        let atom = &self.rule.positive[number];
        let (key, others): (Vec<Register>, Vec<Register>) =
            atom.arguments.iter().partition(|register| self.is_bound[**register]);
        let table = &mut tables[atom.table];
        let index = table.index_on(self.bound_columns(atom));
        let whole = (!table.is_complete).then(|| table.index_on((0..table.width).collect()));
        let is_sorted = table.is_complete && others.len() == 1;
        if is_sorted {
            table.indexes[index].wants_order = true;
        }
        let slots = self.slots(&others);
        others.iter().for_each(|register| self.is_bound[*register] = false);
        Side {
            table: atom.table,
            index,
            view: self.view(number),
            key,
            slots,
            row: atom.arguments.clone(),
            whole,
            is_sorted,
        }
    }
}
