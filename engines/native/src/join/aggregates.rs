//! The value of an aggregate for one instance of its rule, or the values that it may have.

use std::sync::PoisonError;

use itertools::Itertools;
use rulediff_api::Stop;
use rulediff_syntax::{Cell, Function, Rule};

use super::worker::run_element;
use super::{Buffers, Context, Plan};
use crate::compile::{Aggregation, Extent, Purpose};
use crate::storage::Values;

/// A result that took less work is found again faster than it is remembered.
const WORTH_REMEMBERING: usize = 128;

/// What a tuple that begins with `first` adds to a count or a sum.
#[inline]
pub(crate) fn weight(function: Function, first: Cell, values: &Values) -> i64 {
    match function {
        Function::Count | Function::Cardinality => 1,
        Function::SumPlus => values.integer(first).unwrap_or(0).max(0),
        Function::Sum | Function::Min | Function::Max => values.integer(first).unwrap_or(0),
    }
}

fn distinct(cells: &[Cell], width: usize) -> Vec<&[Cell]> {
    let mut rows = cells.chunks_exact(width).collect_vec();
    rows.sort_unstable();
    rows.dedup();
    rows
}

impl Aggregation<'_> {
    fn is_extreme(&self) -> bool {
        matches!(self.function, Function::Min | Function::Max)
    }

    /// Runs its elements, unless it has done so for these `parameters`.
    pub(super) fn extent(
        &self,
        context: Context,
        plans: &[Plan],
        parameters: &[Cell],
        buffers: &mut Buffers,
        rule: &Rule,
    ) -> Result<Extent, Box<Stop>> {
        if let Some(known) = self.known.read().unwrap_or_else(PoisonError::into_inner).get(parameters) {
            return Ok(known.clone());
        }
        buffers.new.clear();
        let (mut work, mut certain, mut width) = (0, 0, 1);
        for (number, (element, plan)) in self.elements().zip(plans).enumerate() {
            work += run_element(context, element, plan, parameters, buffers)?;
            width = element.head.arguments.len();
            if number < self.certain.len() {
                certain = buffers.new.len();
            }
        }
        let (certain, possible) = buffers.new.split_at(certain);
        let first = |row: &[Cell]| row[0];
        let extent = if possible.is_empty() && (self.is_distinct || self.is_extreme()) {
            self.fold(certain.chunks_exact(width).map(first), Vec::new(), context.values)
        } else {
            let certain = distinct(certain, width);
            let doubtful =
                distinct(possible, width).into_iter().filter(|row| certain.binary_search(row).is_err());
            self.fold(certain.iter().copied().map(first), doubtful.map(first).collect(), context.values)
        };
        let extent = extent.ok_or_else(|| Stop::overflow(rule))?;
        if work >= WORTH_REMEMBERING {
            self.known
                .write()
                .unwrap_or_else(PoisonError::into_inner)
                .insert(parameters.to_vec(), extent.clone());
        }
        Ok(extent)
    }

    /// From the first terms of the tuples. `None` if a sum may pass 64 bits.
    fn fold(
        &self,
        certain: impl Iterator<Item = Cell>,
        mut doubtful: Vec<Cell>,
        values: &Values,
    ) -> Option<Extent> {
        let [settled, least, greatest] = if self.is_extreme() {
            let better = |a: Cell, b: Cell| self.better(a, b, values);
            let settled = certain.fold(self.empty, better);
            let best = doubtful.iter().copied().fold(settled, better);
            if self.function == Function::Min { [settled, best, settled] } else { [settled, settled, best] }
        } else {
            let weight = |first: Cell| i128::from(weight(self.function, first, values));
            let (settled, mut magnitude) =
                certain.map(weight).fold((0, 0), |(sum, all), n| (sum + n, all + n.abs()));
            let (mut least, mut greatest) = (settled, settled);
            for n in doubtful.iter().copied().map(weight) {
                *if n < 0 { &mut least } else { &mut greatest } += n;
                magnitude += n.abs();
            }
            // A narrower engine may add up all the weights, whatever their signs.
            values.computed(magnitude.try_into().unwrap_or(i64::MAX));
            let cell = |sum: i128| Some(values.intern_integer(sum.try_into().ok()?));
            [cell(settled)?, cell(least)?, cell(greatest)?]
        };
        if let Purpose::Test { .. } = self.purpose {
            doubtful = Vec::new();
        }
        Some(Extent { least, greatest, settled, doubtful })
    }

    fn better(&self, a: Cell, b: Cell, values: &Values) -> Cell {
        if values.compare(a, b).is_le() == (self.function == Function::Min) { a } else { b }
    }

    /// Whether a test may pass. It takes each value between the least and the greatest for possible.
    pub(super) fn may_pass(&self, extent: &Extent, registers: &[Cell], values: &Values) -> bool {
        let Purpose::Test { guards, is_negated } = &self.purpose else { return true };
        let may_give = |verdict: bool, (comparator, bound): &(rulediff_syntax::Comparator, usize)| {
            let [low, high] =
                [extent.least, extent.greatest].map(|end| values.compare(end, registers[*bound]));
            let between = (low.is_lt() && high.is_gt()).then_some(std::cmp::Ordering::Equal);
            [low, high].into_iter().chain(between).any(|ordering| comparator.holds(ordering) == verdict)
        };
        if *is_negated {
            guards.iter().any(|guard| may_give(false, guard))
        } else {
            guards.iter().all(|guard| may_give(true, guard))
        }
    }

    /// Its value for each subset of the doubtful tuples.
    pub(super) fn values(&self, extent: &Extent, context: Context) -> Result<Vec<Cell>, Stop> {
        let (values, doubtful) = (context.values, extent.doubtful.iter().copied());
        let Some(settled) = values.integer(extent.settled).filter(|_| !self.is_extreme()) else {
            let extremes = doubtful.map(|weight| self.better(extent.settled, weight, values));
            return Ok(extremes.chain([extent.settled]).unique().collect());
        };
        let mut sums = vec![settled];
        for (weight, count) in
            doubtful.map(|first| weight(self.function, first, values)).counts().into_iter().sorted()
        {
            // Steps of 1, 2, 4, … copies reach each number of copies up to `count`.
            let (mut left, mut step) = (count as i64, 1);
            while left > 0 {
                context.check_holding(32 * sums.len())?;
                let added = i128::from(weight) * i128::from(step);
                // It lies between the least and the greatest sum, which fit.
                let more = sums.iter().map(|sum| (i128::from(*sum) + added) as i64);
                sums = sums.iter().copied().merge(more).dedup().collect();
                left -= step;
                step = left.min(2 * step);
            }
        }
        let intern = |(i, sum): (usize, i64)| {
            (i % 65536 == 65535).then(|| context.check()).transpose()?;
            Ok(values.intern_integer(sum))
        };
        sums.into_iter().enumerate().map(intern).collect()
    }
}
