//! Runs the rules of one round, on as many threads as their work is worth.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use rayon_core::{ThreadPool, ThreadPoolBuilder};
use rulediff_api::{Meter, Stop};
use rulediff_syntax::{Cell, STACK_BYTES};

use crate::compile::Compiled;
use crate::join::{self, Buffers, Context, Part, Plan, Step};
use crate::storage::{Table, Values};

/// The estimated rows read in one part of a job.
const PART: f64 = 8192.0;

/// A round with less estimated work isn't worth waking threads for.
const WORTH_SHARING: f64 = 16384.0;

/// Threads stop for the sets to be reviewed once they have this many new cells, or as many as
/// there were.
const FIRST_WAVE: usize = 1 << 14;

/// The tables, and what is needed to fill them.
pub(crate) struct Store<'a> {
    pub tables: Vec<Table>,
    pub values: Values<'a>,
    pub meter: &'a Meter<'a>,
    bytes: AtomicUsize,
    /// The estimate of memory at which to count it properly again.
    next_count: usize,
    buffers: Buffers,
    key: Vec<Cell>,
    /// Started at the first round that needs it, since most runs in a campaign never do.
    pool: OnceLock<Option<ThreadPool>>,
}

/// One rule in one round.
pub(crate) struct Job {
    pub variant: usize,
    pub delta: Range<usize>,
}

/// A rule, with one of its atoms reading the delta.
pub(crate) struct Variant<'a> {
    pub rule: &'a Compiled<'a>,
    pub driver: Option<usize>,
    pub firings: u64,
    plan: Plan,
    /// The sum of the binary logarithms of the sizes for which it was planned. They only grow.
    planned_for: Option<u32>,
}

impl<'a> Variant<'a> {
    pub fn new(rule: &'a Compiled<'a>, driver: Option<usize>) -> Self {
        Self { rule, driver, firings: 0, plan: Plan::default(), planned_for: None }
    }

    /// Plans it again if a table has doubled, and brings its indexes up to date. Says whether
    /// every atom has rows to read.
    fn prepare(&mut self, tables: &mut [Table], key: &mut Vec<Cell>) -> Result<bool, Stop> {
        let mut sizes = 0;
        for (i, atom) in self.rule.positive.iter().enumerate().filter(|(i, _)| Some(*i) != self.driver) {
            let table = &tables[atom.table];
            if table.end == 0 || (table.old == 0 && self.driver.is_some_and(|driver| i < driver)) {
                return Ok(false);
            }
            sizes += (table.end / 8 + 1).ilog2();
        }
        if self.planned_for.replace(sizes) != Some(sizes) {
            let source = self.rule.source;
            let unsafe_rule =
                || Stop::declined("unsafe", format!("this rule is unsafe: {source}"), Some(source));
            self.plan = join::plan(self.rule, self.driver, tables).ok_or_else(unsafe_rule)?;
        }
        for step in &self.plan.steps {
            if let Step::Lookup { table, index, .. } = step {
                tables[*table].update_index(*index, key);
            }
        }
        Ok(true)
    }

    /// The estimated rows that it reads, and the first of the parts to split that into.
    fn split(&self, delta: &Range<usize>) -> (f64, Part) {
        let (mut reached, mut work, mut widest) = (1.0, 0.0, (0, 1.0));
        for (depth, (step, fan_out)) in self.plan.steps.iter().zip(&self.plan.fan_outs).enumerate() {
            let fan_out = if let Step::Drive { .. } = step { delta.len() as f64 } else { *fan_out };
            // Each part repeats the steps before the split, so those have to be few.
            if reached <= 16.0 && fan_out > widest.1 && !matches!(step, Step::Interval { .. }) {
                widest = (depth, fan_out);
            }
            reached *= fan_out;
            work += reached;
        }
        (
            work,
            Part {
                delta: delta.clone(),
                depth: widest.0,
                number: 0,
                of: (work / PART).clamp(1.0, widest.1.min(4096.0)) as usize,
            },
        )
    }
}

