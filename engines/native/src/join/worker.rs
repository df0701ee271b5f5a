//! Runs a plan, on one thread.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rulediff_api::{Meter, Stop};
use rulediff_syntax::Cell;

use super::builtins::{Failure, fill};
use super::{MAX_INNERMOST_WIDTH, Plan, Slot, Step};
use crate::compile::{Aggregation, Compiled, Register};
use crate::storage::{ByShard, Set, Table, Values, View, with_width};

/// How many cells of head rows are gathered before they go to the set together.
const BATCH: usize = 8192;

/// How many rows are read between two looks at the limits.
const CHECK_EVERY: usize = 1 << 16;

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
pub(crate) struct Part {
    /// The rows for [`Step::Drive`].
    pub delta: Range<usize>,
    /// The step at this depth takes only the `number`th of `of` slices of its rows.
    pub depth: usize,
    pub number: usize,
    pub of: usize,
}

/// What a thread keeps from one part to the next, so that a small round allocates nothing.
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
    /// For the elements of an aggregate.
    nested: Option<Box<Buffers>>,
}

struct Worker<'a> {
    context: Context<'a>,
    rule: &'a Compiled<'a>,
    plan: &'a Plan,
    part: &'a Part,
    /// `None` in an element, whose tuples all go to `buffers.new`.
    head: Option<&'a Set>,
    buffers: &'a mut Buffers,
    undecided: usize,
    /// How much of `buffers.new` the estimate of memory has in it.
    accounted: usize,
    firings: u64,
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
    part: &Part,
    buffers: &mut Buffers,
) -> Result<u64, Stop> {
    buffers.registers.clear();
    buffers.registers.extend(rule.constants.iter().map(|constant| constant.unwrap_or_default()));
    let (head, accounted) = (&context.tables[rule.head.table], buffers.new.len());
    let mut worker = Worker {
        context,
        rule,
        plan,
        part,
        head: Some(&head.set),
        buffers,
        undecided: 0,
        accounted,
        firings: 0,
    };
    worker.descend(0).map_err(|stop| {
        stop.while_growing((worker.buffers.new.len() > accounted).then_some(head.predicate))
    })?;
    worker.flush();
    Ok(worker.firings)
}

/// Adds the tuples of an element to `buffers.new`, repeats too. Gives a measure of the work that it took.
pub(super) fn run_element(
    context: Context,
    element: &Compiled,
    plan: &Plan,
    parameters: &[Cell],
    buffers: &mut Buffers,
) -> Result<usize, Box<Stop>> {
    buffers.registers.clear();
    buffers.registers.extend(element.constants.iter().map(|constant| constant.unwrap_or_default()));
    buffers.registers[..parameters.len()].copy_from_slice(parameters);
    let (part, before) = (&Part { delta: 0..0, depth: 0, number: 0, of: 1 }, buffers.read_since_check);
    let mut worker = Worker {
        context,
        rule: element,
        plan,
        part,
        head: None,
        buffers,
        undecided: 0,
        accounted: 0,
        firings: 0,
    };
    worker.descend(0)?;
    worker.flush();
    // The count starts again at each look at the limits.
    Ok(worker
        .buffers
        .read_since_check
        .checked_sub(before)
        .unwrap_or(CHECK_EVERY)
        .max(worker.firings as usize))
}

impl<'a> Worker<'a> {
    #[inline(always)]
    fn descend(&mut self, depth: usize) -> Flow {
        let Some(step) = self.plan.steps.get(depth) else {
            self.firings += 1;
            let head = &self.rule.head.arguments;
            self.make_room(head.len());
            let Buffers { undecided, registers, .. } = &mut *self.buffers;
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
                return self.each_row(tables[*table].cells(self.part.delta.clone()), slots, depth);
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
            Step::Member { table, row, is_in } => Ok(tables[*table].set.contains(self.gather(row)) == *is_in),
            Step::Builtin(builtin) => builtin.apply(&mut self.buffers.registers, values),
            Step::Aggregate { number, value, plans } => {
                let rule = self.rule;
                return self
                    .aggregate(&rule.aggregates[*number], *value, plans, depth)
                    .map_err(|stop| Box::new(stop.in_aggregate_of(rule.source)));
            }
            Step::Interval { member, low, high } => {
                let registers = &self.buffers.registers;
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
        match passes {
            Ok(true) => self.descend(depth + 1),
            Ok(false) | Err(Failure::Undefined) => Ok(()),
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
        let Buffers { row, nested, registers, .. } = &mut *self.buffers;
        let extent =
            aggregation.extent(context, plans, row, nested.get_or_insert_default(), self.rule.source)?;
        let Some(slot) = value else {
            let passes = aggregation.may_pass(&extent, registers, context.values);
            return if passes { self.descend(depth + 1) } else { Ok(()) };
        };
        if let Some(only) = extent.only_value() {
            return if self.fill(&[slot], &[only]) { self.descend(depth + 1) } else { Ok(()) };
        }
        for value in aggregation.values(&extent, context)? {
            self.tick(1)?;
            if self.fill(&[slot], &[value]) {
                self.descend(depth + 1)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn gather(&mut self, registers: &[Register]) -> &mut [Cell] {
        let buffers = &mut *self.buffers;
        buffers.row.clear();
        buffers.row.extend(registers.iter().map(|register| buffers.registers[*register]));
        &mut buffers.row
    }

    #[inline(always)]
    fn each_row(&mut self, mut cells: &[Cell], slots: &[Slot], depth: usize) -> Flow {
        let (&Part { number, of, .. }, width) = (self.part, slots.len());
        if depth == self.part.depth && of > 1 {
            let len = cells.len() / width;
            cells = &cells[len * number / of * width..len * (number + 1) / of * width];
        }
        self.tick(cells.len())?;
        if let Some(column) = self.plan.innermost {
            let head = self.rule.head.arguments.len();
            match &self.plan.steps[depth + 1..] {
                [] => return with_width!(head, self.last_loop(cells, column, head)),
                [last]
                    if self.part.depth <= depth && slots.iter().all(|slot| matches!(slot, Slot::Bind(_))) =>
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
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn fill(&mut self, slots: &[Slot], row: &[Cell]) -> bool {
        for (slot, cell) in slots.iter().zip(row) {
            if !fill(*slot, *cell, &mut self.buffers.registers) {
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
        let (index, registers) = (&table.indexes[index], &self.buffers.registers);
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
            *cell = self.buffers.registers[*register];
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
        self.firings += cells.len() as u64;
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
            self.buffers.registers[register] = self.context.values.intern_integer(n);
            self.descend(depth + 1)?;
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
        self.buffers.read_since_check = 0;
        self.flush();
        let tuples = if self.head.is_none() { self.buffers.new.len() * BYTES_PER_CELL } else { 0 };
        Ok(self.context.check_holding(tuples)?)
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
        self.accounted = new.len();
    }
}
