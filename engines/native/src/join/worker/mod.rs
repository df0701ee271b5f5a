//! Runs a plan, on one thread.

mod intersections;
mod subqueries;

use std::ops::Range;
use std::sync::atomic::{AtomicIsize, AtomicUsize, Ordering::Relaxed};

use rulediff_api::{Meter, Stop};
use rulediff_syntax::{Cell, Threads};

use super::builtins::{Failure, fill};
use super::memo::Memo;
use super::{MAX_INNERMOST_WIDTH, Plan, Slot, Step};
use crate::compile::{Aggregation, Compiled, Register};
use crate::storage::{ByShard, Set, Table, Values, View, with_width};

/// How many cells of head rows are gathered before they go to the set together.
const BATCH: usize = 8192;

/// For how many rows the next look-up is fetched at once.
const LOOK_AHEAD: usize = 64;

/// How many rows are read between two looks at the limits.
const CHECK_EVERY: usize = 1 << 16;

/// So many cells of one morsel may pass a set before their repeats are dropped.
const SORT_EVERY: usize = 1 << 22;

/// What a row takes in its table and its set, for each cell.
const BYTES_PER_CELL: usize = 16;

/// What all threads share.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub tables: &'a [Table],
    pub values: &'a Values<'a>,
    pub meter: &'a Meter<'a>,
    /// An estimate of the memory that the tables take.
    pub bytes: &'a AtomicUsize,
    /// What is left of [`MAX_SURPLUS`](super::MAX_SURPLUS).
    pub surplus: &'a AtomicIsize,
    pub is_shared: bool,
}

impl Context<'_> {
    pub fn check(&self) -> Result<(), Stop> {
        self.check_holding(0)
    }

    /// With so many bytes beside the tables.
    pub fn check_holding(&self, bytes: usize) -> Result<(), Stop> {
        self.meter.check(self.bytes.load(Relaxed) + self.values.bytes() + bytes)
    }
}

/// A share of one rule's work in one round.
#[derive(Clone)]
pub(crate) struct Morsel {
    /// The rows for [`Step::Drive`].
    pub delta: Range<usize>,
    /// The step at this depth takes only the `number`th of `of` slices of its rows.
    pub depth: usize,
    pub number: usize,
    pub of: usize,
}

/// What a thread keeps from one morsel to the next, so that a small round allocates nothing.
#[derive(Default)]
pub(crate) struct Buffers {
    /// The rows that the head's set accepted. The caller takes them.
    pub new: Vec<Cell>,
    /// Head rows that the set has yet to see. The worker knows how many.
    undecided: Vec<Cell>,
    by_shard: ByShard,
    registers: Vec<Cell>,
    row: Vec<Cell>,
    read_since_check: usize,
    read_before_check: usize,
    /// For the elements of an aggregate.
    nested: Option<Box<Buffers>>,
}

impl Buffers {
    /// How many rows have been read with them.
    fn read(&self) -> usize {
        self.read_before_check + self.read_since_check
    }
}

struct Worker<'a> {
    context: Context<'a>,
    rule: &'a Compiled<'a>,
    plan: &'a Plan,
    morsel: &'a Morsel,
    /// The depth at which it takes only its morsel's slice. `None` in a subquery.
    split: Option<usize>,
    /// `None` in an element, whose tuples all go to `buffers.new`.
    head: Option<&'a Set>,
    registers: &'a mut [Cell],
    buffers: &'a mut Buffers,
    undecided: usize,
    /// How much of `buffers.new` the estimate of memory has in it.
    accounted: usize,
    /// Where its own rows start in `buffers.new`, and at what length it next drops the repeats that a set let pass.
    start: usize,
    next_sort: usize,
    /// `u64::MAX` stands for any more. In a subquery, these are its own matches.
    firings: u64,
    memos: Vec<Memo>,
    /// The test that is running has its answer, so its loops end.
    is_settled: bool,
    /// The surplus witnesses that the context has yet to be told of.
    surplus: usize,
}

