//! Runs the rules of one round, on as many threads as their work is worth.

use std::ops::Range;
use std::sync::atomic::{AtomicIsize, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use rayon_core::{ThreadPool, ThreadPoolBuilder};
use rulediff_api::{Meter, Stop};
use rulediff_syntax::{Cell, STACK_BYTES};

use crate::join::{self, Buffers, Context, Morsel};
use crate::storage::{Table, Values, lock};
use crate::variant::Variant;

/// A round with less estimated work isn't worth waking threads for.
const WORTH_SHARING: f64 = 131_072.0;

/// The tables, and what is needed to fill them.
pub(crate) struct Store<'a> {
    pub tables: Vec<Table>,
    pub values: Values<'a>,
    pub meter: &'a Meter<'a>,
    bytes: AtomicUsize,
    surplus: AtomicIsize,
    /// The estimate of memory at which to count it properly again.
    next_count: usize,
    buffers: Buffers,
    /// Those of the threads, between waves.
    spare_buffers: Mutex<Vec<Buffers>>,
    key: Vec<Cell>,
    last_grown: Option<usize>,
    /// Started at the first round that needs it, since most runs in a campaign never do.
    pool: OnceLock<Option<ThreadPool>>,
}

/// One rule in one round.
pub(crate) struct Job {
    pub variant: usize,
    pub delta: Range<usize>,
}

impl<'a> Store<'a> {
    /// `facts` is the size of the run's data.
    pub fn new(values: Values<'a>, facts: usize, meter: &'a Meter<'a>) -> Self {
        let (tables, bytes, buffers, spare_buffers, key, pool) = Default::default();
        Self {
            tables,
            values,
            meter,
            bytes,
            surplus: AtomicIsize::new((join::MAX_SURPLUS + facts) as isize),
            next_count: 1 << 20,
            buffers,
            spare_buffers,
            key,
            last_grown: None,
            pool,
        }
    }

