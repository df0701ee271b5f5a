//! Runs a plan, on one thread.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rulediff_api::{Meter, Stop};
use rulediff_syntax::Cell;

use super::builtins::{Failure, fill};
use super::{Plan, Slot, Step};
use crate::compile::{Compiled, Register};
use crate::storage::{Set, Table, Values, View};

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
        self.meter.check(self.bytes.load(Relaxed) + self.values.bytes())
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
    undecided: Vec<Cell>,
    by_shard: Vec<Vec<Cell>>,
    registers: Vec<Cell>,
    row: Vec<Cell>,
    read_since_check: usize,
}

struct Worker<'a> {
    context: Context<'a>,
    rule: &'a Compiled<'a>,
    plan: &'a Plan,
    part: &'a Part,
    head: &'a Set,
    buffers: &'a mut Buffers,
    /// How much of `buffers.new` the estimate of memory has in it.
    accounted: usize,
    firings: u64,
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
    let mut worker = Worker { context, rule, plan, part, head: &head.set, buffers, accounted, firings: 0 };
    worker.descend(0).map_err(|stop| stop.while_growing(Some(head.predicate)))?;
    worker.flush();
    Ok(worker.firings)
}

impl<'a> Worker<'a> {
    #[inline(always)]
    fn descend(&mut self, depth: usize) -> Flow {
        let Some(step) = self.plan.steps.get(depth) else {
            self.firings += 1;
            let Buffers { undecided, registers, .. } = &mut *self.buffers;
            undecided.extend(self.rule.head.arguments.iter().map(|register| registers[*register]));
            self.flush_if_full();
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
                return self.each_row(tables[*table].cells(0..tables[*table].visible(*view)), slots, depth);
            }
            Step::Lookup { table, index, view, key, slots } => {
                let table = &tables[*table];
                let (index, before) = (&table.indexes[*index], (*view == View::Old).then_some(table.old));
                let (len, cells) = match key[..] {
                    [only] => index.rows(&[self.buffers.registers[only]], before),
                    _ => index.rows(self.gather(key), before),
                };
                if len > 0 && !slots.is_empty() {
                    return self.each_row(cells, slots, depth);
                }
                Ok(len > 0)
            }
            Step::Member { table, row, is_in } => Ok(tables[*table].set.contains(self.gather(row)) == *is_in),
            Step::Builtin(builtin) => builtin.apply(&mut self.buffers.registers, values),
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
            Err(Failure::Stop(stop)) => Err(stop),
        }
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
        if let Some(column) = self.plan.innermost.filter(|_| depth + 1 == self.plan.steps.len()) {
            self.firings += cells.len() as u64;
            self.gather(&self.rule.head.arguments);
            let Buffers { row, new, undecided, .. } = &mut *self.buffers;
            self.head.insert_along(row, column, cells, self.context.is_shared, new, undecided);
            self.flush_if_full();
            return Ok(());
        }
        while let Some((row, rest)) = cells.split_at_checked(width) {
            cells = rest;
            if slots.iter().zip(row).all(|(slot, cell)| fill(*slot, *cell, &mut self.buffers.registers)) {
                self.descend(depth + 1)?;
            }
        }
        Ok(())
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
        Ok(self.context.check()?)
    }

    #[inline(always)]
    fn flush_if_full(&mut self) {
        if self.buffers.undecided.len() >= BATCH {
            self.flush();
        }
    }

    fn flush(&mut self) {
        let Buffers { undecided, new, by_shard, .. } = &mut *self.buffers;
        if !undecided.is_empty() {
            self.head.insert(undecided, self.context.is_shared, new, by_shard);
        }
        self.context.bytes.fetch_add((new.len() - self.accounted) * BYTES_PER_CELL, Relaxed);
        self.accounted = new.len();
    }
}