/// The last step of a plan: it looks up one column by one cell of the outer row.
#[derive(Clone, Copy)]
struct Inner<'a> {
    table: &'a Table,
    index: usize,
    view: View,
    key: usize,
    column: usize,
}

/// Boxed, so that success is cheap to return.
type Flow = Result<(), Box<Stop>>;

/// Gives the number of matches of the body.
pub(crate) fn run(
    context: Context,
    rule: &Compiled,
    plan: &Plan,
    morsel: &Morsel,
    buffers: &mut Buffers,
) -> Result<u64, Stop> {
    let mut cells = std::mem::take(&mut buffers.registers);
    let registers = registers(rule, &mut cells);
    let (head, accounted) = (&context.tables[rule.head.table], buffers.new.len());
    let mut worker = Worker::new(context, rule, plan, morsel, Some(&head.set), registers, buffers);
    worker.descend(0).map_err(|stop| {
        stop.while_growing((worker.buffers.new.len() > accounted).then_some(head.predicate))
    })?;
    let firings = worker.finish();
    buffers.registers = cells;
    Ok(firings)
}

/// Lays out the registers of `rule` in `cells`. They are written all the time, so margins keep them off
/// the cache lines of whatever other threads read.
fn registers<'c>(rule: &Compiled, cells: &'c mut Vec<Cell>) -> &'c mut [Cell] {
    const MARGIN: usize = 32;
    cells.resize(rule.constants.len() + 2 * MARGIN, Cell(0));
    let registers = &mut cells[MARGIN..][..rule.constants.len()];
    registers
        .iter_mut()
        .zip(&rule.constants)
        .for_each(|(cell, constant)| *cell = constant.unwrap_or_default());
    registers
}

/// Adds the tuples of an element to `buffers.new`, repeats too. Gives a measure of the work that it took.
pub(super) fn run_element(
    context: Context,
    element: &Compiled,
    plan: &Plan,
    parameters: &[Cell],
    buffers: &mut Buffers,
) -> Result<usize, Box<Stop>> {
    let mut cells = std::mem::take(&mut buffers.registers);
    let registers = registers(element, &mut cells);
    registers[..parameters.len()].copy_from_slice(parameters);
    let (morsel, before) = (&Morsel { delta: 0..0, depth: 0, number: 0, of: 1 }, buffers.read());
    let mut worker = Worker::new(context, element, plan, morsel, None, registers, buffers);
    worker.descend(0)?;
    let tuples = worker.finish();
    buffers.registers = cells;
    Ok((buffers.read() - before).max(tuples as usize))
}

impl<'a> Worker<'a> {
    #[inline(always)]
    fn new(
        context: Context<'a>,
        rule: &'a Compiled<'a>,
        plan: &'a Plan,
        morsel: &'a Morsel,
        head: Option<&'a Set>,
        registers: &'a mut [Cell],
        buffers: &'a mut Buffers,
    ) -> Self {
        Self {
            context,
            rule,
            plan,
            morsel,
            split: (morsel.of > 1).then_some(morsel.depth),
            head,
            registers,
            undecided: 0,
            accounted: if head.is_some() { buffers.new.len() } else { 0 },
            start: buffers.new.len(),
            next_sort: buffers.new.len() + SORT_EVERY,
            buffers,
            firings: 0,
            memos: plan.memos.borrow(),
            is_settled: false,
            surplus: 0,
        }
    }

    /// Gives the firings.
    #[inline(always)]
    fn finish(mut self) -> u64 {
        self.flush();
        self.report_surplus();
        self.plan.memos.give_back(self.memos);
        self.firings
    }

    #[inline(always)]
    fn fire(&mut self, times: usize) {
        self.firings = self.firings.saturating_add(times as u64);
    }

    #[inline(always)]
    fn descend(&mut self, depth: usize) -> Flow {
        let Some(step) = self.plan.steps.get(depth) else {
            self.fire(1);
            let head = &self.rule.head.arguments;
            self.make_room(head.len());
            let (undecided, registers) = (&mut self.buffers.undecided, &*self.registers);
            undecided[self.undecided..]
                .iter_mut()
                .zip(head)
                .for_each(|(cell, register)| *cell = registers[*register]);
            self.undecided += head.len();
            return Ok(());
        };
        self.step(step, depth)
    }