impl<'a> Store<'a> {
    pub fn new(values: Values<'a>, meter: &'a Meter<'a>) -> Self {
        let (tables, bytes, buffers, key, pool) = Default::default();
        Self { tables, values, meter, bytes, next_count: 1 << 20, buffers, key, pool }
    }

    fn context(&self, is_shared: bool) -> Context<'_> {
        Context {
            tables: &self.tables,
            values: &self.values,
            meter: self.meter,
            bytes: &self.bytes,
            is_shared,
        }
    }

    pub fn add_bytes(&self, bytes: usize) {
        self.bytes.fetch_add(bytes, Relaxed);
    }

    /// Fails if the run has reached a limit.
    pub fn check(&self) -> Result<(), Stop> {
        self.context(false).check()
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
        parts: &mut Vec<(usize, Part)>,
        grown: &mut Vec<usize>,
    ) -> Result<(), Stop> {
        let mut total = 0.0;
        parts.clear();
        for Job { variant, delta } in jobs.drain(..) {
            if variants[variant].prepare(&mut self.tables, &mut self.key)? {
                let (work, first) = variants[variant].split(&delta);
                total += work;
                parts.extend((0..first.of).map(|number| (variant, Part { number, ..first.clone() })));
            }
        }
        let mut rest = &parts[..];
        while let Some(((variant, part), later)) = rest.split_first() {
            if total >= WORTH_SHARING && !later.is_empty() && self.pool().is_some() {
                rest = &rest[self.wave(variants, rest, grown)?..];
            } else {
                let Variant { rule, plan, firings, .. } = &mut variants[*variant];
                let context = Context {
                    tables: &self.tables,
                    values: &self.values,
                    meter: self.meter,
                    bytes: &self.bytes,
                    is_shared: false,
                };
                *firings += join::run(context, rule, plan, part, &mut self.buffers)?;
                append(&mut self.tables, rule.head.table, &self.buffers.new, grown);
                self.buffers.new.clear();
                self.tables[rule.head.table].review();
                rest = later;
            }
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

    /// Runs the first so many of `parts` on all threads, and gives their number.
    fn wave(
        &mut self,
        variants: &mut [Variant],
        parts: &[(usize, Part)],
        grown: &mut Vec<usize>,
    ) -> Result<usize, Stop> {
        let context = self.context(true);
        let room = FIRST_WAVE.max(self.tables[variants[parts[0].0].rule.head.table].rows.len());
        let (next, made, done) = (AtomicUsize::new(0), AtomicUsize::new(0), Mutex::new(Vec::new()));
        let work = || {
            let (mut buffers, mut results) = (Buffers::default(), Vec::new());
            while made.load(Relaxed) < room {
                let number = next.fetch_add(1, Relaxed);
                let Some((variant, part)) = parts.get(number) else { break };
                let (Variant { rule, plan, .. }, start) = (&variants[*variant], buffers.new.len());
                let firings = join::run(context, rule, plan, part, &mut buffers);
                made.fetch_add(if firings.is_ok() { buffers.new.len() - start } else { room }, Relaxed);
                results.push((number, firings, start..buffers.new.len()));
            }
            done.lock().unwrap_or_else(PoisonError::into_inner).push((buffers.new, results));
        };
        if let Some(pool) = self.pool() {
            pool.in_place_scope(|scope| {
                scope.spawn_broadcast(|_, _| work());
                work();
            });
        }

        // In the order of the parts, so that rows which came from neighbours stay neighbours.
        let done = done.into_inner().unwrap_or_else(PoisonError::into_inner);
        let mut results: Vec<_> = done
            .iter()
            .flat_map(|(new, results)| {
                results.iter().map(|(number, firings, cells)| (*number, firings, &new[cells.clone()]))
            })
            .collect();
        results.sort_unstable_by_key(|(number, ..)| *number);
        for &(number, firings, new) in &results {
            let variant = &mut variants[parts[number].0];
            variant.firings += firings.clone()?;
            append(&mut self.tables, variant.rule.head.table, new, grown);
        }
        grown.iter().for_each(|table| self.tables[*table].review());
        Ok(results.len())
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