    fn context(&self, is_shared: bool) -> Context<'_> {
        Context {
            tables: &self.tables,
            values: &self.values,
            meter: self.meter,
            bytes: &self.bytes,
            surplus: &self.surplus,
            is_shared,
        }
    }

    pub fn add_bytes(&self, bytes: usize) {
        self.bytes.fetch_add(bytes, Relaxed);
    }

    pub fn bytes(&self) -> usize {
        self.bytes.load(Relaxed) + self.values.bytes()
    }

    /// Whether each test so far has counted all its witnesses.
    pub fn has_counted(&self) -> bool {
        self.surplus.load(Relaxed) >= 0
    }

    /// Fails if the run has reached a limit.
    pub fn check(&self) -> Result<(), Stop> {
        self.context(false).check().map_err(|stop| self.name_growing(stop))
    }

    /// A rule that reaches a limit without adding a row isn't the one to name.
    fn name_growing(&self, stop: Stop) -> Stop {
        stop.while_growing(self.last_grown.map(|table| self.tables[table].predicate))
    }

    /// Makes the estimate of memory exact, which workers only guess at as they add rows.
    fn count_bytes(&mut self) {
        let bytes = self.tables.iter().map(Table::bytes).sum();
        (self.bytes, self.next_count) =
            (AtomicUsize::new(bytes), bytes + bytes / 8 + (1 << 20) + 256 * self.tables.len());
    }

    /// Runs and drains `jobs`. Adds each table that gets its first new rows of the round to `grown`.
    pub fn round(
        &mut self,
        variants: &mut [Variant],
        jobs: &mut Vec<Job>,
        morsels: &mut Vec<(usize, Morsel)>,
        grown: &mut Vec<usize>,
    ) -> Result<(), Stop> {
        let mut total = 0.0;
        morsels.clear();
        for Job { variant, delta } in jobs.drain(..) {
            let mut bytes = 0;
            if let Some((work, first)) =
                variants[variant].prepare(delta, &mut self.tables, &mut self.key, &mut bytes)?
            {
                self.add_bytes(bytes);
                if bytes > 1 << 12 {
                    self.check()?;
                }
                total += work;
                morsels.extend((0..first.of).map(|number| (variant, Morsel { number, ..first.clone() })));
            }
        }
        let mut rest = &morsels[..];
        while let Some(((variant, morsel), later)) = rest.split_first() {
            if total >= WORTH_SHARING && !later.is_empty() && self.pool().is_some() {
                rest = &rest[self.wave(variants, rest, grown).map_err(|stop| self.name_growing(stop))?..];
            } else {
                let variant = &mut variants[*variant];
                let rule = variant.rule;
                let context = Context {
                    tables: &self.tables,
                    values: &self.values,
                    meter: self.meter,
                    bytes: &self.bytes,
                    surplus: &self.surplus,
                    is_shared: false,
                };
                let firings = join::run(context, rule, variant.plan(), morsel, &mut self.buffers)
                    .map_err(|stop| self.name_growing(stop))?;
                variant.firings = variant.firings.saturating_add(firings);
                append(&mut self.tables, rule.head.table, &self.buffers.new, grown);
                self.buffers.new.clear();
                self.tables[rule.head.table].review();
                rest = later;
            }
            self.last_grown = grown.last().copied().or(self.last_grown);
            if *self.bytes.get_mut() > self.next_count {
                self.count_bytes();
            }
        }
        Ok(())
    }

    /// `None` if there is to be one thread, or if no more can be started.
    fn pool(&self) -> Option<&ThreadPool> {
        let helpers = self.meter.limits.threads.checked_sub(1).filter(|helpers| *helpers > 0)?;
        self.pool
            .get_or_init(|| {
                ThreadPoolBuilder::new().num_threads(helpers).stack_size(STACK_BYTES).build().ok()
            })
            .as_ref()
    }

    /// Runs the first so many of `morsels` on all threads, and gives their number.
    fn wave(
        &mut self,
        variants: &mut [Variant],
        morsels: &[(usize, Morsel)],
        grown: &mut Vec<usize>,
    ) -> Result<usize, Stop> {
        let context = self.context(true);
        // New rows are moved while they are still in the cache, and a set is reviewed as it doubles.
        let room = self.tables[variants[morsels[0].0].rule.head.table].rows.len().clamp(1 << 14, 1 << 19);
        let (next, made, done) = (AtomicUsize::new(0), AtomicUsize::new(0), Mutex::new(Vec::new()));
        let work = || {
            let (mut buffers, mut results) =
                (lock(&self.spare_buffers).pop().unwrap_or_default(), Vec::new());
            buffers.new.clear();
            while made.load(Relaxed) < room {
                let number = next.fetch_add(1, Relaxed);
                let Some((variant, morsel)) = morsels.get(number) else { break };
                let (variant, start) = (&variants[*variant], buffers.new.len());
                let firings = join::run(context, variant.rule, variant.plan(), morsel, &mut buffers);
                made.fetch_add(if firings.is_ok() { buffers.new.len() - start } else { room }, Relaxed);
                results.push((number, firings, start..buffers.new.len()));
            }
            lock(&done).push((buffers, results));
        };
        if let Some(pool) = self.pool() {
            pool.in_place_scope(|scope| {
                scope.spawn_broadcast(|_, _| work());
                work();
            });
        }

        // In the order of the morsels, so that rows which came from neighbours stay neighbours.
        let done = done.into_inner().unwrap_or_else(PoisonError::into_inner);
        let mut results: Vec<_> = done
            .iter()
            .flat_map(|(buffers, results)| {
                results.iter().map(|(number, firings, cells)| (*number, firings, &buffers.new[cells.clone()]))
            })
            .collect();
        results.sort_unstable_by_key(|(number, ..)| *number);
        for &(number, firings, new) in &results {
            let variant = &mut variants[morsels[number].0];
            variant.firings = variant.firings.saturating_add(firings.clone()?);
            append(&mut self.tables, variant.rule.head.table, new, grown);
        }
        grown.iter().for_each(|table| self.tables[*table].review());
        let count = results.len();
        lock(&self.spare_buffers).extend(done.into_iter().map(|(buffers, _)| buffers));
        Ok(count)
    }
}

fn append(tables: &mut [Table], table: usize, new: &[Cell], grown: &mut Vec<usize>) {
    if !new.is_empty() {
        if tables[table].len == tables[table].end {
            grown.push(table);
        }
        tables[table].append(new);
    }
}