    fn step(&mut self, step: &'a Step, depth: usize) -> Flow {
        let Context { tables, values, .. } = self.context;
        let passes = match step {
            Step::Drive { table, slots } => {
                return self.each_row(tables[*table].cells(self.morsel.delta.clone()), slots, depth);
            }
            Step::Scan { table, view, slots } => {
                return self.each_row(tables[*table].cells(tables[*table].visible(*view)), slots, depth);
            }
            Step::Lookup { table, index, view, key, slots } => {
                let (len, cells) = self.look_up(&tables[*table], *index, *view, key);
                if len > 0 && !slots.is_empty() {
                    return self.each_row(cells, slots, depth);
                }
                Ok(len > 0)
            }
            Step::Member { table, row, is_in } => Ok(tables[*table].contains(self.gather(row)) == *is_in),
            Step::Builtin(builtin) => builtin.apply(self.registers, values),
            Step::Aggregate { number, value, plans } => {
                let rule = self.rule;
                return self
                    .aggregate(&rule.aggregates[*number], *value, plans, depth)
                    .map_err(|stop| Box::new(stop.in_aggregate_of(rule.source)));
            }
            Step::Intersect(intersection) => return self.intersect(intersection, depth),
            Step::Subquery(subquery) => return self.subquery(subquery, depth),
            Step::Witness => return self.witness(),
            Step::Collect { memo, row } => return self.collect(*memo, row),
            Step::Distinct { key, memo, .. } => return self.distinct(*memo, key, depth),
            Step::Interval { member, low, high } => {
                let registers = &*self.registers;
                match (
                    low.evaluate(registers, values)
                        .and_then(|low| Ok(low..=high.evaluate(registers, values)?)),
                    *member,
                ) {
                    (Ok(interval), Slot::Bind(register)) => {
                        return self.each_integer(interval, register, depth);
                    }
                    (Ok(interval), Slot::Check(register)) => {
                        Ok(values.integer(registers[register]).is_some_and(|n| interval.contains(&n)))
                    }
                    (Err(failure), _) => Err(failure),
                }
            }
        };
        if self.passes(passes)? { self.descend(depth + 1) } else { Ok(()) }
    }

    #[inline(always)]
    fn passes(&self, verdict: Result<bool, Failure>) -> Result<bool, Box<Stop>> {
        match verdict {
            Ok(passes) => Ok(passes),
            Err(Failure::Undefined) => Ok(false),
            Err(Failure::Overflow) => Err(Box::new(Stop::overflow(self.rule.source))),
            Err(Failure::Stop(stop)) => Err(Box::new(stop.in_rule(self.rule.source))),
        }
    }

    #[inline(never)]
    fn aggregate(
        &mut self,
        aggregation: &Aggregation,
        value: Option<Slot>,
        plans: &[Plan],
        depth: usize,
    ) -> Flow {
        let context = self.context;
        self.gather(&aggregation.parameters);
        let Buffers { row, nested, .. } = &mut *self.buffers;
        let extent =
            aggregation.extent(context, plans, row, nested.get_or_insert_default(), self.rule.source)?;
        let Some(slot) = value else {
            let passes = aggregation.may_pass(&extent, self.registers, context.values);
            return if passes { self.descend(depth + 1) } else { Ok(()) };
        };
        if let Some(only) = extent.only_value() {
            return if self.fill(&[slot], &[only]) { self.descend(depth + 1) } else { Ok(()) };
        }
        for value in aggregation.values(&extent, context)? {
            self.tick(1)?;
            if !self.is_settled && self.fill(&[slot], &[value]) {
                self.descend(depth + 1)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn gather(&mut self, registers: &[Register]) -> &mut [Cell] {
        let buffers = &mut *self.buffers;
        buffers.row.clear();
        buffers.row.extend(registers.iter().map(|register| self.registers[*register]));
        &mut buffers.row
    }

    #[inline(always)]
    fn share<'c>(&self, cells: &'c [Cell], width: usize, depth: usize) -> &'c [Cell] {
        if self.split != Some(depth) {
            return cells;
        }
        let (&Morsel { number, of, .. }, len) = (self.morsel, cells.len() / width);
        &cells[len * number / of * width..len * (number + 1) / of * width]
    }

    #[inline(always)]
    fn each_row(&mut self, cells: &[Cell], slots: &[Slot], depth: usize) -> Flow {
        let width = slots.len();
        let cells = self.share(cells, width, depth);
        self.tick(cells.len())?;
        if cells.len() >= LOOK_AHEAD && depth + 1 < self.plan.steps.len() {
            return self.many_rows(cells, slots, depth);
        }
        self.rows(cells, slots, depth)
    }

    /// If each row leads to a look-up in a large index, it fetches the groups for several rows at once.
    #[inline(never)]
    fn many_rows(&mut self, cells: &[Cell], slots: &[Slot], depth: usize) -> Flow {
        let upcoming = self.plan.next_look_up(depth + 1, slots);
        let upcoming =
            upcoming.map(|(table, index, column)| (&self.context.tables[table].indexes[index], column));
        let upcoming = upcoming.filter(|(index, _)| index.is_large());
        for rows in cells.chunks(upcoming.map_or(cells.len(), |_| LOOK_AHEAD * slots.len())) {
            if let Some((index, column)) = upcoming {
                index.fetch(rows.chunks_exact(slots.len()).map(|row| row[column]));
            }
            self.rows(rows, slots, depth)?;
            if self.is_settled {
                break;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn rows(&mut self, mut cells: &[Cell], slots: &[Slot], depth: usize) -> Flow {
        let width = slots.len();
        if let Some(column) = self.plan.innermost {
            let head = self.rule.head.arguments.len();
            match &self.plan.steps[depth + 1..] {
                [] => return with_width!(head, self.last_loop(cells, column, head)),
                [last]
                    if self.morsel.depth <= depth
                        && slots.iter().all(|slot| matches!(slot, Slot::Bind(_))) =>
                {
                    if let Step::Lookup { table, index, view, key, .. } = last
                        && let [key] = key[..]
                        && let Some(key) = slots.iter().position(|slot| *slot == Slot::Bind(key))
                    {
                        let inner = Inner {
                            table: &self.context.tables[*table],
                            index: *index,
                            view: *view,
                            key,
                            column,
                        };
                        return with_width!(head, self.last_two_loops(cells, slots, inner, head));
                    }
                }
                _ => {}
            }
        }
        while let Some((row, rest)) = cells.split_at_checked(width) {
            cells = rest;
            if self.fill(slots, row) {
                self.descend(depth + 1)?;
                if self.is_settled {
                    break;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn fill(&mut self, slots: &[Slot], row: &[Cell]) -> bool {
        for (slot, cell) in slots.iter().zip(row) {
            if !fill(*slot, *cell, self.registers) {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn look_up(
        &mut self,
        table: &'a Table,
        index: usize,
        view: View,
        key: &[Register],
    ) -> (usize, &'a [Cell]) {
        let (index, registers) = (&table.indexes[index], &*self.registers);
        match *key {
            [only] => index.rows(&[registers[only]], view, table.old),
            [first, second] => index.rows(&[registers[first], registers[second]], view, table.old),
            _ => index.rows(self.gather(key), view, table.old),
        }
    }

    /// The head, as far as the registers tell it.
    #[inline(always)]
    fn head_row(&self, width: usize) -> [Cell; MAX_INNERMOST_WIDTH] {
        let mut row = [Cell(0); MAX_INNERMOST_WIDTH];
        for (cell, register) in row[..width].iter_mut().zip(&self.rule.head.arguments) {
            *cell = self.registers[*register];
        }
        row
    }

    #[inline(always)]
    fn last_loop(&mut self, cells: &[Cell], column: usize, width: usize) -> Flow {
        self.fire_along(&self.head_row(width)[..width], column, cells);
        Ok(())
    }

    /// Most of the time of a typical program goes here, so it bypasses the registers: each outer
    /// row gives its cells straight to the key and to the head.
    #[inline(always)]
    fn last_two_loops(&mut self, mut rows: &[Cell], slots: &[Slot], inner: Inner<'a>, width: usize) -> Flow {
        let (mut head, mut sources) = (self.head_row(width), [usize::MAX; MAX_INNERMOST_WIDTH]);
        for (source, register) in sources[..width].iter_mut().zip(&self.rule.head.arguments) {
            *source = slots.iter().position(|slot| *slot == Slot::Bind(*register)).unwrap_or(usize::MAX);
        }
        let (index, delta) = (&inner.table.indexes[inner.index], inner.table.old);
        while let Some((row, rest)) = rows.split_at_checked(slots.len()) {
            rows = rest;
            for i in 0..width {
                head[i] = *row.get(sources[i]).unwrap_or(&head[i]);
            }
            let cells = index.column(row[inner.key], inner.view, delta);
            self.tick(cells.len())?;
            self.fire_along(&head[..width], inner.column, cells);
        }
        Ok(())
    }

    /// Fires once for each of `cells`, which go into `column` of the head.
    #[inline(always)]
    fn fire_along(&mut self, head: &[Cell], column: usize, mut cells: &[Cell]) {
        let Some(set) = self.head else { return };
        self.fire(cells.len());
        while !cells.is_empty() {
            let some;
            (some, cells) = cells.split_at(cells.len().min(BATCH / MAX_INNERMOST_WIDTH));
            self.make_room(some.len() * head.len());
            self.undecided += set.sieve(head, column, some, &mut self.buffers.undecided[self.undecided..]);
        }
    }

    fn each_integer(
        &mut self,
        interval: std::ops::RangeInclusive<i64>,
        register: Register,
        depth: usize,
    ) -> Flow {
        for n in interval {
            self.tick(1)?;
            self.registers[register] = self.context.values.intern_integer(n);
            self.descend(depth + 1)?;
            if self.is_settled {
                break;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn tick(&mut self, read: usize) -> Flow {
        self.buffers.read_since_check += read + 1;
        if self.buffers.read_since_check < CHECK_EVERY { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> Flow {
        self.buffers.read_before_check += std::mem::take(&mut self.buffers.read_since_check);
        self.flush();
        let tuples = if self.head.is_none() { self.buffers.new.len() * BYTES_PER_CELL } else { 0 };
        Ok(self.context.check_holding(tuples + self.memos.iter().map(Memo::bytes).sum::<usize>())?)
    }

    #[inline(always)]
    fn make_room(&mut self, cells: usize) {
        if self.undecided + cells > self.buffers.undecided.len() {
            self.flush();
            // It starts small, since most runs in a campaign are.
            let len = (2 * self.buffers.undecided.len()).clamp(64, BATCH).max(cells);
            self.buffers.undecided.resize(len, Cell(0));
        }
    }

    fn flush(&mut self) {
        let Buffers { undecided, new, by_shard, .. } = &mut *self.buffers;
        if self.undecided == 0 {
            return;
        }
        let Some(set) = self.head else {
            return new.extend_from_slice(&undecided[..std::mem::take(&mut self.undecided)]);
        };
        set.insert(&undecided[..std::mem::take(&mut self.undecided)], self.context.is_shared, new, by_shard);
        self.context.bytes.fetch_add((new.len() - self.accounted) * BYTES_PER_CELL, Relaxed);
        if set.is_passing && new.len() >= self.next_sort {
            let mut own = new.split_off(self.start);
            Threads::new(1).sort_rows(&mut own, self.rule.head.arguments.len());
            new.extend_from_slice(&own);
            self.next_sort = new.len() + own.len().max(SORT_EVERY);
        }
        self.accounted = new.len();
    }
}
